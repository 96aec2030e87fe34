//! The schedule.

use std::time::Duration;

use orebound_model::{Schedule, npv};
use orebound_robust::{self as robust, UncertaintyModel};
use orebound_tree::{self as tree, Certificate, Incumbent, Status};
use serde::{Deserialize, Serialize};
use serde_json::{Value, json};

use crate::contents::{Blocks, Contents, Sheets, Subject};
use crate::convergence::convergence;
use crate::figures::{capitalised, percent};
use crate::findings::Findings;
use crate::page::Page;
use crate::relaxation::{self, Relaxation};
use crate::{plan, text};

const NO_WHOLE_SCHEDULE: &str =
    "Fractions of blocks can meet the limits, but branching proved that whole blocks cannot.";

/// A verified schedule of whole blocks.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Best {
    /// The schedule.
    pub schedule: Schedule,
    /// Its net present value at nominal figures.
    pub npv: f64,
    /// Its value in the objective that was maximised.
    pub objective: f64,
    /// (bound - objective) / |bound| for the solution's own bound, or 0 where the schedule reaches the bound.
    pub gap: f64,
}

/// The result of `Problem::solve`.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Solution {
    /// How the run ended.
    pub status: Status,
    /// The time taken.
    pub elapsed: Duration,
    /// The best schedule. There is one unless the status is `Infeasible` or `NoSchedule`.
    pub best: Option<Best>,
    /// No schedule is worth more. Branching has tightened it, so it is at most that of the `relaxation`.
    pub bound: Option<f64>,
    /// The nodes of branch and bound that were solved.
    pub nodes: usize,
    /// Whether branching proved that there is no schedule of whole blocks. The `bound` is then the relaxation's.
    pub has_no_whole_schedule: bool,
    /// The proof of the bound, if the settings asked for it.
    #[doc(hidden)]
    pub certificate: Option<Certificate>,
    /// The bound before any branching, and the fractional plan behind it. With phases, it also has the bound without them.
    pub relaxation: Relaxation,
    /// What a model of uncertainty says of the best schedule.
    pub findings: Findings,
    /// The flags that repeat the run.
    pub(crate) flags: String,
}

/// The result of a run that `flags` repeat, and whose relaxation `bound_flags` do.
pub fn result(
    posed: &dyn UncertaintyModel,
    found: tree::Solution,
    findings: robust::Findings,
    free_bound: Option<f64>,
    flags: String,
    bound_flags: String,
) -> Solution {
    let best = |Incumbent { schedule, objective, gap }| Best {
        npv: npv(&posed.nominal().problem, &schedule),
        schedule,
        objective,
        gap,
    };
    Solution {
        status: found.status,
        elapsed: found.elapsed,
        best: found.best.map(best),
        bound: found.bound,
        nodes: found.nodes,
        has_no_whole_schedule: found.is_refuted,
        certificate: found.certificate,
        relaxation: relaxation::result(posed, found.relaxation, robust::Findings::default(), free_bound, bound_flags),
        findings: Findings::new(posed.nominal(), findings),
        flags,
    }
}

impl Contents for Solution {
    fn summary(&self) -> Value {
        let mut summary = self.relaxation.summary();
        summary["status"] = json!(self.status);
        summary["seconds"] = json!(self.elapsed.as_secs_f64());
        summary["bound"] = json!(self.bound);
        summary["root_bound"] = json!(self.relaxation.bound);
        summary["nodes"] = json!(self.nodes);
        if self.has_no_whole_schedule {
            summary["no_whole_schedule"] = json!(true);
        }
        summary["npv"] = json!(self.best.as_ref().map(|best| best.npv));
        summary["objective"] = json!(self.best.as_ref().map(|best| best.objective));
        summary["gap"] = json!(self.best.as_ref().map(|best| best.gap));
        self.findings.add_to(&mut summary);
        summary
    }

    fn sheets(&self, subject: Subject) -> Sheets {
        let mut sheets = match &self.best {
            Some(best) => plan::sheets(subject.model(), &best.schedule, self.relaxation.dual_values()),
            None => Vec::new(),
        };
        sheets.extend(self.findings.sheets(subject));
        sheets
    }

    fn text(&self, subject: Subject) -> String {
        let mut text = String::new();
        if let Some(best) = &self.best {
            text += &plan::brief(subject.model(), &best.schedule);
            text += &text::values(best.npv, best.objective);
        }
        text += &self.relaxation.bound_text(self.bound);
        if self.nodes > 0 {
            text += &text::fact("Nodes", &self.nodes.to_string());
        }
        if self.has_no_whole_schedule {
            text += NO_WHOLE_SCHEDULE;
            text += "\n";
        }
        if let Some(best) = &self.best {
            text += &text::fact("Gap", &percent(best.gap));
        }
        text + &text::objective(subject) + &self.findings.text() + &text::ending(self.status, self.elapsed)
    }

    fn page(&self, subject: Subject) -> Page {
        let mut page = subject.page("Schedule", "solve", &self.flags, self.status);
        let objective = subject.posed.objective_name();
        let bound = page.money(&format!("Upper bound on the {objective}"), self.bound);
        if let Some(best) = &self.best {
            let gap = percent(best.gap);
            if subject.uncertainty.is_some() {
                let own = page.money(&capitalised(objective), Some(best.objective));
                page.figures =
                    vec![own, bound, ("Gap".into(), gap.clone()), page.money("NPV at nominal figures", Some(best.npv))];
                page.lead = format!(
                    "This verified schedule was made for its {objective}. No schedule's can pass the upper bound, and this one's lies {gap} \
                     below it. The NPV at nominal figures is another figure, which that bound does not cover, and so may well be higher."
                );
                if self.status != Status::Cancelled {
                    plan::show_tradeoff(
                        &mut page,
                        subject.posed,
                        &best.schedule,
                        &self.findings,
                        self.relaxation.elapsed,
                        true,
                    );
                }
            } else {
                page.figures = vec![page.money("NPV", Some(best.npv)), bound, ("Gap".into(), gap.clone())];
                let name =
                    if text::number(best.objective) == text::number(best.npv) { "NPV" } else { "NPV less penalties" };
                if name != objective {
                    let named = [
                        page.money(name, Some(best.objective)),
                        page.money(&format!("Upper bound on the {name}"), self.bound),
                    ];
                    page.figures.splice(1..2, named);
                }
                page.lead = format!(
                    "The NPV is what this verified schedule earns, in present value. No schedule's {name} can pass the upper bound, and \
                     this one's lies {gap} below it. The best possible schedule is somewhere in that gap."
                );
            }
            self.relaxation.show_scope(&mut page, best.objective);
            plan::show(&mut page, subject.posed, &best.schedule, &self.relaxation.dual_values(), &self.findings);
        } else {
            page.figures = vec![bound];
            page.lead = if self.has_no_whole_schedule { NO_WHOLE_SCHEDULE.into() } else { self.relaxation.lack() };
        }
        page.sections.push(convergence(&self.relaxation.history));
        page
    }

    fn blocks(&self) -> Option<Blocks<'_>> {
        self.best.as_ref().map(|best| Blocks::Scheduled(&best.schedule))
    }
}
