//! Nested pits that keep the slopes, and whose differences keep the width.
//!
//! A change is first made to a trial copy, as a wish. Settling then goes through the pits from the first, and through
//! each from the top down, and drops the blocks that hang over the slopes or lie in a narrow cut. Dropping a block never
//! spoils a bench above or an earlier pit, nor the wide cells of its own bench. So one pass gives a valid design.

use super::bits::{PieceCounter, Span, WORD, joined, merge_run, nicks, occupied, ones, shifted};
use super::narrow::NarrowBlocks;
use super::site::{Cells, Site};
use crate::rough::Cut;

/// What starting on a row of words costs, in words.
const OVERHEAD: u64 = 12;
/// What adding up a block costs, in words.
const BLOCK_EFFORT: u64 = 14;
/// What judging the shape of a word of a cut does.
const SHAPE_EFFORT: u64 = 30;

/// What settling does with the blocks of a narrow cut.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Narrow {
    Dropped,
    /// They stay, and are counted. That lets a design pass between shapes that are far apart.
    Counted,
}

#[derive(Clone)]
pub(super) struct Pits<'a> {
    pub site: &'a Site,
    /// For each pit, the cells that hold nothing back once it is mined. Pit 0 is the untouched ground.
    clear: Vec<Cells>,
    trial: Vec<Cells>,
    /// For each pit and bench, the words that are still to settle, and after that the words that have changed.
    changed: Vec<Vec<Span>>,
    /// By phase from 0 and bench, with the changes on trial.
    pub cuts: Vec<Vec<Cut>>,
    /// The cuts that those changes have replaced.
    replaced: Vec<(usize, usize, Cut)>,
    /// The narrow blocks, with the changes on trial.
    pub narrow: NarrowBlocks,
    spares: [Vec<u64>; 3],
    counter: PieceCounter,
    /// The work so far, in words.
    pub effort: u64,
}

impl<'a> Pits<'a> {
    /// The largest valid pits within those that are `wished`.
    pub fn within(site: &'a Site, wished: &[Cells], narrow: Narrow) -> Self {
        let ground: Cells = site.rock.iter().map(|bench| bench.iter().map(|word| !word).collect()).collect();
        let mut pits = Self {
            site,
            clear: vec![ground.clone(); wished.len() + 1],
            trial: vec![ground; wished.len() + 1],
            changed: vec![vec![site.span.clone(); site.benches()]; wished.len() + 1],
            cuts: vec![vec![Cut::default(); site.benches()]; wished.len()],
            replaced: Vec::new(),
            narrow: NarrowBlocks::none(site, wished.len() + 1),
            spares: std::array::from_fn(|_| site.empty_bench()),
            counter: PieceCounter::default(),
            effort: 0,
        };
        // The untouched ground holds back the air that lies under its slopes.
        pits.settle(narrow);
        pits.keep();
        for (pit, cells) in (1..).zip(wished) {
            pits.wish_for(pit, cells);
        }
        pits.settle(narrow);
        pits.keep();
        pits
    }

    /// The number of pits, besides the untouched ground.
    pub fn count(&self) -> usize {
        self.cuts.len()
    }

    /// The blocks of a pit in one word of a bench, without the changes on trial.
    #[inline]
    pub fn mined(&self, pit: usize, depth: usize, word: usize) -> u64 {
        self.clear[pit][depth][word] & self.site.rock[depth][word]
    }

    /// The blocks of a pit.
    pub fn cells(&self, pit: usize) -> Cells {
        let bench = |depth: usize| (0..self.clear[pit][depth].len()).map(|word| self.mined(pit, depth, word)).collect();
        (0..self.site.benches()).map(bench).collect()
    }

    /// The cells of a bench that hold nothing back once a pit is mined.
    pub fn clear(&self, pit: usize, depth: usize) -> &[u64] {
        &self.clear[pit][depth]
    }

    /// The same with the changes on trial.
    pub fn on_trial(&self, pit: usize, depth: usize) -> &[u64] {
        &self.trial[pit][depth]
    }

    /// Gives each of its blocks its phase, in a list of the `phases` of all the mine's.
    pub fn enter_phases(&self, phases: &mut [u16]) {
        for pit in (1..=self.count()).rev() {
            for (depth, places) in self.site.places.iter().enumerate() {
                for word in self.site.span.clone() {
                    for bit in ones(self.mined(pit, depth, word)) {
                        phases[self.site.blocks[places[word * WORD + bit] as usize]] = pit as u16;
                    }
                }
            }
        }
    }

