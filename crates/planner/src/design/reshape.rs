//! The changes that a design tries: within a window on the plan, a wall moves in or out, or a cut changes its phase.

use std::ops::RangeInclusive;

use orebound_mine::Random;
use rand::Rng;

use super::bits::{Span, WORD, joined, ones, set, shifted};
use super::pits::Pits;
use super::site::{Cells, Site};
use crate::rough::BLOCKS;

/// How often a window is a rectangle, which the width rule favours, and not a disc.
const RECTANGLES: f64 = 0.35;
/// How often a wall that moves takes those of other pits along, so that the cuts between keep their width.
const TOGETHER: f64 = 0.4;
/// How often a change goes to a narrow block, if there is one.
const MENDING: f64 = 0.3;
/// The largest radius of a bold window over the smallest. Other windows are smaller, but may reach the second figure.
const BOLD_RANGE: f64 = 8.0;
const LEAST_RANGE: f64 = 3.0;
/// Above 1, this favours the small windows of a range, which succeed more often.
const SMALLNESS: f64 = 1.5;

#[derive(Debug, Clone, Copy)]
enum Change {
    /// The wall goes back by a cell.
    Widen,
    /// The floor and the walls go down by a bench.
    Deepen,
    /// The pit takes all the window on one bench.
    Dig,
    /// It takes what the next phase has in the window.
    Take,
    /// The whole pit moves sideways by a cell.
    Slide,
    /// The wall comes in by a cell.
    Narrow,
    /// The floor and the walls come up by a bench.
    Raise,
    /// It gives up the toe of its wall on one bench, and all the rock above that only the toe needed.
    Strip,
    /// It gives up what its phase has in the window.
    Give,
}

/// Each as often as it stands here. Small steps of a wall succeed most.
const CHANGES: [Change; 16] = {
    use Change::{Deepen, Dig, Give, Narrow, Raise, Slide, Strip, Take, Widen};
    [Widen, Widen, Deepen, Deepen, Deepen, Dig, Take, Slide, Narrow, Narrow, Raise, Strip, Strip, Strip, Strip, Give]
};

/// A part of the plan, in cells.
#[derive(Clone, Copy)]
struct Window {
    middle: [f64; 2],
    radii: [f64; 2],
    is_rectangle: bool,
}

impl Window {
    /// One that holds `cell`, with a radius in the given range.
    fn draw(site: &Site, cell: usize, [shortest, longest]: [f64; 2], random: &mut Random) -> Self {
        let radius = shortest * (longest / shortest).powf(random.random::<f64>().powf(SMALLNESS)) - 0.4;
        let radii = [(); 2].map(|()| radius * random.random_range(0.7..1.4));
        let cell = cell - site.span.start * WORD;
        let place = [cell % site.row, cell / site.row];
        let middle = [0, 1].map(|axis| place[axis] as f64 + 0.7 * radii[axis] * random.random_range(-1.0..1.0));
        Self { middle, radii, is_rectangle: random.random_bool(RECTANGLES) }
    }
}

pub(super) struct Reshaper {
    window: Vec<u64>,
    span: Span,
    /// The cells that a pit is to gain, and where they lie on each bench.
    gained: Cells,
    spans: Vec<Span>,
    picked: Vec<u64>,
}

impl Reshaper {
    pub fn new(site: &Site) -> Self {
        Self {
            window: site.empty_bench(),
            span: 0..0,
            gained: vec![site.empty_bench(); site.benches()],
            spans: vec![0..0; site.benches()],
            picked: site.empty_bench(),
        }
    }

