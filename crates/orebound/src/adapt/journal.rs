//! The paths of a run that plans again, and what they have given so far.

use orebound_planner::Replanning;
use orebound_planner::results::adaptation::{self, Adaptation};
use orebound_robust::FollowedPath;

use super::Reviews;
use crate::runs::store::{Store, spelt};
use crate::{Error, Problem, Schedule, Settings};

/// Paths in progress. They may be followed anywhere.
#[derive(Debug)]
pub struct PathJournal {
    first: Schedule,
    replanning: Replanning,
    paths: Vec<Option<FollowedPath>>,
    store: Store,
    resumed: usize,
    flags: String,
}

fn name(number: usize) -> String {
    format!("paths/{number}")
}

impl PathJournal {
    /// Starts from the paths that the folder of `reviews` has. A path does not depend on how many there are.
    pub(super) fn open(
        problem: &Problem,
        first: Schedule,
        reviews: &Reviews,
        settings: &Settings,
    ) -> Result<Self, Error> {
        let replanning = reviews.checked(problem.periods())?;
        let terms = (spelt(Some(&first)), &replanning, settings.seed, settings.split);
        let store = Store::open(reviews.folder.as_deref(), problem, terms)?;
        let paths: Vec<Option<FollowedPath>> = (0..reviews.paths).map(|number| store.load(&name(number))).collect();
        let resumed = paths.iter().flatten().count();
        Ok(Self { first, replanning, paths, store, resumed, flags: reviews.flags() + &settings.solve_flags() })
    }

    /// The plan from which every path starts.
    pub fn first(&self) -> &Schedule {
        &self.first
    }

    /// The numbers of the paths that are still to be followed.
    pub fn pending(&self) -> Vec<usize> {
        (0..self.paths.len()).filter(|&number| self.paths[number].is_none()).collect()
    }

    /// Takes and saves a path, unless it was cancelled.
    pub fn record(&mut self, number: usize, path: Option<FollowedPath>) {
        if let Some(path) = path {
            self.store.save(&name(number), &path);
            self.paths[number] = Some(path);
        }
    }

    /// The result so far. Its time is left at zero.
    pub fn adaptation(&self) -> Adaptation {
        adaptation::result(
            self.first.clone(),
            self.replanning.periods.clone(),
            &self.paths,
            self.resumed,
            self.flags.clone(),
        )
    }
}
