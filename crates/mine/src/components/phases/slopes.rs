//! Phases against the slopes: a block may require only blocks of its own or an earlier phase.

use orebound_closure::{Arcs, Node, Precedence};

use crate::Mine;
use crate::phase_set::NO_PHASE;

/// Where blocks without a phase come in the order of phases.
const LAST: u16 = u16::MAX;

/// A block that requires one of a later phase, or of none.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[allow(missing_docs)]
pub struct Breach {
    pub block: usize,
    pub predecessor: usize,
}

impl Breach {
    /// It in words, given the phase of each block.
    pub fn describe(&self, mine: &Mine, phases: &[u16]) -> String {
        let other = match phases[self.predecessor] {
            NO_PHASE => "no phase".to_owned(),
            phase => format!("phase {phase}"),
        };
        format!(
            "the phases break the slopes: {} is in phase {}, but its predecessor {} is in {other}",
            mine.deposit.describe(self.block),
            phases[self.block],
            mine.deposit.describe(self.predecessor)
        )
    }
}

fn rank(phase: u16) -> u16 {
    if phase == NO_PHASE { LAST } else { phase }
}

/// The highest breach, if there is any.
pub fn first_breach(slopes: &Precedence, phases: &[u16]) -> Option<Breach> {
    let latest = latest_required(slopes, phases);
    let blocks = slopes.order().iter().map(|&node| node as usize).filter(|&node| node < phases.len());
    let mut breaches = blocks.filter_map(|block| Some(Breach { block, predecessor: latest[block]? as usize }));
    breaches.find(|breach| breach.block != breach.predecessor)
}

/// Moves each block to the latest phase among all that it requires.
pub fn postpone(slopes: &Precedence, phases: &mut [u16]) {
    for (block, latest) in latest_required(slopes, phases).into_iter().take(phases.len()).enumerate() {
        if let Some(latest) = latest {
            phases[block] = phases[latest as usize];
        }
    }
}

/// Moves each block to the earliest phase among all that require it.
pub(super) fn bring_forward(slopes: &Precedence, phases: &mut [u16]) {
    let mut ranks: Vec<u16> = phases.iter().map(|&phase| rank(phase)).collect();
    ranks.resize(slopes.nodes(), LAST);
    for &node in slopes.order().iter().rev() {
        let own = ranks[node as usize];
        if own != LAST {
            slopes.predecessors().for_each(node, |above| ranks[above as usize] = ranks[above as usize].min(own));
        }
    }
    for (phase, rank) in phases.iter_mut().zip(ranks) {
        *phase = if rank == LAST { NO_PHASE } else { rank };
    }
}

/// For each node, the block of the latest phase among itself and all that it requires. A tie goes to the node itself.
fn latest_required(slopes: &Precedence, phases: &[u16]) -> Vec<Option<Node>> {
    let mut latest: Vec<Option<Node>> = vec![None; slopes.nodes()];
    let rank_of = |block: Option<Node>| block.map(|block| rank(phases[block as usize]));
    for &node in slopes.order() {
        let mut found = ((node as usize) < phases.len()).then_some(node);
        if rank_of(found) != Some(LAST) {
            slopes.predecessors().for_each(node, |above| {
                if rank_of(latest[above as usize]) > rank_of(found) {
                    found = latest[above as usize];
                }
            });
        }
        latest[node as usize] = found;
    }
    latest
}
