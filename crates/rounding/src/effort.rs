//! What each kind of work costs. Counting it, and not timing it, lets a seed repeat its result.

use orebound_bz::Work;

use crate::tuning::Tuning;

/// The one unit of effort: a sixteenth of a typical annealing move, or about ten nanoseconds of one core.
pub type Ticks = u64;

/// Judging a change to the rows.
pub(crate) const TRIAL: Ticks = 5;
/// Each row that it touches.
pub(crate) const TOUCHED_ROW: Ticks = 2;
/// Valuing a block at one destination.
pub(crate) const VALUATION: Ticks = 3;
/// Moving a block to another period.
pub(crate) const SHIFT: Ticks = 8;
/// The neighbours that it tells of that in one tick.
pub(crate) const NEIGHBOURS_PER_TICK: u64 = 3;
/// A block in a plain pass over a mine.
pub(crate) const PASS: Ticks = 4;
/// Copying a block into a window.
pub(crate) const COPY: Ticks = 48;
/// A block in a closure.
pub(crate) const CLOSURE: Ticks = 112;
/// A block in a cone.
pub(crate) const CONE: Ticks = 28;
/// The words and blocks that an order of cones gets through in one tick.
pub(crate) const CONE_STEPS_PER_TICK: u64 = 3;
/// A block in the exact choice of destinations.
pub(crate) const DIVISION: Ticks = 160;
/// A period in the master of that choice.
pub(crate) const DIVISION_MASTER: Ticks = 480_000;
/// Verifying a block.
pub const VERIFICATION: Ticks = 320;

/// A block in a sweep over 64 cones at once.
pub const CONES: Ticks = 6;
/// A variable of a master.
const VARIABLE: Ticks = 1500;
/// Setting up a pricing and its master, however small.
const ROUND: Ticks = 20_000;
/// A block that a pricing values and leaves in the ground.
const UNMINED: Ticks = 24;
/// A block of the pit in a pricing costs this times a power of the pit's blocks, as flow has further to go in a large one.
const PRICING: f64 = 4.0;
const PRICING_POWER: f64 = 0.4;

/// The `work` of a relaxation over some `blocks`, of which those of the `pit` matter.
pub fn of_relaxation(work: Work, pit: usize, blocks: usize) -> Ticks {
    let pricing = (PRICING * (pit as f64).powf(1.0 + PRICING_POWER)) as Ticks + UNMINED * blocks as u64 + ROUND;
    work.pricings * pricing + work.variables * VARIABLE
}

/// The default effort for a pit of `blocks`, whose first rounding may have broken a limit.
pub(crate) fn budget(tuning: &Tuning, blocks: usize, gap: f64, is_broken: bool) -> Ticks {
    let knees = blocks as f64 / tuning.knee_blocks;
    let mut by_size = tuning.knee_effort * f64::min(knees.powi(2), knees.powf(tuning.growth));
    if is_broken {
        by_size *= tuning.broken_factor;
    }
    let least = if gap >= tuning.wide_gap {
        2.0 * tuning.lumpy_effort
    } else if blocks < tuning.tiny_blocks {
        tuning.lumpy_effort
    } else {
        tuning.small_effort
    };
    let minuteness = (blocks as f64 / tuning.minute_blocks).powi(3).min(1.0);
    by_size.max(least * minuteness) as Ticks
}