    /// Puts a random change on trial, of a whole wall if it `is_bold`.
    pub fn propose(&mut self, pits: &mut Pits, is_bold: bool, random: &mut Random) {
        let site = pits.site;
        let change = CHANGES[random.random_range(0..CHANGES.len())];
        let (pit, depth, cell) = some_place(pits, change, random);
        let longest =
            if matches!(change, Change::Dig) { 2 * site.width[0].max(site.width[1]) } else { site.row.max(site.rows) };
        let middling = (longest as f64 / BOLD_RANGE).max(LEAST_RANGE);
        let radii = if is_bold { [middling, middling.max(longest as f64)] } else { [1.0, middling] };
        let window = Window::draw(site, cell, radii, random);

        let is_together = random.random_bool(TOGETHER);
        let last = site.benches() - 1;
        match change {
            Change::Slide if !is_bold => {}
            Change::Slide => {
                let step = [1, -1, site.row as isize, -(site.row as isize)][random.random_range(0..4)];
                let innermost = if is_together { random.random_range(1..=pit) } else { pit };
                for pit in innermost..=pit {
                    self.slide(pits, pit, step);
                }
            }
            Change::Widen | Change::Deepen | Change::Dig | Change::Take => {
                let benches = match (change, random.random_range(0..3)) {
                    (Change::Dig, _) | (_, 0) => depth..=(depth + 1).min(last),
                    (_, 1) => 0..=depth,
                    _ => 0..=last,
                };
                let outermost = if is_together { random.random_range(pit..=pits.count()) } else { pit };
                for (step, pit) in (pit..=outermost).enumerate() {
                    self.open(site, &window, step);
                    self.grow(pits, pit, change, benches.clone());
                }
            }
            Change::Strip => {
                let innermost = if is_together { random.random_range(1..=pit) } else { pit };
                let depth = if random.random() { depth } else { random.random_range(depth..=last) };
                let is_deep = random.random_bool(0.5);
                for (step, pit) in (innermost..=pit).rev().enumerate() {
                    self.open(site, &window, step);
                    self.strip(pits, pit, depth..=if is_deep { last } else { depth });
                }
            }
            Change::Narrow | Change::Raise | Change::Give => {
                let benches = if random.random_bool(0.5) { depth..=last } else { 0..=last };
                let innermost = if is_together { random.random_range(1..=pit) } else { pit };
                for (step, pit) in (innermost..=pit).rev().enumerate() {
                    self.open(site, &window, step);
                    self.shrink(pits, pit, change, benches.clone());
                }
            }
        }
    }

    /// Marks the cells of `window`, grown by this many mining widths so as to reach the wall of another pit.
    fn open(&mut self, site: &Site, window: &Window, widths: usize) {
        self.window[self.span.clone()].fill(0);
        self.span = 0..0;
        let first = site.span.start * WORD;
        let Window { middle: [x, y], radii, is_rectangle } = *window;
        let radii = [0, 1].map(|axis| radii[axis] + (widths * site.width[axis]) as f64);
        let cells = |middle: f64, reach: f64, count: usize| {
            (middle - reach).ceil().max(0.0) as usize..((middle + reach + 1.0).max(0.0) as usize).min(count)
        };
        for row in cells(y, radii[1], site.rows) {
            let across = (row as f64 - y) / radii[1];
            let reach = if is_rectangle { radii[0] } else { radii[0] * (1.0 - across * across).max(0.0).sqrt() };
            let start = first + row * site.row;
            let columns = cells(x, reach, site.row);
            if !columns.is_empty() {
                self.span = joined(&self.span, &((start + columns.start) / WORD..(start + columns.end).div_ceil(WORD)));
            }
            for column in columns {
                set(&mut self.window, start + column);
            }
        }
    }

    /// Puts on trial that a pit gains these `cells`, with all that they require.
    pub fn take(&mut self, pits: &mut Pits, pit: usize, cells: &Cells) {
        self.gained.clone_from(cells);
        self.spans.fill(pits.site.span.clone());
        for depth in (0..cells.len()).rev() {
            self.take_with_cone(pits, pit, depth);
        }
    }

    /// Adds blocks to a pit, with all that they require.
    fn grow(&mut self, pits: &mut Pits, pit: usize, change: Change, benches: RangeInclusive<usize>) {
        let site = pits.site;
        let span = self.span.clone();
        for depth in benches.clone().filter(|_| !span.is_empty()) {
            let seeds = &mut self.gained[depth];
            match change {
                Change::Widen => {
                    for at in span.start - site.row / WORD - 1..=span.end + site.row / WORD {
                        self.picked[at] = pits.mined(pit, depth, at);
                    }
                    beside(site, &self.picked, &span, seeds);
                }
                Change::Deepen if depth == 0 => {}
                Change::Deepen => fill(seeds, &span, |at| pits.mined(pit, depth - 1, at)),
                Change::Take if pit < pits.count() => fill(seeds, &span, |at| pits.mined(pit + 1, depth, at)),
                Change::Dig => fill(seeds, &span, |_| u64::MAX),
                _ => {}
            }
            for at in span.clone() {
                seeds[at] &= self.window[at] & site.rock[depth][at];
            }
            self.spans[depth] = span.clone();
        }
        for depth in (0..=*benches.end()).rev() {
            self.take_with_cone(pits, pit, depth);
        }
    }

