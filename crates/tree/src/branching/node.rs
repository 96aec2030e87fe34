//! One node: the relaxation over the schedules that give certain answers.

use std::borrow::Cow;
use std::sync::{Mutex, PoisonError};

use orebound_bz::{Control, Ending, Halt, Relaxation, Submine, WarmStart, relax_from, relax_within};
use orebound_closure::{PeriodSolver, Ranges};
use orebound_model::Goal;
use orebound_rounding::{Options, Pool, Ticks, Tuning, effort};
use rand::SeedableRng;

use crate::Random;
use crate::branching::branch::{self, Question};
use crate::branching::cones::Cones;
use crate::branching::early::{Fixing, Resources};

/// The schedules of a node.
#[derive(Clone)]
pub(crate) struct Region<'a> {
    /// A copy once destinations are forbidden.
    mine: Cow<'a, Submine>,
    ranges: Ranges,
}

impl<'a> Region<'a> {
    pub fn whole(mine: &'a Submine) -> Self {
        Self { mine: Cow::Borrowed(mine), ranges: mine.open_periods() }
    }

    /// Keeps the schedules that give this answer.
    pub fn answer(&mut self, question: Question, is_yes: bool) {
        match question {
            Question::Timing { block, period } if is_yes => self.ranges.take_by(&self.mine.graph, block, period),
            Question::Timing { block, period } => self.ranges.take_after(&self.mine.graph, block, period),
            Question::Routing { block, destination } => {
                for other in 0..self.mine.destinations as u16 {
                    if (other == destination) != is_yes {
                        self.mine.to_mut().forbid(block, other);
                    }
                }
            }
        }
    }

    pub fn fix(&mut self, fixings: &[Fixing]) {
        for &(block, period) in fixings {
            self.ranges.take_after(&self.mine.graph, block, period);
        }
    }
}

/// How closely to solve a node.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Precision {
    /// The relative gap at which to stop.
    pub usual: f64,
    /// The same for a node that cannot be split, whose bound is there to stay.
    pub finest: f64,
    /// The bound at which the node is of no more interest.
    pub cutoff: f64,
}

/// What solving a node showed.
pub(crate) struct Solved {
    pub fixings: Vec<Fixing>,
    pub relaxation: Relaxation,
    /// What splits it, if it is worth splitting and its plan is not yet a schedule.
    pub question: Option<Question>,
    pub effort: Ticks,
}

impl Solved {
    /// Whether its plan is a schedule that might be the best.
    pub fn is_schedule(&self) -> bool {
        self.question.is_none() && self.relaxation.value.is_some() && is_open(&self.relaxation)
    }
}

fn is_open(relaxation: &Relaxation) -> bool {
    matches!(relaxation.ending, Ending::Converged | Ending::Stalled)
}

/// Solves nodes, on any thread.
pub(crate) struct Solver<'a> {
    pub pool: &'a Pool,
    goal: &'a Goal,
    split: bool,
    pub tuning: &'a Tuning,
    pub halt: &'a Halt,
    resources: Resources,
    may_be_apex: Vec<bool>,
    /// The flows of earlier nodes, which no thread is using.
    flows: Mutex<Vec<PeriodSolver>>,
}

impl<'a> Solver<'a> {
    /// A certificate names no air, so with one only the problem's first `certified` nodes are branched on and fixed.
    pub fn new(pool: &'a Pool, goal: &'a Goal, options: Options<'a>, certified: Option<usize>) -> Self {
        let Options { split, tuning, halt, .. } = options;
        let is_named =
            pool.mine.origins.iter().map(|&origin| certified.is_none_or(|blocks| (origin as usize) < blocks));
        let resources = Resources::new(&pool.mine, goal, tuning.tests_single_periods && certified.is_none());
        Self { pool, goal, split, tuning, halt, resources, may_be_apex: is_named.collect(), flows: Mutex::default() }
    }

    /// Solves `region`, starting from a node that holds it.
    pub fn solve(&self, mut region: Region, warm: Option<&WarmStart>, precision: Precision, seed: u64) -> Solved {
        let random = &mut Random::seed_from_u64(seed);
        let mut cones = Cones::new(&self.pool.mine.graph, &self.may_be_apex);
        let mut fixings = Vec::new();
        if let Some(warm) = warm.filter(|_| self.tuning.early_start) {
            fixings = self.resources.fix(&region.mine, &mut region.ranges, warm.ranges(), &mut cones, random);
        }
        // A warm start may send blocks to destinations that have since been forbidden.
        let warm = warm.filter(|_| matches!(region.mine, Cow::Borrowed(_)));
        let mut effort = 0;
        let mut solve = |warm: Option<&WarmStart>, tolerance: f64| {
            let control = Control { cutoff: precision.cutoff, ..Control::quiet(tolerance, self.halt) };
            let relaxation = self.relax(&region, warm, control);
            effort += effort::of_relaxation(relaxation.work, self.pool.core, self.pool.mine.blocks());
            let question = self.question(&region, &relaxation, &mut cones, random);
            (relaxation, question)
        };
        let (mut relaxation, mut question) = solve(warm, precision.usual);
        if question.is_none() && is_open(&relaxation) && precision.finest < precision.usual {
            (relaxation, question) = solve(relaxation.warm.as_deref(), precision.finest);
        }
        Solved { fixings, relaxation, question, effort: effort + cones.effort }
    }

    fn relax(&self, region: &Region, warm: Option<&WarmStart>, control: Control) -> Relaxation {
        let Region { mine, ranges } = region;
        let Some(warm) = warm else { return relax_within(mine, self.goal, ranges.clone(), control) };
        let idle = || self.flows.lock().unwrap_or_else(PoisonError::into_inner);
        let mut flows = idle().pop().unwrap_or_default();
        let relaxation = relax_from(mine, self.goal, ranges.clone(), warm, &mut flows, control);
        idle().push(flows);
        relaxation
    }

    fn question(
        &self,
        region: &Region,
        found: &Relaxation,
        cones: &mut Cones,
        random: &mut Random,
    ) -> Option<Question> {
        if !is_open(found) {
            return None;
        }
        let timing = branch::timing(&region.mine, &region.ranges, &found.plan, self.tuning.lateness, cones, random);
        if timing.is_some() || self.split { timing } else { branch::routing(&region.mine, &found.plan) }
    }
}
