//! The loop.

use std::borrow::Cow;
use std::convert::Infallible;
use std::sync::Arc;

use orebound_closure::{PeriodSolver, Ranges, Stopped, enclose};
use orebound_model::memory::{self, Shortage};
use orebound_model::{Goal, Problem};

use crate::conic::Unsolved;
use crate::duals::{Lagrangian, ROUNDING, RowDual, best_of_switches};
use crate::master::{self, FEASIBLE, Solution};
use crate::partition::Partition;
use crate::plan::{padded, widen};
use crate::pricing::{self, Priced};
use crate::units::{FIRST_STEEPNESS, Units};
use crate::warm::WarmStart;
use crate::{Control, Ending, Relaxation, Round, Submine, Work, conflict, returns, shells};

/// Differences below this many units of money are the master's rounding.
const NOISE: f64 = 1e-9;
/// A sum of up to 50 million positive numbers is off by less than this share.
const SUMMATION_ERROR: f64 = 1e-8;
/// The partition is coarsened once the master has this many variables for each period.
const VARIABLES_PER_PERIOD: usize = 60;
/// The latest pricings that survive coarsening.
const REMEMBERED: usize = 3;
/// The run gives up after this many rounds in which neither the plan nor the bound improves.
const PATIENCE: usize = 100;
/// After this many such rounds, every pricing is a full one.
const WINDOW_PATIENCE: usize = 10;
/// While the plan breaks a limit it may have far to move, so a window reaches one more period for each this many.
const PERIODS_PER_REACH: u16 = 32;
/// Once a pricing gains less than this many tolerances, the next may be the last, and is a full one from the start.
const NEARLY_DONE: f64 = 100.0;
/// Duals are wild if their pricing passes the plan by this many times as much as the bound does.
const WILD: f64 = 3.0;
/// With more blocks than this for each variable of the master, a master costs little next to a pricing.
const BLOCKS_PER_VARIABLE: usize = 40;
/// The factor by which that price rises when it proves too low. Each rise costs several rounds, so they are large.
const STEEPENING: f64 = 30.0;
/// Past this price for breaking a row, the master can no longer see the objective.
const STEEPEST: f64 = 1e10;

/// Solves the relaxation of `problem`, whose piles are unmixed. Also returns the blocks that the plan is numbered by.
pub fn relax(problem: &Problem, control: Control) -> Result<(Submine, Relaxation), Shortage> {
    let prices = problem.prices(&problem.goal.objective);
    let values = returns::best_values(problem, &prices);
    let without_blocks = problem.base.at(&prices) + problem.goal.best_of_side_variables(&prices);
    let without_blocks = without_blocks + without_blocks.abs() * ROUNDING + best_of_switches(&problem.goal, &[], 1.0);
    let Ok(pit) = enclose(&problem.graph, problem.graph.order(), &values, &|| control.halt.is_due()) else {
        // Pricing relies on having the whole ultimate pit, so without it only this crude bound holds.
        let mine = Submine::new(problem, Vec::new());
        let mut run = Run::new(Cow::Borrowed(&mine), &problem.goal, Ranges::free(0, mine.periods), None, control);
        run.bound = values.iter().map(|value| value.max(0.0)).sum::<f64>() * (1.0 + SUMMATION_ERROR) + without_blocks;
        let relaxation = run.result(Ending::Stopped);
        return Ok((mine, relaxation));
    };
    memory::check_scheduling(problem, pit.nodes.len())?;
    // The values were rounded when they were read, and in a pit whose gains and losses nearly cancel that shows.
    let size: f64 = pit.nodes.iter().map(|&node| values[node as usize].abs()).sum();
    let mine = Submine::new(problem, pit.nodes);
    tracing::debug!(blocks = mine.blocks(), pit.bound, "ultimate pit");
    let within = mine.open_periods();
    let mut run = Run::new(Cow::Owned(mine), &problem.goal, within, None, control);
    run.whole = Some(problem);
    run.bound = pit.bound + size * ROUNDING + without_blocks;
    let relaxation = run.solve();
    Ok((run.mine.into_owned(), relaxation))
}

/// Solves the relaxation of `goal` over the plans that mine each block of `mine` within its range.
pub fn relax_within(mine: &Submine, goal: &Goal, within: Ranges, control: Control) -> Relaxation {
    Run::new(Cow::Borrowed(mine), goal, within, None, control).solve()
}

