//! What each phase holds, and when it is mined.

use std::collections::BTreeMap;

use orebound_model::Schedule;

use crate::phase_set::Phase;
use crate::pits::is_ore;
use crate::{Mine, Model};

/// Shares below this are a solver's rounding, and start no bench.
const TRACE: f64 = 1e-6;

/// Some ore and waste.
#[derive(Debug, Clone, Default, PartialEq)]
pub struct Rock {
    /// The tonnes of ore.
    pub ore: f64,
    /// The tonnes of waste.
    pub waste: f64,
    /// For each metal, the ore's grade times its tonnes.
    held: Vec<f64>,
}

impl Rock {
    /// All its tonnes.
    pub fn tonnes(&self) -> f64 {
        self.ore + self.waste
    }

    /// The ore's mean grade of one metal. It is not finite where there is no ore.
    pub fn grade(&self, metal: usize) -> f64 {
        self.held.get(metal).unwrap_or(&0.0) / self.ore
    }

    fn add(&mut self, mine: &Mine, block: usize, fraction: f64, is_ore: bool) {
        let tonnes = if is_ore { fraction * mine.delivered[block] } else { 0.0 };
        self.waste += fraction * mine.deposit.tonnes[block] - tonnes;
        if !is_ore {
            return;
        }
        self.ore += tonnes;
        self.held.resize(mine.scenario.metals.len(), 0.0);
        for (held, metal) in self.held.iter_mut().zip(mine.scenario.metals.values()) {
            *held += tonnes * mine.dilution.grade() * mine.grades(metal)[block];
        }
    }
}

/// What is taken from one bench of one phase in one period.
#[derive(Debug, Clone, PartialEq)]
#[allow(missing_docs)]
pub struct BenchWork {
    pub phase: Phase,
    /// The bench, in the mine's own coordinate.
    pub level: f64,
    /// There is none without a schedule.
    pub period: Option<u16>,
    /// The pieces that the phase has on this bench.
    pub pieces: usize,
    pub rock: Rock,
}

/// One phase as a whole.
#[derive(Debug, Clone, Default, PartialEq)]
pub struct PhaseTotals {
    /// What is mined of it.
    pub rock: Rock,
    /// The tonnes that stay in the ground.
    pub left: f64,
    /// Its narrow blocks.
    pub narrow_blocks: usize,
    /// The benches on which it is in more than one piece.
    pub split_benches: usize,
}

/// The work in all phases.
#[derive(Debug, Clone, Default, PartialEq)]
pub struct Work {
    /// By phase, then from the top bench down, then by period.
    pub benches: Vec<BenchWork>,
    /// By phase.
    pub totals: BTreeMap<Phase, PhaseTotals>,
}

/// A share of a block, and whether it is ore.
type Taken = (usize, Option<u16>, f64, bool);

impl Work {
    /// The work of a schedule or a fractional plan, in which ore is what does not go to waste.
    pub fn scheduled(model: &Model, schedule: &Schedule) -> Option<Self> {
        let mine = model.mine()?;
        let is_waste = mine.scenario.waste();
        let shares = schedule.extractions().iter().filter(|share| model.problem.has_place_for(share));
        let taken = shares.map(|s| (s.block.index(), Some(s.period.0), s.fraction, !is_waste[mine.route_of(s)]));
        Self::of(mine, taken)
    }

    /// The work of mining every phase whole, in which ore is what is worth more at a plant at the first period's prices.
    pub fn whole(model: &Model) -> Option<Self> {
        let mine = model.mine()?;
        let is_ore = is_ore(&model.problem, mine, &model.problem.prices(&model.problem.npv));
        Self::of(mine, is_ore.into_iter().enumerate().map(|(block, is_ore)| (block, None, 1.0, is_ore)))
    }

    fn of(mine: &Mine, taken: impl Iterator<Item = Taken>) -> Option<Self> {
        let phases = mine.phases.as_ref()?;

        let mut totals: BTreeMap<Phase, PhaseTotals> = BTreeMap::new();
        let mut pieces = BTreeMap::new();
        for part in &phases.flaws.0 {
            let total = totals.entry(part.phase).or_default();
            total.narrow_blocks += part.narrow.len();
            total.split_benches += usize::from(part.pieces > 1);
            pieces.insert((part.phase, part.depth), part.pieces);
        }

        let mut benches = BTreeMap::new();
        let mut left = vec![1.0; phases.of_block.len()];
        for (block, period, fraction, is_ore) in taken {
            let Some(phase) = mine.phase_of(&phases.of_block, block).filter(|_| fraction >= TRACE) else { continue };
            let depth = mine.deposit.model_of(block).depth(block);
            let work = benches.entry((phase, depth, period)).or_insert_with(|| {
                let pieces = pieces[&(phase, depth)];
                BenchWork { phase, level: mine.deposit.level(block), period, pieces, rock: Rock::default() }
            });
            work.rock.add(mine, block, fraction, is_ore);
            totals.entry(phase).or_default().rock.add(mine, block, fraction, is_ore);
            left[block] -= fraction;
        }
        for (block, &left) in left.iter().enumerate().filter(|(_, left)| **left > TRACE) {
            if let Some(phase) = mine.phase_of(&phases.of_block, block) {
                totals.entry(phase).or_default().left += left * mine.deposit.tonnes[block];
            }
        }
        Some(Self { benches: benches.into_values().collect(), totals })
    }
}
