//! Cut-offs: the lowest grade that a plant is sent in each period, as it was in the ground.

use orebound_model::Extraction;
use serde::{Deserialize, Serialize};

use crate::mine::{Mine, Prices};
use crate::production::stock::Stock;
use crate::{ByRock, Opening};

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
    /// What they are stated in, such as "% cu equivalent".
    #[doc(hidden)]
    pub fn unit(&self, mine: &Mine) -> String {
        let equivalent = if self.is_equivalent { " equivalent" } else { "" };
        format!("{} {}{equivalent}", mine.scenario.metals[self.metal].unit.symbol(), mine.metal_name(self.metal))
    }

    /// Those that `shares` set at the scenario's `destination`, unless the scenario has no metals.
    pub fn of(mine: &Mine, destination: usize, shares: &[Extraction], prices: &Prices) -> Option<Self> {
        Self::with_stocks(mine, destination, shares, &[], prices)
    }

    /// The same with what is reclaimed from `stocks`. A pile is mixed, so what it gives in a period has one grade.
    pub(crate) fn with_stocks(
        mine: &Mine,
        destination: usize,
        shares: &[Extraction],
        stocks: &[Stock],
        prices: &Prices,
    ) -> Option<Self> {
        let metals = &mine.scenario.metals;
        let plant = &mine.scenario.destinations[destination];
        let mut sold = Vec::new();
        for (at, (name, metal)) in metals.iter().enumerate() {
            if let Some(stated) = plant.recovery.get(name)
                && let Ok(by_row) = mine.by_row(Some(stated), &[])
            {
                let of_rows = mine.deposit.records.table.numbers(&metal.grade);
                let part = move |row: usize, recovery| Part {
                    tonnes: mine.deposit.records.ore[row],
                    grade: of_rows[row],
                    recovery,
                };
                let recovery = move |block: usize| match &mine.deposit.records.members {
                    Some(members) => mean_recovery(members.of(block).map(|row| part(row, by_row(row)))),
                    None => by_row(block),
                };
                sold.push(Sale { metal: at, grades: mine.grades(metal), stated, recovery });
            }
        }
        let first = sold.first().map_or(0, |sale| sale.metal);
        let first_grades = mine.grades(metals.get_index(first)?.1);

        let mut lowest = vec![f64::INFINITY; prices.len()];
        for share in shares {
            let block = share.block.index();
            if share.fraction > TRACE && mine.route_of(share) == destination && mine.deposit.ore[block] > 0.0 {
                let period = share.period.index();
                let earning = |sale: &Sale<_>| sale.earning(mine, block, prices, period);
                let others = sold.iter().skip(1).map(|sale| sale.grades[block] * earning(sale) / earning(&sold[0]));
                lowest[period] = lowest[period].min(first_grades[block] + others.sum::<f64>());
            }
        }
        for (pile, stock) in stocks.iter().enumerate().filter(|(pile, _)| mine.scenario.fed_by(*pile) == destination) {
            for (period, grade) in stock.reclaimed.grades(first).into_iter().enumerate() {
                if grade.is_nan() {
                    continue;
                }
                let earning = |sale: &Sale<_>| {
                    sale.net_price(mine, prices, period) * sale.recovery_from_pile(mine, pile, stock, period)
                };
                let grade_of = |sale: &Sale<_>| stock.reclaimed.grades(sale.metal)[period];
                let others = sold.iter().skip(1).map(|sale| grade_of(sale) * earning(sale) / earning(&sold[0]));
                lowest[period] = lowest[period].min((grade + others.sum::<f64>()) / mine.dilution.grade());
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
    /// Its recovery as the scenario has it.
    stated: &'a ByRock,
    /// Its recovery from each block.
    recovery: Recovery,
}

impl<Recovery: Fn(usize) -> f64> Sale<'_, Recovery> {
    /// What a unit of grade earns in a tonne of `block` in `period`.
    fn earning(&self, mine: &Mine, block: usize, prices: &Prices, period: usize) -> f64 {
        self.net_price(mine, prices, period) * (self.recovery)(block)
    }

    /// What a unit of grade would earn in a tonne if all of it were recovered.
    fn net_price(&self, mine: &Mine, prices: &Prices, period: usize) -> f64 {
        let metal = &mine.scenario.metals[self.metal];
        metal.net(prices[period][self.metal], period as u16) * metal.content()
    }

    /// The plant's recovery from the ore that a `pile` gives in `period`, before any loss on the pile.
    fn recovery_from_pile(&self, mine: &Mine, pile: usize, stock: &Stock, period: usize) -> f64 {
        let mut parts = Vec::new();
        for share in stock.returns.iter().filter(|share| share.period.index() == period) {
            let block = share.block.index();
            parts.push(Part {
                tonnes: mine.ore_of(share),
                grade: self.grades[block],
                recovery: (self.recovery)(block),
            });
        }
        if let Some(opening) = &mine.scenario.stockpiles[pile].opening
            && let Some(recovery) = self.recovery_from_opening(opening)
        {
            let tonnes = stock.reclaimed.tonnes[period] - parts.iter().map(|part| part.tonnes).sum::<f64>();
            parts.push(Part { tonnes, grade: opening.grade[mine.metal_name(self.metal)], recovery });
        }
        mean_recovery(parts)
    }

    fn recovery_from_opening(&self, opening: &Opening) -> Option<f64> {
        match &self.stated.column {
            Some(column) => opening.columns.get(column)?.0.parse().ok(),
            None => self.stated.of(opening.rock.as_ref().map_or("", |rock| &rock.0)),
        }
    }
}

/// Some of the ore in a block or on a pile, with the figures of one metal.
struct Part {
    tonnes: f64,
    grade: f64,
    recovery: f64,
}

/// The share of the metal in `parts` that is recovered, so barren parts do not count. If all are barren, it goes by tonnes.
fn mean_recovery(parts: impl IntoIterator<Item = Part>) -> f64 {
    let (mut tonnes, mut by_tonnes, mut held, mut recovered) = (0.0, 0.0, 0.0, 0.0);
    for part in parts.into_iter().filter(|part| part.tonnes > 0.0) {
        tonnes += part.tonnes;
        by_tonnes += part.tonnes * part.recovery;
        held += part.tonnes * part.grade;
        recovered += part.tonnes * part.grade * part.recovery;
    }
    if held > 0.0 { recovered / held } else { by_tonnes / tonnes }
}
