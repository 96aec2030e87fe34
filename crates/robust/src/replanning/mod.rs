//! What planning again is worth, as prices move.
//!
//! At each *review* the mine sees the present price, keeps the periods that are past, and plans the rest for the prices that it now
//! expects. A mine could do that, so the mean over sampled paths estimates a lower bound on the best policy. The relaxation with
//! the whole path known, less a charge for that foresight, estimates an upper bound.

mod foresight;
#[cfg(test)]
mod tests;

use orebound_mine::production::{Output, Production};
use orebound_mine::{Cutoffs, Model, Prices};
use orebound_model::outlays::purchase_periods;
use orebound_model::{Problem, Schedule, verify};
use orebound_tree::{self as tree, Clock, Options, Status};
use serde::{Deserialize, Serialize};

use crate::error::Error;
use crate::figures::path_outcome::PathOutcome;
use crate::prices::market::{Market, Shocks};

/// The relative gap of each relaxation. It only ever raises a bound, and by far less than its standard error.
const TOLERANCE: f64 = 1e-4;

/// A first plan, and when it is made again.
pub struct Policy<'a> {
    /// The mine, in any phases of that plan.
    pub model: &'a Model,
    /// A feasible schedule.
    pub first: &'a Schedule,
    /// The periods at whose start it is reviewed, in ascending order.
    pub reviews: &'a [u16],
    /// How each review searches.
    pub options: Options<'a>,
    /// Gives each review its time.
    pub clock: &'a (dyn Fn() -> Clock + Sync),
}

/// What a policy does along one path. Money is NPV less any penalties.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct FollowedPath {
    /// The path.
    pub prices: Prices,
    /// What the first plan earns, kept as it is.
    pub kept: f64,
    /// What the policy earns.
    pub policy: f64,
    /// The bound on every schedule with the whole path known.
    pub with_foresight: f64,
    /// The same with that foresight charged. It bounds nothing on its own path, but its mean bounds every policy's.
    pub foresight_charged: f64,
    /// The tonnes that the policy mines in each period.
    pub mined: Vec<f64>,
    /// For each plant, the tonnes that it is fed in each period.
    pub fed: Vec<Vec<f64>>,
    /// For each plant, its cut-offs.
    pub cutoffs: Vec<Option<Cutoffs>>,
    /// For each expansion and each pit with a cost to start, the period in which the policy buys it.
    pub purchases: Vec<Option<u16>>,
}

impl Policy<'_> {
    /// Refuses a mine whose prices are certain.
    pub fn check(model: &Model) -> Result<(), Error> {
        Ok(Market::new(model).map(drop)?)
    }

    /// Follows the path of this `number` among those of `seed`, unless the run is cancelled. Each odd path mirrors the one before it.
    pub fn follow(&self, seed: u64, number: usize) -> Result<Option<FollowedPath>, Error> {
        let market = Market::new(self.model)?;
        let mut shocks = market.shocks(seed).nth(number / 2).unwrap_or_default();
        if number % 2 == 1 {
            for shock in shocks.iter_mut().flatten() {
                *shock = -*shock;
            }
        }
        self.along(&market, &shocks)
    }

    fn along(&self, market: &Market, shocks: &Shocks) -> Result<Option<FollowedPath>, Error> {
        let schedule = self.schedule(market, shocks)?;
        let prices = market.seen_from(shocks, self.model.problem.periods() - 1);
        let known = market.model_at(&prices).problem;
        let (charged, refund) = foresight::charged(market, shocks, &known, self.first);
        let (with_foresight, before_refund) = (self.bound(&known)?, self.bound(&charged)?);
        let (Some(with_foresight), Some(before_refund)) = (with_foresight, before_refund) else { return Ok(None) };

        let PathOutcome { mined, fed, .. } = PathOutcome::expected(self.model, &schedule);
        let cutoffs = match Production::of(self.model, &schedule).output {
            Output::Tonnes(tonnes) => tonnes.feeds.into_iter().map(|feed| feed.cutoffs).collect(),
            Output::Resources { .. } => Vec::new(),
        };
        Ok(Some(FollowedPath {
            prices,
            kept: verify(&known, self.first).objective,
            policy: verify(&known, &schedule).objective,
            with_foresight,
            foresight_charged: before_refund - refund,
            mined,
            fed,
            cutoffs,
            purchases: purchase_periods(&known, &schedule),
        }))
    }

    /// What the mine has done by the end of the path of these `shocks`. Each review starts from the plan before it.
    fn schedule(&self, market: &Market, shocks: &Shocks) -> Result<Schedule, Error> {
        let mut schedule = self.first.clone();
        let mut planned_for = market.seen_from(shocks, 0);
        for &period in self.reviews {
            let (prices, clock) = (market.seen_from(shocks, period), (self.clock)());
            // Without news, a review could only go on with the first search, and that is no gain from planning again.
            if prices == planned_for || clock.halt.is_cancelled() {
                continue;
            }
            let options = Options { start: Some(&schedule), keep: period.into(), tolerance: TOLERANCE, ..self.options };
            if let Some(best) = tree::solve(&market.model_at(&prices).problem, options, &clock)?.best {
                schedule = best.schedule;
            }
            planned_for = prices;
        }
        Ok(schedule)
    }

    /// The bound of the relaxation of `problem`, unless the run is cancelled.
    fn bound(&self, problem: &Problem) -> Result<Option<f64>, Error> {
        let options = Options { tolerance: TOLERANCE, tuning: self.options.tuning, ..Options::default() };
        let relaxation = tree::bound(problem, options, &(self.clock)().until(None))?;
        Ok(relaxation.bound.filter(|_| relaxation.status != Status::Cancelled))
    }
}
