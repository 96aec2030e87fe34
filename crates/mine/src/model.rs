//! A problem together with the scenario that it came from.

use std::sync::Arc;

use orebound_model::{Extraction, Problem};

use crate::Mine;

/// A problem, and the scenario behind it if there is one.
#[derive(Debug, Clone)]
pub struct Model {
    /// The problem.
    pub problem: Problem,
    /// What it was built from.
    pub origin: Option<Arc<Origin>>,
}

/// A scenario as written and as built.
#[derive(Debug, Clone)]
pub struct Origin {
    /// The scenario's text, which is what a binary model stores.
    pub text: String,
    /// The mine.
    pub mine: Mine,
    /// Whether the precedences came from lists and not from slope angles.
    pub is_listed: bool,
}

impl Model {
    /// The name of the destination of a share that the problem has a place for, also where routes are fixed.
    pub fn destination_of(&self, share: &Extraction) -> &str {
        match self.mine() {
            Some(mine) => mine.destination_name(mine.route_of(share)),
            None => &self.problem.destinations[share.destination.index()],
        }
    }

    /// The mine, if the model came from a scenario.
    pub fn mine(&self) -> Option<&Mine> {
        self.origin.as_ref().map(|origin| &origin.mine)
    }
}
