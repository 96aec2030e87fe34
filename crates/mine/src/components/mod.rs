//! The features of a scenario. Each is a [`Component`], which has all that the engine knows of it in one file or folder.
//!
//! A new one is registered in [`COMPONENTS`]. `docs/architecture.md` walks through an example.

mod blending;
mod builder;
mod capacity;
mod classes;
mod dumps;
mod exclusions;
mod expansions;
mod finance;
mod haulage;
mod limits;
pub mod phases;
mod pits;
mod plan;
mod rate_change;
mod stockpiles;

use std::sync::Arc;

use orebound_closure::Precedence;
use orebound_model::{Problem, Schedule};

use crate::audit::{self, Books, Discrepancy, Stated, Terms};
use crate::deposit::records::derived_grades;
use crate::figures::Figures;
use crate::production::{Output, Production};
use crate::scenario::checks::Checked;
use crate::{BlockTable, Deposit, Dilution, Layout, Mine, MineError, Model, ModelKeys, PitsOfBlocks, Scenario};
use builder::{Builder, End};
pub use expansions::PURCHASE_COLUMNS;
pub use pits::rate_key;
use plan::Plan;
pub use stockpiles::{RECLAIM_COLUMNS, take_opening_amounts};

/// Each step below goes through them in this order. Classes follow the piles that they close to blocks, expansions follow the limits
/// that they raise, pits and dumps add their openings after those, and phases come last, for they keep a copy of the problem without them.
const COMPONENTS: &[&dyn Component] = &[
    &capacity::Capacity,
    &blending::Blending,
    &rate_change::RateChange,
    &limits::OwnLimits,
    &exclusions::Exclusions,
    &stockpiles::Stockpiles,
    &classes::Classes,
    &haulage::Haulage,
    &expansions::Expansions,
    &pits::Pits,
    &dumps::Dumps,
    &finance::Finance,
    &phases::Phasing,
];

/// One feature. A scenario without its keys gives it nothing to do.
trait Component: Sync {
    /// Checks its keys, as far as that can be done without the block table.
    fn validate(&self, scenario: &Scenario) -> Checked;

    /// Adds its quantities, rows, cash and arcs to the problem.
    fn build(&self, mine: &Mine, builder: &mut Builder) -> Result<(), MineError>;

    /// Adds what it can only work out once every component has built its part.
    fn complete(&self, _mine: &mut Mine, _problem: &mut Problem) -> Result<(), MineError> {
        Ok(())
    }

    /// Enters any rock that it moves, money that it pays and limits that it raises in the books of an audit.
    fn enter(&self, _books: &mut Books) {}

    /// States its limits from the keys and the `books`. This shares no arithmetic with [`build`](Self::build).
    fn audit(&self, books: &Books) -> Vec<Stated>;

    /// Adds what it has to show of a `plan`.
    fn show(&self, plan: &Plan, figures: &mut Figures);
}

impl Scenario {
    /// Checks each key's range, and that the keys agree.
    pub fn validate(&self) -> Checked {
        pits::validate_keys(self)?;
        if self.has_own_models() {
            let models = self.models();
            for ModelKeys { owner, scenario } in &models {
                scenario.validate().map_err(|error| self.blame_model(owner.as_deref(), error))?;
            }
            return self.validate_models(&models);
        }
        self.validate_economics()?;
        for component in COMPONENTS {
            component.validate(self)?;
        }
        self.validate_numbered_names()?;
        self.validate_uncertainty()
    }
}

impl Mine {
    /// Builds the problem. `graph` replaces the slopes of a single block model. If that `is_listed`, it has a node for every row.
    pub fn build(
        stated: Scenario,
        read: Arc<BlockTable>,
        graph: Option<Arc<Precedence>>,
        is_listed: bool,
    ) -> Result<(Self, Problem), MineError> {
        Self::build_from(COMPONENTS, stated, read, graph, is_listed)
    }

