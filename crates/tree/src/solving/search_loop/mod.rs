//! The loop of a run: the search and the tree take turns, and the tree's leaves give the search its starts.

mod cubes;

use std::time::Instant;

use orebound_bz::Halt;
use orebound_rounding::{self as rounding, Pace, Search, Ticks, Tuning};

use crate::branching::tree::{Aim, Guide, Tree};
use crate::solving::sharing::{Sharing, Side};

/// A schedule within this share of the bound leaves nothing to look for.
const CLOSED: f64 = 1e-6;
/// A plunge may take this share of the default effort.
const PLUNGE_SHARE: f64 = 0.1;
/// The share of the default effort after which the tree has leaves worth starting from.
const FIRST_PLUNGE: f64 = 0.2;
/// The search's opening may take this many times its share of a time limit, which may be far short of the default effort.
const OPENING_TIME: f64 = 4.0;
/// A leaf is split while it lies above the best schedule by more than this share of the cost of mixing. No branching takes
/// the bound under the best unmixed schedule, which lies about that cost above.
const MIXING_SHARE: f64 = 0.7;

/// What the search works on.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) enum Searched {
    /// The problem that the tree bounds.
    Bounded,
    /// The same in cubes of blocks, whose bound is of no use.
    Cubes,
    /// Folds of it, whose relaxations lie under the tree's by about the cost of `mixing`. The caller makes their starts, and
    /// takes the tree's whole leaves.
    Folds { mixing: f64 },
}

/// The settings of a [`SearchLoop`].
#[derive(Clone, Copy)]
pub(crate) struct LoopSettings {
    /// The relative gap at which to stop, however long that takes.
    pub gap: Option<f64>,
    /// The value of a schedule that is known already.
    pub known: Option<f64>,
    pub searched: Searched,
    /// Whether the search only estimates what its plans are worth, as under a tax. Only what is `known` then counts.
    pub is_estimated: bool,
}

/// Where a search among folds is to go on from.
pub(crate) enum NextStart {
    Leaf(Box<Guide>),
    /// The best schedule of any fold.
    Best,
}

/// The search and the tree, which take turns.
pub(crate) struct SearchLoop<'a> {
    settings: LoopSettings,
    tuning: &'a Tuning,
    halt: &'a Halt,
    pub search: Search<'a>,
    pub tree: Tree<'a>,
    /// What the latest turn asks of the caller.
    pub next_start: Option<NextStart>,
    sharing: Sharing,
    /// The effort that went to cubes, once that has been decided.
    on_cubes: Option<Ticks>,
    /// The part of the tree's that went to dives.
    on_dives: Ticks,
    /// The [share](Self::share_gone) at which the search is next to start from a leaf.
    next_plunge: f64,
    has_returned_to_best: bool,
    began: Instant,
    /// Under a deadline, when the search's opening ends at the latest.
    opening_until: Option<Instant>,
    /// Under a deadline, when its last share begins.
    late_from: Option<Instant>,
}

impl<'a> SearchLoop<'a> {
    pub fn new(search: Search<'a>, tree: Tree<'a>, settings: LoopSettings) -> Self {
        let rounding::Options { tuning, halt, .. } = search.options();
        let began = halt.now();
        let after = |share: f64| Some(began + halt.deadline?.saturating_duration_since(began).mul_f64(share));
        Self {
            settings,
            tuning,
            halt,
            began,
            opening_until: after((OPENING_TIME * tuning.opening_share).min(1.0)),
            late_from: after(1.0 - tuning.last_share),
            search,
            tree,
            next_start: None,
            sharing: Sharing::default(),
            on_cubes: None,
            on_dives: 0,
            next_plunge: FIRST_PLUNGE,
            has_returned_to_best: false,
        }
    }

    /// Takes the `value` of a schedule that was found elsewhere.
    pub fn know(&mut self, value: Option<f64>) {
        self.settings.known = self.settings.known.into_iter().chain(value).reduce(f64::max);
    }

    /// Goes on with a `search` in another fold.
    pub fn go_on_with(&mut self, mut search: Search<'a>) {
        search.succeed(&self.search);
        self.search = search;
    }

    pub fn spent(&self) -> Ticks {
        self.search.spent + self.tree.spent + self.on_cubes.unwrap_or(0)
    }

