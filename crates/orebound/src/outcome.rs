//! What can be done with any result: sum it up, tabulate it, show it and save it.

use std::io::{self, Write};
use std::path::Path;

use orebound_formats::{Outputs, minelib, vtk};
use orebound_report::{Blocks, Contents, Sheet};
use serde_json::json;

use crate::{Error, Problem};

/// What to write besides a result's usual files.
#[derive(Debug, Clone, Default)]
#[must_use]
pub struct WriteOptions {
    vtk: bool,
}

impl WriteOptions {
    /// Whether to add `blocks.vtu`, the scheduled blocks for ParaView. Default: no.
    pub fn vtk(self, vtk: bool) -> Self {
        Self { vtk }
    }

    /// Creates `folder` if need be, and checks that results of `problem` can be written there. Worth calling before a
    /// long run.
    pub fn prepare(&self, problem: &Problem, folder: impl AsRef<Path>) -> Result<(), Error> {
        if self.vtk && problem.model().mine().is_none_or(|mine| mine.geometry.is_none()) {
            return Err(Error::Setting("a VTK file needs the blocks' coordinates, and this model has none".into()));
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
            if options.vtk
                && let Some(placed) = blocks.placed(posed.nominal())
            {
                add("blocks.vtu", &|out| vtk::write(out, &placed))?;
            }
        }
        for (name, sheet) in self.tables(problem) {
            add(&format!("{name}.csv"), &|out| sheet.write_csv(out))?;
        }
        add("report.html", &|out| out.write_all(self.to_html(problem).as_bytes()))?;
        let mut summary = self.summary();
        summary["files"] = json!(names);
        outputs.add(&folder.join("summary.json"), |out| writeln!(out, "{summary:#}"))?;
        Ok(outputs.commit_or_keep()?)
    }
}

impl<T: Contents> Outcome for T {}
