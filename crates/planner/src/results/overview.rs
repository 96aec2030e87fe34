//! What a model holds, before anything is planned.

use std::time::Duration;

use orebound_mine::Mine;
use orebound_tree::Status;
use serde::{Deserialize, Serialize};

use super::sheet::{Cell, Sheet};

/// The result of `Problem::check`.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Overview {
    /// Whether the ultimate pit was found and looked at too.
    pub status: Status,
    /// The time taken.
    pub elapsed: Duration,
    /// The rows of the table.
    pub rows: usize,
    /// The blocks that they make.
    pub blocks: usize,
    /// The tonnes of all of them.
    pub tonnes: f64,
    /// A row for each metal, with its mean and highest grades and how much of it there is.
    pub metals: Sheet,
    /// For each metal, the tonnes and grade at or above each of several cut-offs.
    pub grade_tonnage: Sheet,
    /// The grades at which rock pays.
    pub break_evens: Sheet,
    /// What can hardly be right, each with its likely cause.
    pub warnings: Vec<String>,
    /// The grid, if the blocks have coordinates.
    #[doc(hidden)]
    pub grid: Option<Grid>,
}

/// The grid that a mine's blocks lie on.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Grid {
    /// The number of cells along each axis.
    pub cells: [u32; 3],
    /// The size of one cell along each axis.
    pub size: [f64; 3],
    /// In degrees, clockwise from north.
    pub rotation: f64,
    /// Each coordinate, with the least and the most that a block's centre has.
    pub extent: Vec<(String, [f64; 2])>,
}

/// The overview of `mine`.
pub fn result(mine: &Mine, warnings: Vec<String>, status: Status, elapsed: Duration) -> Overview {
    let grid = mine.deposit.geometry.as_ref().map(|geometry| Grid {
        cells: geometry.shape,
        size: geometry.size,
        rotation: geometry.rotation,
        extent: mine.extent().into_iter().map(|(name, ends)| (name.clone(), ends)).collect(),
    });
    Overview {
        status,
        elapsed,
        rows: mine.deposit.source.rows,
        blocks: mine.deposit.table.rows,
        tonnes: mine.deposit.tonnes.iter().sum(),
        metals: metal_sheet(mine),
        grade_tonnage: grade_tonnage_sheet(mine),
        break_evens: break_even_sheet(mine),
        warnings,
        grid,
    }
}

fn metal_sheet(mine: &Mine) -> Sheet {
    let metals = &mine.scenario.metals;
    let mut sheet = Sheet::default();
    sheet.push("metal", metals.keys().map(String::as_str));
    sheet.push("unit", metals.values().map(|metal| metal.unit.symbol()));
    sheet.push("mean grade", metals.values().map(|metal| mine.above(metal, 0.0).grade));
    sheet.push("highest grade", metals.values().map(|metal| mine.grades(metal).iter().copied().fold(0.0, f64::max)));
    sheet.push("contained", metals.values().map(|metal| mine.above(metal, 0.0).metal));
    sheet.push("contained in", metals.values().map(|metal| metal.mass().symbol()));
    sheet
}

fn grade_tonnage_sheet(mine: &Mine) -> Sheet {
    let metals = mine.scenario.metals.iter();
    let rows: Vec<_> = metals
        .flat_map(|(name, metal)| mine.grade_tonnage(metal).into_iter().map(move |above| (name, above)))
        .collect();
    let mut sheet = Sheet::default();
    sheet.push("metal", rows.iter().map(|(name, _)| &name[..]));
    sheet.push("cutoff", rows.iter().map(|(_, above)| above.cutoff));
    sheet.push("tonnes", rows.iter().map(|(_, above)| above.tonnes));
    sheet.push("mean grade", rows.iter().map(|(_, above)| above.grade));
    sheet.push("contained", rows.iter().map(|(_, above)| above.metal));
    sheet
}

fn break_even_sheet(mine: &Mine) -> Sheet {
    let rows = mine.break_evens();
    let mut sheet = Sheet::default();
    sheet.push("destination", rows.iter().map(|row| mine.destination_name(row.plant)));
    sheet.push("metal", rows.iter().map(|row| mine.metal_name(row.metal)));
    sheet.push("rock", rows.iter().map(|row| row.rock.as_deref().map_or(Cell::Empty, Cell::from)));
    sheet.push("break even", rows.iter().map(|row| row.full));
    sheet.push("marginal", rows.iter().map(|row| row.marginal));
    sheet
}
