//! One node: the relaxation over the schedules that give certain answers.

use std::borrow::Cow;
use std::sync::{Arc, Mutex, PoisonError};
use std::time::Duration;

use orebound_bz::{Control, Ending, Halt, Plan, Relaxation, Submine, WarmStart, relax_from, relax_within};
use orebound_closure::{Node, PeriodSolver, Ranges};
use orebound_model::switch::{keep_off_in, turn_on_by};
use orebound_model::{Goal, Row, RowRole, Sense};
use orebound_rounding::{Options, Pool, Ticks, Tuning, effort};
use rand::SeedableRng;

use crate::Random;
use crate::branching::branch::{self, Question};
use crate::branching::cones::Cones;
use crate::branching::early::{Fixing, Resources};

/// A factor on the score of a branch for each later period, under which the earliest always wins.
const IN_TURN: f64 = 1e-6;

/// The schedules of a node.
#[derive(Clone)]
pub(crate) struct Region<'a> {
    /// A copy once destinations are forbidden.
    mine: Cow<'a, Submine>,
    /// A copy once switches are held.
    goal: Cow<'a, Goal>,
    pub ranges: Ranges,
    /// How many times destinations were forbidden. Along one path of the tree, that tells the mines apart.
    pub forbiddings: usize,
}

impl Region<'_> {
    /// Keeps the schedules that give this answer.
    pub fn answer(&mut self, question: Question, is_yes: bool) {
        match question {
            Question::Timing { block, period } if is_yes => self.ranges.take_by(&self.mine.graph, block, period),
            Question::Timing { block, period } => self.ranges.take_after(&self.mine.graph, block, period),
            Question::Routing { block, destination } => {
                self.forbiddings += 1;
                for other in 0..self.mine.destinations as u16 {
                    if (other == destination) != is_yes {
                        self.mine.to_mut().forbid(block, other);
                    }
                }
            }
            Question::Switch { switch, period } if is_yes => {
                turn_on_by(&mut self.goal.to_mut().switches, switch, period)
            }
            Question::Switch { switch, period } => keep_off_in(&mut self.goal.to_mut().switches, switch, period),
        }
    }

    /// Has the blocks of each of the `pits` wait until its switch may be on. The rows say so too, but only at a price that takes
    /// many rounds to find.
    fn wait_for_starts(&mut self, pits: &[(usize, Vec<Node>)]) {
        for (switch, blocks) in pits {
            let Some(closed) = self.goal.switches[*switch].open.start().checked_sub(1) else { continue };
            for &block in blocks {
                // A branch may have asked for the block sooner. The region is then empty, which the rows will prove.
                if self.ranges.last[block as usize] > closed {
                    self.ranges.take_after(&self.mine.graph, block, closed);
                }
            }
        }
    }

    /// Keeps the schedules that turn each switch on in its own of these `periods`.
    pub fn set_switches(&mut self, periods: &[u16]) {
        for (switch, &period) in self.goal.to_mut().switches.iter_mut().zip(periods) {
            switch.open = period..=period;
        }
    }

    /// Forbids each of these destinations to its block. A block that would have none left stays in the ground.
    fn forbid_all(&mut self, routes: &[(Node, u16)]) {
        for &(block, destination) in routes {
            self.forbiddings += 1;
            if self.mine.choices(block).count() > 1 {
                self.mine.to_mut().forbid(block, destination);
            } else {
                self.ranges.take_after(&self.mine.graph, block, self.mine.periods - 1);
            }
        }
    }

    pub fn fix(&mut self, fixings: &[Fixing]) {
        for &(block, period) in fixings {
            self.ranges.take_after(&self.mine.graph, block, period);
        }
    }
}

/// Where a node's relaxation ended, and the [forbiddings](Region::forbiddings) of its region.
#[derive(Clone, Default)]
pub(crate) struct Warm {
    pub warm: Option<Arc<WarmStart>>,
    pub forbiddings: usize,
}

/// What the tree is making whole.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Target {
    /// The switches alone. Blocks are neither branched on nor fixed, so the bound is still that of fractional blocks.
    Switches,
    Schedules,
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
    pub target: Target,
}

/// What solving a node showed.
pub(crate) struct Solved {
    pub fixings: Vec<Fixing>,
    pub relaxation: Relaxation,
    /// What splits it, if it is worth splitting and its plan is not yet a schedule.
    pub question: Option<Question>,
    pub effort: Ticks,
    /// Those of its region.
    pub forbiddings: usize,
}