    /// Puts on trial that a pit is these `cells`.
    pub fn wish_for(&mut self, pit: usize, cells: &Cells) {
        for (depth, bench) in cells.iter().enumerate() {
            self.wish(pit, depth, &self.site.span, |word, _| bench[word]);
        }
    }

    /// Puts on trial that each word of `span` becomes `new(position, word)`. Only its blocks count.
    #[inline]
    pub fn wish(&mut self, pit: usize, depth: usize, span: &Span, new: impl Fn(usize, u64) -> u64) {
        let (words, rock) = (&mut self.trial[pit][depth], &self.site.rock[depth]);
        let changed = &mut self.changed[pit][depth];
        for at in span.clone() {
            let flipped = (new(at, words[at]) ^ words[at]) & rock[at];
            if flipped != 0 {
                words[at] ^= flipped;
                *changed = joined(changed, &(at..at + 1));
            }
        }
        self.effort += span.len() as u64 + OVERHEAD;
    }

    /// Makes the design on trial valid, and says whether anything is left of the change.
    pub fn settle(&mut self, narrow: Narrow) -> bool {
        let site = self.site;
        for pit in 0..self.trial.len() {
            for depth in 0..site.benches() {
                let mut due = self.changed[pit][depth].clone();
                for (up, &reach) in site.reaches.iter().enumerate().take(depth + 1).skip(1) {
                    due = joined(&due, &site.around(&self.changed[pit][depth - up], reach));
                }
                let inner = if pit > 0 { self.changed[pit - 1][depth].clone() } else { 0..0 };
                due = joined(&due, &inner);
                if due.is_empty() {
                    continue;
                }
                self.keep_slopes(pit, depth, &due);
                let mut changed = self.differing(pit, depth, due);
                if pit > 0 && !(changed.is_empty() && inner.is_empty()) {
                    let checked = self.keep_width(pit, depth, &joined(&changed, &inner), narrow);
                    changed = self.differing(pit, depth, checked);
                    self.count_cut(pit, depth, joined(&changed, &inner));
                }
                self.changed[pit][depth] = changed;
            }
        }
        !self.replaced.is_empty()
    }

    /// Ends the trial with the changes.
    pub fn keep(&mut self) {
        copy_changes(&mut self.changed, &self.trial, &mut self.clear);
        self.replaced.clear();
        self.narrow.keep();
    }

    /// Ends it without them.
    pub fn undo(&mut self) {
        copy_changes(&mut self.changed, &self.clear, &mut self.trial);
        for (phase, depth, cut) in self.replaced.drain(..) {
            self.cuts[phase][depth] = cut;
        }
        self.narrow.undo();
    }

    /// The same pits without their narrow blocks.
    pub fn made_wide(&self) -> Self {
        Self::within(self.site, &Vec::from_iter((1..=self.count()).map(|pit| self.cells(pit))), Narrow::Dropped)
    }

    /// The part of `span` in which the trial differs.
    fn differing(&self, pit: usize, depth: usize, span: Span) -> Span {
        let differs = |&at: &usize| self.trial[pit][depth][at] != self.clear[pit][depth][at];
        match (span.clone().find(differs), span.rev().find(differs)) {
            (Some(first), Some(last)) => first..last + 1,
            _ => 0..0,
        }
    }

    /// Adds the blocks of the pit before, and drops those that require a cell that is not clear.
    fn keep_slopes(&mut self, pit: usize, depth: usize, span: &Span) {
        let site = self.site;
        let [free, by_zone, _] = self.spares.each_mut().map(|spare| &mut spare[span.clone()]);
        free.fill(0);
        for zone in &site.zones {
            by_zone.copy_from_slice(&zone.cells[depth][span.clone()]);
            for &(up, along) in zone.steps.iter().filter(|(up, _)| *up <= depth) {
                for (word, above) in by_zone.iter_mut().zip(shifted(&self.trial[pit][depth - up], span, along)) {
                    *word &= above;
                }
                self.effort += span.len() as u64 + OVERHEAD;
            }
            for (word, own) in free.iter_mut().zip(&*by_zone) {
                *word |= own;
            }
        }
        for (at, free) in span.clone().zip(free) {
            let (rock, gaps) = (site.rock[depth][at], site.gaps[depth][at]);
            let wished = self.trial[pit][depth][at] | self.trial[pit.saturating_sub(1)][depth][at];
            self.trial[pit][depth][at] = !(rock | gaps) | *free & (wished | gaps);
        }
    }

