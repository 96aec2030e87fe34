//! The first partition: nested pits, each the best at some charge on capacity.
//!
//! From nothing, half of the rounds would go to finding the scale of the duals. Nested pits give the master that scale
//! at once. They only guide the search, so nothing here needs to be exact.

use orebound_closure::tasks;
use orebound_closure::{ClosureSolver, Node, Parting, Ranges, Stop, Stopped};
use orebound_model::{Goal, Row, RowRole, Table};
use rustc_hash::FxHashMap;

use crate::Submine;
use crate::partition::Partition;

/// A shell is split until it fills less than this share of a period.
const FINEST_SHELL: f64 = 0.5;
/// However large the pit is next to the capacity, it gets about this many shells for each period at most.
const SHELLS_PER_PERIOD: f64 = 3.0;
/// The charges, besides zero, at which blocks are classed by destination. Each multiplies the master's cells.
const CUT_OFFS: usize = 4;
/// The bits that tell destinations apart.
const DESTINATION_BITS: u32 = 12;
/// A block's load is its mean share of this many capacities at most. Slack ones would make the mine seem far too short.
const MOST_CAPACITIES: usize = 3;
/// The blocks from which the tightest of them are told.
const SAMPLE: usize = 2000;
/// A shell's turn is guessed from the periods of capacity inside it, give or take this share and a period.
const LEEWAY: f64 = 0.5;
/// That share is at most this many periods, or the first master would grow with the square of a long plan.
const MOST_LEEWAY: f64 = 12.0;
/// Past this many halvings, a ring is one shell in all but rounding.
const DEEPEST: u32 = 24;
/// The steps towards the charge at which a ring breaks even, when its destinations change with the charge.
const BREAK_EVEN_STEPS: usize = 3;

/// A partition into about two shells per period, each free to move around the period in which capacity allows it.
pub(crate) fn first_partition(
    mine: &Submine,
    goal: &Goal,
    within: &Ranges,
    solver: &ClosureSolver,
    stop: Stop,
) -> Result<Partition, Stopped> {
    let (mut prices, mut usage) = (mine.table(), mine.table());
    prices.add(1.0, &goal.objective);
    let start = within.first.iter().copied().min().unwrap_or(0).min(mine.periods - 1);
    let mut count = 0.0;
    for row in tightest_capacities(mine, goal, start, &prices) {
        usage.add(1.0 / row.limit, &row.form);
        count += 1.0;
    }
    let mut options = vec![Use { value: f64::NEG_INFINITY, load: 0.0 }; mine.blocks() * mine.destinations];
    for (block, options) in (0..).zip(options.chunks_mut(mine.destinations)) {
        for d in mine.choices(block) {
            let load = mine.value(block, d, start, &usage).max(0.0) / f64::max(count, 1.0);
            options[usize::from(d)] = Use { value: mine.value(block, d, start, &prices), load };
        }
    }
    let mut splitter = Splitter { mine, options, finest: 0.0, solver, stop };
    let is_free = |&block: &Node| within.first[block as usize] < within.last[block as usize];
    let blocks: Vec<Node> = (0..mine.blocks() as Node).filter(is_free).collect();
    splitter.finest =
        f64::max(FINEST_SHELL, splitter.total(&blocks, 0.0).load / (SHELLS_PER_PERIOD * f64::from(mine.periods)));
    let shells = splitter.split(blocks, 0.0, 0)?;

    // Cut-offs will lie among the shells' charges, so blocks are classed by where they go at a few of those.
    let levels = if mine.destinations > 1 && shells.len() > 1 { CUT_OFFS } else { 0 };
    let charge = |level: usize| shells[shells.len() - 1 - level * (shells.len() - 1) / (levels + 1)].charge;
    let charges: Vec<f64> = [0.0].into_iter().chain((1..=levels).map(charge)).collect();
    let (mut known, mut destinations) = (FxHashMap::default(), Vec::new());
    let menu = |block: Node| {
        let choices = charges.iter().map(|&charge| splitter.best(block, charge).0);
        *known.entry(choices.clone().fold(0, |key: u64, d| key << DESTINATION_BITS | u64::from(d))).or_insert_with(
            || {
                let mut menu: Vec<u16> = choices.collect();
                menu.dedup();
                destinations.push(menu);
                destinations.len() as u32 - 1
            },
        )
    };
    let menus: Vec<u32> = (0..mine.blocks() as Node).map(menu).collect();

    let (mut ranks, mut ranges, mut reached) = (vec![0; mine.blocks()], within.clone(), 0.0);
    for (rank, Shell { blocks, .. }) in (0..shells.len() as u32).rev().zip(&shells) {
        // A generous guess at when its turn comes. Pricing mends a wrong one.
        let leeway = |reached: f64| (LEEWAY * reached).min(MOST_LEEWAY);
        let earliest = (reached - leeway(reached) - 1.0) as u16;
        reached += splitter.total(blocks, 0.0).load;
        let latest = (reached + leeway(reached) + 2.0) as u16;
        for &block in blocks {
            let (first, last) = (within.first[block as usize], within.last[block as usize]);
            let clamp = |period: u16| period.saturating_add(start).clamp(first, last);
            (ranges.first[block as usize], ranges.last[block as usize]) = (clamp(earliest), clamp(latest));
            ranks[block as usize] = rank;
        }
    }
    Ok(Partition::new(mine.periods, ranges, &ranks, &menus, &destinations))
}

