//! The partition that keeps the master small.
//!
//! The relaxation has a variable `x[b, t]` for "block `b` is mined by period `t`". Within a period, the partition ties
//! together the variables with one [`Signature`]: they had the same level when it was last coarsened, and every pricing
//! since has treated them alike. Levels and pricings are closures, so whatever a part requires has a signature that
//! covers its own. The master orders parts by that alone, and never looks at the graph.
//!
//! What a period mines is kept by [`Cell`], a group of blocks that share all their parts there.

use orebound_closure::tasks;
use orebound_closure::{Node, Ranges};
use orebound_model::Table;
use rustc_hash::FxHashMap;

use crate::dense::{Rows, Valuer};
use crate::{Plan, Share, Submine};

/// The master's solutions are interior, so values this close are taken as equal.
const SAME: f64 = 1e-7;
/// Less than this of the largest amount that is accepted counts for nothing.
const TRACE: f64 = 1e-40;

/// Names a part within its period. The derived order puts a part after all that it covers.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Signature {
    level: u32,
    /// One bit per pricing, set if it mined the part by this period.
    mined: u64,
}

impl Signature {
    /// The part that is fixed at 0.
    pub const UNMINED: Self = Self { level: 0, mined: 0 };
    /// The part that is fixed at 1.
    pub const MINED: Self = Self { level: u32::MAX, mined: u64::MAX };

    /// Whether this part must be mined at least as far as `other`.
    pub fn covers(self, other: Self) -> bool {
        self.level >= other.level && self.mined & other.mined == other.mined
    }

    fn with(self, bit: u32, mined: bool) -> Self {
        Self { mined: self.mined & !(1 << bit) | u64::from(mined) << bit, ..self }
    }
}

/// Blocks of which one period mines the same fraction, `by` less `before`, and sends it the same way.
#[derive(Debug, Clone, PartialEq, Eq, Hash)]
pub(crate) struct Cell {
    /// Their part in the previous period.
    pub before: Signature,
    /// Their part in this period.
    pub by: Signature,
    /// The destinations that pricings have chosen for them, or with piles the [routes](crate::returns).
    pub destinations: Vec<u16>,
}

impl Cell {
    fn idle(part: Signature) -> Self {
        Self { before: part, by: part, destinations: Vec::new() }
    }
}

/// What the blocks of a cell yield on each of its routes.
pub(crate) struct CellTotals {
    /// The total of each quantity in the cell's own period, for each route in turn.
    now: Vec<f64>,
    /// For each route that returns from a pile: its position, the period of return, and the total of each quantity then.
    later: Vec<(usize, u16, Vec<f64>)>,
}

impl CellTotals {
    /// The position of a route, a period, and the total of each of the `quantities` then. The cell is of period `t`.
    pub fn parts(&self, t: u16, quantities: usize) -> impl Iterator<Item = (usize, u16, &[f64])> {
        let now = self.now.chunks(quantities).enumerate().map(move |(route, totals)| (route, t, totals));
        now.chain(self.later.iter().map(|(route, period, totals)| (*route, *period, &totals[..])))
    }
}

/// One period's cells, and the blocks that it might mine.
#[derive(Debug, Clone, Default)]
pub(crate) struct Layer {
    pub cells: Vec<Cell>,
    /// Each block with its cell.
    members: Vec<(Node, u32)>,
}

/// A master's solution in one period.
#[derive(Debug, Clone, Default)]
pub(crate) struct LayerValues {
    /// The parts that are not fixed, in order. No part has a lower value than one that it covers or follows in time.
    pub parts: Vec<(Signature, f64)>,
    /// For each cell, how its mined fraction divides among its destinations. The weights add up to 1.
    pub splits: Vec<Vec<f64>>,
    /// For each cell of which even a trace counts, its mined fraction, which the parts' values give too roughly.
    pub exact: Vec<Option<f64>>,
}

impl LayerValues {
    pub fn of(&self, part: Signature) -> f64 {
        match self.parts.binary_search_by_key(&part, |&(part, _)| part) {
            Ok(at) => self.parts[at].1,
            Err(_) => f64::from(part == Signature::MINED),
        }
    }

