//! The blocks that plans treat differently.

use orebound_mine::{Model, Placed, Region};
use orebound_model::Block;
use orebound_planner::results::{Cell, MainShares, Sheet};

use crate::contents::places;
use crate::marks::destination_names;

/// A row for each block on which the plans do not all agree.
pub(super) fn blocks(model: &Model, plans: &[(&str, &MainShares)]) -> Sheet {
    let moved: Vec<usize> = (0..model.problem.blocks)
        .filter(|&block| plans.iter().any(|(_, shares)| shares[block] != plans[0].1[block]))
        .collect();
    let destinations = destination_names(model);
    let mut sheet = places(model, &["block"], moved.iter().map(|&block| Block(block as u32)));
    for (name, shares) in plans {
        sheet.push(
            format!("period in {name}"),
            moved.iter().map(|&block| shares[block].map(|(period, _)| f64::from(period))),
        );
        let destination =
            |&block: &usize| shares[block].map_or(Cell::Empty, |(_, at)| destinations[usize::from(at)].as_str().into());
        sheet.push(format!("destination in {name}"), moved.iter().map(destination));
    }
    sheet
}

/// Each block that any plan mines, under its earliest period, with its delay in each later plan in the place of grades.
///
/// A block has no delay, but NaN, unless both that plan and the first mine it.
pub(super) fn placed<'a>(region: Region<'a>, plans: &[(&str, &MainShares)]) -> Option<Placed<'a>> {
    let earliest =
        |block: usize| Some((Block(block as u32), plans.iter().filter_map(|(_, shares)| shares[block]).min()?.0));
    let mut placed = Placed::new(region, "period", region.model.blocks().filter_map(earliest))?;
    let period = |shares: &MainShares, block: usize| shares[block].map_or(f64::NAN, |(period, _)| f64::from(period));
    let delays = plans.iter().skip(1).map(|(name, shares)| {
        (
            format!("periods later in {name}"),
            placed.blocks.iter().map(|&block| period(shares, block) - period(plans[0].1, block)).collect(),
        )
    });
    placed.grades.splice(0..0, delays.collect::<Vec<_>>());
    Some(placed)
}