/// The capacities of the period `start` that the blocks would fill for longest, if each went where it pays best at `prices`.
fn tightest_capacities<'a>(mine: &Submine, goal: &'a Goal, start: u16, prices: &Table) -> Vec<&'a Row> {
    let counts_now = |row: &&Row| row.is_capacity() && row.form.0.iter().any(|term| term.period == start);
    let mut rows: Vec<&Row> = goal.rows.iter().filter(counts_now).collect();
    // A pile is emptied again, so its size says nothing of the pace of mining.
    rows.retain(|row| row.role() != RowRole::PileSize);
    if rows.len() > MOST_CAPACITIES {
        let mut flows = mine.table();
        for block in (0..mine.blocks() as Node).step_by(mine.blocks() / SAMPLE + 1) {
            let destination = mine.best(block, start, prices).0;
            mine.for_each_amount(block, destination, start, |at, amount| flows.period_mut(start)[at] += amount);
        }
        rows.sort_by(|a, b| (b.form.at(&flows) / b.limit).total_cmp(&(a.form.at(&flows) / a.limit)));
        rows.truncate(MOST_CAPACITIES);
    }
    rows
}

/// Blocks that pay up to about one charge.
#[derive(Clone)]
struct Shell {
    blocks: Vec<Node>,
    charge: f64,
}

/// What a block or shell earns, and how many periods of capacity it takes.
#[derive(Debug, Clone, Copy)]
struct Use {
    value: f64,
    load: f64,
}

impl Use {
    fn charged(self, charge: f64) -> f64 {
        self.value - charge * self.load
    }
}

struct Splitter<'a> {
    mine: &'a Submine,
    /// By block and destination.
    options: Vec<Use>,
    /// Shells with less load than this stay whole.
    finest: f64,
    solver: &'a ClosureSolver,
    stop: Stop<'a>,
}

impl Splitter<'_> {
    fn best(&self, block: Node, charge: f64) -> (u16, Use) {
        let options = &self.options[block as usize * self.mine.destinations..][..self.mine.destinations];
        let better = |best: (u16, Use), (d, &other): (u16, &Use)| {
            if other.charged(charge) > best.1.charged(charge) { (d, other) } else { best }
        };
        (1..).zip(&options[1..]).fold((0, options[0]), better)
    }

    fn total(&self, blocks: &[Node], charge: f64) -> Use {
        blocks.iter().map(|&block| self.best(block, charge).1).fold(Use { value: 0.0, load: 0.0 }, |sum, block| Use {
            value: sum.value + block.value,
            load: sum.load + block.load,
        })
    }

    /// Cuts `ring`, which pays at `charge`, into shells from the inside out.
    ///
    /// At the charge where the ring breaks even, its best closure is a proper part of it unless it is one shell.
    fn split(&self, ring: Vec<Node>, charge: f64, depth: u32) -> Result<Vec<Shell>, Stopped> {
        let mut total = self.total(&ring, charge);
        if total.load <= self.finest || depth == DEEPEST {
            return Ok(vec![Shell { blocks: ring, charge }]);
        }
        let mut even = total.value / total.load;
        for _ in 0..if self.mine.destinations > 1 { BREAK_EVEN_STEPS } else { 0 } {
            total = self.total(&ring, even);
            even = if total.load > 0.0 { total.value / total.load } else { even };
        }
        let weight = |block: Node| self.best(block, even).1.charged(even);
        let Parting { taken: inner, left: outer } = self.solver.divide(&self.mine.graph, &ring, weight, self.stop)?;
        if inner.is_empty() || outer.is_empty() {
            return Ok(vec![Shell { blocks: ring, charge: even }]);
        }
        let (inner, outer) =
            tasks::join(|| self.split(inner, even, depth + 1), || self.split(outer, charge, depth + 1));
        Ok([inner?, outer?].concat())
    }
}
