//! Several plans side by side under one scenario.

mod meanings;
mod moves;
mod series;

use orebound_planner::results::comparison::{Plan, Series};
use orebound_planner::results::{Cell, Comparison, MainShares, RiskProfile, Sheet};
use orebound_robust::Distribution;
use orebound_tree::Status;
use serde_json::{Value, json};

use crate::contents::{Contents, Sheets, Subject};
use crate::html::page::{Page, Section};
use crate::results::findings::by_path;
use crate::sections::{plan, risk_profile, risks};
use crate::words::figures::{objects, rounded};
use crate::words::text;

fn shares(plans: &[Plan]) -> Vec<(&str, &MainShares)> {
    plans.iter().map(|plan| (&plan.name[..], &plan.shares)).collect()
}

fn named_series(comparison: &Comparison) -> Vec<(&str, &[Series])> {
    comparison.plans.iter().map(|plan| (&plan.name[..], &plan.series[..])).collect()
}

fn named_samples(comparison: &Comparison) -> Vec<(&str, &Distribution)> {
    comparison.plans.iter().filter_map(|plan| Some((&plan.name[..], plan.net.as_ref()?))).collect()
}

fn named_profiles(comparison: &Comparison) -> Vec<(&str, &RiskProfile)> {
    comparison.plans.iter().filter_map(|plan| Some((&plan.name[..], plan.risk_profile.as_ref()?))).collect()
}

/// The table with a column for each plan, as people read it.
fn side_by_side(comparison: &Comparison) -> Sheet {
    let texts = comparison.table.texts();
    let mut sheet = Sheet::default();
    for row in 0..=comparison.plans.len() {
        sheet.push(
            if row == 0 { "figure" } else { &texts[0][row] },
            texts[1..].iter().map(|texts| Cell::Text(texts[row].clone())),
        );
    }
    sheet
}

impl Contents for Comparison {
    fn summary(&self) -> Value {
        let paths = named_samples(self).first().map(|(_, sample)| sample.npvs.len());
        json!({"status": Status::Solved, "seconds": self.elapsed.as_secs_f64(), "paths": paths, "plans": objects(&self.table), "moves": objects(&self.moves)})
    }

    fn sheets(&self, subject: Subject) -> Sheets {
        let mut sheets = vec![
            ("comparison", self.table.clone()),
            ("comparison_periods", series::sheet(&named_series(self))),
            ("moves", self.moves.clone()),
            ("moved_blocks", moves::blocks(subject.model(), &shares(&self.plans))),
        ];
        let samples = named_samples(self);
        if !samples.is_empty() {
            sheets.push(("npvs", by_path(&samples)));
        }
        sheets.extend(risk_profile::sheets(&named_profiles(self)));
        sheets
    }

    fn text(&self, _: Subject) -> String {
        text::table(&side_by_side(self)) + &text::table(&self.moves) + &text::ending(Status::Solved, self.elapsed)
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
        page.pits = plan::in_calendar(&page, subject.model(), |region| moves::placed(region, &shares(&self.plans)));
        let samples = named_samples(self);
        let paths = rounded(samples.first().map(|(_, sample)| sample.npvs.len() as f64));
        let (on_paths, by_period) = match self.has_recourse {
            true => (
                "In each, a block goes where it pays best.",
                format!("Means over {paths} price paths, in each of which a block goes where it pays best."),
            ),
            false => ("Its blocks keep their destinations.", String::new()),
        };
        let mut totals = side_by_side(self);
        totals.push(
            "meaning",
            self.table.names().skip(1).map(|name| Cell::Text(meanings::of(name, page.calendar.currency.as_deref()))),
        );
        page.sections.push(Section::new("Totals", "", Vec::new(), vec![("Side by side", totals)]));
        if !samples.is_empty() {
            let note = format!("Every plan meets the same {paths} price paths. {on_paths}");
            page.sections.push(Section::new(
                "Uncertainty",
                &note,
                vec![risks::histogram("NPV less penalties", risks::SAMPLED_PATHS, &samples)],
                Vec::new(),
            ));
        }
        page.sections.extend(risk_profile::section(&named_profiles(self)));
        page.sections.push(Section::new("By period", &by_period, series::charts(&named_series(self)), Vec::new()));
        let note = "The pit above shows each block from the earliest period in which any plan mines it, and can be coloured by its delay. \
                    A block that one of the two plans never mines has no delay, and is grey.";
        page.sections.push(Section::new(
            "Blocks that moved",
            if page.pits.is_empty() { "" } else { note },
            Vec::new(),
            vec![("Moves", self.moves.clone())],
        ));
        page
    }
}
