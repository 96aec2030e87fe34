//! Reads UPIT, CPIT and PCPSP models.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use orebound_closure::Precedence;
use orebound_closure::tasks;
use orebound_model::memory::{NODE, NUMBER};
use orebound_model::{Dated, Problem, Quantity, limits};

use super::FORBIDDEN;
use super::cells::cells_beside;
use super::header::{Header, Keyword, Kind, Shape};
use super::precedence::PrecedenceFile;
use super::words::{Words, within_range};
use crate::error::{FileError, at_line, in_file};
use crate::files::budget::Budget;
use crate::files::text::{Text, decode, quote};

/// Reads a model and its precedences, which by default are in the `.prec` file beside it.
pub fn read_model(path: &Path, precedence: Option<&Path>) -> Result<Problem, FileError> {
    let precedence = match precedence {
        Some(given) => Ok(given.to_owned()),
        None => beside(path),
    };
    let (model, (lists, cells)) = tasks::join(
        || ModelFile::read(path),
        || tasks::join(|| PrecedenceFile::read(&precedence?), || cells_beside(path)),
    );
    let (header, body) = model?;
    let graph = lists?.into_graph(body.shape.blocks)?.placed_in(&cells.unwrap_or_default());
    let name = header.name.unwrap_or_else(|| stem(path).file_name().unwrap_or_default().to_string_lossy().into());
    body.into_problem(name, header.rate.unwrap_or(0.0), graph).map_err(|cause| in_file(path, cause))
}

/// The path without its extension, or without two if the last is `.gz`.
pub(super) fn stem(path: &Path) -> PathBuf {
    let stem = path.with_extension("");
    if path.extension().is_some_and(|last| last.eq_ignore_ascii_case("gz")) { stem.with_extension("") } else { stem }
}

/// Finds `mine.prec` for `mine.cpit`.
fn beside(model: &Path) -> Result<PathBuf, FileError> {
    let named = |ending: &str| {
        let mut name = stem(model).into_os_string();
        name.push(ending);
        PathBuf::from(name)
    };
    [".prec", ".prec.gz", ".PREC"].map(named).into_iter().find(|path| path.exists()).ok_or_else(|| {
        in_file(&named(".prec"), "there is no such file; put the precedences there, or name their file with --prec")
    })
}

#[derive(Default)]
struct ModelFile {
    header: Header,
    body: Option<Body>,
    seen: Vec<Keyword>,
    budget: Budget,
}

impl ModelFile {
    fn read(path: &Path) -> Result<(Header, Body), FileError> {
        let mut text = Text::open(path)?;
        let room = text.room_for_lines();
        let mut file = Self::default();
        let read = text.for_each_line(|number, line| match Words::of(line) {
            Some(words) => file.take(number, words, room),
            None => Ok(()),
        });
        read.map_err(|error| file.budget.mark(error))?;

        let at_end = |cause: String| at_line(path, text.last_line(), cause);
        let shape = file.header.shape().map_err(at_end)?;
        let body = file.body.ok_or_else(|| at_end("the file ends before OBJECTIVE_FUNCTION".into()))?;
        body.check_complete().map_err(at_end)?;
        if shape.kind != Kind::Upit && file.header.rate.is_none() {
            return Err(at_end("the header has no DISCOUNT_RATE line".into()));
        }
        for (count, section) in
            [(shape.resources, Keyword::ResourceAmounts), (shape.general_rows, Keyword::GeneralAmounts)]
        {
            if count > 0 && !file.seen.contains(&section) {
                return Err(at_end(format!("the file ends without its {} section", section.name())));
            }
        }
        if !file.seen.contains(&Keyword::End) {
            if text.is_ragged() {
                return Err(at_end(
                    "the file looks cut short; if it is whole, end it with a line that says EOF".into(),
                ));
            }
            // Absent coefficients are zero, so no count gives away a cut between two of their lines.
            if matches!(file.seen.last(), Some(Keyword::ResourceAmounts | Keyword::GeneralAmounts)) {
                tracing::warn!("{}", at_end("there is no EOF line, so check that the file is whole".into()));
            }
        }
        if let Some((line, cause)) = body.repeated_general_amount() {
            return Err(at_line(path, line, cause));
        }
        Ok((file.header, body))
    }

