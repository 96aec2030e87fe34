//! The first periods of a start, which stay as they are. What remains is a problem of its own.
//!
//! Its periods are counted from 0 again. The blocks of the kept periods are air in it, what they left on the piles is its
//! opening stock, and what they used is taken off its limits.

use std::collections::HashMap;
use std::sync::Arc;

use orebound_model::outlays::{discounts_in, life, purchase_periods, raised_limits};
use orebound_model::{
    Column, Dated, Destination, Expansion, Extraction, Form, Goal, Mixing, Period, Problem, Purchase, Quantity,
    Reclaim, Row, Schedule, Shift, Table, Tax, Term, Unmixed, Upkeep, Violation, flows, made_whole, tax, verify,
};

use crate::error::Error;
use crate::root::relaxation::Relaxation;

/// The kept periods may overstep a limit by this share, as verification lets them.
const TOLERANCE: f64 = 1e-7;

pub(crate) struct KeptPeriods<'a> {
    whole: &'a Problem,
    /// The first period that is planned.
    first: u16,
    /// What happens before that.
    past: Schedule,
    is_mined: Vec<bool>,
    pub remaining: Problem,
    /// For each of its rows, and each of its expansions, the position in the whole problem.
    rows: Vec<usize>,
    expansions: Vec<usize>,
}

/// The quantities that carry what the kept periods add to the remaining problem's objective.
#[derive(Clone, Copy)]
struct Constants {
    /// Its only flow is a base of 1.
    one: usize,
    /// Each unit of it adds 1, in any period.
    earned: usize,
}

impl<'a> KeptPeriods<'a> {
    /// Keeps `count` periods of `start`. A limit that they break is left for the relaxation to name.
    pub fn new(whole: &'a Problem, start: &Schedule, count: usize) -> Result<Self, Error> {
        let periods = whole.periods();
        if count >= periods.into() {
            return Err(Error::Keep(format!("keeping {count} of the {periods} periods leaves none to plan")));
        }
        let first = count as u16;
        let violations = verify(whole, &start.before(first)).violations;
        if let Some(violation) = violations.iter().find(|violation| !matches!(violation, Violation::Limit { .. })) {
            return Err(Error::Keep(format!("the periods to keep do not fit the model: {violation}")));
        }
        let past = made_whole(start).before(first);
        let mut is_mined = vec![false; whole.blocks];
        for share in past.extractions() {
            is_mined[share.block.index()] = true;
        }
        let (remaining, rows, expansions) = (whole.clone(), Vec::new(), Vec::new());
        let mut kept = Self { whole, first, past, is_mined, remaining, rows, expansions };
        let past_flows = flows(whole, &kept.past);
        kept.take_out_blocks();
        let constants = kept.restate_goal(&past_flows);
        kept.open_stocks(&past_flows, constants.earned);
        kept.restate_expansions();
        kept.restate_upkeep_and_tax(&past_flows, constants);
        Ok(kept)
    }

    /// What `schedule` does after the kept periods, in the remaining problem.
    pub fn rest_of(&self, schedule: &Schedule) -> Schedule {
        let later = |period: Period| Some(Period(period.0.checked_sub(self.first)?));
        let share = |share: &Extraction| {
            Some(Extraction::new(share.block, share.destination, later(share.period)?, share.fraction))
        };
        let reclaim = |reclaim: &Reclaim| Some(Reclaim::new(reclaim.stockpile, later(reclaim.period)?, reclaim.tonnes));
        let purchase = |purchase: &Purchase| {
            Some(Purchase::new(
                self.expansions.iter().position(|&at| at == purchase.expansion)?,
                later(purchase.period)?,
            ))
        };
        Schedule::from_iter(schedule.extractions().iter().filter_map(share))
            .with_reclaims(schedule.reclaims().iter().filter_map(reclaim))
            .with_purchases(schedule.purchases().iter().filter_map(purchase))
    }

    /// The kept periods, and then a schedule or a fractional plan of the remaining problem.
    pub fn followed_by(&self, rest: &Schedule) -> Schedule {
        let later = |period: Period| Period(period.0 + self.first);
        let shares = |shares: &[Extraction]| -> Vec<Extraction> {
            let new = shares.iter().filter(|share| !self.is_mined[share.block.index()]);
            new.map(|share| Extraction::new(share.block, share.destination, later(share.period), share.fraction))
                .collect()
        };
        let reclaims = |reclaims: &[Reclaim]| -> Vec<Reclaim> {
            let new =
                reclaims.iter().map(|reclaim| Reclaim::new(reclaim.stockpile, later(reclaim.period), reclaim.tonnes));
            self.past.reclaims().iter().copied().chain(new).collect()
        };
        let purchases =
            rest.purchases().iter().map(|new| Purchase::new(self.expansions[new.expansion], later(new.period)));
        let whole = Schedule::from([self.past.extractions(), &shares(rest.extractions())].concat())
            .with_reclaims(reclaims(rest.reclaims()))
            .with_purchases(self.past.purchases().iter().copied().chain(purchases));
        match rest.unmixed() {
            Some(Unmixed { of_stock, returns, .. }) => {
                whole.with_unmixed(Unmixed { from: self.first, of_stock: reclaims(of_stock), returns: shares(returns) })
            }
            None => whole,
        }
    }

