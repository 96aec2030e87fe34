//! A mine's uncertain prices: paths drawn from them, and the worst path within an ellipsoid.

use orebound_mine::{Model, Prices, Random, normal};
use orebound_model::{Form, ModelError, Problem, Schedule, Table};
use rand::SeedableRng;
use statrs::distribution::{ChiSquared, ContinuousCDF};

use crate::prices::process::Process;

/// No confidence below 1 reaches this radius, over the most periods that a problem may have.
const LARGEST_RADIUS: f64 = 100.0;
/// Bisection has used up the digits of a number after this many steps.
const HALVINGS: usize = 64;

/// The radius of the ellipsoid at `confidence`, with one degree of freedom per period as in the paper.
pub fn radius(confidence: f64, periods: u16) -> Result<f64, ModelError> {
    let squares = ChiSquared::new(periods.into()).map_err(|error| ModelError(error.to_string()))?;
    let mut low: f64 = 0.0;
    let mut high = LARGEST_RADIUS;
    for _ in 0..HALVINGS {
        let middle = low.midpoint(high);
        if squares.cdf(middle * middle) < confidence {
            low = middle;
        } else {
            high = middle;
        }
    }
    Ok(low)
}

/// One metal's price in each period.
#[derive(Debug, Clone, PartialEq)]
pub struct PricePath {
    /// The prices.
    pub prices: Vec<f64>,
    /// The radius of the smallest ellipsoid that holds them.
    pub radius: f64,
}

/// For each metal with a process, what moves its price from each period to the next, in standard deviations.
pub type Shocks = Vec<Vec<f64>>;

/// A metal with a price process.
pub struct Commodity {
    name: String,
    /// Its position among all metals.
    pub metal: usize,
    /// The amount recovered, in the problem's quantities.
    pub quantity: usize,
    /// The share of a change in its price that reaches the mine.
    pub kept: f64,
    process: Process,
}

/// The metals that have a price process. Their prices are independent.
pub struct Market<'a> {
    model: &'a Model,
    problem: &'a Problem,
    expected: Prices,
    commodities: Vec<Commodity>,
}

impl<'a> Market<'a> {
    /// Finds the processes of `model`.
    pub fn new(model: &'a Model) -> Result<Self, ModelError> {
        let lack = |cause: &str| Err(ModelError(format!("uncertain prices need {cause}")));
        let Some(mine) = model.mine().filter(|mine| !mine.scenario.metals.is_empty()) else {
            return lack(
                "metals, and this model has none; use a scenario with [metals.NAME] and [metals.NAME.process]",
            );
        };
        let problem = &model.problem;
        let mut commodities = Vec::new();
        for (at, (name, metal)) in mine.scenario.metals.iter().enumerate() {
            let Some(keys) = &metal.process else { continue };
            let horizon = &mine.scenario.schedule;
            let expected = (0..problem.periods()).map(|t| metal.price(t, horizon)).collect();
            let years = (1..problem.periods()).map(|t| horizon.years_in(t - 1));
            let process = Process::new(keys, expected, years);
            commodities.push(Commodity {
                name: name.clone(),
                metal: at,
                quantity: mine.layout.recovered[at],
                kept: metal.share_kept(),
                process,
            });
        }
        if !commodities.iter().any(|commodity| problem.quantities[commodity.quantity].has_columns()) {
            return lack(
                "a recovered metal with a price process; add [metals.NAME.process] with reversion and volatility",
            );
        }
        Ok(Self { model, problem, expected: mine.expected_prices(), commodities })
    }

    /// The metals' names.
    pub fn metals(&self) -> impl Iterator<Item = &str> {
        self.commodities.iter().map(|commodity| &commodity.name[..])
    }

    /// Whether all prices are normal, so that ellipsoids hold them. [`Self::worst`] needs that.
    pub fn is_normal(&self) -> bool {
        self.commodities.iter().all(|commodity| !commodity.process.is_log)
    }

    /// For each metal, its name and what `size` of each of its shocks adds to the NPV.
    pub fn risks(&self, size: f64) -> impl Iterator<Item = (&str, Vec<Form>)> {
        self.commodities.iter().map(move |commodity| (&commodity.name[..], self.exposures(commodity, size)))
    }

