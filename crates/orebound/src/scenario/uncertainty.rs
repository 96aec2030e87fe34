//! The keys of the models of uncertainty.

use super::choices::{ChanceForm, PathRouting};
use super::table::{Named, table};
use super::values::Deviation;

table! {
    /// `[box]`: how far figures may be off.
    Deviations
    converted {
        /// The blocks' values.
        value: Deviation,
        /// The tonnes that are mined.
        mining_tonnes: Deviation,
        /// The limits on those.
        mining_capacity: Deviation,
        /// The tonnes that destinations are sent.
        destination_tonnes: Deviation,
        /// The limits on those.
        destination_capacity: Deviation,
    }
}

table! {
    /// `[info_gap]`
    InfoGap
    plain {
        /// The number of nested pits at the critical prices.
        phases: usize,
    }
}

table! {
    /// `[chance]`
    Chance
    plain {
        /// The standard deviations of the NPV that are taken off it.
        risk_aversion: f64,
        /// How the errors of grades add up.
        form: ChanceForm,
    }
    converted {
        /// The probabilities of the first periods.
        probabilities: Vec<f64>,
    }
}

table! {
    /// `[scenarios]`: sampled price paths.
    PricePaths
    plain {
        /// The seed of the paths.
        seed: u64,
        /// The further paths on which a schedule is judged.
        fresh_paths: usize,
        /// How blocks find their destinations.
        routing: PathRouting,
        /// The rate of the penalties.
        discount_rate: f64,
    }
    named {
        /// What it costs to miss a destination's limits.
        penalties: Penalties,
    }
}

table! {
    /// `[simulations]`: simulated grades.
    Simulations
    plain {
        /// The rate of the penalties.
        discount_rate: f64,
    }
    converted {
        /// What it costs to miss each destination's limits, in place of the penalties of price paths.
        penalties: Named<Penalties>,
    }
}

table! {
    /// What it costs to miss the limits of one destination in one path or simulation.
    Penalties
    plain {
        /// A tonne too few.
        shortfall: f64,
        /// A tonne too many.
        surplus: f64,
    }
    named {
        /// A unit of a metal too little or too much.
        grade: f64,
    }
}
