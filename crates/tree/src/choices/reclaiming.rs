//! The fraction of each mixed pile that is reclaimed in each period.
//!
//! With those fixed a pile is linear. To improve them, the relaxation is also given a lever on each: the change to its
//! flows that a small step would make. It then chooses the steps together with the mining and the cut-offs. That is
//! successive linear programming, with a step that shrinks wherever it turns back.

use orebound_bz::{self as bz, Control, Halt, Plan, Submine, Work};
use orebound_closure::{PeriodSolver, Ranges};
use orebound_model::{Form, Mixing, Problem, Schedule, Table};

use super::bounded::{as_reclaims, without_late_air};
use super::fold::{Fold, Fractions};
use super::openings::fill_in_order;

/// The relative gap of each relaxation. A step gains more than this until the fractions are nearly settled.
const TOLERANCE: f64 = 2e-5;
/// The factors on a step that goes on in the same direction, and on one that turns back or stops short.
const GROWTH: f64 = 1.3;
const SHRINKING: f64 = 0.5;
/// No step is longer, for the flows are far from linear beyond it.
const LONGEST_STEP: f64 = 0.3;
/// The last steps all shrink, so that the error of the final one is small.
const SETTLING_STEPS: usize = 3;
/// The shares of the fractions that are tried in turn if they just overfill a plant.
const BACKING_OFF: [f64; 5] = [1.0, 1.0 - 1e-6, 1.0 - 1e-3, 0.9, 0.0];
/// A fraction or a share of a pile below this is rounding.
const TRACE: f64 = 1e-7;

/// How far to go.
#[derive(Clone, Copy)]
pub(super) struct Stride<'a> {
    pub steps: usize,
    pub first_step: f64,
    /// When to take no more steps.
    pub halt: &'a Halt,
}

/// Mixed piles under one strategy.
pub(super) struct Reclaiming<'a> {
    pub fold: Fold<'a>,
    fractions: Fractions,
}

/// One fraction, as it is being tuned.
struct Lever {
    pile: usize,
    period: usize,
    /// The most that it may move in one step.
    step: f64,
    /// Its latest move.
    moved: f64,
}

/// The relaxations of one fold's blocks, each of which starts from the one before.
pub(super) struct Relaxer<'a> {
    mine: &'a Submine,
    within: Ranges,
    halt: &'a Halt,
    solver: PeriodSolver,
    /// What they have cost.
    pub work: Work,
}

impl<'a> Relaxer<'a> {
    pub fn new(mine: &'a Submine, within: Ranges, halt: &'a Halt) -> Self {
        Self { mine, within, halt, solver: PeriodSolver::default(), work: Work::default() }
    }

    /// The relaxation of `problem`, from an `earlier` one if there is any.
    pub fn relax(&mut self, problem: &Problem, earlier: Option<&bz::Relaxation>) -> bz::Relaxation {
        let (within, control) = (self.within.clone(), Control::quiet(TOLERANCE, self.halt));
        let found = match earlier.and_then(|earlier| earlier.warm.as_ref()) {
            Some(warm) => bz::relax_from(self.mine, &problem.goal, within, warm, &mut self.solver, control),
            None => bz::relax_within(self.mine, &problem.goal, within, control),
        };
        self.work.pricings += found.work.pricings;
        self.work.variables += found.work.variables;
        found
    }
}

impl<'a> Reclaiming<'a> {
    /// Piles that are never reclaimed.
    pub fn new(fold: Fold<'a>) -> Self {
        Self { fractions: vec![vec![0.0; fold.periods()]; fold.stated.choices.piles.len()], fold }
    }

    pub fn has_piles(&self) -> bool {
        !self.fold.piles.is_empty()
    }

    /// Takes the fractions of a `schedule`.
    pub fn copy(&mut self, schedule: &Schedule) {
        let balances = Mixing::of(self.fold.stated, schedule).balances;
        for &pile in &self.fold.piles {
            self.fractions[pile].copy_from_slice(&balances[pile].fractions[..self.fold.periods()]);
        }
    }

