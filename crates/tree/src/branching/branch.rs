//! The questions that split a node, and the choice among them.

use orebound_bz::{Plan, Submine};
use orebound_closure::{Node, Ranges};
use rand::seq::SliceRandom;
use serde::{Deserialize, Serialize};

use crate::Random;
use crate::branching::cones::{Cones, Spread, WIDTH};

/// A fraction this close to 0 or 1 is whole.
const WHOLE: f64 = 1e-6;
/// The sweeps of candidates in the most promising period. Others get one.
const SWEEPS: usize = 4;

/// Something that each schedule either does or does not do.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(untagged)]
#[allow(missing_docs)]
pub enum Question {
    /// Whether the block is mined by the period.
    Timing { block: Node, period: u16 },
    /// Whether the block goes to the destination, if it is mined.
    Routing { block: Node, destination: u16 },
}

/// The timing at which both answers move most of `plan`, unless all its periods are whole.
///
/// A "yes" must add what the plan lacks of the block's cone, and a "no" must take away what it has of all that require
/// the block. The score is the product of the two, times `lateness` for each period.
pub(crate) fn timing(
    mine: &Submine,
    ranges: &Ranges,
    plan: &Plan,
    lateness: f64,
    cones: &mut Cones,
    random: &mut Random,
) -> Option<Question> {
    let mut mined = vec![0.0; mine.blocks()];
    let mut best: Option<(f64, Question)> = None;
    let mut shares = plan.0.iter().peekable();
    for period in 0..mine.periods {
        while let Some(share) = shares.next_if(|share| share.period <= period) {
            mined[share.block as usize] += share.fraction;
        }
        let is_open = |block: usize| (ranges.first[block]..ranges.last[block]).contains(&period);
        let mut candidates = cones.confine(|block| is_fractional(mined[block]) && is_open(block));
        let weight = lateness.powi(period.into()).max(f64::MIN_POSITIVE);
        let has: f64 = candidates.iter().map(|&block| mined[block as usize]).sum();
        if best.is_some_and(|(score, _)| weight * has * (candidates.len() as f64 - has) <= score) {
            continue;
        }
        for apexes in candidates.partial_shuffle(random, SWEEPS * WIDTH).0.chunks(WIDTH) {
            cones.sweep(apexes, Spread::Up);
            let added = cones.totals(|block| 1.0 - mined[block]);
            cones.sweep(apexes, Spread::Down);
            let removed = cones.totals(|block| mined[block]);
            for (at, &block) in apexes.iter().enumerate() {
                let score = weight * added[at] * removed[at];
                if best.is_none_or(|(highest, _)| score > highest) {
                    best = Some((score, Question::Timing { block, period }));
                }
            }
            if !matches!(best, Some((_, Question::Timing { period: leader, .. })) if leader == period) {
                break;
            }
        }
    }
    best.map(|(_, question)| question)
}

/// The routing of the block that `plan` divides most evenly, unless it divides none.
pub(crate) fn routing(mine: &Submine, plan: &Plan) -> Option<Question> {
    let divided = plan.0.iter().filter(|share| is_fractional(share.fraction) && mine.choices(share.block).count() > 1);
    let share = divided.min_by(|a, b| (a.fraction - 0.5).abs().total_cmp(&(b.fraction - 0.5).abs()))?;
    Some(Question::Routing { block: share.block, destination: share.destination })
}

fn is_fractional(fraction: f64) -> bool {
    fraction > WHOLE && fraction < 1.0 - WHOLE
}
