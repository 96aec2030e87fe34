//! A mine's uncertain prices, and the robust model of Espinoza, Goycoolea, Moreno, Muñoz and Queyranne (2013).
//!
//! Each metal's shocks lie in a ball, so its prices lie in an ellipsoid. A schedule's NPV is linear in the shocks, and
//! its worst case is the expected NPV less the radius times the length of that linear function, for each metal.

use orebound_mine::{Mine, Prices, ProcessKind, Random, normal};
use orebound_model::{Form, ModelError, Problem, Row, Sense, Table};
use rand::SeedableRng;
use statrs::distribution::{ChiSquared, ContinuousCDF};

use crate::process::Process;

/// The radius of the ellipsoid at `confidence`, with one degree of freedom per period as in the paper.
pub fn radius(confidence: f64, periods: u16) -> Result<f64, ModelError> {
    let squares = ChiSquared::new(periods.into()).map_err(|error| ModelError(error.to_string()))?;
    let halve = |(low, high): (f64, f64), _| match low.midpoint(high) {
        middle if squares.cdf(middle * middle) < confidence => (middle, high),
        middle => (low, middle),
    };
    Ok((0..64).fold((0.0, 100.0), halve).0)
}

/// One metal's price in each period.
#[derive(Debug, Clone, PartialEq)]
pub struct PricePath {
    /// The prices.
    pub prices: Vec<f64>,
    /// The radius of the smallest ellipsoid that holds them.
    pub radius: f64,
}

struct Commodity {
    name: String,
    /// Its position among all metals.
    metal: usize,
    /// The amount recovered, in the problem's quantities.
    quantity: usize,
    process: Process,
}

/// The metals that have a price process. Their prices are independent.
pub struct Market<'a> {
    problem: &'a Problem,
    expected: Prices,
    commodities: Vec<Commodity>,
}

impl<'a> Market<'a> {
    /// Finds the processes of `problem`, which was built from `mine` if from any.
    pub fn new(problem: &'a Problem, mine: Option<&Mine>) -> Result<Self, ModelError> {
        let lack = |cause: &str| ModelError(format!("uncertain prices need {cause}"));
        let mine = mine.filter(|mine| !mine.scenario.metals.is_empty()).ok_or_else(|| {
            lack("metals, and this model has none; use a scenario with [metals.NAME] and [metals.NAME.process]")
        })?;
        let metals = mine.scenario.metals.iter().zip(&mine.layout.recovered).enumerate();
        let commodities = metals.filter_map(|(at, ((name, metal), &quantity))| {
            let (keys, expected) = (metal.process.as_ref()?, (0..problem.periods).map(|t| metal.price(t)).collect());
            let (persistence, is_log) = ((-keys.reversion).exp(), keys.kind == ProcessKind::Log);
            let process = Process { expected, persistence, volatility: keys.volatility, is_log };
            Some(Commodity { name: name.clone(), metal: at, quantity, process })
        });
        let market = Self { problem, expected: mine.expected_prices(), commodities: commodities.collect() };
        let is_recovered = |c: &Commodity| problem.quantities[c.quantity].columns.iter().any(Option::is_some);
        match market.commodities.iter().any(is_recovered) {
            true => Ok(market),
            false => Err(lack(
                "a recovered metal with a price process; add [metals.NAME.process] with reversion and volatility",
            )),
        }
    }

    /// The metals' names.
    pub fn metals(&self) -> impl Iterator<Item = &str> {
        self.commodities.iter().map(|commodity| &commodity.name[..])
    }

    /// Whether all prices are normal, so that ellipsoids hold them. [`Self::robust`] and [`Self::worst`] need that.
    pub fn is_normal(&self) -> bool {
        self.commodities.iter().all(|commodity| !commodity.process.is_log)
    }

    /// The problem of the best worst-case NPV within `radius`.
    pub fn robust(&self, radius: f64) -> Problem {
        let mut problem = self.problem.clone();
        for commodity in &self.commodities {
            let mut spread = self.exposures(commodity, radius);
            spread.retain(|form| !form.0.is_empty());
            let row = Row::new(format!("{} price risk", commodity.name), Form::default(), Sense::AtMost, 0.0);
            problem.goal.rows.extend((!spread.is_empty()).then_some(Row { spread, penalty: Some(1.0), ..row }));
        }
        problem
    }

    /// For each shock, what `size` of it adds to the NPV.
    fn exposures(&self, commodity: &Commodity, size: f64) -> Vec<Form> {
        let exposure = |shock: usize| {
            let moves = (0..).zip(commodity.process.response(shock));
            Form::over_periods(commodity.quantity, moves.map(|(t, change)| size * change * self.problem.discount(t)))
        };
        (0..commodity.process.shocks()).map(exposure).collect()
    }

    /// For each metal, the prices within `radius` at which `flows` earn least.
    pub fn worst(&self, flows: &Table, radius: f64) -> Vec<PricePath> {
        let worst = |commodity: &Commodity| {
            let slopes: Vec<f64> = self.exposures(commodity, 1.0).iter().map(|form| form.at(flows)).collect();
            let length = slopes.iter().fold(f64::MIN_POSITIVE, |length, &slope| length.hypot(slope));
            let shocks: Vec<f64> = slopes.iter().map(|slope| -radius * (slope / length)).collect();
            PricePath { prices: commodity.process.path(&shocks), radius }
        };
        self.commodities.iter().map(worst).collect()
    }

    /// Endless draws of a path for each metal.
    pub fn samples(&self, seed: u64) -> impl Iterator<Item = Vec<PricePath>> {
        let mut random = Random::seed_from_u64(seed);
        std::iter::repeat_with(move || {
            let draw = |Commodity { process, .. }: &Commodity| {
                let shocks: Vec<f64> = (0..process.shocks()).map(|_| normal(&mut random)).collect();
                PricePath { prices: process.path(&shocks), radius: shocks.iter().map(|s| s * s).sum::<f64>().sqrt() }
            };
            self.commodities.iter().map(draw).collect()
        })
    }

    /// The same draws, as the prices of all metals. Those without a process keep their own.
    pub fn paths(&self, seed: u64) -> impl Iterator<Item = Prices> {
        self.samples(seed).map(|paths| {
            let mut prices = self.expected.clone();
            for (commodity, path) in self.commodities.iter().zip(paths) {
                prices.iter_mut().zip(path.prices).for_each(|(prices, price)| prices[commodity.metal] = price);
            }
            prices
        })
    }

    /// The NPV of `flows` with one path for each metal.
    pub fn npv(&self, flows: &Table, paths: &[PricePath]) -> f64 {
        let mut npv = self.problem.npv.at(flows);
        for (Commodity { quantity, process, .. }, path) in self.commodities.iter().zip(paths) {
            for (t, (price, expected)) in (0..).zip(path.prices.iter().zip(&process.expected)) {
                npv += self.problem.discount(t) * (price - expected) * flows.period(t)[*quantity];
            }
        }
        npv
    }
}
