//! Several plans side by side under one scenario.

mod moves;
mod series;

use std::time::Duration;

use orebound_mine::Model;
use orebound_model::Schedule;
use orebound_robust::{Distribution, OnPaths, PathOutcome, Verification, WorstCase};
use serde::{Deserialize, Serialize};

use super::risk_profile::RiskProfile;
use super::shares::{MainShares, main_shares};
use super::sheet::Sheet;
use super::totals::{self, NamedFigures};
pub use series::{CUMULATIVE, Series};

/// A plan to compare, and what was found of it.
pub struct CheckedPlan<'a> {
    /// What it is called.
    pub name: String,
    /// The plan.
    pub schedule: &'a Schedule,
    /// Its check.
    pub verification: Verification,
    /// What it does on sampled paths, if the scenario has a price process.
    pub paths: Option<OnPaths>,
    /// Its NPV at the worst prices of each confidence, if the scenario has those.
    pub worst: Vec<WorstCase>,
    /// What it does in simulations of the grades, if the scenario has any.
    pub risk_profile: Option<RiskProfile>,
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
    #[doc(hidden)]
    pub flags: String,
    /// The figures of each plan.
    #[doc(hidden)]
    pub plans: Vec<Plan>,
    /// Whether destinations followed the prices.
    #[doc(hidden)]
    pub has_recourse: bool,
    /// The longest life of any plan.
    #[doc(hidden)]
    pub life: usize,
}

/// What a comparison keeps of one plan.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Plan {
    /// What it is called.
    pub name: String,
    /// Its NPV at nominal figures.
    pub npv: f64,
    /// Its figures by period.
    pub series: Vec<Series>,
    /// When it mines each block, and where that goes. The key is the one that stored results have.
    #[serde(rename = "fates")]
    pub shares: MainShares,
    /// Its NPV less penalties on the paths.
    pub net: Option<Distribution>,
    /// What it does in simulations of the grades.
    #[serde(default)]
    pub risk_profile: Option<RiskProfile>,
}

/// The comparison of at least two `checked` plans of `model`.
pub fn result(model: &Model, checked: &[CheckedPlan], flags: String, elapsed: Duration) -> Comparison {
    let has_recourse = checked.iter().flat_map(|plan| &plan.paths).any(|paths| paths.outcomes.len() > 1);
    let mut plans: Vec<Plan> = Vec::new();
    let mut rows = Vec::new();
    let mut life = 0;
    for CheckedPlan { name, schedule, verification, paths, worst, risk_profile } in checked {
        let expected = [PathOutcome::expected(model, schedule)];
        let outcomes = paths.as_ref().map_or(&expected[..], |paths| &paths.outcomes);
        let net = paths.as_ref().map(less_penalties);
        let mut row: NamedFigures =
            vec![("npv".into(), Some(verification.npv)), ("objective".into(), Some(verification.objective))];
        if let (Some(paths), Some(net)) = (paths, &net) {
            row.extend(on_paths(paths, net, plans.first().and_then(|first| first.net.as_ref())));
        }
        row.extend(worst.iter().map(|case| (format!("worst npv at {}", case.confidence), Some(case.npv))));
        if let Some((own, first)) = risk_profile.as_ref().zip(checked[0].risk_profile.as_ref()) {
            row.extend(in_simulations(own, first));
        }
        row.extend(totals::of(model, schedule));
        if has_recourse {
            let means = totals::of_outcome(model, &series::mean(outcomes));
            row.extend(means.into_iter().map(|(name, total)| (format!("mean {name}"), total)));
        }
        rows.push(row);
        life = life.max(totals::life(&expected[0]));
        plans.push(Plan {
            name: name.clone(),
            npv: verification.npv,
            series: series::series(model, outcomes),
            shares: main_shares(model, schedule),
            net,
            risk_profile: risk_profile.clone(),
        });
    }
    let mut table = Sheet::default();
    table.push("plan", checked.iter().map(|plan| plan.name.as_str()));
    table.push("violations", checked.iter().map(|plan| plan.verification.violations.len() as f64));
    totals::push_columns(&mut table, rows.iter());
    let moves = moves::counts(model, &plans);
    Comparison { elapsed, table, moves, flags, plans, has_recourse, life }
}

/// The NPV less penalties on each of the `paths`.
fn less_penalties(paths: &OnPaths) -> Distribution {
    Distribution::new(paths.npvs.iter().zip(&paths.penalties).map(|(npv, penalty)| npv - penalty).collect())
}

/// The figures of a plan that earns `net` on the `paths`, where the first plan earns `first`.
fn on_paths(paths: &OnPaths, net: &Distribution, first: Option<&Distribution>) -> NamedFigures {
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

/// The figures of a plan with its `own` risk profile, where the first plan has `first`.
fn in_simulations(own: &RiskProfile, first: &RiskProfile) -> NamedFigures {
    let npvs = &own.npvs;
    // The paths of one simulation share its grades, so the simulations are the sample.
    let by_simulation = |profile: &RiskProfile| {
        let paths = profile.npvs.npvs.len() / profile.simulations;
        Distribution::new(profile.npvs.npvs.chunks(paths).map(|npvs| npvs.iter().sum::<f64>() / paths as f64).collect())
    };
    let (gains, standard_error) = by_simulation(own).gains_over(&by_simulation(first));
    let figures = [
        ("mean npv", npvs.mean),
        ("p10", npvs.p10),
        ("p50", npvs.p50),
        ("p90", npvs.p90),
        ("gain", gains.mean),
        ("gain standard error", standard_error),
    ];
    figures.map(|(name, figure)| (format!("simulated {name}"), Some(figure))).into()
}
