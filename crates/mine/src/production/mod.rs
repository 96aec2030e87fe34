//! What a schedule or a fractional plan does in each period. Every list of figures has one for each period.

pub(crate) mod cutoff;
pub(crate) mod placed;
pub mod stock;

use orebound_model::{Extraction, Problem, Schedule, Table, flows, tax};

use crate::mine::Mine;
use crate::model::Model;
use crate::production::cutoff::Cutoffs;
use crate::production::stock::Stock;

/// What is mined and earned.
#[derive(Debug, Clone, PartialEq)]
pub struct Production {
    /// What is mined.
    pub output: Output,
    /// What is earned after any tax, before discounting.
    pub cash_flow: Vec<f64>,
    /// What that is worth in the first period.
    pub present_value: Vec<f64>,
    /// The total of each of the problem's quantities.
    pub flows: Table,
}

/// What is mined, in the terms that the model has.
#[derive(Debug, Clone, PartialEq)]
pub enum Output {
    /// Of a model with a scenario.
    Tonnes(Tonnes),
    /// Of any other.
    Resources {
        /// The number of blocks mined.
        blocks: Vec<f64>,
        /// Each quantity other than the blocks' value.
        used: Vec<Flow>,
    },
}

/// Rock, grades and metal.
#[derive(Debug, Clone, PartialEq)]
pub struct Tonnes {
    /// All the rock.
    pub mined: Flow,
    /// What each of the scenario's destinations is sent, from the pit and from stockpiles.
    pub fed: Vec<Flow>,
    /// The part of that which comes from stockpiles.
    pub reclaimed: Vec<Vec<f64>>,
    /// The tonnes of waste for each tonne of ore. It is not finite where there is no ore.
    pub strip_ratio: Vec<f64>,
    /// The grades at each destination that is not waste.
    pub feeds: Vec<Feed>,
    /// Each metal that any destination recovers.
    pub recovered: Vec<Flow>,
    /// Each stockpile's course.
    pub stocks: Vec<Stock>,
}

/// The amounts of one quantity.
#[derive(Debug, Clone, PartialEq)]
pub struct Flow {
    /// Its position in [`Problem::quantities`].
    pub quantity: usize,
    /// The amounts.
    pub amounts: Vec<f64>,
}

/// The grades that one plant is sent.
#[derive(Debug, Clone, PartialEq)]
pub struct Feed {
    /// Its position among the scenario's destinations.
    pub destination: usize,
    /// For each metal, the mean grade. It is not finite where nothing is sent.
    pub head_grades: Vec<Vec<f64>>,
    /// The lowest grades, from the pit or from a stockpile, if the scenario has metals.
    pub cutoffs: Option<Cutoffs>,
}

impl Production {
    /// Leaves out any share that the model has no place for.
    pub fn of(model: &Model, schedule: &Schedule) -> Self {
        let problem = &model.problem;
        let flows = flows(problem, schedule);
        let shares: Vec<Extraction> =
            schedule.extractions().iter().copied().filter(|share| problem.has_place_for(share)).collect();
        let output = match model.mine() {
            Some(mine) => {
                Output::Tonnes(Tonnes::of(problem, mine, &flows, &shares, Stock::of(problem, mine, schedule)))
            }
            None => Output::Resources {
                blocks: by_period(problem.periods().into(), &shares, |share| share.fraction),
                used: (0..problem.quantities.len())
                    .filter(|&quantity| quantity != Problem::VALUE)
                    .map(|quantity| Flow::of(problem, &flows, quantity))
                    .collect(),
            },
        };
        let prices = problem.prices(&problem.npv);
        let taxes = tax::paid(problem, &problem.npv, schedule, &flows);
        let earned = |t: u16| {
            let before_tax: f64 = flows.period(t).iter().zip(prices.period(t)).map(|(flow, price)| flow * price).sum();
            before_tax - problem.discount(t) * taxes[usize::from(t)]
        };
        let present_value: Vec<f64> = (0..problem.periods()).map(earned).collect();
        let cash_flow: Vec<f64> = (0..).zip(&present_value).map(|(t, value)| value / problem.discount(t)).collect();
        Self { output, cash_flow, present_value, flows }
    }
}

