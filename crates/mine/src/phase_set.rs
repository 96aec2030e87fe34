//! The phases that a mine is in.

use std::sync::Arc;

use orebound_model::Problem;

/// The phase of a block that is never mined.
pub const NO_PHASE: u16 = 0;

/// One phase. Each pit numbers its own.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub struct Phase {
    /// The position of its pit, which is 0 in a mine that names none.
    pub pit: usize,
    /// Its number within that pit.
    pub number: u16,
}

/// The phases in force.
#[derive(Debug)]
pub struct Phases {
    /// The number of the phase of each block, within its pit.
    pub of_block: Arc<Vec<u16>>,
    /// The phases that occur, in ascending order.
    pub all: Vec<Phase>,
    /// What is narrow or in pieces.
    pub flaws: Flaws,
    /// How many blocks were moved to another phase to keep the slopes.
    pub repaired: usize,
    /// The problem without them.
    pub(crate) free: Problem,
}

/// One phase on one bench.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Part {
    /// The phase.
    pub phase: Phase,
    /// The bench, counted down from the top one.
    pub depth: u32,
    /// Its pieces. Blocks that touch at a side or a corner are of one piece.
    pub pieces: usize,
    /// Its blocks that neither lie in a rectangle of the least width, of its own phase and air, nor touch one that does.
    pub narrow: Vec<usize>,
}

/// The parts of all phases, by phase and then from the top down.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub struct Flaws(pub Vec<Part>);