    /// A `relaxation` of the remaining problem, with the plan and the rows of the whole one.
    pub fn restate(&self, relaxation: &mut Relaxation) {
        relaxation.proof = self.in_place(&relaxation.proof, 0.0);
        relaxation.conflict = relaxation.conflict.iter().map(|&row| self.rows[row]).collect();
        if relaxation.value.is_some() {
            relaxation.duals = self.in_place(&relaxation.duals, 0.0);
            relaxation.shadow_prices.by_row = self.in_place(&relaxation.shadow_prices.by_row, Some(0.0));
            relaxation.plan = self.followed_by(&relaxation.plan);
        }
    }

    /// A figure for each row of the whole problem, from those for the remaining rows and one for all `others`.
    fn in_place<T: Copy>(&self, figures: &[T], others: T) -> Vec<T> {
        let mut all = vec![others; self.whole.goal.rows.len()];
        for (&at, &figure) in self.rows.iter().zip(figures) {
            all[at] = figure;
        }
        all
    }

    /// Leaves the periods that are planned, and makes air of the blocks that are mined.
    fn take_out_blocks(&mut self) {
        let Self { whole, first, is_mined, remaining, .. } = self;
        remaining.timeline = whole.timeline.part(*first..whole.periods());
        remaining.air = Arc::new((0..whole.blocks).map(|block| is_mined[block] || whole.is_air(block)).collect());
        let wait = |(&earliest, &is_mined): (&u16, &bool)| if is_mined { 0 } else { earliest.saturating_sub(*first) };
        remaining.earliest = Arc::new(whole.earliest.iter().zip(is_mined.iter()).map(wait).collect());
        for forbidden in &mut remaining.forbidden[..whole.named_destinations()] {
            *forbidden = Arc::new(
                forbidden.iter().zip(is_mined.iter()).map(|(&is_off, &is_mined)| is_off && !is_mined).collect(),
            );
        }
        // Columns that were shared stay so.
        let mut known: HashMap<*const Vec<f64>, Column> = HashMap::new();
        let mut unmined = |column: &Column| {
            let left =
                column.iter().zip(is_mined.iter()).map(|(&amount, &is_mined)| if is_mined { 0.0 } else { amount });
            known.entry(Arc::as_ptr(column)).or_insert_with(|| Arc::new(left.collect())).clone()
        };
        for quantity in &mut remaining.quantities {
            let dated = quantity.dated.iter().filter(|entry| entry.period >= *first && !is_mined[entry.block as usize]);
            *quantity = Arc::new(Quantity {
                name: quantity.name.clone(),
                columns: quantity.columns.iter().map(|column| column.as_ref().map(&mut unmined)).collect(),
                dated: dated.map(|entry| Dated { period: entry.period - *first, ..*entry }).collect(),
            });
        }
    }

    /// The terms of `form` in the periods that are planned.
    fn planned_part(&self, form: &Form) -> Form {
        let shifted = |term: &Term| Some(Term { period: term.period.checked_sub(self.first)?, ..*term });
        Form(form.0.iter().filter_map(shifted).collect())
    }

    /// Takes the `past` flows out of the objective and the rows.
    fn restate_goal(&mut self, past: &Table) -> Constants {
        let nothing = vec![None; self.whole.destinations.len()];
        let one = self.remaining.add_quantity(Quantity::steady("one", nothing.clone()));
        let earned = self.remaining.add_quantity(Quantity::steady("earned in the kept periods", nothing));
        let with_constant = |form: &Form| {
            let mut restated = self.planned_part(form);
            restated.add(form.at(past), &Form::flow(one, 0));
            restated
        };
        let mut objective = with_constant(&self.whole.goal.objective);
        objective.add(1.0, &Form::over_periods(earned, vec![1.0; self.remaining.periods().into()]));

        let (mut rows, mut positions) = (Vec::new(), Vec::new());
        let limits = raised_limits(self.whole, &purchase_periods(self.whole, &self.past));
        for (at, (row, limit)) in self.whole.goal.rows.iter().zip(limits).enumerate() {
            let used = row.form.at(past);
            let room = row.sense.sign() * (limit - used);
            let limit = if room < 0.0 && -room <= TOLERANCE * used.abs() { 0.0 } else { limit - used };
            let form = self.planned_part(&row.form);
            let always_holds = row.spread.is_empty() && row.sense.sign() * limit >= 0.0 && form.0.is_empty();
            if !always_holds {
                rows.push(Row { form, limit, spread: row.spread.iter().map(with_constant).collect(), ..row.clone() });
                positions.push(at);
            }
        }
        self.rows = positions;
        self.remaining.base = Form::flow(one, 0);
        self.remaining.npv = objective.clone();
        self.remaining.goal = Goal::new(objective, rows);
        Constants { one, earned }
    }

