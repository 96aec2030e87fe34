//! Each block's destination, where the scenario fixes it.

use rayon::prelude::*;

use crate::scenario::values::same_label;
use crate::{Mine, MineError, Routing};

/// Of `count` destinations, each with a value and whether it is waste, the best and its value.
///
/// A tie goes to waste, which takes up no plant's capacity, and then to the first.
#[inline]
pub fn best_destination(count: usize, rank: impl Fn(usize) -> (f64, bool)) -> (usize, f64) {
    let others = (1..count).map(|destination| (destination, rank(destination)));
    let (destination, (value, _)) =
        others.fold((0, rank(0)), |best, other| if other.1 > best.1 { other } else { best });
    (destination, value)
}

impl Mine {
    /// The destination of each block, given its `values` at each, unless the optimiser picks it.
    pub(super) fn fixed_routes(&self, values: &[Vec<f64>]) -> Result<Option<Vec<u16>>, MineError> {
        let schedule = &self.scenario.schedule;
        let destinations = &self.scenario.destinations;
        if schedule.routing == Routing::BestValue {
            let is_waste = self.scenario.waste();
            let value =
                |block: usize, d: usize| if self.admits(block, d) { values[d][block] } else { f64::NEG_INFINITY };
            let best = |block: usize| best_destination(values.len(), |d| (value(block, d), is_waste[d])).0 as u16;
            return Ok(Some((0..self.deposit.table.rows).into_par_iter().map(best).collect()));
        }
        let Some(name) = &schedule.routing_column else { return Ok(None) };
        let labels = &self.deposit.table.labels[name];
        let route = |label: &String| {
            destinations
                .iter()
                .position(|(name, plant)| same_label(plant.code.as_ref().map_or(name, |code| &code.0), label))
        };
        let by_label: Vec<Option<usize>> = labels.names.iter().map(route).collect();
        let route = |(row, &code): (usize, &u16)| {
            by_label[usize::from(code)].map(|route| route as u16).ok_or_else(|| {
                let label = &labels.names[usize::from(code)];
                let row =
                    self.deposit.records.members.as_ref().and_then(|members| members.of(row).next()).unwrap_or(row);
                MineError::Row { row, cause: format!("{name} is '{label}', but no destination has that name or code") }
            })
        };
        labels.codes.iter().enumerate().map(route).collect::<Result<_, _>>().map(Some)
    }
}
