//! What every kind of result can be turned into.

use orebound_formats::schedule::{PIT_COLUMN, coordinate_columns};
use orebound_mine::phases::NO_PHASE;
use orebound_mine::{Model, NestedPits, Placed, Region};
use orebound_model::{Block, Schedule};
use orebound_planner::results::{Cell, Sheet};
use orebound_robust::{Uncertainty, UncertaintyModel};
use orebound_tree::Status;
use serde_json::Value;

use crate::html::calendar::Calendar;
use crate::html::page::Page;

/// Tables, each under its file's name without the ending.
pub(crate) type Sheets = Vec<(&'static str, Sheet)>;

/// The forms of a result. A `subject` must be the one that gave it.
pub trait Contents {
    /// The main figures, as a JSON object.
    fn summary(&self) -> Value;

    /// The tables.
    fn sheets(&self, subject: Subject) -> Sheets;

    /// The text for a terminal.
    fn text(&self, subject: Subject) -> String;

    /// The report.
    fn page(&self, subject: Subject) -> Page;

    /// The blocks, if the result has any.
    fn blocks(&self) -> Option<Blocks<'_>> {
        None
    }

    /// The results within it that are saved too.
    fn parts(&self) -> Vec<Part<'_>> {
        Vec::new()
    }
}

/// A result within another.
pub struct Part<'a> {
    /// Its folder, within that of the whole.
    pub folder: String,
    /// The keys and models in which its problem differs from that of the whole, each with its value.
    pub place: &'a [(String, f64)],
    /// The result.
    pub contents: &'a dyn Contents,
}

/// The blocks of a result.
#[derive(Clone, Copy)]
pub enum Blocks<'a> {
    /// A schedule or a fractional plan.
    Scheduled(&'a Schedule),
    /// A pit and its shells.
    Pit(&'a NestedPits),
    /// The phase of each block of the mine.
    Phases(&'a [u16]),
}

impl<'a> Blocks<'a> {
    /// The phases that were designed with them, if any were.
    pub fn designed_phases(self) -> Option<&'a [u16]> {
        match self {
            Self::Scheduled(schedule) => schedule.phases(),
            Self::Pit(_) => None,
            Self::Phases(phases) => Some(phases),
        }
    }

    /// Those of a `region` in their places, if it has coordinates.
    pub fn placed(self, region: Region) -> Option<Placed> {
        match self {
            Self::Scheduled(schedule) => Placed::by_period(region, schedule),
            Self::Phases(phases) => {
                let members = (0..).zip(phases).filter(|(_, phase)| **phase != NO_PHASE);
                Placed::new(region, "phase", members.map(|(block, &phase)| (Block(block), phase)))
            }
            Self::Pit(pits) => {
                Placed::new(region, "shell", pits.blocks.iter().copied().zip(pits.first_shells.iter().copied()))
            }
        }
    }
}

/// The problem that a result is of.
#[derive(Clone, Copy)]
pub struct Subject<'a> {
    /// The mine, as it was posed.
    pub posed: &'a dyn UncertaintyModel,
    /// The model of uncertainty that it was posed under.
    pub uncertainty: Option<Uncertainty>,
    /// The arguments that name its files to the command.
    pub source: &'a str,
}

impl<'a> Subject<'a> {
    pub(crate) fn model(self) -> &'a Model {
        self.posed.nominal()
    }

    /// The same, for a command that takes no model of uncertainty.
    pub(crate) fn without_uncertainty(self) -> Self {
        Self { uncertainty: None, ..self }
    }

    /// A page with its heading and the command that repeats the run. `flags` are those of the run's own settings.
    pub(crate) fn page(self, subtitle: &str, command: &str, flags: &str, status: Status) -> Page {
        let problem = &self.model().problem;
        let first_periods = self.model().mine().filter(|_| matches!(self.uncertainty, Some(Uncertainty::Chance(_))));
        let earlier: String = first_periods
            .iter()
            .flat_map(|mine| &mine.scenario.chance.probabilities)
            .map(|level| format!("{level},"))
            .collect();
        let model =
            self.uncertainty.map(|model| format!(" --{} {earlier}{}", model.name(), model.level())).unwrap_or_default();
        let run = [
            ("Command", format!("orebound {command} {}{model}{flags}", self.source)),
            ("Version", env!("CARGO_PKG_VERSION").into()),
            ("Status", status.name().replace('_', " ")),
            ("Model", format!("{}, {}", counted(problem.blocks, "block"), counted(problem.periods().into(), "period"))),
        ];
        Page {
            title: problem.name.clone(),
            subtitle: subtitle.into(),
            run: run.map(|(name, text)| (name.into(), text)).into(),
            calendar: Calendar::of(self.model()),
            scenario: self.model().origin.as_ref().map(|origin| origin.text.clone()),
            ..Page::default()
        }
    }
}

/// A `count` with its `noun`, such as "1 period" or "1,200 blocks".
fn counted(count: usize, noun: &str) -> String {
    format!("{} {noun}{}", Cell::from(count as f64), if count == 1 { "" } else { "s" })
}

/// Each block's id, coordinates and any pit, to start a table that will have these columns of its `own`.
pub(crate) fn places(model: &Model, own: &[&str], blocks: impl Iterator<Item = Block> + Clone) -> Sheet {
    let mut sheet = Sheet::default();
    let Some(mine) = model.mine() else {
        sheet.push("block", blocks.map(|block| f64::from(block.0)));
        return sheet;
    };
    sheet.push("block", blocks.clone().map(|block| mine.deposit.id(block.index())));
    for (title, column) in coordinate_columns(mine, own) {
        sheet.push(title, blocks.clone().map(|block| column[block.index()]));
    }
    if !mine.scenario.pits.is_empty() {
        sheet.push(PIT_COLUMN, blocks.map(|block| mine.pit_name_of(block.index())));
    }
    sheet
}
