//! The box counterpart of Alipour, Khodaiari, Jafari and Tavakkoli-Moghaddam (2017).
//!
//! Every figure moves by its own fraction, times the level, in its harmful direction. That keeps the problem linear. The
//! moved figures replace the nominal ones in the goal, so the search has no more to add up than before.

use std::sync::Arc;

use orebound_mine::{BoxKeys, Deviation, Mine, Model, Place, take_opening_amounts};
use orebound_model::{FamilyRows, Form, Problem, RowRole, Stream};

use crate::error::Error;
use crate::kind::Kind;
use crate::models::amounts::add_amounts;
use crate::uncertainty_model::{Limits, UncertaintyModel, mine_for};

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

fn pose(nominal: Model, level: f64) -> Result<Arc<dyn UncertaintyModel>, Error> {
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
    let mut problem = Corner::new(&nominal.problem, mine, keys, level).problem()?;
    if let Some((stocks, valued)) = mine.stocks.as_deref() {
        let moved = Corner::new(valued, stocks, keys, level).problem()?;
        take_opening_amounts(&mut problem, &moved, [nominal.problem.quantities.len(), valued.quantities.len()]);
    }
    Ok(Arc::new(Counterpart { nominal, problem }))
}

impl UncertaintyModel for Counterpart {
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
    places: Vec<Place>,
    /// For each of those. What is never reclaimed is waste.
    is_ore: Vec<bool>,
}

impl<'a> Corner<'a> {
    fn new(nominal: &'a Problem, mine: &'a Mine, keys: &'a BoxKeys, level: f64) -> Self {
        let (places, is_waste) = (mine.places(), mine.scenario.waste());
        let is_ore = |place: &Place| match *place {
            Place::Plant(plant) => !is_waste[plant],
            place => !matches!(place, Place::Rest(_)),
        };
        Self { nominal, mine, keys, level, is_ore: places.iter().map(is_ore).collect(), places }
    }

    fn problem(&self) -> Result<Problem, Error> {
        let mut problem = self.nominal.clone();
        self.lower_values(&mut problem)?;
        for limit in self.nominal.goal.families() {
            let stream = match limit.family.role {
                RowRole::Tonnes(stream) => stream,
                RowRole::HeadGrade { destination, .. } => Stream::Feed(destination),
                // The box has no deviations for these.
                RowRole::PileSize
                | RowRole::Sinking
                | RowRole::Rule { .. }
                | RowRole::Resource { .. }
                | RowRole::General
                | RowRole::Opening
                | RowRole::Closing
                | RowRole::Tax
                | RowRole::Risk => continue,
            };
            self.tighten(&mut problem, stream, &limit)?;
        }
        Ok(problem)
    }

    fn moves(&self, deviation: &Deviation) -> bool {
        deviation.fractions().iter().any(|fraction| self.level * fraction > 0.0)
    }

    /// How far `figure` may move for a block at a destination in a period.
    fn reach(&self, deviation: &Deviation, figure: f64, (block, destination, period): (usize, usize, u16)) -> f64 {
        let bench = self.mine.deposit.model_of(block).below_top(block);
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
        let is_steady = deviation.is_steady()
            && prices.iter().all(|later| *later == prices[0])
            && mine.layout.cost_changes.is_empty();
        let worst = add_amounts(problem, "value at its worst".into(), is_steady, |block, destination, period| {
            let value_at = |place: usize| {
                values(block, place, &prices[usize::from(period)]) - mine.cost_rise(nominal, block, place, period)
            };
            // A block on a pile moves only once its end is known: as at its plant, or as waste.
            let moving = match self.places[mine.route(block, destination)] {
                Place::Plant(_) => value_at(destination),
                Place::Entry(_) => 0.0,
                Place::Exit(pile) => value_at(mine.scenario.fed_by(pile)),
                Place::Rest(pile) => value_at(nominal.choices.piles[pile].entry),
            };
            value_at(destination) - self.reach(deviation, moving, (block, destination, period))
        })?;
        problem.goal.objective = nominal.present_value(worst, |_| 1.0);
        if let Some(outlay) = nominal.choices.outlay {
            problem.goal.objective.add(-1.0, &nominal.present_value(outlay, |_| 1.0));
        }
        Ok(())
    }

    /// Tightens a `limit` on the tonnes or a head grade of `stream`.
    fn tighten(&self, problem: &mut Problem, stream: Stream, limit: &FamilyRows) -> Result<(), Error> {
        let Self { nominal, mine, keys, .. } = self;
        let sign = limit.sense.sign();
        let (tonnes, capacity, is_ore) = match stream {
            Stream::Mined => (&keys.mining_tonnes, &keys.mining_capacity, false),
            Stream::Feed(destination) => {
                (&keys.destination_tonnes, &keys.destination_capacity, self.is_ore[destination])
            }
        };
        for &at in &limit.rows {
            let row = &mut problem.goal.rows[at];
            let factor = 1.0 - sign * self.level * capacity.at(is_ore, 0, row.key.period);
            row.limit *= factor;
            let raises = problem.choices.expansions.iter_mut().flat_map(|expansion| &mut expansion.raises);
            for raise in raises.filter(|raise| raise.row == at) {
                raise.amount *= factor;
            }
        }
        if !self.moves(tonnes) {
            return Ok(());
        }
        // No row counts a period that has no limit, so any level will do there.
        let first = &nominal.goal.rows[limit.rows[0]];
        let mut heads = vec![mine.head_grade(first); nominal.periods().into()];
        for row in limit.rows.iter().map(|&at| &nominal.goal.rows[at]) {
            heads[usize::from(row.key.period)] = mine.head_grade(row);
        }
        let is_steady = tonnes.is_steady() && heads.iter().all(|head| *head == heads[0]);
        let counts: Vec<_> = heads.into_iter().map(|head| mine.counter(stream, head)).collect();
        let name = format!("worst case of {}", first.name);
        let worst = add_amounts(problem, name, is_steady, |block, destination, period| {
            let amount = counts[usize::from(period)](block, destination);
            amount + sign * self.reach(tonnes, amount, (block, destination, period))
        })?;
        for &at in &limit.rows {
            let row = &mut problem.goal.rows[at];
            row.form = Form::flow(worst, row.key.period);
        }
        Ok(())
    }
}
