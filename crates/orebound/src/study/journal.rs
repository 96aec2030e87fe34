//! The runs of a study, and the points that they have given so far.

use std::collections::HashMap;

use orebound_planner::results::study::{self, Place, Point, Study, folder_of};

use super::sweep::Sweep;
use crate::runs::store::{Store, spelt};
use crate::{Error, Problem, Settings, Status};

/// A study in progress. Its runs may be made anywhere.
#[derive(Debug)]
pub struct Journal {
    sweep: Sweep,
    flags: String,
    /// Each run once: those of the table, and any nominal ones to compare them with.
    runs: Vec<(Place, Option<Point>)>,
    /// The position among those of each place, by [`key`].
    positions: HashMap<String, usize>,
    store: Store,
    resumed: usize,
}

fn key(place: &Place) -> String {
    format!("{place:?}")
}

/// The name under which the point of a `place` is saved.
fn name(place: &Place) -> String {
    if place.is_empty() { "points/nominal".into() } else { folder_of(place) }
}

impl Journal {
    /// Starts from the points that the sweep's folder has.
    pub(super) fn open(problem: &Problem, sweep: &Sweep, settings: &Settings) -> Result<Self, Error> {
        let terms = (sweep.run_flags(settings), spelt(settings.start.as_deref()));
        let store = Store::open(sweep.folder.as_deref(), problem, terms)?;
        let (sweep, flags) = (sweep.clone(), sweep.flags(settings));
        let mut journal = Self { sweep, flags, runs: Vec::new(), positions: HashMap::new(), store, resumed: 0 };
        let places = journal.sweep.places();
        let nominal: Vec<Place> = places.iter().filter_map(|place| journal.sweep.nominal_of(place)).collect();
        for place in places.into_iter().chain(nominal) {
            if *journal.positions.entry(key(&place)).or_insert(journal.runs.len()) == journal.runs.len() {
                let saved = journal.saved(&place);
                journal.resumed += usize::from(saved.is_some());
                journal.runs.push((place, saved));
            }
        }
        Ok(journal)
    }

    /// The runs that are still to be made, each with its number.
    pub fn pending(&self) -> Vec<(usize, Place)> {
        self.runs
            .iter()
            .enumerate()
            .filter(|(_, (_, point))| point.is_none())
            .map(|(run, (place, _))| (run, place.clone()))
            .collect()
    }

    /// Takes the point of a run, and saves it if the run reached its end.
    pub fn record(&mut self, run: usize, point: Point) {
        let place = &self.runs[run].0;
        if !point.is_cancelled() {
            self.store.save(&name(place), &(place, &point));
        }
        self.runs[run].1 = Some(point);
    }

    /// The study so far. Its time is left at zero.
    pub fn study(&self) -> Study {
        let missing = Point::skipped(Status::Cancelled, Vec::new());
        let point = |place: &Place| self.runs[self.positions[&key(place)]].1.as_ref().unwrap_or(&missing);
        let places = self.sweep.places();
        self.warn_if_flat(&places.iter().map(point).collect::<Vec<_>>());
        let nominal = places.iter().map(|place| self.sweep.nominal_of(place).map(|nominal| point(&nominal))).collect();
        let rows = places.iter().map(|place| (place.clone(), point(place).clone())).collect();
        let is_whole = self.runs.iter().all(|(_, point)| point.as_ref().is_some_and(|point| !point.is_cancelled()));
        let mut study = study::result(
            &self.sweep.axes,
            rows,
            nominal,
            if is_whole { Status::Solved } else { Status::Cancelled },
            self.flags.clone(),
        );
        study.resumed = self.resumed;
        study
    }

    /// Catches what the scenario alone does not show, such as a limit that never binds, or a key of another model.
    fn warn_if_flat(&self, points: &[&Point]) {
        let mut stride = points.len();
        for (key, values) in &self.sweep.axes {
            stride /= values.len();
            let at_first_value = |row: usize| points[row - row / stride % values.len() * stride];
            if values.iter().any(|&value| value != values[0])
                && (0..points.len()).all(|row| points[row].repeats(at_first_value(row)))
            {
                tracing::warn!(
                    "every value of {key} gives the same figures; try a wider range, or check that this run uses it"
                );
            }
        }
    }

    fn saved(&self, place: &Place) -> Option<Point> {
        let (own, point): (Place, Point) = self.store.load(&name(place))?;
        (own == *place).then_some(point)
    }
}
