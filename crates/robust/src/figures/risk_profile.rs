//! What a schedule does in simulations of the grades, with the destinations that are best in each.

use orebound_mine::{Model, Prices};
use orebound_model::outlays::as_bought;
use orebound_model::{RowRole, Schedule, flows, npv};
use orebound_tree::routed;
use rayon::prelude::*;

use crate::error::Error;
use crate::figures::distribution::Distribution;
use crate::figures::evaluation::Sampling;
use crate::figures::path_outcome::PathOutcome;
use crate::models::simulations::simulated;
use crate::prices::market::Market;

/// With a price process, simulations are paired with about this many paths. Each pair takes a linear program for every period.
const MOST_PATHS: usize = 200;
/// A limit is missed if it is passed by more than this share of what counts in it.
const TOLERANCE: f64 = 1e-6;

/// A schedule in a sample of simulations. Under uncertain prices, each simulation is taken several times, with a path each time.
#[derive(Debug, Clone, PartialEq)]
pub struct RiskProfile {
    /// The number of simulations.
    pub simulations: usize,
    /// The simulation of each member of the sample, counted from 0.
    pub members: Vec<usize>,
    /// Whether each has a price path of its own.
    pub has_paths: bool,
    /// The NPV of each.
    pub npvs: Distribution,
    /// The figures of each, by period.
    pub outcomes: Vec<PathOutcome>,
    /// Each limit's label and period, with the share of the sample that misses it.
    pub misses: Vec<(String, u16, f64)>,
}

/// What one member of the sample gives.
struct Member {
    simulation: usize,
    npv: f64,
    outcome: PathOutcome,
    is_missed: Vec<bool>,
}

/// The profile of `schedule` over the simulations that `sampling` does not skip, if the scenario has any.
pub fn risk_profile(model: &Model, schedule: &Schedule, sampling: &Sampling) -> Result<Option<RiskProfile>, Error> {
    let (count, skipped) =
        (model.mine().map_or(0, |mine| mine.scenario.simulation_count()), sampling.skipped_simulations);
    if count == 0 && skipped == 0 {
        return Ok(None);
    }
    sampling.check()?;
    let simulations = count.saturating_sub(skipped);
    if simulations < 2 {
        return Err(Error::Setting(format!(
            "a risk profile needs two simulations after the first {skipped}, and the metals have {count} realisations"
        )));
    }
    let rounds = sampling.paths.min(MOST_PATHS).div_ceil(simulations);
    let paths: Vec<Prices> = Market::new(model)
        .map(|market| market.paths(sampling.seed).take(rounds * simulations).collect())
        .unwrap_or_default();
    let members_of = |rank: usize| -> Result<Vec<Member>, Error> {
        let future = simulated(model, skipped + rank)?;
        let judge = |future: &Model| Member::new(skipped + rank, future, schedule);
        if paths.is_empty() {
            return Ok(vec![judge(&future)]);
        }
        let market = Market::new(&future)?;
        Ok(paths.iter().skip(rank).step_by(simulations).map(|path| judge(&market.model_at(path))).collect())
    };
    let members: Vec<Vec<Member>> = (0..simulations).into_par_iter().map(members_of).collect::<Result<_, _>>()?;
    let members: Vec<Member> = members.into_iter().flatten().collect();

    let rows = model.without_phases().problem.goal.rows;
    let chance =
        |row: usize| members.iter().filter(|member| member.is_missed[row]).count() as f64 / members.len() as f64;
    let limits = rows.iter().enumerate().filter(|(_, row)| row.role() != RowRole::Opening);
    Ok(Some(RiskProfile {
        simulations,
        members: members.iter().map(|member| member.simulation).collect(),
        has_paths: !paths.is_empty(),
        npvs: Distribution::new(members.iter().map(|member| member.npv).collect()),
        misses: limits.map(|(at, row)| (row.key.family.label.clone(), row.key.period, chance(at))).collect(),
        outcomes: members.into_iter().map(|member| member.outcome).collect(),
    }))
}

impl Member {
    fn new(simulation: usize, future: &Model, schedule: &Schedule) -> Self {
        let schedule = routed(&future.problem, schedule);
        let flows = flows(&future.problem, &schedule);
        let mut is_missed = Vec::new();
        for row in as_bought(&future.problem, &schedule).goal.rows {
            let size: f64 =
                row.form.0.iter().map(|term| (term.weight * flows.period(term.period)[term.quantity]).abs()).sum();
            is_missed.push(row.excess(&flows) > TOLERANCE * size);
        }
        Self {
            simulation,
            npv: npv(&future.problem, &schedule),
            outcome: PathOutcome::expected(future, &schedule),
            is_missed,
        }
    }
}