/// The same, from the partition and duals of an earlier run, and from whatever `flows` remain of earlier pricings.
///
/// Both must come from the blocks of `mine`, or from its first ones, with the same destinations allowed. The flows never
/// change the result.
pub fn relax_from(
    mine: &Submine,
    goal: &Goal,
    within: Ranges,
    warm: &WarmStart,
    flows: &mut PeriodSolver,
    control: Control,
) -> Relaxation {
    let mut run = Run::new(Cow::Borrowed(mine), goal, within, Some(warm), control);
    std::mem::swap(&mut run.solver, flows);
    let relaxation = run.solve();
    *flows = run.solver;
    relaxation
}

/// Solves the relaxation of `problem` again for a `goal` with other limits, from the `mine` and the `warm` start that
/// [`relax`] ended with. It stops after `most_rounds`.
pub(crate) fn relax_again(
    problem: &Problem,
    mine: &Submine,
    goal: &Goal,
    warm: &WarmStart,
    most_rounds: usize,
    control: Control,
) -> Relaxation {
    let mut run = Run::new(Cow::Borrowed(mine), goal, mine.open_periods(), Some(warm), control);
    run.whole = Some(problem);
    run.most_rounds = most_rounds;
    run.solve()
}

struct Run<'a> {
    mine: Cow<'a, Submine>,
    /// The problem that `mine` may grow into, and that bounds must hold for.
    whole: Option<&'a Problem>,
    goal: &'a Goal,
    within: Ranges,
    warm: Option<&'a WarmStart>,
    control: Control<'a>,
    solver: PeriodSolver,
    units: Units,
    /// The master's price for breaking a hard row.
    steepness: f64,
    bound: f64,
    /// The duals behind `bound`, once a pricing has given it.
    proof: Option<Vec<RowDual>>,
    best: Option<(Partition, Solution)>,
    /// The best of the masters' objectives since the steepness last changed.
    merit: f64,
    /// By how much the latest pricing passed its master.
    gain: f64,
    /// Whether it did so by far more than the bound allows.
    is_wild: bool,
    rounds: usize,
    work: Work,
    /// The rounds since the merit or the bound last improved.
    idle: usize,
    /// The round of the latest full pricing.
    priced_fully: usize,
    /// The rounds after which the run stops.
    most_rounds: usize,
}

impl<'a> Run<'a> {
    fn new(
        mine: Cow<'a, Submine>,
        goal: &'a Goal,
        within: Ranges,
        warm: Option<&'a WarmStart>,
        control: Control<'a>,
    ) -> Self {
        Self {
            units: warm.map_or_else(|| Units::new(&mine, goal), |warm| warm.units.clone()),
            warm,
            mine,
            whole: None,
            goal,
            within,
            control,
            solver: PeriodSolver::default(),
            steepness: warm.map_or(FIRST_STEEPNESS, |warm| warm.steepness),
            gain: f64::INFINITY,
            is_wild: false,
            bound: f64::INFINITY,
            proof: None,
            best: None,
            merit: f64::NEG_INFINITY,
            rounds: 0,
            work: Work::default(),
            idle: 0,
            priced_fully: 0,
            most_rounds: usize::MAX,
        }
    }

    fn solve(&mut self) -> Relaxation {
        let Err(ending) = self.iterate();
        self.result(ending)
    }

