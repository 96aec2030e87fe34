//! Phases, or pushbacks: sets of blocks that are each worked down bench by bench, as one front.
//!
//! They change a problem in three ways. Blocks outside every phase may go nowhere, the order of the fronts adds arcs that
//! imply most of the slopes, and each phase's sinking rate is a row in each period.

mod audit;
mod figures;
mod fronts;
mod given;
mod shape;
mod slopes;
mod validate;
mod work;

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use orebound_closure::GraphError;
use orebound_model::{Key, Problem, RowRole, Sense, limits};

use super::{Builder, Component, End, Plan};
use crate::audit::{Books, Stated};
use crate::figures::Figures;
use crate::scenario::checks::Checked;
use crate::{Mine, MineError, Scenario};

pub use crate::phase_set::{Flaws, NO_PHASE, Part, Phase, Phases};
pub use crate::scenario::phases::{PhaseKeys, Repair};
pub use audit::broken_phase_rules;
pub use figures::{PHASE_COLUMNS, figures_of_design};
pub use given::{FILE_COLUMN, phase_number};
pub use slopes::{Breach, first_breach, postpone};
pub(super) use validate::validate_across_pits;

/// `[phases]`
pub(super) struct Phasing;

/// The key of the sinking rate of one `phase`.
fn key(mine: &Mine, phase: Phase) -> Key {
    let table =
        mine.scenario.pit_name(phase.pit).map_or(Key::new(&["phases"]), |name| Key::new(&["pits", name, "phases"]));
    table.and("max_benches").and(&phase.number.to_string())
}

impl Component for Phasing {
    fn validate(&self, scenario: &Scenario) -> Checked {
        validate::validate(scenario)
    }

    /// Phases are laid over the finished problem, as designed ones are when they come.
    fn build(&self, _mine: &Mine, _builder: &mut Builder) -> Result<(), MineError> {
        Ok(())
    }

    fn complete(&self, mine: &mut Mine, problem: &mut Problem) -> Result<(), MineError> {
        mine.apply_given_phases(problem)
    }

    fn audit(&self, books: &Books) -> Vec<Stated> {
        audit::sinking_rates(books)
    }

    fn show(&self, plan: &Plan, figures: &mut Figures) {
        figures::show(plan, figures);
    }
}

impl Mine {
    /// The phase of a block, given the number that each has in its pit.
    #[inline]
    pub fn phase_of(&self, numbers: &[u16], block: usize) -> Option<Phase> {
        Some(Phase { pit: self.pit_of(block)?, number: numbers[block] }).filter(|phase| phase.number != NO_PHASE)
    }

    /// What users call a phase, such as "phase 2 of north".
    pub fn phase_name(&self, Phase { pit, number }: Phase) -> String {
        format!("phase {number}{}", self.scenario.pit_name(pit).map_or(String::new(), |name| format!(" of {name}")))
    }

