//! The search's starts, each in the fold that a leaf of the tree or a schedule calls for.

use std::borrow::Cow;
use std::sync::Arc;

use orebound_bz::{self as bz, Plan, Share, Submine, widen};
use orebound_closure::{Arcs, Ranges};
use orebound_model::memory::Shortage;
use orebound_model::outlays::discounts_in;
use orebound_model::{Problem, Schedule, made_whole, verify};
use orebound_rounding::{self as rounding, Pool, Search, Ticks, effort};

use super::band;
use super::bounded::Bounded;
use super::fold::Fold;
use super::reclaiming::{Reclaiming, Relaxer, Stride};
use super::strategy::Strategy;
use super::tax::marginal_rates;
use crate::branching::tree::Guide;
use crate::control::clock::Clock;

/// A pile that takes less than this of every block is not in use.
const TRACE: f64 = 1e-6;
/// The share of the time left that tuning the fractions of one start may take.
const TUNING_TIME: f64 = 0.25;

/// How much a start may differ from the plan that it follows, and so how far its fractions are tuned.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Freedom {
    /// Mixed piles may move its blocks to any period.
    Any,
    /// Its blocks may move by a period.
    Window,
    /// Its mining is set.
    None,
}

impl Freedom {
    /// The steps of the tuning, and the length of the first.
    fn stride(self) -> (usize, f64) {
        match self {
            Self::Any => (12, 0.15),
            Self::Window => (8, 0.1),
            Self::None => (10, 0.05),
        }
    }
}

/// A fold, which turns a search's plans into schedules of the stated problem.
pub(crate) struct Folded<'a>(Reclaiming<'a>);

impl<'a> Folded<'a> {
    /// The fold that buys nothing, never closes and uses no pile.
    pub fn plain(stated: &'a Problem) -> Result<Self, Shortage> {
        // Its profit is taken to be taxed as it is made.
        let rate = stated.choices.tax.as_ref().map_or(0.0, |tax| tax.rate);
        let tax_rates = Vec::from_iter(discounts_in(stated, &stated.goal.objective).iter().map(|factor| rate * factor));
        Ok(Self(Reclaiming::new(Fold::new(stated, Strategy::plain(stated), Vec::new(), &tax_rates)?)))
    }

    /// Its problem of blocks alone.
    pub fn problem(&self) -> Problem {
        self.0.problem()
    }

    /// The best plan of a `search` in this fold, as a schedule of the stated problem.
    pub fn best_of(&self, search: &Search) -> Schedule {
        self.0.unfolded(search.best(), &search.pool().mine)
    }

    pub fn has_piles(&self) -> bool {
        self.0.has_piles()
    }
}

/// A search that has yet to move, and its fold.
pub(crate) struct Start<'a> {
    pub folded: Folded<'a>,
    pub search: Search<'a>,
    /// That of the fold's relaxation, if it is feasible.
    pub value: Option<f64>,
}

/// Makes starts.
pub(crate) struct Starts<'a> {
    pub bounded: &'a Bounded<'a>,
    /// The tree's blocks, whose numbers every fold keeps.
    pub pool: &'a Pool,
    pub options: rounding::Options<'a>,
    pub clock: &'a Clock,
}

impl<'a> Starts<'a> {
    /// The start that follows a `guide` from the tree. It also tries a `hint`, which need not be feasible.
    pub fn following(&self, guide: &Guide, freedom: Freedom, hint: Option<&Schedule>) -> Result<Start<'a>, Shortage> {
        let found = &guide.relaxation;
        let unmixed = self.bounded.plan(&self.pool.mine, found);
        let strategy = self.bounded.strategy_to_follow(found, &unmixed);
        let mut piles = self.fold(strategy, &unmixed, &found.duals)?;
        piles.imitate(&unmixed, &self.bounded.kinds);
        let pool = self.pool.in_problem(&piles.problem());

