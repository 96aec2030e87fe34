//! The information gap of Tahernejad, Ataei and Khalokakaie (2018): how far prices may fall before a target is missed.
//!
//! A plan's NPV falls along a line as prices do, and the optimum, which is the highest of those lines, is convex. So
//! Newton's method, which steps to where the latest plan meets the target, closes in on the largest fall from below.

use orebound_mine::Mine;
use orebound_model::{Form, flows, leeway};
use serde::{Deserialize, Serialize};

use crate::relaxation::above_bound;
use crate::settings::Clock;
use crate::uncertainty::Variant;
use crate::{
    Best, Error, Findings, Pit, Problem, Relaxation, Schedule, Settings, Sheet, Solution, Status, Uncertainty,
    Verification, Violation,
};

/// Newton's method needs about five steps.
const MOST_STEPS: usize = 40;
/// A schedule that misses the target by this share is within the rounding of the optimum that set it.
const ROUNDING: f64 = 1e-8;
/// A fractional plan leaves out its smallest shares, so its value is trusted to this share of its terms' sizes.
const PLAN_ROUNDING: f64 = 1e-6;
/// A schedule whose horizon is this far from the fall that it was made for is made again.
const ASTRAY: f64 = 0.01;

/// How far prices may fall.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct InfoGap {
    /// The NPV to be earned.
    pub target: f64,
    /// The share by which all prices may fall while the returned schedule or plan still earns it, if it does at all.
    pub horizon: Option<f64>,
    /// No schedule withstands a larger fall.
    pub horizon_bound: f64,
    /// The critical prices, after that fall: a row per period and a column per metal.
    pub prices: Option<Sheet>,
    /// The nested pits at those prices.
    pub phases: Option<Pit>,
}

/// What is known of the optimum as prices fall.
struct Curve<'a> {
    problem: &'a Problem,
    mine: &'a Mine,
    loss: f64,
    revenue: Form,
    target: f64,
    /// Falls, each with a bound on the optimum there.
    bounds: Vec<(f64, f64)>,
    /// The highest dual of each row behind those bounds, and so behind any chord between them.
    proof: Vec<f64>,
    rounds: usize,
}

impl<'a> Curve<'a> {
    fn new(problem: &'a Problem, loss: f64) -> Result<Self, Error> {
        let mine = problem.mine_for("info-gap")?;
        let revenue = mine.revenue(&problem.model.problem);
        let proof = vec![0.0; problem.model.problem.goal.rows.len()];
        Ok(Self { problem, mine, loss, revenue, target: 0.0, bounds: Vec::new(), proof, rounds: 0 })
    }

    /// The nominal problem after a `fall`.
    fn at(&self, fall: f64) -> Problem {
        let (nominal, mut fallen) = (&self.problem.model.problem, self.problem.model.problem.clone());
        if fall > 0.0 {
            fallen.goal.objective.add(-fall, &self.revenue);
        }
        self.problem.posing(Variant::new(Uncertainty::InfoGap(self.loss), fallen, nominal))
    }

    fn relax(&mut self, fall: f64, settings: &Settings, clock: &Clock) -> Result<Relaxation, Error> {
        let relaxation = self.at(fall).relax(settings, clock, clock.after(0.7))?.2;
        self.note(fall, &relaxation);
        Ok(relaxation)
    }

    fn note(&mut self, fall: f64, relaxation: &Relaxation) {
        self.bounds.extend(relaxation.bound.map(|bound| (fall, bound)));
        for (highest, &dual) in self.proof.iter_mut().zip(&relaxation.proof) {
            *highest = highest.max(dual);
        }
        self.rounds += relaxation.rounds;
    }

    /// Solves the nominal relaxation, and sets the target from it if it has a plan.
    fn set_target(&mut self, settings: &Settings, clock: &Clock) -> Result<Relaxation, Error> {
        let nominal = self.relax(0.0, &finer(settings), clock)?;
        let Some((value, bound)) = nominal.value.zip(nominal.bound) else { return Ok(nominal) };
        let optimum = if nominal.status == Status::Solved {
            value
        } else {
            tracing::warn!(
                "the nominal optimum was not reached, so the target is set from its bound and may be too high"
            );
            bound
        };
        self.target = optimum - self.loss * optimum.abs();
        Ok(nominal)
    }

    /// The NPV of `plan` at nominal prices, and how fast it falls.
    fn line(&self, plan: &Schedule) -> (f64, f64) {
        let nominal = &self.problem.model.problem;
        let flows = flows(nominal, plan);
        (nominal.npv.at(&flows), self.revenue.at(&flows))
    }

    fn horizon(&self, plan: &Schedule) -> Option<f64> {
        let (npv, revenue) = self.line(plan);
        let spare = npv - self.target;
        (spare >= -ROUNDING * self.target.abs()).then(|| if spare >= revenue { 1.0 } else { spare.max(0.0) / revenue })
    }