    /// Finds the narrow blocks of a phase that a change in `span` may have made. Returns the span that was checked.
    fn keep_width(&mut self, pit: usize, depth: usize, span: &Span, narrow: Narrow) -> Span {
        let site = self.site;
        let influence = (site.width[1] + 1) * site.row / WORD + 1;
        let checked = site.around(span, influence);
        let read = site.around(&checked, influence);
        let (inner, outer) = self.trial.split_at_mut(pit);
        let (inner, outer) = (&inner[pit - 1][depth], &mut outer[0][depth]);
        let (rock, air) = (&site.rock[depth], &site.air[depth]);
        let [wide, spare, _] = &mut self.spares;
        for at in read.clone() {
            wide[at] = outer[at] & !inner[at] & rock[at] | air[at];
        }
        // First the corner of each rectangle that fits, then all its cells, and then the cells that touch its blocks.
        let steps = [1, site.row as isize];
        for (step, length) in steps.into_iter().zip(site.width) {
            merge_run(wide, spare, &read, step, length, |a, b| a & b);
        }
        for (step, length) in steps.into_iter().zip(site.width) {
            merge_run(wide, spare, &read, -step, length, |a, b| a | b);
        }
        for at in read.clone() {
            wide[at] &= rock[at];
        }
        for step in steps.into_iter().flat_map(|step| [step, -step]) {
            merge_run(wide, spare, &read, step, 2, |a, b| a | b);
        }
        for at in checked.clone() {
            let mut new = outer[at] & !inner[at] & rock[at] & !wide[at];
            if narrow == Narrow::Dropped {
                outer[at] &= !std::mem::take(&mut new);
            }
            self.narrow.set(pit, depth, at, new);
        }
        let doublings: u32 = site.width.iter().map(|cells| cells.next_power_of_two().ilog2()).sum();
        self.effort += (read.len() as u64 + OVERHEAD) * u64::from(4 * doublings + 12);
        checked
    }

    /// Brings a cut up to date with the changes in `span`.
    fn count_cut(&mut self, pit: usize, depth: usize, span: Span) {
        let site = self.site;
        let own = |pits: &[Cells], at: usize| pits[pit][depth][at] & !pits[pit - 1][depth][at] & site.rock[depth][at];
        let old = self.cuts[pit - 1][depth];
        let mut worth = old.worth;
        let mut moved = 0;
        for at in span {
            let (before, after) = (own(&self.clear, at), own(&self.trial, at));
            for bit in ones(before ^ after) {
                let sign = if after >> bit & 1 == 1 { 1.0 } else { -1.0 };
                for (total, &part) in worth.iter_mut().zip(&site.worths[site.places[depth][at * WORD + bit] as usize]) {
                    *total += sign * f64::from(part);
                }
                moved += 1;
            }
        }
        if moved == 0 {
            return;
        }
        let cells = &mut self.spares[0];
        for at in site.span.clone() {
            cells[at] = own(&self.trial, at);
        }
        let extent = occupied(cells, site.span.clone());
        let pieces = self.counter.count(cells[extent.clone()].iter().copied(), site.row);
        let nicks = nicks(cells, &site.air[depth], &site.around(&extent, site.row / WORD + 1), site.row);
        let opens = site.opening(depth, cells, &extent);
        // An empty cut keeps none of the rounding of its sums.
        self.cuts[pit - 1][depth] = if pieces > 0 { Cut { worth, pieces, nicks, opens } } else { Cut::default() };
        self.replaced.push((pit - 1, depth, old));
        self.effort += BLOCK_EFFORT * moved + SHAPE_EFFORT * extent.len() as u64 + site.span.len() as u64;
    }
}

fn copy_changes(changed: &mut [Vec<Span>], from: &[Cells], to: &mut [Cells]) {
    for (pit, benches) in changed.iter_mut().enumerate() {
        for (depth, span) in benches.iter_mut().enumerate() {
            let span = std::mem::take(span);
            to[pit][depth][span.clone()].copy_from_slice(&from[pit][depth][span]);
        }
    }
}
