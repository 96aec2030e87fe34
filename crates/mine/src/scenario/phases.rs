//! The keys of `[phases]`. `docs/phases.md` describes each one.

use std::path::PathBuf;

use serde::Deserialize;

use crate::scenario::values::ByPeriod;

/// The table `[phases]`.
#[derive(Debug, Clone, Deserialize)]
#[serde(deny_unknown_fields)]
#[allow(missing_docs)]
pub struct PhaseKeys {
    pub column: Option<String>,
    pub file: Option<PathBuf>,
    pub count: Option<usize>,
    pub final_pit: Option<f64>,
    pub width: Option<f64>,
    pub max_benches: Option<ByPeriod>,
    #[serde(default)]
    pub advance: f64,
    pub min_lead: Option<u32>,
    pub max_lead: Option<u32>,
    pub repair: Option<Repair>,
}

/// What to do where a block requires one of a later phase, or of none.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Repair {
    /// The predecessor joins the block's phase.
    Earlier,
    /// The block joins its predecessor's phase.
    Later,
}
