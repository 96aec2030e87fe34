//! What planning again is worth, as prices move.

use std::time::Duration;

use orebound_model::Schedule;
use orebound_robust::{Distribution, FollowedPath};
use orebound_tree::Status;
use serde::{Deserialize, Serialize};

/// The result of `Problem::adapt`.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Adaptation {
    /// Whether it ran to its end or was cancelled.
    pub status: Status,
    /// The time taken.
    pub elapsed: Duration,
    /// The first plan, made for the expected prices.
    pub first: Schedule,
    /// The periods at whose start it was reviewed.
    pub reviews: Vec<u16>,
    /// The means over the paths. A run that was cancelled before it had two pairs of paths has none.
    pub worth: Option<Worth>,
    /// The paths that were taken from an earlier run in the same folder.
    pub resumed: usize,
    /// Each path with its number, in mirrored pairs.
    #[doc(hidden)]
    pub paths: Vec<(usize, FollowedPath)>,
    /// The arguments that repeat the run.
    #[doc(hidden)]
    pub flags: String,
}

/// Mean NPVs, less any penalties. Each gain is over the first plan, on the same paths.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Worth {
    /// The first plan, kept as it is.
    pub kept: Estimate,
    /// Planning again at each review.
    pub policy: Estimate,
    /// What that gains.
    pub gain: Estimate,
    /// A statistical bound on every policy in the first plan's phases: the relaxation with the path known, and charged for that.
    pub statistical_bound: Estimate,
    /// What any such policy could gain.
    pub statistical_bound_gain: Estimate,
    /// The looser statistical bound, without the charge.
    pub uncharged_statistical_bound: Estimate,
    /// What any such policy could gain by that.
    pub uncharged_statistical_bound_gain: Estimate,
}

/// A mean over sampled paths.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Estimate {
    /// The mean.
    pub mean: f64,
    /// Its standard error.
    pub standard_error: f64,
}

impl Estimate {
    /// That of a `figure` of `paths`. A path depends on its mirror, so the pairs are the sample.
    fn of(paths: &[(usize, FollowedPath)], figure: fn(&FollowedPath) -> f64) -> Self {
        let pairs =
            Distribution::new(paths.chunks(2).map(|pair| figure(&pair[0].1).midpoint(figure(&pair[1].1))).collect());
        Self { mean: pairs.mean, standard_error: pairs.standard_deviation / (pairs.npvs.len() as f64).sqrt() }
    }
}

impl Worth {
    fn of(paths: &[(usize, FollowedPath)]) -> Self {
        Self {
            kept: Estimate::of(paths, |path| path.kept),
            policy: Estimate::of(paths, |path| path.policy),
            gain: Estimate::of(paths, |path| path.policy - path.kept),
            statistical_bound: Estimate::of(paths, |path| path.foresight_charged),
            statistical_bound_gain: Estimate::of(paths, |path| path.foresight_charged - path.kept),
            uncharged_statistical_bound: Estimate::of(paths, |path| path.with_foresight),
            uncharged_statistical_bound_gain: Estimate::of(paths, |path| path.with_foresight - path.kept),
        }
    }
}

/// A standard error needs two pairs.
pub const LEAST_PATHS: usize = 4;

/// The result of the paths that have been `followed`. One whose mirror is missing is left out. Its time is left at zero.
pub fn result(
    first: Schedule,
    reviews: Vec<u16>,
    followed: &[Option<FollowedPath>],
    resumed: usize,
    flags: String,
) -> Adaptation {
    let paired = |(number, path): (usize, &Option<FollowedPath>)| {
        followed[number ^ 1].as_ref().and(path.clone()).map(|path| (number, path))
    };
    let paths: Vec<_> = followed.iter().enumerate().filter_map(paired).collect();
    let status = if paths.len() == followed.len() { Status::Solved } else { Status::Cancelled };
    let worth = (paths.len() >= LEAST_PATHS).then(|| Worth::of(&paths));
    Adaptation { status, elapsed: Duration::ZERO, first, reviews, worth, resumed, paths, flags }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn path(kept: f64, policy: f64) -> Option<FollowedPath> {
        let (prices, mined, fed, cutoffs, purchases) = Default::default();
        Some(FollowedPath {
            prices,
            kept,
            policy,
            with_foresight: policy,
            foresight_charged: policy,
            mined,
            fed,
            cutoffs,
            purchases,
        })
    }

    #[test]
    fn pairs_are_the_sample_and_a_lone_path_is_left_out() {
        let followed = [path(0.0, 1.0), path(20.0, 23.0), path(99.0, 999.0), None, path(5.0, 9.0), path(15.0, 23.0)];
        let adaptation = result(Schedule::default(), vec![1], &followed, 0, String::new());
        let worth = adaptation.worth.unwrap();
        assert_eq!((adaptation.status, adaptation.paths.len()), (Status::Cancelled, 4));
        assert_eq!(worth.kept, Estimate { mean: 10.0, standard_error: 0.0 });
        assert_eq!(worth.gain, Estimate { mean: 4.0, standard_error: 2.0 });
    }
}
