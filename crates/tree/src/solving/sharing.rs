//! Shares the effort between the tree and the search, by how fast each has been closing the gap.

use orebound_rounding::{Ticks, Tuning};

/// What a side did counts for half as much once it has spent this share of the default effort since.
const HALF_LIFE: f64 = 0.1;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Side {
    Tree,
    Search,
}

/// What one side has gained and spent of late.
#[derive(Debug, Clone, Copy, Default)]
struct Record {
    gained: f64,
    spent: f64,
    /// All that it has spent, fading at the same pace as the other side's.
    used: f64,
}

impl Record {
    fn rate(self) -> f64 {
        self.gained / self.spent.max(1.0)
    }
}

#[derive(Debug, Clone, Copy, Default)]
pub(crate) struct Sharing {
    tree: Record,
    search: Record,
}

impl Sharing {
    /// Notes a turn, in a run whose default effort is `budget`.
    pub fn record(&mut self, side: Side, gain: f64, effort: Ticks, budget: f64) {
        let fading = 0.5_f64.powf(effort as f64 / (HALF_LIFE * budget).max(1.0));
        self.tree.used *= fading;
        self.search.used *= fading;
        let record = if side == Side::Tree { &mut self.tree } else { &mut self.search };
        record.gained = record.gained * fading + if gain.is_finite() { gain } else { 0.0 };
        record.spent = record.spent * fading + effort as f64;
        record.used += effort as f64;
    }

    /// Whose turn it is. The tree's share leans from the usual one towards whichever side gains faster.
    pub fn next(&self, tuning: &Tuning) -> Side {
        let (tree, search) = (self.tree.rate(), tuning.schedule_weight * self.search.rate());
        let by_gains =
            if self.tree.spent > 0.0 && tree + search > 0.0 { tree / (tree + search) } else { tuning.tree_share };
        self.next_at(by_gains.midpoint(tuning.tree_share).clamp(tuning.least_share, 1.0 - tuning.least_share))
    }

    /// Whose turn it is if the tree is to have this `share`.
    pub fn next_at(&self, share: f64) -> Side {
        if self.tree.used <= share * (self.tree.used + self.search.used) { Side::Tree } else { Side::Search }
    }
}
