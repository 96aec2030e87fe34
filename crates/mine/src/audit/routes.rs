//! Whether a block's fixed route is the one that the scenario gives it.

use super::books::rows_of;
use super::sum::Sum;
use super::terms::{Terms, is_same_name};
use crate::{Mine, Routing};

/// Where the scenario lets blocks go.
pub(super) enum Routes<'a> {
    Free,
    BestValue,
    /// Each block's label, and the destination of each label.
    Labelled(&'a [u16], Vec<Option<usize>>),
}

impl<'a> Routes<'a> {
    pub fn new(mine: &'a Mine) -> Self {
        let scenario = &mine.scenario;
        match (scenario.schedule.routing, &scenario.schedule.routing_column) {
            (Routing::BestValue, _) => Self::BestValue,
            (Routing::Column, Some(column)) => {
                let plants = scenario.destinations.iter();
                let codes: Vec<&String> =
                    plants.map(|(name, plant)| plant.code.as_ref().map_or(name, |code| &code.0)).collect();
                let destination = |label: &String| codes.iter().position(|code| is_same_name(code, label));
                let labels = &mine.deposit.table.labels[column];
                Self::Labelled(&labels.codes, labels.names.iter().map(destination).collect())
            }
            _ => Self::Free,
        }
    }

    pub fn allow(&self, mine: &Mine, terms: &Terms, block: usize, destination: usize) -> bool {
        match self {
            Self::Free => true,
            Self::BestValue => {
                let cash = |destination: usize| {
                    let mut cash = Sum::default();
                    for row in rows_of(mine, block) {
                        cash.add_times(1.0, terms.cash(row, destination, None, 0));
                    }
                    cash
                };
                let chosen = cash(destination);
                let mut others = (0..terms.plants.len()).filter(|&other| takes(mine, other, block)).map(cash);
                others.all(|other| other.total - other.slack() <= chosen.total + chosen.slack())
            }
            Self::Labelled(labels, destinations) => destinations[usize::from(labels[block])] == Some(destination),
        }
    }
}

/// Whether a `destination` takes a block, by its key `only`.
pub(crate) fn takes(mine: &Mine, destination: usize, block: usize) -> bool {
    mine.scenario.destinations[destination].only.iter().all(|(column, wanted)| {
        let labels = &mine.deposit.table.labels[column];
        wanted.0.iter().any(|code| is_same_name(&code.0, &labels.names[usize::from(labels.codes[block])]))
    })
}
