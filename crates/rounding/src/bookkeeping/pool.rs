//! The blocks that the search may use.
//!
//! If leaving blocks in the ground can only ease every row, a schedule loses nothing by keeping to the ultimate pit,
//! which the relaxation's blocks hold. Otherwise any block may help: to meet a minimum, to dilute a blend or to avoid a
//! penalty. Whole blocks can need it even where fractions do not.

use std::collections::BinaryHeap;
use std::sync::Arc;

use orebound_bz::{Halt, Relaxation, Submine};
use orebound_closure::{Arcs, Node, Precedence};
use orebound_model::{Form, Problem, Quantity, RowRole, Schedule};

/// The relaxation's blocks, followed by any others that a better schedule could need.
pub struct Pool {
    /// All of them. Those past the `core` are in order of promise, and each comes after all that it requires.
    pub mine: Submine,
    /// How many are the relaxation's.
    pub core: usize,
    /// Whether they are sure to hold a best schedule. They are, unless the run was stopped before they were gathered.
    pub is_complete: bool,
    /// The precedences of the whole problem.
    pub(crate) graph: Arc<Precedence>,
}

impl Pool {
    /// Adds to the blocks of `relaxation`, which are `core`. Those of a `start` are always among them.
    pub fn new(
        problem: &Problem,
        core: Submine,
        relaxation: &Relaxation,
        start: Option<&Schedule>,
        halt: &Halt,
    ) -> Self {
        let mut more = Vec::new();
        let is_complete = !halt.is_due();
        if is_complete && !rows_only_grow(problem) {
            more = by_promise(problem, &core, relaxation);
        } else if let Some(start) = start {
            more = by_promise(problem, &core, relaxation);
            keep_for_start(problem, start, &mut more);
        }
        let blocks = core.blocks();
        Self {
            mine: if more.is_empty() { core } else { core.extended(problem, &more) },
            core: blocks,
            is_complete,
            graph: problem.graph.clone(),
        }
    }

    /// The same blocks, in the same order, with what they yield in another `problem` on the same graph.
    #[must_use]
    pub fn in_problem(&self, problem: &Problem) -> Self {
        Self { mine: Submine::new(problem, self.mine.origins.clone()), graph: self.graph.clone(), ..*self }
    }
}

/// Whether mining more can only bring each row closer to being broken.
fn rows_only_grow(problem: &Problem) -> bool {
    let extremes = |quantity: &Quantity| {
        quantity.amounts().fold((0.0, 0.0), |(least, most): (f64, f64), amount| (least.min(amount), most.max(amount)))
    };
    let mut extremes: Vec<(f64, f64)> = problem.quantities.iter().map(|quantity| extremes(quantity)).collect();
    for term in &problem.base.0 {
        let (least, most) = extremes[term.quantity];
        extremes[term.quantity] = (least.min(term.weight), most.max(term.weight));
    }
    let has_sign = |form: &Form, sign: f64| {
        form.0.iter().all(|term| {
            let (least, most) = extremes[term.quantity];
            sign * term.weight * least >= 0.0 && sign * term.weight * most >= 0.0
        })
    };
    problem.goal.rows.iter().all(|row| {
        let sign = row.sense.sign();
        let always_holds = row.spread.is_empty() && has_sign(&row.form, -sign) && sign * row.limit >= 0.0;
        let margin_grows = row.spread.iter().all(|form| has_sign(form, 1.0) || has_sign(form, -1.0));
        // What leaves a pile counts against its size, but never for more than the same block has added.
        always_holds || row.role() == RowRole::PileSize || margin_grows && has_sign(&row.form, sign)
    })
}

/// The nodes outside `core` that can be mined. Of those that lie open, the best at the relaxation's prices comes next.
fn by_promise(problem: &Problem, core: &Submine, relaxation: &Relaxation) -> Vec<Node> {
    let values = problem.best_values(&relaxation.prices);
    let outside = core.outside(problem);
    let mut waiting = vec![0_u32; problem.graph.nodes()];
    for &node in &outside {
        problem.graph.successors().for_each(node, |next| waiting[next as usize] += 1);
    }
    // Among equals the one nearest the top comes first.
    let mut rank = vec![0; problem.graph.nodes()];
    for (position, &node) in outside.iter().rev().enumerate() {
        rank[node as usize] = position as u32;
    }
    let entry = |node: Node| (in_order(values[node as usize]), rank[node as usize], node);
    let mut open: BinaryHeap<_> =
        outside.iter().filter(|&&node| waiting[node as usize] == 0).map(|&node| entry(node)).collect();
    let mut order = Vec::new();
    while let Some((_, _, node)) = open.pop() {
        let has_destination = values[node as usize] > f64::NEG_INFINITY;
        if !has_destination {
            continue;
        }
        order.push(node);
        problem.graph.successors().for_each(node, |next| {
            waiting[next as usize] -= 1;
            if waiting[next as usize] == 0 {
                open.push(entry(next));
            }
        });
    }
    order
}

/// An integer that sorts as `number` does.
fn in_order(number: f64) -> i64 {
    let bits = number.to_bits() as i64;
    if bits < 0 { bits ^ i64::MAX } else { bits }
}

/// Keeps of `nodes`, which are in the order of their precedences, those that `start` mines or requires.
fn keep_for_start(problem: &Problem, start: &Schedule, nodes: &mut Vec<Node>) {
    let mut is_needed = vec![false; problem.graph.nodes()];
    for share in start.extractions().iter().filter(|share| share.block.index() < problem.blocks) {
        is_needed[share.block.index()] = true;
    }
    for &node in nodes.iter().rev() {
        if is_needed[node as usize] {
            problem.graph.predecessors().for_each(node, |required| is_needed[required as usize] = true);
        }
    }
    nodes.retain(|&node| is_needed[node as usize]);
}
