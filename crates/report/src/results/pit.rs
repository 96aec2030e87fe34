//! The ultimate pit, and the shells inside it.

use orebound_formats::schedule::PIT_COLUMNS;
use orebound_mine::{Model, NestedPits, Shell};
use orebound_planner::results::pit::{Pit, unit};
use orebound_tree::Status;
use serde_json::{Value, json};

use crate::contents::{Blocks, Contents, Sheets, Subject, places};
use crate::html::chart::{Chart, MONEY, Mark, plotted};
use crate::html::page::{Page, Section};
use crate::html::view::PitView;
use crate::words::figures::{figure, objects};
use crate::words::text;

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
    let value = value.with("present value, shell by shell", Mark::Line, 3, pits.yields.iter().map(|own| own.best_case));
    [sizes, value.with("present value, bench by bench", Mark::Line, 6, pits.yields.iter().map(|own| own.worst_case))]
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
            note += " The columns called best case and worst case are two simple orders of mining: shell by shell, and the whole bench by \
             bench. Both go as fast as the maximum tonnes allow. Neither is a bound, and a schedule may earn more than either.";
        }
        Page {
            figures: vec![page.money(&format!("Undiscounted value of the {pit}"), Some(self.value)), figure("Blocks", self.blocks.len() as f64)],
            lead: "The ultimate pit is the most valuable set of blocks that the slopes allow, without capacities or discounting. Each shell is the \
                   best pit at its revenue factor, and is valued at the scenario's own prices."
                .into(),
            pits: PitView::all(subject.model(), |region| Blocks::Pit(&self.pits).placed(region)),
            sections: vec![Section::new("Pit by pit", &note, charts(subject.model(), &self.pits).into(), vec![("Shells", self.table.clone())])],
            ..page
        }
    }

    fn blocks(&self) -> Option<Blocks<'_>> {
        (self.status == Status::Solved).then_some(Blocks::Pit(&self.pits))
    }
}
