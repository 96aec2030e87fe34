//! The box counterpart of Alipour, Khodaiari, Jafari and Tavakkoli-Moghaddam (2017).
//!
//! Every figure moves by its own fraction, times the level, in its harmful direction. That keeps the problem linear. The
//! moved figures replace the nominal ones in the goal, so the search has no more to add up than before.

use std::sync::Arc;

use orebound_mine::{BoxKeys, Deviation, Mine, Model};
use orebound_model::{Form, Problem};

use crate::amounts::add_amounts;
use crate::error::Error;
use crate::kind::Kind;
use crate::posed::{Limits, Posed, mine_for};

pub(crate) const KIND: Kind = Kind {
    name: "box",
    has_table: true,
    has_price: true,
    level: "box's level",
    range: "0 up, such as 0.5",
    takes: |level| (0.0..f64::INFINITY).contains(&level),
    pose,
};

/// The problem of the best NPV at the worst corner of the box, under limits that hold at every corner.
#[derive(Debug)]
struct Counterpart {
    nominal: Model,
    problem: Problem,
}

fn pose(nominal: Model, level: f64) -> Result<Arc<dyn Posed>, Error> {
    let mine = mine_for(&nominal, KIND.name)?;
    let Some(keys) = &mine.scenario.r#box else {
        return Err(Error::Model("the box needs deviations; add a [box] table to the scenario".into()));
    };
    for (key, deviation) in keys.all() {
        if let Some(fraction) = deviation.fractions().into_iter().find(|fraction| level * fraction > 1.0) {
            return Err(Error::Model(format!(
                "at level {level}, the fraction {fraction} of box.{key} moves a figure by more than its size; \
                 level 1 is the whole box"
            )));
        }
    }
    let is_ore = mine.scenario.waste().iter().map(|is_waste| !is_waste).collect();
    let corner = Corner { nominal: &nominal.problem, mine, keys, level, is_ore };
    let mut problem = nominal.problem.clone();
    corner.lower_values(&mut problem)?;
    for rows in mine.layout.series() {
        corner.tighten(&mut problem, &rows)?;
    }
    Ok(Arc::new(Counterpart { nominal, problem }))
}

impl Posed for Counterpart {
    fn nominal(&self) -> &Model {
        &self.nominal
    }

    fn problem(&self) -> &Problem {
        &self.problem
    }

    fn objective_name(&self) -> &'static str {
        "NPV at the worst values"
    }

    fn limits(&self) -> Limits {
        Limits::Protected
    }
}

/// The corner of the box at which every figure does most harm.
struct Corner<'a> {
    nominal: &'a Problem,
    mine: &'a Mine,
    keys: &'a BoxKeys,
    level: f64,
    /// For each of the scenario's destinations.
    is_ore: Vec<bool>,
}

impl Corner<'_> {
    fn moves(&self, deviation: &Deviation) -> bool {
        deviation.fractions().iter().any(|fraction| self.level * fraction > 0.0)
    }

    /// How far `figure` may move for a block at a destination in a period.
    fn reach(&self, deviation: &Deviation, figure: f64, (block, destination, period): (usize, usize, u16)) -> f64 {
        let bench = self.mine.geometry.as_ref().map_or(0, |geometry| geometry.depth(block));
        self.level * deviation.at(self.is_ore[self.mine.route(block, destination)], bench, period) * figure.abs()
    }

    fn lower_values(&self, problem: &mut Problem) -> Result<(), Error> {
        let Self { nominal, mine, .. } = self;
        let deviation = &self.keys.value;
        if !self.moves(deviation) {
            return Ok(());
        }
        let prices = mine.expected_prices();
        let values = mine.valuer(nominal);
        let is_steady = deviation.is_steady() && prices.iter().all(|later| *later == prices[0]);
        let worst = add_amounts(problem, "value at its worst".into(), is_steady, |block, destination, period| {
            let value = values(block, destination, &prices[usize::from(period)]);
            value - self.reach(deviation, value, (block, destination, period))
        })?;
        problem.goal.objective = Form::over_periods(worst, (0..nominal.periods).map(|t| nominal.discount(t)));
        Ok(())
    }

    /// Tightens the `rows` of one limit, which has at most one in each period.
    fn tighten(&self, problem: &mut Problem, rows: &[usize]) -> Result<(), Error> {
        let Self { mine, keys, .. } = self;
        let limits = &mine.layout.limits;
        let first = limits[rows[0]];
        let sign = first.sense.sign();
        let (tonnes, capacity, is_ore) = match first.destination {
            None => (&keys.mining_tonnes, &keys.mining_capacity, false),
            Some(destination) => (&keys.destination_tonnes, &keys.destination_capacity, self.is_ore[destination]),
        };
        for &row in rows {
            problem.goal.rows[row].limit *= 1.0 - sign * self.level * capacity.at(is_ore, 0, limits[row].period);
        }
        if !self.moves(tonnes) {
            return Ok(());
        }
        let mut by_period = vec![&first; problem.periods.into()];
        for &row in rows {
            by_period[usize::from(limits[row].period)] = &limits[row];
        }
        let is_steady = tonnes.is_steady() && rows.iter().all(|&row| limits[row].grade == first.grade);
        let counts: Vec<_> = by_period.into_iter().map(|limit| mine.counter(limit)).collect();
        let name = format!("worst case of {}", problem.goal.rows[rows[0]].name);
        let worst = add_amounts(problem, name, is_steady, |block, destination, period| {
            let amount = counts[usize::from(period)](block, destination);
            amount + sign * self.reach(tonnes, amount, (block, destination, period))
        })?;
        for &row in rows {
            problem.goal.rows[row].form = Form::flow(worst, limits[row].period);
        }
        Ok(())
    }
}
