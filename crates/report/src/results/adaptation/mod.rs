//! What planning again is worth. Its bound rests on a sample, and is called statistical wherever it is shown.

mod responses;

use orebound_planner::results::{Adaptation, Estimate, Sheet, Worth};
use serde_json::{Value, json};

use crate::contents::{Blocks, Contents, Sheets, Subject};
use crate::html::page::{Page, Section};
use crate::words::figures::{capitalised, rounded};
use crate::words::text;
use responses::Responses;

/// One of the figures, if there were paths enough.
type Figure = fn(&Worth) -> Estimate;

const KEYS: [(&str, Figure); 7] = [
    ("kept", |worth| worth.kept),
    ("policy", |worth| worth.policy),
    ("gain", |worth| worth.gain),
    ("statistical_bound", |worth| worth.statistical_bound),
    ("statistical_bound_gain", |worth| worth.statistical_bound_gain),
    ("uncharged_statistical_bound", |worth| worth.uncharged_statistical_bound),
    ("uncharged_statistical_bound_gain", |worth| worth.uncharged_statistical_bound_gain),
];

/// Each way to plan, with its mean NPV and its gain over the first.
fn rows(worth: &Worth) -> [(&'static str, Estimate, Option<Estimate>); 4] {
    [
        ("first plan, kept as it is", worth.kept, None),
        ("planning again", worth.policy, Some(worth.gain)),
        ("statistical bound on every policy", worth.statistical_bound, Some(worth.statistical_bound_gain)),
        (
            "statistical bound, foresight not charged",
            worth.uncharged_statistical_bound,
            Some(worth.uncharged_statistical_bound_gain),
        ),
    ]
}

fn table(adaptation: &Adaptation) -> Sheet {
    let rows = || adaptation.worth.iter().flat_map(rows);
    let mut table = Sheet::default();
    table.push("figure", rows().map(|(name, ..)| name));
    table.push("mean npv", rows().map(|(_, npv, _)| npv.mean));
    table.push("standard error", rows().map(|(_, npv, _)| npv.standard_error));
    table.push("gain", rows().map(|(.., gain)| gain.map(|gain| gain.mean)));
    table.push("gain standard error", rows().map(|(.., gain)| gain.map(|gain| gain.standard_error)));
    table
}

impl Contents for Adaptation {
    fn summary(&self) -> Value {
        let mut summary = json!({
            "status": self.status,
            "seconds": self.elapsed.as_secs_f64(),
            "paths": self.paths.len(),
            "reviews": self.reviews,
            "resumed": self.resumed,
        });
        for (key, figure) in KEYS {
            let estimate = self.worth.as_ref().map(figure);
            summary[key] = json!(estimate.map(|estimate| estimate.mean));
            summary[format!("{key}_standard_error")] = json!(estimate.map(|estimate| estimate.standard_error));
        }
        summary
    }

    fn sheets(&self, subject: Subject) -> Sheets {
        let mut sheets = vec![("adaptation", table(self))];
        if let Some(responses) = Responses::of(subject.model(), &self.paths) {
            sheets.extend([("adapted_paths", responses.by_path()), ("adapted_periods", responses.by_period())]);
        }
        sheets
    }

    fn text(&self, _: Subject) -> String {
        let figures = if self.worth.is_some() { text::table(&table(self)) } else { String::new() };
        let resumed = if self.resumed > 0 { format!("; {} from an earlier run", self.resumed) } else { String::new() };
        figures
            + &text::fact("Paths", &format!("{}, in mirrored pairs{resumed}", self.paths.len()))
            + &text::amount("Reviews", self.reviews.len() as f64)
            + &text::ending(self.status, self.elapsed)
    }

    fn page(&self, subject: Subject) -> Page {
        let mut page = subject.page("Planning again as prices move", "adapt", &self.flags, self.status);
        for (name, npv, _) in self.worth.iter().flat_map(rows).take(3) {
            let (name, amount) = page.money(&format!("{}: mean NPV", capitalised(name)), Some(npv.mean));
            page.figures.push((name, format!("{amount} ± {}", rounded(npv.standard_error))));
        }
        page.lead = format!(
            "On each of {} sampled price paths the mine keeps what is past, sees the present price and plans the rest again. Each figure \
             is a mean, less any penalties, and ± is its standard error. The statistical bound is such a mean too, and no proof.",
            self.paths.len()
        );
        if subject.model().mine().is_some_and(|mine| mine.phases.is_some()) {
            page.lead += " It covers the policies that keep the first plan's phases.";
        }
        let note = "A gain is over the first plan on the same paths, so its standard error is not that of either NPV.";
        page.sections.push(Section::new(
            "What it is worth",
            note,
            Vec::new(),
            vec![("Means over the paths", table(self))],
        ));
        page.sections.extend(Responses::of(subject.model(), &self.paths).map(|responses| responses.section()));
        page
    }

    fn blocks(&self) -> Option<Blocks<'_>> {
        Some(Blocks::Scheduled(&self.first))
    }
}
