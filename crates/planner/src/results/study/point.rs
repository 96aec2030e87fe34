//! One run of a study.

use orebound_mine::Model;
use orebound_model::{Schedule, npv};
use orebound_tree::Status;
use serde::{Deserialize, Serialize};

use crate::results::totals::{self, NamedFigures};
use crate::results::{Figure, Findings, Relaxation, Solution};

/// The figures of one run, which make a row of a study. It can be serialised, to travel between processes.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Point {
    pub(super) status: Status,
    pub(super) figures: Vec<(Figure, Option<f64>)>,
    pub(super) conflict: Vec<String>,
    /// What its plan comes to.
    pub totals: NamedFigures,
    pub(super) kept: Option<Kept>,
}

/// The whole result of a run.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub enum Kept {
    /// The result of a run that stopped at its bound.
    Relaxation(Box<Relaxation>),
    /// The result of a run that sought a schedule.
    Solution(Box<Solution>),
}

impl Kept {
    pub(super) fn plan(&self) -> Option<&Schedule> {
        match self {
            Self::Relaxation(relaxation) => relaxation.value.map(|_| &relaxation.plan),
            Self::Solution(solution) => solution.best.as_ref().map(|best| &best.schedule),
        }
    }
}

impl Point {
    /// A run that did not take place.
    pub fn skipped(status: Status, conflict: Vec<String>) -> Self {
        Self { status, figures: Vec::new(), conflict, totals: Vec::new(), kept: None }
    }

    /// The run on `model` that gave `result`, which is dropped unless it `is_kept`.
    pub fn new(model: &Model, result: Kept, is_kept: bool) -> Self {
        let mut figures = vec![(Figure::Npv, result.plan().map(|plan| npv(&model.problem, plan)))];
        let (status, relaxation, findings) = match &result {
            Kept::Relaxation(relaxation) => {
                figures.extend([(Figure::Objective, relaxation.value), (Figure::Bound, relaxation.bound)]);
                (relaxation.status, &**relaxation, &relaxation.findings)
            }
            Kept::Solution(solution) => {
                let (objective, gap) = solution.best.as_ref().map(|best| (best.objective, best.gap)).unzip();
                figures.extend([(Figure::Objective, objective), (Figure::Bound, solution.bound), (Figure::Gap, gap)]);
                (solution.status, &solution.relaxation, &solution.findings)
            }
        };
        if let Some(phases) = &relaxation.phases {
            figures.extend([(Figure::FreeBound, relaxation.free_bound), (Figure::Phases, Some(phases.count as f64))]);
        }
        figures.extend(findings.figures());
        let mut totals = result.plan().map(|plan| totals::of(model, plan)).unwrap_or_default();
        totals.extend(at_critical_prices(findings));
        Self { status, figures, conflict: relaxation.conflict.clone(), totals, kept: is_kept.then_some(result) }
    }

    /// This point, for a run that was told to stop. Unless it had reached its end by then, it counts as cancelled.
    #[must_use]
    pub fn interrupted(self) -> Self {
        match self.status {
            Status::Solved | Status::Infeasible => self,
            _ => Self { status: Status::Cancelled, ..self },
        }
    }

    /// Whether its run was stopped, or never began.
    pub fn is_cancelled(&self) -> bool {
        self.status == Status::Cancelled
    }

    /// Whether it has a result, and the same figures as `other`.
    pub fn repeats(&self, other: &Self) -> bool {
        self.figure(Figure::Objective).is_some() && self.figures == other.figures
    }

    /// The value of a figure, if the run has one.
    pub fn figure(&self, wanted: Figure) -> Option<f64> {
        self.figures.iter().find(|(figure, _)| *figure == wanted)?.1
    }
}

/// Under an information gap, the first period's critical prices and the ultimate pit at those of all periods.
fn at_critical_prices(findings: &Findings) -> NamedFigures {
    let Some(horizon) = &findings.found.horizon else { return Vec::new() };
    let mut figures = NamedFigures::new();
    for metal in horizon.prices.iter().flatten() {
        figures.push((format!("critical {} price", metal.metal), metal.prices.first().copied()));
    }
    if let Some(pit) = horizon.phases.as_ref().and_then(|phases| phases.pits.shells.last()) {
        figures.push(("pit blocks".into(), Some(pit.blocks as f64)));
        figures.push(("pit ore tonnes".into(), Some(pit.ore)));
    }
    figures
}