    /// The signature of each part once parts of equal value are merged.
    fn levels(&self) -> FxHashMap<Signature, Signature> {
        let mut parts = self.parts.clone();
        parts.sort_by(|a, b| a.1.total_cmp(&b.1));
        let (mut level, mut floor) = (0, 0.0);
        let merged = parts.into_iter().map(|(part, value)| {
            if value > floor + SAME {
                (level, floor) = (level + 1, value);
            }
            (part, if value >= 1.0 - SAME { Signature::MINED } else { Signature { level, mined: 0 } })
        });
        merged.chain([Signature::UNMINED, Signature::MINED].map(|fixed| (fixed, fixed))).collect()
    }
}

#[derive(Debug, Clone)]
pub(crate) struct Partition {
    pub layers: Vec<Layer>,
    /// A block is a member of exactly the layers in its range.
    ranges: Ranges,
    /// The signature bits in use.
    pricings: u32,
}

impl Partition {
    /// Ties together the blocks of each rank, within their ranges. A predecessor's rank is no lower than its block's.
    ///
    /// `menus` gives for each block the position in `destinations` of those that it may choose from.
    pub fn new(periods: u16, ranges: Ranges, ranks: &[u32], menus: &[u32], destinations: &[Vec<u16>]) -> Self {
        let layer = |t: u16| {
            let mut layer = Layer::default();
            let mut known = FxHashMap::default();
            for (block, (&first, &last)) in (0..).zip(ranges.first.iter().zip(&ranges.last)) {
                if (first..=last).contains(&t) {
                    let (rank, menu) = (ranks[block as usize], menus[block as usize]);
                    let cell = *known.entry((rank, t == first, t == last, menu)).or_insert_with(|| {
                        let part = Signature { level: rank + 1, mined: 0 };
                        let before = if t == first { Signature::UNMINED } else { part };
                        let by = if t == last { Signature::MINED } else { part };
                        layer.push(Cell { before, by, destinations: destinations[menu as usize].clone() })
                    });
                    layer.members.push((block, cell));
                }
            }
            layer
        };
        Self { layers: tasks::map(0..periods, layer), ranges, pricings: 0 }
    }

    /// Whether the signatures have no room for another pricing.
    pub fn is_full(&self) -> bool {
        self.pricings == u64::BITS
    }

    /// Splits parts and cells so that the master can choose the schedule that mines in `periods` and sends each block
    /// where it pays best at `prices`. Blocks that joined the submine since either was made count as unmined there.
    pub fn refine(&mut self, mine: &Submine, periods: &[u16], prices: &Table) {
        let periods = &[periods, &vec![mine.periods; mine.blocks() - periods.len()]].concat();
        self.ranges.first.resize(mine.blocks(), mine.periods);
        self.ranges.last.resize(mine.blocks(), mine.periods);
        for layer in &mut self.layers {
            layer.cells.extend([Signature::UNMINED, Signature::MINED].map(Cell::idle));
        }
        let Ranges { first, last } = &mut self.ranges;
        for (block, ((first, last), &period)) in (0..).zip(first.iter_mut().zip(last).zip(periods)) {
            for (idle, layers) in [(2, period..*first), (1, *last + 1..mine.periods.min(period + 1))] {
                for t in layers {
                    let layer = &mut self.layers[usize::from(t)];
                    layer.members.push((block, layer.cells.len() as u32 - idle));
                }
            }
            (*first, *last) = (period.min(*first), period.max(*last));
        }
        let bit = self.pricings;
        self.pricings += 1;
        let valuer = &Valuer::new(mine, prices);
        tasks::map((0..).zip(&mut self.layers), |(t, layer)| layer.refine(mine, t, bit, periods, valuer));
    }

    /// The coarsest partition that still holds the solution `values`.
    pub fn coarsened(&self, values: &[LayerValues]) -> Self {
        let levels: Vec<_> = values.iter().map(LayerValues::levels).collect();
        let coarsen = |(t, layer): (usize, &Layer)| {
            let before = |cell: &Cell| t.checked_sub(1).map_or(Signature::UNMINED, |t| levels[t][&cell.before]);
            let parts = |cell: &Cell| (before(cell), levels[t][&cell.by]);
            layer.coarsened(parts, &values[t].splits, &Self::mined(layer, values, t))
        };
        let layers: Vec<Layer> = tasks::map(self.layers.iter().enumerate(), coarsen);
        let never = vec![layers.len() as u16; self.ranges.first.len()];
        let mut ranges = Ranges { first: never.clone(), last: never };
        for (t, layer) in (0..).zip(&layers) {
            for &(block, cell) in &layer.members {
                let first = &mut ranges.first[block as usize];
                *first = t.min(*first);
                if layer.cells[cell as usize].by == Signature::MINED {
                    ranges.last[block as usize] = t;
                }
            }
        }
        Self { layers, ranges, pricings: 0 }
    }

