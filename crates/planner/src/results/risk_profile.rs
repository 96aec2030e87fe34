//! How a schedule's figures spread over simulations of the grades.

use orebound_mine::Mine;
use orebound_robust::{self as robust, Distribution, PathOutcome};
use serde::{Deserialize, Serialize};

use super::MONEY;

/// A schedule in simulations of the grades. Its periods stay, and its blocks go where they pay best within the limits.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct RiskProfile {
    /// The number of simulations.
    pub simulations: usize,
    /// Whether prices are uncertain too. Each simulation is then taken with several price paths.
    pub has_paths: bool,
    /// The NPV of each member of that sample.
    pub npvs: Distribution,
    /// Tonnes, head grades, metal and cash.
    pub spreads: Vec<Spread>,
    /// Every limit in every period.
    pub misses: Vec<Miss>,
    /// The simulation of each member, counted from 0.
    #[doc(hidden)]
    pub members: Vec<usize>,
}

/// One figure over the sample.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Spread {
    /// What the figure is called.
    pub name: String,
    /// What it is measured in.
    pub unit: String,
    /// Its P10, P50 and P90 in each period. A grade has none where nothing is fed.
    pub quantiles: Vec<Option<[f64; 3]>>,
    /// Whether it is a total of each period.
    #[doc(hidden)]
    pub is_flow: bool,
}

/// The chance of missing one limit in one period.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Miss {
    /// The limit's name.
    pub limit: String,
    /// The period.
    pub period: u16,
    /// The share of the sample that misses it.
    pub chance: f64,
}

impl Spread {
    /// That of a `figure` of an outcome and a period, which is NaN where there is none.
    fn of(name: String, unit: &str, outcomes: &[PathOutcome], figure: impl Fn(&PathOutcome, usize) -> f64) -> Self {
        let quantiles = |period: usize| {
            let figures: Vec<f64> =
                outcomes.iter().map(|outcome| figure(outcome, period)).filter(|figure| figure.is_finite()).collect();
            let sample = (!figures.is_empty()).then(|| Distribution::new(figures))?;
            Some([sample.p10, sample.p50, sample.p90])
        };
        Self { name, unit: unit.into(), quantiles: (0..outcomes[0].cash.len()).map(quantiles).collect(), is_flow: true }
    }

    fn of_level(self) -> Self {
        Self { is_flow: false, ..self }
    }
}

/// The profile of a schedule of `mine`.
pub fn result(mine: &Mine, found: robust::RiskProfile) -> RiskProfile {
    let robust::RiskProfile { simulations, members, has_paths, npvs, outcomes, misses } = found;
    let misses = misses.into_iter().map(|(limit, period, chance)| Miss { limit, period, chance }).collect();
    RiskProfile { simulations, has_paths, npvs, spreads: spreads(mine, &outcomes), misses, members }
}

fn spreads(mine: &Mine, outcomes: &[PathOutcome]) -> Vec<Spread> {
    let mut spreads = vec![Spread::of("waste tonnes".into(), "Tonnes", outcomes, |outcome, t| outcome.waste[t])];
    for (rank, plant) in mine.plants().enumerate() {
        let place = mine.destination_name(plant);
        spreads.push(Spread::of(format!("tonnes to {place}"), "Tonnes", outcomes, |outcome, t| outcome.fed[rank][t]));
        for (at, (name, metal)) in mine.scenario.metals.iter().enumerate() {
            let (unit, mass) = (metal.unit.symbol(), metal.mass().symbol());
            let contained = |outcome: &PathOutcome, t: usize| outcome.metal[rank][at][t];
            let grade =
                |outcome: &PathOutcome, t: usize| contained(outcome, t) / metal.content() / outcome.fed[rank][t];
            let title = format!("head grade of {name} at {place} ({unit})");
            spreads.push(Spread::of(title, &format!("Grade ({unit})"), outcomes, grade).of_level());
            if mine.scenario.destinations[plant].recovery.contains_key(name) {
                let title = format!("metal: {name} sent to {place} ({mass})");
                spreads.push(Spread::of(title, &format!("Metal ({mass})"), outcomes, contained));
            }
        }
    }
    spreads.push(Spread::of("cash flow".into(), MONEY, outcomes, |outcome, t| outcome.cash[t]));
    let so_far = |outcome: &PathOutcome, t: usize| outcome.cash[..=t].iter().sum();
    spreads.push(Spread::of("cumulative cash flow".into(), MONEY, outcomes, so_far).of_level());
    spreads
}
