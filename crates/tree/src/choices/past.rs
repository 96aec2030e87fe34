//! What stays as it is: the periods that are kept, if any, and the stock that they leave on the piles.

use orebound_model::outlays::{life, purchase_periods};
use orebound_model::{
    Destination, Form, Mixing, Period, Problem, Reclaim, Schedule, Table, Violation, flows, made_whole, verify,
};

use super::piles;
use crate::control::options::Options;
use crate::error::Error;

/// What a pile holds when planning starts.
pub(super) struct Stock {
    pub tonnes: f64,
    /// For each period, how the flows change if all of it is reclaimed then.
    pub returns: Vec<Form>,
}

pub(super) struct Past<'a> {
    pub problem: &'a Problem,
    /// The first period that is planned.
    pub first: u16,
    /// What happens before that.
    pub schedule: Schedule,
    /// Its flows, without any outlays.
    pub flows: Table,
    /// Whether it mines each block.
    pub is_mined: Vec<bool>,
    /// When it buys each expansion.
    pub purchases: Vec<Option<u16>>,
    /// The periods for which it pays fixed costs, if nothing follows it.
    pub life: u16,
    /// By pile.
    pub stocks: Vec<Stock>,
    /// The piles that may be of use, in groups whose members differ only in their names and stocks.
    pub kinds: Vec<Vec<usize>>,
}

impl<'a> Past<'a> {
    pub fn new(problem: &'a Problem, options: Options) -> Result<Self, Error> {
        let (first, schedule) = match options.start {
            Some(start) if options.keep > 0 => (options.keep as u16, kept(problem, start, options.keep)?),
            _ => (0, Schedule::default()),
        };
        let mut is_mined = vec![false; problem.blocks];
        for share in schedule.extractions() {
            is_mined[share.block.index()] = true;
        }
        let mixing = Mixing::of(problem, &schedule);
        let flows = flows_without_outlays(problem, &schedule);
        let mut stocks = Vec::new();
        for (pile, balance) in problem.choices.piles.iter().zip(&mixing.balances) {
            let tonnes = balance.held[usize::from(first)];
            let change = |period: u16| {
                if period < first || tonnes <= 0.0 {
                    return Form::default();
                }
                let all = Reclaim::new(Destination(pile.entry as u16), Period(period), tonnes);
                let emptied = schedule.clone().with_reclaims(schedule.reclaims().iter().copied().chain([all]));
                let mut change = flows_without_outlays(problem, &emptied);
                change.add(-1.0, &flows.to_form());
                change.to_form()
            };
            stocks.push(Stock { tonnes, returns: (0..problem.periods()).map(change).collect() });
        }
        let kinds = piles::kinds(problem, |pile| stocks[pile].tonnes > 0.0);
        let (purchases, life) = (purchase_periods(problem, &schedule), life(problem, &schedule, &mixing) as u16);
        Ok(Self { problem, first, schedule, flows, is_mined, purchases, life, stocks, kinds })
    }

    /// The piles that may be of use.
    pub fn piles(&self) -> impl Iterator<Item = usize> {
        self.kinds.iter().flatten().copied()
    }

    /// Whether `schedule` does the same before the first planned period.
    pub fn leads_to(&self, schedule: &Schedule) -> bool {
        schedule.before(self.first) == self.schedule
    }
}

fn flows_without_outlays(problem: &Problem, schedule: &Schedule) -> Table {
    let mut flows = flows(problem, schedule);
    if let Some(outlay) = problem.choices.outlay {
        for period in 0..problem.periods() {
            flows.period_mut(period)[outlay] = 0.0;
        }
    }
    flows
}

/// The first `keep` periods of `start`. A limit that they break is left for the relaxation to name.
fn kept(problem: &Problem, start: &Schedule, keep: usize) -> Result<Schedule, Error> {
    let periods = problem.periods();
    if keep >= periods.into() {
        return Err(Error::Keep(format!("keeping {keep} of the {periods} periods leaves none to plan")));
    }
    let violations = verify(problem, &start.before(keep as u16)).violations;
    match violations.iter().find(|violation| !matches!(violation, Violation::Limit { .. })) {
        Some(violation) => Err(Error::Keep(format!("the periods to keep do not fit the model: {violation}"))),
        None => Ok(made_whole(start).before(keep as u16)),
    }
}
