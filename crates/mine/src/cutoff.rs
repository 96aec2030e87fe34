//! Cut-offs: the lowest grade that a plant is sent in each period.

use orebound_model::Extraction;
use serde::{Deserialize, Serialize};

use crate::mine::{Mine, Prices};

/// A share this small is a solver's rounding, and sets no cut-off.
const TRACE: f64 = 1e-6;

/// One plant's cut-offs.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Cutoffs {
    /// The position of the metal whose grade it is: the first that the plant sells.
    pub metal: usize,
    /// Whether the plant sells other metals too. Each counts by what a unit of its grade earns, against the first.
    pub is_equivalent: bool,
    /// The lowest grade in each period in which anything is sent.
    pub grades: Vec<Option<f64>>,
}

impl Cutoffs {
    /// Those that `shares` set at the scenario's `destination`, unless the scenario has no metals.
    pub fn of(mine: &Mine, destination: usize, shares: &[Extraction], prices: &Prices) -> Option<Self> {
        let metals = &mine.scenario.metals;
        let plant = &mine.scenario.destinations[destination];
        let mut sold = Vec::new();
        for (at, (name, metal)) in metals.iter().enumerate() {
            if let Some(recovery) = plant.recovery.get(name)
                && let Ok(by_row) = mine.by_row(Some(recovery), &[])
            {
                // A block of several rows goes by their mean.
                let recovery = move |block: usize| match &mine.rows.members {
                    Some(members) => {
                        members.of(block).map(|row| by_row(row) * mine.rows.ore[row]).sum::<f64>() / mine.ore[block]
                    }
                    None => by_row(block),
                };
                sold.push(Sale { metal: at, grades: mine.grades(metal), recovery });
            }
        }
        let first = sold.first().map_or(0, |sale| sale.metal);
        let first_grades = mine.grades(metals.get_index(first)?.1);

        let mut lowest = vec![f64::INFINITY; prices.len()];
        for share in shares {
            let block = share.block.index();
            if share.fraction > TRACE && mine.route_of(share) == destination && mine.ore[block] > 0.0 {
                let period = share.period.index();
                let earning = |sale: &Sale<_>| sale.earning(mine, block, &prices[period]);
                let others = sold.iter().skip(1).map(|sale| sale.grades[block] * earning(sale) / earning(&sold[0]));
                lowest[period] = lowest[period].min(first_grades[block] + others.sum::<f64>());
            }
        }
        let grades = lowest.into_iter().map(|grade| grade.is_finite().then_some(grade)).collect();
        Some(Self { metal: first, is_equivalent: sold.len() > 1, grades })
    }
}

/// A metal that a plant sells.
struct Sale<'a, Recovery> {
    metal: usize,
    grades: &'a [f64],
    recovery: Recovery,
}

impl<Recovery: Fn(usize) -> f64> Sale<'_, Recovery> {
    /// What a unit of grade earns in a tonne of `block`, given a price for each metal.
    fn earning(&self, mine: &Mine, block: usize, prices: &[f64]) -> f64 {
        let metal = &mine.scenario.metals[self.metal];
        (prices[self.metal] - metal.selling_cost) * metal.content() * (self.recovery)(block)
    }
}