        let is_free = freedom == Freedom::Any && piles.has_piles();
        let planned = found.warm.as_ref().map(|warm| warm.ranges());
        let within =
            self.around(planned, if is_free { pool.mine.periods } else { 1 }, &guide.ranges, pool.mine.periods);
        let (mut relaxation, spent) = self.tune(&mut piles, &pool.mine, within, freedom);
        if relaxation.plan.0.is_empty() {
            // The run was stopped, and the guide's own plan is better than none.
            relaxation.plan = without_returns(&found.plan, &self.pool.mine, pool.mine.periods);
        }
        let hint = hint.map(|hint| Plan::from_schedule(hint, &pool.mine));
        Ok(self.start(piles, pool, &relaxation, hint.as_ref(), spent))
    }

    /// The start that works the pits when a `hint` does, and otherwise buys and reclaims as the `leader`. It is relaxed in the
    /// widest band around the hint's walls, and there is none for a mine whose starts are not [narrowed](Self::narrowed).
    pub fn around_hint(&self, leader: &bz::Relaxation, hint: &Schedule) -> Result<Option<Start<'a>>, Shortage> {
        let unmixed = self.bounded.plan(&self.pool.mine, leader);
        let mut piles = self.fold(self.bounded.strategy_to_follow(leader, hint), &unmixed, &leader.duals)?;
        let Some(width) = self.bands(piles.has_piles()).next() else { return Ok(None) };
        piles.imitate(&unmixed, &self.bounded.kinds);
        let pool = self.pool.in_problem(&piles.problem());
        Ok(Some(self.in_band(piles, pool, hint, width, Freedom::Any)))
    }

    /// The widths of the bands for a start. Only one that `has_piles`, in a mine that is not tiny, has any.
    fn bands(&self, has_piles: bool) -> impl Iterator<Item = u32> {
        let is_banded = has_piles && self.pool.core >= self.options.tuning.tiny_blocks;
        self.options.tuning.bands.into_iter().filter(move |&width| is_banded && width > 0)
    }

    /// What the best plan of a `start` is worth, if it is feasible.
    pub fn worth(&self, start: &Start) -> Option<f64> {
        start.search.value().map(|_| verify(self.bounded.stated, &start.folded.best_of(&start.search)).objective)
    }

    /// The start that goes on from a feasible `schedule`, with the fractions tuned to its mining.
    pub fn continuing(&self, schedule: &Schedule) -> Result<Start<'a>, Shortage> {
        let (mut piles, pool) = self.fold_of(schedule)?;
        let mut plan = Plan::from_schedule(schedule, &pool.mine);
        let set = set_periods(&pool.mine, &plan);
        let mut spent = 0;
        if piles.has_piles() {
            let (tuned, effort) = self.tune(&mut piles, &self.routed(&pool.mine, &plan), set.clone(), Freedom::None);
            spent += effort;
            if tuned.value.is_some() {
                plan = tuned.plan;
            }
        }
        // With its mining set, a relaxation's duals would say nothing of the timing.
        let within = self.around(Some(&set), 1, &pool.mine.open_periods(), pool.mine.periods);
        let mut relaxer = Relaxer::new(&pool.mine, within, self.options.halt);
        let relaxation = relaxer.relax(&piles.problem(), None);
        spent += self.effort_of(&relaxer);
        Ok(self.start(piles, pool, &relaxation, Some(&plan), spent))
    }

    /// The best of `start` and of those that follow from it in ever thinner bands. It has the effort of them all.
    pub fn narrowed(&self, start: Start<'a>) -> Result<Start<'a>, Shortage> {
        let widths: Vec<u32> = self.bands(start.folded.has_piles()).collect();
        if widths.is_empty() {
            return Ok(start);
        }
        let mut latest = start.folded.best_of(&start.search);
        let (mut spent, mut best) = (start.search.spent, (self.worth(&start), start));
        for width in widths.into_iter().take_while(|_| !self.options.halt.is_due()) {
            let (piles, pool) = self.fold_of(&latest)?;
            let next = self.in_band(piles, pool, &latest, width, Freedom::Window);
            spent += next.search.spent;
            if next.value.is_some() {
                latest = next.folded.best_of(&next.search);
                let reached = self.worth(&next);
                tracing::debug!(width, next.value, reached, "within a band");
                if reached > best.0 {
                    best = (reached, Start { value: best.1.value, ..next });
                }
            }
        }
        best.1.search.spent = spent;
        Ok(best.1)
    }

    /// The start from the relaxation within a band of this `width` around the walls of `schedule`, which need not be feasible.
    fn in_band(
        &self,
        mut piles: Reclaiming<'a>,
        pool: Pool,
        schedule: &Schedule,
        width: u32,
        freedom: Freedom,
    ) -> Start<'a> {
        let mine = &pool.mine;
        let set = set_periods(mine, &Plan::from_schedule(schedule, mine));
        let band = band::around(&mine.graph, &set.first, mine.periods, width);
        let within = self.around(Some(&band), 0, &mine.open_periods(), mine.periods);
        let (relaxation, spent) = self.tune(&mut piles, mine, within, freedom);
        self.start(piles, pool, &relaxation, None, spent)
    }

    /// Schedules with the mining of a relaxation whose periods and switches are whole, and the effort that they took.
    pub fn schedules_of(&self, found: &bz::Relaxation) -> Result<(Vec<Schedule>, Ticks), Shortage> {
        let mut whole = found.clone();
        whole.plan.0.retain(|share| share.fraction > TRACE);
        let unmixed = self.bounded.plan(&self.pool.mine, &whole);
        let mixed = made_whole(&unmixed.clone().with_reclaims(unmixed.reclaims().iter().copied()));

        let (mut piles, pool) = self.fold_of(&mixed)?;
        let plan = Plan::from_schedule(&mixed, &pool.mine);
        let set = set_periods(&pool.mine, &plan);
        let (tuned, spent) = self.tune(&mut piles, &self.routed(&pool.mine, &plan), set, Freedom::None);
        let Start { folded, mut search, .. } = self.start(piles, pool, &tuned, None, spent);
        search.consider(if tuned.plan.0.is_empty() { &plan } else { &tuned.plan });
        let mut schedules = vec![folded.best_of(&search)];
        if self.options.split || !crate::is_split(&mixed) {
            schedules.push(mixed);
        }
        Ok((schedules, search.spent))
    }

    /// The fold of `strategy`, with the kinds of pile that `plan` uses or that have a stock.
    ///
    /// Any tax is at the rates of the `duals` of the bounded problem, or if there are none, at those that the plan meets.
    fn fold(&self, mut strategy: Strategy, plan: &Schedule, duals: &[f64]) -> Result<Reclaiming<'a>, Shortage> {
        let stated = self.bounded.stated;
        let mut is_used = vec![false; stated.destinations.len()];
        for share in plan.extractions().iter().filter(|share| share.fraction > TRACE) {
            is_used[share.destination.index()] = true;
        }
        let is_needed = |&at: &usize| {
            let pile = &stated.choices.piles[at];
            is_used[pile.entry] || pile.opening_tonnes > 0.0
        };
        let piles = self.bounded.kinds.iter().filter(|kind| kind.iter().any(is_needed)).flatten().copied().collect();
        strategy.end = strategy.end.max(1);
        let tax_rates = match &stated.choices.tax {
            Some(tax) => marginal_rates(stated, tax, duals).unwrap_or_else(|| tax.marginal_rates_of(stated, plan)),
            None => Vec::new(),
        };
        Ok(Reclaiming::new(Fold::new(stated, strategy, piles, &tax_rates)?))
    }

    /// The fold that holds `schedule`, and its blocks.
    fn fold_of(&self, schedule: &Schedule) -> Result<(Reclaiming<'a>, Pool), Shortage> {
        let mut piles = self.fold(Strategy::of_schedule(self.bounded.stated, schedule), schedule, &[])?;
        piles.copy(schedule);
        let pool = self.pool.in_problem(&piles.problem());
        Ok((piles, pool))
    }

    /// The ranges within `reach` periods of those `planned` and inside `region`, in a fold of this many `periods`.
    ///
    /// Blocks outside the ultimate pit take part only if they are planned, for they may be many times as many.
    fn around(&self, planned: Option<&Ranges>, reach: u16, region: &Ranges, periods: u16) -> Ranges {
        let cut_off = |ends: &[u16]| {
            let mut ends = Vec::from_iter(ends.iter().map(|&end| end.min(periods)));
            ends.resize(self.pool.mine.blocks(), periods);
            ends
        };
        let region = Ranges { first: cut_off(&region.first), last: cut_off(&region.last) };
        let Some(planned) = planned else { return region };
        let planned = Ranges { first: cut_off(&planned.first), last: cut_off(&planned.last) };
        let mut ranges = widen(&planned, reach, &region);
        for block in (self.pool.core..planned.first.len()).filter(|&block| planned.first[block] == periods) {
            ranges.first[block] = periods;
        }
        ranges
    }

    /// `mine`, in which each block keeps its destination in `plan` unless blocks may be divided.
    fn routed<'m>(&self, mine: &'m Submine, plan: &Plan) -> Cow<'m, Submine> {
        if self.options.split {
            return Cow::Borrowed(mine);
        }
        let mut routed = mine.clone();
        for share in plan.0.iter().filter(|share| share.fraction > 0.5) {
            if mine.choices(share.block).any(|choice| choice == share.destination) {
                for other in mine.choices(share.block).filter(|&other| other != share.destination) {
                    routed.forbid(share.block, other);
                }
            }
        }
        Cow::Owned(routed)
    }

    fn tune(
        &self,
        piles: &mut Reclaiming,
        mine: &Submine,
        within: Ranges,
        freedom: Freedom,
    ) -> (bz::Relaxation, Ticks) {
        let (steps, first_step) = freedom.stride();
        let mut relaxer = Relaxer::new(mine, within, self.options.halt);
        let relaxation =
            piles.tune(&mut relaxer, Stride { steps, first_step, halt: &self.clock.part(TUNING_TIME).halt });
        (relaxation, self.effort_of(&relaxer))
    }

    /// Its ranges are narrow, so its closures cost little next to the passes over its blocks.
    fn effort_of(&self, relaxer: &Relaxer) -> Ticks {
        effort::of_relaxation(relaxer.work, 0, self.pool.mine.blocks())
    }

    fn start(
        &self,
        piles: Reclaiming<'a>,
        pool: Pool,
        found: &bz::Relaxation,
        hint: Option<&Plan>,
        spent: Ticks,
    ) -> Start<'a> {
        // Each start draws other attempts.
        let options = rounding::Options { seed: self.options.seed.wrapping_add(spent), ..self.options };
        let mut search = Search::new(Arc::new(pool), &piles.problem().goal, found, hint, options);
        search.spent = spent + effort::VERIFICATION * self.pool.mine.blocks() as u64;
        Start { folded: Folded(piles), search, value: found.value }
    }
}

/// The ranges that hold each block of `mine` to its period in `plan`, which need not name air.
fn set_periods(mine: &Submine, plan: &Plan) -> Ranges {
    let mut periods = vec![mine.periods; mine.blocks()];
    for share in &plan.0 {
        periods[share.block as usize] = share.period;
    }
    for &block in mine.graph.order().iter().rev() {
        let period = periods[block as usize];
        mine.graph
            .predecessors()
            .for_each(block, |required| periods[required as usize] = periods[required as usize].min(period));
    }
    Ranges { first: periods.clone(), last: periods }
}

/// The first `periods` of a `plan` for the tree's `mine`, with each route as its first destination.
fn without_returns(plan: &Plan, mine: &Submine, periods: u16) -> Plan {
    let open = plan.0.iter().filter(|share| share.period < periods);
    Plan(open.map(|share| Share { destination: mine.destination_of(share.destination), ..*share }).collect())
}
