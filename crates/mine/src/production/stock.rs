//! What goes onto each stockpile and off it, in tonnes and metal.

use orebound_model::{Extraction, Mixing, Problem, Schedule, leaving};

use crate::Mine;
use crate::production::by_period;

/// A pile holds nothing if it has less than this share of all that it was given, which is rounding.
const EMPTY: f64 = 1e-9;
/// Ore has no grade to show if it is less than this share of all that a plan handles. A solver leaves such traces.
const TRACE: f64 = 1e-7;

/// Ore in each period.
#[derive(Debug, Clone, PartialEq)]
pub struct Ore {
    /// Its tonnes.
    pub tonnes: Vec<f64>,
    /// For each metal, its grade times its tonnes.
    pub held: Vec<Vec<f64>>,
    /// The tonnes up to which it is only rounding.
    trace: f64,
}

/// One pile's balance.
#[derive(Debug, Clone, PartialEq)]
pub struct Stock {
    /// What is put on it.
    pub added: Ore,
    /// What is taken to its plant.
    pub reclaimed: Ore,
    /// What it holds at a period's end.
    pub closing: Ore,
    /// The shares of blocks in what is reclaimed. The rest of that is opening stock.
    pub(crate) returns: Vec<Extraction>,
}

impl Ore {
    /// The grade of one metal in each period. It is not finite where there is no ore.
    pub fn grades(&self, metal: usize) -> Vec<f64> {
        self.held[metal]
            .iter()
            .zip(&self.tonnes)
            .map(|(held, &tonnes)| if tonnes > self.trace { held / tonnes } else { f64::NAN })
            .collect()
    }
}

impl Stock {
    /// One for each pile of `mine`.
    pub fn of(problem: &Problem, mine: &Mine, schedule: &Schedule) -> Vec<Self> {
        let mixing = Mixing::of(problem, schedule);
        let periods = usize::from(problem.periods());
        let shares = schedule.extractions().iter().filter(|share| problem.has_place_for(share));
        let mined: f64 = shares.map(|share| mine.ore_of(share)).sum();
        let mut stocks = Vec::new();
        for ((pile, keys), balance) in
            problem.choices.piles.iter().zip(mine.scenario.stockpiles.values()).zip(&mixing.balances)
        {
            let returns: Vec<Extraction> =
                mixing.shares.iter().copied().filter(|share| share.destination.index() == pile.exit).collect();
            // What is added, reclaimed and left of something that each tonne has this much of.
            let follow = |of_block: &dyn Fn(usize) -> f64, of_opening: f64| {
                let amount = |share: &Extraction| mine.ore_of(share) * of_block(share.block.index());
                let piled = schedule.extractions().iter().filter(|share| share.destination.index() == pile.entry);
                let added = by_period(periods, piled.filter(|share| problem.has_place_for(share)), amount);
                let mut reclaimed = by_period(periods, &returns, amount);
                let mut left = pile.opening_tonnes * of_opening;
                let rounding = EMPTY * (left + added.iter().sum::<f64>());
                for (reclaimed, share) in reclaimed.iter_mut().zip(leaving(&balance.fractions, 0)) {
                    *reclaimed += share * left;
                }
                let mut closing = Vec::new();
                for (added, reclaimed) in added.iter().zip(&reclaimed) {
                    left += added - reclaimed;
                    closing.push(if left > rounding { left } else { 0.0 });
                }
                [added, reclaimed, closing]
            };
            let trace = TRACE * (mined + pile.opening_tonnes);
            let mut ores = follow(&|_| 1.0, 1.0).map(|tonnes| Ore { tonnes, held: Vec::new(), trace });
            for (name, metal) in &mine.scenario.metals {
                let opening = keys.opening.as_ref().map_or(0.0, |opening| opening.grade[name]);
                for (ore, held) in
                    ores.iter_mut().zip(follow(&|block| mine.grades(metal)[block] * mine.dilution.grade(), opening))
                {
                    ore.held.push(held);
                }
            }
            let [added, reclaimed, closing] = ores;
            stocks.push(Self { added, reclaimed, closing, returns });
        }
        stocks
    }
}
