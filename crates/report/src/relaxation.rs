//! The upper bound, and the fractional plan behind it.

use std::time::Duration;

use orebound_model::Schedule;
use orebound_model::outlays::as_bought;
use orebound_robust::{self as robust, UncertaintyModel};
use orebound_tree::{self as tree, Progress, Status};
use serde::{Deserialize, Serialize};
use serde_json::{Value, json};

use crate::contents::{Blocks, Contents, Sheets, Subject};
use crate::convergence::convergence;
use crate::figures::{capitalised, percent};
use crate::findings::Findings;
use crate::page::Page;
use crate::phases::PhaseSummary;
use crate::prices::Prices;
use crate::sheet::Sheet;
use crate::{plan, text};

/// What loosening one limit is worth.
#[derive(Debug, Clone, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Dual {
    /// The limit, such as "resource 1 in period 3: at most 2000000".
    pub limit: String,
    /// The rise in the relaxation's present value for each unit by which it is loosened.
    ///
    /// It is NaN where the relaxation does not settle that, as at some limits of 0.
    #[serde(with = "crate::prices::nan_as_none")]
    pub value: f64,
}

/// Two unknown prices are equal, so that a result equals its copy.
impl PartialEq for Dual {
    fn eq(&self, other: &Self) -> bool {
        self.limit == other.limit && (self.value == other.value || self.value.is_nan() && other.value.is_nan())
    }
}

/// The best plan when blocks may be spread over periods, which no schedule can beat.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Relaxation {
    /// How the run ended.
    pub status: Status,
    /// The time taken.
    pub elapsed: Duration,
    /// The rounds of the decomposition.
    pub rounds: usize,
    /// No schedule is worth more, however the run ended. An infeasible problem has none.
    pub bound: Option<f64>,
    /// The value of the best fractional plan, if one was found.
    pub value: Option<f64>,
    /// That plan, or else an empty one.
    pub plan: Schedule,
    /// What a model of uncertainty says of that plan. A solution has its own instead.
    pub findings: Findings,
    /// The shadow price of each limit, if a plan was found.
    pub duals: Vec<Dual>,
    /// Whether those prices come from a relaxation that did not converge, and so may be far off.
    #[serde(default)]
    pub prices_not_converged: bool,
    /// Of an infeasible problem, limits that cannot be met together.
    pub conflict: Vec<String>,
    /// The phases that the bound holds for, if the mine has any.
    pub phases: Option<PhaseSummary>,
    /// With phases, a bound on every plan, with any phases or none.
    pub free_bound: Option<f64>,
    /// The first periods, which were kept from a start. The bound holds for the plans that share them.
    pub kept_periods: usize,
    /// What the observer was told of this problem, any search included.
    pub(crate) history: Vec<Progress>,
    /// The flags that repeat the run.
    pub(crate) flags: String,
}

/// The result of a run that `flags` repeat.
pub fn result(
    posed: &dyn UncertaintyModel,
    found: tree::Relaxation,
    findings: robust::Findings,
    free_bound: Option<f64>,
    flags: String,
) -> Relaxation {
    let rows = &posed.problem().goal.rows;
    let is_cut_short = matches!(found.status, Status::TimeLimit | Status::Cancelled | Status::Stalled);
    let prices = &found.shadow_prices;
    Relaxation {
        status: found.status,
        elapsed: found.elapsed,
        rounds: found.rounds,
        bound: found.bound,
        value: found.value,
        findings: Findings::new(posed.nominal(), findings),
        duals: if found.value.is_some() { nominal_duals(posed, &found.plan, &prices.by_row) } else { Vec::new() },
        prices_not_converged: found.value.is_some() && (is_cut_short || prices.is_rough),
        conflict: found.conflict.iter().map(|&row| rows[row].describe()).collect(),
        phases: PhaseSummary::of(posed.nominal()),
        free_bound,
        kept_periods: 0,
        plan: found.plan,
        history: found.history,
        flags,
    }
}

/// For each nominal limit, the sum of the shadow prices of the posed rows that stand for it.
fn nominal_duals(posed: &dyn UncertaintyModel, plan: &Schedule, values: &[Option<f64>]) -> Vec<Dual> {
    let rows = as_bought(&posed.nominal().problem, plan).goal.rows;
    let mut duals: Vec<Dual> = rows.iter().map(|row| Dual { limit: row.describe(), value: 0.0 }).collect();
    for (at, value) in values.iter().enumerate() {
        if let Some(row) = posed.nominal_row(at) {
            duals[row].value += value.unwrap_or(f64::NAN);
        }
    }
    duals
}

