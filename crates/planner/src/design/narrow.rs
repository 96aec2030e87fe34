//! The narrow blocks of a design, which changes on trial add to and take from.

use super::bits::{WORD, ones};
use super::site::{Cells, Site};

#[derive(Clone)]
pub(super) struct NarrowBlocks {
    /// For each pit, those of its phase.
    cells: Vec<Cells>,
    /// How many they are, by pit and bench and in all.
    counts: Vec<Vec<u32>>,
    pub total: u32,
    /// The pit, bench, position and old content of each word that is on trial.
    replaced: Vec<(usize, usize, usize, u64)>,
}

impl NarrowBlocks {
    pub fn none(site: &Site, pits: usize) -> Self {
        let cells = vec![vec![site.empty_bench(); site.benches()]; pits];
        Self { cells, counts: vec![vec![0; site.benches()]; pits], total: 0, replaced: Vec::new() }
    }

    /// Those of the phase that ends with `pit`.
    pub fn of(&self, pit: usize) -> &Cells {
        &self.cells[pit]
    }

    /// Puts a new word on trial.
    #[inline]
    pub fn set(&mut self, pit: usize, depth: usize, at: usize, word: u64) {
        if self.cells[pit][depth][at] != word {
            let old = self.replace(pit, depth, at, word);
            self.replaced.push((pit, depth, at, old));
        }
    }

    pub fn keep(&mut self) {
        self.replaced.clear();
    }

    pub fn undo(&mut self) {
        while let Some((pit, depth, at, old)) = self.replaced.pop() {
            self.replace(pit, depth, at, old);
        }
    }

    /// The pit, bench and cell of the one at this `position` among all.
    pub fn find(&self, mut position: u32) -> Option<(usize, usize, usize)> {
        for (pit, counts) in self.counts.iter().enumerate() {
            for (depth, &count) in counts.iter().enumerate() {
                if position < count {
                    let words = self.cells[pit][depth].iter().enumerate();
                    let mut cells = words.flat_map(|(at, &word)| ones(word).map(move |bit| at * WORD + bit));
                    return Some((pit, depth, cells.nth(position as usize)?));
                }
                position -= count;
            }
        }
        None
    }

    fn replace(&mut self, pit: usize, depth: usize, at: usize, word: u64) -> u64 {
        let old = std::mem::replace(&mut self.cells[pit][depth][at], word);
        for count in [&mut self.counts[pit][depth], &mut self.total] {
            *count = *count + word.count_ones() - old.count_ones();
        }
        old
    }
}
