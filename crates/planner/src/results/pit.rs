//! The ultimate pit, and the shells inside it.

use std::time::Duration;

use orebound_mine::{Model, NestedPits};
use orebound_model::Block;
use orebound_tree::Status;
use serde::{Deserialize, Serialize};

use super::sheet::Sheet;

/// The most valuable set of blocks that the slopes allow, without capacities or discounting.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Pit {
    /// How the run ended. Unless it is solved, the pit is empty.
    pub status: Status,
    /// The time taken.
    pub elapsed: Duration,
    /// The sum of the blocks' values. With several shells, these are the blocks of the largest.
    pub value: f64,
    /// The blocks, in ascending order. Of several best pits this is the smallest.
    pub blocks: Vec<Block>,
    /// For each of those, the first shell that holds it, counted from 1.
    pub shells: Vec<u16>,
    /// The pit-by-pit table: each shell's blocks, ore, waste and value at full prices, with those inside it.
    pub table: Sheet,
    /// The figures that the table was made from.
    #[doc(hidden)]
    pub pits: NestedPits,
}

/// The result of a run that found `pits` in `model`.
pub fn result(model: &Model, pits: NestedPits, status: Status, elapsed: Duration) -> Pit {
    let unit = unit(model).to_lowercase();
    let shells = &pits.shells;
    let mut table = Sheet::default();
    table.push("shell", (1..=shells.len()).map(|shell| shell as f64));
    table.push("revenue factor", shells.iter().map(|shell| shell.revenue_factor));
    table.push("blocks", shells.iter().map(|shell| shell.blocks as f64));
    table.push(format!("ore {unit}"), shells.iter().map(|shell| shell.ore));
    table.push(format!("waste {unit}"), shells.iter().map(|shell| shell.waste));
    table.push("strip ratio", shells.iter().map(|shell| shell.waste / shell.ore));
    table.push("value", shells.iter().map(|shell| shell.value));
    if let Some(mine) = model.mine() {
        for (at, (name, metal)) in mine.scenario.metals.iter().enumerate() {
            table.push(
                format!("ore {name} ({})", metal.unit.symbol()),
                pits.yields.iter().zip(shells).map(|(own, shell)| own.held[at] / shell.ore),
            );
            table.push(
                format!("{name} contained ({})", metal.mass().symbol()),
                pits.yields.iter().map(|own| own.held[at] * metal.content()),
            );
        }
        table.push("best case", pits.yields.iter().map(|own| own.best_case));
        table.push("worst case", pits.yields.iter().map(|own| own.worst_case));
    }
    Pit {
        status,
        elapsed,
        value: pits.value,
        blocks: pits.blocks.clone(),
        shells: pits.first_shells.clone(),
        table,
        pits,
    }
}

/// What ore and waste are measured in.
pub fn unit(model: &Model) -> &'static str {
    if model.mine().is_some() { "Tonnes" } else { "Blocks" }
}
