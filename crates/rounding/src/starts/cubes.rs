//! A large mine in cubes of several blocks.
//!
//! Moves of single blocks cannot change the shape of a large pit, and dives in it are slow. So the shapes are found for
//! the cubes, whose slopes are only like the real ones, and the real blocks then follow them.

use std::sync::Arc;

use orebound_bz::{Halt, Plan, Submine};
use orebound_closure::{Arcs, Node, Ranges, Stopped};
use orebound_model::Table;
use rand::SeedableRng;
use rayon::prelude::*;

use crate::bookkeeping::assignment::Assignment;
use crate::bookkeeping::calibration::Calibration;
use crate::bookkeeping::pool::Pool;
use crate::moves::anneal::{Balance, Cooling, anneal};
use crate::moves::recut::{Cutter, Diving, load};
use crate::tuning::Random;

/// A band is thin, so that dives in it are quick and differ little.
const DIVING: Diving = Diving { dives: 2, breadth: 2 };

/// Cool, so that the pits keep their shape, with middling values of the settings that other attempts draw.
const SETTLING: Cooling = Cooling {
    heat: 0.2,
    cold: 0.02,
    stiffness: 0.1,
    elastic: 0.4,
    hardening: 1.0,
    wall: 1.0,
    leave_flexible: false,
    moves: 0,
};
/// Enough for each boundary to move by a layer of blocks.
const MOVES_PER_BLOCK: u64 = 40;

/// The relaxation's blocks, joined into cubes.
pub struct Cubes {
    /// The cubes. Nothing found for them is a bound.
    pub pool: Arc<Pool>,
    /// The cube of each block.
    of_block: Vec<Node>,
}

impl Cubes {
    /// Makes about `count` cubes, unless the blocks are too few or lie on no grid.
    ///
    /// A block that may not go to its cube's destination goes where it pays best at the first period's `prices`.
    pub fn new(blocks: &Pool, prices: &Table, count: f64) -> Option<Self> {
        let mine = &blocks.mine;
        let side = (blocks.core as f64 / count).cbrt().round() as u32;
        if side < 2 {
            return None;
        }
        let (graph, of_block) = blocks.graph.coarsened(&mine.origins[..blocks.core], side)?;
        tracing::debug!(side, cubes = graph.nodes(), "reblocked");
        let route = |block: Node, destination: u16| {
            let is_allowed = mine.choices(block).any(|choice| choice == destination);
            if is_allowed { destination } else { mine.best(block, 0, prices).0 }
        };
        let pool = Pool {
            mine: mine.merged(graph.clone(), &of_block, route),
            core: graph.nodes(),
            is_complete: true,
            graph: graph.into(),
        };
        Some(Self { pool: pool.into(), of_block })
    }

    /// The periods that the blocks of `mine` may take if they are to follow a `plan` for the cubes.
    ///
    /// The cubes' walls are steps. One end of the ranges keeps the slopes by mining the blocks behind those steps too, and
    /// the other by leaving the steps in the ground.
    pub fn band(&self, plan: &Plan, mine: &Submine) -> Ranges {
        let slots = Assignment::of(&self.pool.mine, plan).0;
        let mut first: Vec<u16> = self.of_block.iter().map(|&cube| slots[cube as usize].period).collect();
        first.resize(mine.blocks(), mine.periods);
        let mut last = first.clone();
        let predecessors = mine.graph.predecessors();
        for &block in mine.graph.order() {
            let mut latest = last[block as usize];
            predecessors.for_each(block, |required| latest = latest.max(last[required as usize]));
            last[block as usize] = latest;
        }
        for &block in mine.graph.order().iter().rev() {
            let period = first[block as usize];
            predecessors.for_each(block, |required| first[required as usize] = first[required as usize].min(period));
        }
        for (block, (first, last)) in (0..).zip(first.iter_mut().zip(&mut last)) {
            *first = mine.earliest(block).max(*first);
            *last = mine.earliest(block).max(*last);
        }
        Ranges { first, last }
    }
}

/// Cuts each boundary within `band`, at the load of the fractional plan that `calibration` has for that band.
pub(crate) fn cut_within(
    band: &Ranges,
    mine: &Submine,
    calibration: &Calibration,
    split: bool,
    seed: u64,
    halt: &Halt,
) -> Result<Assignment, Stopped> {
    let cut = |t: u16| {
        let is_open = |block: Node| (band.first[block as usize]..band.last[block as usize]).contains(&t);
        let ring: Vec<Node> = (0..mine.blocks() as Node).filter(|&block| is_open(block)).collect();
        let inside = calibration.ideal.0.iter().filter(|share| share.period <= t && is_open(share.block));
        let room = inside.map(|share| share.fraction * load(mine, calibration, share.block, t)).sum();
        let random = &mut Random::seed_from_u64(seed.wrapping_add(t.into()));
        Cutter::new(mine, calibration, halt).cut(ring, t, room, DIVING, random)
    };
    let cuts: Result<Vec<Vec<Node>>, Stopped> = (0..mine.periods).into_par_iter().with_max_len(1).map(cut).collect();
    let mut periods = band.last.clone();
    for (t, taken) in (0..).zip(cuts?) {
        for block in taken {
            periods[block as usize] = periods[block as usize].min(t);
        }
    }
    let assignment = Assignment::at_best(mine, &periods, &calibration.prices);
    // The cuts match the rows only in their priced sum, so a gentle annealing trades one row for another.
    let multipliers = calibration.rows.iter().map(|row| row.dual).collect();
    let cooling = Cooling { leave_flexible: split, moves: MOVES_PER_BLOCK * calibration.size as u64, ..SETTLING };
    let random = &mut Random::seed_from_u64(seed);
    let (settled, _) =
        anneal(mine, calibration, Balance { assignment, multipliers }, 0..mine.periods, cooling, random, halt);
    Ok(settled.assignment)
}