    /// Reads fractions off an unmixed `plan`. The piles of each of the `kinds` share its blocks by the period of their
    /// return, which is the order of their worth.
    pub fn imitate(&mut self, plan: &Schedule, kinds: &[Vec<usize>]) {
        let Some(unmixed) = plan.unmixed() else { return };
        let problem = self.fold.stated;
        // By destination and period.
        let mut tonnes = vec![vec![0.0; problem.periods().into()]; problem.destinations.len()];
        if let Some(pile) = problem.choices.piles.first() {
            for share in plan.extractions().iter().chain(&unmixed.returns) {
                tonnes[share.destination.index()][share.period.index()] +=
                    share.fraction * pile.tonnes[share.block.index()];
            }
        }
        for kind in kinds.iter().filter(|kind| self.fold.piles.contains(&kind[0])) {
            let members = || kind.iter().map(|&member| &problem.choices.piles[member]);
            let periods = || 0..usize::from(problem.periods());
            let returned: Vec<f64> = periods().map(|t| members().map(|pile| tonnes[pile.exit][t]).sum()).collect();
            let added: Vec<f64> =
                periods().map(|t| members().map(|pile| tonnes[pile.entry][t] - tonnes[pile.rest][t]).sum()).collect();
            for (&member, mut taken) in kind.iter().zip(parts(&returned, kind.len(), problem)) {
                let pile = &problem.choices.piles[member];
                let share = taken.iter().sum::<f64>() / returned.iter().sum::<f64>().max(f64::MIN_POSITIVE);
                for reclaim in unmixed.of_stock.iter().filter(|reclaim| reclaim.stockpile.index() == pile.entry) {
                    taken[reclaim.period.index()] += reclaim.tonnes;
                }
                let mut held = pile.opening_tonnes;
                let mut most = held;
                for (t, fraction) in self.fractions[member].iter_mut().enumerate() {
                    // An empty pile is set to pass on whatever it is given.
                    *fraction = if held > TRACE * most { (taken[t] / held).min(1.0) } else { 1.0 };
                    held = (held - taken[t]).max(0.0) + share * added[t];
                    most = most.max(held);
                }
            }
        }
    }

    /// The folded problem at the present fractions.
    pub fn problem(&self) -> Problem {
        self.fold.problem(&self.fractions)
    }

    /// A `plan` for the blocks of `mine` in that problem, as a schedule of the stated one.
    pub fn unfolded(&self, plan: &Plan, mine: &Submine) -> Schedule {
        let problem = self.fold.stated;
        let schedule = fill_in_order(problem, without_late_air(problem, plan.to_schedule(mine, problem)));
        let mut reclaimed = vec![Vec::new(); self.fractions.len()];
        for &at in &self.fold.piles {
            let pile = &problem.choices.piles[at];
            let mut added = vec![0.0; self.fold.periods()];
            for share in schedule.extractions().iter().filter(|share| share.destination.index() == pile.entry) {
                added[share.period.index()] += share.fraction * pile.tonnes[share.block.index()];
            }
            let mut held = pile.opening_tonnes;
            for (fraction, added) in self.fractions[at].iter().zip(added) {
                reclaimed[at].push(held * fraction);
                held = held * (1.0 - fraction) + added;
            }
        }
        self.fold.strategy.applied_to(self.fold.stated, schedule.with_reclaims(as_reclaims(problem, &reclaimed)))
    }