impl Relaxation {
    pub(crate) fn dual_values(&self) -> Prices {
        Prices { values: self.duals.iter().map(|dual| dual.value).collect(), is_rough: self.prices_not_converged }
    }

    /// Why there is nothing to show.
    pub(crate) fn lack(&self) -> String {
        match self.status {
            Status::Infeasible => format!("No plan can meet these limits together: {}.", self.conflict.join("; ")),
            _ => "Nothing was found that meets the limits and any target, though there may be something.".into(),
        }
    }

    fn kept(&self) -> Option<String> {
        let periods = if self.kept_periods == 1 {
            "period 0".into()
        } else {
            format!("periods 0 to {}", self.kept_periods.checked_sub(1)?)
        };
        Some(format!("the bound holds for the plans that share {periods} with the start, their value included"))
    }

    /// Tells a page which plans the bound holds for, and what phases cost given the `objective` that was reached.
    pub(crate) fn show_scope(&self, page: &mut Page, objective: f64) {
        if let Some(kept) = self.kept() {
            page.lead += &format!(" Here {kept}.");
        }
        if self.plan.unmixed().is_some() {
            page.lead += " The bound lets each block leave its stockpile on its own, so it holds for every way of piling, \
                          and part of any gap is the cost of mixing.";
        }
        let Some(free) = self.free_bound else { return };
        page.figures.push(page.money("Bound without phases", Some(free)));
        page.lead += " The upper bound holds for these phases.";
        if free > 0.0 {
            let cost = percent((1.0 - objective / free).max(0.0));
            page.lead += &format!(" This plan lies {cost} below the bound for all plans, with any phases or none.");
        }
    }

    /// The terminal's lines on a result's `bound`, or on why there is none.
    pub(crate) fn bound_text(&self, bound: Option<f64>) -> String {
        let mut text = String::new();
        if let Some(value) = self.value {
            text += &text::amount("Relaxation", value);
        }
        if let Some(bound) = bound {
            text += &text::amount("Upper bound", bound);
        }
        if let Some(kept) = self.kept() {
            text += &text::fact("Kept", &kept);
        }
        if let Some(free) = self.free_bound {
            text += &text::fact("Free bound", &format!("{}, with any phases or none", text::number(free)));
        }
        if !self.conflict.is_empty() {
            text += "No plan can meet these limits together:\n";
            text.extend(self.conflict.iter().map(|limit| format!("  {limit}\n")));
        }
        text
    }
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
            phases.add_to(&mut summary);
        }
        if self.prices_not_converged {
            summary["prices_not_converged"] = json!(true);
        }
        if self.kept_periods > 0 {
            summary["kept_periods"] = json!(self.kept_periods);
        }
        self.findings.add_to(&mut summary);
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
        duals.push("limit", self.duals.iter().map(|dual| &dual.limit[..]));
        duals.push("dual", self.duals.iter().map(|dual| dual.value));
        self.dual_values().mark(&mut duals);
        let mut sheets = plan::sheets(subject.model(), &self.plan, self.dual_values());
        sheets.push(("duals", duals));
        sheets.extend(self.findings.sheets(subject));
        sheets
    }

    fn text(&self, subject: Subject) -> String {
        let mut text = String::new();
        if self.value.is_some() {
            text += &plan::brief(subject.model(), &self.plan);
        }
        text + &self.bound_text(self.bound)
            + &text::objective(subject)
            + &self.findings.text()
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
                if self.status != Status::Cancelled {
                    plan::show_tradeoff(&mut page, subject.posed, &self.plan, &self.findings, self.elapsed, false);
                }
            }
            self.show_scope(&mut page, value);
            plan::show(&mut page, subject.posed, &self.plan, &self.dual_values(), &self.findings);
        } else {
            page.lead = self.lack();
        }
        page.sections.push(convergence(&self.history));
        page
    }

    fn blocks(&self) -> Option<Blocks<'_>> {
        self.value.map(|_| Blocks::Scheduled(&self.plan))
    }
}
