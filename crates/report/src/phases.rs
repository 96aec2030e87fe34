//! The result of designing phases alone.

use std::time::Duration;

use orebound_mine::Model;
use orebound_mine::phases::figures_of_design;
use orebound_tree::Status;
use serde::{Deserialize, Serialize};
use serde_json::{Value, json};

use crate::contents::{Blocks, Contents, Sheets, Subject};
use crate::figures::figure;
use crate::page::Page;
use crate::prices::Prices;
use crate::view::PitView;
use crate::{components, text};

/// The phases that a result rests on.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct PhaseSummary {
    /// How many there are.
    pub count: usize,
    /// The blocks in cuts that are narrower than the scenario's width. Designed phases have none.
    pub narrow_blocks: usize,
    /// On how many benches a phase is in more than one piece, over all phases.
    pub split_benches: usize,
}

impl PhaseSummary {
    pub(crate) fn of(model: &Model) -> Option<Self> {
        let phases = model.mine()?.phases.as_ref()?;
        let flaws = &phases.flaws;
        Some(Self {
            count: phases.numbers.len(),
            narrow_blocks: flaws.narrow_blocks(),
            split_benches: flaws.split_benches(),
        })
    }

    pub(crate) fn add_to(&self, summary: &mut Value) {
        summary["phases"] = json!(self.count);
        summary["narrow_blocks"] = json!(self.narrow_blocks);
        summary["split_benches"] = json!(self.split_benches);
    }
}

/// The result of `Problem::phases`.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Design {
    /// How the run ended. The phases keep all their rules in any case.
    pub status: Status,
    /// The time taken.
    pub elapsed: Duration,
    /// The phase of each block, or 0 for none.
    pub phases: Vec<u16>,
    /// Their number and their flaws.
    pub summary: PhaseSummary,
    /// The flags that repeat the run.
    flags: String,
}

/// The result of a run that put `model` into its phases.
pub fn result(model: &Model, status: Status, elapsed: Duration, flags: String) -> Option<Design> {
    let phases = model.mine()?.phases.as_ref()?.of_block.to_vec();
    Some(Design { status, elapsed, phases, summary: PhaseSummary::of(model)?, flags })
}

impl Contents for Design {
    fn summary(&self) -> Value {
        let mut summary = json!({"status": self.status, "seconds": self.elapsed.as_secs_f64()});
        self.summary.add_to(&mut summary);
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
            pit: Blocks::Phases(&self.phases).placed(model).as_ref().and_then(PitView::new),
            sections: figures_of_design(model)
                .topics
                .iter()
                .map(|topic| components::section(model, topic, &Prices::default()))
                .collect(),
            ..subject.without_uncertainty().page("Phases", "phases", &self.flags, self.status)
        }
    }

    fn blocks(&self) -> Option<Blocks<'_>> {
        Some(Blocks::Phases(&self.phases))
    }
}
