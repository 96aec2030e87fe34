//! First designs. The final pit is peeled, one phase at a time, poorest wall first.

use orebound_mine::{Model, NestedPits, Random};
use orebound_tree::{Halt, Relaxation};
use rand::Rng;

use super::bits::{WORD, merge_run, ones};
use super::mending::{Mending, mended};
use super::pits::{Narrow, Pits};
use super::site::{Cells, Site};
use crate::rough::{BLOCKS, TONNES};

/// How often a pit follows the schedule without phases, and is not peeled. That is what keeps separate pits apart.
const SHELL_CHANCE: f64 = 0.15;
/// The charges at which walls may be compared: those in the middle of their list.
const CHARGES: std::ops::Range<usize> = 3..9;
/// The most by which a wall may seem richer or poorer than it is, in the mean worth of a tonne.
const WHIM: f64 = 0.15;
/// The most by which a pit's rank is taken to be off, so that phases differ in size.
const UNEVENNESS: f64 = 0.3;
/// The first step of a wall, in mining widths, if no block may be narrow. A cut thins out towards its ends.
const ROOMY: std::ops::Range<f64> = 1.1..2.0;
/// What a pit loses by missing its size, against the value that narrow cuts lose, in the mean worth of as much rock.
const SIZE_COST: f64 = 0.1;
/// The passes over a bench that one step of a wall takes.
const PEELING_EFFORT: usize = 12;
/// The first pit is best small, for it must pay soon. So the share of the rock in a pit is about this power of its rank.
const GROWTH: std::ops::Range<f64> = 1.0..1.5;
/// The shells that stand in for a guide without a plan.
const SHELLS: usize = 8;

/// For each block of the pit without phases, how late it is mined there.
pub(super) fn expected_periods(model: &Model, guide: &Relaxation, halt: &Halt) -> Vec<Option<f32>> {
    let never = f32::from(model.problem.periods());
    let mut times = vec![None; model.problem.blocks];
    for share in guide.plan.extractions() {
        *times[share.block.index()].get_or_insert(never) -= share.fraction as f32 * (never - f32::from(share.period.0));
    }
    if guide.value.is_none() {
        let pits = NestedPits::find(model, SHELLS, 1.0, &|| halt.is_cancelled()).unwrap_or_default();
        for (block, shell) in pits.blocks.iter().zip(pits.first_shells) {
            times[block.index()] = Some(shell.into());
        }
    }
    times
}

/// Draws first designs on one site.
pub(super) struct Starter<'a> {
    site: &'a Site,
    times: &'a [Option<f32>],
    /// The times that there are, in ascending order.
    sorted: Vec<f32>,
    final_pit: Cells,
}

impl<'a> Starter<'a> {
    pub fn new(site: &'a Site, times: &'a [Option<f32>]) -> Self {
        let mut sorted: Vec<f32> = times.iter().flatten().copied().collect();
        sorted.sort_by(f32::total_cmp);
        let wished = site.bits_of(|block| times[block].is_some());
        let mut final_pit = Pits::within(site, std::slice::from_ref(&wished), Narrow::Dropped).cells(1);
        if final_pit.iter().flatten().all(|&word| word == 0) {
            // The pit is narrower than the width, so all the ground around it is needed.
            final_pit = Pits::within(site, std::slice::from_ref(&site.rock), Narrow::Dropped).cells(1);
        }
        Self { site, times, sorted, final_pit }
    }

