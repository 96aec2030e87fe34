//! Small problems for the tests of the crates that solve them.

use std::sync::Arc;

use orebound_closure::Precedence;
use rand::{Rng, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;

use crate::problem::{Problem, Quantity};

/// A vertical section under 45 degrees with ore at random, a dump and a mill, and limits on rock and on milling.
pub fn section(seed: u64, width: usize, depth: usize) -> Problem {
    let random = &mut Xoshiro256PlusPlus::seed_from_u64(seed);
    let blocks = width * depth;
    let above = |block: usize| -> Vec<u32> {
        let Some(over) = block.checked_sub(width) else { return Vec::new() };
        let row = over - over % width;
        (over.saturating_sub(1).max(row)..=(over + 1).min(row + width - 1)).map(|block| block as u32).collect()
    };
    let graph = Precedence::from_lists((0..blocks).map(above)).unwrap();
    let milled = (0..blocks).map(|_| random.random_range(-4.0..6.0)).collect();
    let mut problem = Problem::new("section".into(), graph.into(), vec![vec![-1.0; blocks], milled], 4, 0.15).unwrap();
    let tonnes = Some(Arc::new((0..blocks).map(|_| random.random_range(0.8..1.2)).collect::<Vec<f64>>()));
    for (columns, share) in [(vec![tonnes.clone(), tonnes.clone()], 0.2), (vec![None, tonnes], 0.08)] {
        let quantity = problem.add_quantity(Quantity::steady("tonnes", columns));
        problem.limit_resource(quantity, vec![(f64::NEG_INFINITY, share * blocks as f64); problem.periods().into()]);
    }
    problem
}