    /// Wishes for the gained cells of one bench, and passes what they require to the benches above.
    fn take_with_cone(&mut self, pits: &mut Pits, pit: usize, depth: usize) {
        let own = &mut self.gained[depth];
        let span = keep(own, std::mem::take(&mut self.spans[depth]), |at| !pits.clear(pit, depth)[at]);
        if span.is_empty() {
            return;
        }
        pits.wish(pit, depth, &span, |at, word| word | own[at]);
        self.pass_up(pits, depth, span);
    }

    /// Moves the marks in `span` of one bench to the cells above that they require.
    fn pass_up(&mut self, pits: &mut Pits, depth: usize, span: Span) {
        let site = pits.site;
        let (above, own) = self.gained.split_at_mut(depth);
        let own = &mut own[0];
        for zone in &site.zones {
            self.picked.fill(0);
            fill(&mut self.picked, &span, |at| own[at] & zone.cells[depth][at]);
            for &(up, along) in zone.steps.iter().filter(|(up, _)| *up <= depth) {
                let reached = site.around(&span, site.reaches[up]);
                for (word, required) in
                    above[depth - up][reached.clone()].iter_mut().zip(shifted(&self.picked, &reached, -along))
                {
                    *word |= required;
                }
                pits.effort += 2 * reached.len() as u64;
                self.spans[depth - up] = joined(&self.spans[depth - up], &reached);
            }
        }
        own[span].fill(0);
    }

    /// Takes out the window's blocks on these `benches` that no other requires, and then those that only they required.
    fn strip(&mut self, pits: &mut Pits, pit: usize, benches: RangeInclusive<usize>) {
        let site = pits.site;
        for depth in benches.clone().filter(|_| !self.span.is_empty()) {
            let has_floor =
                |at: usize| if depth + 1 < site.benches() { !pits.mined(pit, depth + 1, at) } else { u64::MAX };
            fill(&mut self.gained[depth], &self.span, |at| self.window[at] & has_floor(at));
            self.spans[depth] = self.span.clone();
        }
        for depth in (0..=*benches.end()).rev() {
            let loose = &mut self.gained[depth];
            let span = keep(loose, std::mem::take(&mut self.spans[depth]), |at| {
                pits.mined(pit, depth, at) & !pits.mined(pit - 1, depth, at)
            });
            if span.is_empty() {
                continue;
            }
            for zone in &site.zones {
                for &(up, along) in zone.steps.iter().filter(|(up, _)| depth + up < site.benches()) {
                    let below = shifted(pits.on_trial(pit, depth + up), &span, -along);
                    let of_zone = shifted(&zone.rock[depth + up], &span, -along);
                    for (word, (below, of_zone)) in loose[span.clone()].iter_mut().zip(below.zip(of_zone)) {
                        *word &= !(below & of_zone);
                    }
                    pits.effort += 2 * span.len() as u64 + 12;
                }
            }
            let span = keep(loose, span, |_| u64::MAX);
            if !span.is_empty() {
                pits.wish(pit, depth, &span, |at, word| word & !loose[at]);
                self.pass_up(pits, depth, span);
            }
        }
    }

    /// Moves a whole pit by `step` cells.
    fn slide(&mut self, pits: &mut Pits, pit: usize, step: isize) {
        let site = pits.site;
        for depth in (0..site.benches()).rev() {
            self.picked.fill(0);
            fill(&mut self.picked, &site.span, |at| pits.mined(pit, depth, at));
            // What the benches below require is there already, and stays.
            let gained = &mut self.gained[depth];
            for (word, moved) in gained[site.span.clone()].iter_mut().zip(shifted(&self.picked, &site.span, step)) {
                *word |= moved;
            }
            let air = &site.air[depth];
            let from_air: Vec<u64> = shifted(air, &site.span, step).collect();
            pits.wish(pit, depth, &site.span, |at, word| word & (gained[at] | from_air[at - site.span.start]));
            self.spans[depth] = site.span.clone();
            self.take_with_cone(pits, pit, depth);
        }
    }