impl Solved {
    pub fn warm(&self) -> Warm {
        Warm { warm: self.relaxation.warm.clone(), forbiddings: self.forbiddings }
    }

    /// Whether it is to be split on a switch.
    pub fn is_on_switch(&self) -> bool {
        matches!(self.question, Some(Question::Switch { .. }))
    }

    /// Whether its plan is a schedule that might be the best.
    pub fn is_schedule(&self) -> bool {
        self.question.is_none() && self.relaxation.value.is_some() && is_open(&self.relaxation)
    }
}

/// Each switch that opens a pit, with the blocks that count in its rows wherever they go.
fn pits(mine: &Submine, goal: &Goal) -> Vec<(usize, Vec<Node>)> {
    let mut pits = Vec::new();
    for (at, switch) in goal.switches.iter().enumerate() {
        let is_closed_without =
            |row: &&Row| row.role() == RowRole::Opening && row.sense == Sense::AtMost && row.limit <= 0.0;
        let opened = switch.shifts.iter().filter(|shift| shift.amount > 0.0).map(|shift| &goal.rows[shift.row]);
        let Some(term) = opened.filter(is_closed_without).find_map(|row| row.form.0.last()) else { continue };
        let counts = |block: Node, destination: u16| {
            let mut counts = false;
            mine.for_each_amount(block, destination, term.period, |quantity, amount| {
                counts |= quantity == term.quantity && amount > 0.0
            });
            counts
        };
        let is_own = |&block: &Node| mine.choices(block).all(|destination| counts(block, destination));
        pits.push((at, mine.graph.order().iter().copied().filter(is_own).collect()));
    }
    pits
}

fn is_open(relaxation: &Relaxation) -> bool {
    matches!(relaxation.ending, Ending::Converged | Ending::Stalled)
}

/// Solves nodes, on any thread.
pub(crate) struct Solver<'a> {
    pub pool: &'a Pool,
    pub goal: &'a Goal,
    split: bool,
    pub tuning: &'a Tuning,
    pub halt: &'a Halt,
    /// The longest that a node is worked on at a time. It then stays open, and later goes on from where it was.
    pub longest_turn: Option<Duration>,
    is_certified: bool,
    resources: Option<Resources>,
    /// The destinations that blocks cannot go to whole, if they may not be divided.
    overfilling: Vec<(Node, u16)>,
    may_be_apex: Vec<bool>,
    /// The switch of each pit that has one, and its blocks.
    pits: Vec<(usize, Vec<Node>)>,
    /// The flows of earlier nodes, which no thread is using.
    flows: Mutex<Vec<PeriodSolver>>,
}

impl<'a> Solver<'a> {
    /// A certificate of a MineLib model names no air, so with one only the problem's first `certified` nodes are branched
    /// on and fixed.
    pub fn new(pool: &'a Pool, goal: &'a Goal, options: Options<'a>, certified: Option<usize>) -> Self {
        let Options { split, tuning, halt, .. } = options;
        let is_named =
            pool.mine.origins.iter().map(|&origin| certified.is_none_or(|blocks| (origin as usize) < blocks));
        let may_be_apex = is_named.collect();
        Self {
            pool,
            goal,
            split,
            tuning,
            halt,
            longest_turn: None,
            is_certified: certified.is_some(),
            resources: None,
            overfilling: Vec::new(),
            may_be_apex,
            // A certificate has no step for this.
            pits: if certified.is_none() { pits(&pool.mine, goal) } else { Vec::new() },
            flows: Mutex::default(),
        }
    }

