//! Moves the search from fold to fold, as its loop asks, and makes schedules of the tree's whole leaves.

use orebound_bz as bz;
use orebound_model::Schedule;

use crate::branching::tree::Guide;
use crate::choices::starts::{Folded, Freedom, Start, Starts};
use crate::error::Error;
use crate::solving::incumbents::Incumbents;
use crate::solving::search_loop::{NextStart, SearchLoop};

/// A schedule that a search's best plan misses by less than this share is that plan.
const SAME: f64 = 1e-9;

/// The run's first start: after the `leader`, unless there is none or the best schedule so far has piles to go on with.
pub(crate) fn first_start<'a>(
    starts: &Starts<'a>,
    leader: &bz::Relaxation,
    best: Option<&Schedule>,
    hint: Option<&Schedule>,
) -> Result<Start<'a>, Error> {
    let goes_on =
        |best: &&Schedule| !best.reclaims().is_empty() || leader.value.is_none() && !best.extractions().is_empty();
    if let Some(best) = best.filter(goes_on) {
        return Ok(starts.continuing(best)?);
    }
    let guide = Guide { relaxation: leader.clone(), ranges: starts.pool.mine.open_periods() };
    let mut start = starts.narrowed(starts.following(&guide, Freedom::Any, hint)?)?;
    // The leader works fractions of all pits at once, so its order may be far from any good one.
    if let Some(hint) = hint.filter(|_| leader.value.is_some())
        && let Some(other) = starts.around_hint(leader, hint)?
    {
        let other = starts.narrowed(other)?;
        let spent = start.search.spent + other.search.spent;
        let [own, hinted] = [&start, &other].map(|start| starts.worth(start));
        tracing::debug!(own, hinted, "first starts");
        if hinted > own {
            start = Start { value: start.value, ..other };
        }
        start.search.spent = spent;
    }
    Ok(start)
}

pub(crate) struct Folding<'a> {
    pub starts: Starts<'a>,
    /// The fold that the search is in.
    pub folded: Folded<'a>,
}

impl<'a> Folding<'a> {
    /// Does what the latest turn of `search_loop` has left to do. Says whether the search has moved to another fold.
    pub fn serve(&mut self, search_loop: &mut SearchLoop<'a>, incumbents: &mut Incumbents) -> Result<bool, Error> {
        while let Some(leaf) = search_loop.tree.whole_leaves.pop() {
            let (schedules, effort) = self.starts.schedules_of(&leaf.relaxation)?;
            let mut has_given = false;
            for schedule in schedules {
                has_given |= incumbents.consider(schedule)?;
            }
            search_loop.tree.spent += effort;
            search_loop.tree.hand_back(leaf, has_given);
        }
        let start = match search_loop.next_start.take() {
            Some(next) => {
                incumbents.consider(self.folded.best_of(&search_loop.search))?;
                self.start(next, search_loop, incumbents)?
            }
            None => None,
        };
        search_loop.know(incumbents.objective());
        let Some(Start { folded, search, .. }) = start else { return Ok(false) };
        self.folded = folded;
        search_loop.go_on_with(search);
        Ok(true)
    }

    /// The start that is asked for, unless the search does better to stay in its fold.
    fn start(
        &self,
        next: NextStart,
        search_loop: &mut SearchLoop,
        incumbents: &mut Incumbents,
    ) -> Result<Option<Start<'a>>, Error> {
        match next {
            NextStart::Leaf(guide) => {
                let start = self.starts.following(&guide, Freedom::Window, None)?;
                tracing::debug!(
                    leaf = guide.relaxation.value,
                    start.value,
                    rounded = start.search.value(),
                    "another fold"
                );
                // No schedule near the leaf can beat its relaxation there.
                if start.value > incumbents.objective() {
                    return Ok(Some(self.starts.narrowed(start)?));
                }
                search_loop.search.spent += start.search.spent;
                search_loop.search.start_again();
                Ok(None)
            }
            NextStart::Best => {
                incumbents.trim()?;
                let Some(best) = incumbents.best.as_ref().filter(|best| !best.schedule.extractions().is_empty()) else {
                    return Ok(None);
                };
                let is_here = search_loop.search.value() >= Some(best.objective - SAME * best.objective.abs());
                if is_here && !self.folded.has_piles() {
                    return Ok(None);
                }
                let start = self.starts.narrowed(self.starts.continuing(&best.schedule)?)?;
                tracing::debug!(best.objective, start.value, continued = start.search.value(), "back to the best");
                Ok(Some(start))
            }
        }
    }
}
