//! Shadow prices: the rate at which the relaxation gains as a limit is loosened.
//!
//! That rate is the *least* dual that the limit has in any optimal solution. The master returns one from the middle of
//! them all, which is the same only where the dual is unique. So each limit goes through up to four steps:
//!
//! 1. A dual of 0 is the least, for none is negative.
//! 2. A dual that the plan's fractions [pin down](pinned) is unique. That settles most limits, in one pass over the plan.
//! 3. Any other limit is loosened a little, and the relaxation is solved again from where it ended. Off the kink, the
//!    dual is unique. The effort for that is counted.
//! 4. A limit that the effort does not reach keeps its dual if that has a narrow [`range`], and otherwise has no price.

mod closed;
mod moves;
mod pinned;
mod range;

use orebound_model::{Goal, Problem, Row};

use crate::decomposition::relax_again;
use crate::warm::WarmStart;
use crate::{Control, Ending, Halt, Relaxation, Submine};
use pinned::Pinned;
use range::Range;

/// The duals of a relaxation with a wider relative gap than this are rough, even if that gap was asked for.
const CONVERGED: f64 = 1e-4;
/// A limit is loosened by this share of its unit: far above the master's precision, and mostly short of the next kink.
const STEP: f64 = 1e-4;
/// The relative gap of the loosened relaxation. Its dual is off by at most this over [`STEP`], in the master's units.
const TOLERANCE: f64 = 1e-9;
/// A price below this, in the master's units, is the rounding of the loosened relaxation.
const NOISE: f64 = 1e-6;
/// The effort for all loosened relaxations, in blocks times periods times rounds. It is about a tenth of a second.
const EFFORT: usize = 2_000_000;
/// A master costs about as much as a pricing of this many blocks.
const BLOCKS_PER_MASTER: usize = 1000;
/// With fewer rounds left than this, a loosened relaxation would hardly reach its end.
const LEAST_ROUNDS: usize = 10;
/// Closed capacities are few and their prices are of most interest, so they also get this many times the bound's rounds.
const ROUNDS_FOR_CLOSED: usize = 2;

/// What loosening each limit gains.
#[derive(Debug, Clone, Default, PartialEq)]
pub struct ShadowPrices {
    /// For each row, the gain for each unit, if that is known. Rows that move together have their price at the first.
    pub by_row: Vec<Option<f64>>,
    /// Whether the relaxation stopped short of its optimum, so that the prices may be far off.
    pub is_rough: bool,
}

/// The prices of `limits`, each of which is a list of rows that are loosened together.
///
/// `mine` and `found` are what [`relax`](crate::relax) gave for `problem`. No relaxation is solved after `halt` is due,
/// and none at all if the bound's own `tolerance` asked only for a rough one.
pub fn shadow_prices(
    problem: &Problem,
    mine: &Submine,
    found: &Relaxation,
    limits: &[Vec<usize>],
    tolerance: f64,
    halt: &Halt,
) -> ShadowPrices {
    let (Some(value), Some(warm)) = (found.value, found.warm.as_deref()) else { return ShadowPrices::default() };
    let is_near = tolerance <= CONVERGED || found.bound - value <= CONVERGED * value.abs();
    let is_rough = found.ending != Ending::Converged || !is_near;
    let goal = &problem.goal;
    let closed = closed::rows(problem);
    let grounding = closed::keeping_blocks_in_the_ground(problem, &closed);
    let (duals, redundant) = netted(goal, &found.duals, limits);
    let pinned = Pinned::new(mine, goal, found, &warm.units, &redundant);

    let mut by_row = vec![Some(0.0); goal.rows.len()];
    let (mut open_questions, mut closed_questions) = (Vec::new(), Vec::new());
    for rows in limits {
        let Some(&first) = rows.first() else { continue };
        let dual: f64 = rows.iter().map(|&row| duals[row]).sum();
        let is_closed = rows.iter().any(|row| closed.contains(row));
        by_row[first] = None;
        if rows.iter().any(|row| grounding.contains(row)) || is_closed && is_rough {
            continue;
        }
        if dual == 0.0 || !is_closed && pinned.has_sum_of(rows) {
            by_row[first] = Some(dual);
        } else if is_closed {
            closed_questions.push(rows);
        } else {
            open_questions.push(rows);
        }
    }

    if !is_rough && tolerance < CONVERGED {
        let rounds_left = EFFORT / ((mine.blocks() + BLOCKS_PER_MASTER) * usize::from(mine.periods));
        let mut probe = Probe { problem, mine, warm, halt, rounds_left };
        probe.rounds_left += ROUNDS_FOR_CLOSED * found.rounds;
        for rows in closed_questions {
            by_row[rows[0]] = probe.price(rows);
        }
        probe.rounds_left = probe.rounds_left.min(rounds_left);
        for &rows in &open_questions {
            by_row[rows[0]] = probe.price(rows);
        }
    }
    open_questions.retain(|rows| by_row[rows[0]].is_none());
    if !open_questions.is_empty() {
        let range = Range::new(mine, found, &pinned);
        for rows in open_questions {
            let dual = rows.iter().map(|&row| duals[row]).sum();
            by_row[rows[0]] = range.is_narrow(rows, dual, halt).then_some(dual);
        }
    }
    ShadowPrices { by_row, is_rough }
}

