//! The information gap of Tahernejad, Ataei and Khalokakaie (2018): how far prices may fall before a target is missed.
//!
//! A plan's NPV falls along a line as prices do, and the optimum, which is the highest of those lines, is convex. So
//! Newton's method, which steps to where the latest plan meets the target, closes in on the largest fall from below.

use std::borrow::Cow;
use std::sync::Arc;
use std::time::Instant;

use orebound_mine::{Mine, Model, NestedPits};
use orebound_model::outlays::as_bought;
use orebound_model::{Form, Problem, Schedule, Violation, flows, leeway, verify};
use orebound_tree::{self as tree, Clock, Halt, Options, Relaxation, Solution, Status};

use crate::error::Error;
use crate::figures::findings::{Findings, Horizon, MetalPrices, Phases};
use crate::kind::Kind;
use crate::uncertainty_model::{UncertaintyModel, Verification, mine_for, refuse_tax};

pub(crate) const KIND: Kind = Kind {
    name: "info-gap",
    has_table: true,
    has_price: false,
    level: "loss",
    range: "0 to below 1, such as 0.2 for 20 %",
    takes: |loss| (0.0..1.0).contains(&loss),
    pose,
};

/// Newton's method needs about five steps.
const MOST_STEPS: usize = 40;
/// A schedule that misses the target by this share is within the rounding of the optimum that set it.
const ROUNDING: f64 = 1e-8;
/// A fractional plan leaves out its smallest shares, so its value is trusted to this share of its terms' sizes.
const PLAN_ROUNDING: f64 = 1e-6;
/// A schedule whose horizon is this far from the fall that it was made for is made again.
const ASTRAY: f64 = 0.01;
/// The errors of the target and of each step add up, so each bound is taken this much more finely than is asked for.
const FINER: f64 = 4.0;
/// A step that gains nothing was lost in rounding, so the next one goes this many times as far.
const STRIDE_GROWTH: f64 = 4.0;
/// The share of the time after the target that Newton's steps may take when a search is to follow.
const STEPS_TIME: f64 = 0.3;
/// The share of a gap that a search has to prove. Its bound loses a little on the way to the schedule's own horizon.
const GAP_SHARE: f64 = 0.8;
/// The share of the time for a search that may have to be made again.
const FIRST_SEARCH_TIME: f64 = 0.4;

/// A mine that may lose this share of its nominal optimum.
#[derive(Debug)]
struct InfoGap {
    nominal: Model,
    loss: f64,
}

fn pose(nominal: Model, loss: f64) -> Result<Arc<dyn UncertaintyModel>, Error> {
    refuse_tax(&nominal, KIND.name)?;
    let revenue = mine_for(&nominal, KIND.name)?.revenue(&nominal.problem);
    if !revenue.0.iter().any(|term| nominal.problem.quantities[term.quantity].has_columns()) {
        return Err(Error::Model("info-gap needs a metal with a price, and a destination that recovers it".into()));
    }
    Ok(Arc::new(InfoGap { nominal, loss }))
}

impl UncertaintyModel for InfoGap {
    fn nominal(&self) -> &Model {
        &self.nominal
    }

    fn problem(&self) -> &Problem {
        &self.nominal.problem
    }

