//! The master: the relaxation, restricted to a partition.
//!
//! Hard rows may be broken at a steep price, so the master always has a solution and its duals are bounded. That also
//! finds the first feasible plan. A soft row whose penalty is steeper still counts as hard until that price has risen to it.

use fixedbitset::FixedBitSet;
use orebound_closure::tasks;
use orebound_model::switch::shifted;
use orebound_model::{Goal, Row, SwitchLevels, Table};

use crate::conic::{Affine, Program, Unsolved};
use crate::duals::{RowDual, tamed};
use crate::flows::Flows;
use crate::partition::{CellTotals, LayerValues, Partition, Signature};
use crate::side_variables::SideVariables;
use crate::switches::{Levels, make_free_levels_whole};
use crate::units::Units;
use crate::{Halt, Submine};

/// A plan is feasible if no hard row is off by more than this share of its unit.
pub(crate) const FEASIBLE: f64 = 2e-8;
/// A choice that does more harm than this, in units of a row or of money, can only be taken in traces.
const OUTSIZED: f64 = 1e5;

/// The master's optimum.
#[derive(Debug, Clone)]
pub(crate) struct Solution {
    pub values: Vec<LayerValues>,
    /// The share of each option in each group of side variables.
    pub side_variables: Vec<Vec<f64>>,
    pub switches: SwitchLevels,
    pub duals: Vec<RowDual>,
    /// The same with those of idle rows [held down](tamed), if any are too high.
    pub tamed: Option<Vec<RowDual>>,
    /// The goal's value.
    pub value: f64,
    /// What broken hard rows cost on top; zero if the plan is feasible.
    pub fine: f64,
    pub variables: usize,
}

impl Solution {
    /// The duals that say most of the real prices.
    pub fn guiding_duals(&self) -> &Vec<RowDual> {
        self.tamed.as_ref().unwrap_or(&self.duals)
    }

    /// What the master maximised.
    pub fn merit(&self) -> f64 {
        self.value - self.fine
    }
}

/// Solves the master, with hard rows priced at `steepness` units of money per unit of row.
pub(crate) fn solve(
    mine: &Submine,
    goal: &Goal,
    partition: &Partition,
    units: &Units,
    steepness: f64,
    halt: &Halt,
) -> Result<Solution, Unsolved> {
    let mut program = Program::default();
    let mut stages: Vec<Stage> = Vec::new();
    let rows = mine.rows();
    let totals: Vec<_> = tasks::map((0..).zip(&partition.layers), |(t, layer)| layer.totals(mine, rows, t));
    let constants = |t: u16| mine.base.period(t).iter().copied().map(Affine::constant).collect();
    let mut flows: Vec<Vec<Affine>> = (0..mine.periods).map(constants).collect();
    for (t, totals) in totals.iter().enumerate() {
        let stage = Stage::new(&mut program, partition, t, stages.last(), totals, units);
        stage.add_flows(t, totals, &mut flows);
        stages.push(stage);
    }
    let side_variables = SideVariables::new(&mut program, goal);
    side_variables.add_to(&mut flows);
    let mut flows = Flows::new(&mut program, goal, flows, &units.flows);
    let levels = Levels::new(&mut program, goal, mine.periods, units.money);

    let mut objective = flows.express(&mut program, &goal.objective, 1.0 / units.money);
    objective.add(1.0 / units.money, &levels.worth());
    let mut heads = Vec::new();
    for ((row, &unit), shift) in goal.rows.iter().zip(&units.rows).zip(levels.shifts(goal.rows.len())) {
        let overstep = program.amount();
        let penalty = gentle_penalty(row, unit, units, steepness);
        objective.add(-penalty.map_or(steepness, |penalty| penalty * unit / units.money), &overstep);
        let mut room = overstep.plus(1.0, &flows.express(&mut program, &row.form, -row.sense.sign() / unit));
        room.constant += row.sense.sign() * row.limit / unit;
        room.add(row.sense.sign() / unit, &shift);
        let spread: Vec<Affine> = row.spread.iter().map(|form| flows.express(&mut program, form, 1.0 / unit)).collect();
        heads.push(program.at_least(room, spread));
    }
    let optimum = program.maximise(&objective, halt)?;

    let duals = goal.rows.iter().zip(&units.rows).zip(heads).map(|((row, unit), head)| {
        let dual = |at: usize| optimum.dual[head + at] * units.money / unit;
        RowDual::projected(row, dual(0), (1..=row.spread.len()).map(dual).collect())
    });
    let duals: Vec<RowDual> = duals.collect();
    let mut primal = optimum.primal;
    let values: Vec<LayerValues> = stages.iter().map(|stage| stage.settle(&mut primal)).collect();
    let mut flows = partition.flows(mine, &values, &totals);
    let side_variables = side_variables.settle(&primal, &mut flows);
    let mut switches = levels.settle(&primal);
    make_free_levels_whole(goal, &flows, &mut switches, |row| FEASIBLE * units.rows[row]);
    let (value, overstep) = appraise(goal, &flows, &switches, units, steepness);
    Ok(Solution {
        values,
        side_variables,
        switches,
        tamed: tamed(goal, &duals, &flows, &units.rows),
        duals,
        value,
        fine: overstep * steepness * units.money,
        variables: program.variables(),
    })
}

