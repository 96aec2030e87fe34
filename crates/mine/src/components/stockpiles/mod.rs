//! Stockpiles: who may enter, how much they hold, and what their opening stocks yield.

use std::sync::Arc;

use orebound_closure::Precedence;
use orebound_model::{Column, Form, Pile, Problem, Row, Sense, Term, limits};

use crate::scenario::values::same_label;
use crate::{
    BlockTable, Deposit, Labels, Layout, Mine, MineError, Opening, Place, Role, Rule, Stockpile, TableRecords, Topic,
    suggestion,
};

impl Mine {
    /// Makes piles of the problem's last destinations, whose values it has.
    pub(crate) fn add_piles(&self, problem: &mut Problem) {
        let piles = &self.scenario.stockpiles;
        let first = self.scenario.destinations.len();
        problem.destinations.extend(piles.keys().map(|name| format!("from {name}")));
        problem.destinations.extend(piles.keys().map(|name| format!("left on {name}")));
        let everything = Arc::new(vec![true; if piles.is_empty() { 0 } else { problem.blocks }]);
        for (at, keys) in piles.values().enumerate() {
            let [entry, exit, rest] = [0, 1, 2].map(|part| first + part * piles.len() + at);
            problem.forbidden[entry] = self.kept_off(keys).into();
            problem.forbidden[exit] = everything.clone();
            problem.forbidden[rest] = everything.clone();
            Arc::make_mut(&mut problem.quantities[0]).columns[rest] = None;
            let tonnes = self.deposit.ore.clone();
            problem.choices.piles.push(Pile {
                entry,
                exit,
                rest,
                tonnes,
                opening_tonnes: opening_tonnes(keys),
                opening: Form::default(),
            });
        }
    }

    /// The blocks whose grades keep them off a pile; empty if it takes all.
    fn kept_off(&self, pile: &Stockpile) -> Vec<bool> {
        let mut is_off = Vec::new();
        for (name, metal) in &self.scenario.metals {
            let (least, most) = (pile.min_grade.get(name), pile.max_grade.get(name));
            if least.or(most).is_some() {
                let window = *least.unwrap_or(&f64::NEG_INFINITY)..*most.unwrap_or(&f64::INFINITY);
                is_off.resize(self.deposit.table.rows, false);
                for (is_off, grade) in is_off.iter_mut().zip(self.grades(metal).iter()) {
                    *is_off |= !window.contains(grade);
                }
            }
        }
        is_off
    }

    /// Counts the tonnes onto each pile and off it, and limits the difference.
    pub(crate) fn limit_piles(&self, problem: &mut Problem, layout: &mut Layout) {
        for (at, (name, pile)) in self.scenario.stockpiles.iter().enumerate() {
            let ways =
                [(format!("{name} tonnes"), Place::Entry(at)), (format!("{name} reclaimed tonnes"), Place::Exit(at))];
            let [added, reclaimed] = ways.map(|(name, way)| {
                problem.add_quantity(self.only_where(name, self.deposit.ore.clone(), |place| place == way))
            });
            layout.piled.push([added, reclaimed]);
            let Some(most) = &pile.max_tonnes else { continue };
            let opening = opening_tonnes(pile);
            for period in (0..problem.periods).filter(|&period| most.at(period) <= limits::MAGNITUDE) {
                let so_far = vec![1.0; usize::from(period) + 1];
                let mut growth = Form::over_periods(added, so_far.clone());
                growth.add(-1.0, &Form::over_periods(reclaimed, so_far));
                let beyond = if opening > 0.0 { " beyond its opening stock" } else { "" };
                let title = format!("tonnes on {name}{beyond} at the end of period {period}");
                problem.goal.rows.push(Row::new(title, growth, Sense::AtMost, most.at(period) - opening));
                layout.rules.push(Rule { period, topic: Topic::PileSize(at) });
            }
        }
    }

