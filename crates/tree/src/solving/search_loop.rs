//! The loop of a run: the search and the tree take turns, and the tree's leaves give the search its starts.

use std::time::Instant;

use orebound_bz::{Control, Halt, Plan, Relaxation, relax_within};
use orebound_model::Goal;
use orebound_rounding::{self as rounding, Cubes, Pace, Pool, Search, Ticks, Tuning, effort};

use crate::branching::node::Solver;
use crate::branching::tree::{Aim, Tree};
use crate::solving::sharing::{Sharing, Side};

/// A schedule within this share of the bound leaves nothing to look for.
const CLOSED: f64 = 1e-6;
/// The tolerance of the cubes' relaxation, which is only a guide.
const CUBES_TOLERANCE: f64 = 1e-5;
/// A plunge may take this share of the default effort.
const PLUNGE_SHARE: f64 = 0.1;
/// The share of the default effort after which the tree has leaves worth starting from.
const FIRST_PLUNGE: f64 = 0.2;

/// The settings of a [`SearchLoop`].
#[derive(Clone, Copy)]
pub(crate) struct LoopSettings<'a> {
    pub search: rounding::Options<'a>,
    /// The relative gap at which to stop, however long that takes.
    pub gap: Option<f64>,
    /// If a certificate is wanted, the problem's number of blocks.
    pub certified: Option<usize>,
    /// The value of a schedule that is known already.
    pub known: Option<f64>,
    /// Whether the blocks are the real ones, and not cubes, whose bound is of no use.
    pub is_real: bool,
}

/// The search and the tree, which take turns.
pub(crate) struct SearchLoop<'a> {
    pool: &'a Pool,
    goal: &'a Goal,
    root: &'a Relaxation,
    settings: LoopSettings<'a>,
    tuning: &'a Tuning,
    halt: &'a Halt,
    pub search: Search<'a>,
    pub tree: Tree<'a>,
    sharing: Sharing,
    /// The effort that went to cubes, once that has been decided.
    on_cubes: Option<Ticks>,
    has_plunged: bool,
    /// Under a deadline, when its last share begins.
    late_from: Option<Instant>,
}

impl<'a> SearchLoop<'a> {
    /// Rounds the plan of `root`.
    pub fn new(pool: &'a Pool, goal: &'a Goal, root: &'a Relaxation, settings: LoopSettings<'a>) -> Self {
        let rounding::Options { tuning, halt, .. } = settings.search;
        let last_share = |end: Instant| end.saturating_duration_since(halt.now()).mul_f64(tuning.last_share);
        Self {
            pool,
            goal,
            root,
            settings,
            tuning,
            halt,
            late_from: halt.deadline.map(|end| end - last_share(end)),
            search: Search::new(pool, goal, root, settings.search),
            tree: Tree::new(
                Solver::new(pool, goal, settings.search, settings.certified),
                root,
                settings.certified.is_some(),
            ),
            sharing: Sharing::default(),
            on_cubes: None,
            has_plunged: false,
        }
    }

    pub fn spent(&self) -> Ticks {
        self.search.spent + self.tree.spent + self.on_cubes.unwrap_or(0)
    }

    pub fn is_over(&self) -> bool {
        let is_proved = self.gap() <= self.aim().closed.max(self.settings.gap.unwrap_or(0.0));
        // A finer gap than the usual one is pursued only for as long as the tree can narrow it.
        let is_settled = is_proved || self.gap() <= CLOSED && !self.tree.can_grow(self.aim());
        let has_no_schedule = self.tree.bound() == f64::NEG_INFINITY;
        if is_settled || has_no_schedule || self.halt.is_due() || self.pool.mine.blocks() == 0 {
            return true;
        }
        let is_spent = self.pace().progress >= 1.0 && !self.pace().is_open_ended;
        is_spent && !self.is_search_owed() && !self.is_tree_owed()
    }

