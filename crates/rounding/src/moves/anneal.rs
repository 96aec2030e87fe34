//! Simulated annealing on single blocks, which both repairs and improves a schedule.
//!
//! Blocks shift across the boundary between two periods, swap across it, or change destination. Rows start out elastic,
//! with prices that follow their totals, and harden while the schedule can still give way.

use std::ops::{Range, RangeInclusive};

use orebound_bz::{Halt, Submine};
use orebound_closure::{Arcs, Node};
use orebound_model::Table;
use rand::Rng;

use crate::bookkeeping::assignment::{Assignment, Slot};
use crate::bookkeeping::calibration::{Calibration, PeriodScale};
use crate::bookkeeping::ledger::Ledger;
use crate::effort::{self, Ticks};
use crate::moves::frontier::{Frontier, Way};
use crate::tuning::Random;

/// A stage has about this many moves for each block, and [`STAGE_OVERHEAD`] more, so that setting it up is a small part.
const STAGE_SWEEPS: u64 = 4;
const STAGE_OVERHEAD: u64 = 2000;
/// Fewer stages cool in jumps, and more gain nothing.
const STAGES: RangeInclusive<u64> = 12..=100;
/// The moves between looks at the clock: about a millisecond.
const MOVES_PER_LOOK: u64 = 10_000;
/// A loss of this many temperatures is accepted once in 160,000 times, which is not worth a random number.
const HOPELESS: f64 = 12.0;
/// For each block that may change its destination, this many may cross a boundary.
const CROSSINGS_PER_REROUTING: usize = 8;
/// The least number in a period that may change their destination: usually, and in the final descent.
const LEAST_MARGINAL: usize = 8;
const LEAST_MARGINAL_AT_LAST: usize = 100;
/// Blocks this near in the list of marginal ones are likely in one period.
const SWAP_DISTANCE: usize = 32;

/// How the hard rows are charged.
#[derive(Debug, Clone, Copy, PartialEq)]
enum Rows {
    /// Their prices follow their totals.
    Elastic,
    /// They have come this share of the way to being hard.
    Hardening(f64),
    /// They outweigh any block.
    Final,
}

impl Rows {
    fn hardness(self) -> f64 {
        /// Past 1, the charges rise beyond the wall.
        const OVERWHELMING: f64 = 1.5;
        match self {
            Self::Elastic => 0.0,
            Self::Hardening(share) => share,
            Self::Final => OVERWHELMING,
        }
    }
}

/// The course of one run. Temperatures are multiples of what a typical move gains or loses.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Cooling {
    /// The first temperature.
    pub heat: f64,
    /// The last temperature before the final descent.
    pub cold: f64,
    /// How strongly elastic rows resist: the charge for being one block off, in typical moves.
    pub stiffness: f64,
    /// The share of the run for which rows are elastic.
    pub elastic: f64,
    /// The share of the rest over which they harden.
    pub hardening: f64,
    /// What a block too many then costs, in the worth of a typical block.
    pub wall: f64,
    /// Whether rows that divided blocks can adjust stay elastic to the end.
    pub leave_flexible: bool,
    /// The number of moves to try.
    pub moves: u64,
}

/// Whole blocks, and the prices on the rows that keep them where they are.
#[derive(Clone)]
pub(crate) struct Balance {
    pub assignment: Assignment,
    pub multipliers: Vec<f64>,
}

/// Moves blocks across `boundaries`, where boundary `t` parts period `t` from the next. Also returns the
/// effort spent.
pub(crate) fn anneal(
    mine: &Submine,
    calibration: &Calibration,
    start: Balance,
    boundaries: Range<u16>,
    cooling: Cooling,
    random: &mut Random,
    halt: &Halt,
) -> (Balance, Ticks) {
    let mut chain = Chain::new(mine, calibration, start, boundaries, cooling, random);
    let stage_moves = STAGE_SWEEPS * mine.blocks() as u64 + STAGE_OVERHEAD;
    let stages = (cooling.moves / stage_moves).clamp(*STAGES.start(), *STAGES.end());
    let moves = cooling.moves / stages;
    for stage in (0..stages).take_while(|_| !halt.is_due()) {
        let progress = stage as f64 / (stages - 1) as f64;
        let hardness = (progress - cooling.elastic) / (1.0 - cooling.elastic) / cooling.hardening;
        let rows = if hardness > 0.0 { Rows::Hardening(hardness.min(1.0)) } else { Rows::Elastic };
        chain.run_stage(cooling.heat * (cooling.cold / cooling.heat).powf(progress), rows, moves, halt);
    }
    chain.run_stage(0.0, Rows::Final, moves, halt);
    let effort = chain.ledger.effort + chain.frontier.effort + effort::PASS * (stages + 1) * mine.blocks() as u64;
    let multipliers = chain.ledger.accounts.iter().map(|account| account.multiplier).collect();
    (Balance { assignment: chain.assignment, multipliers }, effort)
}