    /// Applies the planner's own phases, if the scenario has any.
    fn apply_given_phases(&mut self, problem: &mut Problem) -> Result<(), MineError> {
        if !self.scenario.has_phases() || self.scenario.designs_phases() {
            return Ok(());
        }
        let mut stated = given::stated(self)?;
        // A row of air goes with the first phase that reaches under it.
        if !self.deposit.air.is_empty() {
            let mut needed = stated.clone();
            slopes::bring_forward(&self.deposit.slopes, &mut needed);
            for block in (0..needed.len()).filter(|&block| self.deposit.air[block]) {
                if stated[block] == NO_PHASE {
                    stated[block] = needed[block];
                }
            }
        }
        let mut phases = stated.clone();
        for region in self.regions() {
            let Some(repair) = self.scenario.phases_of(region.pit.unwrap_or(0)).and_then(|keys| keys.repair) else {
                continue;
            };
            let mut mended = phases.clone();
            match repair {
                Repair::Earlier => slopes::bring_forward(&self.deposit.slopes, &mut mended),
                Repair::Later => slopes::postpone(&self.deposit.slopes, &mut mended),
            }
            for block in region.model.blocks().filter(|&block| region.has(block)) {
                phases[block] = mended[block];
            }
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
        let Some(rules) =
            Option::<Vec<_>>::from_iter((0..self.scenario.pit_count()).map(|pit| self.scenario.phases_of(pit)))
        else {
            return Err(fault("the scenario has none".into()));
        };
        if of_block.len() != problem.blocks {
            return Err(fault(format!("they are for {} blocks, and the mine has {}", of_block.len(), problem.blocks)));
        }
        if let Some(block) =
            (0..problem.blocks).find(|&block| of_block[block] != NO_PHASE && self.pit_of(block).is_none())
        {
            return Err(fault(format!("{} has a phase, but lies in no pit", self.deposit.describe(block))));
        }
        let all = Vec::from_iter(BTreeSet::from_iter(
            (0..problem.blocks).filter_map(|block| self.phase_of(&of_block, block)),
        ));
        if all.len() > limits::PHASES || all.iter().any(|phase| phase.number > limits::PHASE_NUMBER) {
            let (most, highest) = (limits::PHASES, limits::PHASE_NUMBER);
            return Err(fault(format!("there may be {most} of them, with numbers up to {highest}")));
        }
        if let Some(breach) = first_breach(&self.deposit.slopes, &of_block) {
            return Err(fault(breach.describe(self, &of_block)));
        }

        let mut builder = Builder::new(self, problem.clone());
        fronts::add_arcs(self, &rules, &all, &of_block, &mut builder.layout.arcs);
        keep_to_phases(&mut builder.problem, &of_block);
        for &phase in &all {
            limit_sinking(self, &mut builder, &rules[phase.pit], &of_block, phase);
        }
        let (phased, _) = builder.finish(self).map_err(|error| fault(self.explain_contradiction(&error)))?;
        let free = std::mem::replace(problem, phased);
        let flaws = Flaws::of_mine(self, &rules, &of_block);
        self.phases = Some(Arc::new(Phases { of_block, all, flaws, repaired, free }));
        Ok(())
    }

    /// Takes a mine and its `problem` out of any phases that they are in.
    pub(crate) fn lift_phases(&mut self, problem: &mut Problem) {
        if let Some(phases) = self.phases.take() {
            *problem = phases.free.clone();
        }
    }

    /// Why the order of the fronts and the deposit's own precedences make no graph.
    fn explain_contradiction(&self, error: &GraphError) -> String {
        let GraphError::Cycle(nodes) = error else { return error.to_string() };
        let block = nodes.iter().map(|&node| node as usize).find(|&node| node < self.deposit.table.rows).unwrap_or(0);
        let rules = if self.scenario.pits.is_empty() {
            "listed precedences"
        } else {
            "precedences and the leads of pits that touch"
        };
        format!("the {rules} contradict the order of benches and fronts at {}", self.deposit.describe(block))
    }
}

/// Forbids every destination to the blocks without a phase.
fn keep_to_phases(problem: &mut Problem, of_block: &[u16]) {
    for destination in 0..problem.destinations.len() {
        problem.forbid(destination, |block| of_block[block] == NO_PHASE);
    }
}

/// Adds the rows of `max_benches` for one phase. Each block counts for its share of its bench.
fn limit_sinking(mine: &Mine, builder: &mut Builder, keys: &PhaseKeys, of_block: &[u16], phase: Phase) {
    let Some(most) = &keys.max_benches else { return };
    let model = mine.region(phase.pit).model;
    let blocks = || model.blocks().filter(|&block| mine.phase_of(of_block, block) == Some(phase));
    let mut sizes: BTreeMap<u32, f64> = BTreeMap::new();
    for block in blocks() {
        *sizes.entry(model.depth(block)).or_default() += 1.0;
    }
    let mut shares = vec![0.0; of_block.len()];
    for block in blocks() {
        shares[block] = 1.0 / sizes[&model.depth(block)];
    }
    let name = format!("benches of {}", mine.phase_name(phase));
    let sunk = builder.problem.add_quantity(mine.when_mined(name.clone(), shares.into()));
    let end = End::new(key(mine, phase), Sense::AtMost, &name, "Benches", RowRole::Sinking);
    builder.add_rows(end.rows_of_rate(&builder.problem, sunk, most));
}