    /// For each shock, what `size` of it adds to the NPV.
    fn exposures(&self, commodity: &Commodity, size: f64) -> Vec<Form> {
        let exposure = |shock: usize| {
            let moves = (0..).zip(commodity.process.response(shock));
            Form::over_periods(
                commodity.quantity,
                moves.map(|(t, change)| size * change * commodity.kept * self.problem.discount(t)),
            )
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

    /// Endless draws of the shocks of a path.
    pub fn shocks(&self, seed: u64) -> impl Iterator<Item = Shocks> {
        let mut random = Random::seed_from_u64(seed);
        std::iter::repeat_with(move || {
            let draw = |commodity: &Commodity| (0..commodity.process.shocks()).map(|_| normal(&mut random)).collect();
            self.commodities.iter().map(draw).collect()
        })
    }

    /// The same draws, as a path for each metal.
    pub fn samples(&self, seed: u64) -> impl Iterator<Item = Vec<PricePath>> {
        let path = |(commodity, shocks): (&Commodity, Vec<f64>)| PricePath {
            prices: commodity.process.path(&shocks),
            radius: shocks.iter().map(|s| s * s).sum::<f64>().sqrt(),
        };
        self.shocks(seed).map(move |shocks| self.commodities.iter().zip(shocks).map(path).collect())
    }

    /// The same draws, as the prices of all metals. Those without a process keep their own.
    pub fn paths(&self, seed: u64) -> impl Iterator<Item = Prices> {
        self.shocks(seed).map(|shocks| self.seen_from(&shocks, self.problem.periods() - 1))
    }

    /// The prices of all metals as they look in `period`: those so far, and then those that are expected. Later shocks are not read.
    pub fn seen_from(&self, shocks: &Shocks, period: u16) -> Prices {
        let mut prices = self.expected.clone();
        for (commodity, shocks) in self.commodities.iter().zip(shocks) {
            for (prices, price) in prices.iter_mut().zip(commodity.process.path(&shocks[..period.into()])) {
                prices[commodity.metal] = price;
            }
        }
        prices
    }

    /// The metals that have a process.
    pub fn commodities(&self) -> &[Commodity] {
        &self.commodities
    }

    /// The mine with an NPV and an objective at these `prices`. Its scenario still has the expected ones.
    pub fn model_at(&self, prices: &Prices) -> Model {
        let mut model = self.model.clone();
        for &Commodity { metal, quantity, kept, .. } in &self.commodities {
            let rise = |t: u16| kept * (prices[usize::from(t)][metal] - self.expected[usize::from(t)][metal]);
            let gain = self.problem.present_value(quantity, rise);
            model.problem.npv.add(1.0, &gain);
            model.problem.goal.objective.add(1.0, &gain);
        }
        model
    }

    /// Finds the NPV of a `schedule` that has these `flows`, given one path for each metal.
    pub fn valuer(&self, schedule: &Schedule, flows: &Table) -> impl Fn(&[PricePath]) -> f64 {
        let problem = self.problem;
        let before_tax = problem.npv.at(flows);
        let taxed = problem.choices.tax.as_ref().map(|tax| (tax, tax.profits(problem, &problem.npv, schedule, flows)));
        move |paths| {
            let mut gains = vec![0.0; problem.periods().into()];
            for (Commodity { quantity, kept, process, .. }, path) in self.commodities.iter().zip(paths) {
                for (t, (price, expected)) in path.prices.iter().zip(&process.expected).enumerate() {
                    gains[t] += (price - expected) * kept * flows.period(t as u16)[*quantity];
                }
            }
            if let Some((tax, profits)) = &taxed {
                let profits: Vec<f64> = profits.iter().zip(&gains).map(|(profit, gain)| profit + gain).collect();
                for (gain, due) in gains.iter_mut().zip(tax.due(&profits)) {
                    *gain -= due;
                }
            }
            before_tax + gains.iter().zip(problem.timeline.discounts()).map(|(gain, factor)| gain * factor).sum::<f64>()
        }
    }
}