/// The penalty of `row`, unless the row is hard or counts as hard at this `steepness`.
fn gentle_penalty(row: &Row, unit: f64, units: &Units, steepness: f64) -> Option<f64> {
    row.penalty.filter(|penalty| penalty * unit <= steepness * units.money)
}

/// The goal's value, and the total by which the rows that count as hard are broken, in their units.
fn appraise(goal: &Goal, flows: &Table, levels: &[Vec<f64>], units: &Units, steepness: f64) -> (f64, f64) {
    let (mut penalties, mut overstep) = (0.0, 0.0);
    for ((row, &unit), shift) in goal.rows.iter().zip(&units.rows).zip(shifted(&goal.switches, levels, goal.rows.len()))
    {
        let excess = row.excess(flows) - row.sense.sign() * shift;
        match gentle_penalty(row, unit, units, steepness) {
            Some(penalty) => penalties += penalty * excess.max(0.0),
            None if excess / unit > FEASIBLE => overstep += excess / unit,
            None => {}
        }
    }
    let of_switches: f64 = goal.switches.iter().zip(levels).map(|(switch, levels)| switch.worth_at(levels)).sum();
    (goal.objective.at(flows) - penalties + of_switches, overstep)
}

/// The variables of one period.
struct Stage {
    /// The parts that are not fixed, in order. Their variables are consecutive.
    parts: Vec<Signature>,
    first_variable: usize,
    /// For each part, the variables that it may not fall below.
    floors: Vec<Vec<usize>>,
    /// For each cell, the fraction that goes to each of its destinations.
    shares: Vec<Vec<Affine>>,
    /// For each cell, whether any of its destinations is outsized.
    is_outsized: Vec<bool>,
}

impl Stage {
    fn new(
        program: &mut Program,
        partition: &Partition,
        t: usize,
        previous: Option<&Self>,
        totals: &[CellTotals],
        units: &Units,
    ) -> Self {
        let cells = &partition.layers[t].cells;
        let mut parts: Vec<Signature> = cells.iter().map(|cell| cell.by).collect();
        parts.retain(|&part| part != Signature::UNMINED && part != Signature::MINED);
        parts.sort_unstable();
        parts.dedup();
        let mut stage = Self {
            floors: Vec::new(),
            parts,
            first_variable: program.variables(),
            shares: Vec::new(),
            is_outsized: Vec::new(),
        };
        stage.order_parts(program);

        let mut linked = Vec::new();
        for (cell, totals) in cells.iter().zip(totals) {
            let (before, by) =
                (previous.map_or(Affine::default(), |stage| stage.part(cell.before)), stage.part(cell.by));
            let link = before.terms.first().zip(by.terms.first()).map(|(before, by)| (before.0, by.0));
            let is_new = link.is_some_and(|link| !linked.contains(&link));
            let mut harms = vec![0.0; cell.destinations.len()];
            for (route, period, totals) in totals.parts(t as u16, units.flows.len()) {
                harms[route] = units.harm(totals, period).max(harms[route]);
            }
            stage.is_outsized.push(harms.iter().any(|&harm| harm > OUTSIZED));
            let shares = divide(program, by.plus(-1.0, &before), &harms, is_new);
            if let Some((before, by)) = link.filter(|_| is_new) {
                linked.push((before, by));
                stage.floors[by - stage.first_variable].push(before);
            }
            stage.shares.push(shares);
        }
        stage
    }