    /// Takes one turn.
    pub fn step(&mut self) {
        if self.on_cubes.is_none() {
            self.on_cubes = Some(self.start_from_cubes());
            return;
        }
        let (spent, bound, incumbent) = (self.spent(), self.tree.bound(), self.aim().incumbent);
        let side = self.next_side();
        let gain = match side {
            Side::Tree => {
                self.tree.grow(self.aim());
                self.take_schedules();
                bound - self.tree.bound()
            }
            Side::Search => {
                self.search.step(self.pace());
                self.aim().incumbent.zip(incumbent).map_or(0.0, |(new, old)| new - old)
            }
        };
        self.sharing.record(side, gain, self.spent() - spent, self.budget());
        if side == Side::Search {
            self.choose_start();
        }
    }

    fn aim(&self) -> Aim {
        let incumbent = self.search.value().into_iter().chain(self.settings.known).reduce(f64::max);
        Aim { incumbent, closed: self.settings.gap.map_or(CLOSED, |gap| gap.min(CLOSED)) }
    }

    fn gap(&self) -> f64 {
        let bound = self.tree.bound();
        self.aim().incumbent.map_or(1.0, |value| (bound - value) / bound.abs().max(f64::MIN_POSITIVE))
    }

    /// The default effort, which grows where a wide gap is worth more nodes.
    fn budget(&self) -> f64 {
        let usual = self.search.budget(self.gap()) as f64;
        let may_stretch = self.pool.core <= self.tuning.stretched_blocks && self.tree.can_grow(self.aim());
        if may_stretch && self.settings.is_real {
            let stretch = (self.gap() / self.tuning.stubborn_gap).clamp(1.0, self.tuning.most_stretch);
            return stretched(usual, self.search.plain_budget(self.gap()) as f64, stretch, self.spent() as f64);
        }
        usual
    }

    fn pace(&self) -> Pace {
        let is_proving = self.settings.gap.is_some() && self.tree.can_grow(self.aim());
        Pace {
            progress: self.spent() as f64 / self.budget().max(1.0),
            is_open_ended: self.halt.deadline.is_some() || is_proving,
        }
    }

    /// Whether the search has yet to try the few batches that any mine gets, unless its batches are very slow.
    fn is_search_owed(&self) -> bool {
        self.search.batches < self.tuning.least_batches && (self.search.spent as f64) < self.tuning.knee_effort
    }

    /// Whether the tree has yet to take a step, or the mine is so small that it may well be used up.
    fn is_tree_owed(&self) -> bool {
        let is_tiny = self.pool.mine.blocks() <= self.tuning.exact_blocks;
        let may_finish = is_tiny && (self.tree.spent as f64) < self.tuning.exact_effort;
        self.tree.can_grow(self.aim()) && (self.tree.size() == 0 || may_finish)
    }

    fn next_side(&self) -> Side {
        let Tuning { opening_share, narrow_gap, .. } = *self.tuning;
        let pace = self.pace();
        if !self.tree.can_grow(self.aim()) || (self.search.spent as f64) < opening_share * self.budget() {
            Side::Search
        } else if pace.progress >= 1.0 && !pace.is_open_ended {
            if self.is_search_owed() { Side::Search } else { Side::Tree }
        } else if self.settings.gap.is_none() && !pace.is_open_ended && self.gap() < narrow_gap && !self.is_small() {
            self.sharing.next_at(self.tuning.least_share)
        } else {
            self.sharing.next(self.tuning)
        }
    }

    /// Whether nodes are so quick that the tree may close the gap altogether.
    fn is_small(&self) -> bool {
        (self.pool.core as f64) < self.tuning.knee_blocks / 4.0
    }

    /// Goes on, starts again, or near the end returns to the best plan.
    fn choose_start(&mut self) {
        let pace = self.pace();
        let is_late = match self.late_from {
            Some(from) => self.halt.now() >= from,
            None => !pace.is_open_ended && pace.progress >= 1.0 - self.tuning.last_share,
        };
        let may_plunge = self.may_plunge();
        let is_first_due = may_plunge && !self.has_plunged && pace.progress >= FIRST_PLUNGE;
        if is_late {
            self.search.return_to_best();
        } else if is_first_due || self.search.has_stalled(self.root.bound, pace) {
            let allowed = (PLUNGE_SHARE * self.budget()) as Ticks;
            match may_plunge.then(|| self.tree.plunge(self.aim(), allowed)).flatten() {
                Some(leaf) => self.search.start_from(&leaf),
                None => self.search.start_again(),
            }
            self.has_plunged = true;
            self.take_schedules();
        }
    }

