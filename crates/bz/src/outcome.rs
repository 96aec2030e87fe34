//! What the loop ends with.

use std::sync::Arc;

use orebound_closure::Stopped;
use orebound_model::{SwitchLevels, Table};

use crate::Plan;
use crate::warm::WarmStart;

/// Why the loop ended.
#[derive(Debug, Clone, PartialEq, Eq)]
pub enum Ending {
    /// The plan is within the tolerance of the bound.
    Converged,
    /// Floating point allows no further progress.
    Stalled,
    /// The bound fell to the caller's cutoff.
    CutOff,
    /// The caller stopped it.
    Stopped,
    /// No plan, however fractional, meets these rows together.
    Infeasible(Vec<usize>),
}

/// The cost of a run, in counts that do not depend on the machine.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub struct Work {
    /// The pricings of any kind.
    pub pricings: u64,
    /// The variables of all the masters.
    pub variables: u64,
}

/// The best plan and bound that the loop found.
#[derive(Debug, Clone)]
pub struct Relaxation {
    /// Why it ended.
    pub ending: Ending,
    /// No schedule is worth more.
    pub bound: f64,
    /// The dual of each row at which pricing gave `bound`. All are zero for the bound of the ultimate pit. If there
    /// is no plan, they are the weights under which no schedule leaves the rows any slack.
    pub proof: Vec<f64>,
    /// The value of `plan`, if that is feasible. It is above `bound` only through a fault in the engine.
    pub value: Option<f64>,
    /// The best fractional plan, or the one that came closest to being feasible.
    pub plan: Plan,
    /// The share that it takes of each option in each group of the goal's side variables.
    pub side_variables: Vec<Vec<f64>>,
    /// How far it has each of the goal's switches on.
    pub switches: SwitchLevels,
    /// The dual of each row. Where that is not unique, it may lie far above the [shadow price](crate::shadow_prices).
    pub duals: Vec<f64>,
    /// The prices that the objective and the duals together put on flows.
    pub prices: Table,
    /// The number of masters solved.
    pub rounds: usize,
    /// What the run cost.
    pub work: Work,
    /// Where a similar run may start, once a master has been solved.
    pub warm: Option<Arc<WarmStart>>,
}

impl From<Stopped> for Ending {
    fn from(_: Stopped) -> Self {
        Self::Stopped
    }
}
