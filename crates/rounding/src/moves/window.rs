//! One large move: a few neighbouring periods are scheduled again while the others stand still.

use std::ops::RangeInclusive;

use orebound_bz::{Halt, Plan, Share, Submine};
use orebound_closure::{Node, Stopped};
use rand::{Rng, SeedableRng};

use crate::bookkeeping::assignment::Assignment;
use crate::bookkeeping::calibration::{Calibration, Score};
use crate::effort::{self, Ticks};
use crate::moves::anneal::{Balance, Cooling, anneal};
use crate::moves::destinations;
use crate::moves::recut::{Cutter, Diving, load};
use crate::tuning::Random;

/// What attempts start from.
pub(crate) struct WindowContext<'a> {
    pub mine: &'a Submine,
    pub calibration: &'a Calibration,
    pub plan: &'a Plan,
    /// The plan in whole blocks.
    pub balance: &'a Balance,
    /// The highest price that each row has had.
    pub peaks: &'a [f64],
}

/// How to cut a window's boundaries afresh.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Recut {
    pub diving: Diving,
    /// What the dives charge for a row that the relaxation leaves free, as a share of its highest price so far.
    pub wariness: f64,
}

/// What to try on a window.
#[derive(Debug, Clone)]
pub(crate) struct Attempt {
    /// The window. One past the final period stands for the blocks left in the ground.
    pub periods: RangeInclusive<u16>,
    /// Of the blocks left in the ground, only those numbered below this take part.
    pub reach: usize,
    /// Without one, annealing starts from the boundaries as they are.
    pub recut: Option<Recut>,
    pub cooling: Cooling,
    /// A result that falls short by less than this has its blocks divided, as those of the plan to beat have been.
    pub near: f64,
    /// Whether blocks may be divided among destinations.
    pub split: bool,
    pub seed: u64,
}

/// A new plan for the periods of a window.
pub(crate) struct Proposal {
    pub periods: RangeInclusive<u16>,
    pub shares: Vec<Share>,
    /// The rows of the window, each with the price that it settled at.
    pub multipliers: Vec<(usize, f64)>,
    /// How much better they are than the window's old shares.
    pub gain: Score,
    pub effort: Ticks,
}

impl Proposal {
    pub fn applied_to(&self, plan: &Plan) -> Plan {
        let kept = plan.0.iter().filter(|share| !self.periods.contains(&share.period));
        Plan(kept.chain(&self.shares).copied().collect())
    }
}

/// The blocks of a window as a mine of their own, with the rest of the plan as its base.
struct Window {
    mine: Submine,
    calibration: Calibration,
    start: Balance,
    /// That of the plan to beat.
    score: Score,
}

impl Window {
    fn new(context: &WindowContext, periods: &RangeInclusive<u16>, reach: usize) -> Self {
        let mut blocks = Vec::new();
        let mut slots = Vec::new();
        for (block, &slot) in (0..).zip(&context.balance.assignment.0) {
            if periods.contains(&slot.period) && (slot.period < context.mine.periods || (block as usize) < reach) {
                blocks.push(block);
                slots.push(slot);
            }
        }
        let (mut inside, outside): (Vec<Share>, _) =
            context.plan.0.iter().partition(|share| periods.contains(&share.period));
        for share in &mut inside {
            share.block = blocks.partition_point(|&block| block < share.block) as Node;
        }
        let mine = context.mine.restrict(blocks, Plan(outside).flows(context.mine));
        let calibration = context.calibration.within(periods);
        let multipliers = calibration.rows.iter().map(|scale| context.balance.multipliers[scale.row]).collect();
        let score = calibration.score(&Plan(inside).flows(&mine));
        Self { mine, calibration, start: Balance { assignment: Assignment(slots), multipliers }, score }
    }

    fn gain(&self, plan: &Plan) -> Score {
        self.calibration.score(&plan.flows(&self.mine)).over(self.score)
    }
}

impl Attempt {
    pub fn run(&self, context: &WindowContext, halt: &Halt) -> Proposal {
        let window = Window::new(context, &self.periods, self.reach);
        let Window { mine, calibration, .. } = &window;
        let mut random = Random::seed_from_u64(self.seed);
        let mut spent = effort::PASS * calibration.size as u64 + effort::COPY * mine.blocks() as u64;

        let mut start = window.start.clone();
        if let Some(recut) = self.recut {
            let wary = calibration.wary(|row| recut.wariness * context.peaks[row]);
            let mut cutter = Cutter::new(mine, &wary, halt);
            if let Ok(assignment) = self.cut_all(&window, &wary, &mut cutter, recut.diving, &mut random) {
                start = Balance { assignment, multipliers: wary.rows.iter().map(|scale| scale.dual).collect() };
            }
            spent += cutter.effort;
        }
        let boundaries = *self.periods.start()..*self.periods.end();
        let (result, annealing) = anneal(mine, calibration, start, boundaries, self.cooling, &mut random, halt);
        spent += annealing;

        let mut plan = result.assignment.plan(mine);
        let mut gain = window.gain(&plan);
        if self.split && (gain.value > -self.near || !window.score.is_feasible()) {
            if let Some(divided) = destinations::split(mine, &calibration.goal, &result.assignment, halt)
                && window.gain(&divided) > gain
            {
                gain = window.gain(&divided);
                plan = divided;
            }
            spent += effort::DIVISION * mine.blocks() as u64 + effort::DIVISION_MASTER * self.periods.len() as u64;
        }
        Proposal {
            periods: self.periods.clone(),
            shares: plan.0.iter().map(|share| Share { block: mine.origins[share.block as usize], ..*share }).collect(),
            multipliers: calibration.rows.iter().map(|scale| scale.row).zip(result.multipliers).collect(),
            gain,
            effort: spent,
        }
    }

    /// Cuts each boundary afresh, from the first or from the last, keeping the load on either side.
    fn cut_all(
        &self,
        window: &Window,
        calibration: &Calibration,
        cutter: &mut Cutter,
        diving: Diving,
        random: &mut Random,
    ) -> Result<Assignment, Stopped> {
        let mine = &window.mine;
        let (first, last) = (*self.periods.start(), *self.periods.end());
        let is_forward = random.random::<bool>();
        let mut periods = vec![if is_forward { first } else { last }; mine.blocks()];
        for step in 0..last - first {
            let t = if is_forward { first + step } else { last - 1 - step };
            let uncut = if is_forward { t } else { t + 1 };
            let mut room = 0.0;
            let mut ring = Vec::new();
            for (block, (period, old)) in (0..).zip(periods.iter_mut().zip(&window.start.assignment.0)) {
                if old.period <= t && *period >= t {
                    room += load(mine, calibration, block, t);
                } else if old.period > t && *period < t {
                    room -= load(mine, calibration, block, t);
                }
                if *period == uncut {
                    ring.push(block);
                    *period = t + 1;
                }
            }
            for block in cutter.cut(ring, t, room, diving, random)? {
                periods[block as usize] = t;
            }
        }
        Ok(Assignment::at_best(mine, &periods, &calibration.prices))
    }
}
