//! What a model holds, before anything is planned.

use orebound_mine::Model;
use orebound_planner::results::overview::Grid;
use orebound_planner::results::{Overview, Sheet};
use serde_json::{Value, json};

use crate::contents::{Contents, Sheets, Subject};
use crate::html::chart::{Chart, Mark};
use crate::html::page::{Page, Section};
use crate::words::figures::{figure, objects, rounded};
use crate::words::text;

const BREAK_EVEN: &str = "The break-even grade pays for mining and processing, and the marginal one for processing rock that is mined anyway.";

fn facts(overview: &Overview) -> Vec<(&'static str, String)> {
    let rows = if overview.rows == overview.blocks {
        String::new()
    } else {
        format!(", from {} rows", rounded(overview.rows as f64))
    };
    let mut facts = vec![("Blocks", rounded(overview.blocks as f64) + &rows)];
    if let Some(Grid { cells: [nx, ny, nz], size: [x, y, z], rotation, extent }) = &overview.grid {
        facts.push(("Grid", format!("{nx} x {ny} x {nz} cells of {x} x {y} x {z}")));
        let ends: Vec<String> =
            extent.iter().map(|(name, [least, most])| format!("{name} {least} to {most}")).collect();
        facts.push(("Extent", format!("{}, at the blocks' centres", ends.join(", "))));
        facts.push((
            "Rotation",
            if *rotation == 0.0 { "none".into() } else { format!("{rotation} degrees, clockwise from north") },
        ));
    }
    facts.push(("Tonnes", rounded(overview.tonnes)));
    facts
}

/// The grid, the tonnes and the mean grades, for a terminal.
pub fn brief(overview: &Overview) -> String {
    let facts: String = facts(overview).iter().map(|(name, fact)| text::fact(name, fact)).collect();
    if overview.metals.rows() == 0 { facts } else { format!("{facts}\n{}", overview.metals) }
}

fn charts(model: &Model) -> Vec<Chart> {
    let Some(mine) = model.mine() else { return Vec::new() };
    let mut charts = Vec::new();
    for (name, metal) in &mine.scenario.metals {
        let rows = mine.grade_tonnage(metal);
        let unit = metal.unit.symbol();
        let title = format!("Grade and tonnage of {name}, at or above each cut-off");
        let chart = Chart::new(title, [&format!("Cut-off ({unit})"), "Tonnes"], rows.iter().map(|row| row.cutoff))
            .drawn_to_scale()
            .with("tonnes (left)", Mark::Line, 1, rows.iter().map(|row| row.tonnes))
            .with_right_axis(&format!("Mean grade ({unit})"))
            .with("mean grade (right)", Mark::Line, 2, rows.iter().map(|row| row.grade));
        charts.push(chart);
    }
    charts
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
        let mut text = brief(self) + "\n";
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
            lead: facts(self).iter().map(|(name, fact)| format!("{name}: {fact}. ")).collect(),
            sections: vec![
                Section::new("What can hardly be right", "", Vec::new(), filled(vec![("Warnings", &warnings)])),
                Section::new(
                    "Grade and tonnage",
                    "",
                    charts(subject.model()),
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