    /// Gives each pile what it holds after the kept periods as its opening stock.
    ///
    /// Reclaiming that also changes the `past` flows, as a block no longer rests on its pile. Only the objective counts
    /// that, as the quantity `earned`.
    fn open_stocks(&mut self, past: &Table, earned: usize) {
        let (whole, prices) = (self.whole, self.whole.prices(&self.whole.goal.objective));
        for (at, balance) in Mixing::of(whole, &self.past).balances.iter().enumerate() {
            let tonnes = balance.held[usize::from(self.first)];
            let mut opening = Form::default();
            for period in (self.first..whole.periods()).filter(|_| tonnes > 0.0) {
                let all = Reclaim::new(Destination(whole.choices.piles[at].entry as u16), Period(period), tonnes);
                let emptied = self.past.clone().with_reclaims(self.past.reclaims().iter().copied().chain([all]));
                let mut change = flows(whole, &emptied);
                change.add(-1.0, &past.to_form());
                let mut change = change.to_form();
                change.0.retain(|term| Some(term.quantity) != whole.choices.outlay);
                opening.add(1.0, &self.planned_part(&change.only_in(period)));
                change.0.retain(|term| term.period < self.first);
                opening.add(change.at(&prices), &Form::flow(earned, period - self.first));
            }
            let pile = &mut self.remaining.choices.piles[at];
            (pile.opening_tonnes, pile.opening) = (tonnes, opening);
        }
    }

    /// Leaves the expansions that are still to be had.
    fn restate_expansions(&mut self) {
        let whole = self.whole;
        let bought = purchase_periods(whole, &self.past);
        self.expansions = (0..bought.len()).filter(|&at| bought[at].is_none()).collect();
        let restated = |&at: &usize| {
            let expansion @ Expansion { requires, raises, .. } = &whole.choices.expansions[at];
            let raise = |raise: &Shift| {
                Some(Shift {
                    row: self.rows.binary_search(&raise.row).ok()?,
                    latest: raise.latest.checked_sub(self.first)?,
                    ..*raise
                })
            };
            let requires = requires.and_then(|other| self.expansions.binary_search(&other).ok());
            Expansion { requires, raises: raises.iter().filter_map(raise).collect(), ..expansion.clone() }
        };
        self.remaining.choices.expansions = self.expansions.iter().map(restated).collect();
    }

    /// Leaves the upkeep and the tax that are still to be paid.
    ///
    /// The objective's constant is what the kept periods are worth if nothing follows them. Any further work also pays for the
    /// idle periods at their end, and takes their closure back.
    fn restate_upkeep_and_tax(&mut self, past: &Table, Constants { one, earned }: Constants) {
        let (whole, first) = (self.whole, usize::from(self.first));
        let (upkeep, discounts) = (&whole.choices.upkeep, discounts_in(whole, &whole.goal.objective));
        let past_life = life(whole, &self.past, &Mixing::of(whole, &self.past));
        let still_open = first + 1;
        let more_upkeep = |t: usize| discounts[t] * (upkeep.paid(still_open, t) - upkeep.paid(past_life, t));
        let mut arrears: f64 = (0..first).map(more_upkeep).sum();

        if let Some(tax) = &whole.choices.tax {
            let mut unclosed = whole.clone();
            unclosed.choices.upkeep.closure = 0.0;
            let deductions = tax.deductions(&unclosed, &purchase_periods(whole, &self.past), first);
            let cash = tax.operating_cash(whole, &whole.goal.objective);
            let profits: Vec<f64> = (0..first).map(|t| cash[t].at(past) - deductions[t]).collect();
            let if_open: f64 = tax.due(&profits).iter().zip(&discounts).map(|(due, discount)| due * discount).sum();
            let if_closed = tax::present_value(whole, &whole.goal.objective, &self.past, past);
            arrears += if_open - if_closed;
            self.remaining.goal.objective.add(-if_closed, &Form::flow(one, 0));
            self.remaining.npv = self.remaining.goal.objective.clone();

            let mut allowances = deductions[first..].to_vec();
            allowances[0] += profits.iter().fold(0.0, |carried: f64, profit| (carried - profit).max(0.0));
            let exempt = tax.exempt.iter().copied().chain([one, earned]).collect();
            self.remaining.choices.tax = Some(Tax { allowances, exempt, ..tax.clone() });
        }
        if !upkeep.is_free() {
            let planned = |amounts: &[f64]| amounts.iter().skip(first).copied().collect();
            self.remaining.choices.upkeep = Upkeep {
                fixed_costs: planned(&upkeep.fixed_costs),
                sustaining: planned(&upkeep.sustaining),
                closure: upkeep.closure,
                on_resuming: arrears / discounts[first],
            };
        }
    }
}
