//! Many runs that differ in a few numbers.

use orebound_planner::results::study::{Kept, Place, Point, folder_of};
use orebound_planner::results::{Cell, Figure, Study};
use serde_json::{Value, json};

use crate::contents::{Contents, Part, Sheets, Subject};
use crate::html::chart::{Chart, MONEY, Mark, plotted};
use crate::html::map::{Map, shaded};
use crate::html::page::{Page, Section};
use crate::words::figures::{capitalised, figure, objects};
use crate::words::text;

/// The most heat maps of one figure, for a study with more than two keys.
const MOST_MAPS: usize = 12;

/// A figure at each point, or nothing if no run has it.
fn series(study: &Study, wanted: Figure) -> Vec<f64> {
    study.series.iter().find(|(figure, _)| *figure == wanted).map(|(_, numbers)| plotted(numbers)).unwrap_or_default()
}

/// The total of this `name` at each point.
fn total(study: &Study, name: &str) -> Vec<Option<f64>> {
    study.rows.iter().map(|(_, point)| point.totals.iter().find(|(own, _)| own == name)?.1).collect()
}

/// The charts of a study of one key.
fn charts(study: &Study, (key, values): &(String, Vec<f64>)) -> Vec<Chart> {
    let empty = |title: &str, unit: &str| Chart::new(title, [key, unit], plotted(values)).drawn_to_scale();
    let chart = |title: &str, unit: &str, figures: &[Figure]| {
        (1..).zip(figures).fold(empty(title, unit), |chart, (colour, &figure)| {
            chart.with(&figure.title(), Mark::Line, colour, series(study, figure))
        })
    };
    let totals = |title: &str, unit: &str, names: &[&str]| {
        (1..).zip(names).fold(empty(title, unit), |chart, (colour, name)| {
            chart.with(name, Mark::Line, colour, plotted(&total(study, name)))
        })
    };
    let mut charts = vec![
        chart("Value", MONEY, &[Figure::Npv, Figure::Bound, Figure::Objective, Figure::FreshMean, Figure::FreeBound]),
        chart("The price of robustness", "Share of the nominal objective", &[Figure::ObjectiveOverNominal]),
        chart("The robustness curve", "Fall in prices, as a share", &[Figure::Horizon, Figure::HorizonBound]),
        totals("Ore and waste", "Tonnes", &["ore tonnes", "waste tonnes"]),
        totals("Mine life", "Periods", &["mine life"]),
    ];
    let risks = series(study, Figure::StandardDeviation);
    if !risks.is_empty() {
        let frontier = Chart::new("Risk and return", ["Standard deviation of the NPV, in money", MONEY], risks);
        charts.push(frontier.drawn_to_scale().with("mean NPV", Mark::Line, 1, series(study, Figure::Npv)));
    }
    charts
}

/// For a study of several keys: maps of `figures` over the last two, one for each place along any others.
fn heat_maps(study: &Study, title: &str, figures: &[Option<f64>]) -> Vec<Map> {
    let [.., (down, rows), (across, columns)] = &study.axes[..] else { return Vec::new() };
    let label = |value: &f64| Cell::from(*value).to_string();
    let size = rows.len() * columns.len();
    let patches = shaded(figures, None);
    let map = |(patches, points): (&[_], &[(Place, Point)])| {
        let others = points[0].0.iter().take(study.axes.len() - 2).map(|(key, value)| format!(", at {key} = {value}"));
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
    patches.chunks(size).zip(study.rows.chunks(size)).take(MOST_MAPS).map(map).collect()
}

fn contents_of(kept: &Kept) -> &dyn Contents {
    match kept {
        Kept::Relaxation(relaxation) => &**relaxation,
        Kept::Solution(solution) => &**solution,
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
        let charts = if let [axis] = &self.axes[..] { charts(self, axis) } else { Vec::new() };
        let of = |figure: Figure| self.rows.iter().map(|(_, point)| point.figure(figure)).collect::<Vec<_>>();
        let mut maps = heat_maps(self, "NPV at nominal figures", &of(Figure::Npv));
        let differs =
            |(npv, objective): (&Option<f64>, Option<f64>)| npv.map(text::number) != objective.map(text::number);
        if of(Figure::Npv).iter().zip(of(Figure::Objective)).any(differs) {
            maps.extend(heat_maps(self, "Objective", &of(Figure::Objective)));
        }
        for name in ["ore tonnes", "mine life"].into_iter().filter(|name| total(self, name).iter().any(Option::is_some))
        {
            maps.extend(heat_maps(self, &capitalised(name), &total(self, name)));
        }
        let plans = if series(self, Figure::Gap).is_empty() { "its fractional plan" } else { "its schedule" };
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
        kept.map(|(place, kept)| Part { folder: folder_of(place), place, contents: contents_of(kept) }).collect()
    }
}
