//! The fraction of each mixed pile that is reclaimed in each period.
//!
//! With those fixed a pile is linear. To improve them, the relaxation is also given a lever on each: the change to its
//! flows that a small step would make. It then chooses the steps together with the mining and the cut-offs. That is
//! successive linear programming, with a step that shrinks wherever it turns back.

use orebound_bz::{self as bz, Control, Halt, Plan, Submine};
use orebound_closure::{PeriodSolver, Ranges};
use orebound_model::memory::Shortage;
use orebound_model::{Destination, Form, Mixing, Period, Problem, Reclaim, Schedule, Table, leaving};

use super::fold::{Fold, Outlet, Returns};
use super::past::Past;
use super::strategy::Strategy;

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
#[derive(Debug, Clone, Copy)]
pub(super) struct Stride {
    pub steps: usize,
    pub first_step: f64,
}

/// Mixed piles under one strategy.
pub(super) struct Reclaiming<'a> {
    pub fold: Fold<'a>,
    /// For each outlet, which is a whole pile, the fraction in each of the problem's periods.
    fractions: Vec<Vec<f64>>,
}

impl<'a> Reclaiming<'a> {
    /// Piles that are never reclaimed.
    pub fn new(past: &'a Past<'a>, strategy: &'a Strategy) -> Result<Self, Shortage> {
        let fold = Fold::new(past, strategy, past.piles().map(|pile| Outlet { pile, only_in: None }).collect())?;
        Ok(Self { fractions: vec![vec![0.0; past.problem.periods().into()]; fold.outlets.len()], fold })
    }

    pub fn has_piles(&self) -> bool {
        !self.fractions.is_empty()
    }

    fn open(&self) -> std::ops::Range<usize> {
        self.fold.past.first.into()..self.fold.strategy.end.into()
    }

    /// Takes the fractions of a `schedule`.
    pub fn copy(&mut self, schedule: &Schedule) {
        let balances = Mixing::of(self.fold.past.problem, schedule).balances;
        let open = self.open();
        for (fractions, outlet) in self.fractions.iter_mut().zip(&self.fold.outlets) {
            fractions[open.clone()].copy_from_slice(&balances[outlet.pile].fractions[open.clone()]);
        }
    }

    /// Reads fractions off an unmixed `plan`. Piles that are alike share its blocks by the period of their return, which
    /// is the order of their worth.
    pub fn imitate(&mut self, plan: &Schedule) {
        let Some(unmixed) = plan.unmixed() else { return };
        let past = self.fold.past;
        let problem = past.problem;
        let periods = usize::from(problem.periods());
        let mut outlet = 0;
        for kind in &past.kinds {
            let pile = &problem.choices.piles[kind[0]];
            let mut returned = vec![0.0; periods];
            for share in unmixed.returns.iter().filter(|share| share.destination.index() == pile.exit) {
                returned[share.period.index()] += share.fraction * pile.tonnes[share.block.index()];
            }
            let mut added = vec![0.0; periods];
            for share in plan.extractions().iter().filter(|share| share.destination.index() == pile.entry) {
                added[share.period.index()] += share.fraction * pile.tonnes[share.block.index()];
            }
            for share in unmixed.returns.iter().filter(|share| share.destination.index() == pile.rest) {
                added[share.period.index()] -= share.fraction * pile.tonnes[share.block.index()];
            }
            for (&member, mut taken) in kind.iter().zip(parts(&returned, kind.len(), problem)) {
                let entry = problem.choices.piles[member].entry;
                let share = taken.iter().sum::<f64>() / returned.iter().sum::<f64>().max(f64::MIN_POSITIVE);
                for reclaim in unmixed.of_stock.iter().filter(|reclaim| reclaim.stockpile.index() == entry) {
                    taken[reclaim.period.index()] += reclaim.tonnes;
                }
                let mut held = past.stocks[member].tonnes;
                let mut most = held;
                for t in self.open() {
                    // An empty pile is set to pass on whatever it is given.
                    self.fractions[outlet][t] = if held > TRACE * most { (taken[t] / held).min(1.0) } else { 1.0 };
                    held = (held - taken[t]).max(0.0) + share * added[t];
                    most = most.max(held);
                }
                outlet += 1;
            }
        }
    }

    /// The folded problem at the present fractions.
    pub fn problem(&self) -> Problem {
        let mut constant = self.fold.strategy.flows(self.fold.past);
        for (outlet, fractions) in self.fractions.iter().enumerate() {
            constant.add(1.0, &self.yield_of_stock(outlet, fractions));
        }
        self.fold.problem(&self.returns(), &constant).0
    }

    /// A schedule of that problem as one of the whole.
    pub fn unfolded(&self, folded: &Schedule) -> Schedule {
        let past = self.fold.past;
        let mut reclaims = past.schedule.reclaims().to_vec();
        let mut added = vec![vec![0.0; past.problem.periods().into()]; self.fractions.len()];
        for (share, outlet) in self.fold.shares(folded) {
            if let Some(outlet) = outlet {
                let pile = &past.problem.choices.piles[self.fold.outlets[outlet].pile];
                added[outlet][share.period.index()] += share.fraction * pile.tonnes[share.block.index()];
            }
        }
        for ((outlet, fractions), added) in self.fold.outlets.iter().zip(&self.fractions).zip(added) {
            let entry = Destination(past.problem.choices.piles[outlet.pile].entry as u16);
            let mut held = past.stocks[outlet.pile].tonnes;
            for t in self.open() {
                reclaims.push(Reclaim::new(entry, Period(t as u16), held * fractions[t]));
                held = held * (1.0 - fractions[t]) + added[t];
            }
        }
        self.fold.unfolded(folded).with_reclaims(reclaims)
    }

