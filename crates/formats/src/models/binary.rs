//! The binary model: everything in one file that is quick to read. `docs/binary.md` gives its header.
//!
//! Stored files must open in every later release. So the types here are the format and must not change: a new layout
//! gets a new version and types of its own. A scenario is stored as its text, so new keys need neither.

use std::io::{self, Write};
use std::path::Path;
use std::sync::Arc;

use orebound_closure::{Node, Precedence};
use orebound_mine::{BlockTable, Labels, MineError, Model};
use orebound_model::memory;
use orebound_model::{Dated, Form, Goal, Problem, Quantity, Row, Sense, Term, Timeline};
use serde::{Deserialize, Serialize};

use crate::error::{FileError, in_file, too_large};
use crate::scenario::ScenarioFile;
use crate::{Overrides, minelib};

/// The first bytes of every binary model.
pub const MAGIC: [u8; 8] = *b"\x89OREBND\n";
/// The endings of binary models' names.
pub const ENDINGS: [&str; 2] = [".obm", ".bin"];
const VERSION: u32 = 1;

#[derive(Serialize, Deserialize)]
struct Body {
    name: Words,
    periods: u16,
    /// Absent where the scenario's slopes give them.
    predecessors: Option<Vec<Vec<Node>>>,
    content: Content,
}

/// A string, stored as a list of bytes. bincode would set aside as much memory as a string's length claims, whereas a
/// list grows only as its items arrive.
#[derive(Clone, Serialize, Deserialize)]
struct Words(Vec<u8>);

impl From<&String> for Words {
    fn from(text: &String) -> Self {
        Self(text.clone().into_bytes())
    }
}

impl From<Words> for String {
    fn from(words: Words) -> Self {
        Self::from_utf8_lossy(&words.0).into_owned()
    }
}

fn each<A, B: From<A>>(items: impl IntoIterator<Item = A>) -> Vec<B> {
    items.into_iter().map(B::from).collect()
}

type Numbers = Arc<Vec<f64>>;
/// Quantity, period and weight.
type Terms = Vec<(u32, u16, f64)>;

#[derive(Serialize, Deserialize)]
enum Content {
    Scenario {
        text: Words,
        rows: u64,
        numbers: Vec<(Words, Numbers)>,
        labels: Vec<(Words, Vec<Words>, Vec<u16>)>,
    },
    Linear {
        destinations: Vec<Words>,
        rate: f64,
        forbidden: Vec<Arc<Vec<bool>>>,
        quantities: Vec<StoredQuantity>,
        npv: Terms,
        /// Name, terms, whether the limit is a maximum, and the limit.
        rows: Vec<(Words, Terms, bool, f64)>,
    },
}

#[derive(Serialize, Deserialize)]
struct StoredQuantity {
    name: Words,
    columns: Vec<Option<Numbers>>,
    /// Period, destination, block and amount.
    dated: Vec<(u16, u16, u32, f64)>,
}

/// Writes a model that is linear and maximises its NPV, as all that come from files or arrays do.
pub fn write(out: &mut dyn Write, model: &Model) -> io::Result<()> {
    let problem = &model.without_phases().problem;
    let terms = |form: &Form| form.0.iter().map(|term| (term.quantity as u32, term.period, term.weight)).collect();
    let quantity = |quantity: &Arc<Quantity>| StoredQuantity {
        name: Words::from(&quantity.name),
        columns: quantity.columns.clone(),
        dated: quantity
            .dated
            .iter()
            .map(|entry| (entry.period, entry.destination, entry.block, entry.amount))
            .collect(),
    };
    let row = |row: &Row| (Words::from(&row.name), terms(&row.form), row.sense == Sense::AtMost, row.limit);
    let content = match &model.origin {
        Some(origin) => {
            let BlockTable { rows, numbers, labels } = &*origin.mine.deposit.read;
            let numbers = numbers.iter().map(|(name, column)| (name.into(), column.clone())).collect();
            let labels =
                labels.iter().map(|(name, labels)| (name.into(), each(&labels.names), labels.codes.clone())).collect();
            Content::Scenario { text: Words::from(&origin.text), rows: *rows as u64, numbers, labels }
        }
        None => Content::Linear {
            destinations: each(&problem.destinations),
            rate: problem.timeline.rate(),
            forbidden: problem.forbidden.clone(),
            quantities: problem.quantities.iter().map(quantity).collect(),
            npv: terms(&problem.npv),
            rows: problem.goal.rows.iter().map(row).collect(),
        },
    };
    let is_listed = model.origin.as_ref().is_none_or(|origin| origin.is_listed);
    let predecessors = is_listed.then(|| minelib::predecessor_lists(problem).collect());
    let body = Body { name: Words::from(&problem.name), periods: problem.periods(), predecessors, content };
    let body = bincode::serde::encode_to_vec(body, bincode::config::standard()).map_err(io::Error::other)?;
    let length = (body.len() as u64).to_le_bytes();
    let checksum = crc32fast::hash(&body).to_le_bytes();
    for part in [&MAGIC[..], &VERSION.to_le_bytes(), &length, &checksum, &body] {
        out.write_all(part)?;
    }
    Ok(())
}

