//! The tables that planners read: by period and by shell.

use orebound_formats::Sheet;
use orebound_mine::{Mine, Prices, best_destination};
use orebound_model::{self as model, Sense, Table};

use crate::{Extraction, Problem, Relaxation, Schedule};

impl Problem {
    /// What a schedule or a fractional plan does in each period. With a `relaxation`, also what capacity is worth there.
    ///
    /// `docs/results.md` describes the columns.
    pub fn by_period(&self, schedule: &Schedule, relaxation: Option<&Relaxation>) -> Sheet {
        let model = &self.model.problem;
        let (flows, prices) = (model::flows(model, schedule), model.prices(&model.npv));
        let periods = || 0..model.periods;
        let shares: Vec<Extraction> =
            schedule.extractions().iter().copied().filter(|share| model.has_place_for(share)).collect();
        let mut sheet = Sheet::default();
        sheet.push("period", periods().map(f64::from));
        match self.model.mine() {
            Some(mine) => production(&mut sheet, model, mine, &flows, &shares),
            None => {
                let mut blocks = vec![0.0; self.periods()];
                shares.iter().for_each(|share| blocks[share.period.index()] += share.fraction);
                sheet.push("blocks", blocks);
                (1..model.quantities.len()).for_each(|quantity| push_flow(&mut sheet, model, &flows, quantity));
            }
        }
        let present =
            |t: u16| flows.period(t).iter().zip(prices.period(t)).map(|(flow, price)| flow * price).sum::<f64>();
        sheet.push("cash flow", periods().map(|t| present(t) / model.discount(t)));
        sheet.push("present value", periods().map(present));

        let mut worths = vec![Vec::new(); model.quantities.len()];
        for (row, dual) in model.goal.rows.iter().zip(relaxation.iter().flat_map(|relaxation| &relaxation.duals)) {
            if let ([term], Sense::AtMost) = (&row.form.0[..], row.sense) {
                worths[term.quantity].resize(self.periods(), None);
                worths[term.quantity][usize::from(term.period)] = Some(dual.value);
            }
        }
        for (quantity, worths) in model.quantities.iter().zip(worths).filter(|(_, worths)| !worths.is_empty()) {
            sheet.push(format!("worth of more {}", quantity.name), worths);
        }
        sheet
    }

    /// The pit-by-pit table, given each shell's revenue factor and the blocks that it adds.
    pub(crate) fn by_shell(&self, shells: &[(f64, Vec<crate::Block>)], values: &[f64], prices: &Table) -> Sheet {
        let cumulative = |amount: &dyn Fn(usize) -> f64| {
            let added = shells.iter().map(|(_, blocks)| blocks.iter().map(|block| amount(block.index())).sum::<f64>());
            let mut totals: Vec<f64> = added.collect();
            (1..totals.len()).for_each(|shell| totals[shell] += totals[shell - 1]);
            totals
        };
        let mut sheet = Sheet::default();
        sheet.push("shell", (1..=shells.len()).map(|shell| shell as f64));
        sheet.push("revenue factor", shells.iter().map(|(factor, _)| *factor));
        sheet.push("blocks", cumulative(&|_| 1.0));
        let (unit, ore, waste) = match self.model.mine() {
            Some(mine) => {
                let is_ore = is_ore(&self.model.problem, mine, prices);
                let tonnes =
                    |wanted: bool| cumulative(&|block| f64::from(is_ore[block] == wanted) * mine.tonnes[block]);
                ("tonnes", tonnes(true), tonnes(false))
            }
            None => {
                ("blocks", cumulative(&|b| f64::from(values[b] > 0.0)), cumulative(&|b| f64::from(values[b] <= 0.0)))
            }
        };
        sheet.push(format!("ore {unit}"), ore.iter().copied());
        sheet.push(format!("waste {unit}"), waste.iter().copied());
        sheet.push("strip ratio", waste.iter().zip(&ore).map(|(waste, ore)| waste / ore));
        sheet.push("value", cumulative(&|block| values[block]));
        sheet
    }
}

fn push_flow(sheet: &mut Sheet, model: &model::Problem, flows: &Table, quantity: usize) {
    // The table's own columns keep their names, though these two come later.
    let name = match &model.quantities[quantity].name[..] {
        taken @ ("cash flow" | "present value") => format!("{taken} (2)"),
        name => name.to_owned(),
    };
    sheet.push(name, (0..model.periods).map(|t| flows.period(t)[quantity]));
}