    fn horizon_bound(&self) -> f64 {
        self.bounds.iter().filter(|(_, bound)| *bound < self.target).map(|(fall, _)| *fall).fold(1.0, f64::min)
    }

    /// The optimum never rises as prices fall, and lies under every chord.
    fn bound(&self, fall: f64) -> f64 {
        let before = self.bounds.iter().filter(|(before, _)| *before <= fall);
        let chords = before.flat_map(|&(before, high)| {
            let chord = move |&(after, low): &(f64, f64)| high + (low - high) * (fall - before) / (after - before);
            self.bounds.iter().filter(move |(after, _)| *after > fall).map(chord).chain([high])
        });
        chords.fold(f64::INFINITY, f64::min)
    }

    /// Sets the target, and finds the fractional plan of the largest horizon, if any meets the target.
    ///
    /// The target takes the time that it needs, and the steps `share` of the rest.
    fn descend(&mut self, settings: &Settings, clock: &Clock, share: f64) -> Result<(Relaxation, Option<f64>), Error> {
        let mut best = self.set_target(settings, clock)?;
        if best.value.is_none() {
            return Ok((best, None));
        }
        let clock = &clock.part(share);
        let Some(mut horizon) = self.horizon(&best.plan) else { return Ok((best, None)) };
        // Each step goes a little past the plan's horizon, so that the last one proves that nothing lies beyond.
        let mut margin = settings.tolerance / 2.0 * self.target.abs();
        for _ in 0..MOST_STEPS {
            if horizon == 1.0 || !matches!(best.status, Status::Solved | Status::Stalled) {
                break;
            }
            let fall = f64::min(horizon + margin / self.line(&best.plan).1, 1.0);
            let next = self.relax(fall, &finer(settings), clock)?;
            best.status = if next.value.is_some() || clock.halt.is_due() { next.status } else { best.status };
            match next.value.and_then(|_| self.horizon(&next.plan)) {
                Some(further) if further > horizon => (best, horizon) = (next, further),
                _ => margin *= 4.0,
            }
            if self.horizon_bound() <= fall {
                break;
            }
        }
        Ok((best, Some(horizon)))
    }

    /// Restates `relaxation` for the prices after `fall`.
    fn restate(&self, relaxation: Relaxation, fall: f64, clock: &Clock) -> Result<Relaxation, Error> {
        let (npv, revenue) = self.line(&relaxation.plan);
        let bound = self.bound(fall);
        let value = relaxation.value.map(|_| npv - fall * revenue);
        if let Some(value) = value.filter(|&value| value > bound)
            && value > bound + leeway(self.at(fall).posed(), &relaxation.plan, &self.proof, PLAN_ROUNDING)
        {
            return Err(above_bound("a fractional plan", value, bound));
        }
        Ok(Relaxation {
            bound: relaxation.bound.and(Some(bound)),
            value: value.map(|value| value.min(bound)),
            elapsed: clock.elapsed(),
            rounds: self.rounds,
            ..relaxation
        })
    }

    fn findings(&self, horizon: Option<f64>, clock: &Clock) -> Findings {
        let prices = |fall: f64| {
            let (mut sheet, periods) = (Sheet::default(), || 0..self.problem.model.problem.periods);
            sheet.push("period", periods().map(f64::from));
            for (name, metal) in self.mine.scenario.metals.iter().filter(|(_, metal)| metal.is_priced()) {
                sheet.push(name, periods().map(|t| (1.0 - fall) * metal.price(t)));
            }
            sheet
        };
        // The pits are quick and belong to the result, so only cancellation stops them.
        let clock = clock.until(None);
        let phases = |fall: f64| self.problem.shells(self.mine.scenario.info_gap.phases, 1.0 - fall, &clock);
        let info_gap = InfoGap {
            target: self.target,
            horizon,
            horizon_bound: self.horizon_bound().max(horizon.unwrap_or(0.0)),
            prices: horizon.map(prices),
            phases: horizon.map(phases).filter(|pit| pit.status == Status::Solved),
        };
        Findings { info_gap: Some(info_gap), ..Findings::default() }
    }

