//! The linear program of the destinations in some periods.

use std::ops::Range;
use std::sync::Arc;

use orebound_closure::Precedence;
use orebound_model::{Dated, Extraction, Form, Problem, Quantity, Row, RowRole, Sense};
use orebound_rounding::best_division;

use super::lots::{Lot, Route, routes};

/// A limit holds if it is passed by less than this share of what counts in it. Verification allows a hundred times as much.
const ROUNDING: f64 = 1e-9;

/// A row, turned into a maximum.
#[derive(Debug, Clone, Copy)]
pub(super) struct Limit<'a> {
    pub row: &'a Row,
    /// What the lots may use of it.
    pub room: f64,
}

impl Limit<'_> {
    /// Whether it is given up before others are, where not all can be met.
    fn gives_way(&self) -> bool {
        self.row.sense == Sense::AtLeast || matches!(self.row.role(), RowRole::HeadGrade { .. })
    }
}

/// A part of a lot that takes one of its routes. Both go by their positions.
#[derive(Debug, Clone, Copy)]
struct Choice {
    lot: usize,
    route: usize,
    part: f64,
}

pub(super) struct Program<'a> {
    /// The lots that have a choice.
    lots: Vec<Lot>,
    /// For each, its routes, with the one that earns most first.
    routes: Vec<Vec<Route>>,
    /// The shares of the other lots.
    settled: Vec<Extraction>,
    /// With the room that those leave.
    limits: Vec<Limit<'a>>,
    /// For each limit, what its rounding is measured against.
    sizes: Vec<f64>,
}

impl<'a> Program<'a> {
    /// That of the `lots` of some `periods`, under `limits` that count no others.
    pub fn new(problem: &Problem, lots: &[Vec<Lot>], periods: Range<u16>, limits: Vec<Limit<'a>>) -> Self {
        let sizes = limits.iter().map(|limit| limit.room.abs()).collect();
        let mut program = Self { lots: Vec::new(), routes: Vec::new(), settled: Vec::new(), limits, sizes };
        for period in periods {
            let lots = &lots[usize::from(period)];
            for (&lot, routes) in lots.iter().zip(routes(problem, lots, period, &program.limits)) {
                program.add(lot, routes);
            }
        }
        program
    }

    fn add(&mut self, lot: Lot, routes: Vec<Route>) {
        for &(limit, used) in &routes[0].uses {
            self.sizes[limit] += used.abs();
        }
        if let [only] = &routes[..] {
            for &(limit, used) in &only.uses {
                self.limits[limit].room -= used;
            }
            self.settled.push(lot.share(only, 1.0));
        } else {
            self.lots.push(lot);
            self.routes.push(routes);
        }
    }

    /// The best shares of all its lots.
    pub fn solve(self) -> Vec<Extraction> {
        let share = |Choice { lot, route, part }| self.lots[lot].share(&self.routes[lot][route], part);
        self.choices().into_iter().map(share).chain(self.settled.iter().copied()).collect()
    }

    fn choices(&self) -> Vec<Choice> {
        let richest: Vec<Choice> = (0..self.lots.len()).map(|lot| Choice { lot, route: 0, part: 1.0 }).collect();
        let mut held: Vec<usize> = (0..self.limits.len()).filter(|&limit| self.can_be_steered(limit)).collect();
        loop {
            // Mostly no limit binds, or one alone does. A best choice under some of the limits that meets the others is best.
            let Some(&first) = self.broken(&richest, &held).first() else { return richest };
            if let Some(choices) = self.under_one(first)
                && self.broken(&choices, &held).iter().all(|&limit| limit == first)
            {
                return choices;
            }
            let conflict = match self.under_all(&held) {
                Ok(choices) => return choices,
                Err(conflict) if conflict.is_empty() => held.clone(),
                Err(conflict) => conflict,
            };
            let weakest = conflict.into_iter().max_by_key(|&limit| self.limits[limit].gives_way());
            held.retain(|&limit| Some(limit) != weakest);
        }
    }

    /// Whether the choice of routes makes a difference to the limit at this position, and can meet it if it is hard.
    fn can_be_steered(&self, limit: usize) -> bool {
        let (mut least, mut most) = (0.0, 0.0);
        for routes in &self.routes {
            let uses = || routes.iter().map(|route| route.use_of(limit));
            least += uses().fold(f64::INFINITY, f64::min);
            most += uses().fold(f64::NEG_INFINITY, f64::max);
        }
        let Limit { row, room } = self.limits[limit];
        least < most && most > room && (row.penalty.is_some() || least <= room + ROUNDING * self.sizes[limit])
    }

