//! Phases, or pushbacks: sets of blocks that are each worked down bench by bench, as one front.
//!
//! They change a problem in three ways. Blocks outside every phase may go nowhere, the graph of the fronts takes the
//! place of the slopes, and each phase's sinking rate is a row in each period.

mod figures;
mod fronts;
mod given;
mod shape;
mod slopes;

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use orebound_model::{Form, Problem, Row, Sense, limits};

use crate::deposit::geometry::Geometry;
use crate::economics::when_mined;
use crate::layout::{Rule, Topic};
use crate::{Mine, MineError};

pub use crate::phase_set::{Flaws, NO_PHASE, Part, Phases};
pub use crate::scenario::phases::{PhaseKeys, Repair};
pub use figures::{BenchWork, PhaseTotals, Rock, Work};
pub use given::{FILE_COLUMN, phase_number};
pub use slopes::{Breach, first_breach, postpone};

impl Mine {
    /// Applies the planner's own phases, if the scenario has any.
    pub(crate) fn apply_given_phases(&mut self, problem: &mut Problem) -> Result<(), MineError> {
        let Some(keys) = self.scenario.phases.as_ref().filter(|keys| keys.count.is_none()) else { return Ok(()) };
        let mut stated = given::stated(self, keys)?;
        // A row of air goes with the first phase that reaches under it.
        if let Some(geometry) = self.deposit.geometry.as_ref().filter(|geometry| !geometry.air.is_empty()) {
            let mut needed = stated.clone();
            slopes::bring_forward(&self.deposit.slopes, &mut needed);
            for block in (0..needed.len()).filter(|&block| geometry.is_air(block)) {
                if stated[block] == NO_PHASE {
                    stated[block] = needed[block];
                }
            }
        }
        let mut phases = stated.clone();
        match keys.repair {
            Some(Repair::Earlier) => slopes::bring_forward(&self.deposit.slopes, &mut phases),
            Some(Repair::Later) => slopes::postpone(&self.deposit.slopes, &mut phases),
            None => {}
        }
        if let Some(breach) = first_breach(&self.deposit.slopes, &phases) {
            let way_out = "mend the phases, or set phases.repair to \"earlier\" to bring such predecessors forward, or \
                           to \"later\" to put such blocks off";
            return Err(MineError::key(&["phases"], format!("{}; {way_out}", breach.describe(self, &phases))));
        }
        let repaired = phases.iter().zip(&stated).filter(|(new, old)| new != old).count();
        self.apply_phases(problem, phases.into(), repaired)
    }

    /// Puts a mine without phases, and its `problem`, into phases.
    pub(crate) fn apply_phases(
        &mut self,
        problem: &mut Problem,
        of_block: Arc<Vec<u16>>,
        repaired: usize,
    ) -> Result<(), MineError> {
        let fault = |cause: String| MineError::key(&["phases"], cause);
        let (Some(keys), Some(geometry)) = (self.scenario.phases.clone(), self.deposit.geometry.clone()) else {
            return Err(fault("the scenario has none".into()));
        };
        if of_block.len() != problem.blocks {
            return Err(fault(format!("they are for {} blocks, and the mine has {}", of_block.len(), problem.blocks)));
        }
        let numbers =
            Vec::from_iter(of_block.iter().copied().filter(|&phase| phase != NO_PHASE).collect::<BTreeSet<_>>());
        if numbers.len() > limits::PHASES || numbers.last() > Some(&limits::PHASE_NUMBER) {
            let (most, highest) = (limits::PHASES, limits::PHASE_NUMBER);
            return Err(fault(format!("there may be {most} of them, with numbers up to {highest}")));
        }
        if let Some(breach) = first_breach(&self.deposit.slopes, &of_block) {
            return Err(fault(breach.describe(self, &of_block)));
        }

        let free = problem.clone();
        problem.graph = fronts::graph(self, &geometry, &keys, &of_block)?.into();
        keep_to_phases(problem, &of_block);
        for &phase in &numbers {
            self.layout.rules.extend(limit_sinking(problem, &geometry, &keys, &of_block, phase));
        }
        let flaws = Flaws::find(&geometry, &of_block, geometry.in_blocks(keys.width));
        self.phases = Some(Arc::new(Phases { of_block, numbers, flaws, repaired, free }));
        Ok(())
    }

    /// Undoes that.
    pub(crate) fn lift_phases(&mut self, problem: &mut Problem) {
        if let Some(phases) = self.phases.take() {
            *problem = phases.free.clone();
            self.layout.rules.retain(|rule| !matches!(rule.topic, Topic::Sinking(_)));
        }
    }
}

/// Forbids every destination to the blocks without a phase.
fn keep_to_phases(problem: &mut Problem, of_block: &[u16]) {
    for destination in 0..problem.destinations.len() {
        let is_forbidden = |block: usize| of_block[block] == NO_PHASE || !problem.allows(block, destination);
        problem.forbidden[destination] = Arc::new((0..of_block.len()).map(is_forbidden).collect());
    }
}

/// Adds the rows of `max_benches` for one phase. Each block counts for its share of its bench.
fn limit_sinking(
    problem: &mut Problem,
    geometry: &Geometry,
    keys: &PhaseKeys,
    of_block: &[u16],
    phase: u16,
) -> Vec<Rule> {
    let Some(most) = &keys.max_benches else { return Vec::new() };
    let blocks = || (0..of_block.len()).filter(|&block| of_block[block] == phase);
    let mut sizes: BTreeMap<u32, f64> = BTreeMap::new();
    for block in blocks() {
        *sizes.entry(geometry.depth(block)).or_default() += 1.0;
    }
    let mut shares = vec![0.0; of_block.len()];
    for block in blocks() {
        shares[block] = 1.0 / sizes[&geometry.depth(block)];
    }
    let name = format!("benches of phase {phase}");
    let sunk = problem.add_quantity(when_mined(problem, &name, shares.into()));

    let mut rules = Vec::new();
    for period in (0..problem.periods).filter(|&period| most.at(period) <= limits::MAGNITUDE) {
        let name = format!("{name} in period {period}");
        problem.goal.rows.push(Row::new(name, Form::flow(sunk, period), Sense::AtMost, most.at(period)));
        rules.push(Rule { period, topic: Topic::Sinking(phase) });
    }
    rules
}