    /// Improves the fractions, and returns the relaxation at those that it ends with.
    pub fn tune(&mut self, relaxer: &mut Relaxer, stride: Stride) -> bz::Relaxation {
        let first = relaxer.relax(&self.problem(), None);
        if !self.has_piles() || first.warm.is_none() || stride.halt.is_due() {
            return first;
        }
        let before = self.fractions.clone();
        let lever = |pile: usize, period: usize| Lever { pile, period, step: stride.first_step, moved: 0.0 };
        let periods = self.fold.periods();
        let mut levers: Vec<Lever> =
            self.fold.piles.iter().flat_map(|&pile| (0..periods).map(move |t| lever(pile, t))).collect();
        let mut found = first.clone();
        for left in (0..stride.steps).rev().take_while(|_| !stride.halt.is_due()) {
            let flows = found.plan.flows(relaxer.mine);
            let mut problem = self.problem();
            problem.goal.side_variables = levers.iter().map(|lever| self.options(lever, &flows)).collect();
            let next = relaxer.relax(&problem, Some(&found));
            if next.side_variables.is_empty() || relaxer.halt.is_due() {
                break;
            }
            found = next;
            let has_effect = problem.goal.side_variables.iter().map(|options| !options.is_empty());
            for ((lever, shares), _) in
                levers.iter_mut().zip(&found.side_variables).zip(has_effect).filter(|(_, has)| *has)
            {
                self.pull(lever, shares, left <= SETTLING_STEPS);
            }
            tracing::debug!(found.value, found.rounds, "reclaiming");
        }

        let tuned = self.fractions.clone();
        for share in BACKING_OFF {
            self.fractions = tuned.iter().map(|all| all.iter().map(|fraction| share * fraction).collect()).collect();
            let last = relaxer.relax(&self.problem(), Some(&found));
            tracing::debug!(before = first.value, last.value, share, "reclaiming is tuned");
            if last.value > first.value {
                return last;
            }
            if last.value.is_some() || relaxer.halt.is_due() {
                break;
            }
        }
        self.fractions = before;
        first
    }

    /// How far the fraction of `lever` may rise in one step, and how far it may fall.
    fn reach(&self, lever: &Lever) -> [f64; 2] {
        let fraction = self.fractions[lever.pile][lever.period];
        [lever.step.min(1.0 - fraction), -lever.step.min(fraction)]
    }

    /// How the flows would change if `lever` moved as far as it may each way, while the piles were given the same `flows`.
    ///
    /// A lever that changes nothing has no options.
    fn options(&self, lever: &Lever, flows: &Table) -> Vec<Form> {
        let given_back = |fraction: f64| {
            let mut fractions = self.fractions[lever.pile].clone();
            fractions[lever.period] = fraction;
            self.fold.given_back(lever.pile, &fractions, flows)
        };
        // The flows are linear in each single fraction.
        let mut slope = given_back(1.0);
        slope.add(-1.0, &given_back(0.0));
        let slope = slope.compacted();
        if slope.0.is_empty() {
            return Vec::new();
        }
        let option = |reach: f64| {
            let mut change = Form::default();
            change.add(reach, &slope);
            change.compacted()
        };
        self.reach(lever).map(option).into()
    }

    /// Moves the fraction of `lever` by these `shares` of its options, and sets its next step.
    fn pull(&mut self, lever: &mut Lever, shares: &[f64], is_settling: bool) {
        let moved: f64 = shares.iter().zip(self.reach(lever)).map(|(share, reach)| share * reach).sum();
        let fraction = &mut self.fractions[lever.pile][lever.period];
        *fraction += moved;
        if !(TRACE..=1.0 - TRACE).contains(fraction) {
            *fraction = fraction.round().clamp(0.0, 1.0);
        }
        if is_settling || moved * lever.moved < 0.0 {
            lever.step *= SHRINKING;
        } else if moved.abs() > SHRINKING * lever.step {
            lever.step = (GROWTH * lever.step).min(LONGEST_STEP);
        }
        lever.moved = moved;
    }
}

/// Divides the tonnes `returned` in each period among `count` piles in turn, so that each has as many, discounted.
fn parts(returned: &[f64], count: usize, problem: &Problem) -> Vec<Vec<f64>> {
    let weights: Vec<f64> = (0..).zip(returned).map(|(t, tonnes)| tonnes * problem.discount(t)).collect();
    let each = weights.iter().sum::<f64>() / count as f64;
    let part = |pile: usize| {
        let (from, to) = (pile as f64 * each, (pile + 1) as f64 * each);
        let mut reached = 0.0;
        let own = |(&weight, &tonnes): (&f64, &f64)| {
            let overlap = f64::min(reached + weight, to) - f64::max(reached, from);
            reached += weight;
            if overlap > 0.0 { tonnes * overlap / weight } else { 0.0 }
        };
        weights.iter().zip(returned).map(own).collect()
    };
    (0..count).map(part).collect()
}