    fn returns(&self) -> Vec<Returns> {
        self.fractions.iter().map(|fractions| returns_of(fractions)).collect()
    }

    /// What the stock of the past gives back.
    fn yield_of_stock(&self, outlet: usize, fractions: &[f64]) -> Form {
        let stock = &self.fold.past.stocks[self.fold.outlets[outlet].pile];
        let mut flows = Form::default();
        for (share, change) in leaving(fractions, 0).into_iter().zip(&stock.returns) {
            flows.add(share, change);
        }
        flows
    }

    /// Improves the fractions, with the mining free or as in a folded `schedule`.
    pub fn tune(&mut self, schedule: Option<&Schedule>, stride: Stride, halt: &Halt) -> Result<(), Shortage> {
        let control = Control::quiet(TOLERANCE, halt);
        let problem = self.problem();
        let (mine, within, mut found) = match schedule {
            Some(schedule) => {
                let (mine, within) = fixed(&problem, schedule);
                let found = bz::relax_within(&mine, &problem.goal, within.clone(), control);
                (mine, within, found)
            }
            None => {
                let (mine, found) = bz::relax(&problem, control)?;
                let within = mine.open_periods();
                (mine, within, found)
            }
        };
        let before = (found.value, self.fractions.clone());
        let mut solver = PeriodSolver::default();
        let mut again = |found: &bz::Relaxation, problem: &Problem| {
            Some(bz::relax_from(&mine, &problem.goal, within.clone(), found.warm.as_ref()?, &mut solver, control))
        };
        let levers: Vec<(usize, usize)> =
            (0..self.fractions.len()).flat_map(|outlet| self.open().map(move |t| (outlet, t))).collect();
        let mut steps = vec![stride.first_step; levers.len()];
        let mut moves = vec![0.0; levers.len()];
        for left in (0..stride.steps).rev() {
            let flows = found.plan.flows(&mine);
            let reaches: Vec<[f64; 2]> = levers
                .iter()
                .zip(&steps)
                .map(|(&(outlet, t), step)| {
                    let fraction = self.fractions[outlet][t];
                    [step.min(1.0 - fraction), -step.min(fraction)]
                })
                .collect();
            let mut problem = self.problem();
            problem.goal.side_variables =
                levers.iter().zip(&reaches).map(|(&lever, reach)| self.lever(lever, *reach, &flows)).collect();
            let is_idle: Vec<bool> =
                problem.goal.side_variables.iter().map(|lot| lot.iter().all(|option| option.0.is_empty())).collect();
            let Some(next) = again(&found, &problem).filter(|next| !next.side_variables.is_empty() && !halt.is_due())
            else {
                break;
            };
            found = next;
            for (at, &(outlet, t)) in levers.iter().enumerate().filter(|(at, _)| !is_idle[*at]) {
                let moved: f64 =
                    found.side_variables[at].iter().zip(reaches[at]).map(|(share, reach)| share * reach).sum();
                let fraction = self.fractions[outlet][t] + moved;
                self.fractions[outlet][t] = if fraction < TRACE {
                    0.0
                } else if fraction > 1.0 - TRACE {
                    1.0
                } else {
                    fraction
                };
                let factor = if left <= SETTLING_STEPS || moved * moves[at] < 0.0 {
                    SHRINKING
                } else if moved.abs() > SHRINKING * steps[at] {
                    GROWTH
                } else {
                    1.0
                };
                (steps[at], moves[at]) = ((factor * steps[at]).min(LONGEST_STEP), moved);
            }
            tracing::debug!(found.value, found.rounds, "reclaiming");
        }

        let tuned = self.fractions.clone();
        let mut value = None;
        for share in BACKING_OFF {
            self.fractions = tuned.iter().map(|all| all.iter().map(|fraction| share * fraction).collect()).collect();
            value = again(&found, &self.problem()).and_then(|found| found.value);
            if value.is_some() || halt.is_due() {
                break;
            }
        }
        tracing::debug!(before = before.0, value, ?self.fractions, "reclaiming is tuned");
        if value.is_none() && (halt.is_due() || before.0.is_none()) {
            self.fractions = tuned;
        } else if value <= before.0 {
            self.fractions = before.1;
        }
        Ok(())
    }

    /// How the flows would change if one fraction moved by each of `reach`, while the piles were given the same `flows`.
    fn lever(&self, (outlet, period): (usize, usize), reach: [f64; 2], flows: &Table) -> Vec<Form> {
        let given_back = |fraction: f64| {
            let mut fractions = self.fractions[outlet].clone();
            fractions[period] = fraction;
            let mut returned = self.fold.returned(outlet, &returns_of(&fractions), flows);
            returned.add(1.0, &self.yield_of_stock(outlet, &fractions));
            returned
        };
        // The flows are linear in each single fraction.
        let mut slope = given_back(1.0);
        slope.add(-1.0, &given_back(0.0));
        let slope = slope.compacted();
        let option = |reach: f64| {
            let mut change = Form::default();
            change.add(reach, &slope);
            self.fold.option(&change)
        };
        reach.map(option).into()
    }
}

fn returns_of(fractions: &[f64]) -> Returns {
    (1..=fractions.len()).map(|from| leaving(fractions, from)).collect()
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

/// The blocks of `schedule`, each held to its period.
fn fixed(problem: &Problem, schedule: &Schedule) -> (Submine, Ranges) {
    let blocks = schedule.extractions().chunk_by(|a, b| a.block == b.block).map(|shares| shares[0].block.0);
    let mine = Submine::new(problem, blocks.collect());
    let mut periods = vec![mine.periods; mine.blocks()];
    for share in Plan::from_schedule(schedule, &mine).0 {
        periods[share.block as usize] = share.period;
    }
    (mine, Ranges { first: periods.clone(), last: periods })
}
