//! A first plan that is made again along sampled price paths.

use std::time::Duration;

use orebound_model::Schedule;
use orebound_robust::{Error, FollowedPath, Policy};
use orebound_tree::{Clock, Options};

use crate::case::Case;
use crate::run::tuning_for;

/// The share of the default effort for one review. It starts from a plan that was good a period ago, and a run has hundreds.
const REVIEW_EFFORT: f64 = 0.02;

/// When a plan is reviewed, and for how long.
#[derive(Debug, Clone, PartialEq, Eq, Hash)]
pub struct Replanning {
    /// The periods at whose start it is reviewed, in ascending order.
    pub periods: Vec<u16>,
    /// The time for each review, in place of a fixed effort.
    pub time_limit: Option<Duration>,
}

impl Case {
    /// Refuses a case that cannot plan again as prices move.
    pub fn check_replanning(&self, options: Options) -> Result<(), Error> {
        if let Some(model) = self.uncertainty {
            return Err(Error::Setting(format!("adapt cannot be combined with {}", model.name())));
        }
        if options.keep > 0 {
            return Err(Error::Setting(
                "adapt cannot be combined with keep, for its paths start in the first period".into(),
            ));
        }
        self.check_split(options.split)?;
        Policy::check(self.posed.nominal())
    }

    /// Follows the path of this `number` from the `first` plan and in its phases, unless the run is cancelled.
    pub fn follow(
        &self,
        first: &Schedule,
        replanning: &Replanning,
        number: usize,
        options: Options,
        clock: &Clock,
    ) -> Result<Option<FollowedPath>, Error> {
        let posed = self.in_phases(first.phases())?;
        let model = posed.nominal();
        let tuning = &tuning_for(model, options.tuning).scaled(REVIEW_EFFORT);
        let options = Options { seed: options.seed, split: options.split, tuning, ..Options::default() };
        let clock = &|| clock.until(replanning.time_limit.and_then(|limit| clock.halt.now().checked_add(limit)));
        Policy { model, first, reviews: &replanning.periods, options, clock }.follow(options.seed, number)
    }
}