    /// The limits among those `held` that `choices` pass.
    fn broken(&self, choices: &[Choice], held: &[usize]) -> Vec<usize> {
        let mut used = vec![0.0; self.limits.len()];
        for choice in choices {
            for &(limit, amount) in &self.routes[choice.lot][choice.route].uses {
                used[limit] += choice.part * amount;
            }
        }
        held.iter()
            .copied()
            .filter(|&limit| used[limit] > self.limits[limit].room + ROUNDING * self.sizes[limit])
            .collect()
    }

    /// The best choices under one limit alone, which is a knapsack: room is made wherever it costs least.
    fn under_one(&self, limit: usize) -> Option<Vec<Choice>> {
        let Limit { row, room } = self.limits[limit];
        let mut steps = Vec::new();
        for (lot, routes) in self.routes.iter().enumerate() {
            steps.extend(ways_to_make_room(routes, limit).into_iter().map(|(cost, route)| (cost, lot, route)));
        }
        steps.sort_by(|a, b| a.0.total_cmp(&b.0));
        let mut choices: Vec<Choice> = (0..self.lots.len()).map(|lot| Choice { lot, route: 0, part: 1.0 }).collect();
        let mut excess = self.routes.iter().map(|routes| routes[0].use_of(limit)).sum::<f64>() - room;
        for (cost, lot, route) in steps {
            if row.penalty.is_some_and(|penalty| cost >= penalty) || excess <= 0.0 {
                return Some(choices);
            }
            let relief = self.routes[lot][choices[lot].route].use_of(limit) - self.routes[lot][route].use_of(limit);
            if relief > excess {
                choices[lot].part = 1.0 - excess / relief;
                choices.push(Choice { lot, route, part: excess / relief });
                return Some(choices);
            }
            choices[lot].route = route;
            excess -= relief;
        }
        (row.penalty.is_some() || excess <= ROUNDING * self.sizes[limit]).then_some(choices)
    }

    /// The best choices under all the limits that are `held`, or else some of those that conflict.
    fn under_all(&self, held: &[usize]) -> Result<Vec<Choice>, Vec<usize>> {
        let problem = self.as_problem(held).ok_or_else(Vec::new)?;
        let division =
            best_division(&problem).map_err(|conflict| Vec::from_iter(conflict.into_iter().map(|row| held[row])))?;
        let choice = |share: &Extraction| Choice {
            lot: share.block.index(),
            route: share.destination.index(),
            part: share.fraction,
        };
        Ok(division.extractions().iter().map(choice).collect())
    }

    /// A problem of one period, whose blocks are the lots and whose destinations are the positions of their routes.
    fn as_problem(&self, held: &[usize]) -> Option<Problem> {
        let most_routes = self.routes.iter().map(Vec::len).max()?;
        let values = |at: usize| {
            Vec::from_iter(
                self.routes.iter().map(|routes| routes.get(at).map_or(f64::NEG_INFINITY, |route| route.value)),
            )
        };
        let graph = Arc::new(Precedence::from_lists(vec![[]; self.lots.len()]).ok()?);
        let mut problem = Problem::new(String::new(), graph, (0..most_routes).map(values).collect(), 1, 0.0).ok()?;
        let mut amounts = vec![Vec::new(); self.limits.len()];
        for (block, routes) in (0..).zip(&self.routes) {
            for (destination, route) in (0..).zip(routes) {
                for &(limit, amount) in &route.uses {
                    amounts[limit].push(Dated { period: 0, destination, block, amount });
                }
            }
        }
        for &limit in held {
            let Limit { row, room } = self.limits[limit];
            let used =
                problem.add_quantity(Quantity::dated(&row.name, most_routes, std::mem::take(&mut amounts[limit])));
            problem.goal.rows.push(Row { form: Form::flow(used, 0), sense: Sense::AtMost, limit: room, ..row.clone() });
        }
        Some(problem)
    }
}

/// The `routes` that a lot takes in turn as room in `limit` grows dearer, each with the price from which it does.
fn ways_to_make_room(routes: &[Route], limit: usize) -> Vec<(f64, usize)> {
    let mut ways: Vec<(f64, usize)> = Vec::new();
    loop {
        let (price, at) = ways.last().copied().unwrap_or((0.0, 0));
        let cost = |(other, route): (usize, &Route)| {
            let relief = routes[at].use_of(limit) - route.use_of(limit);
            (relief > 0.0).then(|| (((routes[at].value - route.value) / relief).max(price), other))
        };
        match routes.iter().enumerate().filter_map(cost).min_by(|a, b| a.0.total_cmp(&b.0)) {
            Some(way) => ways.push(way),
            None => return ways,
        }
    }
}