    /// Adds what its cells yield, given their `totals`, to `flows`, which are by period and quantity.
    fn add_flows(&self, t: usize, totals: &[CellTotals], flows: &mut [Vec<Affine>]) {
        for (shares, totals) in self.shares.iter().zip(totals) {
            for (route, period, totals) in totals.parts(t as u16, flows[t].len()) {
                for (flow, &total) in flows[usize::from(period)].iter_mut().zip(totals) {
                    flow.add(total, &shares[route]);
                }
            }
        }
    }

    /// Adds the parts' variables, between 0 and 1 and in the transitive reduction of their order.
    fn order_parts(&mut self, program: &mut Program) {
        let count = self.parts.len();
        let mut covered: Vec<FixedBitSet> = Vec::new();
        let mut is_covered = FixedBitSet::with_capacity(count);
        for (i, part) in self.parts.iter().enumerate() {
            let variable = program.variable();
            let (mut below, mut floors) = (FixedBitSet::with_capacity(count), Vec::new());
            for j in (0..i).rev() {
                if !below.contains(j) && part.covers(self.parts[j]) {
                    below.union_with(&covered[j]);
                    is_covered.insert(j);
                    floors.push(self.first_variable + j);
                    program.at_least(variable.clone().plus(-1.0, &Affine::variable(self.first_variable + j)), []);
                }
            }
            if floors.is_empty() {
                program.at_least(variable, []);
            }
            below.insert(i);
            covered.push(below);
            self.floors.push(floors);
        }
        for top in is_covered.zeroes() {
            program.at_least(Affine::constant(1.0).plus(-1.0, &Affine::variable(self.first_variable + top)), []);
        }
    }

    fn part(&self, part: Signature) -> Affine {
        match self.parts.binary_search(&part) {
            Ok(at) => Affine::variable(self.first_variable + at),
            Err(_) => Affine::constant(f64::from(part == Signature::MINED)),
        }
    }

    /// Mends the solver's rounding, so that the order of the parts holds exactly and their level sets are closures.
    fn settle(&self, primal: &mut [f64]) -> LayerValues {
        let mut values = LayerValues::default();
        for (variable, (&part, floors)) in (self.first_variable..).zip(self.parts.iter().zip(&self.floors)) {
            primal[variable] = floors.iter().fold(primal[variable].clamp(0.0, 1.0), |x, &floor| x.max(primal[floor]));
            values.parts.push((part, primal[variable]));
        }
        for (shares, is_outsized) in self.shares.iter().zip(&self.is_outsized) {
            let sizes = shares.iter().map(|share| share.at(primal).max(f64::MIN_POSITIVE));
            let total: f64 = sizes.clone().sum();
            values.exact.push(is_outsized.then_some(total));
            values.splits.push(sizes.map(|size| size / total).collect());
        }
        values
    }
}

/// Divides the `mined` fraction of a cell among destinations, given the harm that the whole cell would do at each.
///
/// The share of an outsized destination is counted in units of its harm. As a difference of two variables near 1, it
/// would carry the solver's error times that harm into the rows. `needs_floor` says that nothing yet keeps `mined` from
/// being negative.
fn divide(program: &mut Program, mined: Affine, harms: &[f64], needs_floor: bool) -> Vec<Affine> {
    // The first ordinary destination takes what the others leave.
    let taker = harms.iter().position(|&harm| harm <= OUTSIZED);
    let mut shares = vec![Affine::default(); harms.len()];
    let mut rest = mined;
    for (at, &harm) in harms.iter().enumerate().filter(|&(at, _)| Some(at) != taker) {
        shares[at].add(if harm > OUTSIZED { 1.0 / harm } else { 1.0 }, &program.amount());
        rest.add(-1.0, &shares[at]);
    }
    match taker {
        Some(taker) => {
            if needs_floor || harms.len() > 1 {
                program.at_least(rest.clone(), []);
            }
            shares[taker] = rest;
        }
        None => program.zero(rest),
    }
    shares
}
