//! The questions that split a node, and the choice among them.

use std::collections::BTreeMap;
use std::ops::Range;

use orebound_bz::{Plan, Submine};
use orebound_closure::{Node, Ranges};
use orebound_model::Switch;
use rand::seq::SliceRandom;
use serde::{Deserialize, Serialize};

use crate::Random;
use crate::branching::cones::{Cones, Spread, WIDTH};

/// A fraction this close to 0 or 1 is whole.
const WHOLE: f64 = 1e-6;
/// Fractions that add up to within this of 1 are a whole block, less those that were too small to count.
const NEARLY_WHOLE: f64 = 1e-3;
/// What a period of a switch that costs nothing is taken to be worth, so that its fractions still have a middle.
const LEAST_WORTH: f64 = 1e-100;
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
    /// Whether the switch at this position is on by the period.
    Switch { switch: usize, period: u16 },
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

/// The routing of the block that `plan` divides most evenly, among those that it mines whole in one of the `periods`.
pub(crate) fn routing(mine: &Submine, plan: &Plan, periods: Range<u16>) -> Option<Question> {
    // The routes through one pile are one destination.
    let mut fractions: BTreeMap<(Node, u16), f64> = BTreeMap::new();
    let mut mined: BTreeMap<(Node, u16), f64> = BTreeMap::new();
    let parts = plan.0.iter().filter(|share| is_fractional(share.fraction) && periods.contains(&share.period));
    for share in parts.clone() {
        *mined.entry((share.block, share.period)).or_default() += share.fraction;
    }
    for share in parts.filter(|share| mined[&(share.block, share.period)] > 1.0 - NEARLY_WHOLE) {
        *fractions.entry((share.block, mine.destination_of(share.destination))).or_default() += share.fraction;
    }
    fractions.retain(|&(block, _), fraction| is_fractional(*fraction) && mine.choices(block).count() > 1);
    let ((block, destination), _) =
        fractions.into_iter().min_by(|a, b| (a.1 - 0.5).abs().total_cmp(&(b.1 - 0.5).abs()))?;
    Some(Question::Routing { block, destination })
}

/// The question on the switch whose fractions have most money at stake, with that money, unless all `levels` are whole.
///
/// Its period lies in the middle of that stake, so that both answers move the plan.
pub(crate) fn switching(switches: &[Switch], levels: &[Vec<f64>]) -> Option<(Question, f64)> {
    let mut best: Option<(Question, f64)> = None;
    for (at, (switch, levels)) in switches.iter().zip(levels).enumerate() {
        let stake = |(period, &level): (usize, &f64)| {
            let worth = (switch.worths[period] - switch.worths[period + 1]).abs().max(LEAST_WORTH);
            is_fractional(level).then_some((period as u16, level * (1.0 - level) * worth))
        };
        let stakes: Vec<(u16, f64)> = levels.iter().enumerate().filter_map(stake).collect();
        let total: f64 = stakes.iter().map(|(_, stake)| stake).sum();
        if best.is_some_and(|(_, most)| total <= most) {
            continue;
        }
        let mut reached = 0.0;
        for &(period, stake) in &stakes {
            reached += stake;
            if reached >= total / 2.0 {
                best = Some((Question::Switch { switch: at, period }, total));
                break;
            }
        }
    }
    best
}

/// A question on one of the `periods` that `ranges` leave open, although `plan` is whole there. The plan's answer to it
/// settles as many blocks as any: it is on the last block that is mined, or else on the first that is not.
pub(crate) fn settling(
    mine: &Submine,
    ranges: &Ranges,
    plan: &Plan,
    periods: Range<u16>,
    may_be_apex: &[bool],
) -> Option<Question> {
    let mut mined = vec![mine.periods; mine.blocks()];
    for share in plan.0.iter().filter(|share| share.fraction > WHOLE) {
        mined[share.block as usize] = share.period.min(mined[share.block as usize]);
    }
    for period in periods {
        let is_open =
            |&block: &usize| may_be_apex[block] && (ranges.first[block]..ranges.last[block]).contains(&period);
        let mut open = mine.graph.order().iter().map(|&block| block as usize).filter(is_open);
        if let Some(block) = open.clone().rfind(|&block| mined[block] <= period).or_else(|| open.next()) {
            return Some(Question::Timing { block: block as Node, period });
        }
    }
    None
}

fn is_fractional(fraction: f64) -> bool {
    fraction > WHOLE && fraction < 1.0 - WHOLE
}
