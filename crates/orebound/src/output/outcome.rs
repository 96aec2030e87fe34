//! What can be done with any result: sum it up, tabulate it, show it and save it.

use std::io::{self, Write};
use std::path::Path;

use orebound_formats::{Outputs, dxf, minelib, planned, vtk};
use orebound_planner::results::Sheet;
use orebound_report::{Blocks, Contents, Part, marks};
use serde_json::json;

use crate::{Error, Problem};

const TABLE: &str = "table.csv";

/// What to write besides a result's usual files.
#[derive(Debug, Clone, Default)]
#[must_use]
pub struct WriteOptions {
    vtk: bool,
    dxf: bool,
    table: bool,
    xlsx: bool,
}

impl WriteOptions {
    /// Whether to add `blocks.vtu`, the scheduled blocks for ParaView. Default: no.
    pub fn vtk(self, vtk: bool) -> Self {
        Self { vtk, ..self }
    }

    /// Whether to add `surfaces.dxf`, the ground after each period and phase, or each shell, and the phases' outlines. Default: no.
    pub fn dxf(self, dxf: bool) -> Self {
        Self { dxf, ..self }
    }

    /// Whether to add `table.csv`, the block table row for row with each row's period, destination and phase, or its shell.
    /// Default: no.
    pub fn table(self, table: bool) -> Self {
        Self { table, ..self }
    }

    /// Whether to add `tables.xlsx`, with a worksheet for each table. It takes the feature `excel`. Default: no.
    pub fn xlsx(self, xlsx: bool) -> Self {
        Self { xlsx, ..self }
    }

    /// Creates `folder` if need be, and checks that results of `problem` can be written there. Worth calling before a
    /// long run.
    pub fn prepare(&self, problem: &Problem, folder: impl AsRef<Path>) -> Result<(), Error> {
        if self.xlsx && !cfg!(feature = "excel") {
            return Err(Error::Setting("writing a workbook takes the crate's feature `excel`".into()));
        }
        let mine = problem.model().mine();
        if (self.vtk || self.dxf)
            && mine.is_none_or(|mine| mine.deposit.models().any(|model| model.geometry().is_none()))
        {
            let kind = if self.vtk { "VTK" } else { "DXF" };
            return Err(Error::Setting(format!(
                "a {kind} file needs the blocks' coordinates, and this model has none"
            )));
        }
        if self.table && mine.is_none() {
            return Err(Error::Setting("only a scenario has a block table to write, and this model has none".into()));
        }
        if self.table && mine.is_some_and(|mine| mine.stated.has_own_models()) {
            let cause = "table cannot be combined with pits that have blocks of their own; schedule.csv has each block's pit and place";
            return Err(Error::Setting(cause.into()));
        }
        let own = problem.model().origin.as_ref().and_then(|origin| origin.file.as_ref()?.path.canonicalize().ok());
        if self.table && own.is_some() && own == folder.as_ref().join(TABLE).canonicalize().ok() {
            return Err(Error::Setting(format!("{TABLE} would replace the block table itself; choose another folder")));
        }
        Ok(Outputs::check_folder(folder.as_ref())?)
    }
}

/// A result that can be summed up and saved. Wherever a method takes a `problem`, it must be the one that gave the result.
pub trait Outcome: Contents {
    /// The main figures, as one JSON object.
    fn to_json(&self) -> String {
        self.summary().to_string()
    }

    /// The tables that [`write`](Self::write) saves as CSV, each under its file's name without the ending.
    fn tables(&self, problem: &Problem) -> Vec<(&'static str, Sheet)> {
        problem.showing(self.blocks(), |subject| self.sheets(subject))
    }

    /// The columns that `table.csv` adds, for the rows as they are stored: each with its names, and every row's place among those.
    #[doc(hidden)]
    fn by_row(&self, problem: &Problem) -> Vec<(&'static str, Vec<String>, Vec<u16>)> {
        let Some(blocks) = self.blocks() else { return Vec::new() };
        let posed = problem.in_phases(blocks.designed_phases());
        let by_row = |codes: Vec<u16>| match posed.nominal().mine() {
            Some(mine) => (0..mine.deposit.source.rows)
                .map(|row| mine.deposit.records.block_of(row).map_or(0, |block| codes[block]))
                .collect(),
            None => codes,
        };
        marks::columns(posed.nominal(), blocks)
            .into_iter()
            .map(|(title, labels)| (title, labels.names, by_row(labels.codes)))
            .collect()
    }

    /// The main figures for people, as the command prints them.
    fn to_text(&self, problem: &Problem) -> String {
        problem.showing(self.blocks(), |subject| self.text(subject))
    }

    /// The report, as an HTML page that needs no other file.
    fn to_html(&self, problem: &Problem) -> String {
        problem.showing(self.blocks(), |subject| self.page(subject).to_html())
    }

    /// Writes `summary.json`, `report.html` and the result's other files into `folder`, all of them or none.
    ///
    /// The summary's `files` lists those that belong to this result. If a file cannot be replaced, the earlier files
    /// stay as they were, and the error names a subfolder that holds the new ones.
    fn write(&self, problem: &Problem, folder: &Path) -> Result<(), Error> {
        self.write_with(problem, folder, &WriteOptions::default())
    }

    /// Writes the same, and what `options` add.
    fn write_with(&self, problem: &Problem, folder: &Path, options: &WriteOptions) -> Result<(), Error> {
        options.prepare(problem, folder)?;
        for Part { folder: within, place, contents } in self.parts() {
            contents.write_with(&problem.at(place)?, &folder.join(within), options)?;
        }
        let mut outputs = Outputs::default();
        let mut names = Vec::new();
        let mut add = |name: &str, write: &dyn Fn(&mut dyn Write) -> io::Result<()>| {
            names.push(name.to_owned());
            outputs.add(&folder.join(name), write)
        };
        if let Some(blocks) = self.blocks() {
            match blocks {
                Blocks::Scheduled(schedule) => add("schedule.sol", &|out| minelib::write_schedule(out, schedule))?,
                Blocks::Pit(pits) => add("schedule.sol", &|out| minelib::write_blocks(out, &pits.blocks))?,
                Blocks::Phases(_) => {}
            }
            let posed = problem.in_phases(blocks.designed_phases());
            let model = posed.nominal();
            if let Some(mine) = model.mine().filter(|_| options.vtk) {
                let placed = Vec::from_iter(mine.whole_models().filter_map(|region| blocks.placed(region)));
                add("blocks.vtu", &|out| vtk::write(out, &placed))?;
            }
            if options.dxf {
                add("surfaces.dxf", &|out| dxf::write(out, &marks::series(model, &marks::stages(model, blocks))))?;
            }
            if let Some(origin) = model.origin.as_ref().filter(|_| options.table) {
                add(TABLE, &|out| planned::write(out, origin, &marks::columns(model, blocks)))?;
            }
        }
        let tables = self.tables(problem);
        for (name, sheet) in &tables {
            add(&format!("{name}.csv"), &|out| sheet.write_csv(out))?;
        }
        #[cfg(feature = "excel")]
        if options.xlsx && !tables.is_empty() {
            add("tables.xlsx", &|out| super::workbook::write(out, &tables))?;
        }
        add("report.html", &|out| out.write_all(self.to_html(problem).as_bytes()))?;
        let mut summary = self.summary();
        summary["files"] = json!(names);
        outputs.add(&folder.join("summary.json"), |out| writeln!(out, "{summary:#}"))?;
        Ok(outputs.commit_or_keep()?)
    }
}

impl<T: Contents + ?Sized> Outcome for T {}
