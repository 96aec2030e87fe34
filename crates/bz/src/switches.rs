//! The master's switches. They are few, so each has a variable for each period that is open to it, and no partition.

use orebound_model::{Goal, Switch, SwitchLevels};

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