    fn take(&mut self, number: usize, mut words: Words, room: u64) -> Result<(), String> {
        if self.seen.last() == Some(&Keyword::End) {
            return Err(format!("{} follows EOF", quote(words.rest())));
        }
        if !words.rest()[0].is_ascii_alphabetic() {
            return match (&mut self.body, self.seen.last()) {
                (Some(body), Some(&section)) => body.take(section, number, words, &mut self.budget),
                _ => Err(format!("{} is not in a section; is this a MineLib model?", quote(words.rest()))),
            };
        }
        let keyword = Keyword::take(&mut words)?;
        if self.seen.contains(&keyword) {
            return Err(format!("{} appears a second time", keyword.name()));
        }
        self.seen.push(keyword);
        if self.header.take(keyword, &mut words)? {
            return match (&self.body, keyword) {
                (None, _) | (_, Keyword::Name | Keyword::Rate) => Ok(()),
                _ => Err(format!("{} must come before the first section", keyword.name())),
            };
        }
        if self.body.is_none() && keyword != Keyword::End {
            let shape = self.header.shape()?;
            if (shape.blocks * shape.destinations).max(shape.resources * shape.periods) as u64 > room {
                return Err(format!("the file is too short for its header (NBLOCKS is {})", shape.blocks));
            }
            self.budget.check(least_bytes(shape, 0), &format!("{} blocks", shape.blocks))?;
            self.body = Some(Body::new(shape));
        }
        words.end("the keyword alone")
    }
}

/// The least memory that a model of this shape takes, with this many amounts of resources.
fn least_bytes(shape: Shape, amounts: usize) -> u64 {
    shape.blocks as u64 * (shape.destinations as u64 * NUMBER + NODE) + amounts as u64 * NUMBER
}

type Interval = (f64, f64);

/// The sections read so far. NaN marks a number that is still to come.
struct Body {
    shape: Shape,
    values: Vec<Vec<f64>>,
    /// By resource and destination; empty until an amount is given.
    amounts: Vec<Vec<Vec<f64>>>,
    stored: usize,
    resource_limits: Vec<Vec<Option<Interval>>>,
    /// By row, each with its line.
    general_amounts: Vec<Vec<(Dated, usize)>>,
    general_limits: Vec<Option<Interval>>,
}

impl Body {
    fn new(shape: Shape) -> Self {
        Self {
            shape,
            values: vec![vec![f64::NAN; shape.blocks]; shape.destinations],
            amounts: vec![vec![Vec::new(); shape.destinations]; shape.resources],
            stored: 0,
            resource_limits: vec![vec![None; shape.periods]; shape.resources],
            general_amounts: vec![Vec::new(); shape.general_rows],
            general_limits: vec![None; shape.general_rows],
        }
    }

    fn take(&mut self, section: Keyword, number: usize, mut words: Words, budget: &mut Budget) -> Result<(), String> {
        let Shape { kind, blocks, periods, destinations, resources, general_rows } = self.shape;
        match section {
            Keyword::Objective => {
                let block = words.index("block", blocks)?;
                if !self.values[0][block].is_nan() {
                    return Err(format!("block {block} is repeated"));
                }
                for column in &mut self.values {
                    let value = words.extended("value")?;
                    column[block] = if value <= FORBIDDEN { f64::NEG_INFINITY } else { within_range(value, "value")? };
                }
                words.end("a block and one value per destination")
            }
            Keyword::ResourceAmounts => {
                let block = words.index("block", blocks)?;
                let destination = if kind == Kind::Pcpsp { words.index("destination", destinations)? } else { 0 };
                let resource = words.index("resource", resources)?;
                let column = &mut self.amounts[resource][destination];
                if column.is_empty() {
                    self.stored += blocks;
                    if self.stored > limits::AMOUNTS {
                        return Err(format!("the resources need more than the limit of {} amounts", limits::AMOUNTS));
                    }
                    budget.check(least_bytes(self.shape, self.stored), "the resources up to this line")?;
                    column.resize(blocks, f64::NAN);
                }
                let amount = words.number("amount")?;
                if !column[block].is_nan() {
                    return Err(format!("the amount of resource {resource} for block {block} is repeated"));
                }
                column[block] = amount;
                words.end("a block, a destination (in PCPSP only), a resource and an amount")
            }
            Keyword::ResourceLimits => {
                let resource = words.index("resource", resources)?;
                let period = words.index("period", periods)?;
                take_interval(&mut self.resource_limits[resource][period], words)
            }
            Keyword::GeneralAmounts => {
                let block = words.index("block", blocks)? as u32;
                let destination = words.index("destination", destinations)? as u16;
                let period = words.index("period", periods)? as u16;
                let row = words.index("general row", general_rows)?;
                let amount = words.number("amount")?;
                self.general_amounts[row].push((Dated { period, destination, block, amount }, number));
                words.end("a block, a destination, a period, a row and an amount")
            }
            Keyword::GeneralLimits => {
                take_interval(&mut self.general_limits[words.index("general row", general_rows)?], words)
            }
            _ => Err(format!("{} is not in a section", quote(words.rest()))),
        }
    }

