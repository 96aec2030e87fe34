//! The single figures of a run, by which studies and summaries know them.

use serde::{Deserialize, Serialize};

/// A single figure of a run.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[doc(hidden)]
pub enum Figure {
    Npv,
    Objective,
    Bound,
    Gap,
    FreeBound,
    Phases,
    StandardDeviation,
    Target,
    Horizon,
    HorizonBound,
    FreshMean,
    Gain,
    GainStandardError,
    ExpectedPathGap,
    ObjectiveOverNominal,
    KeptBack,
    MeanGradesGap,
}

impl Figure {
    /// The figure's key in JSON.
    pub fn key(self) -> &'static str {
        match self {
            Self::Npv => "npv",
            Self::Objective => "objective",
            Self::Bound => "bound",
            Self::Gap => "gap",
            Self::FreeBound => "free_bound",
            Self::Phases => "phases",
            Self::StandardDeviation => "standard_deviation",
            Self::Target => "target",
            Self::Horizon => "horizon",
            Self::HorizonBound => "horizon_bound",
            Self::FreshMean => "fresh_mean",
            Self::Gain => "gain",
            Self::GainStandardError => "gain_standard_error",
            Self::ExpectedPathGap => "expected_path_gap",
            Self::ObjectiveOverNominal => "objective_over_nominal",
            Self::KeptBack => "kept_back",
            Self::MeanGradesGap => "mean_grades_gap",
        }
    }

    /// The figure's name in a table.
    pub fn title(self) -> String {
        self.key().replace('_', " ")
    }
}