/// Whether each block is worth more at a plant than as waste, at the first period's `prices`.
fn is_ore(model: &model::Problem, mine: &Mine, prices: &Table) -> Vec<bool> {
    let values = Vec::from_iter((0..model.destinations.len()).map(|d| model.values(prices.period(0), d, 0)));
    let waste = mine.scenario.waste();
    let is_ore = |block: usize| {
        let is_waste = |destination: usize| waste[mine.route(block, destination)];
        !is_waste(best_destination(values.len(), |d| (values[d][block], is_waste(d))).0)
    };
    (0..model.blocks).map(is_ore).collect()
}

/// Adds tonnes, strip ratio, head grades, cut-offs and metal.
fn production(sheet: &mut Sheet, model: &model::Problem, mine: &Mine, flows: &Table, shares: &[Extraction]) {
    let (layout, metals) = (&mine.layout, &mine.scenario.metals);
    let periods = || 0..model.periods;
    [layout.rock].iter().chain(&layout.fed).for_each(|&quantity| push_flow(sheet, model, flows, quantity));
    let ore = |t: u16| plants(mine).map(|(at, _)| flows.period(t)[layout.fed[at]]).sum::<f64>();
    sheet.push("strip ratio", periods().map(|t| (flows.period(t)[layout.rock] - ore(t)) / ore(t)));

    for (at, place) in plants(mine) {
        let sent =
            || shares.iter().filter(move |share| mine.route(share.block.index(), share.destination.index()) == at);
        for (name, metal) in metals {
            let (grades, mut held) = (mine.grades(metal), vec![0.0; model.periods.into()]);
            for share in sent() {
                held[share.period.index()] +=
                    share.fraction * mine.tonnes[share.block.index()] * grades[share.block.index()];
            }
            let head = periods().zip(held).map(|(t, held)| held / flows.period(t)[layout.fed[at]]);
            sheet.push(format!("{place} {name} head grade ({})", metal.unit.symbol()), head);
        }
        cutoff(sheet, mine, at, shares, &mine.expected_prices());
    }
    let is_recovered = |quantity: &&usize| model.quantities[**quantity].columns.iter().any(Option::is_some);
    layout.recovered.iter().filter(is_recovered).for_each(|&quantity| push_flow(sheet, model, flows, quantity));
}

/// The position and name of each destination that is not waste.
pub(crate) fn plants(mine: &Mine) -> impl Iterator<Item = (usize, &String)> {
    let plants = mine.scenario.destinations.iter().enumerate().filter(|(_, (name, plant))| !plant.is_waste(name));
    plants.map(|(at, (name, _))| (at, name))
}

/// Adds the lowest grade that `shares` send to the scenario's destination `at` in each period.
pub(crate) fn cutoff(sheet: &mut Sheet, mine: &Mine, at: usize, shares: &[Extraction], prices: &Prices) {
    /// A share this small is a solver's rounding, and sets no cut-off.
    const TRACE: f64 = 1e-6;
    let (metals, Some((place, plant))) = (&mine.scenario.metals, mine.scenario.destinations.get_index(at)) else {
        return;
    };
    // Each metal that the plant sells counts by what a unit of its grade earns, against the first.
    let sold = metals.iter().enumerate().filter_map(|(at, (name, metal))| {
        Some((at, mine.grades(metal), mine.by_rock(Some(plant.recovery.get(name)?), &[]).ok()?))
    });
    let sold: Vec<_> = sold.collect();
    let Some((name, metal)) = metals.get_index(sold.first().map_or(0, |first| first.0)) else { return };
    let own_grades = mine.grades(metal);
    let grade = |block: usize, prices: &[f64]| {
        let earning = |at: usize| {
            let (metal, _, recovery) = &sold[at];
            (prices[*metal] - metals[*metal].selling_cost) * metals[*metal].content() * recovery(block)
        };
        own_grades[block] + (1..sold.len()).map(|at| sold[at].1[block] * earning(at) / earning(0)).sum::<f64>()
    };
    let mut lowest = vec![f64::INFINITY; prices.len()];
    for share in shares.iter().filter(|share| share.fraction > TRACE) {
        let (block, t) = (share.block.index(), share.period.index());
        if mine.route(block, share.destination.index()) == at && mine.tonnes[block] > 0.0 {
            lowest[t] = lowest[t].min(grade(block, &prices[t]));
        }
    }
    let equivalent = if sold.len() > 1 { " equivalent" } else { "" };
    sheet.push(format!("{place} cut-off ({} {name}{equivalent})", metal.unit.symbol()), lowest);
}
