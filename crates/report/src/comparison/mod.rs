//! Several plans side by side under one scenario.

mod moves;
mod series;

use std::time::Duration;

use orebound_mine::Model;
use orebound_model::Schedule;
use orebound_robust::{Distribution, OnPaths, PathOutcome, Verification};
use orebound_tree::Status;
use serde::{Deserialize, Serialize};
use serde_json::{Value, json};

use crate::contents::{Contents, Sheets, Subject};
use crate::figures::{objects, rounded};
use crate::findings::by_path;
use crate::marks::main_shares;
use crate::page::{Page, Section};
use crate::sheet::{Cell, Sheet};
use crate::totals::{self, Named};
use crate::{plan, risks, text};
use moves::Fates;
use series::Series;

/// What was found of one plan.
pub struct Judged<'a> {
    /// What it is called.
    pub name: String,
    /// The plan.
    pub schedule: &'a Schedule,
    /// Its check.
    pub verification: Verification,
    /// What it does on sampled paths, if the scenario has a price process.
    pub paths: Option<OnPaths>,
}

/// The result of `Problem::compare`.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Comparison {
    /// The time taken.
    pub elapsed: Duration,
    /// A row for each plan. `docs/compare.md` describes the columns.
    pub table: Sheet,
    /// How many blocks and tonnes each later plan moves against the first, and where to.
    pub moves: Sheet,
    /// The arguments that repeat the run.
    flags: String,
    plans: Vec<Plan>,
    /// Whether destinations followed the prices.
    has_recourse: bool,
    /// The longest life of any plan.
    life: usize,
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
struct Plan {
    name: String,
    npv: f64,
    series: Vec<Series>,
    fates: Fates,
    /// Its NPV less penalties on the paths.
    net: Option<Distribution>,
}

/// The comparison of at least two `plans` of `model`.
pub fn result(model: &Model, judged: &[Judged], flags: String, elapsed: Duration) -> Comparison {
    let has_recourse = judged.iter().flat_map(|plan| &plan.paths).any(|paths| paths.outcomes.len() > 1);
    let (mut plans, mut rows, mut life) = (Vec::<Plan>::new(), Vec::<Named>::new(), 0);
    for Judged { name, schedule, verification, paths } in judged {
        let expected = [PathOutcome::expected(model, schedule)];
        let outcomes = paths.as_ref().map_or(&expected[..], |paths| &paths.outcomes);
        let net = paths.as_ref().map(|paths| {
            Distribution::new(paths.npvs.iter().zip(&paths.penalties).map(|(npv, penalty)| npv - penalty).collect())
        });
        let mut row: Named =
            vec![("npv".into(), Some(verification.npv)), ("objective".into(), Some(verification.objective))];
        if let Some((paths, net)) = paths.as_ref().zip(net.as_ref()) {
            row.extend(on_paths(paths, net, plans.first().and_then(|first| first.net.as_ref())));
        }
        row.extend(totals::of(model, schedule));
        if has_recourse {
            row.extend(
                totals::of_outcome(model, &series::mean(outcomes))
                    .into_iter()
                    .map(|(name, total)| (format!("mean {name}"), total)),
            );
        }
        rows.push(row);
        life = life.max(totals::life(&expected[0]));
        plans.push(Plan {
            name: name.clone(),
            npv: verification.npv,
            series: series::series(model, outcomes),
            fates: main_shares(model, schedule),
            net,
        });
    }
    let mut table = Sheet::default();
    table.push("plan", judged.iter().map(|plan| &plan.name[..]));
    table.push("violations", judged.iter().map(|plan| plan.verification.violations.len() as f64));
    totals::push_columns(&mut table, rows.iter());
    let moves = moves::counts(model, &fates(&plans));
    Comparison { elapsed, table, moves, flags, plans, has_recourse, life }
}

/// The figures of a plan that earns `net` on the `paths`, where the first plan earns `first`.
fn on_paths(paths: &OnPaths, net: &Distribution, first: Option<&Distribution>) -> Named {
    let count = net.npvs.len() as f64;
    let (gains, standard_error) = net.gains_over(first.unwrap_or(net));
    let figures = [
        ("mean npv", paths.npvs.iter().sum::<f64>() / count),
        ("mean penalties", paths.penalties.iter().sum::<f64>() / count),
        ("mean npv less penalties", net.mean),
        ("standard deviation", net.standard_deviation),
        ("p10", net.p10),
        ("p50", net.p50),
        ("p90", net.p90),
        ("cvar", net.cvar),
        ("gain", gains.mean),
        ("gain standard error", standard_error),
        ("share of paths ahead", gains.npvs.iter().filter(|&&gain| gain > 0.0).count() as f64 / count),
    ];
    figures.map(|(name, figure)| (name.into(), Some(figure))).into()
}