pub(crate) fn read(path: &Path, overrides: &Overrides) -> Result<Model, FileError> {
    if let Ok(about) = std::fs::metadata(path) {
        memory::check(about.len(), "the file").map_err(|shortage| too_large(path, &shortage))?;
    }
    let bytes = std::fs::read(path).map_err(|error| in_file(path, format!("cannot read it: {error}")))?;
    decode(path, bytes, overrides)
}

/// The model in `bytes`, whose faults are blamed on `path`.
pub fn decode(path: &Path, bytes: impl AsRef<[u8]>, overrides: &Overrides) -> Result<Model, FileError> {
    let Body { name, periods, predecessors, content } = unpack(bytes.as_ref()).map_err(|cause| in_file(path, cause))?;
    drop(bytes);
    let name = String::from(name);
    if overrides.blocks.is_some() {
        return Err(in_file(path, "a binary model holds its own blocks, so --blocks does not apply"));
    }
    let damaged = |cause: &dyn std::fmt::Display| in_file(path, format!("the model is damaged: {cause}"));
    let graph = |blocks: usize| match (&overrides.precedence, predecessors) {
        (Some(other), _) => minelib::read_precedence(other, blocks).map(|graph| Some(Arc::new(graph))),
        (None, Some(lists)) if lists.len() != blocks => Err(damaged(&"the precedences do not fit the blocks")),
        (None, lists) => {
            lists.map(|lists| Precedence::from_lists(lists).map(Arc::new)).transpose().map_err(|e| damaged(&e))
        }
    };
    match content {
        Content::Scenario { text, rows, numbers, labels } => {
            let file = ScenarioFile { path, text: text.into() };
            let mut scenario = file.parse(overrides.periods.or(Some(periods.into())))?;
            scenario.name = Some(name);
            let labels = labels
                .into_iter()
                .map(|(name, names, codes)| (name.into(), Labels { names: each(names), codes }))
                .collect();
            let numbers = numbers.into_iter().map(|(name, column)| (name.into(), column)).collect();
            let table = BlockTable { rows: rows as usize, numbers, labels };
            Problem::check_size(table.rows, 1, 1).map_err(|error| damaged(&error))?;
            let graph = graph(table.rows)?;
            let is_listed = graph.is_some();
            file.build(scenario, table.into(), graph, is_listed, None).map_err(|error| match error {
                MineError::Memory(shortage) => too_large(path, &shortage),
                error => damaged(&error),
            })
        }
        Content::Linear { destinations, rate, forbidden, quantities, npv, rows } => {
            overrides.need_no_scenario(path)?;
            let blocks =
                quantities.first().and_then(|value| value.columns.first()?.as_ref()).map_or(0, |column| column.len());
            let graph = graph(blocks)?.ok_or_else(|| damaged(&"it has no precedences"))?;
            let term =
                |(quantity, period, weight): (u32, u16, f64)| Term { quantity: quantity as usize, period, weight };
            let form = |terms: Terms| Form(terms.into_iter().map(term).collect());
            let entry = |(period, destination, block, amount)| Dated { period, destination, block, amount };
            let quantity = |StoredQuantity { name, columns, dated }| {
                Arc::new(Quantity { name: name.into(), columns, dated: dated.into_iter().map(entry).collect() })
            };
            let npv = form(npv);
            let quantities = quantities.into_iter().map(quantity).collect();
            let goal = Goal::new(npv.clone(), Vec::new());
            let destinations = each(destinations);
            let (earliest, air, base, choices) = Default::default();
            let mut problem = Problem {
                name,
                blocks,
                timeline: Timeline::yearly(periods, rate),
                destinations,
                graph,
                forbidden,
                earliest,
                air,
                quantities,
                npv,
                goal,
                base,
                choices,
            };
            for (name, terms, is_maximum, limit) in rows {
                let sense = if is_maximum { Sense::AtMost } else { Sense::AtLeast };
                if !problem.restore_row(name.into(), form(terms), sense, limit) {
                    return Err(damaged(&"a row has a term that is out of range"));
                }
            }
            problem.validate().map_err(|error| damaged(&error))?;
            Ok(Model { problem, origin: None })
        }
    }
}

fn unpack(bytes: &[u8]) -> Result<Body, String> {
    let rest =
        bytes.strip_prefix(&MAGIC).ok_or("this is not an Orebound binary model, or its first bytes are damaged")?;
    let cut = "the model is damaged: the file is cut short";
    let (version, rest) = rest.split_first_chunk().ok_or(cut)?;
    let (length, rest) = rest.split_first_chunk().ok_or(cut)?;
    let (checksum, body) = rest.split_first_chunk().ok_or(cut)?;
    match u32::from_le_bytes(*version) {
        VERSION => {}
        0 => return Err("the model is damaged: its format version is 0".into()),
        newer => {
            return Err(format!("its format version {newer} is newer than this release's {VERSION}; upgrade Orebound"));
        }
    }
    if (body.len() as u64) < u64::from_le_bytes(*length) {
        return Err(cut.into());
    }
    if body.len() as u64 != u64::from_le_bytes(*length) || crc32fast::hash(body) != u32::from_le_bytes(*checksum) {
        return Err("the model is damaged: its checksum does not match; convert it again".into());
    }
    let decoded = bincode::serde::decode_from_slice(body, bincode::config::standard());
    decoded.map(|(body, _)| body).map_err(|error| format!("the model is damaged: {error}"))
}
