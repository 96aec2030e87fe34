//! Bounds on all strategies, from the duals of a few.
//!
//! A relaxation's bound is the best schedule at its duals, plus the limits priced at those duals. Purchases change only
//! the limits, so the same duals bound every other way to buy. A mine that closes sooner leaves the later limits unused,
//! and the bound falls by their price. These are the cuts of Benders (Numerische Mathematik 4, 1962).

use std::cmp::Ordering;
use std::collections::{BTreeMap, BinaryHeap};

use orebound_model::outlays::raised_limits;
use orebound_model::{Row, Table};

use super::past::Past;
use super::strategy::Strategy;

/// A cut is raised by this share of the sizes of its terms, which covers their rounding.
const ROUNDING: f64 = 1e-13;
/// After this many partial strategies, the best of them is completed greedily and its bound stands for all.
const MOST_BRANCHES: usize = 20_000;

/// What one relaxation says of the strategies that close no later.
struct Cut {
    end: u16,
    /// The bound without its outlays and raises, or for a proof of infeasibility, minus its weighted raises.
    rest: f64,
    duals: Vec<f64>,
    is_refutation: bool,
}

/// A cut at one end, as a sum with a term for each expansion.
struct Sum {
    constant: f64,
    /// For each expansion, its term for each of its options.
    terms: Vec<Vec<f64>>,
    is_refutation: bool,
}

/// The first purchases of a strategy, as positions among their options.
struct Branch {
    bound: f64,
    end: usize,
    chosen: Vec<usize>,
}

pub(super) struct Cuts<'a> {
    past: &'a Past<'a>,
    /// What the objective pays for a unit of outlay in each period.
    outlay_prices: Vec<f64>,
    /// For each expansion, when it may be bought. Never comes first, and then the latest.
    options: Vec<Vec<Option<u16>>>,
    ends: Vec<u16>,
    cuts: Vec<Cut>,
    /// Bounds that hold for one strategy alone.
    own: BTreeMap<Strategy, f64>,
}

impl<'a> Cuts<'a> {
    pub fn new(past: &'a Past<'a>) -> Self {
        let problem = past.problem;
        let prices: Table = problem.prices(&problem.goal.objective);
        let price = |t: u16| problem.choices.outlay.map_or(0.0, |outlay| prices.period(t)[outlay]);
        let options = |bought: &Option<u16>| match bought {
            Some(_) => vec![*bought],
            None => [None].into_iter().chain((past.first..problem.periods()).rev().map(Some)).collect(),
        };
        Self {
            past,
            outlay_prices: (0..problem.periods()).map(price).collect(),
            options: past.purchases.iter().map(options).collect(),
            ends: Strategy::ends(past),
            cuts: Vec::new(),
            own: BTreeMap::new(),
        }
    }

    /// Whether there is more than one strategy.
    pub fn has_choice(&self) -> bool {
        self.ends.len() > 1 || self.options.iter().any(|options| options.len() > 1)
    }

    /// Takes the `bound` of a relaxation of `strategy` with the `duals` that prove it, or without one a refutation.
    pub fn add(&mut self, strategy: &Strategy, bound: Option<f64>, duals: &[f64]) {
        let problem = self.past.problem;
        let limits = problem.goal.rows.iter().zip(raised_limits(problem, &strategy.purchases));
        let raised: f64 = limits.zip(duals).map(|((row, limit), dual)| dual * (limit - row.limit)).sum();
        let bought = (0..).zip(&strategy.purchases).map(|(expansion, &period)| self.price_of(expansion, period));
        let paid = self.fixed(strategy.end) + bought.sum::<f64>();
        let rest = match bound {
            Some(bound) => bound - raised - paid + ROUNDING * (bound.abs() + raised + paid.abs()),
            None => -raised * (1.0 + ROUNDING),
        };
        self.cuts.push(Cut { end: strategy.end, rest, duals: duals.to_vec(), is_refutation: bound.is_none() });
        self.lower(strategy, bound.unwrap_or(f64::NEG_INFINITY));
    }

    /// Takes a `bound` for `strategy` alone.
    pub fn lower(&mut self, strategy: &Strategy, bound: f64) {
        let own = self.own.entry(strategy.clone()).or_insert(bound);
        *own = own.min(bound);
    }

    /// No strategy has a better schedule than this.
    pub fn bound(&self) -> f64 {
        self.best(|_| true).map_or(f64::NEG_INFINITY, |(bound, _)| bound)
    }

    /// The highest bound of the strategies that are `wanted`, and the strategy to try for it. There is none if all are
    /// infeasible.
    pub fn best(&self, is_wanted: impl Fn(&Strategy) -> bool) -> Option<(f64, Strategy)> {
        let sums: Vec<Vec<Sum>> = self.ends.iter().map(|&end| self.sums(end)).collect();
        let branch = |end: usize, chosen: Vec<usize>| {
            let mut bound = sums[end].iter().map(|sum| sum.at_best(&chosen)).fold(f64::INFINITY, f64::min);
            if chosen.len() == self.options.len() {
                let strategy = self.strategy(end, &chosen);
                bound = if is_wanted(&strategy) {
                    bound.min(*self.own.get(&strategy).unwrap_or(&bound))
                } else {
                    f64::NEG_INFINITY
                };
            }
            (bound > f64::NEG_INFINITY && self.is_in_order(&chosen)).then_some(Branch { bound, end, chosen })
        };
        let mut open: BinaryHeap<Branch> = (0..self.ends.len()).filter_map(|end| branch(end, Vec::new())).collect();
        let mut branches = 0;
        while let Some(Branch { bound, end, chosen }) = open.pop() {
            let Some(options) = self.options.get(chosen.len()) else {
                return Some((bound, self.strategy(end, &chosen)));
            };
            let children = |chosen: &[usize], count: usize| -> Vec<Branch> {
                (0..count).filter_map(|option| branch(end, [chosen, &[option]].concat())).collect()
            };
            branches += 1;
            if branches > MOST_BRANCHES {
                let mut best = Some(chosen.clone());
                for options in &self.options[chosen.len()..] {
                    best = best.and_then(|chosen| Some(children(&chosen, options.len()).into_iter().max()?.chosen));
                }
                let generous = || Strategy::most_generous(self.past);
                return Some((bound, best.map_or_else(generous, |chosen| self.strategy(end, &chosen))));
            }
            open.extend(children(&chosen, options.len()));
        }
        None
    }

