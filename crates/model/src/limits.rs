//! The largest models that are accepted. All lie far above real mines.

/// The letters in the name of a currency, which stands beside figures.
pub const CURRENCY_LENGTH: usize = 12;
/// The highest revenue factor.
pub const REVENUE_FACTOR: f64 = 100.0;
/// The most plans that are compared, each in a colour of its own.
pub const COMPARED_PLANS: usize = 7;
/// Blocks in a model.
pub const BLOCKS: usize = 50_000_000;
/// Cells in the box around a block table.
pub const CELLS: usize = 500_000_000;
/// Past four million, cells in that box for each block. More means a stray coordinate.
pub const CELLS_PER_BLOCK: usize = 100;
/// Benches in a slope pattern.
pub const BENCHES: usize = 64;
/// Cells in the box around a slope's cone.
pub const CONE_CELLS: usize = 2_000_000;
/// Offsets in a slope pattern.
pub const OFFSETS: usize = 2_000;
/// Slope zones, besides the default.
pub const ZONES: usize = 63;
/// Different names in a column of rock types, zones or destinations.
pub const LABELS: usize = 10_000;
/// Head-grade limits times periods. Each becomes a row, so a short scenario could otherwise fill the memory.
pub const GRADE_ROWS: usize = 500_000;
/// Periods.
pub const PERIODS: usize = 1_000;
/// The months of one period.
pub const MONTHS: f64 = 1_200.0;
/// Periods of a mine that pays tax. Each purchase and each closing is written off in all that follow it.
pub const TAXED_PERIODS: usize = 240;
/// Blocks times periods.
pub const BLOCK_PERIODS: usize = 2_000_000_000;
/// Destinations.
pub const DESTINATIONS: usize = 256;
/// Resources, and likewise general rows.
pub const RESOURCES: usize = 10_000;
/// Numbers stored per block and destination, over the whole model.
pub const AMOUNTS: usize = 2_000_000_000;
/// Amounts that a model of uncertainty stores period by period.
pub const DATED_AMOUNTS: usize = 200_000_000;
/// Simulated grades of one metal.
pub const REALISATIONS: usize = 1_000;
/// Price paths of the two-stage model.
pub const SCENARIOS: usize = 10_000;
/// Those paths times blocks times periods.
pub const BLOCK_PERIOD_PATHS: usize = 2_000_000_000;
/// Price paths on which a schedule is judged.
pub const PATHS: usize = 1_000_000;
/// Price paths on which a mine plans again.
pub const ADAPTED_PATHS: usize = 10_000;
/// Different phases. Each has a row in every period.
pub const PHASES: usize = 100;
/// The highest number that a phase may have.
pub const PHASE_NUMBER: u16 = 9_999;
/// Phases to design.
pub const DESIGNED_PHASES: usize = 30;
/// Stockpiles.
pub const STOCKPILES: usize = 20;
/// A planner's own limits.
pub const OWN_LIMITS: usize = 200;
/// Cumulative limits times the square of the periods, which is about twice the terms of their rows.
pub const CUMULATIVE_TERMS: usize = 4_000_000;
/// Expansions.
pub const EXPANSIONS: usize = 16;
/// Purchases of expansions, with each as often as its count.
pub const PURCHASES: usize = 32;
/// Pits.
pub const PITS: usize = 20;
/// The exits of one pit.
pub const EXITS: usize = 20;
/// The lifts of all dumps. Each is a destination, and each but the first of its dump is a choice to branch on.
pub const LIFTS: usize = 20;
/// Exclusions.
pub const EXCLUSIONS: usize = 100;
/// Points in the polygons of one area.
pub const POLYGON_POINTS: usize = 20_000;
/// Triangles in one surface, and likewise its points.
pub const SURFACE_TRIANGLES: usize = 5_000_000;
/// Entries of `[columns]`.
pub const FORMULAS: usize = 200;
/// Characters in one formula.
pub const FORMULA_LENGTH: usize = 4_000;
/// Brackets, functions and signs within one another.
pub const FORMULA_DEPTH: usize = 32;
/// Nested pits.
pub const SHELLS: usize = 1_000;
/// The size of any value or amount.
pub const MAGNITUDE: f64 = 1e30;
/// The discount rate per period.
pub const DISCOUNT_RATE: f64 = 1.0;

/// The most cells in the box around a table of this many `rows`.
pub fn cells_around(rows: usize) -> usize {
    CELLS.min(4_000_000.max(rows * CELLS_PER_BLOCK))
}