    /// Builds the same without any phases, which are the last component.
    pub(crate) fn build_without_phases(
        stated: Scenario,
        read: Arc<BlockTable>,
        graph: Option<Arc<Precedence>>,
        is_listed: bool,
    ) -> Result<(Self, Problem), MineError> {
        Self::build_from(&COMPONENTS[..COMPONENTS.len() - 1], stated, read, graph, is_listed)
    }

    /// Builds the problem, which only these `components` complete.
    fn build_from(
        components: &[&dyn Component],
        stated: Scenario,
        read: Arc<BlockTable>,
        graph: Option<Arc<Precedence>>,
        is_listed: bool,
    ) -> Result<(Self, Problem), MineError> {
        stated.validate()?;
        stated.check_memory(read.rows, None)?;
        let deposit = if stated.has_own_models() {
            Deposit::of_several(&stated, read)?
        } else {
            Deposit::new(&stated, read, graph, is_listed)?
        };
        let pits = Arc::new(PitsOfBlocks::find(&stated, &deposit)?);
        let mut scenario = stated.unfolded();
        if stated.has_own_models() {
            scenario.blocks = deposit.keys.clone();
        }
        for (name, metal) in scenario.metals.iter_mut().filter(|(_, metal)| metal.contained.is_some()) {
            metal.grade = derived_grades(name);
        }
        let dilution = Dilution::of(&scenario.mining);
        let mut delivered = deposit.ore.clone();
        if dilution.tonnes != 1.0 {
            delivered = Arc::new(deposit.ore.iter().map(|ore| ore * dilution.tonnes).collect());
        }
        let mut mine = Self {
            scenario,
            stated: stated.into(),
            pits,
            deposit,
            dilution,
            delivered,
            barred: Vec::new(),
            phases: None,
            routes: None,
            layout: Layout::default(),
            stocks: None,
        };
        let mut problem = mine.assemble().map_err(|error| mine.scenario.blame_dump(error))?;
        for component in components {
            component.complete(&mut mine, &mut problem)?;
        }
        Ok((mine, problem))
    }

    /// Values the blocks, and has each component build its part.
    fn assemble(&mut self) -> Result<Problem, MineError> {
        self.barred = classes::barred(self)?;
        let problem = self.value_blocks()?;
        let mut builder = Builder::new(self, problem);
        for component in COMPONENTS {
            component.build(self, &mut builder)?;
        }
        let (problem, layout) = builder.finish(self).map_err(|error| MineError::key(&["slopes"], error))?;
        problem.validate().map_err(|error| MineError::key(&["blocks"], error))?;
        self.layout = layout;
        Ok(problem)
    }
}

/// Checks that the nominal `problem` of `mine` counts `schedule` as the scenario says. That need not be feasible.
///
/// The time is linear in the blocks and the schedule.
pub fn audit(mine: &Mine, problem: &Problem, schedule: &Schedule) -> Result<(), Discrepancy> {
    // The scenario has no rules for piles that are not mixed.
    if schedule.unmixed().is_some() {
        return Ok(());
    }
    let terms = Terms::new(mine, |block| problem.is_air(block));
    let mut books = audit::open_books(mine, &terms, schedule, &problem.air)?;
    for component in COMPONENTS {
        component.enter(&mut books);
    }
    let stated = COMPONENTS.iter().flat_map(|component| component.audit(&books)).collect();
    classes::audit_routes(&books, problem)?;
    pits::audit_areas(&books, problem)?;
    audit::compare(&books, stated, problem)
}

impl Figures {
    /// What all components show of `schedule`, which has this `production`. A model without a scenario has none.
    ///
    /// `prices` has the shadow price of each of the problem's rows, or is empty.
    pub fn of(model: &Model, schedule: &Schedule, production: &Production, prices: &[f64]) -> Self {
        let mut figures = Self::default();
        if let (Some(mine), Output::Tonnes(tonnes)) = (model.mine(), &production.output) {
            let plan = Plan::new(model, mine, schedule, tonnes, &production.flows, prices);
            for component in COMPONENTS {
                component.show(&plan, &mut figures);
            }
        }
        figures
    }
}
