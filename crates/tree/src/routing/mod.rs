//! The best destinations for a schedule whose periods, piles and purchases stay as they are.
//!
//! That is a linear program. It falls apart into one for each period, or for each run of periods that a row ties together.

mod lots;
mod program;

use std::ops::Range;

use orebound_model::outlays::{purchase_periods, raised_limits};
use orebound_model::{Extraction, Problem, Quantity, Row, Schedule, flows, flows_of_shares};
use rayon::prelude::*;

use lots::Lot;
use program::{Limit, Program};

/// `schedule` with the destinations that earn most under the linear rows of `problem`. What it puts on piles stays there.
///
/// A hard row that no choice can meet is left out, and so missed. Minimums and blends give way before maximums do.
/// Tax is left out too, for a period that earns more before it never earns less after it.
pub fn routed(problem: &Problem, schedule: &Schedule) -> Schedule {
    let direct = problem.direct_destinations();
    let is_free = |share: &Extraction| {
        problem.has_place_for(share)
            && share.destination.index() < direct
            && share.fraction >= 0.0
            && (0..direct).any(|destination| problem.allows(share.block.index(), destination))
    };
    let (free, mut shares): (Vec<Extraction>, Vec<Extraction>) =
        schedule.extractions().iter().copied().partition(is_free);

    let mut fixed_flows = flows(problem, schedule);
    fixed_flows.add(-1.0, &flows_of_shares(problem, free.clone()).to_form());
    let is_steered: Vec<bool> =
        problem.quantities.iter().map(|quantity| depends_on_destination(quantity, direct)).collect();
    let raised = raised_limits(problem, &purchase_periods(problem, schedule));
    let limits: Vec<Limit> = problem
        .goal
        .rows
        .iter()
        .zip(raised)
        .filter(|(row, _)| row.form.0.iter().any(|term| is_steered[term.quantity]))
        .map(|(row, limit)| Limit { row, room: row.sense.sign() * (limit - row.form.at(&fixed_flows)) })
        .collect();

    let lots = Lot::by_period(&free, problem.periods());
    let route = |periods: Range<u16>| {
        let own = limits.iter().filter(|limit| periods.contains(&span(limit.row).start)).copied().collect();
        Program::new(problem, &lots, periods, own).solve()
    };
    shares.par_extend(tied_periods(problem.periods(), &limits).into_par_iter().flat_map_iter(route));
    schedule.with_extractions(shares)
}

/// Whether a block's amount of `quantity` may differ among the first `direct` destinations.
fn depends_on_destination(quantity: &Quantity, direct: usize) -> bool {
    !quantity.dated.is_empty() || quantity.columns[1..direct].iter().any(|column| *column != quantity.columns[0])
}

/// The periods from the first to the last that `row` counts.
fn span(row: &Row) -> Range<u16> {
    row.periods().min().unwrap_or(0)..row.periods().max().map_or(0, |last| last + 1)
}

/// All `periods`, in the shortest runs of which none cuts a limit in two.
fn tied_periods(periods: u16, limits: &[Limit]) -> Vec<Range<u16>> {
    let mut reach: Vec<u16> = (1..=periods).collect();
    for span in limits.iter().map(|limit| span(limit.row)) {
        let end = &mut reach[usize::from(span.start)];
        *end = span.end.max(*end);
    }
    let mut runs: Vec<Range<u16>> = Vec::new();
    for (period, end) in (0..).zip(reach) {
        match runs.last_mut() {
            Some(run) if period < run.end => run.end = run.end.max(end),
            _ => runs.push(period..end),
        }
    }
    runs
}
