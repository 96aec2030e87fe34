//! What each result shows in `report.html`.

mod periods;
mod risks;

use orebound_formats::Placed;
use orebound_report::{Chart, Mark, Page, PitView, Section};

use crate::{
    Cell, Evaluation, Findings, Pit, Problem, Progress, Relaxation, Schedule, Sheet, Solution, Stage, Status, Study,
    Uncertainty,
};

/// The label of an axis of money. A model does not name its currency.
const MONEY: &str = "Money, in the model's currency";

/// A column's numbers, with NaN for the gaps. A missing column has none.
fn numbers(sheet: &Sheet, name: &str) -> Vec<f64> {
    plotted(sheet.column(name).unwrap_or_default())
}

fn plotted(cells: &[Cell]) -> Vec<f64> {
    cells.iter().map(|cell| cell.number().unwrap_or(f64::NAN)).collect()
}

fn figure(name: &str, number: impl Into<Cell>) -> (String, String) {
    let number = number.into().number().map(|number| if number.abs() >= 1e5 { number.round() } else { number });
    (name.into(), Cell::from(number).to_string())
}

fn percent(share: f64) -> String {
    format!("{:.3} %", 100.0 * share)
}

fn section(title: &str, note: &str, charts: Vec<Chart>, tables: Vec<(&str, Sheet)>) -> Section {
    let tables = tables.into_iter().map(|(caption, sheet)| (caption.into(), sheet)).collect();
    Section { title: title.into(), note: note.into(), charts, tables }
}

impl Problem {
    /// A page with its heading and the command that repeats the run. `flags` are those of the run's own settings.
    fn page(&self, subtitle: &str, command: &str, flags: &str, status: Status) -> Page {
        let model = self.uncertainty().filter(|_| !["pit", "evaluate"].contains(&command));
        let model = model.map(|model| format!(" --{} {}", model.name(), model.level())).unwrap_or_default();
        let run = [
            ("Command", format!("orebound {command} {}{model}{flags}", self.source)),
            ("Version", env!("CARGO_PKG_VERSION").into()),
            ("Status", status.name().replace('_', " ")),
            ("Model", format!("{} blocks, {} periods", Cell::from(self.blocks() as f64), self.periods())),
        ];
        Page {
            title: self.name().into(),
            subtitle: subtitle.into(),
            run: run.map(|(name, text)| (name.into(), text)).into(),
            scenario: self.model.origin.as_ref().map(|origin| origin.text.clone()),
            ..Page::default()
        }
    }

    /// What the objective is, as a noun.
    fn objective_name(&self) -> &'static str {
        match self.uncertainty() {
            None => "NPV",
            Some(Uncertainty::Robust(_)) => "NPV at the worst prices",
            Some(Uncertainty::Box(_)) => "NPV at the worst values",
            Some(Uncertainty::InfoGap(_)) => "NPV at the critical prices",
            Some(Uncertainty::Chance(_)) => "NPV less the price of its risk",
            Some(Uncertainty::Scenarios(_)) => "mean NPV less penalties over the sampled paths",
        }
    }

    /// Adds the pit, the periods and the model's own pictures for a schedule or a plan.
    fn show(&self, page: &mut Page, plan: &Schedule, relaxation: &Relaxation, findings: &Findings) {
        page.pit = self.placed(plan).as_ref().and_then(PitView::new);
        page.sections.extend([periods::section(self, plan, relaxation), risks::section(self, plan, findings)]);
        let horizon = findings.info_gap.as_ref().and_then(|gap| gap.horizon);
        page.figures.extend(horizon.map(|horizon| ("Prices may fall by".into(), percent(horizon))));
    }

    pub(crate) fn placed(&self, plan: &Schedule) -> Option<Placed<'_>> {
        Placed::by_period(self.model.mine()?, plan)
    }
}

fn lack(relaxation: &Relaxation) -> String {
    match relaxation.status {
        Status::Infeasible => format!("No plan can meet these limits together: {}.", relaxation.conflict.join("; ")),
        _ => "Nothing was found that meets the limits and any target, though there may be something.".into(),
    }
}

fn convergence(history: &[Progress]) -> Section {
    let of = |stage: Stage| history.iter().filter(move |step| step.stage == stage);
    let rounds =
        Chart::new("The bound, round by round", ["Round", MONEY], of(Stage::Bound).map(|step| step.rounds as f64))
            .to_scale()
            .with("upper bound", Mark::Steps, 2, of(Stage::Bound).map(|step| step.bound))
            .with(
                "best fractional plan",
                Mark::Line,
                1,
                of(Stage::Bound).map(|step| step.relaxation.unwrap_or(f64::NAN)),
            );
    let found = || of(Stage::Search).filter(|step| step.objective.is_some_and(|value| value != 0.0));
    let gap = |step: &Progress| 100.0 * (step.bound - step.objective.unwrap_or(0.0)) / step.bound.abs();
    let search =
        Chart::new("The gap during the search", ["Seconds", "Gap (%)"], found().map(|step| step.elapsed.as_secs_f64()))
            .to_scale()
            .with("best schedule", Mark::Steps, 1, found().map(gap));
    section(
        "Convergence",
        "The bound holds at every round, and is final once a fractional plan meets it.",
        vec![rounds, search],
        vec![],
    )
}

