//! Schedules for the most promising strategies.

use std::collections::BTreeSet;
use std::sync::{Mutex, MutexGuard, PoisonError};

use orebound_model::outlays::purchase_periods;
use orebound_model::{Schedule, verify};

use super::past::Past;
use super::reclaiming::{Reclaiming, Stride};
use super::strategy::Strategy;
use super::survey::Survey;
use crate::control::clock::Clock;
use crate::control::options::Options;
use crate::control::status::{Progress, Stage, Status};
use crate::error::Error;
use crate::root::relaxation::Relaxation;
use crate::root::shadow::Shadow;
use crate::solving::ending::earlier_endings;
use crate::solving::incumbent::{Incumbent, feasible_start, verified};
use crate::solving::solution::{Solution, final_status, solve_blocks};

/// The share of the time for the relaxations.
const SURVEY_TIME: f64 = 0.4;
/// The share of what is left for a strategy that others may follow.
const STRATEGY_TIME: f64 = 0.6;
/// The strategies after the best that get a search, and the share of the default effort that each gets.
const RIVALS: usize = 3;
const RIVAL_EFFORT: f64 = 0.4;
/// A rival is searched if it could win though it lost this share of what the best schedule loses against its relaxation.
const RIVAL_LOSS: f64 = 0.5;
/// The most strategies to look at, if no gap is to be proved.
const MOST_STRATEGIES: usize = 60;
/// The relaxation of mixed piles is no bound and only guides the search, so this relative gap is enough.
const GUIDE_TOLERANCE: f64 = 1e-5;
/// A schedule within this share of a bound leaves nothing to look for.
const CLOSED: f64 = 1e-6;

/// One pass over mixed piles: their fractions are tuned, and then the blocks are searched.
struct Pass {
    stride: Stride,
    /// The share of the default effort, and of the time that is left.
    effort: f64,
    time: f64,
}

/// The first pass tunes with the mining free, and the others for the best schedule's.
const PASSES: [Pass; 2] = [
    Pass { stride: Stride { steps: 12, first_step: 0.15 }, effort: 0.6, time: 0.75 },
    Pass { stride: Stride { steps: 10, first_step: 0.05 }, effort: 0.1, time: 1.0 },
];
/// The share of a pass's time for its tuning.
const TUNING_TIME: f64 = 0.3;

pub(super) fn solve(past: &Past, options: Options, clock: &Clock) -> Result<Solution, Error> {
    let mut survey = Survey::new(past, options, &clock.part(SURVEY_TIME))?;
    let root = survey.relaxation(clock);
    let Some(bound) = root.bound else { return Ok(Solution::new(Status::Infeasible, None, root, clock)) };
    let record = Record { best: None, bound, history: root.history.clone(), nodes: 0, error: None };
    let options = Options { shadow: Shadow::Unwanted, ..options };
    let hunt = Hunt { past, options, root: &root, record: Mutex::new(record) };
    let start = feasible_start(past.problem, options).filter(|start| past.leads_to(start));
    for schedule in start.into_iter().chain([past.schedule.clone()]) {
        hunt.consider(schedule);
    }
    hunt.visit_strategies(&mut survey, clock)?;

    let Record { mut best, bound, mut history, nodes, error } =
        hunt.record.into_inner().unwrap_or_else(PoisonError::into_inner);
    error.map_or(Ok(()), Err)?;
    let proved = survey.cuts.bound().min(bound);
    let mut bound = if proved.is_finite() { proved } else { bound };
    if let Some(best) = &mut best {
        bound = best.hold_to_tree(past.problem, proved, root.bound.unwrap_or(bound), &root.proof)?;
    }
    let objective = best.as_ref().map(|best| best.objective);
    let last = Progress {
        stage: Stage::Search,
        elapsed: clock.elapsed(),
        rounds: root.rounds,
        bound,
        relaxation: root.value,
        objective,
    };
    (options.observer)(&last);
    history.push(last);
    let status = final_status(root.status, best.as_ref(), options.gap, clock);
    let is_refuted = best.is_none() && !proved.is_finite();
    Ok(Solution {
        bound: Some(bound),
        nodes,
        is_refuted,
        ..Solution::new(status, best, Relaxation { history, ..root }, clock)
    })
}

