//! The keys of `[metals.NAME]`, with the units of grades and the expected prices.

use serde::Deserialize;

use super::calendar::Horizon;
use super::uncertainty::Realisations;
use super::values::ByPeriod;

#[derive(Debug, Clone, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Metal {
    /// With `contained` this names the grades that are worked out from that, once the mine is built.
    #[serde(default)]
    pub grade: String,
    pub contained: Option<String>,
    pub contained_in: Option<Mass>,
    pub unit: GradeUnit,
    pub price: Option<ByPeriod>,
    pub price_per: Option<Mass>,
    pub selling_cost: Option<ByPeriod>,
    pub payable: Option<f64>,
    #[serde(default)]
    pub royalty: f64,
    pub process: Option<PriceProcess>,
    pub variance: Option<String>,
    #[serde(alias = "realizations")]
    pub realisations: Option<Realisations>,
    /// Whether its grades are the mean of its realisations, which the reader of the table works out.
    #[serde(skip)]
    pub is_mean: bool,
}

#[derive(Debug, Clone, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct PriceProcess {
    #[serde(default)]
    pub kind: ProcessKind,
    pub mean: Option<f64>,
    pub start: Option<f64>,
    pub reversion: f64,
    pub volatility: f64,
}

#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum ProcessKind {
    #[default]
    Arithmetic,
    Log,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Deserialize)]
pub enum GradeUnit {
    #[serde(rename = "%")]
    Percent,
    #[serde(rename = "g/t", alias = "ppm")]
    GramsPerTonne,
    #[serde(rename = "oz/ton")]
    OuncesPerTon,
    #[serde(rename = "fraction")]
    Fraction,
    #[serde(rename = "ppb")]
    PartsPerBillion,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Mass {
    T,
    Kg,
    G,
    Lb,
    Oz,
}

impl PriceProcess {
    /// The variance that the price, or its logarithm, builds up in this many `years`.
    pub fn variance(&self, years: f64) -> f64 {
        let fading = -2.0 * self.reversion;
        self.volatility.powi(2) * if fading == 0.0 { years } else { (fading * years).exp_m1() / fading.exp_m1() }
    }
}

impl Metal {
    /// Gives a metal of this `name` that has only realisations their mean as its grade.
    pub fn default_to_mean(&mut self, name: &str) {
        if self.grade.is_empty() && self.contained.is_none() && self.realisations.is_some() {
            (self.grade, self.is_mean) = (format!("mean {name}"), true);
        }
    }

    /// The column of its mean grades or of what blocks contain, then those of its realisations.
    pub fn grade_columns(&self) -> impl Iterator<Item = &String> {
        std::iter::once(self.contained.as_ref().unwrap_or(&self.grade))
            .chain(self.realisations.iter().flat_map(|columns| &columns.0))
    }

    /// Whether anything gives it a price.
    pub fn is_priced(&self) -> bool {
        self.price.is_some() || self.process.as_ref().is_some_and(|process| process.mean.or(process.start).is_some())
    }

    /// The expected price in one period.
    pub fn price(&self, period: u16, horizon: &Horizon) -> f64 {
        let stated = self.price.as_ref().map(|price| price.at(period));
        let Some(process) = &self.process else { return stated.unwrap_or(0.0) };
        let start = process.start.or(stated).or(process.mean).unwrap_or(0.0);
        let mean = process.mean.unwrap_or(start);
        let years = horizon.years_before(period);
        let left = (-process.reversion * years).exp();
        match process.kind {
            ProcessKind::Log if process.mean.or(process.start).is_some() && period > 0 => {
                mean * (start / mean).powf(left) * (process.variance(years) / 2.0).exp()
            }
            ProcessKind::Log => start,
            ProcessKind::Arithmetic => mean + left * (start - mean),
        }
    }

    /// The price in the first period, which is known.
    pub fn first_price(&self) -> f64 {
        self.price(0, &Horizon::default())
    }

    /// What the mine keeps of a recovered unit at `price` in `period`: the revenue, less the selling cost and the royalty.
    #[inline]
    pub fn net(&self, price: f64, period: u16) -> f64 {
        (price - self.selling_cost(period)) * self.share_kept()
    }

    /// The share of a change in its price that reaches the mine.
    #[inline]
    pub fn share_kept(&self) -> f64 {
        self.payable() * (1.0 - self.royalty)
    }

    /// The share of what is recovered that is paid for.
    pub fn payable(&self) -> f64 {
        self.payable.unwrap_or(1.0)
    }

    /// The cost of selling a unit that is paid for.
    pub fn selling_cost(&self, period: u16) -> f64 {
        self.selling_cost.as_ref().map_or(0.0, |cost| cost.at(period))
    }

    /// The unit that its price and its recovered amounts are in.
    pub fn mass(&self) -> Mass {
        self.price_per.unwrap_or(self.unit.mass())
    }

    /// The metal, in that unit, in one tonne at a grade of 1.
    pub fn content(&self) -> f64 {
        self.content_in(self.mass())
    }

    /// The metal, in the unit of its `contained` column, in one tonne at a grade of 1.
    pub fn contained_per_grade(&self) -> f64 {
        self.content_in(self.contained_in.unwrap_or(self.unit.mass()))
    }

    fn content_in(&self, mass: Mass) -> f64 {
        let share = match self.unit {
            GradeUnit::Percent => 0.01,
            GradeUnit::PartsPerBillion => 0.001,
            GradeUnit::GramsPerTonne | GradeUnit::OuncesPerTon | GradeUnit::Fraction => 1.0,
        };
        share * (self.unit.mass().grams() / mass.grams())
    }
}

impl GradeUnit {
    fn mass(self) -> Mass {
        match self {
            Self::Percent | Self::Fraction => Mass::T,
            Self::GramsPerTonne | Self::PartsPerBillion => Mass::G,
            Self::OuncesPerTon => Mass::Oz,
        }
    }

    pub fn symbol(self) -> &'static str {
        match self {
            Self::Percent => "%",
            Self::GramsPerTonne => "g/t",
            Self::OuncesPerTon => "oz/ton",
            Self::Fraction => "fraction",
            Self::PartsPerBillion => "ppb",
        }
    }

    /// The grade of the pure metal.
    pub fn pure(self) -> f64 {
        match self {
            Self::Percent => 100.0,
            Self::GramsPerTonne => 1e6,
            Self::OuncesPerTon => 29_167.0,
            Self::Fraction => 1.0,
            Self::PartsPerBillion => 1e9,
        }
    }
}

impl Mass {
    fn grams(self) -> f64 {
        match self {
            Self::T => 1e6,
            Self::Kg => 1e3,
            Self::G => 1.0,
            Self::Lb => 453.592_37,
            Self::Oz => 31.103_476_8,
        }
    }

    pub fn symbol(self) -> &'static str {
        match self {
            Self::T => "t",
            Self::Kg => "kg",
            Self::G => "g",
            Self::Lb => "lb",
            Self::Oz => "oz",
        }
    }
}
