//! A tree's proof, in a form that another program can check. `docs/certificates.md` describes it.

use orebound_model::Problem;
use serde::{Deserialize, Serialize};

use crate::branching::branch::Question;
use crate::branching::early;
use crate::choices::bounded::{Bounded, Piles};

/// The branches of a tree and the duals of its leaves, with blocks and rows numbered as in the problem.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Certificate {
    /// The highest of the leaves' bounds, unless none has a schedule.
    pub(crate) bound: Option<f64>,
    /// The root comes first, and each node before its children.
    pub(crate) nodes: Vec<Step>,
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub(crate) struct Step {
    /// Blocks, each with a period by which its cone cannot be mined.
    pub fixings: Vec<(u32, u16)>,
    #[serde(flatten)]
    pub verdict: Verdict,
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(untagged)]
pub(crate) enum Verdict {
    Split {
        branch: Question,
        yes: usize,
        no: usize,
    },
    Leaf {
        duals: Vec<f64>,
        /// Without one, the duals prove that the leaf has no schedule.
        bound: Option<f64>,
        /// Whether the duals were priced for more schedules than the leaf has, and so may prove less than its bound.
        inherited: bool,
    },
}

impl Verdict {
    pub fn leaf(bound: f64, duals: &[f64], inherited: bool) -> Self {
        Self::Leaf { inherited, duals: duals.to_vec(), bound: (bound > f64::NEG_INFINITY).then_some(bound) }
    }
}

/// What a certificate's tree has bounded.
pub struct Certified {
    /// The problem, with its switches and its stocks as side variables. Its piles are unmixed.
    pub problem: Problem,
    /// The limits that the fixings may rest on, each as one row for each period from the first.
    pub capacities: Vec<Vec<usize>>,
}

impl Certified {
    /// That of a run on the `stated` problem.
    pub fn new(stated: &Problem) -> Self {
        let problem = Bounded::new(stated, Piles::All).problem.into_owned();
        Self { capacities: early::capacities(&problem.goal, problem.periods()), problem }
    }
}

impl Certificate {
    /// The proof of a tree that never branched.
    pub(crate) fn of_root(bound: f64, duals: &[f64]) -> Self {
        let root = Step { fixings: Vec::new(), verdict: Verdict::leaf(bound, duals, true) };
        Self { bound: Some(bound).filter(|bound| bound.is_finite()), nodes: vec![root] }
    }
}
