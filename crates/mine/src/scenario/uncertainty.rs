//! The keys of the models of uncertainty. Each model's page in `docs` describes its own.
#![allow(missing_docs)]

use indexmap::IndexMap;
use serde::{Deserialize, Deserializer, de};
use serde_untagged::UntaggedEnumVisitor as Either;

use orebound_model::limits;

/// `[box]`
#[derive(Debug, Clone, Default, Deserialize)]
#[serde(deny_unknown_fields, default)]
pub struct BoxKeys {
    pub value: Deviation,
    pub mining_tonnes: Deviation,
    pub mining_capacity: Deviation,
    pub destination_tonnes: Deviation,
    pub destination_capacity: Deviation,
}

/// The fraction by which a figure may be off.
#[derive(Debug, Clone)]
pub enum Deviation {
    All(f64),
    /// From the top bench down. The last number holds for the rest, as it does by period.
    ByBench(Vec<f64>),
    ByPeriod(Vec<f64>),
    /// For waste, then for ore.
    ByKind(Box<[Deviation; 2]>),
}

/// `[info_gap]`
#[derive(Debug, Clone, Deserialize)]
#[serde(deny_unknown_fields, default)]
pub struct InfoGapKeys {
    pub phases: usize,
}

/// `[chance]`
#[derive(Debug, Clone, Default, Deserialize)]
#[serde(deny_unknown_fields, default)]
pub struct ChanceKeys {
    pub risk_aversion: f64,
    pub probabilities: Vec<f64>,
    pub form: Option<ChanceForm>,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum ChanceForm {
    Linear,
    Conic,
}

/// The columns that hold a metal's simulated grades.
#[derive(Debug, Clone, Default)]
pub struct Realisations(pub Vec<String>);

/// `[scenarios]`
#[derive(Debug, Clone, Default, Deserialize)]
#[serde(deny_unknown_fields, default)]
pub struct TwoStageKeys {
    pub seed: u64,
    pub fresh_paths: Option<usize>,
    pub routing: Option<PathRouting>,
    pub discount_rate: Option<f64>,
    pub penalties: PenaltiesByPlace,
}

/// How blocks find their destinations in a price path.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum PathRouting {
    /// Each goes where it pays best, as Lotfi et al. have it.
    BestValue,
    /// Each goes where it pays best after the charge that the plan gives it.
    Charges,
}

/// `[simulations]`
#[derive(Debug, Clone, Default, Deserialize)]
#[serde(deny_unknown_fields, default)]
pub struct SimulationKeys {
    pub discount_rate: Option<f64>,
    pub penalties: Option<PenaltiesByPlace>,
}

/// The penalties of each destination, by its name.
pub type PenaltiesByPlace = IndexMap<String, Penalties>;

/// What it costs to miss one destination's targets.
#[derive(Debug, Clone, Default, Deserialize)]
#[serde(deny_unknown_fields, default)]
pub struct Penalties {
    pub shortfall: Option<f64>,
    pub surplus: Option<f64>,
    pub grade: IndexMap<String, f64>,
}

impl Default for Deviation {
    fn default() -> Self {
        Self::All(0.0)
    }
}

impl Default for InfoGapKeys {
    fn default() -> Self {
        Self { phases: 10 }
    }
}

impl<'de> Deserialize<'de> for Deviation {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        #[derive(Deserialize)]
        #[serde(deny_unknown_fields)]
        struct Keys {
            ore: Option<Deviation>,
            waste: Option<Deviation>,
            by_bench: Option<Vec<f64>>,
            by_period: Option<Vec<f64>>,
        }
        let either = Either::new().expecting("a fraction, or a table with ore and waste, by_bench or by_period");
        let either = either.i64(|number| Ok(Self::All(number as f64))).f64(|number| Ok(Self::All(number)));
        let either = either.map(|table| match table.deserialize()? {
            Keys { ore, waste, by_bench: None, by_period: None } => {
                Ok(Self::ByKind(Box::new([waste, ore].map(Option::unwrap_or_default))))
            }
            Keys { ore: None, waste: None, by_bench: Some(list), by_period: None } => Ok(Self::ByBench(list)),
            Keys { ore: None, waste: None, by_bench: None, by_period: Some(list) } => Ok(Self::ByPeriod(list)),
            _ => Err(de::Error::custom("give ore and waste, or by_bench, or by_period; ore and waste may hold those")),
        });
        either.deserialize(deserializer)
    }
}

impl<'de> Deserialize<'de> for Realisations {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        #[derive(Deserialize)]
        #[serde(deny_unknown_fields)]
        struct Numbered {
            prefix: String,
            count: usize,
        }
        let either = Either::new().expecting("a list of columns, or a table with prefix and count");
        let either = either.seq(|list| list.deserialize()).map(|table| match table.deserialize()? {
            Numbered { prefix, count } if count <= limits::REALISATIONS && prefix.len() <= 1000 => {
                Ok((1..=count).map(|number| format!("{prefix}{number}")).collect())
            }
            _ => Err(de::Error::custom(format!("the limit is {} realisations", limits::REALISATIONS))),
        });
        either.deserialize(deserializer).map(Self)
    }
}

impl Deviation {
    /// The fraction for ore or waste from a bench, counted from the top, in a period.
    pub fn at(&self, is_ore: bool, bench: u32, period: u16) -> f64 {
        let item = |list: &[f64], at: usize| list.get(at).or(list.last()).copied().unwrap_or(0.0);
        match self {
            Self::All(fraction) => *fraction,
            Self::ByBench(list) => item(list, bench as usize),
            Self::ByPeriod(list) => item(list, period.into()),
            Self::ByKind(kinds) => kinds[usize::from(is_ore)].at(is_ore, bench, period),
        }
    }

    /// Whether `holds` for it or for any that it contains.
    pub(crate) fn any(&self, holds: &impl Fn(&Self) -> bool) -> bool {
        holds(self) || matches!(self, Self::ByKind(kinds) if kinds.iter().any(|kind| kind.any(holds)))
    }

    /// Whether it is the same in every period.
    pub fn is_steady(&self) -> bool {
        !self.any(&|part| matches!(part, Self::ByPeriod(_)))
    }

    /// Every fraction that it names.
    pub fn fractions(&self) -> Vec<f64> {
        match self {
            Self::All(fraction) => vec![*fraction],
            Self::ByBench(list) | Self::ByPeriod(list) => list.clone(),
            Self::ByKind(kinds) => kinds.iter().flat_map(Self::fractions).collect(),
        }
    }
}

impl BoxKeys {
    /// Each deviation with its key.
    pub fn all(&self) -> [(&'static str, &Deviation); 5] {
        [
            ("value", &self.value),
            ("mining_tonnes", &self.mining_tonnes),
            ("mining_capacity", &self.mining_capacity),
            ("destination_tonnes", &self.destination_tonnes),
            ("destination_capacity", &self.destination_capacity),
        ]
    }
}
