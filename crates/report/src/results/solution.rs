//! The schedule.

use orebound_planner::results::Solution;
use serde_json::{Value, json};

use crate::contents::{Blocks, Contents, Sheets, Subject};
use crate::html::page::Page;
use crate::results::{findings, relaxation};
use crate::sections::convergence::convergence;
use crate::sections::plan;
use crate::sections::plan::PlanKind;
use crate::sections::prices::Prices;
use crate::words::figures::{capitalised, percent};
use crate::words::text;

const NO_WHOLE_SCHEDULE: &str =
    "Fractions of blocks can meet the limits, but branching proved that whole blocks cannot.";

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
        if let Some(Value::Object(returns)) = self.best.as_ref().map(|best| json!(best.returns)) {
            for (key, figure) in returns {
                summary[key] = figure;
            }
        }
        findings::add_to(&self.findings, &mut summary);
        summary
    }

    fn sheets(&self, subject: Subject) -> Sheets {
        let mut sheets = match &self.best {
            Some(best) => plan::sheets(subject.model(), &best.schedule, Prices::of(&self.relaxation)),
            None => Vec::new(),
        };
        sheets.extend(findings::sheets(&self.findings, subject));
        sheets
    }

    fn text(&self, subject: Subject) -> String {
        let mut text = String::new();
        if let Some(best) = &self.best {
            text += &plan::brief(subject.model(), &best.schedule);
            text += &text::values(best.npv, best.objective);
        }
        text += &relaxation::bound_text(&self.relaxation, self.bound);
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
        text + &text::objective(subject) + &findings::text(&self.findings) + &text::ending(self.status, self.elapsed)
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
                if let Some(tradeoff) = self.tradeoff {
                    plan::show_tradeoff(&mut page, tradeoff, objective, PlanKind::Whole);
                }
            } else {
                let is_taxed = subject.model().problem.choices.tax.is_some();
                page.figures = vec![
                    page.money(if is_taxed { "NPV after tax" } else { "NPV" }, Some(best.npv)),
                    bound,
                    ("Gap".into(), gap.clone()),
                ];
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
            relaxation::show_scope(&self.relaxation, &mut page, best.objective);
            plan::show(&mut page, subject.posed, &best.schedule, &Prices::of(&self.relaxation), &self.findings);
        } else {
            page.figures = vec![bound];
            page.lead =
                if self.has_no_whole_schedule { NO_WHOLE_SCHEDULE.into() } else { relaxation::lack(&self.relaxation) };
        }
        page.sections.push(convergence(&self.relaxation.history));
        page
    }

    fn blocks(&self) -> Option<Blocks<'_>> {
        self.best.as_ref().map(|best| Blocks::Scheduled(&best.schedule))
    }
}
