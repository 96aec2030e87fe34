//! Quantities of the problem, from what a block yields at each place.

use orebound_model::{Column, Quantity};
use rayon::prelude::*;

use super::places::{Place, Portion};
use crate::{Deposit, Metal, Mine, MineError, TableRecords};

/// A `number` for each of this many `blocks`.
pub(crate) fn column(blocks: usize, number: impl Fn(usize) -> f64 + Sync + Send) -> Vec<f64> {
    (0..blocks).into_par_iter().map(number).collect()
}

impl Mine {
    /// A quantity with one column for each of the [places](Self::places), merged into one if routes are fixed.
    pub fn routed(&self, name: String, mut columns: Vec<Option<Column>>) -> Quantity {
        if let Some(routes) = &self.routes {
            let amount =
                |block: usize| columns[usize::from(routes[block])].as_ref().map_or(0.0, |column| column[block]);
            columns = vec![columns.iter().any(Option::is_some).then(|| column(routes.len(), amount).into())];
        }
        Quantity::steady(name, columns)
    }

    /// A quantity that counts in the feed of one of the scenario's destinations alone, reclaimed ore included.
    pub fn only_at(&self, destination: usize, name: String, amounts: Column) -> Quantity {
        self.only_where(name, amounts, |place| self.plant_at(place) == Some(destination))
    }

    /// The tonnes that one of the scenario's destinations is sent.
    pub(super) fn tonnes_to(&self, destination: usize, name: String) -> Quantity {
        let tonnes = |portion: Portion| match portion {
            Portion::Whole => self.deposit.tonnes.clone(),
            Portion::Ore => self.delivered.clone(),
            Portion::Spoil | Portion::OreAndSpoil => {
                let Deposit { tonnes, ore, .. } = &self.deposit;
                column(tonnes.len(), |block| self.dilution.portion(portion, tonnes[block], ore[block])).into()
            }
        };
        self.routed(
            name,
            self.places().into_iter().map(|place| self.received(destination, place).map(tonnes)).collect(),
        )
    }

    /// A quantity that is a `figure` of each row for each tonne, in the portion that counts at each place.
    pub(crate) fn per_tonne(
        &self,
        name: String,
        figure: &(dyn Fn(usize) -> f64 + Sync),
        counts: &dyn Fn(Place) -> Option<Portion>,
    ) -> Quantity {
        let mut known: Vec<(Portion, Column)> = Vec::new();
        let mut amounts = |portion: Portion| {
            if let Some((_, amounts)) = known.iter().find(|(other, _)| *other == portion) {
                return amounts.clone();
            }
            let TableRecords { tonnes, ore, .. } = &self.deposit.records;
            let amounts: Column = self
                .deposit
                .records
                .summed(|row, _| figure(row) * self.dilution.portion(portion, tonnes[row], ore[row]))
                .into();
            known.push((portion, amounts.clone()));
            amounts
        };
        self.routed(name, self.places().into_iter().map(|place| counts(place).map(&mut amounts)).collect())
    }

    /// A quantity that counts at some places alone.
    pub(crate) fn only_where(&self, name: String, amounts: Column, counts: impl Fn(Place) -> bool) -> Quantity {
        self.routed(name, self.places().into_iter().map(|place| counts(place).then(|| amounts.clone())).collect())
    }

    /// A quantity that counts as a block is mined, wherever it goes.
    pub(crate) fn when_mined(&self, name: String, amounts: Column) -> Quantity {
        match self.routes {
            Some(_) => Quantity::steady(name, vec![Some(amounts)]),
            None => self.only_where(name, amounts, Place::is_from_pit),
        }
    }

    /// For each of the [places](Self::places), what it would recover of the metal of this `name`, given the
    /// `grade(row, block)`.
    pub fn recovered(
        &self,
        name: &str,
        metal: &Metal,
        grade: impl Fn(usize, usize) -> f64 + Sync,
    ) -> Result<Vec<Option<Column>>, MineError> {
        let mut columns: Vec<Option<Column>> = Vec::new();
        for (at, (title, plant)) in self.scenario.destinations.iter().enumerate() {
            let recovery =
                plant.recovery.get(name).map(|all| self.by_row(Some(all), &["destinations", title, "recovery", name]));
            let content = metal.content() * self.metal_reaching(at);
            columns.push(recovery.transpose()?.map(|recovery| {
                self.deposit
                    .records
                    .summed(|row, block| self.deposit.records.ore[row] * grade(row, block) * content * recovery(row))
                    .into()
            }));
        }
        for place in self.places().split_off(columns.len()) {
            let Place::Exit(pile) = place else {
                columns.push(None);
                continue;
            };
            let loss = self.scenario.stockpiles[pile].recovery_loss.as_ref().and_then(|losses| losses.of(name));
            let fresh = columns[self.scenario.fed_by(pile)].clone();
            let aged = |fresh: Column| match loss {
                Some(loss) => column(fresh.len(), |block| fresh[block] * (1.0 - loss)).into(),
                None => fresh,
            };
            columns.push(fresh.map(aged));
        }
        Ok(columns)
    }
}