    fn result(&self, ending: Ending) -> Relaxation {
        let proof: Vec<f64> = match &self.proof {
            Some(duals) => duals.iter().map(|dual| dual.limit).collect(),
            None => vec![0.0; self.goal.rows.len()],
        };
        let value = self.value().map(|value| {
            let is_rounding = value <= self.bound + self.leeway(&proof);
            if is_rounding { value.min(self.bound) } else { value }
        });
        (self.control.observer)(Round { count: self.rounds, value, bound: self.bound });
        let none = vec![RowDual::default(); self.goal.rows.len()];
        let last = self.best.as_ref().map(|(_, solution)| solution.guiding_duals());
        let duals = self.proof.as_ref().filter(|_| ending == Ending::Converged).or(last).unwrap_or(&none);
        let significant = |(dual, unit): (&RowDual, &f64)| {
            if dual.limit * unit > NOISE * self.units.money { dual.limit } else { 0.0 }
        };
        Relaxation {
            ending,
            bound: self.bound,
            proof,
            value,
            plan: self.best.as_ref().map(|(partition, solution)| partition.plan(&solution.values)).unwrap_or_default(),
            side_variables: self.best.as_ref().map(|(_, solution)| solution.side_variables.clone()).unwrap_or_default(),
            switches: self.best.as_ref().map(|(_, solution)| solution.switches.clone()).unwrap_or_default(),
            prices: Lagrangian::new(&self.mine, self.goal, duals).prices,
            duals: duals.iter().zip(&self.units.rows).map(significant).collect(),
            rounds: self.rounds,
            work: self.work,
            warm: self.best.as_ref().map(|(partition, solution)| {
                let partition = partition.coarsened(&solution.values);
                let units = self.units.clone();
                Arc::new(WarmStart { partition, duals: duals.clone(), steepness: self.steepness, units })
            }),
        }
    }

    /// How far a plan may pass the bound because the master meets its rows only to a tolerance.
    fn leeway(&self, proof: &[f64]) -> f64 {
        let rows: f64 = proof.iter().zip(&self.units.rows).map(|(dual, unit)| dual * unit).sum();
        FEASIBLE * (rows + self.units.money)
    }

    /// Runs until there is a reason to end.
    fn iterate(&mut self) -> Result<Infallible, Ending> {
        let mut recent: Vec<Priced> = Vec::new();
        let mut partition = match self.warm {
            Some(warm) => self.resume(warm, &mut recent)?,
            None => {
                let stop = || self.control.halt.is_due();
                self.solver.layers.prepare(&self.mine.graph);
                shells::first_partition(&self.mine, self.goal, &self.within, &self.solver.layers, &stop)?
            }
        };
        loop {
            let mut solution = self.solve_master(&partition)?;
            if let Some(latest) = recent.last() {
                solution = self.settle_cut_offs(&mut partition, solution, latest)?;
            }
            let improved = self.record(&partition, &solution);
            self.check_gap()?;
            let coarse = partition.coarsened(&solution.values);
            let priced = self.price(coarse.ranges(), &solution)?;
            self.check_progress()?;

            // Coarsening forgets, so it waits for a strict improvement, and the latest pricings are applied again.
            recent.push(priced);
            recent.drain(..recent.len().saturating_sub(REMEMBERED));
            let is_large = solution.variables > VARIABLES_PER_PERIOD * usize::from(self.mine.periods);
            let mut fresh = recent.len() - 1;
            if improved && is_large || partition.is_full() {
                (partition, fresh) = (coarse, 0);
            }
            for priced in &recent[fresh..] {
                partition.refine(&self.mine, &priced.periods, &priced.prices);
            }
        }
    }

    /// Prices at the duals of `warm`, which gives a first bound, and fits its partition to the ranges.
    fn resume(&mut self, warm: &WarmStart, recent: &mut Vec<Priced>) -> Result<Partition, Ending> {
        let priced = self.price_fully(&warm.duals, Some(warm.partition.ranges()))?;
        self.check_gap()?;
        self.gain = 0.0;
        let mut partition = warm.partition.clone();
        partition.refine(&self.mine, &priced.periods, &priced.prices);
        // What the ranges force in or out must be able to push its neighbours on by a period.
        let loose = widen(warm.partition.ranges(), 1, &Ranges::free(self.mine.blocks(), self.mine.periods));
        partition.refine(&self.mine, &loose.first, &priced.prices);
        partition.refine(&self.mine, &loose.last, &priced.prices);
        partition.restrict(&self.within);
        recent.push(priced);
        Ok(partition)
    }

    /// Splits cells by destination at the master's own prices, and solves it again. That takes no closure, so where
    /// closures cost far more than masters, it saves the rounds that would only find the cut-offs.
    fn settle_cut_offs(
        &mut self,
        partition: &mut Partition,
        mut solution: Solution,
        latest: &Priced,
    ) -> Result<Solution, Ending> {
        let is_worth_it = self.mine.destinations > 1 && self.mine.blocks() > BLOCKS_PER_VARIABLE * solution.variables;
        if is_worth_it && !partition.is_full() {
            let duals = if self.is_wild { solution.guiding_duals() } else { &solution.duals };
            let prices = Lagrangian::new(&self.mine, self.goal, duals).prices;
            partition.refine(&self.mine, &latest.periods, &prices);
            solution = self.solve_master(partition)?;
        }
        Ok(solution)
    }

