//! Many runs that differ in a few numbers.

mod point;

use std::time::Duration;

use orebound_model::Schedule;
use orebound_tree::Status;
use serde::{Deserialize, Serialize};

use super::figure::Figure;
use super::sheet::{Cell, Sheet};
use super::totals;
pub use point::{Kept, Point};

/// The letters at the end of a key that the name of a folder has, so that four keys fit every file system.
const KEY_LENGTH: usize = 36;

/// Keys and models, each with its value at one point.
pub type Place = Vec<(String, f64)>;

/// A figure, and its value at each point.
type Series = (Figure, Vec<Option<f64>>);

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
    #[doc(hidden)]
    pub flags: String,
    /// What was swept, each with its values.
    #[doc(hidden)]
    pub axes: Vec<(String, Vec<f64>)>,
    /// Each point, with its place.
    #[doc(hidden)]
    pub rows: Vec<(Place, Point)>,
    /// Each figure that any run has.
    #[doc(hidden)]
    pub series: Vec<Series>,
}

/// The folder of the point at `place`, within that of its study.
pub fn folder_of(place: &[(String, f64)]) -> String {
    let part = |(key, value): &(String, f64)| {
        let key = key.replace(|c: char| !c.is_ascii_alphanumeric() && !"._-".contains(c), "_");
        format!("{}={}", &key[key.len().saturating_sub(KEY_LENGTH)..], format!("{value:?}").trim_end_matches(".0"))
    };
    format!("points/{}", place.iter().map(part).collect::<Vec<_>>().join(","))
}

impl Study {
    /// The schedule or fractional plan of one row of the table, if the sweep kept them and that point has one.
    pub fn schedule(&self, row: usize) -> Option<&Schedule> {
        self.kept(row)?.1.plan()
    }

    /// The place and the whole result of one row of the table.
    #[doc(hidden)]
    pub fn kept(&self, row: usize) -> Option<(&Place, &Kept)> {
        self.rows.get(row).and_then(|(place, point)| Some((place, point.kept.as_ref()?)))
    }
}

/// The study of these `rows`. If a model's level is swept, `nominal` has the point to compare each with. Its time is left at zero.
pub fn result(
    axes: &[(String, Vec<f64>)],
    rows: Vec<(Place, Point)>,
    nominal: Option<Vec<&Point>>,
    status: Status,
    flags: String,
) -> Study {
    let mut series = series_of(&rows);
    if let Some(nominal) = nominal {
        let shares = rows.iter().zip(nominal).map(|((_, point), nominal)| share_of_objective(point, nominal));
        series.push((Figure::ObjectiveOverNominal, shares.collect()));
    }
    let table = table(axes, &rows, &series);
    Study { status, elapsed: Duration::ZERO, table, resumed: 0, flags, axes: axes.into(), rows, series }
}

/// Each figure that any of the `rows` has, in the order in which they first appear.
fn series_of(rows: &[(Place, Point)]) -> Vec<Series> {
    let points = || rows.iter().map(|(_, point)| point);
    let mut series: Vec<Series> = Vec::new();
    for &(figure, _) in points().flat_map(|point| &point.figures) {
        if series.iter().all(|(known, _)| *known != figure) {
            series.push((figure, points().map(|point| point.figure(figure)).collect()));
        }
    }
    series
}

/// The objective at `point` as a share of that at `nominal`.
fn share_of_objective(point: &Point, nominal: &Point) -> Option<f64> {
    let share = point.figure(Figure::Objective)? / nominal.figure(Figure::Objective)?;
    share.is_finite().then_some(share)
}

fn table(axes: &[(String, Vec<f64>)], rows: &[(Place, Point)], series: &[Series]) -> Sheet {
    let points = || rows.iter().map(|(_, point)| point);
    let mut table = Sheet::default();
    for (at, (key, _)) in axes.iter().enumerate() {
        table.push(key, rows.iter().map(|(place, _)| place[at].1));
    }
    table.push("status", points().map(|point| point.status.name()));
    for (figure, numbers) in series {
        table.push(figure.title(), numbers.iter().copied());
    }
    if points().any(|point| !point.conflict.is_empty()) {
        let conflict =
            |point: &Point| if point.conflict.is_empty() { Cell::Empty } else { Cell::Text(point.conflict.join("; ")) };
        table.push("conflict", points().map(conflict));
    }
    totals::push_columns(&mut table, points().map(|point| &point.totals));
    if points().any(|point| point.kept.is_some()) {
        let folder = |(place, point): &(Place, Point)| match point.kept {
            Some(_) => Cell::Text(folder_of(place)),
            None => Cell::Empty,
        };
        table.push("folder", rows.iter().map(folder));
    }
    table
}
