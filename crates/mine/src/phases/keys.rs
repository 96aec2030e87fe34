//! The keys of `[phases]`. `docs/phases.md` describes each one.

use std::path::PathBuf;

use orebound_model::limits;
use serde::Deserialize;

use crate::geometry::Geometry;
use crate::ranges::{AMOUNT, Checked, by_period, require, within};
use crate::scenario::Scenario;
use crate::values::ByPeriod;

/// A width that passes a whole number of blocks by this share of one is that number, spoilt by rounding.
const ROUNDING: f64 = 1e-9;

/// The table `[phases]`.
#[derive(Debug, Clone, Deserialize)]
#[serde(deny_unknown_fields)]
#[allow(missing_docs)]
pub struct PhaseKeys {
    pub column: Option<String>,
    pub file: Option<PathBuf>,
    pub count: Option<usize>,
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

impl PhaseKeys {
    /// The least width along x and along y. Any that spans the whole grid acts as one that just does.
    pub fn width_in_blocks(&self, geometry: &Geometry) -> [usize; 2] {
        [0, 1].map(|axis| {
            let blocks = (self.width.unwrap_or(0.0) / geometry.size[axis] - ROUNDING).ceil();
            blocks.clamp(1.0, geometry.shape[axis].into()) as usize
        })
    }

    pub(crate) fn validate(&self, scenario: &Scenario) -> Checked {
        let sources = [self.column.is_some(), self.file.is_some(), self.count.is_some()];
        let cause = "give one of column and file for phases of your own, or count to have them designed";
        require(sources.iter().filter(|&&is_given| is_given).count() == 1, &["phases"], cause)?;
        let has_places = !scenario.blocks.coordinates().is_empty();
        require(has_places, &["phases"], "benches need blocks.indices or blocks.centroids")?;
        within(&["phases", "count"], &self.count.map(|count| count as f64), 1.0..=limits::DESIGNED_PHASES as f64)?;
        let has_angles = self.count.is_none() || scenario.slopes.file.is_none();
        require(has_angles, &["phases", "count"], "a design needs slope angles, and not a file of precedences")?;
        within(&["phases", "width"], &self.width, AMOUNT)?;
        by_period(&["phases", "max_benches"], self.max_benches.as_ref(), 0.0..=f64::INFINITY)?;
        within(&["phases", "advance"], [&self.advance], 0.0..=360.0)?;
        let Some((least, most)) = self.min_lead.zip(self.max_lead) else { return Ok(()) };
        let cause = format!(
            "it is {least}, which contradicts max_lead = {most}: a phase would have to lead the next by more benches \
             than it may"
        );
        require(least <= most, &["phases", "min_lead"], cause)
    }
}
