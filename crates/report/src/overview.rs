//! What a model holds, before anything is planned.

use std::time::Duration;

use orebound_mine::{Mine, Model};
use orebound_tree::Status;
use serde::{Deserialize, Serialize};
use serde_json::{Value, json};

use crate::chart::{Chart, Mark};
use crate::contents::{Contents, Sheets, Subject};
use crate::figures::{figure, objects, rounded};
use crate::page::{Page, Section};
use crate::sheet::{Cell, Sheet};
use crate::text;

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
    grid: Option<Grid>,
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
struct Grid {
    cells: [u32; 3],
    size: [f64; 3],
    rotation: f64,
    /// Each coordinate, with the least and the most that a block's centre has.
    extent: Vec<(String, [f64; 2])>,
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

const BREAK_EVEN: &str = "The break-even grade pays for mining and processing, and the marginal one for processing rock that is mined anyway.";

impl Overview {
    fn facts(&self) -> Vec<(&'static str, String)> {
        let rows =
            if self.rows == self.blocks { String::new() } else { format!(", from {} rows", rounded(self.rows as f64)) };
        let mut facts = vec![("Blocks", rounded(self.blocks as f64) + &rows)];
        if let Some(Grid { cells: [nx, ny, nz], size: [x, y, z], rotation, extent }) = &self.grid {
            facts.push(("Grid", format!("{nx} x {ny} x {nz} cells of {x} x {y} x {z}")));
            let ends: Vec<String> =
                extent.iter().map(|(name, [least, most])| format!("{name} {least} to {most}")).collect();
            facts.push(("Extent", format!("{}, at the blocks' centres", ends.join(", "))));
            facts.push((
                "Rotation",
                if *rotation == 0.0 { "none".into() } else { format!("{rotation} degrees, clockwise from north") },
            ));
        }
        facts.push(("Tonnes", rounded(self.tonnes)));
        facts
    }

    /// The grid, the tonnes and the mean grades, for a terminal.
    #[doc(hidden)]
    pub fn brief(&self) -> String {
        let facts: String = self.facts().iter().map(|(name, fact)| text::fact(name, fact)).collect();
        if self.metals.rows() == 0 { facts } else { format!("{facts}\n{}", self.metals) }
    }

    fn charts(model: &Model) -> Vec<Chart> {
        let Some(mine) = model.mine() else { return Vec::new() };
        let mut charts = Vec::new();
        for (name, metal) in &mine.scenario.metals {
            let rows = mine.grade_tonnage(metal);
            let unit = metal.unit.symbol();
            let chart = |title: String, label: &str| {
                Chart::new(title, [&format!("Cut-off ({unit})"), label], rows.iter().map(|row| row.cutoff))
            };
            charts.push(chart(format!("Tonnes above a cut-off of {name}"), "Tonnes").with(
                "tonnes",
                Mark::Bars,
                1,
                rows.iter().map(|row| row.tonnes),
            ));
            let grades = chart(format!("Mean grade above a cut-off of {name}"), &format!("Grade ({unit})"));
            charts.push(grades.with("mean grade", Mark::Line, 2, rows.iter().map(|row| row.grade)));
        }
        charts
    }
}

impl Contents for Overview {
    fn summary(&self) -> Value {
        let grid = self.grid.as_ref();
        let extent = grid
            .map(|grid| Value::Object(grid.extent.iter().map(|(name, ends)| (name.clone(), json!(ends))).collect()));
        json!({
            "status": self.status,
            "seconds": self.elapsed.as_secs_f64(),
            "rows": self.rows,
            "blocks": self.blocks,
            "grid": grid.map(|grid| grid.cells),
            "size": grid.map(|grid| grid.size),
            "rotation": grid.map(|grid| grid.rotation),
            "extent": extent,
            "tonnes": self.tonnes,
            "metals": objects(&self.metals),
            "grade_tonnage": objects(&self.grade_tonnage),
            "break_evens": objects(&self.break_evens),
            "warnings": self.warnings,
        })
    }

    fn sheets(&self, _: Subject) -> Sheets {
        vec![
            ("metals", self.metals.clone()),
            ("grade_tonnage", self.grade_tonnage.clone()),
            ("break_evens", self.break_evens.clone()),
        ]
    }

    fn text(&self, _: Subject) -> String {
        let mut text = self.brief() + "\n";
        if self.grade_tonnage.rows() > 0 {
            text += &format!("Grade and tonnage at or above each cut-off:\n{}", text::table(&self.grade_tonnage));
        }
        if self.break_evens.rows() > 0 {
            text += &format!("{BREAK_EVEN}\n{}", text::table(&self.break_evens));
        }
        text + &text::amount("Warnings", self.warnings.len() as f64) + &text::ending(self.status, self.elapsed)
    }

    fn page(&self, subject: Subject) -> Page {
        let mut warnings = Sheet::default();
        warnings.push("warning", self.warnings.iter().map(String::as_str));
        let filled = |tables: Vec<(&'static str, &Sheet)>| {
            tables
                .into_iter()
                .filter(|(_, sheet)| sheet.rows() > 0)
                .map(|(caption, sheet)| (caption, sheet.clone()))
                .collect()
        };
        Page {
            figures: vec![
                figure("Blocks", self.blocks as f64),
                figure("Tonnes", self.tonnes),
                figure("Warnings", self.warnings.len() as f64),
            ],
            lead: self.facts().iter().map(|(name, fact)| format!("{name}: {fact}. ")).collect(),
            sections: vec![
                Section::new("What can hardly be right", "", Vec::new(), filled(vec![("Warnings", &warnings)])),
                Section::new(
                    "Grade and tonnage",
                    "",
                    Self::charts(subject.model()),
                    filled(vec![("Metals", &self.metals), ("At or above each cut-off", &self.grade_tonnage)]),
                ),
                Section::new(
                    "Cut-offs",
                    BREAK_EVEN,
                    Vec::new(),
                    filled(vec![("At the first period's prices", &self.break_evens)]),
                ),
            ],
            ..subject.without_uncertainty().page("What the table holds", "check", "", self.status)
        }
    }
}