    /// The schedule of the largest horizon among the user's start and those made for `fall` and for their own horizon.
    fn search(
        &mut self,
        mut fall: f64,
        settings: &Settings,
        clock: &Clock,
    ) -> Result<(Option<(Schedule, f64)>, Status), Error> {
        let own = self.problem.feasible_start(settings);
        let mut best = own.and_then(|start| self.horizon(&start).map(|horizon| (start, horizon)));
        let (mut settings, mut status) = (settings.clone(), Status::Solved);
        for is_last in [fall == 0.0, true] {
            let solution = self.at(fall).search(&settings, &clock.part(if is_last { 1.0 } else { 0.4 }))?;
            self.note(fall, &solution.relaxation);
            status = if solution.best.is_some() { solution.status } else { status };
            // A schedule that misses the target is no start, so that the next search is that of a plain `solve`.
            if let Some(Best { schedule, .. }) = solution.best
                && let Some(horizon) = self.horizon(&schedule)
            {
                if best.as_ref().is_none_or(|(_, old)| horizon > *old) {
                    best = Some((schedule.clone(), horizon));
                }
                settings = settings.start(schedule);
            }
            let reached = best.as_ref().map(|(_, horizon)| *horizon);
            let is_near = reached.is_some_and(|horizon| fall - horizon < ASTRAY);
            if is_last || clock.halt.is_due() || is_near && status == Status::Solved {
                break;
            }
            fall = reached.unwrap_or(0.0);
        }
        Ok((best, status))
    }
}

/// The errors of the target and of each step add up, so each bound is taken more finely than the result is asked for.
fn finer(settings: &Settings) -> Settings {
    settings.clone().tolerance(settings.tolerance / 4.0)
}

impl Problem {
    pub(crate) fn check_revenue(&self, mine: &Mine) -> Result<(), Error> {
        let nominal = &self.model.problem;
        let is_sold =
            |term: &orebound_model::Term| nominal.quantities[term.quantity].columns.iter().any(Option::is_some);
        match mine.revenue(nominal).0.iter().any(is_sold) {
            true => Ok(()),
            false => {
                Err(Error::Model("info-gap needs a metal with a price, and a destination that recovers it".into()))
            }
        }
    }

    pub(crate) fn bound_info_gap(&self, loss: f64, settings: &Settings, clock: &Clock) -> Result<Relaxation, Error> {
        let mut curve = Curve::new(self, loss)?;
        let (mut relaxation, horizon) = curve.descend(settings, clock, 1.0)?;
        if relaxation.value.is_some() {
            relaxation.findings = curve.findings(horizon, clock);
        }
        if horizon.is_none() && matches!(relaxation.status, Status::Solved | Status::Stalled) {
            relaxation.status = Status::NoSchedule;
        }
        Ok(Relaxation { flags: settings.flags(false), ..curve.restate(relaxation, horizon.unwrap_or(0.0), clock)? })
    }

    pub(crate) fn solve_info_gap(&self, loss: f64, settings: &Settings, clock: &Clock) -> Result<Solution, Error> {
        let mut curve = Curve::new(self, loss)?;
        let began = clock.elapsed();
        let (relaxation, fall) = curve.descend(settings, clock, 0.3)?;
        if relaxation.value.is_none() {
            let status = if relaxation.bound.is_some() { Status::NoSchedule } else { Status::Infeasible };
            return Ok(Solution::new(status, None, relaxation, clock));
        }
        // The last bound takes about as long as one of the steps.
        let reserve = 2 * (clock.elapsed() - began) / curve.bounds.len() as u32;
        let (found, status) = curve.search(fall.unwrap_or(0.0), settings, &clock.less(reserve))?;
        let horizon = found.as_ref().map(|(_, horizon)| *horizon);
        let critical = horizon.unwrap_or(0.0);
        let last = Some(curve.relax(critical, settings, clock)?).filter(|last| last.status == Status::Solved);
        let relaxation = curve.restate(last.unwrap_or(relaxation), critical, clock)?;
        let best = match found {
            Some((schedule, _)) => curve.at(critical).verified(schedule, curve.bound(critical), &curve.proof)?,
            None => None,
        };
        let findings = curve.findings(horizon, clock);
        Ok(Solution { findings, ..Solution::new(status, best, relaxation, clock) })
    }

    /// Adds the target and the schedule's horizon to `verification`, and values the schedule at its critical prices.
    pub(crate) fn verify_target(&self, loss: f64, schedule: &Schedule, verification: &mut Verification) {
        let settings = Settings::default();
        let found = settings.run(|clock| {
            let mut curve = Curve::new(self, loss)?;
            let nominal = curve.set_target(&settings, clock)?;
            Ok(nominal.value.map(|_| curve))
        });
        let curve = match found {
            Ok(Some(curve)) => curve,
            other => {
                let cause = other.err().map_or("no plan meets the limits".into(), |error| error.to_string());
                let limit = format!("NPV at nominal prices: at least a target that cannot be set ({cause})");
                return verification.violations.push(Violation::of_limit(limit, verification.npv));
            }
        };
        verification.target = Some(curve.target);
        verification.horizon = curve.horizon(schedule);
        match verification.horizon {
            Some(horizon) => verification.objective = curve.at(horizon).check(schedule).objective,
            None => {
                let limit = format!("NPV at nominal prices: at least the target of {}", curve.target);
                verification.violations.push(Violation::of_limit(limit, verification.npv));
            }
        }
    }
}