    fn problem_behind(&self, findings: &Findings) -> Result<Cow<'_, Problem>, Error> {
        let fall = findings.horizon.as_ref().and_then(|horizon| horizon.fall).unwrap_or(0.0);
        Ok(Cow::Owned(Curve::new(self)?.at(fall)))
    }

    fn objective_name(&self) -> &'static str {
        "NPV at the critical prices"
    }

    /// Schedules are ranked by the fall in prices that they withstand.
    fn can_keep_periods(&self) -> bool {
        false
    }

    fn ranks_by_objective(&self) -> bool {
        false
    }

    fn bound(&self, options: Options, clock: &Clock) -> Result<(Relaxation, Findings), Error> {
        let mut curve = Curve::new(self)?;
        let (mut relaxation, horizon) = curve.descend(options, clock, 1.0)?;
        let findings = if relaxation.value.is_some() { curve.findings(horizon, clock) } else { Findings::default() };
        if horizon.is_none() && matches!(relaxation.status, Status::Solved | Status::Stalled) {
            relaxation.status = Status::NoSchedule;
        }
        Ok((curve.restate(relaxation, horizon.unwrap_or(0.0), clock)?, findings))
    }

    fn solve(&self, options: Options, clock: &Clock) -> Result<(Solution, Findings), Error> {
        let mut curve = Curve::new(self)?;
        let began = clock.elapsed();
        let (relaxation, fall) = curve.descend(options, clock, STEPS_TIME)?;
        if relaxation.value.is_none() {
            let status = if relaxation.bound.is_some() { Status::NoSchedule } else { Status::Infeasible };
            return Ok((Solution::new(status, None, relaxation, clock), Findings::default()));
        }
        // The last bound takes about as long as one of the steps.
        let reserve = 2 * (clock.elapsed() - began) / curve.bounds.len() as u32;
        let (found, status) = curve.search(fall.unwrap_or(0.0), options, &clock.less(reserve))?;
        let horizon = found.as_ref().map(|found| found.horizon);
        let critical = horizon.unwrap_or(0.0);
        let last = curve.relax(critical, options, clock)?;
        let relaxation =
            curve.restate(if last.status == Status::Solved { last } else { relaxation }, critical, clock)?;
        // Whole blocks have an optimum of their own, which is convex too, and lies under the trees' bounds as well.
        let bound = lowest_chord(&[&curve.bounds[..], &curve.tree_bounds].concat(), critical);
        let mut best = None;
        if let Some(found) = found {
            best = tree::verified(&curve.at(critical), found.schedule, curve.bound(critical), &curve.proof)?;
        }
        let mut solution = Solution::new(status, best, relaxation, clock);
        solution.nodes = curve.nodes;
        solution.tighten(&curve.at(critical), bound, &curve.proof)?;
        if status == Status::Solved && solution.best.as_ref().zip(options.gap).is_some_and(|(best, gap)| best.gap > gap)
        {
            solution.status = Status::Stalled;
        }
        Ok((solution, curve.findings(horizon, clock)))
    }

    /// Adds the target and the schedule's horizon, and values the schedule at its critical prices.
    fn verify(&self, schedule: &Schedule) -> Verification {
        let mut verification = self.check(schedule);
        let missed = match self.curve_with_target() {
            Ok(curve) => {
                verification.target = Some(curve.target);
                verification.horizon = curve.horizon(schedule);
                if let Some(horizon) = verification.horizon {
                    verification.objective = verify(&curve.at(horizon), schedule).objective;
                    return verification;
                }
                format!("NPV at nominal prices: at least the target of {}", curve.target)
            }
            Err(cause) => format!("NPV at nominal prices: at least a target that cannot be set ({cause})"),
        };
        verification.violations.push(Violation::of_limit(missed, verification.objective));
        verification
    }
}

impl InfoGap {
    /// Sets the target as a run with no time limit would.
    fn curve_with_target(&self) -> Result<Curve<'_>, Error> {
        let mut curve = Curve::new(self)?;
        let clock = Clock { start: Instant::now(), halt: Halt::default() };
        if curve.set_target(Options::default(), &clock)?.value.is_none() {
            return Err(Error::Model("no plan meets the limits".into()));
        }
        Ok(curve)
    }
}

/// A schedule that meets the target, and the fall in prices that it withstands.
struct Candidate {
    schedule: Schedule,
    horizon: f64,
}

/// What is known of the optimum as prices fall.
struct Curve<'a> {
    model: &'a Model,
    mine: &'a Mine,
    loss: f64,
    revenue: Form,
    target: f64,
    /// Falls, each with a bound on the optimum there.
    bounds: Vec<(f64, f64)>,
    /// Falls, each with a bound on the schedules of whole blocks there.
    tree_bounds: Vec<(f64, f64)>,
    nodes: usize,
    /// The highest dual of each row behind those bounds, and so behind any chord between them.
    proof: Vec<f64>,
    rounds: usize,
}