    fn check_complete(&self) -> Result<(), String> {
        let lack = |what: String| Err(format!("{what}; the file is cut short, or its header is wrong"));
        if let Some(block) = self.values[0].iter().position(|value| value.is_nan()) {
            return lack(format!("NBLOCKS is {}, but block {block} has no value", self.shape.blocks));
        }
        for (resource, limits) in self.resource_limits.iter().enumerate() {
            if let Some(period) = limits.iter().position(Option::is_none) {
                return lack(format!("resource {resource} has no limit in period {period}"));
            }
        }
        if let Some(row) = self.general_limits.iter().position(Option::is_none) {
            return lack(format!("general row {row} has no limit"));
        }
        Ok(())
    }

    /// The line of a repeat, and what to say of it.
    fn repeated_general_amount(&self) -> Option<(usize, String)> {
        for (row, entries) in self.general_amounts.iter().enumerate() {
            let mut keys: Vec<_> =
                entries.iter().map(|(e, line)| ((e.block, e.destination, e.period), *line)).collect();
            keys.sort_unstable();
            if let Some(pair) = keys.windows(2).find(|pair| pair[0].0 == pair[1].0) {
                let ((block, ..), line) = pair[1];
                return Some((line, format!("the amount of general row {row} for block {block} is repeated")));
            }
        }
        None
    }

    fn into_problem(self, name: String, rate: f64, graph: Precedence) -> Result<Problem, String> {
        let periods = self.shape.periods as u16;
        let mut problem = Problem::new(name, graph.into(), self.values, periods, rate).map_err(|error| error.0)?;
        for (resource, (columns, limits)) in self.amounts.into_iter().zip(self.resource_limits).enumerate() {
            let name = format!("resource {resource}");
            let quantity = problem.add_quantity(Quantity::steady(&name, columns.into_iter().map(finished).collect()));
            problem.limit_resource(quantity, limits.into_iter().flatten());
        }
        let general = self.general_amounts.into_iter().zip(self.general_limits.into_iter().flatten());
        for (row, (entries, (min, max))) in general.enumerate() {
            let name = format!("general row {row}");
            let entries = entries.into_iter().map(|(entry, _)| entry).collect();
            let quantity = problem.add_quantity(Quantity::dated(&name, self.shape.destinations, entries));
            problem.limit_total(quantity, min, max);
        }
        Ok(problem)
    }
}

/// A column in which the amounts that never came are zero. `None` if none came.
fn finished(mut column: Vec<f64>) -> Option<Arc<Vec<f64>>> {
    if column.is_empty() {
        return None;
    }
    for amount in &mut column {
        if amount.is_nan() {
            *amount = 0.0;
        }
    }
    Some(Arc::new(column))
}

/// Reads `L max`, `G min` or `I min max`.
fn take_interval(slot: &mut Option<Interval>, mut words: Words) -> Result<(), String> {
    let kind = decode(words.word("kind of limit")?).to_ascii_uppercase();
    let mut end = |what: &str, open: f64| match words.extended(what)? {
        limit if limit * open.signum() >= limits::MAGNITUDE => Ok(open),
        limit => within_range(limit, what),
    };
    let (min, max) = match &kind[..] {
        "L" => (f64::NEG_INFINITY, end("maximum", f64::INFINITY)?),
        "G" => (end("minimum", f64::NEG_INFINITY)?, f64::INFINITY),
        "I" => (end("minimum", f64::NEG_INFINITY)?, end("maximum", f64::INFINITY)?),
        _ => return Err(format!("the kind of limit is {}, and must be L, G or I", quote(kind.as_bytes()))),
    };
    if min > max {
        return Err(format!("the minimum {min} is above the maximum {max}"));
    }
    if slot.replace((min, max)).is_some() {
        return Err("this limit is repeated; for a minimum and a maximum write I min max".into());
    }
    words.end("one limit: L max, G min or I min max")
}
