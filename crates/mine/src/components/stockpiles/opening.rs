//! What the piles hold before the first period, and what that would yield.

use std::sync::Arc;

use orebound_closure::Precedence;
use orebound_model::{Column, Form, Problem, Term};

use crate::scenario::values::same_label;
use crate::{
    BlockTable, Deposit, Dilution, Labels, Mine, MineError, Opening, Role, Stockpile, TableRecords, suggestion,
};

/// Values the opening stocks. They are the blocks of a small mine of their own, so that they meet the same rules.
pub(super) fn open_stocks(mine: &mut Mine, problem: &mut Problem) -> Result<(), MineError> {
    let piles = &mine.scenario.stockpiles;
    if piles.values().all(|pile| pile.opening.is_none()) {
        return Ok(());
    }
    let graph =
        Precedence::from_lists(vec![[]; piles.len()]).map_err(|error| MineError::key(&["stockpiles"], error))?;
    let table = Arc::new(table_of_stocks(mine)?);
    let tonnes: Column = Arc::new(piles.values().map(opening_tonnes).collect());
    let records = TableRecords { table: table.clone(), tonnes: tonnes.clone(), ore: tonnes.clone(), members: None };
    let slopes = Arc::new(graph);
    let (air, parts, pits) = Default::default();
    let deposit = Deposit {
        air,
        parts,
        records,
        table,
        geometry: None,
        slopes,
        ore: tonnes.clone(),
        tonnes,
        ..mine.deposit.clone()
    };
    // What lies on a pile has been diluted already.
    let (dilution, delivered) = (Dilution::NONE, deposit.ore.clone());
    let mut stocks = Mine { deposit, pits, dilution, delivered, ..mine.clone() };
    let valued = stocks.assemble()?;
    take_opening_amounts(problem, &valued, [0, 0]);
    mine.stocks = Some(Arc::new((stocks, valued)));
    Ok(())
}

/// A row for each pile. What a stock does not state is of no effect on it, as validation has seen to.
fn table_of_stocks(mine: &Mine) -> Result<BlockTable, MineError> {
    let scenario = &mine.scenario;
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
        let Some(known) = mine.deposit.table.labels.get(title) else { continue };
        let mut labels = Labels { names: known.names.clone(), codes: Vec::new() };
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
    for title in scenario.columns_of_ground() {
        table.numbers.insert(title, Arc::new(vec![0.0; table.rows]));
    }
    Ok(table)
}

pub(super) fn opening_tonnes(pile: &Stockpile) -> f64 {
    pile.opening.as_ref().map_or(0.0, |opening| opening.tonnes)
}

/// Gives each pile of `problem` what its stock yields in the problem of the `stocks`, for the quantities of either from
/// these positions on.
pub fn take_opening_amounts(problem: &mut Problem, stocks: &Problem, [from, from_in_stocks]: [usize; 2]) {
    for (at, pile) in problem.choices.piles.iter_mut().enumerate().filter(|(_, pile)| pile.opening_tonnes > 0.0) {
        for (quantity, about) in (from..).zip(&stocks.quantities[from_in_stocks..]) {
            if let Some(column) = &about.columns[pile.exit] {
                pile.opening.add(column[at], &Form::over_periods(quantity, vec![1.0; stocks.periods().into()]));
            }
            let own =
                about.dated.iter().filter(|entry| (entry.block as usize, entry.destination.into()) == (at, pile.exit));
            pile.opening.0.extend(own.map(|entry| Term { quantity, period: entry.period, weight: entry.amount }));
        }
    }
}