impl<'a> Curve<'a> {
    fn new(gap: &'a InfoGap) -> Result<Self, Error> {
        let model = &gap.nominal;
        let mine = mine_for(model, KIND.name)?;
        let revenue = mine.revenue(&model.problem);
        let proof = vec![0.0; model.problem.goal.rows.len()];
        Ok(Self {
            model,
            mine,
            loss: gap.loss,
            revenue,
            target: 0.0,
            bounds: Vec::new(),
            tree_bounds: Vec::new(),
            nodes: 0,
            proof,
            rounds: 0,
        })
    }

    /// The nominal problem after a `fall`.
    fn at(&self, fall: f64) -> Problem {
        let mut fallen = self.model.problem.clone();
        if fall > 0.0 {
            fallen.goal.objective.add(-fall, &self.revenue);
        }
        fallen
    }

    fn relax(&mut self, fall: f64, options: Options, clock: &Clock) -> Result<Relaxation, Error> {
        let relaxation = tree::bound(&self.at(fall), Options { shadow: tree::Shadow::Wanted, ..options }, clock)?;
        self.note(fall, &relaxation);
        Ok(relaxation)
    }

    fn note(&mut self, fall: f64, relaxation: &Relaxation) {
        if let Some(bound) = relaxation.bound {
            self.bounds.push((fall, bound));
        }
        for (highest, &dual) in self.proof.iter_mut().zip(&relaxation.proof) {
            *highest = highest.max(dual);
        }
        self.rounds += relaxation.rounds;
    }

