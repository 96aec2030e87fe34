//! What a schedule mines, feeds and earns along one price path.

use orebound_mine::production::{Output, Production, by_period, remainder};
use orebound_mine::{Model, Prices};
use orebound_model::{Extraction, Schedule};

/// A schedule's figures by period along one price path.
#[derive(Debug, Clone, PartialEq)]
pub struct PathOutcome {
    /// The cash flow.
    pub cash: Vec<f64>,
    /// The tonnes mined, or of a model without a scenario the blocks.
    pub mined: Vec<f64>,
    /// Those that go to no plant or pile.
    pub waste: Vec<f64>,
    /// For each plant, the tonnes that it is fed.
    pub fed: Vec<Vec<f64>>,
    /// For each plant and then each metal, how much of that is in its feed.
    pub metal: Vec<Vec<Vec<f64>>>,
}

/// A schedule on sampled paths.
#[derive(Debug, Clone, PartialEq)]
pub struct OnPaths {
    /// Its NPV on each, before penalties.
    pub npvs: Vec<f64>,
    /// Those penalties.
    pub penalties: Vec<f64>,
    /// Its outcome on each, or one for all if its destinations do not follow the prices.
    pub outcomes: Vec<PathOutcome>,
}

impl PathOutcome {
    /// The outcome of any schedule at expected prices.
    pub fn expected(model: &Model, schedule: &Schedule) -> Self {
        let Production { output, cash_flow: cash, .. } = Production::of(model, schedule);
        let (tonnes, mine) = match (output, model.mine()) {
            (Output::Tonnes(tonnes), Some(mine)) => (tonnes, mine),
            (Output::Resources { blocks, .. }, _) => {
                return Self { cash, mined: blocks, waste: vec![], fed: vec![], metal: vec![] };
            }
            (Output::Tonnes(tonnes), None) => {
                return Self { cash, mined: tonnes.mined.amounts, waste: vec![], fed: vec![], metal: vec![] };
            }
        };
        let is_waste = mine.scenario.waste();
        let dumped = |t: usize| {
            tonnes
                .fed
                .iter()
                .zip(&is_waste)
                .filter(|(_, is_waste)| **is_waste)
                .map(|(fed, _)| fed.amounts[t])
                .sum::<f64>()
        };
        // What ore loss leaves behind, less what dilution adds, is waste at no destination.
        let unplaced = |t: usize| {
            let direct: f64 =
                mine.plants().map(|plant| tonnes.fed[plant].amounts[t] - tonnes.reclaimed[plant][t]).sum();
            let piled: f64 = tonnes.stocks.iter().map(|stock| stock.added.tonnes[t]).sum();
            (direct + piled) * (1.0 / mine.dilution.tonnes - 1.0)
        };
        let fed: Vec<Vec<f64>> = mine.plants().map(|plant| tonnes.fed[plant].amounts.clone()).collect();
        let contained = |grades: &[f64], fed: &[f64], content: f64| -> Vec<f64> {
            grades.iter().zip(fed).map(|(grade, &fed)| if fed > 0.0 { grade * fed * content } else { 0.0 }).collect()
        };
        let metal = tonnes.feeds.iter().zip(&fed).map(|(feed, fed)| {
            feed.head_grades
                .iter()
                .zip(mine.scenario.metals.values())
                .map(|(grades, metal)| contained(grades, fed, metal.content()))
                .collect()
        });
        Self {
            waste: (0..cash.len()).map(|t| dumped(t) + unplaced(t)).collect(),
            metal: metal.collect(),
            mined: tonnes.mined.amounts,
            fed,
            cash,
        }
    }

    /// The outcome of a schedule without stockpiles or expansions at these `prices`.
    pub(crate) fn along(model: &Model, schedule: &Schedule, prices: &Prices) -> Self {
        let Some(mine) = model.mine() else { return Self::expected(model, schedule) };
        let total = |amount: &dyn Fn(&Extraction) -> f64| by_period(prices.len(), schedule.extractions(), amount);
        let ore_at =
            |plant: usize, share: &Extraction| if mine.route_of(share) == plant { mine.ore_of(share) } else { 0.0 };
        let value = mine.valuer(&model.problem);
        let cash = total(&|share| {
            share.fraction * value(share.block.index(), share.destination.index(), &prices[share.period.index()])
        });
        let mined = total(&|share| mine.tonnes_of(share));
        let fed: Vec<Vec<f64>> = mine.plants().map(|plant| total(&|share| ore_at(plant, share))).collect();
        let metals = |plant: usize| {
            let contained = |(grades, content): (&[f64], f64)| {
                total(&|share| ore_at(plant, share) * mine.dilution.grade() * grades[share.block.index()] * content)
            };
            mine.scenario.metals.values().map(|metal| contained((mine.grades(metal), metal.content()))).collect()
        };
        let waste = (0..mined.len()).map(|t| remainder(mined[t], fed.iter().map(|fed| fed[t]).sum())).collect();
        Self { cash, mined, waste, fed, metal: mine.plants().map(metals).collect() }
    }
}