    /// Values the opening stocks. They are the blocks of a small mine of their own, so that they meet the same rules.
    pub(crate) fn open_stocks(&mut self, problem: &mut Problem) -> Result<(), MineError> {
        let piles = &self.scenario.stockpiles;
        if piles.values().all(|pile| pile.opening.is_none()) {
            return Ok(());
        }
        let graph =
            Precedence::from_lists(vec![[]; piles.len()]).map_err(|error| MineError::key(&["stockpiles"], error))?;
        let table = Arc::new(self.table_of_stocks()?);
        let tonnes: Column = Arc::new(piles.values().map(opening_tonnes).collect());
        let records = TableRecords { table: table.clone(), tonnes: tonnes.clone(), ore: tonnes.clone(), members: None };
        let slopes = Arc::new(graph);
        let deposit =
            Deposit { records, table, geometry: None, slopes, ore: tonnes.clone(), tonnes, ..self.deposit.clone() };
        let mut stocks = Self { deposit, ..self.clone() };
        let valued = stocks.value(stocks.deposit.slopes.clone())?;
        take_opening_amounts(problem, &valued, [0, 0]);
        self.stocks = Some(Arc::new((stocks, valued)));
        Ok(())
    }

    /// A row for each pile. What a stock does not state is of no effect on it, as validation has seen to.
    fn table_of_stocks(&self) -> Result<BlockTable, MineError> {
        let scenario = &self.scenario;
        let openings: Vec<Option<&Opening>> = scenario.stockpiles.values().map(|pile| pile.opening.as_ref()).collect();
        let mut table = BlockTable { rows: openings.len(), ..BlockTable::default() };
        let grades = scenario.metals.values().map(|metal| (&metal.grade[..], Role::Grade));
        for (title, role) in scenario.columns().into_iter().chain(grades) {
            let cell = |opening: &Opening| {
                let rock = opening.rock.as_ref().filter(|_| scenario.blocks.rock.as_deref() == Some(title));
                let metal = scenario.metals.iter().find(|(_, metal)| metal.grade == title);
                let grade = metal.and_then(|(name, _)| opening.grade.get(name)).map(f64::to_string);
                grade.or_else(|| rock.or(opening.columns.get(title)).map(|code| code.0.clone()))
            };
            let cells = openings.iter().map(|opening| opening.and_then(cell));
            if role != Role::Label {
                let numbers = cells.map(|cell| cell.and_then(|cell| cell.parse().ok()).unwrap_or(0.0));
                table.numbers.insert(title.into(), Arc::new(numbers.collect()));
                continue;
            }
            let mut labels = Labels { names: self.deposit.table.labels[title].names.clone(), codes: Vec::new() };
            for (name, cell) in scenario.stockpiles.keys().zip(cells) {
                let Some(cell) = cell else {
                    labels.codes.push(0);
                    continue;
                };
                let known = labels.names.iter().position(|name| same_label(name, &cell));
                if known.is_none() && scenario.blocks.rock.as_deref() == Some(title) {
                    let hint = suggestion(&cell, labels.names.iter().map(String::as_str));
                    let cause = format!("no block has the rock type '{cell}'; {hint}");
                    return Err(MineError::key(&["stockpiles", name, "opening", "rock"], cause));
                }
                labels.codes.push(known.unwrap_or(labels.names.len()) as u16);
                labels.names.extend(known.is_none().then_some(cell));
            }
            table.labels.insert(title.into(), labels);
        }
        Ok(table)
    }
}

fn opening_tonnes(pile: &Stockpile) -> f64 {
    pile.opening.as_ref().map_or(0.0, |opening| opening.tonnes)
}

/// Gives each pile of `problem` what its stock yields in the problem of the `stocks`, for the quantities of either from
/// these positions on.
pub fn take_opening_amounts(problem: &mut Problem, stocks: &Problem, [from, from_in_stocks]: [usize; 2]) {
    for (at, pile) in problem.choices.piles.iter_mut().enumerate().filter(|(_, pile)| pile.opening_tonnes > 0.0) {
        for (quantity, about) in (from..).zip(&stocks.quantities[from_in_stocks..]) {
            if let Some(column) = &about.columns[pile.exit] {
                pile.opening.add(column[at], &Form::over_periods(quantity, vec![1.0; stocks.periods.into()]));
            }
            let own =
                about.dated.iter().filter(|entry| (entry.block as usize, entry.destination.into()) == (at, pile.exit));
            pile.opening.0.extend(own.map(|entry| Term { quantity, period: entry.period, weight: entry.amount }));
        }
    }
}