    pub fn is_over(&self) -> bool {
        let is_proved = self.gap() <= self.aim().closed.max(self.settings.gap.unwrap_or(0.0));
        // A finer gap than the usual one is pursued only for as long as the tree can narrow it.
        let is_settled = is_proved || self.gap() <= CLOSED && !self.tree.can_grow(self.aim());
        let has_no_schedule = self.tree.bound() == f64::NEG_INFINITY;
        if is_settled || has_no_schedule || self.halt.is_due() || self.has_nothing_to_decide() {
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
                self.grow_tree();
                self.take_schedules();
                bound - self.tree.bound()
            }
            Side::Search => {
                let estimate = self.search.value();
                self.search.step(self.pace());
                if self.settings.is_estimated {
                    let old = estimate.into_iter().chain(self.settings.known).reduce(f64::max);
                    self.search.value().zip(old).map_or(0.0, |(new, old)| (new - old).max(0.0))
                } else {
                    self.aim().incumbent.zip(incumbent).map_or(0.0, |(new, old)| new - old)
                }
            }
        };
        self.sharing.record(side, gain, self.spent() - spent, self.budget());
        if side == Side::Search {
            self.choose_start();
        }
    }

    /// Splits the best leaves, or dives for a whole one where the search may well miss what the tree can reach.
    fn grow_tree(&mut self) {
        let is_of_use = self.tree.size() > 0 && (self.is_tiny() || self.value().is_none());
        let share = if self.value().is_some() { self.tuning.diving_share } else { 1.0 - self.tuning.diving_share };
        if is_of_use && (self.on_dives as f64) < share * self.tree.spent as f64 {
            let before = self.tree.spent;
            self.tree.dive(self.aim(), (PLUNGE_SHARE * self.budget()) as Ticks + before);
            self.on_dives += self.tree.spent - before;
        } else {
            self.tree.grow(self.aim());
        }
    }

    /// Whether no block is worth a look, and the tree has no switches left to settle.
    fn has_nothing_to_decide(&self) -> bool {
        let may_branch = matches!(self.settings.searched, Searched::Folds { .. }) && self.tree.can_grow(self.aim());
        self.tree.pool().mine.blocks() == 0 && !may_branch
    }

    /// The value of the best schedule.
    fn value(&self) -> Option<f64> {
        if self.settings.is_estimated {
            return self.settings.known;
        }
        self.search.value().into_iter().chain(self.settings.known).reduce(f64::max)
    }

    fn mixing(&self) -> f64 {
        match self.settings.searched {
            Searched::Folds { mixing } => mixing,
            Searched::Bounded | Searched::Cubes => 0.0,
        }
    }

    fn aim(&self) -> Aim {
        let mut incumbent = self.value();
        // Where blocks cannot be divided, a tiny mine's best schedule may lie in any whole leaf.
        if self.mixing() > 0.0 && (self.search.options().split || !self.is_tiny()) {
            let allowance = if self.is_tiny() { 0.0 } else { MIXING_SHARE * self.mixing() };
            incumbent = incumbent.map(|value| (value + allowance).max(self.tree.best_whole));
        }
        Aim { incumbent, closed: self.settings.gap.map_or(CLOSED, |gap| gap.min(CLOSED)) }
    }

    fn gap(&self) -> f64 {
        self.value().map_or(1.0, |value| self.share_of_bound(self.tree.bound() - value))
    }

    /// The part of the gap that effort can close, which mixing is not.
    fn open_gap(&self) -> f64 {
        self.value().map_or(1.0, |value| self.share_of_bound(self.tree.bound() - self.mixing() - value))
    }

    fn share_of_bound(&self, money: f64) -> f64 {
        money / self.tree.bound().abs().max(f64::MIN_POSITIVE)
    }

    /// The default effort, which grows where a wide gap is worth more nodes.
    fn budget(&self) -> f64 {
        let gap = self.open_gap();
        let usual = self.search.budget(gap) as f64;
        let may_stretch = self.tree.pool().core <= self.tuning.stretched_blocks && self.tree.can_grow(self.aim());
        if may_stretch && self.settings.searched != Searched::Cubes {
            let stretch = (gap / self.tuning.stubborn_gap).clamp(1.0, self.tuning.most_stretch);
            return stretched(usual, self.search.plain_budget(gap) as f64, stretch, self.spent() as f64);
        }
        usual
    }

    fn pace(&self) -> Pace {
        let is_within_reach = |gap: f64| gap >= self.share_of_bound(self.mixing());
        let is_proving = self.settings.gap.is_some_and(is_within_reach) && self.tree.can_grow(self.aim());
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
        let is_wide = self.mixing() == 0.0 && self.gap() > self.tuning.narrow_gap;
        let allowed = self.tuning.exact_effort * if is_wide { self.tuning.exact_stretch } else { 1.0 };
        let may_finish = self.is_tiny() && (self.tree.spent as f64) < allowed;
        self.tree.can_grow(self.aim()) && (self.tree.size() == 0 || may_finish)
    }

    fn is_tiny(&self) -> bool {
        self.tree.pool().mine.blocks() <= self.tuning.exact_blocks
    }

    fn next_side(&self) -> Side {
        let Tuning { opening_share, narrow_gap, .. } = *self.tuning;
        let pace = self.pace();
        let is_opening = (self.search.spent as f64) < opening_share * self.budget()
            && self.opening_until.is_none_or(|until| self.halt.now() < until);
        if !self.tree.can_grow(self.aim()) || is_opening {
            Side::Search
        } else if pace.progress >= 1.0 && !pace.is_open_ended {
            if self.is_search_owed() { Side::Search } else { Side::Tree }
        } else if self.settings.gap.is_none() && !pace.is_open_ended && self.open_gap() < narrow_gap && !self.is_small()
        {
            self.sharing.next_at(self.tuning.least_share)
        } else {
            self.sharing.next(self.tuning)
        }
    }

    /// Whether nodes are so quick that the tree may close the gap altogether.
    fn is_small(&self) -> bool {
        (self.tree.pool().core as f64) < self.tuning.knee_blocks / 4.0
    }

    /// Goes on, starts again, or near the end returns to the best plan.
    fn choose_start(&mut self) {
        let pace = self.pace();
        let is_late = match self.late_from {
            Some(from) => self.halt.now() >= from,
            None => !pace.is_open_ended && pace.progress >= 1.0 - self.tuning.last_share,
        };
        let may_plunge = self.may_plunge();
        let is_plunge_due = may_plunge && self.share_gone() >= self.next_plunge;
        let is_folded = matches!(self.settings.searched, Searched::Folds { .. });
        if is_late {
            self.return_to_best();
        } else if is_plunge_due || self.search.has_stalled(self.settings.known.filter(|_| is_folded), pace) {
            self.has_returned_to_best = false;
            let allowed = (PLUNGE_SHARE * self.budget()) as Ticks;
            match may_plunge.then(|| self.tree.plunge(self.aim(), allowed)).flatten() {
                Some(leaf) if is_folded => self.next_start = Some(NextStart::Leaf(leaf.into())),
                Some(leaf) => self.search.start_from(&leaf.relaxation),
                None => self.search.start_again(),
            }
            self.next_plunge = self.share_gone() + self.tuning.plunge_every;
            self.take_schedules();
        }
    }

    /// Goes on from the best plan. Among folds that asks the caller for the best of all, once after each other start.
    pub fn return_to_best(&mut self) {
        self.search.return_to_best();
        if matches!(self.settings.searched, Searched::Folds { .. }) && !self.has_returned_to_best {
            self.next_start = Some(NextStart::Best);
            self.has_returned_to_best = true;
        }
    }

    /// The share of the default effort that is spent, or of the time if that is more.
    fn share_gone(&self) -> f64 {
        let since_start = |moment: Instant| moment.saturating_duration_since(self.began).as_secs_f64();
        let of_time =
            self.halt.deadline.map(|end| since_start(self.halt.now()) / since_start(end).max(f64::MIN_POSITIVE));
        self.pace().progress.max(of_time.unwrap_or(0.0))
    }

    /// Whether a leaf could be a better start than the root, and is near enough to reach.
    fn may_plunge(&self) -> bool {
        let node = self.tree.spent as f64 / self.tree.size() as f64;
        let is_affordable = node * self.tuning.plunge as f64 <= PLUNGE_SHARE * self.budget();
        let is_wide = self.open_gap() >= self.tuning.narrow_gap || self.is_small() || self.pace().is_open_ended;
        self.tree.size() > 0 && self.tree.can_grow(self.aim()) && is_affordable && is_wide
    }

    fn take_schedules(&mut self) {
        if matches!(self.settings.searched, Searched::Folds { .. }) {
            return;
        }
        while let Some(leaf) = self.tree.whole_leaves.pop() {
            let has_given = self.search.consider(&leaf.relaxation.plan).is_some();
            self.tree.hand_back(leaf, has_given);
        }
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
