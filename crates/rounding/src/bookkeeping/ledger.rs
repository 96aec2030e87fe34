//! Running totals of the rows, and what a change to a few blocks would gain.
//!
//! A cone is replaced by its tangent at the flows of the latest [`Ledger::rebase`]. A hard row is charged as in an
//! augmented Lagrangian, plus a wall, so that the search can pass through schedules that break it slightly.

use orebound_bz::Submine;
use orebound_closure::Node;
use orebound_model::{Goal, Table};

use crate::bookkeeping::assignment::Slot;
use crate::effort::{self, Ticks};

/// One row's running total and its charges.
#[derive(Debug, Clone, Copy, Default)]
pub(crate) struct Account {
    /// How far the row oversteps its limit.
    pub excess: f64,
    /// The price of a unit at the limit.
    pub multiplier: f64,
    /// How fast that price rises with the excess.
    stiffness: f64,
    /// Half the inverse of that.
    compliance: f64,
    /// A further price on every unit over the limit.
    pub wall: f64,
    /// The change under trial.
    pending: f64,
    is_touched: bool,
}

impl Account {
    pub fn stiffen(&mut self, stiffness: f64) {
        (self.stiffness, self.compliance) = (stiffness, 0.5 / stiffness);
    }

    /// Moves the multiplier by `share` of the way to the price at the current excess.
    pub fn follow(&mut self, share: f64) {
        self.multiplier = (self.multiplier + share * self.stiffness * self.excess).max(0.0);
    }

    /// What the pending change would add to the charge.
    #[inline]
    fn pending_charge(&self) -> f64 {
        let (old, new) = (self.excess, self.excess + self.pending);
        // Comparisons, unlike `max`, compile to one instruction.
        let positive = |number: f64| if number > 0.0 { number } else { 0.0 };
        let (low, high) =
            (positive(self.multiplier + self.stiffness * old), positive(self.multiplier + self.stiffness * new));
        (high - low) * (high + low) * self.compliance + self.wall * (positive(new) - positive(old))
    }
}

#[derive(Debug, Clone, Copy)]
struct Entry {
    row: u32,
    weight: f64,
}

/// What one quantity in one period counts for: in the objective, and in `entries[start..end]`.
#[derive(Debug, Clone, Copy, Default)]
struct Posting {
    price: f64,
    start: u32,
    end: u32,
}

pub(crate) struct Ledger<'a> {
    mine: &'a Submine,
    goal: &'a Goal,
    pub accounts: Vec<Account>,
    /// By period and quantity.
    postings: Vec<Posting>,
    entries: Vec<Entry>,
    touched: Vec<u32>,
    pending_value: f64,
    pub effort: Ticks,
}

impl<'a> Ledger<'a> {
    /// Opens the accounts at zero flows, with cones linearised at `tangent`. Only soft rows have charges yet.
    pub fn new(mine: &'a Submine, goal: &'a Goal, tangent: &Table) -> Self {
        let open = |row: &orebound_model::Row| Account {
            excess: -row.sense.sign() * row.limit,
            wall: row.penalty.unwrap_or(0.0),
            ..Account::default()
        };
        let accounts = goal.rows.iter().map(open).collect();
        let mut ledger = Self {
            mine,
            goal,
            accounts,
            postings: Vec::new(),
            entries: Vec::new(),
            touched: Vec::new(),
            pending_value: 0.0,
            effort: 0,
        };
        ledger.linearise(tangent);
        ledger
    }

