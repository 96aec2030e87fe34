//! Reads `.prec` files: `block count predecessor...`.

use std::ops::Range;
use std::path::{Path, PathBuf};

use orebound_closure::{Arcs, GraphError, Node, Precedence};
use orebound_model::{Problem, limits};

use super::words::Words;
use crate::error::{FileError, at_line, in_file};
use crate::files::text::Text;

/// Reads the precedences of a model with `blocks` blocks.
pub fn read_precedence(path: &Path, blocks: usize) -> Result<Precedence, FileError> {
    PrecedenceFile::read(path)?.into_graph(blocks)
}

/// For each block, the blocks that it requires directly or through air alone.
pub fn predecessor_lists(problem: &Problem) -> impl Iterator<Item = Vec<Node>> {
    let blocks = problem.blocks as Node;
    // The last block from which each node was reached. Nodes after the blocks are air.
    let mut seen_by = vec![Node::MAX; problem.graph.nodes()];
    (0..blocks).map(move |block| {
        let mut list = Vec::new();
        let mut open = vec![block];
        while let Some(node) = open.pop() {
            problem.graph.predecessors().for_each(node, |required| {
                if seen_by[required as usize] == block {
                    return;
                }
                seen_by[required as usize] = block;
                if required < blocks {
                    list.push(required);
                } else {
                    open.push(required);
                }
            });
        }
        list
    })
}

struct List {
    block: usize,
    line: usize,
    /// Which part holds its predecessors, and where.
    part: usize,
    predecessors: Range<usize>,
}

/// Some lines of the file.
#[derive(Default)]
struct Part {
    lists: Vec<List>,
    predecessors: Vec<Node>,
}

impl Part {
    fn take(&mut self, line: usize, bytes: &[u8]) -> Result<(), String> {
        let Some(mut words) = Words::of(bytes) else { return Ok(()) };
        if words.rest().eq_ignore_ascii_case(b"EOF") {
            return Ok(());
        }
        let id = |words: &mut Words, what: &str| match words.integer(what)? {
            id if id < limits::BLOCKS => Ok(id),
            id => Err(format!("unknown {what} {id}: the limit is {} blocks", limits::BLOCKS)),
        };
        let block = id(&mut words, "block")?;
        let count = words.integer("number of predecessors")?;
        let start = self.predecessors.len();
        while words.rest().first().is_some_and(|&byte| byte != b'%') {
            self.predecessors.push(id(&mut words, "predecessor")? as Node);
        }
        self.lists.push(List { block, line, part: 0, predecessors: start..self.predecessors.len() });
        match self.predecessors.len() - start {
            listed if listed == count => Ok(()),
            listed => Err(format!("block {block} should have {count} predecessors, but {listed} are listed")),
        }
    }
}

/// The lists as written. They are read while the model is, so before the number of blocks is known.
pub(super) struct PrecedenceFile {
    path: PathBuf,
    lists: Vec<List>,
    /// By part.
    predecessors: Vec<Vec<Node>>,
    last_line: usize,
}

impl PrecedenceFile {
    pub fn read(path: &Path) -> Result<Self, FileError> {
        let mut text = Text::open(path)?;
        let mut count = 0;
        let parts = text.parse_chunks(Part::take, |part| {
            count += part.lists.len();
            if count > limits::BLOCKS { Err(format!("there are more than {} blocks", limits::BLOCKS)) } else { Ok(()) }
        })?;
        let mut lists = Vec::with_capacity(count);
        let mut predecessors = Vec::new();
        for part in parts {
            lists.extend(part.lists.into_iter().map(|list| List { part: predecessors.len(), ..list }));
            predecessors.push(part.predecessors);
        }
        if text.is_ragged() && lists.last().is_some_and(|list| list.line == text.last_line()) {
            // A cut inside the last id leaves every count right.
            tracing::warn!(
                "{}",
                at_line(path, text.last_line(), "the line has no end, so check that the file is whole")
            );
        }
        Ok(Self { path: path.to_owned(), lists, predecessors, last_line: text.last_line() })
    }

    pub fn into_graph(mut self, blocks: usize) -> Result<Precedence, FileError> {
        self.lists.sort_by_key(|list| list.block);
        let fault = |line: usize, cause: String| at_line(&self.path, line, cause);
        let unknown = |what: &str, id: usize| format!("unknown {what} {id}: there are {blocks} blocks, counted from 0");
        if let Some(list) = self.lists.iter().find(|list| list.block >= blocks) {
            return Err(fault(list.line, unknown("block", list.block)));
        }
        if let Some([first, second]) = self.lists.windows(2).find(|pair| pair[0].block == pair[1].block) {
            return Err(fault(second.line, format!("block {} is repeated from line {}", first.block, first.line)));
        }
        if let Some(block) = (0..blocks).find(|&block| self.lists.get(block).is_none_or(|list| list.block != block)) {
            let cause = format!("the model has {blocks} blocks, but block {block} has no line; is the file cut short?");
            return Err(fault(self.last_line, cause));
        }
        let line_of = |block: Node| self.lists[block as usize].line;
        let lists = self.lists.iter().map(|list| &self.predecessors[list.part][list.predecessors.clone()]);
        Precedence::from_lists(lists).map_err(|error| match &error {
            &GraphError::UnknownNode { node, predecessor } => {
                fault(line_of(node), unknown("predecessor", predecessor as usize))
            }
            GraphError::Cycle(cycle) => fault(line_of(cycle[0]), error.to_string()),
            _ => in_file(&self.path, error),
        })
    }
}