fn fates(plans: &[Plan]) -> Vec<(&str, &Fates)> {
    plans.iter().map(|plan| (&plan.name[..], &plan.fates)).collect()
}

impl Comparison {
    fn series(&self) -> Vec<(&str, &[Series])> {
        self.plans.iter().map(|plan| (&plan.name[..], &plan.series[..])).collect()
    }

    fn samples(&self) -> Vec<(&str, &Distribution)> {
        self.plans.iter().filter_map(|plan| Some((&plan.name[..], plan.net.as_ref()?))).collect()
    }

    /// The table with a column for each plan, as people read it.
    fn side_by_side(&self) -> Sheet {
        let texts = self.table.texts();
        let mut sheet = Sheet::default();
        for row in 0..=self.plans.len() {
            sheet.push(
                if row == 0 { "figure" } else { &texts[0][row] },
                texts[1..].iter().map(|texts| Cell::Text(texts[row].clone())),
            );
        }
        sheet
    }
}

impl Contents for Comparison {
    fn summary(&self) -> Value {
        let paths = self.samples().first().map(|(_, sample)| sample.npvs.len());
        json!({"status": Status::Solved, "seconds": self.elapsed.as_secs_f64(), "paths": paths, "plans": objects(&self.table), "moves": objects(&self.moves)})
    }

    fn sheets(&self, subject: Subject) -> Sheets {
        let mut sheets = vec![
            ("comparison", self.table.clone()),
            ("comparison_periods", series::sheet(&self.series())),
            ("moves", self.moves.clone()),
            ("moved_blocks", moves::blocks(subject.model(), &fates(&self.plans))),
        ];
        sheets.extend(
            Some(self.samples()).filter(|samples| !samples.is_empty()).map(|samples| ("npvs", by_path(&samples))),
        );
        sheets
    }

    fn text(&self, _: Subject) -> String {
        text::table(&self.side_by_side()) + &text::table(&self.moves) + &text::ending(Status::Solved, self.elapsed)
    }

    fn page(&self, subject: Subject) -> Page {
        let mut page = subject.page("Plans compared", "compare", &self.flags, Status::Solved);
        let first = &self.plans[0].name;
        page.figures =
            self.plans.iter().map(|plan| page.money(&format!("NPV of {}", plan.name), Some(plan.npv))).collect();
        page.lead = format!(
            "Each plan is valued under the same scenario, at nominal figures unless a name says otherwise. Gains and moves are against {first}."
        );
        page.calendar.shown = Some(self.life);
        page.pit = moves::placed(subject.model(), &fates(&self.plans)).and_then(|placed| plan::in_years(&page, placed));
        let samples = self.samples();
        let paths = rounded(samples.first().map(|(_, sample)| sample.npvs.len() as f64));
        let (on_paths, by_period) = match self.has_recourse {
            true => (
                "In each, a block goes where it pays best.",
                format!("Means over {paths} price paths, in each of which a block goes where it pays best."),
            ),
            false => ("Its blocks keep their destinations.", String::new()),
        };
        page.sections.push(Section::new("Totals", "", Vec::new(), vec![("Side by side", self.side_by_side())]));
        if !samples.is_empty() {
            let note = format!("Every plan meets the same {paths} price paths. {on_paths}");
            page.sections.push(Section::new(
                "Uncertainty",
                &note,
                vec![risks::histogram("NPV less penalties", &samples)],
                Vec::new(),
            ));
        }
        page.sections.push(Section::new("By period", &by_period, series::charts(&self.series()), Vec::new()));
        let note = "The pit above shows each block from the earliest period in which any plan mines it, and can be coloured by its delay. \
                    A block that one of the two plans never mines has no delay, and is grey.";
        page.sections.push(Section::new(
            "Blocks that moved",
            if page.pit.is_some() { note } else { "" },
            Vec::new(),
            vec![("Moves", self.moves.clone())],
        ));
        page
    }
}