    fn linearise(&mut self, flows: &Table) {
        let place = |term: &orebound_model::Term| usize::from(term.period) * self.mine.quantities + term.quantity;
        let mut placed = Vec::new();
        for (row, about) in (0..).zip(&self.goal.rows) {
            let spread: Vec<f64> = about.spread.iter().map(|form| form.at(flows)).collect();
            let length = spread.iter().map(|part| part * part).sum::<f64>().sqrt().max(f64::MIN_POSITIVE);
            let factors = std::iter::once(about.sense.sign()).chain(spread.iter().map(|part| part / length));
            for (form, factor) in about.forms().zip(factors) {
                placed.extend(form.0.iter().map(|term| (place(term), Entry { row, weight: factor * term.weight })));
            }
        }
        placed.sort_by_key(|&(place, _)| place);
        self.postings = vec![Posting::default(); usize::from(self.mine.periods) * self.mine.quantities];
        for term in &self.goal.objective.0 {
            self.postings[place(term)].price += term.weight;
        }
        self.entries.clear();
        for run in placed.chunk_by(|a, b| a.0 == b.0) {
            let posting = &mut self.postings[run[0].0];
            posting.start = self.entries.len() as u32;
            let merge = |run: &[(usize, Entry)]| Entry { weight: run.iter().map(|e| e.1.weight).sum(), ..run[0].1 };
            self.entries.extend(run.chunk_by(|a, b| a.1.row == b.1.row).map(merge));
            posting.end = self.entries.len() as u32;
        }
    }

    /// Sets the totals afresh from `flows`, which ends any drift, and moves the cones' tangents there.
    pub fn rebase(&mut self, flows: &Table) {
        if self.goal.rows.iter().any(|row| !row.spread.is_empty()) {
            self.linearise(flows);
        }
        for (account, row) in self.accounts.iter_mut().zip(&self.goal.rows) {
            account.excess = row.excess(flows);
        }
    }

    /// Puts on trial that `block` is added to `slot` (`sign` 1) or taken from it (-1).
    #[inline]
    pub fn post(&mut self, block: Node, slot: Slot, sign: f64) {
        if slot.period == self.mine.periods {
            return;
        }
        let postings = &self.postings[usize::from(slot.period) * self.mine.quantities..];
        self.mine.for_each_amount(
            block,
            slot.destination,
            slot.period,
            #[inline(always)]
            |quantity, amount| {
                let (posting, amount) = (postings[quantity], sign * amount);
                self.pending_value += posting.price * amount;
                for entry in &self.entries[posting.start as usize..posting.end as usize] {
                    let account = &mut self.accounts[entry.row as usize];
                    account.pending += entry.weight * amount;
                    if !std::mem::replace(&mut account.is_touched, true) {
                        self.touched.push(entry.row);
                    }
                }
            },
        );
    }

    /// What the changes on trial would gain, after charges.
    #[inline]
    pub fn gain(&self) -> f64 {
        let mut gain = self.pending_value;
        for &row in &self.touched {
            gain -= self.accounts[row as usize].pending_charge();
        }
        gain
    }

    /// Each row that the changes on trial affect, with the change and the excess that it would lead to.
    pub fn pending(&self) -> impl Iterator<Item = (usize, f64, f64)> {
        let about = |&row: &u32| {
            let Account { pending, excess, .. } = self.accounts[row as usize];
            (row as usize, pending, excess + pending)
        };
        self.touched.iter().map(about)
    }

    /// Ends the trial.
    #[inline]
    pub fn settle(&mut self, accept: bool) {
        for &row in &self.touched {
            let account = &mut self.accounts[row as usize];
            account.excess += if accept { account.pending } else { 0.0 };
            (account.pending, account.is_touched) = (0.0, false);
        }
        self.effort += effort::TRIAL + effort::TOUCHED_ROW * self.touched.len() as u64;
        self.touched.clear();
        self.pending_value = 0.0;
    }

    /// The prices of flows when each row costs `price(row)` a unit.
    pub fn prices(&self, price: impl Fn(usize) -> f64) -> Table {
        let mut prices = self.mine.table();
        for (period, postings) in (0..).zip(self.postings.chunks(self.mine.quantities)) {
            for (cell, posting) in prices.period_mut(period).iter_mut().zip(postings) {
                let entries = &self.entries[posting.start as usize..posting.end as usize];
                *cell = posting.price - entries.iter().map(|e| e.weight * price(e.row as usize)).sum::<f64>();
            }
        }
        prices
    }
}
