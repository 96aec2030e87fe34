//! The tables that planners read: by period and by shell.

use orebound_formats::Sheet;
use orebound_model::mine::Mine;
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
    pub(crate) fn by_shell(&self, shells: &[(f64, Vec<crate::Block>)], values: &[f64]) -> Sheet {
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
                let is_ore = is_ore(&self.model.problem, mine);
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
    sheet.push(&model.quantities[quantity].name, (0..model.periods).map(|t| flows.period(t)[quantity]));
}

/// Whether each block is worth more at a plant than as waste, at the first period's prices.
fn is_ore(model: &model::Problem, mine: &Mine) -> Vec<bool> {
    let is_plant: Vec<bool> = mine.scenario.destinations.iter().map(|(name, plant)| !plant.is_waste(name)).collect();
    let rank = |block: usize, d: usize| {
        (model.quantities[0].columns[d].as_ref().map_or(0.0, |values| values[block]), !is_plant[mine.route(block, d)])
    };
    let best =
        |b: usize| (1..model.destinations.len()).fold(0, |best, d| if rank(b, d) > rank(b, best) { d } else { best });
    (0..model.blocks).map(|block| is_plant[mine.route(block, best(block))]).collect()
}

/// Adds tonnes, strip ratio, head grades, cut-offs and metal.
fn production(sheet: &mut Sheet, model: &model::Problem, mine: &Mine, flows: &Table, shares: &[Extraction]) {
    /// A share this small is a solver's rounding, and sets no cut-off.
    const TRACE: f64 = 1e-6;
    let (layout, metals) = (&mine.layout, &mine.scenario.metals);
    let periods = || 0..model.periods;
    let plants = || mine.scenario.destinations.iter().enumerate().filter(|(_, (name, plant))| !plant.is_waste(name));
    [layout.rock].iter().chain(&layout.fed).for_each(|&quantity| push_flow(sheet, model, flows, quantity));
    let ore = |t: u16| plants().map(|(at, _)| flows.period(t)[layout.fed[at]]).sum::<f64>();
    sheet.push("strip ratio", periods().map(|t| (flows.period(t)[layout.rock] - ore(t)) / ore(t)));

    for (at, (place, plant)) in plants() {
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

        // Each metal that the plant sells counts by what a unit of its grade earns, against the first.
        let sold = metals.iter().filter_map(|(name, metal)| {
            let recovery = mine.by_rock(Some(plant.recovery.get(name)?), &[]).ok()?;
            Some((name, metal, mine.grades(metal), recovery))
        });
        let sold: Vec<_> = sold.collect();
        let Some((name, metal)) = sold.first().map(|first| (first.0, first.1)).or(metals.first()) else { continue };
        let own_grades = mine.grades(metal);
        let grade = |block: usize, t: u16| {
            let earning =
                |at: usize| (sold[at].1.price(t) - sold[at].1.selling_cost) * sold[at].1.content() * sold[at].3(block);
            own_grades[block] + (1..sold.len()).map(|at| sold[at].2[block] * earning(at) / earning(0)).sum::<f64>()
        };
        let mut lowest = vec![f64::INFINITY; model.periods.into()];
        for share in sent().filter(|share| share.fraction > TRACE && mine.tonnes[share.block.index()] > 0.0) {
            let lowest = &mut lowest[share.period.index()];
            *lowest = lowest.min(grade(share.block.index(), share.period.0));
        }
        let equivalent = if sold.len() > 1 { " equivalent" } else { "" };
        sheet.push(format!("{place} cut-off ({} {name}{equivalent})", metal.unit.symbol()), lowest);
    }
    let is_recovered = |quantity: &&usize| model.quantities[**quantity].columns.iter().any(Option::is_some);
    layout.recovered.iter().filter(is_recovered).for_each(|&quantity| push_flow(sheet, model, flows, quantity));
}
