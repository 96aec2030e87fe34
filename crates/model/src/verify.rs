//! Checks a schedule against the problem as it was given.
//!
//! The search works on a reduced and recompiled copy of the problem, with running totals. This module uses none of
//! that, nor the search's evaluation of rows, so that a fault there cannot vouch for itself.

use orebound_closure::Arcs;
use serde::{Deserialize, Serialize};

use crate::mixing::{Mixing, leaving};
use crate::outlays::{life, outlays, purchase_faults, purchase_periods, raised_limits, reclaim_faults};
use crate::{Block, Extraction, Form, Period, Problem, Row, Schedule, Sense, Table, tax};

/// A row may be off by this share of the sum of its terms' sizes.
const ROW_TOLERANCE: f64 = 1e-7;
/// The fractions of a block may miss 1 by this much. Published schedules round them to six decimals.
const FRACTION_TOLERANCE: f64 = 2e-5;
const NEVER: u16 = u16::MAX;

/// A way in which a schedule breaks its model.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub enum Violation {
    /// The extraction names something that the model does not have.
    Unknown(Extraction),
    /// The block may not go to that destination.
    Forbidden(Extraction),
    /// A block is listed in two periods, or twice for one destination.
    #[non_exhaustive]
    Repeated {
        /// The block.
        block: Block,
    },
    /// A block's fractions do not add up to 1, or one of them is negative.
    #[non_exhaustive]
    Partial {
        /// The block.
        block: Block,
        /// The sum of its fractions.
        total: f64,
    },
    /// A block is mined before one that it requires.
    #[non_exhaustive]
    Precedence {
        /// The block.
        block: Block,
        /// When it is mined.
        period: Period,
        /// The one that is mined later, or never.
        predecessor: Block,
    },
    /// A hard limit is broken.
    #[non_exhaustive]
    Limit {
        /// The limit, in words.
        limit: String,
        /// What the schedule has against it.
        total: f64,
    },
    /// The schedule breaks a rule of its phases, or designed phases break one of theirs.
    #[non_exhaustive]
    Phases {
        /// The rule and the blocks, in words.
        cause: String,
    },
    /// A stockpile gives what it does not hold.
    #[non_exhaustive]
    Stockpile {
        /// The pile, the period and the tonnes, in words.
        cause: String,
    },
    /// An expansion is bought twice, or before one that it requires.
    #[non_exhaustive]
    Expansion {
        /// The rule and the expansion, in words.
        cause: String,
    },
    /// The engine contradicted itself, so the schedule cannot be vouched for. Nothing is wrong with the input.
    #[non_exhaustive]
    Internal {
        /// The contradiction, in words.
        cause: String,
    },
}

impl Violation {
    /// A fault of the engine, given in words.
    #[doc(hidden)]
    pub fn internal(cause: String) -> Self {
        Self::Internal { cause }
    }

    /// A broken rule of phases, given in words.
    #[doc(hidden)]
    pub fn of_phases(cause: String) -> Self {
        Self::Phases { cause }
    }

    /// A broken limit, given in words, and what the schedule has against it.
    #[doc(hidden)]
    pub fn of_limit(limit: String, total: f64) -> Self {
        Self::Limit { limit, total }
    }

    /// The violation in words, with each block under the name that `id` gives it.
    #[doc(hidden)]
    pub fn words(&self, id: impl Fn(Block) -> String) -> String {
        match self {
            &Self::Unknown(Extraction { block, destination, period, .. }) => {
                format!("the model has no block {} with destination {destination} in period {period}", id(block))
            }
            Self::Forbidden(share) => {
                format!("block {} may not go to destination {}", id(share.block), share.destination)
            }
            Self::Repeated { block } => {
                format!("block {} is mined in more than one period, or listed twice", id(*block))
            }
            Self::Partial { block, total } => {
                format!(
                    "block {} is not mined whole: its fractions must not be negative, and add up to {total}",
                    id(*block)
                )
            }
            &Self::Precedence { block, period, predecessor } => {
                format!("block {} is mined in period {period}, before its predecessor {}", id(block), id(predecessor))
            }
            Self::Limit { limit, total } => format!("{limit}, but the schedule has {total}"),
            Self::Phases { cause } | Self::Stockpile { cause } | Self::Expansion { cause } => cause.clone(),
            Self::Internal { cause } => format!("internal error: {cause}"),
        }
    }
}

/// Blocks go by their numbers, which need not be a table's ids.
impl std::fmt::Display for Violation {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        formatter.write_str(&self.words(|block| block.to_string()))
    }
}

impl std::error::Error for Violation {}

/// What a schedule is worth, and what is wrong with it.
#[derive(Debug, Clone, PartialEq)]
pub struct Check {
    /// The net present value at nominal figures, after any tax.
    pub npv: f64,
    /// The value in the model's own objective.
    pub objective: f64,
    /// Empty if the schedule is feasible.
    pub violations: Vec<Violation>,
}