/// What has been found, in the terms of the whole problem.
struct Record {
    best: Option<Incumbent>,
    bound: f64,
    history: Vec<Progress>,
    nodes: usize,
    /// A fault that came to light in a call from the search.
    error: Option<Error>,
}

struct Hunt<'a> {
    past: &'a Past<'a>,
    options: Options<'a>,
    root: &'a Relaxation,
    record: Mutex<Record>,
}

impl Hunt<'_> {
    fn record(&self) -> MutexGuard<'_, Record> {
        self.record.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn objective(&self) -> Option<f64> {
        self.record().best.as_ref().map(|best| best.objective)
    }

    fn best_schedule(&self) -> Option<Schedule> {
        self.record().best.as_ref().map(|best| best.schedule.clone())
    }

    /// Keeps `schedule` if it is feasible and the best.
    fn consider(&self, schedule: Schedule) {
        let found = verified(self.past.problem, schedule, self.root.bound.unwrap_or(f64::INFINITY), &self.root.proof);
        let mut record = self.record();
        match found {
            Ok(Some(new)) if record.best.as_ref().is_none_or(|old| new.objective > old.objective) => {
                (self.options.keeper)(&new.schedule);
                record.best = Some(new);
            }
            Ok(_) => {}
            Err(error) => record.error = Some(error),
        }
    }

    /// Tells the observer of the best schedule, and of a `bound` on all.
    fn report(&self, bound: f64, progress: &Progress) {
        let mut record = self.record();
        let objective = record.best.as_ref().map(|best| best.objective);
        record.bound = record.bound.min(bound.max(objective.unwrap_or(bound)));
        let progress = Progress {
            rounds: self.root.rounds,
            bound: record.bound,
            relaxation: self.root.value,
            objective,
            ..*progress
        };
        if !record.history.last().is_some_and(|last| (last.bound, last.objective) == (progress.bound, objective)) {
            record.history.push(progress);
            (self.options.observer)(&progress);
        }
    }

    fn visit_strategies(&self, survey: &mut Survey, clock: &Clock) -> Result<(), Error> {
        let leader = survey.leader().map_or_else(|| Strategy::most_generous(self.past), |(leader, _)| leader.clone());
        let has_choice = survey.cuts.has_choice();
        let part = || clock.part(if has_choice && self.options.gap.is_none() { STRATEGY_TIME } else { 1.0 });
        self.search(survey, &leader, self.options.start, 1.0, &part())?;
        let mut winner = leader.clone();
        let mut searched = BTreeSet::from([leader]);

        let is_exact = self.past.kinds.is_empty();
        let proves = self.options.gap.filter(|_| is_exact);
        let is_tiny = self.past.problem.blocks <= self.options.tuning.exact_blocks && is_exact;
        for _ in 0..if proves.is_some() { usize::MAX } else { MOST_STRATEGIES } {
            let Some((bound, rival)) = survey.cuts.best(|strategy| !searched.contains(strategy)) else { break };
            let is_worth_it = self.objective().is_none_or(|objective| match proves {
                Some(gap) => bound - objective > gap * bound.abs(),
                None if is_tiny => bound - objective > CLOSED * bound.abs(),
                None => {
                    let loss = self.root.value.map_or(0.0, |value| value - objective);
                    searched.len() <= RIVALS && bound - objective > f64::max(RIVAL_LOSS * loss, CLOSED * bound.abs())
                }
            });
            if !is_worth_it || clock.halt.is_due() || searched.contains(&rival) {
                break;
            }
            if survey.of(&rival).is_none() {
                survey.explore(&rival, &part())?;
                continue;
            }
            let before = self.objective();
            self.search(survey, &rival, self.best_schedule().as_ref(), RIVAL_EFFORT, &part())?;
            if self.objective() > before {
                winner = rival.clone();
            }
            searched.insert(rival);
        }
        // A time limit is used to its end, unless nothing is left to gain.
        let is_open = self.objective().is_none_or(|objective| {
            let bound = survey.cuts.bound();
            bound - objective > self.options.gap.unwrap_or(0.0).max(CLOSED) * bound.abs()
        });
        if has_choice && is_open && clock.halt.deadline.is_some() && !clock.halt.is_due() {
            self.search(survey, &winner, self.best_schedule().as_ref(), 1.0, clock)?;
        }
        if let Some(best) = self.best_schedule() {
            for shorter in earlier_endings(self.past.problem, &best, self.past.first) {
                self.consider(shorter);
            }
        }
        self.put_off_purchases();
        Ok(())
    }

    /// Searches the schedules of one strategy, with this share of the default `effort`.
    fn search(
        &self,
        survey: &mut Survey,
        strategy: &Strategy,
        start: Option<&Schedule>,
        effort: f64,
        clock: &Clock,
    ) -> Result<(), Error> {
        if strategy.end == self.past.first {
            self.consider(strategy.applied_to(self.past.schedule.clone()));
            return Ok(());
        }
        let others = survey.cuts.best(|other| other != strategy).map_or(f64::NEG_INFINITY, |(bound, _)| bound);
        let mut piles = Reclaiming::new(self.past, strategy)?;
        let mut folded = start.map(|start| piles.fold.folded(start));
        if !piles.has_piles() {
            let solution = self.search_blocks(&piles, folded.as_ref(), effort, Some(others), clock)?;
            let bound = solution.bound.filter(|_| !solution.is_refuted);
            survey.cuts.lower(strategy, bound.unwrap_or(f64::NEG_INFINITY));
            return Ok(());
        }

        // A user's schedule with piles is continued. One with other purchases, or for other limits, is only a hint.
        let continued = start.filter(|start| !start.reclaims().is_empty() && self.is_of(start, strategy));
        match continued {
            Some(start) => piles.copy(start),
            None => survey.of(strategy).into_iter().for_each(|relaxation| piles.imitate(&relaxation.plan)),
        }
        let mut is_mining_set = continued.is_some();
        for pass in &PASSES {
            let clock = clock.part(pass.time);
            piles.tune(folded.as_ref().filter(|_| is_mining_set), pass.stride, &clock.part(TUNING_TIME).halt)?;
            let solution = self.search_blocks(&piles, folded.as_ref(), effort * pass.effort, None, &clock)?;
            if let Some(best) = solution.best {
                (folded, is_mining_set) = (Some(best.schedule), true);
            }
        }
        Ok(())
    }

    /// Whether `schedule` is feasible, and buys what `strategy` does.
    fn is_of(&self, schedule: &Schedule, strategy: &Strategy) -> bool {
        let problem = self.past.problem;
        purchase_periods(problem, schedule) == strategy.purchases && verify(problem, schedule).violations.is_empty()
    }

    /// Solves the folded problem. Its bounds hold for the strategy only if there is a bound on the `others`.
    fn search_blocks(
        &self,
        piles: &Reclaiming,
        start: Option<&Schedule>,
        effort: f64,
        others: Option<f64>,
        clock: &Clock,
    ) -> Result<Solution, Error> {
        let keeper = |schedule: &Schedule| self.consider(piles.unfolded(schedule));
        let observer = |progress: &Progress| {
            if progress.stage == Stage::Search {
                self.report(others.map_or(f64::INFINITY, |others| others.max(progress.bound)), progress);
            }
        };
        let options = Options {
            start,
            keep: 0,
            gap: self.options.gap.filter(|_| others.is_some()),
            tolerance: if others.is_some() {
                self.options.tolerance
            } else {
                self.options.tolerance.max(GUIDE_TOLERANCE)
            },
            tuning: &self.options.tuning.scaled(effort),
            keeper: &keeper,
            observer: &observer,
            ..self.options
        };
        let solution = solve_blocks(&piles.problem(), options, clock)?;
        tracing::debug!(
            solution.relaxation.value,
            objective = solution.best.as_ref().map(|best| best.objective),
            "searched"
        );
        self.record().nodes += solution.nodes * usize::from(others.is_some());
        Ok(solution)
    }

    /// Drops or delays each purchase that the best schedule turns out not to need so soon.
    fn put_off_purchases(&self) {
        let problem = self.past.problem;
        for expansion in (0..self.past.purchases.len()).rev().filter(|&at| self.past.purchases[at].is_none()) {
            while let Some(schedule) = self.best_schedule() {
                let purchases = purchase_periods(problem, &schedule);
                let Some(period) = purchases[expansion] else { break };
                let before = self.objective();
                for later in [None, Some(period + 1).filter(|&next| next < problem.periods())] {
                    let mut strategy = Strategy { end: problem.periods(), purchases: purchases.clone() };
                    strategy.purchases[expansion] = later;
                    self.consider(strategy.applied_to(schedule.clone()));
                }
                if self.objective() <= before {
                    break;
                }
            }
        }
    }
}
