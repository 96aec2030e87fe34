//! Many runs that differ in a few numbers.

mod point;

use std::time::Duration;

use orebound_model::Schedule;
use orebound_tree::Status;
use serde::{Deserialize, Serialize};
use serde_json::{Value, json};

use crate::chart::{Chart, MONEY, Mark, plotted};
use crate::contents::{Contents, Part, Sheets, Subject};
use crate::figures::{capitalised, figure, objects};
use crate::findings::Figure;
use crate::map::{Map, shaded};
use crate::page::{Page, Section};
use crate::sheet::{Cell, Sheet};
use crate::{text, totals};
pub use point::{Kept, Point};

/// The most heat maps of one figure, for a study with more than two keys.
const MOST_MAPS: usize = 12;
/// The letters at the end of a key that the name of a folder has, so that four keys fit every file system.
const KEY_LENGTH: usize = 36;

/// Keys and models, each with its value at one point.
pub type Place = Vec<(String, f64)>;

/// The result of `Problem::study`.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Study {
    /// Whether it ran to its end or was cancelled. Each row has a status of its own.
    pub status: Status,
    /// The time taken.
    pub elapsed: Duration,
    /// A row for each point, with the last key changing fastest. `docs/study.md` describes the columns.
    pub table: Sheet,
    /// The points that were taken from an earlier study in the same folder.
    pub resumed: usize,
    /// The flags that repeat the run.
    pub(crate) flags: String,
    /// What was swept, each with its values.
    axes: Vec<(String, Vec<f64>)>,
    rows: Vec<(Place, Point)>,
    /// Each figure that any run has, at each point.
    series: Vec<(Figure, Vec<Option<f64>>)>,
}

/// The folder of the point at `place`, within that of its study.
pub fn folder_of(place: &[(String, f64)]) -> String {
    let part = |(key, value): &(String, f64)| {
        let key = key.replace(|c: char| !c.is_ascii_alphanumeric() && !"._-".contains(c), "_");
        format!("{}={}", &key[key.len().saturating_sub(KEY_LENGTH)..], format!("{value:?}").trim_end_matches(".0"))
    };
    format!("points/{}", place.iter().map(part).collect::<Vec<_>>().join(","))
}

/// The study of these `rows`. If a model's level is swept, `nominal` has the point to compare each with. Its time is left at zero.
pub fn result(
    axes: &[(String, Vec<f64>)],
    rows: Vec<(Place, Point)>,
    nominal: Option<Vec<&Point>>,
    status: Status,
    flags: String,
) -> Study {
    let points = || rows.iter().map(|(_, point)| point);
    let mut series: Vec<(Figure, Vec<Option<f64>>)> = Vec::new();
    for &(figure, _) in points().flat_map(|point| &point.figures) {
        if series.iter().all(|(known, _)| *known != figure) {
            series.push((figure, points().map(|point| point.figure(figure)).collect()));
        }
    }
    if let Some(nominal) = nominal {
        let share = |(point, nominal): (&Point, &Point)| {
            Some(point.figure(Figure::Objective)? / nominal.figure(Figure::Objective)?)
        };
        let shares = points().zip(nominal).map(|pair| share(pair).filter(|share| share.is_finite()));
        series.push((Figure::ObjectiveOverNominal, shares.collect()));
    }
    let mut table = Sheet::default();
    for (at, (key, _)) in axes.iter().enumerate() {
        table.push(key, rows.iter().map(|(place, _)| place[at].1));
    }
    table.push("status", points().map(|point| point.status.name()));
    for (figure, numbers) in &series {
        table.push(figure.title(), numbers.iter().copied());
    }
    if points().any(|point| !point.conflict.is_empty()) {
        let conflict =
            |point: &Point| if point.conflict.is_empty() { Cell::Empty } else { Cell::Text(point.conflict.join("; ")) };
        table.push("conflict", points().map(conflict));
    }
    totals::push_columns(&mut table, points().map(|point| &point.totals));
    if points().any(|point| point.kept.is_some()) {
        table.push(
            "folder",
            rows.iter().map(|(place, point)| point.kept.as_ref().map_or(Cell::Empty, |_| Cell::Text(folder_of(place)))),
        );
    }
    Study { status, elapsed: Duration::ZERO, table, resumed: 0, flags, axes: axes.into(), rows, series }
}

impl Study {
    /// The schedule or fractional plan of one row of the table, if the sweep kept them and that point has one.
    pub fn schedule(&self, row: usize) -> Option<&Schedule> {
        self.kept(row)?.1.plan()
    }

    /// The place and the whole result of that row.
    #[doc(hidden)]
    pub fn kept(&self, row: usize) -> Option<(&Place, &Kept)> {
        self.rows.get(row).and_then(|(place, point)| Some((place, point.kept.as_ref()?)))
    }

    /// A figure at each point, or nothing if no run has it.
    fn plotted(&self, wanted: Figure) -> Vec<f64> {
        self.series
            .iter()
            .find(|(figure, _)| *figure == wanted)
            .map(|(_, numbers)| plotted(numbers))
            .unwrap_or_default()
    }

    fn total(&self, name: &str) -> Vec<Option<f64>> {
        self.rows.iter().map(|(_, point)| point.totals.iter().find(|(own, _)| own == name)?.1).collect()
    }