    /// Fixes at 0 or 1 whatever lies outside `within`. The partition must hold a schedule that lies inside.
    pub fn restrict(&mut self, within: &Ranges) {
        for block in 0..within.first.len() {
            self.ranges.first[block] = self.ranges.first[block].max(within.first[block]);
            self.ranges.last[block] = self.ranges.last[block].min(within.last[block]);
        }
        for (t, layer) in (0..).zip(&mut self.layers) {
            layer.restrict(t, &self.ranges);
        }
    }

    /// About how much memory it takes.
    pub fn bytes(&self) -> usize {
        let members: usize = self.layers.iter().map(|layer| size_of_val(&layer.members[..])).sum();
        let cells: usize = self.layers.iter().map(|layer| size_of_val(&layer.cells[..])).sum();
        members + cells + 2 * size_of_val(&self.ranges.first[..])
    }

    /// The periods over which the partition can spread each block.
    pub fn ranges(&self) -> &Ranges {
        &self.ranges
    }

    /// The solution `values`, block by block.
    pub fn plan(&self, values: &[LayerValues]) -> Plan {
        let mut shares = Vec::new();
        for (t, layer) in self.layers.iter().enumerate() {
            let mined = Self::mined(layer, values, t);
            for &(block, cell) in &layer.members {
                let cell = cell as usize;
                for (&destination, split) in layer.cells[cell].destinations.iter().zip(&values[t].splits[cell]) {
                    let fraction = mined[cell] * split;
                    if fraction > SAME / 100.0 || values[t].exact[cell].is_some() && fraction > TRACE {
                        shares.push(Share { block, period: t as u16, destination, fraction });
                    }
                }
            }
        }
        Plan(shares)
    }

    /// The flows of the solution `values`, given each layer's [totals](Layer::totals).
    pub fn flows(&self, mine: &Submine, values: &[LayerValues], totals: &[Vec<CellTotals>]) -> Table {
        let mut flows = mine.base.clone();
        for (t, layer) in self.layers.iter().enumerate() {
            for (cell, mined) in Self::mined(layer, values, t).into_iter().enumerate() {
                for (route, period, totals) in totals[t][cell].parts(t as u16, mine.quantities) {
                    for (flow, total) in flows.period_mut(period).iter_mut().zip(totals) {
                        *flow += mined * values[t].splits[cell][route] * total;
                    }
                }
            }
        }
        flows
    }

    /// The fraction of each cell that period `t` mines.
    fn mined(layer: &Layer, values: &[LayerValues], t: usize) -> Vec<f64> {
        let before = |cell: &Cell| t.checked_sub(1).map_or(0.0, |t| values[t].of(cell.before));
        let cells = layer.cells.iter().zip(&values[t].exact);
        cells.map(|(cell, exact)| exact.unwrap_or_else(|| values[t].of(cell.by) - before(cell))).collect()
    }
}

impl Layer {
    fn push(&mut self, cell: Cell) -> u32 {
        self.cells.push(cell);
        self.cells.len() as u32 - 1
    }

    /// What each cell yields on each of its routes.
    pub fn totals(&self, mine: &Submine, rows: Option<&Rows>, t: u16) -> Vec<CellTotals> {
        let with_returns = |(cell, now): (&Cell, Vec<f64>)| {
            let returns = cell.destinations.iter().enumerate();
            let later = returns.filter_map(|(at, &route)| Some((at, mine.return_of(route, t)?.period)));
            CellTotals { now, later: later.map(|(at, period)| (at, period, vec![0.0; mine.quantities])).collect() }
        };
        let mut totals: Vec<_> = self.cells.iter().zip(self.first_totals(mine, rows, t)).map(with_returns).collect();
        if mine.piles.is_empty() {
            return totals;
        }
        for &(block, cell) in &self.members {
            let CellTotals { now, later } = &mut totals[cell as usize];
            for (route, _, then) in later {
                let Some(back) = mine.return_of(self.cells[cell as usize].destinations[*route], t) else { continue };
                mine.for_each_flow_of_return(block, back, t, |period, quantity, amount| {
                    if period == t {
                        now[*route * mine.quantities + quantity] += amount;
                    } else {
                        then[quantity] += amount;
                    }
                });
            }
        }
        totals
    }

