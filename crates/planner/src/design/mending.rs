//! Ways to widen the cut between two pits by moving the inner one, so that less is lost when narrow blocks are dropped.

use super::bits::merge_run;
use super::pits::{Narrow, Pits};
use super::reshape::Reshaper;

/// Each step may make other blocks narrow, so it is repeated up to this many times.
const MOST_STEPS: usize = 8;
/// The cells by which a retreat draws back in one step.
const RETREAT: usize = 2;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Mending {
    None,
    /// The inner pit takes in the narrow blocks beside it, which blunts the ends of a crescent.
    Taking,
    /// It draws back from them, which turns a crescent into a ring.
    Retreat,
}

/// A `pair` of pits without narrow blocks.
pub(super) fn mended(mut pair: Pits, way: Mending) -> Pits {
    let site = pair.site;
    let mut reshaper = Reshaper::new(site);
    let mut spare = site.empty_bench();
    for _ in 0..MOST_STEPS {
        let mut narrow = pair.narrow.of(2).clone();
        // Below the inner pit's floor, it is not what makes a cut narrow.
        for (bench, _) in narrow.iter_mut().zip(&pair.cuts[0]).filter(|(_, cut)| cut.pieces == 0) {
            bench.fill(0);
        }
        match way {
            Mending::None => break,
            Mending::Taking => reshaper.take(&mut pair, 1, &narrow),
            Mending::Retreat => {
                for (depth, bench) in narrow.iter_mut().enumerate() {
                    for step in [1, -1, site.row as isize, -(site.row as isize)] {
                        merge_run(bench, &mut spare, &site.span, step, RETREAT + 1, |a, b| a | b);
                    }
                    pair.wish(1, depth, &site.span, |at, word| word & !bench[at]);
                }
            }
        }
        let has_changed = pair.settle(Narrow::Counted);
        pair.keep();
        if !has_changed {
            break;
        }
    }
    let mut wide = pair.made_wide();
    wide.effort += pair.effort;
    wide
}