struct Chain<'a> {
    mine: &'a Submine,
    calibration: &'a Calibration,
    boundaries: Range<u16>,
    cooling: Cooling,
    random: &'a mut Random,
    assignment: Assignment,
    frontier: Frontier<'a>,
    ledger: Ledger<'a>,
    /// The prices by which a block that moves picks its destination.
    prices: Table,
    /// Blocks whose two best destinations are nearly as good as each other.
    marginal: Vec<Node>,
    heat: f64,
}

impl<'a> Chain<'a> {
    fn new(
        mine: &'a Submine,
        calibration: &'a Calibration,
        Balance { assignment, multipliers }: Balance,
        boundaries: Range<u16>,
        cooling: Cooling,
        random: &'a mut Random,
    ) -> Self {
        let mut ledger = Ledger::new(mine, &calibration.goal, &mine.base);
        for ((account, row), multiplier) in ledger.accounts.iter_mut().zip(&calibration.goal.rows).zip(multipliers) {
            account.multiplier = if row.penalty.is_none() { multiplier } else { 0.0 };
        }
        let (frontier, prices) = (Frontier::new(mine, &assignment), calibration.prices.clone());
        Self {
            mine,
            calibration,
            boundaries,
            cooling,
            random,
            assignment,
            frontier,
            ledger,
            prices,
            marginal: Vec::new(),
            heat: 0.0,
        }
    }

    /// Sets the charges on hard rows.
    fn tighten(&mut self, charge: Rows) {
        let Calibration { goal, rows, periods, tuning, .. } = self.calibration;
        let height = if charge == Rows::Final { tuning.last_wall } else { self.cooling.wall };
        for ((account, row), scale) in self.ledger.accounts.iter_mut().zip(&goal.rows).zip(rows) {
            let (Some(first), None) = (row.periods().min(), row.penalty) else { continue };
            let PeriodScale { stake, worth } = periods[usize::from(first.max(self.boundaries.start))];
            let is_left = self.cooling.leave_flexible && scale.is_flexible;
            let hardness = if is_left { charge.hardness().min(tuning.flexible_hardness) } else { charge.hardness() };
            let ramp = |from: f64| from * (height * worth.max(stake) / from).powf(hardness * hardness);
            account.stiffen(ramp(self.cooling.stiffness * stake) / (scale.block * scale.block));
            let is_walled = charge != Rows::Elastic && !is_left;
            account.wall = if is_walled { ramp(tuning.first_wall * stake) / scale.block } else { 0.0 };
        }
    }

    /// Tries about `moves` moves at one temperature.
    fn run_stage(&mut self, heat: f64, charge: Rows, moves: u64, halt: &Halt) {
        let Calibration { goal, rows, periods, tuning, .. } = self.calibration;
        self.heat = heat;
        self.ledger.rebase(&self.assignment.plan(self.mine).flows(self.mine));
        self.tighten(charge);
        let accounts = &self.ledger.accounts;
        self.prices =
            self.ledger.prices(|row| goal.rows[row].penalty.map_or(accounts[row].multiplier, |_| rows[row].dual));
        self.list_marginal(charge == Rows::Final);

        let swaps = if charge == Rows::Elastic { tuning.elastic_swaps } else { tuning.hard_swaps };
        let rate = if charge == Rows::Elastic { tuning.price_rate } else { 0.0 };
        let stake = |t: u16| periods[usize::from(t)].stake;
        let top = self.boundaries.clone().map(stake).fold(0.0, f64::max);
        let (mut tried, mut checked) = (0, 0);
        while tried < moves {
            for t in self.boundaries.clone() {
                let count = self.frontier.free(t, Way::Later).len() + self.frontier.free(t + 1, Way::Earlier).len();
                let count = (count as f64 * (stake(t) / top).sqrt()).ceil() as u64;
                for _ in 0..count {
                    self.try_crossing(t, swaps);
                }
                tried += count;
            }
            for _ in 0..self.marginal.len() {
                self.try_rerouting(swaps);
            }
            tried += self.marginal.len() as u64 + 1;
            for account in &mut self.ledger.accounts {
                account.follow(rate);
            }
            if tried > checked + MOVES_PER_LOOK {
                if halt.is_due() {
                    return;
                }
                checked = tried;
            }
        }
    }