    fn strategy(&self, end: usize, chosen: &[usize]) -> Strategy {
        let purchases = chosen.iter().zip(&self.options).map(|(&option, options)| options[option]).collect();
        Strategy { end: self.ends[end], purchases }
    }

    /// Whether none of the `chosen` purchases comes before one of them that it requires.
    fn is_in_order(&self, chosen: &[usize]) -> bool {
        let period = |expansion: usize| Some(self.options[expansion][*chosen.get(expansion)?].unwrap_or(u16::MAX));
        let expansions = self.past.problem.choices.expansions.iter().enumerate();
        expansions
            .filter_map(|(at, expansion)| Some((period(at)?, period(expansion.requires?)?)))
            .all(|(own, other)| other <= own)
    }

    /// What the fixed costs add to the objective.
    fn fixed(&self, end: u16) -> f64 {
        let costs = self.past.problem.choices.fixed_costs.iter().zip(&self.outlay_prices);
        costs.take(Strategy::life(self.past, end)).map(|(cost, price)| cost * price).sum()
    }

    /// What a purchase adds to the objective.
    fn price_of(&self, expansion: usize, period: Option<u16>) -> f64 {
        period
            .map_or(0.0, |t| self.past.problem.choices.expansions[expansion].cost * self.outlay_prices[usize::from(t)])
    }

    /// The cuts that hold at `end`.
    fn sums(&self, end: u16) -> Vec<Sum> {
        let problem = self.past.problem;
        let rows = &problem.goal.rows;
        let is_closed: Vec<bool> = rows.iter().map(|row| row.periods().all(|period| period >= end)).collect();
        let closed = || rows.iter().enumerate().filter(|(at, _)| is_closed[*at]);
        let room = |row: &Row| row.sense.sign() * row.limit;
        let may_rise =
            |at: usize| problem.choices.expansions.iter().flat_map(|all| &all.raises).any(|raise| raise.row == at);
        let is_broken = |(at, row): (usize, &Row)| row.penalty.is_none() && room(row) < 0.0 && !may_rise(at);
        if closed().any(is_broken) {
            return vec![Sum { constant: 0.0, terms: Vec::new(), is_refutation: true }];
        }
        let sum = |cut: &Cut| {
            let is_spared = |row: usize| is_closed[row] && !cut.is_refutation && room(&rows[row]) >= 0.0;
            let unused: f64 =
                closed().filter(|(at, _)| is_spared(*at)).map(|(at, row)| cut.duals[at] * room(row)).sum();
            let money = f64::from(!cut.is_refutation);
            let term = |expansion: usize, period: Option<u16>| {
                let raises = period.into_iter().flat_map(|t| problem.choices.expansions[expansion].raises_if_bought(t));
                let gain: f64 =
                    raises.filter(|raise| !is_spared(raise.row)).map(|raise| cut.duals[raise.row] * raise.amount).sum();
                gain + money * self.price_of(expansion, period)
            };
            let terms =
                self.options.iter().enumerate().map(|(at, all)| all.iter().map(|&period| term(at, period)).collect());
            let constant = cut.rest + money * self.fixed(end) - unused * (1.0 - ROUNDING);
            Sum { constant, terms: terms.collect(), is_refutation: cut.is_refutation }
        };
        self.cuts.iter().filter(|cut| cut.end >= end).map(sum).collect()
    }
}

impl Sum {
    /// The bound if the first expansions have the `chosen` options, and the others their best.
    fn at_best(&self, chosen: &[usize]) -> f64 {
        let term = |(at, terms): (usize, &Vec<f64>)| match chosen.get(at) {
            Some(&option) => terms[option],
            None => terms.iter().copied().fold(f64::NEG_INFINITY, f64::max),
        };
        let total = self.constant + self.terms.iter().enumerate().map(term).sum::<f64>();
        match self.is_refutation {
            false => total,
            true if total > 0.0 => f64::INFINITY,
            true => f64::NEG_INFINITY,
        }
    }
}

/// Of equal bounds the more complete comes first, and then the one that buys least.
impl Ord for Branch {
    fn cmp(&self, other: &Self) -> Ordering {
        let by_bound = self.bound.total_cmp(&other.bound).then(self.chosen.len().cmp(&other.chosen.len()));
        by_bound.then(other.chosen.cmp(&self.chosen)).then(self.end.cmp(&other.end))
    }
}

impl PartialOrd for Branch {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl PartialEq for Branch {
    fn eq(&self, other: &Self) -> bool {
        self.cmp(other) == Ordering::Equal
    }
}

impl Eq for Branch {}