    /// For a study of one key.
    fn charts(&self, (key, values): &(String, Vec<f64>)) -> Vec<Chart> {
        let empty = |title: &str, unit: &str| Chart::new(title, [key, unit], plotted(values)).drawn_to_scale();
        let chart = |title: &str, unit: &str, figures: &[Figure]| {
            (1..).zip(figures).fold(empty(title, unit), |chart, (colour, &figure)| {
                chart.with(&figure.title(), Mark::Line, colour, self.plotted(figure))
            })
        };
        let totals = |title: &str, unit: &str, names: &[&str]| {
            (1..).zip(names).fold(empty(title, unit), |chart, (colour, name)| {
                chart.with(name, Mark::Line, colour, plotted(&self.total(name)))
            })
        };
        let mut charts = vec![
            chart(
                "Value",
                MONEY,
                &[Figure::Npv, Figure::Bound, Figure::Objective, Figure::FreshMean, Figure::FreeBound],
            ),
            chart("The price of robustness", "Share of the nominal objective", &[Figure::ObjectiveOverNominal]),
            chart("The robustness curve", "Fall in prices, as a share", &[Figure::Horizon, Figure::HorizonBound]),
            totals("Ore and waste", "Tonnes", &["ore tonnes", "waste tonnes"]),
            totals("Mine life", "Periods", &["mine life"]),
        ];
        let risks = self.plotted(Figure::StandardDeviation);
        if !risks.is_empty() {
            let frontier = Chart::new("Risk and return", ["Standard deviation of the NPV, in money", MONEY], risks);
            charts.push(frontier.drawn_to_scale().with("mean NPV", Mark::Line, 1, self.plotted(Figure::Npv)));
        }
        charts
    }

    /// For a study of several keys: maps of `figures` over the last two, one for each place along any others.
    fn maps(&self, title: &str, figures: &[Option<f64>]) -> Vec<Map> {
        let [.., (down, rows), (across, columns)] = &self.axes[..] else { return Vec::new() };
        let label = |value: &f64| Cell::from(*value).to_string();
        let size = rows.len() * columns.len();
        let patches = shaded(figures, None);
        let map = |(patches, points): (&[_], &[(Place, Point)])| {
            let others =
                points[0].0.iter().take(self.axes.len() - 2).map(|(key, value)| format!(", at {key} = {value}"));
            Map {
                caption: format!("{title}: {down} down, {across} across{}", others.collect::<String>()),
                corner: String::new(),
                columns: columns.iter().map(|value| trimmed(label(value))).collect(),
                rows: rows
                    .iter()
                    .map(|value| trimmed(label(value)))
                    .zip(patches.chunks(columns.len()).map(<[_]>::to_vec))
                    .collect(),
            }
        };
        patches.chunks(size).zip(self.rows.chunks(size)).take(MOST_MAPS).map(map).collect()
    }
}

/// A number without the zeros that end its decimals.
fn trimmed(number: String) -> String {
    if number.contains('.') { number.trim_end_matches('0').trim_end_matches('.').into() } else { number }
}

impl Contents for Study {
    fn summary(&self) -> Value {
        json!({"status": self.status, "seconds": self.elapsed.as_secs_f64(), "resumed": self.resumed, "points": objects(&self.table)})
    }

    fn sheets(&self, _: Subject) -> Sheets {
        vec![("study", self.table.clone())]
    }

    fn text(&self, _: Subject) -> String {
        // The totals make a table of their own, so that neither is too wide for a terminal.
        let is_total = |name: &str| self.rows.iter().any(|(_, point)| point.totals.iter().any(|(own, _)| own == name));
        let mut text = text::table(&self.table.select(|_, name| !is_total(name) && name != "folder"));
        if self.table.names().any(is_total) {
            text += &text::table(&self.table.select(|at, name| at < self.axes.len() || is_total(name)));
        }
        if self.resumed > 0 {
            text += &text::fact("Resumed", &format!("{} of the runs were in the folder already", self.resumed));
        }
        text + &text::ending(self.status, self.elapsed)
    }

    fn page(&self, subject: Subject) -> Page {
        let keys = self.axes.iter().map(|(key, _)| &key[..]).collect::<Vec<_>>().join(" and ");
        let charts = if let [axis] = &self.axes[..] { self.charts(axis) } else { Vec::new() };
        let of = |figure: Figure| self.rows.iter().map(|(_, point)| point.figure(figure)).collect::<Vec<_>>();
        let mut maps = self.maps("NPV at nominal figures", &of(Figure::Npv));
        let differs =
            |(npv, objective): (&Option<f64>, Option<f64>)| npv.map(text::number) != objective.map(text::number);
        if of(Figure::Npv).iter().zip(of(Figure::Objective)).any(differs) {
            maps.extend(self.maps("Objective", &of(Figure::Objective)));
        }
        for name in ["ore tonnes", "mine life"].into_iter().filter(|name| self.total(name).iter().any(Option::is_some))
        {
            maps.extend(self.maps(&capitalised(name), &self.total(name)));
        }
        let plans = if self.plotted(Figure::Gap).is_empty() { "its fractional plan" } else { "its schedule" };
        Page {
            figures: vec![figure("Points", self.rows.len() as f64)],
            lead: format!(
                "Each point is a run of its own, and has the figures of {plans}. One without a result leaves a gap."
            ),
            sections: vec![Section {
                maps,
                ..Section::new("Results", "", charts, vec![("Every point", self.table.clone())])
            }],
            ..subject.page(&format!("Study of {keys}"), "study", &self.flags, self.status)
        }
    }

    fn parts(&self) -> Vec<Part<'_>> {
        let kept = (0..self.rows.len()).filter_map(|row| self.kept(row));
        kept.map(|(place, kept)| Part { folder: folder_of(place), place, contents: kept.contents() }).collect()
    }
}
