//! Decisions other than blocks. A *switch* is turned on in some period, or never, and then stays on.
//!
//! Buying an expansion is one, and so is closing the mine. Like a block, a switch may be on by a fraction in a relaxation,
//! and the tree asks whether it is on by a period.

use std::ops::RangeInclusive;

/// Something that is on from some period. One past the final period means never.
#[derive(Debug, Clone, PartialEq)]
pub struct Switch {
    /// What users call it.
    pub name: String,
    /// For each period and then for never, what turning it on then adds to the objective.
    pub worths: Vec<f64>,
    /// The limits that it moves.
    pub shifts: Vec<Shift>,
    /// The position of another that must be on no later.
    pub requires: Option<usize>,
    /// The periods in which it may be turned on. Neither end comes before the same end of the switch that it requires.
    pub open: RangeInclusive<u16>,
}

/// What a switch adds to the limit of one row.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Shift {
    /// The row's position.
    pub row: usize,
    /// The period by which the switch must be on.
    pub latest: u16,
    /// What is added.
    pub amount: f64,
}

/// For each switch and period, the fraction by which the switch is on then. It never falls from one period to the next.
pub type SwitchLevels = Vec<Vec<f64>>;

impl Switch {
    /// What it adds to the objective at these `levels`, one for each period.
    pub fn worth_at(&self, levels: &[f64]) -> f64 {
        let mut before = 0.0;
        let mut total = 0.0;
        for (&level, worth) in levels.iter().chain([&1.0]).zip(&self.worths) {
            total += (level - before) * worth;
            before = level;
        }
        total
    }

    /// The most that it can add to a limit by `shift`.
    pub fn most_of(&self, shift: &Shift) -> f64 {
        if *self.open.end() <= shift.latest {
            shift.amount
        } else if *self.open.start() > shift.latest {
            0.0
        } else {
            shift.amount.max(0.0)
        }
    }
}

/// What `switches` at these `levels` add to the limit of each of the `rows`.
pub fn shifted(switches: &[Switch], levels: &[Vec<f64>], rows: usize) -> Vec<f64> {
    let mut added = vec![0.0; rows];
    for (switch, levels) in switches.iter().zip(levels) {
        for shift in &switch.shifts {
            added[shift.row] += shift.amount * levels[usize::from(shift.latest)];
        }
    }
    added
}

/// Has the switch at this position on by `period`, and so all that it requires.
pub fn turn_on_by(switches: &mut [Switch], at: usize, period: u16) {
    let mut next = Some(at);
    while let Some(switch) = next.map(|at| &mut switches[at]) {
        switch.open = *switch.open.start()..=period.min(*switch.open.end());
        next = switch.requires;
    }
}

/// Keeps the switch at this position off until after `period`, and so all that require it.
pub fn keep_off_in(switches: &mut [Switch], at: usize, period: u16) {
    let open = &mut switches[at].open;
    *open = (period + 1).max(*open.start())..=*open.end();
    for other in 0..switches.len() {
        if switches[other].requires == Some(at) {
            keep_off_in(switches, other, period);
        }
    }
}

/// The most that `switches` can earn together, if each earns `gains[switch][period]` by being turned on then.
///
/// Each requires at most one other, so they form trees, which are solved from their leaves. The time is linear in `gains`.
pub fn best_total(switches: &[Switch], gains: &[Vec<f64>]) -> f64 {
    let roots = (0..switches.len()).filter(|&at| switches[at].requires.is_none());
    roots.map(|root| best_from_each_period(switches, gains, root)[0]).sum()
}

/// For each period, the most that a switch and all that require it can earn if it is turned on then or later.
fn best_from_each_period(switches: &[Switch], gains: &[Vec<f64>], at: usize) -> Vec<f64> {
    let mut totals = gains[at].clone();
    for other in (0..switches.len()).filter(|&other| switches[other].requires == Some(at)) {
        for (total, best) in totals.iter_mut().zip(best_from_each_period(switches, gains, other)) {
            *total += best;
        }
    }
    let mut best = f64::NEG_INFINITY;
    for (period, total) in totals.iter_mut().enumerate().rev() {
        if switches[at].open.contains(&(period as u16)) {
            best = best.max(*total);
        }
        *total = best;
    }
    totals
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Three switches over two periods, each of which requires the next.
    fn chain() -> Vec<Switch> {
        let worths = vec![-4.0, -2.0, 0.0];
        let switch =
            |requires| Switch { name: "s".into(), worths: worths.clone(), shifts: vec![], requires, open: 0..=2 };
        vec![switch(Some(1)), switch(Some(2)), switch(None)]
    }

    #[test]
    fn a_switch_pays_for_those_that_it_requires() {
        let gains = [vec![9.0, 8.0, 0.0], vec![-4.0, -2.0, 0.0], vec![-1.0, -3.0, 0.0]];
        let mut switches = chain();
        assert_eq!(best_total(&switches, &gains), 8.0 - 2.0 - 1.0);
        keep_off_in(&mut switches, 2, 0);
        assert_eq!(best_total(&switches, &gains), 8.0 - 2.0 - 3.0);
        keep_off_in(&mut switches, 0, 1);
        turn_on_by(&mut switches, 1, 1);
        assert_eq!(best_total(&switches, &gains), -2.0 - 3.0);
    }

    #[test]
    fn a_branch_reaches_along_the_chain() {
        let mut switches = chain();
        turn_on_by(&mut switches, 1, 1);
        keep_off_in(&mut switches, 1, 0);
        assert_eq!(Vec::from_iter(switches.into_iter().map(|switch| switch.open)), [1..=2, 1..=1, 0..=1]);
    }

    #[test]
    fn each_fraction_is_worth_what_its_period_is() {
        assert_eq!(chain()[0].worth_at(&[0.25, 0.75]), 0.25 * -4.0 + 0.5 * -2.0);
    }
}