    /// Whether a leaf could be a better start than the root, and is near enough to reach.
    fn may_plunge(&self) -> bool {
        let node = self.tree.spent as f64 / self.tree.size() as f64;
        let is_affordable = node * self.tuning.plunge as f64 <= PLUNGE_SHARE * self.budget();
        let is_wide = self.gap() >= self.tuning.narrow_gap || self.is_small() || self.pace().is_open_ended;
        self.tree.size() > 0 && self.tree.can_grow(self.aim()) && is_affordable && is_wide
    }

    fn take_schedules(&mut self) {
        for plan in std::mem::take(&mut self.tree.schedules) {
            self.search.consider(&plan);
        }
    }

    /// If the mine is large and its rounding poor, runs a loop on its cubes and follows that. Returns the effort.
    fn start_from_cubes(&mut self) -> Ticks {
        if self.gap() < self.tuning.cubes_from_gap {
            return 0;
        }
        let Some(cubes) = Cubes::new(self.pool, &self.root.prices, self.tuning.cubes) else { return 0 };
        let now = self.halt.now();
        let part = |end: Instant| now + end.saturating_duration_since(now).mul_f64(self.tuning.cubes_share);
        let halt = &Halt { deadline: self.halt.deadline.map(part), ..self.halt.clone() };
        let mine = &cubes.pool.mine;
        let root = relax_within(mine, self.goal, mine.open_periods(), Control::quiet(CUBES_TOLERANCE, halt));
        if root.value.is_none() {
            return 0;
        }
        let search = rounding::Options { halt, start: None, ..self.settings.search };
        let settings = LoopSettings { search, gap: None, certified: None, known: None, is_real: false };
        let mut search_loop = SearchLoop::new(&cubes.pool, self.goal, &root, settings);
        search_loop.on_cubes = Some(effort::of_relaxation(root.work, mine.blocks(), mine.blocks()));
        // Time past the default effort is better spent on the real blocks.
        while !search_loop.is_over() && search_loop.pace().progress < self.tuning.most_stretch {
            search_loop.step();
        }
        let plan: &Plan = search_loop.search.best();
        tracing::debug!(root.bound, bound = search_loop.tree.bound(), value = search_loop.search.value(), "cubes");
        let band = cubes.band(plan, &self.pool.mine);
        let control = Control::quiet(CUBES_TOLERANCE, self.halt);
        let within_band = relax_within(&self.pool.mine, self.goal, band.clone(), control);
        tracing::debug!(within_band.value, "band");
        self.search.follow(&band, &within_band);
        search_loop.spent()
    }
}

/// The `usual` effort under a `stretch`. It is more than the `plain` one if the first rounding broke a limit.
///
/// Until the usual effort is `spent`, the stretch only sets the pace. From then on it prolongs the run, so it adds to
/// what a broken limit has brought: their product would be nine times the plain effort.
fn stretched(usual: f64, plain: f64, stretch: f64, spent: f64) -> f64 {
    if spent < usual { stretch * usual } else { stretch * plain + (usual - plain) }
}

#[cfg(test)]
mod tests {
    use super::stretched;

    #[test]
    fn a_wide_gap_and_a_broken_limit_add_up_once_the_usual_effort_is_spent() {
        assert_eq!(stretched(300.0, 100.0, 2.5, 299.0), 750.0);
        assert_eq!(stretched(300.0, 100.0, 2.5, 300.0), 450.0);
        assert_eq!(stretched(300.0, 100.0, 1.0, 300.0), 300.0);
    }

    #[test]
    fn without_a_broken_limit_the_stretch_is_the_same_throughout() {
        assert_eq!([0.0, 200.0].map(|spent| stretched(100.0, 100.0, 2.5, spent)), [250.0; 2]);
    }
}
