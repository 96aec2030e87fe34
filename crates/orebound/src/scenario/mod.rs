//! A scenario as typed values. Each table of the TOML file is a type, and each key a field with a setter of the same name.
//!
//! A key that is not set has the default that the manual gives it.
//!
//! ```
//! use orebound::scenario::{Blocks, Destination, GradeUnit, Horizon, Metal, Mining, Scenario, Slopes};
//! use orebound::{Column, Settings};
//!
//! let scenario = Scenario::new()
//!     .blocks(Blocks::new().indices(["x", "z"]).size([10.0; 3]).tonnes(100.0))
//!     .slopes(Slopes::new().angle(45.0).benches(1))
//!     .metals("cu", Metal::new(GradeUnit::Percent).grade("cu").price(1000.0))
//!     .mining(Mining::new().cost(1.0).max_tonnes(100.0))
//!     .destinations("waste", Destination::new())
//!     .destinations("mill", Destination::new().cost(2.0).recovery("cu", 1.0))
//!     .schedule(Horizon::new(2, 0.1));
//! let columns = [("x", [0.0, 1.0]), ("z", [0.0, 0.0]), ("cu", [1.0, 2.0])];
//! let problem = scenario.on_table(&columns.map(|(name, cells)| (name.into(), Column::Numbers(cells.into()))))?;
//!
//! let best = problem.solve(&Settings::default())?.best.expect("this mine has a schedule");
//! assert_eq!(problem.cash_flow(&best.schedule)?.net, [1700.0, 700.0]);
//! # Ok::<(), orebound::Error>(())
//! ```

mod choices;
mod deposit;
mod money;
mod operations;
mod table;
#[cfg(test)]
mod tests;
mod uncertainty;
mod values;

use orebound_formats::{model_from_columns, model_from_text};

use crate::{Column, Error, Problem};
pub use choices::{
    ChanceForm, Decimal, Direction, Discounting, GradeUnit, Length, Mass, PathRouting, ProcessKind, Repair, Routing,
    ShareUnit,
};
pub use deposit::{Blocks, Exclusion, Metal, PriceProcess, Slopes, Wall};
pub use money::{Expansion, Finance, Horizon};
pub use operations::{Destination, Haulage, Lift, Limit, Mining, OpeningStock, Phases, Pit, Speeds, Stockpile};
pub use table::Named;
use table::table;
pub use uncertainty::{Chance, Deviations, InfoGap, Penalties, PricePaths, Simulations};
pub use values::{
    ByBlock, ByMetal, ByPeriod, ByRock, Code, Definition, Deviation, Drawing, List, PerTonne, Polygon, Realisations,
};

table! {
    /// A whole scenario.
    Scenario
    plain {
        /// The block table.
        blocks: Blocks,
        /// The slopes.
        slopes: Slopes,
        /// The costs and rates of mining.
        mining: Mining,
        /// The periods.
        schedule: Horizon,
        /// The phases.
        phases: Phases,
        /// Capital, closure and tax.
        finance: Finance,
        /// The trucks.
        haulage: Haulage,
        /// The keys of [`Uncertainty::Box`](crate::Uncertainty::Box).
        r#box: Deviations,
        /// The keys of [`Uncertainty::InfoGap`](crate::Uncertainty::InfoGap).
        info_gap: InfoGap,
        /// The keys of [`Uncertainty::Chance`](crate::Uncertainty::Chance).
        chance: Chance,
        /// The keys of [`Uncertainty::Scenarios`](crate::Uncertainty::Scenarios).
        scenarios: PricePaths,
        /// The keys of [`Uncertainty::Simulations`](crate::Uncertainty::Simulations).
        simulations: Simulations,
    }
    converted {
        /// The mine's name.
        name: String,
        /// The name of its money.
        currency: String,
    }
    named {
        /// A column that is made of others, a constant or a curve.
        columns: Definition,
        /// A metal or a contaminant.
        metals: Metal,
        /// A plant or a dump.
        destinations: Destination,
        /// A stockpile.
        stockpiles: Stockpile,
        /// A limit of your own.
        limits: Limit,
        /// An expansion.
        expansions: Expansion,
        /// Ground that may not be mined.
        exclusions: Exclusion,
        /// A pit.
        pits: Pit,
    }
}

impl Scenario {
    /// The problem on the files that it names, whose paths start at the working directory.
    pub fn read(&self) -> Result<Problem, Error> {
        model_from_text(&self.to_toml()?).map(Problem::new).map_err(Error::of_keys)
    }

    /// The problem on named columns, in place of the block table's file.
    pub fn on_table(&self, columns: &[(String, Column)]) -> Result<Problem, Error> {
        model_from_columns(&self.to_toml()?, columns).map(Problem::new).map_err(Error::of_keys)
    }

    /// Its text, as the command reads it.
    pub fn to_toml(&self) -> Result<String, Error> {
        toml::to_string(self).map_err(|error| Error::Model(format!("TOML cannot hold the scenario: {error}")))
    }
}
