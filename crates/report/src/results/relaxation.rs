//! The upper bound, and the fractional plan behind it.

use orebound_planner::results::{Relaxation, Sheet};
use orebound_tree::Status;
use serde_json::{Value, json};

use crate::contents::{Blocks, Contents, Sheets, Subject};
use crate::html::page::Page;
use crate::results::{findings, phases};
use crate::sections::convergence::convergence;
use crate::sections::limits::is_limit;
use crate::sections::plan;
use crate::sections::plan::PlanKind;
use crate::sections::prices::Prices;
use crate::words::figures::{capitalised, percent};
use crate::words::text;

/// Why there is nothing to show.
pub(crate) fn lack(relaxation: &Relaxation) -> String {
    match relaxation.status {
        Status::Infeasible => format!("No plan can meet these limits together: {}.", relaxation.conflict.join("; ")),
        _ => "Nothing was found that meets the limits and any target, though there may be something.".into(),
    }
}

/// Which plans the bound holds for, if any periods were kept.
fn kept(relaxation: &Relaxation) -> Option<String> {
    let periods = match relaxation.kept_periods {
        0 => return None,
        1 => "period 0".into(),
        count => format!("periods 0 to {}", count - 1),
    };
    Some(format!("the bound holds for the plans that share {periods} with the start, their value included"))
}

/// Tells a page which plans the bound holds for, and what phases cost given the `objective` that was reached.
pub(crate) fn show_scope(relaxation: &Relaxation, page: &mut Page, objective: f64) {
    if let Some(kept) = kept(relaxation) {
        page.lead += &format!(" Here {kept}.");
    }
    if relaxation.plan.unmixed().is_some() {
        page.lead += " The bound lets each block leave its stockpile on its own, so it holds for every way of piling, \
                          and part of any gap is the cost of mixing.";
    }
    let Some(free) = relaxation.free_bound else { return };
    page.figures.push(page.money("Bound without phases", Some(free)));
    page.lead += " The upper bound holds for these phases.";
    if free > 0.0 {
        let cost = percent((1.0 - objective / free).max(0.0));
        page.lead += &format!(" This plan lies {cost} below the bound for all plans, with any phases or none.");
    }
}

/// The terminal's lines on a result's `bound`, or on why there is none.
pub(crate) fn bound_text(relaxation: &Relaxation, bound: Option<f64>) -> String {
    let mut text = String::new();
    if let Some(value) = relaxation.value {
        text += &text::amount("Relaxation", value);
    }
    if let Some(bound) = bound {
        text += &text::amount("Upper bound", bound);
    }
    if let Some(kept) = kept(relaxation) {
        text += &text::fact("Kept", &kept);
    }
    if let Some(free) = relaxation.free_bound {
        text += &text::fact("Free bound", &format!("{}, with any phases or none", text::number(free)));
    }
    if !relaxation.conflict.is_empty() {
        text += "No plan can meet these limits together:\n";
        text.extend(relaxation.conflict.iter().map(|limit| format!("  {limit}\n")));
    }
    text
}

impl Contents for Relaxation {
    fn summary(&self) -> Value {
        let mut summary = json!({
            "status": self.status,
            "seconds": self.elapsed.as_secs_f64(),
            "bound": self.bound,
            "relaxation": self.value,
            "rounds": self.rounds,
        });
        if let Some(phases) = &self.phases {
            summary["free_bound"] = json!(self.free_bound);
            phases::add_to(phases, &mut summary);
        }
        if self.prices_not_converged {
            summary["prices_not_converged"] = json!(true);
        }
        if self.kept_periods > 0 {
            summary["kept_periods"] = json!(self.kept_periods);
        }
        findings::add_to(&self.findings, &mut summary);
        if !self.conflict.is_empty() {
            summary["conflict"] = json!(self.conflict);
        }
        summary
    }

    fn sheets(&self, subject: Subject) -> Sheets {
        if self.value.is_none() {
            return Vec::new();
        }
        let mut duals = Sheet::default();
        let limits = || {
            self.duals
                .iter()
                .zip(&subject.model().problem.goal.rows)
                .filter(|(_, row)| is_limit(row))
                .map(|(dual, _)| dual)
        };
        duals.push("limit", limits().map(|dual| &dual.limit[..]));
        duals.push("dual", limits().map(|dual| dual.value));
        Prices::of(self).mark(&mut duals);
        let mut sheets = plan::sheets(subject.model(), &self.plan, Prices::of(self));
        sheets.push(("duals", duals));
        sheets.extend(findings::sheets(&self.findings, subject));
        sheets
    }

    fn text(&self, subject: Subject) -> String {
        let mut text = String::new();
        if self.value.is_some() {
            text += &plan::brief(subject.model(), &self.plan);
        }
        text + &bound_text(self, self.bound)
            + &text::objective(subject)
            + &findings::text(&self.findings)
            + &text::ending(self.status, self.elapsed)
    }

    fn page(&self, subject: Subject) -> Page {
        let mut page = subject.page("Upper bound and fractional plan", "bound", &self.flags, self.status);
        let objective = subject.posed.objective_name();
        let plan = format!("{} of the fractional plan", capitalised(objective));
        page.figures =
            vec![page.money(&format!("Upper bound on the {objective}"), self.bound), page.money(&plan, self.value)];
        if let Some(value) = self.value {
            page.lead = format!(
                "No schedule's {} can pass the upper bound. The plan below may spread a block over periods, so it \
                 cannot be mined as it is; the views show each block's largest share.",
                subject.posed.objective_name()
            );
            if subject.uncertainty.is_some() {
                let npv = orebound_model::npv(&subject.model().problem, &self.plan);
                page.figures.push(page.money("Its NPV at nominal figures", Some(npv)));
                page.lead += " The bound does not cover the NPV at nominal figures, which may well be higher.";
                if let Some(tradeoff) = self.tradeoff {
                    plan::show_tradeoff(&mut page, tradeoff, objective, PlanKind::Fractional);
                }
            }
            show_scope(self, &mut page, value);
            plan::show(&mut page, subject.posed, &self.plan, &Prices::of(self), &self.findings);
        } else {
            page.lead = lack(self);
        }
        page.sections.push(convergence(&self.history));
        page
    }

    fn blocks(&self) -> Option<Blocks<'_>> {
        self.value.map(|_| Blocks::Scheduled(&self.plan))
    }
}
