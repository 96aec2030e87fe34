//! The keys of a scenario. `docs/scenario.md` describes each one.
#![allow(missing_docs)]

pub(crate) mod blocks;
mod calendar;
pub(crate) mod checks;
mod columns;
mod drivers;
pub(crate) mod ground;
mod haulage;
mod memory;
mod metals;
pub(crate) mod phases;
mod pits;
pub(crate) mod plans;
mod uncertainty;
mod unfolding;
mod unused_keys;
mod validate;
pub(crate) mod values;

use std::path::PathBuf;

use indexmap::IndexMap;
use orebound_model::{Key, Sense, Stream};
use serde::Deserialize;

pub use blocks::{ANY_NEGATIVE, Blocks, Decimal, Direction, ShareUnit, by_axis};
pub use calendar::{Discounting, Horizon, Routing};
pub use columns::{Definition, Role};
pub use drivers::Driver;
pub use ground::{Area, Drawing, Exclusion, Polygon, SHARE_BELOW, Selection, Surfaces};
pub use haulage::{HaulageKeys, Length, Lift, Speeds};
pub use metals::{GradeUnit, Mass, Metal, PriceProcess, ProcessKind};
use phases::PhaseKeys;
pub use pits::{ModelKeys, PitKeys};
pub use plans::{ExpansionKeys, FinanceKeys, Opening, OwnLimit, PerTonne, Stockpile};
pub use uncertainty::*;
pub use unfolding::LiftOf;
pub use values::{ByMetal, ByPeriod, ByRock, Code, Codes, Source};

#[derive(Debug, Clone, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Scenario {
    pub name: Option<String>,
    pub currency: Option<String>,
    /// It and `slopes` may be left out where every pit has its own.
    #[serde(default)]
    pub blocks: Blocks,
    #[serde(default)]
    pub columns: IndexMap<String, Definition>,
    #[serde(default)]
    pub slopes: Slopes,
    #[serde(default)]
    pub metals: IndexMap<String, Metal>,
    #[serde(default)]
    pub mining: Mining,
    pub destinations: IndexMap<String, Plant>,
    #[serde(default)]
    pub schedule: Horizon,
    pub phases: Option<PhaseKeys>,
    #[serde(default)]
    pub stockpiles: IndexMap<String, Stockpile>,
    #[serde(default)]
    pub limits: IndexMap<String, OwnLimit>,
    #[serde(default)]
    pub expansions: IndexMap<String, ExpansionKeys>,
    #[serde(default)]
    pub exclusions: IndexMap<String, Exclusion>,
    pub finance: Option<FinanceKeys>,
    #[serde(default)]
    pub pits: IndexMap<String, PitKeys>,
    pub haulage: Option<HaulageKeys>,
    pub r#box: Option<BoxKeys>,
    #[serde(default)]
    pub info_gap: InfoGapKeys,
    #[serde(default)]
    pub chance: ChanceKeys,
    #[serde(default)]
    pub scenarios: TwoStageKeys,
    #[serde(default)]
    pub simulations: SimulationKeys,
}

#[derive(Debug, Clone, Default, PartialEq, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Slopes {
    pub file: Option<PathBuf>,
    #[serde(default, deserialize_with = "Source::without_quoted_numbers")]
    pub angle: Option<Source>,
    pub by_azimuth: Option<Vec<[f64; 2]>>,
    pub benches: Option<usize>,
    pub through_air: Option<bool>,
    pub zone: Option<String>,
    #[serde(default)]
    pub zones: IndexMap<String, Wall>,
}

#[derive(Debug, Clone, PartialEq, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Wall {
    pub angle: Option<f64>,
    pub by_azimuth: Option<Vec<[f64; 2]>>,
}

#[derive(Debug, Clone, Default, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Mining {
    pub cost: Option<ByRock>,
    #[serde(default)]
    pub cost_per_bench: f64,
    pub reference_elevation: Option<f64>,
    #[serde(default)]
    pub ore_loss: f64,
    #[serde(default)]
    pub dilution: f64,
    pub min_tonnes: Option<ByPeriod>,
    pub max_tonnes: Option<ByPeriod>,
    pub max_rise: Option<ByPeriod>,
    pub max_fall: Option<ByPeriod>,
}

/// A destination.
#[derive(Debug, Clone, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Plant {
    pub cost: Option<ByRock>,
    #[serde(default)]
    pub recovery: IndexMap<String, ByRock>,
    pub value: Option<String>,
    pub waste: Option<bool>,
    pub code: Option<Code>,
    #[serde(default)]
    pub only: Selection,
    pub min_tonnes: Option<ByPeriod>,
    pub max_tonnes: Option<ByPeriod>,
    pub max_rise: Option<ByPeriod>,
    pub max_fall: Option<ByPeriod>,
    #[serde(default)]
    pub min_grade: IndexMap<String, ByPeriod>,
    #[serde(default)]
    pub max_grade: IndexMap<String, ByPeriod>,
    pub location: Option<[f64; 3]>,
    pub capacity: Option<f64>,
    #[serde(default)]
    pub opens: u16,
    pub lifts: Option<Vec<Lift>>,
    /// In an [unfolded](Scenario::unfolded) scenario, the lift that it is.
    #[serde(skip)]
    pub lift: Option<LiftOf>,
}

