//! The largest models that are accepted. All lie far above real mines.

/// Blocks in a model.
pub const BLOCKS: usize = 50_000_000;
/// Periods.
pub const PERIODS: usize = 1_000;
/// Blocks times periods.
pub const BLOCK_PERIODS: usize = 2_000_000_000;
/// Destinations.
pub const DESTINATIONS: usize = 256;
/// Resources and general rows together.
pub const RESOURCES: usize = 10_000;
/// Numbers stored per block and destination, over the whole model.
pub const AMOUNTS: usize = 2_000_000_000;
/// The size of any value or amount.
pub const MAGNITUDE: f64 = 1e30;
/// The discount rate per period.
pub const DISCOUNT_RATE: f64 = 1.0;
