//! The upper bound.

use std::sync::{Mutex, PoisonError};
use std::time::Duration;

use orebound_bz::{self as bz, Control, Ending, Round, ShadowPrices, Submine};
use orebound_model::{Row, RowRole, Schedule};
use orebound_rounding::{self as rounding, Pool};

use crate::branching::node::Solver;
use crate::branching::tree::{ROUGHEST, Tree};
use crate::choices::bounded::Bounded;
use crate::choices::strategy::{Rounding, Strategy};
use crate::control::clock::Clock;
use crate::control::options::Options;
use crate::control::status::{Progress, Stage, Status};
use crate::error::Error;
use crate::root::{shadow, whole_switches};

/// The share of the time after which a run for the bound alone turns to its last pricing, which needs the rest.
const WRAP_UP: f64 = 0.7;

/// The best plan when blocks may be spread over periods, which no schedule can beat. It buys and closes whole.
#[derive(Debug, Clone, PartialEq)]
pub struct Relaxation {
    /// How the run ended.
    pub status: Status,
    /// The time taken.
    pub elapsed: Duration,
    /// The rounds of the decomposition.
    pub rounds: usize,
    /// No schedule is worth more, however the run ended. An infeasible problem has none.
    pub bound: Option<f64>,
    /// The value of the best fractional plan, if one was found.
    pub value: Option<f64>,
    /// That plan, or else an empty one.
    pub plan: Schedule,
    /// The dual of each row, if a plan was found.
    pub duals: Vec<f64>,
    /// What loosening each row gains, if a plan was found and the options asked. Users see these, and not the duals.
    pub shadow_prices: ShadowPrices,
    /// Of an infeasible problem, the positions of rows that cannot be met together.
    pub conflict: Vec<usize>,
    /// The dual of each row at which the bound was proved.
    pub proof: Vec<f64>,
    /// What the observer was told, any search included.
    pub history: Vec<Progress>,
}

impl Relaxation {
    /// One that has found nothing.
    pub fn none(status: Status) -> Self {
        Self {
            status,
            elapsed: Duration::ZERO,
            rounds: 0,
            bound: None,
            value: None,
            plan: Schedule::default(),
            duals: Vec::new(),
            shadow_prices: ShadowPrices::default(),
            conflict: Vec::new(),
            proof: Vec::new(),
            history: Vec::new(),
        }
    }

    /// Takes the plan and the prices of a relaxation that was `found` for the blocks of `mine`. Its switches are whole.
    pub(crate) fn take_plan(
        &mut self,
        bounded: &Bounded,
        mine: &Submine,
        found: &bz::Relaxation,
        options: Options,
        clock: &Clock,
    ) {
        let end = Strategy::of_levels(bounded.stated, &found.switches, Rounding::Nearest).end;
        // A mine that has closed gains nothing from any limit.
        let is_open = |row: &Row| end == bounded.stated.periods() || row.periods().any(|period| period < end);
        let rows = &bounded.stated.goal.rows;
        self.value = found.value;
        self.plan = bounded.plan(mine, found);
        self.proof = found.proof[..rows.len()].to_vec();
        self.duals = rows.iter().zip(&found.duals).map(|(row, &dual)| if is_open(row) { dual } else { 0.0 }).collect();
        let open: Vec<usize> =
            (0..rows.len()).filter(|&at| is_open(&rows[at]) && rows[at].role() != RowRole::Opening).collect();
        self.shadow_prices = shadow::prices(bounded, &open, mine, found, options, clock);
    }
}

/// A relaxation, with the decomposition's own view of it, which the search starts from.
pub(crate) struct Root {
    pub mine: Submine,
    pub found: bz::Relaxation,
    pub relaxation: Relaxation,
}

/// Solves the relaxation, with the switches whole.
pub(crate) fn bound(bounded: &Bounded, options: Options, clock: &Clock) -> Result<Relaxation, Error> {
    let Root { mine, found, mut relaxation } = relax(bounded, options, clock, WRAP_UP)?;
    if bounded.has_switches() && found.value.is_some() {
        let pool = Pool::new(&bounded.problem, mine, &found, None, &clock.halt);
        let search = rounding::Options { seed: 0, split: true, halt: &clock.halt, tuning: options.tuning };
        let mut tree = Tree::new(Solver::new(&pool, &bounded.problem.goal, search, None), &found, false);
        whole_switches::settle(&mut tree, bounded, &mut relaxation, options, clock, 1.0);
    }
    Ok(relaxation)
}

/// Runs the decomposition, which turns to its last pricing once the share `wrap_up` of the time has passed.
///
/// Any switches are still fractions, so the result then has a bound and no plan.
pub(crate) fn relax(bounded: &Bounded, options: Options, clock: &Clock, wrap_up: f64) -> Result<Root, Error> {
    let (problem, has_switches) = (&*bounded.problem, bounded.has_switches());
    let history = Mutex::new(Vec::new());
    let observer = |round: Round| {
        let progress = Progress {
            stage: Stage::Bound,
            elapsed: clock.elapsed(),
            rounds: round.count,
            bound: round.bound,
            relaxation: round.value.filter(|_| !has_switches),
            objective: None,
        };
        history.lock().unwrap_or_else(PoisonError::into_inner).push(progress);
        (options.observer)(&progress);
    };
    let control = Control {
        tolerance: if has_switches { options.tolerance.max(ROUGHEST) } else { options.tolerance },
        halt: &clock.halt,
        wrap_up: clock.after(wrap_up),
        cutoff: f64::NEG_INFINITY,
        observer: &observer,
    };
    let (mut mine, mut found) = bz::relax(problem, control)?;
    if matches!(found.ending, Ending::Infeasible(_)) && !problem.earliest.is_empty() {
        // The conflict must also name the rows that the earliest periods stand for.
        (mine, found) = bz::relax(&problem.without_earliest_periods(), control)?;
    }
    if let Some(value) = found.value
        && value > found.bound
    {
        return Err(Error::AboveBound { what: "a fractional plan", value, bound: found.bound });
    }

    let stated_rows = bounded.stated.goal.rows.len();
    let mut relaxation = Relaxation {
        rounds: found.rounds,
        bound: Some(found.bound),
        proof: found.proof[..stated_rows].to_vec(),
        history: history.into_inner().unwrap_or_else(PoisonError::into_inner),
        ..Relaxation::none(status(&found, clock))
    };
    if let Ending::Infeasible(conflict) = &found.ending {
        relaxation.bound = None;
        relaxation.conflict = conflict.iter().copied().filter(|&row| row < stated_rows).collect();
    }
    if found.value.is_some() && !has_switches {
        relaxation.take_plan(bounded, &mine, &found, options, clock);
    }
    relaxation.elapsed = clock.elapsed();
    Ok(Root { mine, found, relaxation })
}

fn status(found: &bz::Relaxation, clock: &Clock) -> Status {
    match (&found.ending, found.value) {
        (Ending::Converged | Ending::CutOff, _) => Status::Solved,
        (Ending::Stopped, _) => clock.interruption(),
        (Ending::Infeasible(_), _) => Status::Infeasible,
        (Ending::Stalled, None) => Status::NoSchedule,
        (Ending::Stalled, Some(value)) => {
            tracing::warn!("rounding errors keep the relaxation {:.1e} below its bound", found.bound - value);
            Status::Stalled
        }
    }
}