/// Checks whole blocks, destinations, precedence and every hard row, and values the schedule.
pub fn verify(problem: &Problem, schedule: &Schedule) -> Check {
    let (shares, unknown) = sort_out(problem, schedule);
    let mut violations: Vec<Violation> = unknown.into_iter().map(Violation::Unknown).collect();
    let periods = check_blocks(problem, &shares, &mut violations);
    check_precedence(problem, periods, &mut violations);

    let mixing = Mixing::of(problem, schedule);
    violations
        .extend(reclaim_faults(problem, schedule, &mixing).into_iter().map(|cause| Violation::Stockpile { cause }));
    violations.extend(purchase_faults(problem, schedule).into_iter().map(|cause| Violation::Expansion { cause }));

    let totals = Totals::new(problem, schedule, &mixing);
    let flows = totals.flows(problem);
    let after_tax = |money: &Form| totals.of(money).sum - tax::present_value(problem, money, schedule, &flows);
    let mut objective = after_tax(&problem.goal.objective);
    for (row, limit) in problem.goal.rows.iter().zip(raised_limits(problem, &purchase_periods(problem, schedule))) {
        let Total { sum: total, size } = totals.with_margin(row);
        let excess = if row.sense == Sense::AtMost { total - limit } else { limit - total };
        match row.penalty {
            Some(penalty) => objective -= penalty * excess.max(0.0),
            None if excess <= ROW_TOLERANCE * size => {}
            None => violations.push(Violation::Limit { limit: Row { limit, ..row.clone() }.describe(), total }),
        }
    }
    Check { npv: after_tax(&problem.npv), objective, violations }
}

/// How far `schedule` may pass a bound that was proved at `duals`, one for each row.
///
/// It is what the schedule's oversteps of hard rows are worth at those prices, plus the share `rounding` of the sizes of
/// all the terms that its value is made of.
pub fn leeway(problem: &Problem, schedule: &Schedule, duals: &[f64], rounding: f64) -> f64 {
    let totals = Totals::new(problem, schedule, &Mixing::of(problem, schedule));
    let limits = raised_limits(problem, &purchase_periods(problem, schedule));
    let mut leeway = rounding * totals.of(&problem.goal.objective).size;
    for ((row, dual), limit) in problem.goal.rows.iter().zip(duals).zip(limits) {
        let total = totals.with_margin(row);
        leeway += rounding * row.penalty.unwrap_or(*dual) * total.size;
        if row.penalty.is_none() {
            leeway += dual * (row.sense.sign() * (total.sum - limit)).max(0.0);
        }
    }
    leeway
}

/// The total of each quantity in each period, under a schedule that need not be whole or feasible.
pub fn flows(problem: &Problem, schedule: &Schedule) -> Table {
    Totals::new(problem, schedule, &Mixing::of(problem, schedule)).flows(problem)
}

/// The flows of some `shares` alone, for which `problem` has a place. They may be at the exits and rests of piles.
pub fn flows_of_shares(problem: &Problem, mut shares: Vec<Extraction>) -> Table {
    shares.sort_by_key(|share| share.block);
    let mut totals = Totals::zeros(problem);
    totals.add_shares(problem, &shares);
    totals.flows(problem)
}

/// The net present value of a schedule that need not be whole or feasible.
pub fn npv(problem: &Problem, schedule: &Schedule) -> f64 {
    let flows = flows(problem, schedule);
    problem.npv.at(&flows) - tax::present_value(problem, &problem.npv, schedule, &flows)
}

/// The extractions that the model has a place for, and the others.
fn sort_out(problem: &Problem, schedule: &Schedule) -> (Vec<Extraction>, Vec<Extraction>) {
    schedule.extractions().iter().copied().partition(|share| problem.has_place_for(share))
}

/// Returns the period of each node.
fn check_blocks(problem: &Problem, shares: &[Extraction], violations: &mut Vec<Violation>) -> Vec<u16> {
    let mut periods = vec![NEVER; problem.graph.nodes()];
    for shares in shares.chunk_by(|a, b| a.block == b.block) {
        let block = shares[0].block;
        periods[block.index()] = shares[0].period.0;
        if shares.windows(2).any(|pair| pair[0].period != pair[1].period || pair[0].destination == pair[1].destination)
        {
            violations.push(Violation::Repeated { block });
        }
        let total: f64 = shares.iter().map(|share| share.fraction).sum();
        if !(shares.iter().all(|share| share.fraction >= 0.0) && (total - 1.0).abs() <= FRACTION_TOLERANCE) {
            violations.push(Violation::Partial { block, total });
        }
        let forbidden = |share: &&Extraction| !problem.allows(block.index(), share.destination.index());
        let sent = shares.iter().filter(|share| share.fraction != 0.0);
        violations.extend(sent.filter(forbidden).copied().map(Violation::Forbidden));
    }
    periods
}

