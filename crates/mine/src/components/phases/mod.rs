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
mod work;

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use orebound_closure::GraphError;
use orebound_model::{Form, Key, Problem, RowRole, Sense, limits};

use super::{Builder, Component, End, Plan};
use crate::audit::{Books, Stated};
use crate::figures::Figures;
use crate::scenario::checks::{AMOUNT, Checked, by_period, require, within};
use crate::{Geometry, Mine, MineError, Scenario};

pub use crate::phase_set::{Flaws, NO_PHASE, Part, Phases};
pub use crate::scenario::phases::{PhaseKeys, Repair};
pub use audit::broken_phase_rules;
pub use figures::{PHASE_COLUMNS, figures_of_design};
pub use given::{FILE_COLUMN, phase_number};
pub use slopes::{Breach, first_breach, postpone};

/// `[phases]`
pub(super) struct Phasing;

/// The key of the sinking rate of one `phase`.
fn key(phase: u16) -> Key {
    Key::new(&["phases", "max_benches", &phase.to_string()])
}

impl Component for Phasing {
    fn validate(&self, scenario: &Scenario) -> Checked {
        scenario.phases.as_ref().map_or(Ok(()), |keys| keys.validate(scenario))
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

impl PhaseKeys {
    fn validate(&self, scenario: &Scenario) -> Checked {
        let sources = [self.column.is_some(), self.file.is_some(), self.count.is_some()];
        let cause = "give one of column and file for phases of your own, or count to have them designed";
        require(sources.iter().filter(|&&is_given| is_given).count() == 1, &["phases"], cause)?;
        let has_places = !scenario.blocks.coordinates().is_empty();
        require(has_places, &["phases"], "benches need blocks.indices or blocks.centroids")?;
        within(&["phases", "count"], &self.count.map(|count| count as f64), 1.0..=limits::DESIGNED_PHASES as f64)?;
        let has_angles = self.count.is_none() || scenario.slopes.file.is_none();
        require(has_angles, &["phases", "count"], "a design needs slope angles, and not a file of precedences")?;
        let key = ["phases", "final_pit"];
        within(&key, &self.final_pit, 0.001..=limits::REVENUE_FACTOR)?;
        require(self.final_pit.is_none() || self.count.is_some(), &key, "it is for phases that are designed")?;
        within(&["phases", "width"], &self.width, AMOUNT)?;
        by_period(&["phases", "max_benches"], self.max_benches.as_ref(), 0.0..=f64::INFINITY)?;
        within(&["phases", "advance"], [&self.advance], 0.0..=360.0)?;
        let Some((least, most)) = self.min_lead.zip(self.max_lead) else { return Ok(()) };
        let cause = format!(
            "it is {least}, which contradicts max_lead = {most}: a phase would have to lead the next by more benches \
             than it may"
        );
        require(least <= most, &["phases", "min_lead"], cause)
    }
}

impl Mine {
    /// Applies the planner's own phases, if the scenario has any.
    fn apply_given_phases(&mut self, problem: &mut Problem) -> Result<(), MineError> {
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

        let mut builder = Builder::new(self, problem.clone());
        fronts::add_arcs(self, &geometry, &keys, &of_block, &mut builder.layout.arcs);
        keep_to_phases(&mut builder.problem, &of_block);
        for &phase in &numbers {
            limit_sinking(self, &mut builder, &geometry, &keys, &of_block, phase);
        }
        let (phased, _) = builder.finish(self).map_err(|error| fault(self.explain_contradiction(&error)))?;
        let free = std::mem::replace(problem, phased);
        let flaws = Flaws::find(&geometry, &of_block, geometry.in_blocks(keys.width));
        self.phases = Some(Arc::new(Phases { of_block, numbers, flaws, repaired, free }));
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
        format!("the listed precedences contradict the order of benches and fronts at {}", self.deposit.describe(block))
    }
}

/// Forbids every destination to the blocks without a phase.
fn keep_to_phases(problem: &mut Problem, of_block: &[u16]) {
    for destination in 0..problem.destinations.len() {
        problem.forbid(destination, |block| of_block[block] == NO_PHASE);
    }
}

/// Adds the rows of `max_benches` for one phase. Each block counts for its share of its bench.
fn limit_sinking(
    mine: &Mine,
    builder: &mut Builder,
    geometry: &Geometry,
    keys: &PhaseKeys,
    of_block: &[u16],
    phase: u16,
) {
    let Some(most) = &keys.max_benches else { return };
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
    let sunk = builder.problem.add_quantity(mine.when_mined(name.clone(), shares.into()));
    let end = End::new(key(phase), Sense::AtMost, &name, "Benches", RowRole::Sinking);
    let limited = (0..builder.problem.periods()).filter(|&period| most.at(period) <= limits::MAGNITUDE);
    let row = |period: u16| {
        let limit = most.at(period) * mine.scenario.schedule.years_in(period);
        end.row(period, format!("{name} in period {period}"), Form::flow(sunk, period), limit)
    };
    builder.add_rows(limited.map(row).collect());
}
