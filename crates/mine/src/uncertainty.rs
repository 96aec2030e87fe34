//! The keys of the models of uncertainty, and their ranges. Each model's page in `docs` describes its own.
#![allow(missing_docs)]

use indexmap::IndexMap;
use serde::{Deserialize, Deserializer, de};
use serde_untagged::UntaggedEnumVisitor as Either;

use crate::ranges::{AMOUNT, Checked, require, within};
use crate::{MineError, Scenario, suggestion};
use orebound_model::{Problem, limits};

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
#[derive(Debug, Clone, Deserialize)]
#[serde(deny_unknown_fields, default)]
pub struct TwoStageKeys {
    pub seed: u64,
    pub fresh_paths: usize,
    pub discount_rate: Option<f64>,
    pub penalties: IndexMap<String, Penalties>,
}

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

impl Default for TwoStageKeys {
    fn default() -> Self {
        Self { seed: 0, fresh_paths: 1000, discount_rate: None, penalties: IndexMap::new() }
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
    fn any(&self, holds: &impl Fn(&Self) -> bool) -> bool {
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

impl Scenario {
    pub(crate) fn validate_uncertainty(&self) -> Checked {
        for (word, deviation) in self.r#box.iter().flat_map(BoxKeys::all) {
            let key = ["box", word];
            within(&key, &deviation.fractions(), 0.0..=1.0)?;
            require(!deviation.any(&|part| part.fractions().is_empty()), &key, "the list is empty")?;
            if deviation.any(&|part| matches!(part, Deviation::ByBench(_))) {
                require(!word.ends_with("capacity"), &key, "a capacity has no bench")?;
                require(
                    !self.blocks.coordinates().is_empty(),
                    &key,
                    "benches need blocks.indices or blocks.centroids",
                )?;
            }
            let has_kind = word != "mining_capacity" || !matches!(deviation, Deviation::ByKind(_));
            require(has_kind, &key, "ore and waste share this capacity")?;
        }
        within(&["info_gap", "phases"], [&(self.info_gap.phases as f64)], 1.0..=limits::SHELLS as f64)?;
        self.validate_chance()?;
        self.validate_two_stage()
    }

    fn validate_chance(&self) -> Checked {
        within(&["chance", "risk_aversion"], [&self.chance.risk_aversion], 0.0..=1000.0)?;
        let mut count = None;
        for (name, metal) in &self.metals {
            let (Some(Realisations(columns)), key) = (&metal.realisations, ["metals", name, "realisations"]) else {
                continue;
            };
            let most = limits::REALISATIONS;
            require((2..=most).contains(&columns.len()), &key, format!("name from 2 to {most} columns"))?;
            let is_repeated = |at: usize| columns[..at].contains(&columns[at]);
            require(!(0..columns.len()).any(is_repeated), &key, "a column is named twice")?;
            let cause = "each realisation covers all simulated metals, so they need the same number";
            require(*count.get_or_insert(columns.len()) == columns.len(), &key, cause)?;
        }
        let is_served = count.is_some() || self.chance.form != Some(ChanceForm::Conic);
        require(is_served, &["chance", "form"], "the conic form needs a metal with realisations")
    }

    fn validate_two_stage(&self) -> Checked {
        let keys = &self.scenarios;
        within(&["scenarios", "fresh_paths"], [&(keys.fresh_paths as f64)], 2.0..=limits::PATHS as f64)?;
        let rate = keys.discount_rate.map_or(Ok(()), Problem::check_rate);
        rate.map_err(|error| MineError::key(&["scenarios", "discount_rate"], error))?;
        for (place, penalties) in &keys.penalties {
            let key = |words: &[&'static str]| [&["scenarios", "penalties", &place[..]], words].concat();
            let hint = suggestion(place, self.destinations.keys().map(String::as_str));
            require(self.destinations.contains_key(place), &key(&[]), format!("no such destination; {hint}"))?;
            within(&key(&["shortfall"]), &penalties.shortfall, AMOUNT)?;
            within(&key(&["surplus"]), &penalties.surplus, AMOUNT)?;
            for (metal, penalty) in &penalties.grade {
                let key = [key(&["grade"]), vec![&metal[..]]].concat();
                let hint = suggestion(metal, self.metals.keys().map(String::as_str));
                require(self.metals.contains_key(metal), &key, format!("no such metal in [metals]; {hint}"))?;
                within(&key, [penalty], AMOUNT)?;
            }
        }
        Ok(())
    }
}
