//! The ultimate pit, and the shells inside it.

use std::time::Duration;

use orebound_formats::schedule::PIT_COLUMNS;
use orebound_mine::{Model, NestedPits, Shell};
use orebound_model::Block;
use orebound_tree::Status;
use serde::{Deserialize, Serialize};
use serde_json::{Value, json};

use crate::chart::{Chart, MONEY, Mark, plotted};
use crate::contents::{Blocks, Contents, Sheets, Subject, places};
use crate::figures::{figure, objects};
use crate::page::{Page, Section};
use crate::sheet::Sheet;
use crate::text;
use crate::view::PitView;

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
    pub(crate) pits: NestedPits,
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
fn unit(model: &Model) -> &'static str {
    if model.mine().is_some() { "Tonnes" } else { "Blocks" }
}

pub(crate) fn charts(model: &Model, pits: &NestedPits) -> [Chart; 2] {
    let shells = &pits.shells;
    let series = |of: fn(&Shell) -> f64| plotted(&shells.iter().map(of).collect::<Vec<_>>());
    let chart =
        |title: &str, unit: &str| Chart::new(title, ["Revenue factor", unit], series(|shell| shell.revenue_factor));
    let sizes = chart("Ore and waste in each shell", unit(model))
        .with("ore", Mark::Bars, 1, series(|shell| shell.ore))
        .with("waste", Mark::Bars, 0, series(|shell| shell.waste));
    let value =
        chart("Value of each shell", MONEY).with("undiscounted value", Mark::Line, 1, series(|shell| shell.value));
    let value = value.with("best case", Mark::Line, 3, pits.yields.iter().map(|own| own.best_case));
    [sizes, value.with("worst case", Mark::Line, 6, pits.yields.iter().map(|own| own.worst_case))]
}

impl Contents for Pit {
    fn summary(&self) -> Value {
        json!({
            "status": self.status,
            "seconds": self.elapsed.as_secs_f64(),
            "value": self.value,
            "blocks": self.blocks.len(),
            "shells": objects(&self.table),
        })
    }

    fn sheets(&self, subject: Subject) -> Sheets {
        if self.status != Status::Solved {
            return Vec::new();
        }
        let mut blocks = places(subject.model(), &PIT_COLUMNS, self.blocks.iter().copied());
        blocks.push("shell", self.shells.iter().copied().map(f64::from));
        vec![("pit", blocks), ("shells", self.table.clone())]
    }

    fn text(&self, _: Subject) -> String {
        let mut text = String::new();
        if self.table.rows() > 1 {
            text += &text::table(&self.table);
        }
        if self.status == Status::Solved {
            text += &text::amount("Pit value", self.value);
            text += &text::amount("Blocks", self.blocks.len() as f64);
        }
        text + &text::ending(self.status, self.elapsed)
    }

    fn page(&self, subject: Subject) -> Page {
        let factors: Vec<f64> = self.pits.shells.iter().map(|shell| shell.revenue_factor).collect();
        let flags = match factors == NestedPits::even_factors(factors.len()) {
            true => format!(" --shells {}", factors.len().max(1)),
            false => format!(" --revenue-factors {}", factors.iter().map(f64::to_string).collect::<Vec<_>>().join(",")),
        };
        let page = subject.without_uncertainty().page("Ultimate pit", "pit", &flags, self.status);
        let pit = if factors.last().is_none_or(|&last| last == 1.0) { "ultimate pit" } else { "largest shell" };
        let mut note = String::from("Each shell includes those inside it.");
        if subject.model().mine().is_some() {
            note += " Its best case is its present value if shells are mined one after another, and its worst case if the whole is mined bench \
                     by bench. Both go as fast as the maximum tonnes allow, and neither is a bound.";
        }
        Page {
            figures: vec![page.money(&format!("Undiscounted value of the {pit}"), Some(self.value)), figure("Blocks", self.blocks.len() as f64)],
            lead: "The ultimate pit is the most valuable set of blocks that the slopes allow, without capacities or discounting. Each shell is the \
                   best pit at its revenue factor, and is valued at the scenario's own prices."
                .into(),
            pit: Blocks::Pit(&self.pits).placed(subject.model()).as_ref().and_then(PitView::new),
            sections: vec![Section::new("Pit by pit", &note, charts(subject.model(), &self.pits).into(), vec![("Shells", self.table.clone())])],
            ..page
        }
    }

    fn blocks(&self) -> Option<Blocks<'_>> {
        (self.status == Status::Solved).then_some(Blocks::Pit(&self.pits))
    }
}
