//! The phases that a result rests on, and the result of designing them alone.

use std::time::Duration;

use orebound_mine::Model;
use orebound_tree::Status;
use serde::{Deserialize, Serialize};

/// The phases that a result rests on.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct PhaseSummary {
    /// How many there are, in all pits.
    pub count: usize,
    /// The blocks in cuts that are narrower than the scenario's width. Designed phases have none.
    pub narrow_blocks: usize,
    /// On how many benches a phase is in more than one piece, over all phases.
    pub split_benches: usize,
}

impl PhaseSummary {
    pub(crate) fn of(model: &Model) -> Option<Self> {
        let phases = model.mine()?.phases.as_ref()?;
        let flaws = &phases.flaws;
        Some(Self {
            count: phases.all.len(),
            narrow_blocks: flaws.narrow_blocks(),
            split_benches: flaws.split_benches(),
        })
    }
}

/// The result of `Problem::phases`.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Design {
    /// How the run ended. The phases keep all their rules in any case.
    pub status: Status,
    /// The time taken.
    pub elapsed: Duration,
    /// The phase of each block within its pit, or 0 for none.
    pub phases: Vec<u16>,
    /// Their number and their flaws.
    pub summary: PhaseSummary,
    /// The flags that repeat the run.
    #[doc(hidden)]
    pub flags: String,
}

/// The result of a run that put `model` into its phases.
pub fn result(model: &Model, status: Status, elapsed: Duration, flags: String) -> Option<Design> {
    let phases = model.mine()?.phases.as_ref()?.of_block.to_vec();
    Some(Design { status, elapsed, phases, summary: PhaseSummary::of(model)?, flags })
}