    /// Prices at the duals of `solution`, whose plan lies within `planned`.
    ///
    /// A window around the plan usually has something better to offer. Only a full pricing gives a bound.
    fn price(&mut self, planned: &Ranges, solution: &Solution) -> Result<Priced, Ending> {
        let is_nearly_done = self.gain < NEARLY_DONE * self.tolerance(solution.value);
        if !(is_nearly_done || self.idle > WINDOW_PATIENCE) {
            let priced = self.price_tamely(solution, |run, duals| run.price_window(planned, duals))?;
            if !(self.is_exhausted(&priced, solution) || self.must_wrap_up()) {
                return Ok(priced);
            }
        }
        let priced = self.price_tamely(solution, |run, duals| run.price_fully(duals, Some(planned)))?;
        self.check_gap()?;
        if solution.fine > 0.0 && self.is_exhausted(&priced, solution) {
            self.refute_or_steepen(&solution.duals)?;
        }
        Ok(priced)
    }

    /// Does a `pricing` at the duals of `solution`, and again at its tamed ones if the first promises the impossible.
    fn price_tamely(
        &mut self,
        solution: &Solution,
        pricing: impl Fn(&mut Self, &[RowDual]) -> Result<Priced, Stopped>,
    ) -> Result<Priced, Stopped> {
        let mut priced = pricing(self, &solution.duals)?;
        // Only the master's own duals are sure to lead on, so they are kept wherever the last round has not.
        let may_tame = solution.fine == 0.0 && (self.idle == 0 || self.must_wrap_up());
        self.is_wild = may_tame && priced.bound - solution.merit() > WILD * (self.bound - solution.merit());
        if let Some(tamed) = solution.tamed.as_ref().filter(|_| self.is_wild) {
            priced = pricing(self, tamed)?;
        }
        self.gain = priced.bound - solution.merit();
        tracing::debug!(self.gain, self.is_wild, "pricing");
        Ok(priced)
    }

    fn solve_master(&mut self, partition: &Partition) -> Result<Solution, Ending> {
        match master::solve(&self.mine, self.goal, partition, &self.units, self.steepness, self.control.halt) {
            Ok(solution) => {
                self.work.variables += solution.variables as u64;
                Ok(solution)
            }
            Err(Unsolved::Stopped) => Err(Ending::Stopped),
            Err(Unsolved::Failed(status)) => {
                tracing::debug!(?status, "the master failed");
                if let Some((_, solution)) = self.best.clone() {
                    self.price_fully(&solution.duals, None)?;
                    self.check_gap()?;
                }
                Err(Ending::Stalled)
            }
        }
    }

    /// Keeps the solution if it is the best, and says whether it beats the previous masters.
    fn record(&mut self, partition: &Partition, solution: &Solution) -> bool {
        self.rounds += 1;
        tracing::debug!(round = self.rounds, solution.variables, solution.value, solution.fine, "master");
        if self.value().is_none_or(|value| solution.fine == 0.0 && solution.value >= value) {
            self.best = Some((partition.clone(), solution.clone()));
        }
        let improved = solution.merit() > self.merit + NOISE * self.units.money;
        (self.merit, self.idle) = if improved { (solution.merit(), 0) } else { (self.merit, self.idle + 1) };
        improved
    }

    fn value(&self) -> Option<f64> {
        self.best.as_ref().filter(|(_, solution)| solution.fine == 0.0).map(|(_, solution)| solution.value)
    }

    fn tolerance(&self, value: f64) -> f64 {
        (self.control.tolerance * value.abs()).max(NOISE * self.units.money)
    }

    fn check_gap(&self) -> Result<(), Ending> {
        if self.bound <= self.control.cutoff {
            return Err(Ending::CutOff);
        }
        let Some(value) = self.value() else { return Ok(()) };
        let gap = self.bound - value;
        let asked = self.control.tolerance * value.abs().min(self.bound.abs());
        if gap <= asked.max(NOISE * self.units.ordinary_money) {
            Err(Ending::Converged)
        } else if gap <= NOISE * self.units.money {
            Err(Ending::Stalled)
        } else {
            Ok(())
        }
    }

