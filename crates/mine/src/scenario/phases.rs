//! The keys of `[phases]`. `docs/phases.md` describes each one.

use std::path::PathBuf;

use serde::Deserialize;

use crate::scenario::values::ByPeriod;

/// The table `[phases]`.
#[derive(Debug, Clone, Default, Deserialize)]
#[serde(deny_unknown_fields)]
#[allow(missing_docs)]
pub struct PhaseKeys {
    pub column: Option<String>,
    pub file: Option<PathBuf>,
    pub count: Option<usize>,
    pub final_pit: Option<f64>,
    pub width: Option<f64>,
    pub max_benches: Option<ByPeriod>,
    /// A list of it goes by phase.
    pub advance: Option<ByPeriod>,
    pub min_lead: Option<u32>,
    pub max_lead: Option<u32>,
    pub repair: Option<Repair>,
}

impl PhaseKeys {
    /// These keys, and those of `usual` that they lack. A column, a file and a count replace each other.
    pub(crate) fn over(self, usual: &Self) -> Self {
        let has_source = self.column.is_some() || self.file.is_some() || self.count.is_some();
        let Self { column, file, count, .. } = if has_source { self.clone() } else { usual.clone() };
        Self {
            column,
            file,
            count,
            final_pit: self.final_pit.or(usual.final_pit),
            width: self.width.or(usual.width),
            max_benches: self.max_benches.or_else(|| usual.max_benches.clone()),
            advance: self.advance.or_else(|| usual.advance.clone()),
            min_lead: self.min_lead.or(usual.min_lead),
            max_lead: self.max_lead.or(usual.max_lead),
            repair: self.repair.or(usual.repair),
        }
    }

    /// The azimuth along which the phase of this `number` advances.
    pub fn advance_of(&self, number: u16) -> f64 {
        self.advance.as_ref().map_or(0.0, |azimuths| azimuths.at(number.saturating_sub(1)))
    }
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
