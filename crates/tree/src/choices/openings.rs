//! Pits and lifts, which their first use opens, as the search sees them.
//!
//! In a fold each is simply closed until its period. That a lift be exactly full first is a poor rule for moves of whole blocks.
//! So wherever the lower lift is the better one anyway, a fold only closes it once the next opens, and any room that a plan leaves
//! on it is [filled](fill_in_order) afterwards, which can only gain.

use std::collections::BTreeMap;

use orebound_model::{
    Block, Destination, Expansion, Extraction, Form, Period, Problem, Row, Schedule, Sense, UpperLift,
};

/// A lift with less than this share of its room left is full. Verification allows five times as much.
const FULL: f64 = 2e-8;
/// A fractional plan that passes a lift's room by less than this share does so by the master's rounding.
const OVERFLOW: f64 = 1e-6;

/// An upper lift, with what is known of it in one problem.
struct Lift<'a> {
    /// Its position among the expansions.
    at: usize,
    about: &'a UpperLift,
    /// The tonnes of each block.
    tonnes: &'a [f64],
    /// What the lift below must take before it is used.
    room_below: f64,
}

fn lifts(problem: &Problem) -> impl Iterator<Item = Lift<'_>> {
    problem.choices.expansions.iter().enumerate().filter_map(|(at, expansion)| {
        let about = expansion.lift.as_ref()?;
        let tonnes = problem.quantities[expansion.opened_by?].columns[about.destination].as_ref()?;
        let raise = expansion.raises.iter().rfind(|raise| problem.goal.rows[raise.row].sense == Sense::AtLeast)?;
        Some(Lift { at, about, tonnes, room_below: problem.goal.rows[raise.row].limit + raise.amount })
    })
}

/// Sets the `purchases` of lifts to the periods in which they would open, if what `plan` sends to each dump filled it in order.
pub(super) fn open_lifts_in_order(problem: &Problem, plan: &Schedule, purchases: &mut [Option<u16>]) {
    for lift in lifts(problem) {
        let below = lifts(problem).filter(|other| other.about.dump == lift.about.dump && other.at <= lift.at);
        let mut room = (1.0 + OVERFLOW) * below.map(|other| other.room_below).sum::<f64>();
        let mut sent = vec![0.0; problem.periods().into()];
        for share in plan.extractions().iter().filter(|share| lift.about.dump.contains(&share.destination.index())) {
            sent[share.period.index()] += share.fraction * lift.tonnes[share.block.index()];
        }
        purchases[lift.at] = (0..problem.periods()).find(|&period| {
            room -= sent[usize::from(period)];
            room < 0.0
        });
    }
}

/// Whether a fold does without the row at this position, for its [own rows](closed_rows) say enough.
pub(super) fn is_replaced(problem: &Problem, row: usize) -> bool {
    let replaces = |expansion: &Expansion| match problem.goal.rows[row].sense {
        Sense::AtMost => expansion.opened_by.is_some(),
        Sense::AtLeast => expansion.lift.as_ref().is_some_and(|lift| lift.is_dearer),
    };
    problem.choices.expansions.iter().any(|own| replaces(own) && own.raises.iter().any(|raise| raise.row == row))
}

/// The rows that keep each pit and lift unused before its period among `purchases`, and a lift after that of the next. They count
/// the periods before the `end`.
pub(super) fn closed_rows(problem: &Problem, purchases: &[Option<u16>], end: u16) -> Vec<Row> {
    let mut rows = Vec::new();
    let expansions = problem.choices.expansions.iter().zip(purchases).filter(|(own, _)| own.opened_by.is_some());
    for (expansion, opened) in expansions {
        let opened = opened.unwrap_or(end).min(end);
        for (sense, closed) in [(Sense::AtMost, 0..opened), (Sense::AtLeast, opened + 1..end)] {
            let mut own = expansion.raises.iter().map(|raise| &problem.goal.rows[raise.row]);
            let Some(row) = own.rfind(|row| row.sense == sense).filter(|_| !closed.is_empty()) else { continue };
            let mut form = Form::default();
            for period in closed {
                form.add(1.0, &Form::flow(row.form.0[0].quantity, period));
            }
            rows.push(Row { form, sense: Sense::AtMost, limit: 0.0, ..row.clone() });
        }
    }
    rows
}

/// `schedule` with the first rock of each upper lift moved to any room on the lift below. That must take nothing later.
pub(super) fn fill_in_order(problem: &Problem, schedule: Schedule) -> Schedule {
    let count = lifts(problem).count();
    if count == 0 {
        return schedule;
    }
    let key = |share: &Extraction| (share.destination.index(), share.period, share.block);
    let mut shares: BTreeMap<(usize, Period, Block), f64> =
        schedule.extractions().iter().map(|share| (key(share), share.fraction)).collect();
    let on = |place: usize| (place, Period(0), Block(0))..(place + 1, Period(0), Block(0));
    // Rock may have to come down more than one lift.
    for Lift { about, tonnes, room_below, .. } in (0..count).flat_map(|_| lifts(problem)) {
        let below = about.destination - 1;
        let held: f64 = shares.range(on(below)).map(|((.., block), fraction)| fraction * tonnes[block.index()]).sum();
        let mut room = room_below - held;
        while room > FULL * room_below
            && let Some((&(above, period, block), &fraction)) = shares.range(on(about.destination)).next()
        {
            let moved = fraction.min(room / tonnes[block.index()]);
            room -= moved * tonnes[block.index()];
            *shares.entry((below, period, block)).or_default() += moved;
            shares.remove(&(above, period, block));
            shares.extend((moved < fraction).then_some(((above, period, block), fraction - moved)));
        }
    }
    let share =
        |((place, period, block), fraction)| Extraction::new(block, Destination(place as u16), period, fraction);
    shares.into_iter().map(share).collect()
}