    /// Solves the nominal relaxation, and sets the target from it if it has a plan.
    fn set_target(&mut self, options: Options, clock: &Clock) -> Result<Relaxation, Error> {
        let nominal = self.relax(0.0, finer(options), clock)?;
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

    /// The NPV of `plan` at nominal prices less any penalties, and how fast it falls.
    fn line(&self, plan: &Schedule) -> (f64, f64) {
        let nominal = &self.model.problem;
        let flows = flows(nominal, plan);
        (as_bought(nominal, plan).goal.value(&flows), self.revenue.at(&flows))
    }

    fn horizon(&self, plan: &Schedule) -> Option<f64> {
        let (npv, revenue) = self.line(plan);
        let spare = npv - self.target;
        if spare >= -ROUNDING * self.target.abs() {
            Some(if spare >= revenue { 1.0 } else { spare.max(0.0) / revenue })
        } else {
            None
        }
    }

    fn horizon_bound(&self) -> f64 {
        self.bounds.iter().filter(|(_, bound)| *bound < self.target).map(|(fall, _)| *fall).fold(1.0, f64::min)
    }

    fn bound(&self, fall: f64) -> f64 {
        lowest_chord(&self.bounds, fall)
    }

    /// Sets the target, and finds the fractional plan of the largest horizon, if any meets the target.
    ///
    /// The target takes the time that it needs, and the steps `share` of the rest.
    fn descend(&mut self, options: Options, clock: &Clock, share: f64) -> Result<(Relaxation, Option<f64>), Error> {
        let mut best = self.set_target(options, clock)?;
        if best.value.is_none() {
            return Ok((best, None));
        }
        let clock = &clock.part(share);
        let Some(mut horizon) = self.horizon(&best.plan) else { return Ok((best, None)) };
        // Each step goes a little past the plan's horizon, so that the last one proves that nothing lies beyond.
        let mut margin = options.tolerance / 2.0 * self.target.abs();
        for _ in 0..MOST_STEPS {
            if horizon == 1.0 || !matches!(best.status, Status::Solved | Status::Stalled) {
                break;
            }
            let fall = f64::min(horizon + margin / self.line(&best.plan).1, 1.0);
            let next = self.relax(fall, finer(options), clock)?;
            if next.value.is_some() || clock.halt.is_due() {
                best.status = next.status;
            }
            match next.value.and_then(|_| self.horizon(&next.plan)) {
                Some(further) if further > horizon => {
                    best = next;
                    horizon = further;
                }
                _ => margin *= STRIDE_GROWTH,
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
            && value > bound + leeway(&self.at(fall), &relaxation.plan, &self.proof, PLAN_ROUNDING)
        {
            return Err(tree::Error::AboveBound { what: "a fractional plan", value, bound }.into());
        }
        Ok(Relaxation {
            bound: relaxation.bound.and(Some(bound)),
            value: value.map(|value| value.min(bound)),
            elapsed: clock.elapsed(),
            rounds: self.rounds,
            ..relaxation
        })
    }

    fn findings(&self, fall: Option<f64>, clock: &Clock) -> Findings {
        let horizon = Horizon {
            target: self.target,
            fall,
            bound: self.horizon_bound().max(fall.unwrap_or(0.0)),
            prices: fall.map(|fall| self.prices(fall)),
            phases: fall.and_then(|fall| self.phases(fall, clock)),
        };
        Findings { horizon: Some(horizon), ..Findings::default() }
    }

    /// The prices after `fall`.
    fn prices(&self, fall: f64) -> Vec<MetalPrices> {
        let mut all = Vec::new();
        for (name, metal) in self.mine.scenario.metals.iter().filter(|(_, metal)| metal.is_priced()) {
            let prices = (0..self.model.problem.periods())
                .map(|t| (1.0 - fall) * metal.price(t, &self.mine.scenario.schedule))
                .collect();
            all.push(MetalPrices { metal: name.clone(), prices });
        }
        all
    }

    /// The nested pits after `fall`. They are quick and belong to the result, so only cancellation stops them.
    fn phases(&self, fall: f64, clock: &Clock) -> Option<Phases> {
        let halt = clock.until(None).halt;
        let pits = NestedPits::find(self.model, self.mine.scenario.info_gap.phases, 1.0 - fall, &|| halt.is_due())?;
        Some(Phases { pits, elapsed: clock.start.elapsed() })
    }

    fn candidate(&self, schedule: Schedule) -> Option<Candidate> {
        Some(Candidate { horizon: self.horizon(&schedule)?, schedule })
    }

    /// The schedule of the largest horizon among the user's start and those made for `fall` and for their own horizon.
    fn search(&mut self, mut fall: f64, options: Options, clock: &Clock) -> Result<(Option<Candidate>, Status), Error> {
        let mut best = tree::feasible_start(&self.model.problem, options).and_then(|start| self.candidate(start));
        let mut latest = None;
        let mut status = Status::Solved;
        for is_last in [fall == 0.0, true] {
            let start = latest.as_ref().or(options.start);
            let gap = options.gap.map(|gap| GAP_SHARE * gap);
            let time = if is_last { 1.0 } else { FIRST_SEARCH_TIME };
            let solution = tree::solve(&self.at(fall), Options { start, gap, ..options }, &clock.part(time))?;
            self.note(fall, &solution.relaxation);
            self.tree_bounds.extend(solution.bound.map(|bound| (fall, bound)));
            self.nodes += solution.nodes;
            if solution.best.is_some() {
                status = solution.status;
            }
            // A schedule that misses the target is no start, so that the next search is that of a plain `solve`.
            if let Some(new) = solution.best.and_then(|found| self.candidate(found.schedule)) {
                latest = Some(new.schedule.clone());
                if best.as_ref().is_none_or(|old| new.horizon > old.horizon) {
                    best = Some(new);
                }
            }
            let reached = best.as_ref().map(|best| best.horizon);
            let astray = options.gap.map_or(ASTRAY, |gap| gap.min(ASTRAY));
            let is_near = reached.is_some_and(|horizon| fall - horizon < astray);
            if is_last || clock.halt.is_due() || (is_near && status == Status::Solved) {
                break;
            }
            fall = reached.unwrap_or(0.0);
        }
        Ok((best, status))
    }
}

fn finer(options: Options) -> Options {
    Options { tolerance: options.tolerance / FINER, ..options }
}

/// The bound after `fall`, from `bounds` at other falls. An optimum never rises as prices fall, and lies under every chord.
fn lowest_chord(bounds: &[(f64, f64)], fall: f64) -> f64 {
    let mut lowest = f64::INFINITY;
    for &(before, high) in bounds.iter().filter(|(before, _)| *before <= fall) {
        lowest = lowest.min(high);
        for &(after, low) in bounds.iter().filter(|(after, _)| *after > fall) {
            lowest = lowest.min(high + (low - high) * (fall - before) / (after - before));
        }
    }
    lowest
}