fn check_precedence(problem: &Problem, periods: Vec<u16>, violations: &mut Vec<Violation>) {
    // Air takes the place of the latest block that it requires, so precedence passes through it.
    let mut stands_for: Vec<Option<u32>> =
        (0..periods.len()).map(|v| (v < problem.blocks).then_some(v as u32)).collect();
    for &node in problem.graph.order() {
        let is_air = problem.is_air(node as usize);
        let period = periods[node as usize];
        if !is_air && period == NEVER {
            continue;
        }
        let mut latest: Option<u32> = None;
        problem.graph.predecessors().for_each(node, |required| {
            let both = latest.into_iter().chain(stands_for[required as usize]);
            latest = both.max_by_key(|&block| periods[block as usize]);
        });
        if is_air {
            stands_for[node as usize] = latest;
        } else if let Some(late) = latest.filter(|&block| periods[block as usize] > period) {
            violations.push(Violation::Precedence {
                block: Block(node),
                period: Period(period),
                predecessor: Block(late),
            });
        }
    }
}

/// A sum, and the sum of its terms' sizes.
#[derive(Clone, Copy, Default)]
struct Total {
    sum: f64,
    size: f64,
}

/// A total for each quantity and period.
struct Totals(Vec<Vec<Total>>);

impl Totals {
    fn zeros(problem: &Problem) -> Self {
        Self(vec![vec![Total::default(); problem.periods().into()]; problem.quantities.len()])
    }

    fn new(problem: &Problem, schedule: &Schedule, mixing: &Mixing) -> Self {
        let mut totals = Self::zeros(problem);
        totals.add_shares(problem, &sort_out(problem, schedule).0);
        totals.add_shares(problem, &mixing.shares);
        for term in &problem.base.0 {
            totals.add(term.quantity, term.period.into(), term.weight);
        }
        for (pile, balance) in problem.choices.piles.iter().zip(&mixing.balances) {
            let shares = leaving(&balance.fractions, 0);
            for term in &pile.opening.0 {
                totals.add(term.quantity, term.period.into(), shares[usize::from(term.period)] * term.weight);
            }
        }
        if let Some(quantity) = problem.choices.outlay {
            let paid = outlays(problem, &purchase_periods(problem, schedule), life(problem, schedule, mixing));
            for (period, outlay) in paid.into_iter().enumerate() {
                totals.add(quantity, period, outlay);
            }
        }
        totals
    }

    fn flows(&self, problem: &Problem) -> Table {
        let mut flows = Table::new(problem.periods(), problem.quantities.len());
        for (quantity, totals) in self.0.iter().enumerate() {
            for (period, total) in (0..).zip(totals) {
                flows.period_mut(period)[quantity] = total.sum;
            }
        }
        flows
    }

    fn add(&mut self, quantity: usize, period: usize, amount: f64) {
        let total = &mut self.0[quantity][period];
        total.sum += amount;
        total.size += amount.abs();
    }

    /// Adds what `shares` yield. They are in order of block.
    fn add_shares(&mut self, problem: &Problem, shares: &[Extraction]) {
        if shares.is_empty() {
            return;
        }
        let mut first_share = vec![u32::MAX; problem.blocks];
        for (at, share) in shares.iter().enumerate().rev() {
            first_share[share.block.index()] = at as u32;
        }
        for (at, quantity) in problem.quantities.iter().enumerate() {
            for share in shares {
                if let Some(column) = &quantity.columns[share.destination.index()] {
                    self.add(at, share.period.index(), share.fraction * column[share.block.index()]);
                }
            }
            for entry in &quantity.dated {
                let from = shares.get(first_share[entry.block as usize] as usize..).unwrap_or_default();
                for share in from.iter().take_while(|share| share.block.0 == entry.block) {
                    if (share.period.0, share.destination.0) == (entry.period, entry.destination) {
                        self.add(at, share.period.index(), share.fraction * entry.amount);
                    }
                }
            }
        }
    }

    fn of(&self, form: &Form) -> Total {
        form.0.iter().fold(Total::default(), |total, term| {
            let flow = self.0[term.quantity][usize::from(term.period)];
            Total { sum: total.sum + term.weight * flow.sum, size: total.size + term.weight.abs() * flow.size }
        })
    }

    /// The row's total, moved towards its limit by the safety margin.
    fn with_margin(&self, row: &Row) -> Total {
        let margin = row.spread.iter().fold(0.0, |length: f64, form| length.hypot(self.of(form).sum));
        let Total { sum, size } = self.of(&row.form);
        Total { sum: if row.sense == Sense::AtMost { sum + margin } else { sum - margin }, size: size + margin }
    }
}
