//! The master's switches. They are few, so each has a variable for each period that is open to it, and no partition.

use orebound_model::switch::shifted;
use orebound_model::{Goal, Switch, SwitchLevels, Table};

use crate::conic::{Affine, Program};

/// A switch whose worth spans more than this many units of money is counted in smaller steps, or the solver's error in
/// it would drown the blocks.
const OUTSIZED: f64 = 1e3;
/// A level this close to 0 or 1 is the solver's rounding.
const ROUNDING: f64 = 1e-9;

/// For each switch and period, the fraction by which it is on then.
pub(crate) struct Levels<'a> {
    switches: &'a [Switch],
    levels: Vec<Vec<Affine>>,
}

impl<'a> Levels<'a> {
    /// `money` is the unit of the objective.
    pub fn new(program: &mut Program, goal: &'a Goal, periods: u16, money: f64) -> Self {
        let switches = &goal.switches[..];
        let levels: Vec<_> = switches.iter().map(|switch| rising(program, switch, periods, money)).collect();
        for (switch, own) in switches.iter().zip(&levels) {
            let Some(required) = switch.requires else { continue };
            for (level, ceiling) in own.iter().zip(&levels[required]) {
                if !level.terms.is_empty() && !ceiling.terms.is_empty() {
                    program.at_least(ceiling.clone().plus(-1.0, level), []);
                }
            }
        }
        Self { switches, levels }
    }

    /// What they add to the objective, apart from a constant.
    pub fn worth(&self) -> Affine {
        let mut worth = Affine::default();
        for (switch, levels) in self.switches.iter().zip(&self.levels) {
            for (level, pair) in levels.iter().zip(switch.worths.windows(2)) {
                worth.add(pair[0] - pair[1], level);
            }
        }
        worth
    }

    /// What they add to the limit of each of the `rows`.
    pub fn shifts(&self, rows: usize) -> Vec<Affine> {
        let mut added = vec![Affine::default(); rows];
        for (switch, levels) in self.switches.iter().zip(&self.levels) {
            for shift in &switch.shifts {
                added[shift.row].add(shift.amount, &levels[usize::from(shift.latest)]);
            }
        }
        added
    }

    /// The levels in the solution `primal`, with the solver's rounding mended.
    pub fn settle(&self, primal: &[f64]) -> SwitchLevels {
        let settle = |levels: &Vec<Affine>| {
            let mut reached: f64 = 0.0;
            let mut settled = Vec::with_capacity(levels.len());
            for level in levels.iter().map(|level| level.at(primal)) {
                if level > ROUNDING {
                    reached = reached.max(if level < 1.0 - ROUNDING { level } else { 1.0 });
                }
                settled.push(reached);
            }
            settled
        };
        self.levels.iter().map(settle).collect()
    }
}

/// Makes the `levels` of switches that cost nothing whole, wherever no row then misses the `flows` by more than its `slack`.
///
/// Such a level is often free within a range, of which the solver takes the middle. The tree would branch on that in vain.
pub(crate) fn make_free_levels_whole(
    goal: &Goal,
    flows: &Table,
    levels: &mut SwitchLevels,
    slack: impl Fn(usize) -> f64,
) {
    for (at, switch) in goal.switches.iter().enumerate() {
        let is_tied = switch.requires.is_some() || goal.switches.iter().any(|other| other.requires == Some(at));
        if is_tied || switch.worths.iter().any(|&worth| worth != 0.0) {
            continue;
        }
        let mut added = shifted(&goal.switches, levels, goal.rows.len());
        let mut try_level = |period: u16, whole: f64| {
            let level = &mut levels[at][usize::from(period)];
            let mut moved = added.clone();
            let shifts = || switch.shifts.iter().filter(|shift| shift.latest == period);
            for shift in shifts() {
                moved[shift.row] += shift.amount * (whole - *level);
            }
            let holds = |at: usize| {
                let row = &goal.rows[at];
                let excess = |shift: f64| row.excess(flows) - row.sense.sign() * shift;
                excess(moved[at]) <= excess(added[at]).max(if row.penalty.is_none() { slack(at) } else { 0.0 })
            };
            let all_hold = shifts().all(|shift| holds(shift.row));
            if all_hold {
                (*level, added) = (whole, moved);
            }
            all_hold
        };
        let (start, end) = switch.open.clone().into_inner();
        let first_on = (start..end).find(|&period| !try_level(period, 0.0)).unwrap_or(end);
        for period in (first_on..end).rev() {
            if !try_level(period, 1.0) {
                break;
            }
        }
    }
}

/// The level of `switch` in each period: 0 before its open periods, and then rising to 1 at the last of them.
fn rising(program: &mut Program, switch: &Switch, periods: u16, money: f64) -> Vec<Affine> {
    let largest = switch.open.clone().map(|period| switch.worths[usize::from(period)].abs()).fold(0.0, f64::max);
    let steps = (largest / money / OUTSIZED).max(1.0);
    let mut levels = vec![Affine::default(); usize::from(*switch.open.start())];
    let mut before = Affine::default();
    for _ in *switch.open.start()..*switch.open.end() {
        let variable = program.variable();
        program.at_least(variable.clone().plus(-1.0, &before), []);
        levels.push(Affine::default().plus(1.0 / steps, &variable));
        before = variable;
    }
    if !before.terms.is_empty() {
        program.at_least(Affine::constant(1.0).plus(-1.0 / steps, &before), []);
    }
    levels.resize(periods.into(), Affine::constant(1.0));
    levels
}
