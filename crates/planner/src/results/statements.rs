//! What a plan produces and earns, as typed values.

use std::collections::BTreeMap;

use orebound_mine::phases::NO_PHASE;
use orebound_mine::production::{self, Output, Tonnes};
use orebound_mine::{Account, Accounts, Mine, Model};
use orebound_model::{Block, Schedule};

/// What a plan does in one period.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Production {
    /// The period.
    pub period: usize,
    /// The tonnes of all rock that are mined.
    pub mined: f64,
    /// The tonnes of waste for each tonne of ore, if any ore is mined.
    pub strip_ratio: Option<f64>,
    /// What each destination is sent, by its name.
    pub destinations: BTreeMap<String, Feed>,
    /// The amount of each metal that is recovered, in the unit of its price.
    pub recovered: BTreeMap<String, f64>,
    /// What enters and leaves each stockpile, by its name.
    pub stockpiles: BTreeMap<String, PileMoves>,
}

/// What one destination is sent in one period.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Feed {
    /// The tonnes, from the pit and from stockpiles.
    pub tonnes: f64,
    /// The head grade of each metal. A dump has none, and nor has a plant that is sent nothing.
    pub head_grades: BTreeMap<String, f64>,
    /// The lowest grade that is sent, of the first metal that the plant sells, with any others as their equivalent in that.
    pub cutoff: Option<f64>,
}

/// What enters and leaves one stockpile in one period.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct PileMoves {
    /// The tonnes that enter.
    pub added: f64,
    /// The tonnes that leave.
    pub reclaimed: f64,
}

/// A plan's money. Each list has an amount for every period.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct CashFlow {
    /// Each account that receives or pays anything.
    pub lines: Vec<CashLine>,
    /// Their sum, after tax and before discounting.
    pub net: Vec<f64>,
    /// What that is worth at the start. These add up to the NPV.
    pub present_value: Vec<f64>,
}

/// One account.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct CashLine {
    /// Its name in `cashflow.csv`, such as "revenue from cu".
    pub name: String,
    /// What kind of money it is.
    pub heading: Heading,
    /// Its amounts by period. Payments are negative.
    pub amounts: Vec<f64>,
}

/// The kinds of money.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Heading {
    /// Sales, or the blocks' ready-made values.
    Revenue,
    /// Operating costs, selling costs, royalties and closure.
    Costs,
    /// Initial and sustaining capital, expansions, and the starts of pits.
    Capital,
    /// The tax on profit.
    Tax,
}

/// One phase of a plan.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Phase {
    /// Its pit, if the scenario names any.
    pub pit: Option<String>,
    /// Its number within that pit.
    pub number: u16,
    /// Its blocks, whether the plan mines them or not.
    pub blocks: Vec<Block>,
    /// The tonnes that the plan mines of it in each period.
    pub mined: Vec<f64>,
}

fn finite(figure: f64) -> Option<f64> {
    figure.is_finite().then_some(figure)
}

/// What `plan` produces in each period, if `model` has a scenario.
pub fn production(model: &Model, plan: &Schedule) -> Option<Vec<Production>> {
    let (mine, Output::Tonnes(tonnes)) = (model.mine()?, production::Production::of(model, plan).output) else {
        return None;
    };
    Some((0..model.problem.periods().into()).map(|period| Production::new(mine, &tonnes, period)).collect())
}

impl Production {
    fn new(mine: &Mine, tonnes: &Tonnes, period: usize) -> Self {
        let scenario = &mine.scenario;
        let feed = |destination: usize| {
            let grades = tonnes.feeds.iter().find(|feed| feed.destination == destination);
            let by_metal = scenario.metals.keys().zip(grades.iter().flat_map(|feed| &feed.head_grades));
            Feed {
                tonnes: tonnes.fed[destination].amounts[period],
                head_grades: by_metal
                    .filter_map(|(name, grades)| Some((name.clone(), finite(grades[period])?)))
                    .collect(),
                cutoff: grades.and_then(|feed| feed.cutoffs.as_ref()?.grades[period]),
            }
        };
        let recovered = |(name, quantity): (&String, &usize)| {
            Some((name.clone(), tonnes.recovered.iter().find(|flow| flow.quantity == *quantity)?.amounts[period]))
        };
        let moves = tonnes
            .stocks
            .iter()
            .map(|stock| PileMoves { added: stock.added.tonnes[period], reclaimed: stock.reclaimed.tonnes[period] });
        Self {
            period,
            mined: tonnes.mined.amounts[period],
            strip_ratio: finite(tonnes.strip_ratio[period]),
            destinations: scenario.destinations.keys().cloned().zip((0..).map(feed)).collect(),
            recovered: scenario.metals.keys().zip(&mine.layout.recovered).filter_map(recovered).collect(),
            stockpiles: scenario.stockpiles.keys().cloned().zip(moves).collect(),
        }
    }
}

/// What `plan` earns, if `model` has a scenario.
pub fn cash_flow(model: &Model, plan: &Schedule) -> Option<CashFlow> {
    let (mine, production) = (model.mine()?, production::Production::of(model, plan));
    let accounts = Accounts::of(model, plan, &production.flows)?;
    let line = |(account, amounts): (Account, &[f64])| CashLine {
        name: account.name(mine),
        heading: match account.heading() {
            orebound_mine::Heading::Revenue => Heading::Revenue,
            orebound_mine::Heading::Costs => Heading::Costs,
            orebound_mine::Heading::Capital => Heading::Capital,
            orebound_mine::Heading::Tax => Heading::Tax,
        },
        amounts: amounts.iter().map(|amount| account.heading().sign() * amount).collect(),
    };
    Some(CashFlow {
        lines: accounts.in_use().map(line).collect(),
        net: accounts.cash_flow(),
        present_value: production.present_value,
    })
}

/// The phases of `model`, pit by pit and in order, with what `plan` mines of each.
pub fn phases(model: &Model, plan: &Schedule) -> Option<Vec<Phase>> {
    let mine = model.mine()?;
    let of_block = mine.phases.as_ref().map_or(&[][..], |phases| &phases.of_block[..]);
    let mut phases = BTreeMap::new();
    for (block, &number) in of_block.iter().enumerate().filter(|(_, number)| **number != NO_PHASE) {
        let pit = mine.pit_of(block);
        let new = || Phase {
            pit: pit.and_then(|pit| mine.scenario.pit_name(pit)).map(String::from),
            number,
            blocks: Vec::new(),
            mined: vec![0.0; model.problem.periods().into()],
        };
        phases.entry((pit, number)).or_insert_with(new).blocks.push(Block(block as u32));
    }
    for share in plan.extractions().iter().filter(|share| model.problem.has_place_for(share)) {
        let block = share.block.index();
        if let Some(phase) = of_block.get(block).and_then(|&number| phases.get_mut(&(mine.pit_of(block), number))) {
            phase.mined[share.period.index()] += mine.tonnes_of(share);
        }
    }
    Some(phases.into_values().collect())
}