    fn must_wrap_up(&self) -> bool {
        self.value().is_some() && self.control.wrap_up.is_some_and(|time| self.control.halt.now() >= time)
    }

    fn check_progress(&self) -> Result<(), Ending> {
        (self.control.observer)(Round { count: self.rounds, value: self.value(), bound: self.bound });
        if self.must_wrap_up() && self.priced_fully == self.rounds || self.rounds >= self.most_rounds {
            Err(Ending::Stopped)
        } else if self.idle > PATIENCE || self.steepness > STEEPEST {
            Err(Ending::Stalled)
        } else {
            Ok(())
        }
    }

    /// Whether `priced` shows that its ranges hold nothing much better than the master's solution.
    fn is_exhausted(&self, priced: &Priced, solution: &Solution) -> bool {
        priced.bound - solution.merit() <= f64::max(0.5 * self.tolerance(solution.value), solution.fine / 10.0)
    }

    fn price_window(&mut self, planned: &Ranges, duals: &[RowDual]) -> Result<Priced, Stopped> {
        self.work.pricings += 1;
        let reach = if self.value().is_none() { 1 + self.mine.periods / PERIODS_PER_REACH } else { 1 };
        let window = widen(planned, reach, &self.within);
        let lagrangian = Lagrangian::new(&self.mine, self.goal, duals);
        let stop = || self.control.halt.is_due();
        pricing::price(&self.mine, &window, Some(planned), lagrangian, self.units.money, &mut self.solver, &stop)
    }

    fn price_fully(&mut self, duals: &[RowDual], guess: Option<&Ranges>) -> Result<Priced, Stopped> {
        let priced = self.price_everything(Lagrangian::new(&self.mine, self.goal, duals), guess)?;
        tracing::debug!(gain = priced.bound - self.merit, priced.bound, "full pricing");
        self.priced_fully = self.rounds;
        if priced.bound < self.bound - NOISE * self.units.money {
            self.idle = 0;
        }
        if priced.bound < self.bound {
            self.bound = priced.bound;
            self.proof = Some(duals.to_vec());
        }
        Ok(priced)
    }

    /// Prices every period of every block, first taking in any blocks that these prices could make worth mining.
    fn price_everything(&mut self, lagrangian: Lagrangian, guess: Option<&Ranges>) -> Result<Priced, Stopped> {
        let stop = || self.control.halt.is_due();
        if let Some(problem) = self.whole {
            let missing = pricing::missing_blocks(problem, &self.mine, &lagrangian.prices, &stop)?;
            if !missing.is_empty() {
                tracing::debug!(blocks = missing.len(), "the pit grows");
                self.mine = Cow::Owned(self.mine.extended(problem, &missing));
                self.within = self.mine.open_periods();
                if self.value().is_none() {
                    (self.units, self.merit) = (Units::new(&self.mine, self.goal), f64::NEG_INFINITY);
                }
            }
        }
        self.work.pricings += 1;
        let guess = guess.map(|guess| padded(guess, &self.mine));
        pricing::price(&self.mine, &self.within, guess.as_ref(), lagrangian, self.units.money, &mut self.solver, &stop)
    }

    /// The best plan at this steepness breaks hard rows. Either the duals prove that all do, or the price is too low.
    fn refute_or_steepen(&mut self, duals: &[RowDual]) -> Result<(), Ending> {
        let goal = self.goal;
        let weights: Vec<f64> = duals.iter().zip(&self.units.rows).map(|(dual, unit)| dual.limit * unit).collect();
        let only = |rows: &[usize]| {
            let mut kept = vec![RowDual::default(); duals.len()];
            for &row in rows {
                kept[row] = duals[row].clone();
            }
            kept
        };
        let refutes = |rows: &[usize]| {
            let slack = Lagrangian::of_slack(&self.mine, goal, &only(rows));
            Ok(self.price_everything(slack, None)?.bound < 0.0)
        };
        if let Some(rows) = conflict::find(goal, &weights, refutes)? {
            self.proof = Some(only(&rows));
            return Err(Ending::Infeasible(rows));
        }
        self.steepness *= STEEPENING;
        self.merit = f64::NEG_INFINITY;
        Ok(())
    }
}