    fn list_marginal(&mut self, is_repair: bool) {
        let mine = self.mine;
        self.marginal.clear();
        if mine.destinations == 1 {
            return;
        }
        let mut regrets = vec![Vec::new(); mine.periods.into()];
        let open = self.boundaries.start..mine.periods.min(self.boundaries.end + 1);
        for (block, slot) in (0..).zip(&self.assignment.0).filter(|(_, slot)| open.contains(&slot.period)) {
            let value = |destination: u16| mine.value(block, destination, slot.period, &self.prices);
            let other = mine.choices(block).filter(|&d| d != slot.destination).map(value).reduce(f64::max);
            regrets[usize::from(slot.period)].extend(other.map(|other| (value(slot.destination) - other, block)));
        }
        for (t, mut regrets) in (0..).zip(regrets) {
            let crossing = self.frontier.free(t, Way::Later).len() + self.frontier.free(t, Way::Earlier).len();
            let misplaced = regrets.iter().filter(|(regret, _)| *regret < 0.0).count();
            let keep = misplaced
                + if is_repair {
                    crossing + LEAST_MARGINAL_AT_LAST
                } else {
                    crossing / CROSSINGS_PER_REROUTING + LEAST_MARGINAL
                };
            if keep < regrets.len() {
                regrets.select_nth_unstable_by(keep, |a, b| a.0.total_cmp(&b.0).then(a.1.cmp(&b.1)));
                regrets.truncate(keep);
            }
            self.marginal.extend(regrets.into_iter().map(|(_, block)| block));
        }
    }

    #[inline]
    fn pick(random: &mut Random, count: usize) -> usize {
        ((u64::from(random.random::<u32>()) * count as u64) >> 32) as usize
    }

    /// Puts on trial that `block` moves to `period`, and returns its slot there.
    #[inline]
    fn post_shift(&mut self, block: Node, period: u16) -> Slot {
        let mine = self.mine;
        let is_choice = mine.destinations > 1 && period < mine.periods;
        let slot = Slot { period, destination: if is_choice { mine.best(block, period, &self.prices).0 } else { 0 } };
        self.ledger.effort += if is_choice { effort::VALUATION * mine.destinations as u64 } else { 0 };
        self.post(block, slot);
        slot
    }

    #[inline]
    fn post(&mut self, block: Node, slot: Slot) {
        self.ledger.post(block, self.assignment.0[block as usize], -1.0);
        self.ledger.post(block, slot, 1.0);
    }

    #[inline]
    fn is_acceptable(&mut self, boundary: u16) -> bool {
        let (gain, temperature) =
            (self.ledger.gain(), self.heat * self.calibration.periods[usize::from(boundary)].stake);
        gain >= 0.0
            || gain > -HOPELESS * temperature && gain > temperature * f64::from(self.random.random::<f32>().ln())
    }

    #[inline]
    fn try_crossing(&mut self, t: u16, swaps: f64) {
        let (leaving, entering) = (self.frontier.free(t, Way::Later), self.frontier.free(t + 1, Way::Earlier));
        if leaving.is_empty() || entering.is_empty() || self.random.random::<f64>() >= swaps {
            let at = Self::pick(self.random, leaving.len() + entering.len());
            let (block, way, period) = match leaving.get(at) {
                Some(&block) => (block, Way::Later, t + 1),
                None => (entering[at - leaving.len()], Way::Earlier, t),
            };
            let slot = self.post_shift(block, period);
            let accept = self.is_acceptable(t);
            self.ledger.settle(accept);
            if accept {
                self.frontier.shift(block, way);
                self.assignment.0[block as usize] = slot;
            }
            return;
        }
        let leaver = leaving[Self::pick(self.random, leaving.len())];
        let entrant = entering[Self::pick(self.random, entering.len())];
        let slots = [self.post_shift(leaver, t + 1), self.post_shift(entrant, t)];
        let predecessors = self.mine.graph.predecessors();
        let accept = self.is_acceptable(t) && predecessors.find(entrant, 0, |block| block == leaver).is_none();
        self.ledger.settle(accept);
        if accept {
            self.frontier.shift(leaver, Way::Later);
            self.frontier.shift(entrant, Way::Earlier);
            (self.assignment.0[leaver as usize], self.assignment.0[entrant as usize]) = (slots[0], slots[1]);
        }
    }

    /// Sends a marginal block elsewhere, and in a swap also one that stands near it in the list, so likely in its period.
    fn try_rerouting(&mut self, swaps: f64) {
        let mine = self.mine;
        let first = Self::pick(self.random, self.marginal.len());
        let second =
            Some(first + 1 + Self::pick(self.random, SWAP_DISTANCE)).filter(|_| self.random.random::<f64>() < swaps);
        let mut changes = [None; 2];
        for (change, at) in changes.iter_mut().zip([Some(first), second]) {
            let Some(&block) = at.and_then(|at| self.marginal.get(at)) else { continue };
            let old = self.assignment.0[block as usize];
            let others = || mine.choices(block).filter(|&destination| destination != old.destination);
            let other = others().nth(Self::pick(self.random, others().count())).filter(|_| old.period < mine.periods);
            *change = other.map(|destination| (block, Slot { destination, ..old }));
        }
        let Some((_, Slot { period, .. })) = changes[0] else { return };
        for (block, slot) in changes.into_iter().flatten() {
            self.post(block, slot);
        }
        let accept = self.is_acceptable(period);
        self.ledger.settle(accept);
        if accept {
            for (block, slot) in changes.into_iter().flatten() {
                self.assignment.0[block as usize] = slot;
            }
        }
    }
}
