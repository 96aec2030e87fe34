//! A large mine's first start, from a loop of its own on cubes of blocks.

use std::time::Instant;

use orebound_bz::{Control, Halt, Plan, relax_within};
use orebound_rounding::{self as rounding, Cubes, Search, Ticks, effort};

use super::{LoopSettings, SearchLoop, Searched};
use crate::branching::node::Solver;
use crate::branching::tree::Tree;

/// The tolerance of the cubes' relaxation, which is only a guide.
const CUBES_TOLERANCE: f64 = 1e-5;

impl SearchLoop<'_> {
    /// If the mine is large and its rounding poor, runs a loop on its cubes and follows that. Returns the effort.
    pub(super) fn start_from_cubes(&mut self) -> Ticks {
        if self.open_gap() < self.tuning.cubes_from_gap {
            return 0;
        }
        let (pool, goal) = (self.search.pool().clone(), self.search.goal().clone());
        let Some(cubes) = Cubes::new(&pool, self.search.prices(), self.tuning.cubes) else { return 0 };
        let now = self.halt.now();
        let part = |end: Instant| now + end.saturating_duration_since(now).mul_f64(self.tuning.cubes_share);
        let halt = &Halt { deadline: self.halt.deadline.map(part), ..self.halt.clone() };
        let mine = &cubes.pool.mine;
        let root = relax_within(mine, &goal, mine.open_periods(), Control::quiet(CUBES_TOLERANCE, halt));
        if root.value.is_none() {
            return 0;
        }
        let options = rounding::Options { halt, ..self.search.options() };
        let search = Search::new(cubes.pool.clone(), &goal, &root, None, options);
        let tree = Tree::new(Solver::new(&cubes.pool, &goal, options, None), &root, false);
        let mut search_loop = SearchLoop::new(
            search,
            tree,
            LoopSettings { gap: None, known: None, searched: Searched::Cubes, is_estimated: false },
        );
        search_loop.on_cubes = Some(effort::of_relaxation(root.work, mine.blocks(), mine.blocks()));
        // Time past the default effort is better spent on the real blocks.
        while !search_loop.is_over() && search_loop.pace().progress < self.tuning.most_stretch {
            search_loop.step();
        }
        let plan: &Plan = search_loop.search.best();
        tracing::debug!(root.bound, bound = search_loop.tree.bound(), value = search_loop.search.value(), "cubes");
        let band = cubes.band(plan, &pool.mine);
        let control = Control::quiet(CUBES_TOLERANCE, self.halt);
        let within_band = relax_within(&pool.mine, &goal, band.clone(), control);
        tracing::debug!(within_band.value, "band");
        self.search.follow(&band, &within_band);
        search_loop.spent()
    }
}