impl Tonnes {
    /// What one of the scenario's destinations is sent straight from the pit.
    pub fn direct(&self, destination: usize) -> Vec<f64> {
        let parts = self.fed[destination].amounts.iter().zip(&self.reclaimed[destination]);
        parts.map(|(fed, reclaimed)| remainder(*fed, *reclaimed).max(0.0)).collect()
    }

    fn of(problem: &Problem, mine: &Mine, flows: &Table, shares: &[Extraction], stocks: Vec<Stock>) -> Self {
        let flow = |&quantity: &usize| Flow::of(problem, flows, quantity);
        let mined = flow(&mine.layout.rock);
        let fed: Vec<Flow> = mine.layout.fed.iter().map(flow).collect();
        let mut reclaimed = vec![vec![0.0; problem.periods().into()]; fed.len()];
        for (pile, stock) in stocks.iter().enumerate() {
            for (total, tonnes) in reclaimed[mine.scenario.fed_by(pile)].iter_mut().zip(&stock.reclaimed.tonnes) {
                *total += tonnes;
            }
        }
        let mut strip_ratio = Vec::new();
        for (period, rock) in mined.amounts.iter().enumerate() {
            let direct: f64 = mine.plants().map(|plant| fed[plant].amounts[period] - reclaimed[plant][period]).sum();
            let ore = direct + stocks.iter().map(|stock| stock.added.tonnes[period]).sum::<f64>();
            strip_ratio.push(if *rock > 0.0 { remainder(*rock, ore) / ore } else { f64::NAN });
        }
        let feeds = mine.plants().map(|plant| Feed::of(mine, plant, &fed[plant].amounts, shares, &stocks)).collect();
        let recovered = mine.layout.recovered.iter().filter(|&&quantity| problem.quantities[quantity].has_columns());
        Self { recovered: recovered.map(flow).collect(), mined, fed, reclaimed, strip_ratio, feeds, stocks }
    }
}

impl Flow {
    fn of(problem: &Problem, flows: &Table, quantity: usize) -> Self {
        Self { quantity, amounts: (0..problem.periods()).map(|t| flows.period(t)[quantity]).collect() }
    }
}

impl Feed {
    fn of(mine: &Mine, destination: usize, tonnes: &[f64], shares: &[Extraction], stocks: &[Stock]) -> Self {
        let sent: Vec<Extraction> =
            shares.iter().copied().filter(|share| mine.route_of(share) == destination).collect();
        let mut head_grades = Vec::new();
        for (at, metal) in mine.scenario.metals.values().enumerate() {
            let grades = mine.grades(metal);
            let mut held = by_period(tonnes.len(), &sent, |share| mine.held_by(share, grades));
            for (_, stock) in stocks.iter().enumerate().filter(|(pile, _)| mine.scenario.fed_by(*pile) == destination) {
                for (held, reclaimed) in held.iter_mut().zip(&stock.reclaimed.held[at]) {
                    *held += reclaimed;
                }
            }
            head_grades.push(held.iter().zip(tonnes).map(|(held, tonnes)| held / tonnes).collect());
        }
        let cutoffs = Cutoffs::with_stocks(mine, destination, &sent, stocks, &mine.expected_prices());
        Self { destination, head_grades, cutoffs }
    }
}

/// The tonnes of `whole` that are not in `part`. It is exactly 0 if the two are the same rock, added up in different orders.
pub fn remainder(whole: f64, part: f64) -> f64 {
    /// A difference below this share of the whole is rounding.
    const ROUNDING: f64 = 1e-12;
    if (whole - part).abs() > ROUNDING * whole { whole - part } else { 0.0 }
}

/// The total `amount` of the shares in each period.
pub fn by_period<'a>(
    periods: usize,
    shares: impl IntoIterator<Item = &'a Extraction>,
    amount: impl Fn(&Extraction) -> f64,
) -> Vec<f64> {
    let mut totals = vec![0.0; periods];
    for share in shares {
        totals[share.period.index()] += amount(share);
    }
    totals
}
