//! The list of charges, from what the mine's plants are worth at nominal figures.

use std::time::Instant;

use orebound_mine::{Mine, Model};
use orebound_model::outlays::raised_limits;
use orebound_model::{Problem, RowRole, Stream, Upkeep};
use orebound_tree::{self as tree, Clock, Halt, Options};

use crate::error::Error;

/// The charges, as shares of each plant's highest dual. Duals fall towards 0 as a mine ages, so the steps are finer there. The last
/// lies above 1, as grades or prices that vary make more ore pay.
const SHARES_OF_THE_PEAK: [f64; 6] = [0.0, 0.12, 0.28, 0.5, 0.8, 1.2];
/// The relative gap of the relaxation that gives the duals. The list is far coarser than their error.
const TOLERANCE: f64 = 1e-3;

/// For each charge, what a tonne pays at each of the scenario's destinations. Phases make no difference to it.
pub(super) fn from_duals(model: &Model, mine: &Mine) -> Result<Vec<Vec<f64>>, Error> {
    // Fixed routes leave a charge nothing to steer.
    if model.problem.direct_destinations() == 1 {
        return Ok(Vec::new());
    }
    let problem = without_choices(model.without_phases().problem);
    let clock = Clock { start: Instant::now(), halt: Halt::default() };
    let relaxation = tree::bound(&problem, Options { tolerance: TOLERANCE, ..Options::default() }, &clock)?;
    let mut peaks = vec![0.0_f64; mine.scenario.destinations.len()];
    for (row, dual) in problem.goal.rows.iter().zip(&relaxation.duals) {
        if let RowRole::Tonnes(Stream::Feed(plant)) = row.role()
            && row.is_capacity()
        {
            peaks[plant] = peaks[plant].max(dual / problem.discount(row.key.period));
        }
    }
    let mut charges: Vec<Vec<f64>> =
        SHARES_OF_THE_PEAK.iter().map(|share| peaks.iter().map(|peak| share * peak).collect()).collect();
    charges.dedup();
    Ok(charges)
}

/// `problem` with every pit open, no pile, expansion or tax, and no minimum, which might need one of those.
fn without_choices(problem: Problem) -> Problem {
    let mut problem = problem.with_piles_closed();
    let opened: Vec<Option<u16>> =
        problem.choices.expansions.iter().map(|expansion| expansion.opened_by.map(|_| 0)).collect();
    let limits = raised_limits(&problem, &opened);
    for (row, limit) in problem.goal.rows.iter_mut().zip(limits) {
        row.limit = limit;
    }
    problem.goal.rows.retain(|row| row.sense.sign() * row.limit >= 0.0);
    let choices = &mut problem.choices;
    (choices.expansions, choices.upkeep, choices.tax) = (Vec::new(), Upkeep::default(), None);
    problem
}