    /// Takes blocks out of a pit. Settling takes out those that require them.
    fn shrink(&mut self, pits: &mut Pits, pit: usize, change: Change, benches: RangeInclusive<usize>) {
        let site = pits.site;
        let span = self.span.clone();
        for depth in benches.filter(|_| !span.is_empty()) {
            let lost = &mut self.gained[depth];
            match change {
                Change::Narrow => {
                    for at in span.start - site.row / WORD - 1..=span.end + site.row / WORD {
                        self.picked[at] = !(pits.mined(pit, depth, at) | site.air[depth][at]);
                    }
                    beside(site, &self.picked, &span, lost);
                }
                Change::Raise if depth + 1 < site.benches() => fill(lost, &span, |at| !pits.mined(pit, depth + 1, at)),
                _ => fill(lost, &span, |_| u64::MAX),
            }
            pits.wish(pit, depth, &span, |at, word| word & !(lost[at] & self.window[at]));
            lost[span.clone()].fill(0);
        }
    }
}

/// Keeps the cells of `span` that are in `mask`, and returns the span of those.
fn keep(bits: &mut [u64], span: Span, mask: impl Fn(usize) -> u64) -> Span {
    let mut kept = 0..0;
    for at in span {
        bits[at] &= mask(at);
        if bits[at] != 0 {
            kept = joined(&kept, &(at..at + 1));
        }
    }
    kept
}

fn fill(bits: &mut [u64], span: &Span, word: impl Fn(usize) -> u64) {
    for at in span.clone() {
        bits[at] = word(at);
    }
}

/// Adds to `found` the cells of `span` that share a side with one of `cells`.
fn beside(site: &Site, cells: &[u64], span: &Span, found: &mut [u64]) {
    for step in [1, -1, site.row as isize, -(site.row as isize)] {
        for (word, neighbours) in found[span.clone()].iter_mut().zip(shifted(cells, span, step)) {
            *word |= neighbours;
        }
    }
}

/// A pit to change, and the bench and cell at which to do so.
fn some_place(pits: &Pits, change: Change, random: &mut Random) -> (usize, usize, usize) {
    if pits.narrow.total > 0
        && random.random_bool(MENDING)
        && let Some((pit, depth, cell)) = pits.narrow.find(random.random_range(0..pits.narrow.total))
    {
        // Either wall of a narrow cut may move.
        return ((pit - random.random_range(0..2)).max(1), depth, cell);
    }
    let pit = random.random_range(1..=pits.count());
    let is_taking = matches!(change, Change::Take) && pit < pits.count();
    let (depth, cell) = some_block(pits, pit + usize::from(is_taking), random);
    (pit, depth, cell)
}

/// The bench and cell of a block of the phase that ends with `pit`. An empty phase gives way to the next, or to any cell.
fn some_block(pits: &Pits, pit: usize, random: &mut Random) -> (usize, usize) {
    let site = pits.site;
    for pit in (pit..=pits.count()).chain((1..pit).rev()) {
        let cuts = &pits.cuts[pit - 1];
        let benches = || (0..cuts.len()).filter(|&depth| cuts[depth].worth[BLOCKS] > 0.0);
        let Some(depth) = benches().nth(random.random_range(0..benches().count().max(1))) else { continue };
        let mut left = random.random_range(0..cuts[depth].worth[BLOCKS] as usize);
        for at in site.span.clone() {
            let own = pits.mined(pit, depth, at) & !pits.mined(pit - 1, depth, at);
            if left < own.count_ones() as usize {
                return (depth, at * WORD + ones(own).nth(left).unwrap_or(0));
            }
            left -= own.count_ones() as usize;
        }
    }
    (random.random_range(0..site.benches()), site.span.start * WORD + random.random_range(0..site.row * site.rows))
}
