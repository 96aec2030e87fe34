//! The result of designing phases alone.

use orebound_mine::phases::figures_of_design;
use orebound_planner::results::{Design, PhaseSummary};
use serde_json::{Value, json};

use crate::contents::{Blocks, Contents, Sheets, Subject};
use crate::html::page::Page;
use crate::html::view::PitView;
use crate::sections::components;
use crate::sections::prices::Prices;
use crate::words::figures::figure;
use crate::words::text;

/// Adds the number of `phases` and their flaws to a result's JSON.
pub(crate) fn add_to(phases: &PhaseSummary, summary: &mut Value) {
    summary["phases"] = json!(phases.count);
    summary["narrow_blocks"] = json!(phases.narrow_blocks);
    summary["split_benches"] = json!(phases.split_benches);
}

impl Contents for Design {
    fn summary(&self) -> Value {
        let mut summary = json!({"status": self.status, "seconds": self.elapsed.as_secs_f64()});
        add_to(&self.summary, &mut summary);
        summary
    }

    fn sheets(&self, subject: Subject) -> Sheets {
        components::sheets(subject.model(), &figures_of_design(subject.model()))
    }

    fn text(&self, subject: Subject) -> String {
        components::summaries(subject.model(), &figures_of_design(subject.model()))
            + &text::ending(self.status, self.elapsed)
    }

    fn page(&self, subject: Subject) -> Page {
        let model = subject.model();
        let page = subject.without_uncertainty().page("Phases", "phases", &self.flags, self.status);
        Page {
            figures: vec![
                figure("Phases", self.summary.count as f64),
                figure("Narrow blocks", self.summary.narrow_blocks as f64),
                figure("Benches in pieces", self.summary.split_benches as f64),
            ],
            lead:
                "Each phase is worked down bench by bench. Ore is what is worth more at a plant than as waste, at the \
                   first period's prices."
                    .into(),
            pits: PitView::all(model, |region| Blocks::Phases(&self.phases).placed(region)),
            sections: figures_of_design(model)
                .topics
                .iter()
                .map(|topic| components::section(&page, model, topic, &Prices::default()))
                .collect(),
            ..page
        }
    }

    fn blocks(&self) -> Option<Blocks<'_>> {
        Some(Blocks::Phases(&self.phases))
    }
}
