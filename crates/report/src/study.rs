//! Many runs that differ in one number.

use std::time::Duration;

use orebound_model::npv;
use orebound_robust::Posed;
use orebound_tree::Status;
use serde::{Deserialize, Serialize};
use serde_json::{Value, json};

use crate::chart::{Chart, MONEY, Mark, plotted};
use crate::contents::{Contents, Sheets, Subject};
use crate::figures::{figure, objects};
use crate::findings::Figure;
use crate::page::{Page, Section};
use crate::relaxation::Relaxation;
use crate::sheet::{Cell, Sheet};
use crate::solution::Solution;
use crate::text;

/// The figures of one run, which make a row of a study. It can be serialised, to travel between processes.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Point {
    status: Status,
    figures: Vec<(Figure, Option<f64>)>,
    conflict: Vec<String>,
}

impl Point {
    /// A run that did not take place.
    pub fn skipped(status: Status, conflict: Vec<String>) -> Self {
        Self { status, figures: Vec::new(), conflict }
    }

    /// A run that stopped at its bound.
    pub fn of_relaxation(posed: &dyn Posed, relaxation: Relaxation) -> Self {
        let npv = relaxation.value.map(|_| npv(&posed.nominal().problem, &relaxation.plan));
        let mut figures =
            vec![(Figure::Npv, npv), (Figure::Objective, relaxation.value), (Figure::Bound, relaxation.bound)];
        figures.extend(phase_figures(&relaxation));
        figures.extend(relaxation.findings.figures());
        Self { status: relaxation.status, figures, conflict: relaxation.conflict }
    }

    /// A run that searched for a schedule.
    pub fn of_solution(solution: Solution) -> Self {
        let best = solution.best.as_ref();
        let mut figures = vec![
            (Figure::Npv, best.map(|best| best.npv)),
            (Figure::Objective, best.map(|best| best.objective)),
            (Figure::Bound, solution.bound),
            (Figure::Gap, best.map(|best| best.gap)),
        ];
        figures.extend(phase_figures(&solution.relaxation));
        figures.extend(solution.findings.figures());
        Self { status: solution.status, figures, conflict: solution.relaxation.conflict }
    }

    /// Whether it has a result, and the same figures as `other`.
    pub fn repeats(&self, other: &Self) -> bool {
        self.figure(Figure::Objective).is_some() && self.figures == other.figures
    }

    fn figure(&self, wanted: Figure) -> Option<f64> {
        self.figures.iter().find(|(figure, _)| *figure == wanted)?.1
    }
}

fn phase_figures(relaxation: &Relaxation) -> Vec<(Figure, Option<f64>)> {
    match &relaxation.phases {
        Some(phases) => vec![(Figure::FreeBound, relaxation.free_bound), (Figure::Phases, Some(phases.count as f64))],
        None => Vec::new(),
    }
}

/// The result of `Problem::study`.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Study {
    /// Whether it ran to its end or was cancelled. Each row has a status of its own.
    pub status: Status,
    /// The time taken.
    pub elapsed: Duration,
    /// A row for each value. `docs/study.md` describes the columns.
    pub table: Sheet,
    /// The flags that repeat the run.
    pub(crate) flags: String,
    /// The number that was swept, and its values.
    key: String,
    values: Vec<f64>,
    /// Each figure that any run has, at each of those values.
    series: Vec<(Figure, Vec<Option<f64>>)>,
}

/// The study with a point for each of the `values` of `key`, compared with any `nominal` one. Its time is left at zero.
pub fn result(
    key: &str,
    values: &[f64],
    points: &[Point],
    nominal: Option<&Point>,
    status: Status,
    flags: String,
) -> Study {
    let mut series: Vec<(Figure, Vec<Option<f64>>)> = Vec::new();
    for &(figure, _) in points.iter().flat_map(|point| &point.figures) {
        if series.iter().all(|(known, _)| *known != figure) {
            series.push((figure, points.iter().map(|point| point.figure(figure)).collect()));
        }
    }
    if let Some(nominal) = nominal {
        let share = |point: &Point| Some(point.figure(Figure::Objective)? / nominal.figure(Figure::Objective)?);
        let shares = points.iter().map(|point| share(point).filter(|share| share.is_finite()));
        series.push((Figure::ObjectiveOverNominal, shares.collect()));
    }

    let mut table = Sheet::default();
    table.push(key, values.iter().copied());
    table.push("status", points.iter().map(|point| point.status.name()));
    for (figure, numbers) in &series {
        table.push(figure.title(), numbers.iter().copied());
    }
    if points.iter().any(|point| !point.conflict.is_empty()) {
        let conflict =
            |point: &Point| if point.conflict.is_empty() { Cell::Empty } else { Cell::Text(point.conflict.join("; ")) };
        table.push("conflict", points.iter().map(conflict));
    }
    Study { status, elapsed: Duration::ZERO, table, flags, key: key.into(), values: values.into(), series }
}

impl Study {
    /// A figure at each value, or nothing if no run has it.
    fn plotted(&self, wanted: Figure) -> Vec<f64> {
        match self.series.iter().find(|(figure, _)| *figure == wanted) {
            Some((_, numbers)) => plotted(numbers),
            None => Vec::new(),
        }
    }

    fn chart(&self, title: &str, unit: &str, figures: &[Figure]) -> Chart {
        let mut chart = Chart::new(title, [&self.key, unit], plotted(&self.values)).drawn_to_scale();
        for (colour, &figure) in (1..).zip(figures) {
            chart = chart.with(&figure.title(), Mark::Line, colour, self.plotted(figure));
        }
        chart
    }
}

impl Contents for Study {
    fn summary(&self) -> Value {
        json!({"status": self.status, "seconds": self.elapsed.as_secs_f64(), "points": objects(&self.table)})
    }

    fn sheets(&self, _: Subject) -> Sheets {
        vec![("study", self.table.clone())]
    }

    fn text(&self, _: Subject) -> String {
        text::table(&self.table) + &text::ending(self.status, self.elapsed)
    }

    fn page(&self, subject: Subject) -> Page {
        let key = &self.key;
        let mut charts = vec![
            self.chart(
                "Value",
                MONEY,
                &[Figure::Npv, Figure::Bound, Figure::Objective, Figure::FreshMean, Figure::FreeBound],
            ),
            self.chart("The price of robustness", "Share of the nominal objective", &[Figure::ObjectiveOverNominal]),
            self.chart("The robustness curve", "Fall in prices, as a share", &[Figure::Horizon, Figure::HorizonBound]),
        ];
        let risks = self.plotted(Figure::StandardDeviation);
        if !risks.is_empty() {
            let frontier = Chart::new("Risk and return", ["Standard deviation of the NPV, in money", MONEY], risks);
            charts.push(frontier.drawn_to_scale().with("mean NPV", Mark::Line, 1, self.plotted(Figure::Npv)));
        }
        Page {
            figures: vec![figure("Values", self.values.len() as f64)],
            lead: format!(
                "Each point is a run of its own at one value of {key}. One without a result leaves a gap in the charts."
            ),
            sections: vec![Section::new("Results", "", charts, vec![("Every point", self.table.clone())])],
            ..subject.page(&format!("Study of {key}"), "study", &self.flags, self.status)
        }
    }
}
