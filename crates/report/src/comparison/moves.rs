//! The blocks that plans treat differently.

use orebound_mine::{Model, Placed};
use orebound_model::Block;

use crate::contents::places;
use crate::marks::destination_names;
use crate::sheet::{Cell, Sheet};

/// For each block, its period and its destination, if it is mined.
pub(super) type Fates = Vec<Option<(u16, u16)>>;

const KINDS: [&str; 5] = ["earlier", "later", "only in this plan", "only in the first", "to another destination"];

/// Whether a block with these fates in the first plan and another is of each of the [`KINDS`].
fn kinds(first: Option<(u16, u16)>, other: Option<(u16, u16)>) -> [bool; 5] {
    let both =
        |holds: fn((u16, u16), (u16, u16)) -> bool| first.zip(other).is_some_and(|(first, other)| holds(first, other));
    [
        both(|a, b| b.0 < a.0),
        both(|a, b| b.0 > a.0),
        first.is_none() && other.is_some(),
        first.is_some() && other.is_none(),
        both(|a, b| a.1 != b.1),
    ]
}

/// A row for each plan after the first and each kind of move.
pub(super) fn counts(model: &Model, plans: &[(&str, &Fates)]) -> Sheet {
    let rows = || plans.iter().skip(1).flat_map(|plan| (0..KINDS.len()).map(move |kind| (plan, kind)));
    let blocks = |(_, fates): &(&str, &Fates), kind: usize| -> Vec<usize> {
        (0..fates.len()).filter(|&block| kinds(plans[0].1[block], fates[block])[kind]).collect()
    };
    let mut sheet = Sheet::default();
    sheet.push("plan", rows().map(|((name, _), _)| *name));
    sheet.push("move", rows().map(|(_, kind)| KINDS[kind]));
    sheet.push("blocks", rows().map(|(plan, kind)| blocks(plan, kind).len() as f64));
    if let Some(mine) = model.mine() {
        sheet.push(
            "tonnes",
            rows().map(|(plan, kind)| blocks(plan, kind).iter().map(|&block| mine.deposit.tonnes[block]).sum::<f64>()),
        );
    }
    sheet
}

/// A row for each block on which the plans do not all agree.
pub(super) fn blocks(model: &Model, plans: &[(&str, &Fates)]) -> Sheet {
    let moved: Vec<usize> = (0..model.problem.blocks)
        .filter(|&block| plans.iter().any(|(_, fates)| fates[block] != plans[0].1[block]))
        .collect();
    let destinations = destination_names(model);
    let mut sheet = places(model, &["block"], moved.iter().map(|&block| Block(block as u32)));
    for (name, fates) in plans {
        sheet.push(
            format!("period in {name}"),
            moved.iter().map(|&block| fates[block].map(|(period, _)| f64::from(period))),
        );
        let destination =
            |&block: &usize| fates[block].map_or(Cell::Empty, |(_, at)| destinations[usize::from(at)].as_str().into());
        sheet.push(format!("destination in {name}"), moved.iter().map(destination));
    }
    sheet
}

/// Each block that any plan mines, under its earliest period, with its delay in each later plan in the place of grades.
///
/// A block has no delay, but NaN, unless both that plan and the first mine it.
pub(super) fn placed<'a>(model: &'a Model, plans: &[(&str, &Fates)]) -> Option<Placed<'a>> {
    let earliest =
        |block: usize| Some((Block(block as u32), plans.iter().filter_map(|(_, fates)| fates[block]).min()?.0));
    let mut placed = Placed::new(model.mine()?, "period", (0..model.problem.blocks).filter_map(earliest))?;
    let period = |fates: &Fates, block: usize| fates[block].map_or(f64::NAN, |(period, _)| f64::from(period));
    let delays = plans.iter().skip(1).map(|(name, fates)| {
        (
            format!("periods later in {name}"),
            placed.blocks.iter().map(|&block| period(fates, block) - period(plans[0].1, block)).collect(),
        )
    });
    placed.grades.splice(0..0, delays.collect::<Vec<_>>());
    Some(placed)
}