    /// A design of `count` phases.
    pub fn draw(&self, count: usize, narrow: Narrow, random: &mut Random) -> Pits<'a> {
        let growth = random.random_range(GROWTH);
        let whole = self.tonnes(&self.final_pit);
        let mut pits = vec![self.final_pit.clone()];
        let mut effort = 0;
        let mut opened = self.site.waits.len();
        for rank in (1..count).rev() {
            // Each pit keeps off the ground that the one around it does, and perhaps off more that has to wait.
            if opened > 0 {
                opened = random.random_range(0..=opened);
            }
            let closed = self.site.waits.get(opened).map(|wait| &wait.cells);
            let share = (rank as f64 + random.random_range(-UNEVENNESS..UNEVENNESS)) / count as f64;
            let mut tonnes = share.powf(growth) * whole;
            if narrow == Narrow::Dropped {
                // Mending may have left the outer pit smaller than it was meant to be.
                tonnes = tonnes.min((rank as f64 / (rank + 1) as f64).powf(growth) * self.tonnes(&pits[0]));
            }
            pits.insert(0, self.inner_pit(&pits[0], closed, tonnes, narrow, &mut effort, random));
        }
        let mut pits = Pits::within(self.site, &pits, narrow);
        pits.effort += effort;
        pits
    }

    /// A pit of about these `tonnes` inside `outer`, and outside any `closed` ground. Adds to `effort`.
    fn inner_pit(
        &self,
        outer: &Cells,
        closed: Option<&Cells>,
        tonnes: f64,
        narrow: Narrow,
        effort: &mut u64,
        random: &mut Random,
    ) -> Cells {
        let mut open = outer.clone();
        for (word, closed) in open.iter_mut().flatten().zip(closed.into_iter().flatten().flatten()) {
            *word &= !closed;
        }
        let inner = if random.random_bool(SHELL_CHANCE) {
            self.shell(&open, tonnes, effort)
        } else {
            let widths = if narrow == Narrow::Dropped { random.random_range(ROOMY) } else { 1.0 };
            self.peeled(&open, tonnes, widths, effort, random)
        };
        if narrow == Narrow::Counted {
            return inner;
        }
        let pair = Pits::within(self.site, &[inner, outer.clone()], Narrow::Counted);
        let mended = [Mending::None, Mending::Taking, Mending::Retreat].map(|way| mended(pair.clone(), way));
        *effort += mended.iter().map(|pair| pair.effort).sum::<u64>();
        let merit = |pair: &Pits| {
            let [value] = self.totals(&pair.cells(2), [CHARGES.start]);
            value - SIZE_COST * (self.tonnes(&pair.cells(1)) - tonnes).abs()
        };
        let best = mended.iter().map(|pair| (merit(pair), pair)).max_by(|a, b| a.0.total_cmp(&b.0));
        best.map_or(&pair, |(_, pair)| pair).cells(1)
    }

    /// The blocks of `outer` that come first without phases.
    fn shell(&self, outer: &Cells, tonnes: f64, effort: &mut u64) -> Cells {
        // The pit without phases is the unit of tonnes.
        let latest = self.sorted[((tonnes * self.sorted.len() as f64) as usize).min(self.sorted.len() - 1)];
        let mut early = self.site.bits_of(|block| self.times[block].is_some_and(|time| time <= latest));
        for (word, outer) in early.iter_mut().flatten().zip(outer.iter().flatten()) {
            *word &= outer;
        }
        *effort += (outer.len() * outer[0].len() * WORD) as u64;
        early
    }

    /// Brings in the poorest wall of `outer`, again and again. A wall's first step is this many mining `widths`.
    fn peeled(&self, outer: &Cells, tonnes: f64, widths: f64, effort: &mut u64, random: &mut Random) -> Cells {
        let site = self.site;
        let row = site.row as isize;
        let [along_x, along_y] = site.width.map(|cells| (widths * cells as f64).round() as usize);
        let slanted = along_x.max(along_y);
        let mut walls = [(1, along_x), (row, along_y), (row + 1, slanted), (row - 1, slanted)]
            .map(|(step, cells)| [Wall { step, cells, liking: 0.0 }, Wall { step: -step, cells, liking: 0.0 }])
            .concat();
        for wall in &mut walls {
            wall.liking = WHIM * random.random_range(-1.0..1.0);
        }
        let charge = random.random_range(CHARGES);
        let mut inner = outer.clone();
        let mut left = self.tonnes(outer);
        while left > tonnes {
            let mut poorest: Option<(f64, usize, f64, Cells)> = None;
            for (at, wall) in walls.iter().enumerate() {
                let strip = self.strip(&inner, wall);
                let [value, weight, blocks] = self.totals(&strip, [charge, TONNES, BLOCKS]);
                *effort += (PEELING_EFFORT * strip.len() * strip[0].len()) as u64 + blocks as u64;
                let richness = value / weight + wall.liking;
                if weight > 0.0 && poorest.as_ref().is_none_or(|(least, ..)| richness < *least) {
                    poorest = Some((richness, at, weight, strip));
                }
            }
            let Some((_, at, weight, strip)) = poorest else { break };
            for (word, gone) in inner.iter_mut().flatten().zip(strip.iter().flatten()) {
                *word &= !gone;
            }
            walls[at].cells = 1;
            left -= weight;
        }
        inner
    }

    /// The blocks of `pit` that one step of a `wall` takes from it.
    fn strip(&self, pit: &Cells, wall: &Wall) -> Cells {
        let site = self.site;
        let mut spare = site.empty_bench();
        let strip = |(bench, air): (&Vec<u64>, &Vec<u64>)| {
            // Where the pit is open to the air, it has no wall to bring in.
            let mut kept: Vec<u64> = bench.iter().zip(air).map(|(word, air)| word | air).collect();
            merge_run(&mut kept, &mut spare, &site.span, wall.step, wall.cells + 1, |a, b| a & b);
            bench.iter().zip(kept).map(|(word, kept)| word & !kept).collect()
        };
        pit.iter().zip(&site.air).map(strip).collect()
    }

    fn tonnes(&self, cells: &Cells) -> f64 {
        self.totals(cells, [TONNES])[0]
    }

    /// The totals of some `parts` of the worths of some blocks.
    fn totals<const N: usize>(&self, cells: &Cells, parts: [usize; N]) -> [f64; N] {
        let mut totals = [0.0; N];
        for (bench, places) in cells.iter().zip(&self.site.places) {
            for (at, &word) in bench.iter().enumerate() {
                for bit in ones(word) {
                    let worth = &self.site.worths[places[at * WORD + bit] as usize];
                    totals = std::array::from_fn(|at| totals[at] + f64::from(worth[parts[at]]));
                }
            }
        }
        totals
    }
}

/// One side of a pit, as it is being peeled.
#[derive(Clone)]
struct Wall {
    /// From a cell to its neighbour on that side.
    step: isize,
    /// How far its next step goes.
    cells: usize,
    /// What is added to the worth of its rock, so that designs differ.
    liking: f64,
}
