//! Multipliers on the side rows, and the prices that they put on flows.

use std::collections::HashMap;

use orebound_model::switch::best_total;
use orebound_model::{Goal, Key, Row, RowRole, Sense, Table};

use crate::Submine;

/// A bound is raised by this share of the sizes of its terms, which covers the rounding of each and of their sum.
pub(crate) const ROUNDING: f64 = 1e-13;

/// The multipliers of one row, in money per unit of the row.
///
/// Any values give a valid bound, as long as `0 <= |spread| <= limit <= penalty`.
#[derive(Debug, Clone, Default, PartialEq)]
pub(crate) struct RowDual {
    pub limit: f64,
    spread: Vec<f64>,
}

impl RowDual {
    /// Moves a solver's approximate multipliers into the valid set.
    pub fn projected(row: &Row, limit: f64, mut spread: Vec<f64>) -> Self {
        let limit = limit.max(0.0).min(row.penalty.unwrap_or(f64::MAX));
        let length = spread.iter().fold(0.0, |length: f64, &dual| length.hypot(dual));
        if length > limit {
            for dual in &mut spread {
                *dual *= limit / length;
            }
        }
        Self { limit, spread }
    }
}

/// `duals` with that of each idle blend or minimum of 0 no higher than in the limit's latest working period. There are none
/// if that changes nothing.
///
/// Such a row costs the master nothing at any dual, so it may have a huge one. Pricing would then send all the ore there
/// for the reward, and learn nothing of the periods that matter.
pub(crate) fn tamed(goal: &Goal, duals: &[RowDual], flows: &Table, units: &[f64]) -> Option<Vec<RowDual>> {
    /// A row is idle if its terms come to less than this share of its unit.
    const IDLE: f64 = 1e-4;
    let mut tamed: Option<Vec<RowDual>> = None;
    let mut latest: HashMap<&Key, f64> = HashMap::new();
    let rewards = |row: &Row| {
        row.limit == 0.0 && (row.sense == Sense::AtLeast || matches!(row.role(), RowRole::HeadGrade { .. }))
    };
    for (at, row) in goal.rows.iter().enumerate().filter(|(_, row)| rewards(row)) {
        let size: f64 =
            row.form.0.iter().map(|term| (term.weight * flows.period(term.period)[term.quantity]).abs()).sum();
        let most = latest.entry(&row.key.family.key).or_default();
        if size > IDLE * units[at] {
            *most = duals[at].limit;
        } else if duals[at].limit > *most {
            tamed.get_or_insert_with(|| duals.to_vec())[at] = RowDual::projected(row, *most, duals[at].spread.clone());
        }
    }
    tamed
}

/// A linear function of the flows that is at least the objective wherever the hard rows hold.
#[derive(Debug, Clone)]
pub(crate) struct Lagrangian {
    pub prices: Table,
    pub constant: f64,
}

impl Lagrangian {
    pub fn new(mine: &Submine, goal: &Goal, duals: &[RowDual]) -> Self {
        Self::weighing(mine, goal, duals, 1.0)
    }

    /// The priced slack of the rows alone, which is not negative where they hold.
    pub fn of_slack(mine: &Submine, goal: &Goal, duals: &[RowDual]) -> Self {
        Self::weighing(mine, goal, duals, 0.0)
    }

    /// The priced slack plus the objective times its `weight`. Its constant has the most that all but blocks can add.
    fn weighing(mine: &Submine, goal: &Goal, duals: &[RowDual], weight: f64) -> Self {
        let (mut prices, mut constant) = (mine.table(), 0.0);
        for (row, dual) in goal.rows.iter().zip(duals) {
            prices.add(-row.sense.sign() * dual.limit, &row.form);
            for (form, &dual) in row.spread.iter().zip(&dual.spread) {
                prices.add(dual, form);
            }
            let priced_limit = row.sense.sign() * dual.limit * row.limit;
            constant += priced_limit + priced_limit.abs() * ROUNDING;
        }
        prices.add(weight, &goal.objective);
        constant += goal.best_of_side_variables(&prices) * (1.0 + ROUNDING);
        Self { prices, constant: constant + best_of_switches(goal, duals, weight) }
    }
}

/// The most that the switches of `goal` can add, by their worths times `weight` and by their shifts at `duals`.
pub(crate) fn best_of_switches(goal: &Goal, duals: &[RowDual], weight: f64) -> f64 {
    let raised = |term: f64| term + term.abs() * ROUNDING;
    let mut gains = Vec::new();
    for switch in &goal.switches {
        let mut own = vec![0.0; switch.worths.len()];
        for shift in &switch.shifts {
            let dual = duals.get(shift.row).map_or(0.0, |dual| dual.limit);
            own[usize::from(shift.latest)] += raised(goal.rows[shift.row].sense.sign() * dual * shift.amount);
        }
        // A switch that is on by one period is on by all later ones.
        let mut of_shifts = 0.0;
        for (gain, worth) in own.iter_mut().zip(&switch.worths).rev() {
            of_shifts += *gain;
            *gain = of_shifts + raised(weight * worth);
        }
        gains.push(own);
    }
    best_total(&goal.switches, &gains)
}