/// The keys that describe a deposit. None of them is about a plant.
pub struct DepositKeys<'a> {
    pub blocks: &'a Blocks,
    pub slopes: &'a Slopes,
    pub metals: &'a IndexMap<String, Metal>,
    /// The columns of ready-made values. A row that has one is not air, though it weighs nothing.
    pub value_columns: Vec<&'a String>,
}

impl Scenario {
    /// The keys of its deposit.
    pub fn deposit(&self) -> DepositKeys<'_> {
        let value_columns = self.destinations.values().filter_map(|plant| plant.value.as_ref()).collect();
        DepositKeys { blocks: &self.blocks, slopes: &self.slopes, metals: &self.metals, value_columns }
    }

    /// For each destination and then each stockpile, whether what goes there counts as waste.
    pub fn waste(&self) -> Vec<bool> {
        let plants = self.destinations.iter().map(|(name, plant)| plant.is_waste(name));
        plants.chain(self.stockpiles.values().map(|_| false)).collect()
    }

    /// The names that a schedule may send a block to: the destinations, and then the stockpiles.
    pub fn place_names(&self) -> impl Iterator<Item = &String> {
        self.destinations.keys().chain(self.stockpiles.keys())
    }

    /// All that is mined, and then the feed of each destination.
    pub fn streams(&self) -> impl Iterator<Item = Stream> + use<> {
        std::iter::once(Stream::Mined).chain((0..self.destinations.len()).map(Stream::Feed))
    }

    /// The table that holds the keys of `stream`: `mining`, or that of a destination.
    pub fn table_of(&self, stream: Stream) -> Vec<&str> {
        match stream {
            Stream::Mined => vec!["mining"],
            Stream::Feed(at) => vec!["destinations", self.destinations.get_index(at).map_or("", |(name, _)| name)],
        }
    }

    /// The key of a `word` in the table of `stream`.
    pub fn key_of(&self, stream: Stream, word: &str) -> Key {
        Key::new(&self.table_of(stream)).and(word)
    }

    /// The position of the destination that a stockpile feeds.
    pub fn fed_by(&self, pile: usize) -> usize {
        self.destinations.get_index_of(&self.stockpiles[pile].feeds).unwrap_or(0)
    }

    /// What all expansions together add to the maximum of this `name`.
    pub(crate) fn most_added_to(&self, name: &str) -> f64 {
        self.expansions.values().filter_map(|keys| Some(keys.adds.get(name)? * keys.count.unwrap_or(1) as f64)).sum()
    }

    /// The first of its parts that makes a plan more than its blocks and their values, as a noun.
    pub fn first_choice(&self) -> Option<&'static str> {
        let is_paid = |costs: Option<&ByPeriod>| costs.is_some_and(|costs| costs.0.iter().any(|&cost| cost > 0.0));
        let finance = self.finance.clone().unwrap_or_default();
        let parts = [
            (!self.stockpiles.is_empty(), "stockpiles"),
            (!self.expansions.is_empty(), "expansions"),
            (is_paid(self.schedule.fixed_cost.as_ref()), "a fixed cost"),
            (finance.tax_rate > 0.0, "tax"),
            (is_paid(finance.capital.as_ref()) || is_paid(finance.sustaining.as_ref()), "capital"),
            (finance.closure > 0.0, "a cost of closure"),
            (self.pits.values().any(|pit| pit.start_cost > 0.0), "a cost to start a pit"),
            (self.has_lifts(), "a dump in lifts"),
        ];
        parts.into_iter().find(|(is_there, _)| *is_there).map(|(_, noun)| noun)
    }

    /// Whether any dump has lifts that must fill in order.
    pub fn has_lifts(&self) -> bool {
        let is_upper = |lift: &LiftOf| lift.below > 0;
        self.destinations.values().any(|plant| plant.lifts().len() > 1 || plant.lift.as_ref().is_some_and(is_upper))
    }

    /// The destination of what is not ore in a block whose ore goes to a plant or a pile: the first that is waste.
    pub fn dump(&self) -> Option<usize> {
        self.destinations.iter().position(|(name, plant)| plant.is_waste(name))
    }
}

impl Plant {
    /// Its lifts, from the lowest up.
    pub fn lifts(&self) -> &[Lift] {
        self.lifts.as_deref().unwrap_or_default()
    }

    /// Its minimum or its maximum head grades, by metal.
    pub fn grade_limits(&self, sense: Sense) -> &IndexMap<String, ByPeriod> {
        match sense {
            Sense::AtLeast => &self.min_grade,
            Sense::AtMost => &self.max_grade,
        }
    }

    /// Whether what goes to the destination of this `name` counts as waste.
    pub fn is_waste(&self, name: &str) -> bool {
        let says_so = ["waste", "dump"].iter().any(|word| name.to_lowercase().contains(word));
        self.waste.unwrap_or(self.recovery.is_empty() && (self.value.is_none() || says_so))
    }
}
