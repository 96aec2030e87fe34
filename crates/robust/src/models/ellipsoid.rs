//! Robust prices, after Espinoza, Goycoolea, Moreno, Muñoz and Queyranne (2013).
//!
//! Each metal's shocks lie in a ball, so its prices lie in an ellipsoid. A schedule's NPV is linear in the shocks, and
//! its worst case is the expected NPV less the radius times the length of that linear function, for each metal.

use std::sync::Arc;

use orebound_mine::Model;
use orebound_model::{Problem, Row, Schedule, flows};

use crate::error::Error;
use crate::figures::findings::{Findings, MetalPrices};
use crate::kind::Kind;
use crate::prices::market::{Market, radius};
use crate::uncertainty_model::{UncertaintyModel, refuse_tax};

pub(crate) const KIND: Kind = Kind {
    name: "robust",
    has_table: false,
    has_price: true,
    level: "confidence",
    range: "0 to below 1, such as 0.9 for 90 %",
    takes: |confidence| (0.0..1.0).contains(&confidence),
    pose,
};

/// The problem of the best NPV at the worst prices within `radius`.
#[derive(Debug)]
struct Ellipsoid {
    nominal: Model,
    problem: Problem,
    radius: f64,
}

fn pose(nominal: Model, confidence: f64) -> Result<Arc<dyn UncertaintyModel>, Error> {
    refuse_tax(&nominal, KIND.name)?;
    let market = Market::new(&nominal)?;
    if !market.is_normal() {
        return Err(Error::Model("robust prices need arithmetic price processes, and one is log".into()));
    }
    let mut problem = nominal.problem.clone();
    let radius = radius(confidence, problem.periods())?;
    for (metal, mut spread) in market.risks(radius) {
        spread.retain(|form| !form.0.is_empty());
        if !spread.is_empty() {
            let row = Row::of_risk(format!("{metal} price risk"), problem.periods() - 1);
            problem.goal.rows.push(Row { spread, penalty: Some(1.0), ..row });
        }
    }
    Ok(Arc::new(Ellipsoid { nominal, problem, radius }))
}

impl UncertaintyModel for Ellipsoid {
    fn nominal(&self) -> &Model {
        &self.nominal
    }

    fn problem(&self) -> &Problem {
        &self.problem
    }

    fn objective_name(&self) -> &'static str {
        "NPV at the worst prices"
    }

    fn findings(&self, schedule: &Schedule) -> Result<Findings, Error> {
        let market = Market::new(&self.nominal)?;
        let paths = market.worst(&flows(&self.nominal.problem, schedule), self.radius);
        let worst =
            market.metals().zip(paths).map(|(metal, path)| MetalPrices { metal: metal.into(), prices: path.prices });
        Ok(Findings { worst_prices: Some(worst.collect()), ..Findings::default() })
    }
}