/// The duals without what a minimum and an equal maximum cancel in each other, and the rows that this leaves at 0.
///
/// Such a pair is one equation, whose dual of either sign the other row then carries alone.
fn netted(goal: &Goal, duals: &[f64], limits: &[Vec<usize>]) -> (Vec<f64>, Vec<usize>) {
    let is_pair = |a: &Row, b: &Row| {
        a.sense != b.sense && a.limit == b.limit && a.form == b.form && a.spread.is_empty() && b.spread.is_empty()
    };
    let mut duals = duals.to_vec();
    let mut redundant = Vec::new();
    // The two ends of a limit are always neighbours.
    for neighbours in limits.windows(2) {
        if let (&[a], &[b]) = (&neighbours[0][..], &neighbours[1][..])
            && is_pair(&goal.rows[a], &goal.rows[b])
            && redundant.last() != Some(&a)
        {
            let (lesser, greater) = if duals[a] < duals[b] { (a, b) } else { (b, a) };
            duals[greater] -= duals[lesser];
            duals[lesser] = 0.0;
            redundant.push(lesser);
        }
    }
    (duals, redundant)
}

/// Solves the relaxation again with a limit loosened.
struct Probe<'a> {
    problem: &'a Problem,
    mine: &'a Submine,
    warm: &'a WarmStart,
    halt: &'a Halt,
    rounds_left: usize,
}

impl Probe<'_> {
    /// The sum of the duals of `rows` just past their limits, unless the effort or the time runs out.
    fn price(&mut self, rows: &[usize]) -> Option<f64> {
        if self.rounds_left < LEAST_ROUNDS || self.halt.is_due() {
            return None;
        }
        let units = &self.warm.units;
        let unit = rows.iter().map(|&row| units.rows[row]).fold(0.0, f64::max);
        let mut goal = self.problem.goal.clone();
        for &row in rows {
            let row = &mut goal.rows[row];
            row.limit += row.sense.sign() * STEP * unit;
        }
        let control = Control::quiet(TOLERANCE, self.halt);
        let found = relax_again(self.problem, self.mine, &goal, self.warm, self.rounds_left, control);
        tracing::debug!(?rows, found.rounds, ?found.ending, "loosened");
        self.rounds_left = self.rounds_left.saturating_sub(found.rounds + 1);
        if found.ending != Ending::Converged {
            return None;
        }
        let price: f64 = rows.iter().map(|&row| found.duals[row]).sum();
        Some(if price * unit > NOISE * units.money { price } else { 0.0 })
    }
}