    /// All schedules.
    pub fn everything(&self) -> Region<'a> {
        let (mine, goal) = (Cow::Borrowed(&self.pool.mine), Cow::Borrowed(self.goal));
        let mut region = Region { ranges: mine.open_periods(), mine, goal, forbiddings: 0 };
        region.forbid_all(&self.overfilling);
        region
    }

    /// Works out what whole blocks use. Before that, no node has an early start.
    pub fn prepare_early_start(&mut self) {
        let Self { pool, goal, tuning, .. } = *self;
        if !tuning.early_start || self.resources.is_some() {
            return;
        }
        let resources = Resources::new(&pool.mine, goal, tuning.tests_single_periods);
        // Each node then copies the mine, and only in a tiny one does a block rival a capacity.
        if !self.split && !self.is_certified && pool.mine.blocks() < tuning.tiny_blocks {
            self.overfilling = resources.overfilling(&pool.mine, goal);
        }
        self.resources = Some(resources);
    }

    /// A question that still splits `region`, whose `plan` is whole.
    pub fn any_question(&self, region: &Region, plan: &Plan) -> Option<Question> {
        branch::settling(&region.mine, &region.ranges, plan, 0..region.mine.periods, &self.may_be_apex)
    }

    /// Solves `region`, starting from a node that holds it.
    pub fn solve(&self, mut region: Region, start: Warm, precision: Precision, seed: u64) -> Solved {
        let (warm, forbiddings) = (start.warm.as_deref(), start.forbiddings);
        let random = &mut Random::seed_from_u64(seed);
        let mut cones = Cones::new(&self.pool.mine.graph, &self.may_be_apex);
        let mut fixings = Vec::new();
        region.wait_for_starts(&self.pits);
        if let Some((warm, resources)) = warm.zip(self.resources.as_ref()) {
            fixings = resources.fix(&region.mine, &region.goal, &mut region.ranges, warm.ranges(), &mut cones, random);
        }
        // A warm start may send blocks to destinations that have since been forbidden.
        let warm = warm.filter(|_| forbiddings == region.forbiddings);
        let halt = self.halt_of_turn();
        let mut effort = 0;
        let mut solve = |warm: Option<&WarmStart>, tolerance: f64| {
            let control = Control { cutoff: precision.cutoff, ..Control::quiet(tolerance, &halt) };
            let relaxation = self.relax(&region, warm, control);
            effort += effort::of_relaxation(relaxation.work, self.pool.core, self.pool.mine.blocks());
            let question = self.question(&region, &relaxation, precision, &mut cones, random);
            (relaxation, question)
        };
        let (mut relaxation, mut question) = solve(warm, precision.usual);
        let is_final = match precision.target {
            Target::Switches => !matches!(question, Some(Question::Switch { .. })),
            Target::Schedules => question.is_none(),
        };
        if is_final && is_open(&relaxation) && precision.finest < precision.usual {
            (relaxation, question) = solve(relaxation.warm.as_deref(), precision.finest);
        }
        Solved { fixings, relaxation, question, effort: effort + cones.effort, forbiddings: region.forbiddings }
    }

    fn halt_of_turn(&self) -> Halt {
        let end_of_turn = self.longest_turn.map(|turn| self.halt.now() + turn);
        Halt { deadline: self.halt.deadline.into_iter().chain(end_of_turn).min(), ..self.halt.clone() }
    }

    fn relax(&self, region: &Region, warm: Option<&WarmStart>, control: Control) -> Relaxation {
        let Region { mine, goal, ranges, .. } = region;
        let Some(warm) = warm else { return relax_within(mine, goal, ranges.clone(), control) };
        let idle = || self.flows.lock().unwrap_or_else(PoisonError::into_inner);
        let mut flows = idle().pop().unwrap_or_default();
        let relaxation = relax_from(mine, goal, ranges.clone(), warm, &mut flows, control);
        idle().push(flows);
        relaxation
    }

    /// A switch comes before the blocks, unless less is at stake in it than the node's own imprecision.
    fn question(
        &self,
        region: &Region,
        found: &Relaxation,
        precision: Precision,
        cones: &mut Cones,
        random: &mut Random,
    ) -> Option<Question> {
        if !is_open(found) {
            return None;
        }
        let switching = branch::switching(&region.goal.switches, &found.switches);
        if let Some((question, stake)) = switching
            && (precision.target == Target::Switches || stake > precision.usual * found.bound.abs())
        {
            return Some(question);
        }
        let (mine, plan) = (&region.mine, &found.plan);
        // Blocks that cannot be divided often cannot meet the limits of a period of a tiny mine at all. So there each period
        // is settled before the next, or that would come to light again under every choice for the later ones.
        let goes_in_turn = !self.split && mine.blocks() <= self.tuning.exact_blocks && mine.destinations > 1;
        let lateness = if goes_in_turn { IN_TURN } else { self.tuning.lateness };
        let timing = branch::timing(mine, &region.ranges, plan, lateness, cones, random);
        if goes_in_turn {
            let whole = if let Some(Question::Timing { period, .. }) = timing { period } else { mine.periods };
            if let Some((t, routing)) = (0..whole).find_map(|t| Some((t, branch::routing(mine, plan, t..t + 1)?))) {
                return branch::settling(mine, &region.ranges, plan, 0..t + 1, &self.may_be_apex).or(Some(routing));
            }
        }
        let routing = || if self.split { None } else { branch::routing(mine, plan, 0..mine.periods) };
        timing.or(switching.map(|(question, _)| question)).or_else(routing)
    }
}