impl Solution {
    pub(crate) fn page(&self, problem: &Problem) -> Page {
        let mut page = problem.page("Schedule", "solve", &self.flags, self.status);
        let (bound, objective) = (figure("Upper bound", self.relaxation.bound), problem.objective_name());
        if let Some(best) = &self.best {
            page.figures = vec![figure("NPV", best.npv)];
            page.figures.extend(problem.uncertainty().map(|_| figure("Objective", best.objective)));
            page.figures.extend([bound, ("Gap".into(), percent(best.gap))]);
            page.lead = format!(
                "The NPV is what this verified schedule earns at nominal figures, in present value. No schedule's \
                 {objective} can pass the upper bound, and this one's lies {} below it. The best possible schedule is \
                 somewhere in that gap.",
                percent(best.gap)
            );
            problem.show(&mut page, &best.schedule, &self.relaxation, &self.findings);
        } else {
            (page.figures, page.lead) = (vec![bound], lack(&self.relaxation));
        }
        page.sections.push(convergence(&self.relaxation.history));
        page
    }
}

impl Relaxation {
    pub(crate) fn page(&self, problem: &Problem) -> Page {
        let mut page = problem.page("Upper bound and fractional plan", "bound", &self.flags, self.status);
        (page.figures, page.lead) =
            (vec![figure("Upper bound", self.bound), figure("Fractional plan", self.value)], lack(self));
        if self.value.is_some() {
            page.lead = format!(
                "No schedule's {} can pass the upper bound. The plan below may spread a block over periods, so it \
                 cannot be mined as it is; the views show each block's largest share.",
                problem.objective_name()
            );
            problem.show(&mut page, &self.plan, self, &self.findings);
        }
        page.sections.push(convergence(&self.history));
        page
    }
}

impl Pit {
    pub(crate) fn page(&self, problem: &Problem) -> Page {
        Page {
            figures: vec![figure("Pit value", self.value), figure("Blocks", self.blocks.len() as f64)],
            lead: "The ultimate pit is the most valuable set of blocks that the slopes allow, without capacities or \
                   discounting. Each shell inside it is the best pit at a lower revenue factor."
                .into(),
            pit: self.placed(problem).as_ref().and_then(PitView::new),
            sections: vec![section(
                "Pit by pit",
                "Each shell includes those inside it.",
                self.charts(),
                vec![("Shells", self.table.clone())],
            )],
            ..problem.page("Ultimate pit", "pit", &format!(" --shells {}", self.table.rows().max(1)), self.status)
        }
    }

    fn charts(&self) -> Vec<Chart> {
        let column = |name: &str| numbers(&self.table, name);
        let chart = |title: &str, unit: &str| Chart::new(title, ["Revenue factor", unit], column("revenue factor"));
        let sizes = |(unit, label): (&str, &str)| {
            let ore =
                chart("Ore and waste in each shell", label).with("ore", Mark::Bars, 1, column(&format!("ore {unit}")));
            ore.with("waste", Mark::Bars, 0, column(&format!("waste {unit}")))
        };
        let value = chart("Value of each shell", MONEY).with("undiscounted value", Mark::Line, 1, column("value"));
        vec![sizes(("tonnes", "Tonnes")), sizes(("blocks", "Blocks")), value]
    }

    pub(crate) fn placed<'a>(&self, problem: &'a Problem) -> Option<Placed<'a>> {
        Placed::new(problem.model.mine()?, "shell", self.blocks.iter().copied().zip(self.shells.iter().copied()))
    }
}

impl Evaluation {
    pub(crate) fn page(&self, problem: &Problem) -> Page {
        let sample = &self.distribution;
        let worst = self.worst.iter().map(|case| figure(&format!("Worst NPV at {}", case.confidence), case.npv));
        let figures = [figure("Expected NPV", self.npv), figure("P10", sample.p10), figure("P90", sample.p90)];
        Page {
            figures: figures.into_iter().chain(worst).collect(),
            lead: "The schedule stays as it is, whatever the prices. A tenth of the sampled paths earn less than P10, \
                   and a tenth more than P90."
                .into(),
            sections: vec![section(
                "Uncertainty",
                "",
                vec![risks::histogram("NPV", &[("this schedule", sample)])],
                vec![],
            )],
            ..problem.page("A schedule under uncertain prices", "evaluate", &self.flags, Status::Solved)
        }
    }
}

impl Study {
    pub(crate) fn page(&self, problem: &Problem) -> Page {
        let column = |name: &str| numbers(&self.table, name);
        let (key, values) = self.table.columns().first().map(|(key, _)| (&key[..], column(key))).unwrap_or_default();
        let chart = |title: &str, unit: &str, series: &[&str]| {
            let chart = Chart::new(title, [key, unit], values.clone()).to_scale();
            (1..).zip(series).fold(chart, |chart, (colour, name)| chart.with(name, Mark::Line, colour, column(name)))
        };
        let mut charts = vec![
            chart("Value", MONEY, &["npv", "bound", "objective", "fresh mean"]),
            chart("The price of robustness", "Share of the nominal objective", &["objective over nominal"]),
            chart("The robustness curve", "Fall in prices, as a share", &["horizon", "horizon bound"]),
        ];
        let risks = column("standard deviation");
        let frontier = Chart::new("Risk and return", ["Standard deviation of the NPV, in money", MONEY], risks.clone());
        charts.extend((!risks.is_empty()).then(|| frontier.to_scale().with("mean NPV", Mark::Line, 1, column("npv"))));
        Page {
            figures: vec![figure("Values", values.len() as f64)],
            lead: format!(
                "Each point is a run of its own at one value of {key}. One without a result leaves a gap in the charts."
            ),
            sections: vec![section("Results", "", charts, vec![("Every point", self.table.clone())])],
            ..problem.page(&format!("Study of {key}"), "study", &self.flags, self.status)
        }
    }
}