    /// For each cell, the total of each quantity at the first destination of each of its routes in turn.
    fn first_totals(&self, mine: &Submine, rows: Option<&Rows>, t: u16) -> Vec<Vec<f64>> {
        if let Some(rows) = rows {
            let routes: Vec<&[u16]> = self.cells.iter().map(|cell| &cell.destinations[..]).collect();
            return rows.totals(mine, &self.members, &routes);
        }
        let zeros = |cell: &Cell| vec![0.0; cell.destinations.len() * mine.quantities];
        let mut totals: Vec<Vec<f64>> = self.cells.iter().map(zeros).collect();
        for &(block, cell) in &self.members {
            let routes = &self.cells[cell as usize].destinations;
            for (&route, totals) in routes.iter().zip(totals[cell as usize].chunks_mut(mine.quantities)) {
                mine.for_each_amount(block, mine.destination_of(route), t, |at, amount| totals[at] += amount);
            }
        }
        totals
    }

    fn refine(&mut self, mine: &Submine, t: u16, bit: u32, periods: &[u16], valuer: &Valuer) {
        let old = std::mem::take(&mut self.cells);
        let (routes, mut exits) = (mine.routes(), Vec::new());
        let mut renamed = vec![u32::MAX; old.len() * 3 * routes];
        for (block, cell) in &mut self.members {
            let period = periods[*block as usize];
            let destination = if mine.destinations > 1 { valuer.route(*block, t, &mut exits) } else { 0 };
            let timing = usize::from(period < t) + usize::from(period <= t);
            let new = &mut renamed[(*cell as usize * 3 + timing) * routes + usize::from(destination)];
            if *new == u32::MAX {
                let Cell { before, by, mut destinations } = old[*cell as usize].clone();
                if !destinations.contains(&destination) {
                    destinations.push(destination);
                }
                *new = self.cells.len() as u32;
                let (before, by) = (before.with(bit, period < t), by.with(bit, period <= t));
                self.cells.push(Cell { before, by, destinations });
            }
            *cell = *new;
        }
    }

    fn restrict(&mut self, t: u16, ranges: &Ranges) {
        let old = std::mem::take(self);
        // By old cell, and by whether the range starts and ends here.
        let mut renamed = vec![[[None; 2]; 2]; old.cells.len()];
        for (block, cell) in old.members {
            let (first, last) = (ranges.first[block as usize], ranges.last[block as usize]);
            if !(first..=last).contains(&t) {
                continue;
            }
            let new =
                renamed[cell as usize][usize::from(t == first)][usize::from(t == last)].get_or_insert_with(|| {
                    let mut cell = old.cells[cell as usize].clone();
                    if t == first {
                        cell.before = Signature::UNMINED;
                    }
                    if t == last {
                        cell.by = Signature::MINED;
                    }
                    self.push(cell)
                });
            self.members.push((block, *new));
        }
    }

    fn coarsened(&self, parts: impl Fn(&Cell) -> (Signature, Signature), splits: &[Vec<f64>], mined: &[f64]) -> Self {
        let mut coarse = Self::default();
        let mut known = FxHashMap::default();
        let rename = |((cell, splits), mined): ((&Cell, &Vec<f64>), &f64)| {
            let (before, by) = parts(cell);
            if before == by && (by == Signature::UNMINED || by == Signature::MINED) {
                return None;
            }
            let main = splits.iter().copied().fold(0.0, f64::max);
            let used = |&(_, &split): &(&u16, &f64)| split == main || split * mined > SAME;
            let mut kept: Vec<_> = cell.destinations.iter().zip(splits).filter(used).collect();
            kept.sort_by_key(|&(&destination, _)| destination);
            // Cells that divide among destinations may merge only if they divide alike.
            let ratios: Vec<u64> = kept.iter().map(|&(_, split)| (split / main / SAME).round() as u64).collect();
            let cell =
                Cell { before, by, destinations: kept.into_iter().map(|(&destination, _)| destination).collect() };
            Some(*known.entry((cell.clone(), ratios)).or_insert_with(|| coarse.push(cell)))
        };
        let renamed: Vec<Option<u32>> = self.cells.iter().zip(splits).zip(mined).map(rename).collect();
        coarse.members =
            self.members.iter().filter_map(|&(block, cell)| Some((block, renamed[cell as usize]?))).collect();
        coarse
    }
}
