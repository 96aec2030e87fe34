//! Keys that a scenario may state, but that its other keys leave without effect.

use crate::formulas::Formulas;
use crate::{ByPeriod, Discounting, Metal, Plant, Routing, Scenario};

impl Scenario {
    /// Why the key, given with the tables that lead to it, has no effect, and the way out. `None` if it may have one.
    pub fn why_idle(&self, key: &[&str]) -> Option<String> {
        if self.has_own_models() {
            let causes: Option<Vec<String>> = self.models().iter().map(|model| model.scenario.why_idle(key)).collect();
            return causes?.pop();
        }
        let any_plant = |holds: fn(&Plant) -> bool| self.destinations.values().any(holds);
        let has_places = !self.blocks.coordinates().is_empty();
        let limits_mining = self.mining.min_tonnes.is_some() || self.mining.max_tonnes.is_some();
        let cause = match *key {
            ["metals", name, word, ..] => return self.why_idle_in_metal(name, word),
            ["scenarios" | "simulations", "penalties", place, ref rest @ ..] => {
                return self.why_idle_penalty(place, rest);
            }
            ["simulations", ..] if self.simulation_count() == 0 => {
                "no metal has realisations; add them, or drop the key"
            }
            ["mining", "cost" | "cost_per_bench" | "reference_elevation", ..]
                if !any_plant(|plant| plant.value.is_none()) =>
            {
                "every destination has a value column, which already counts all costs; change those columns, or \
                 replace them with prices, recoveries and costs"
            }
            ["destinations", _, "code"] if self.schedule.routing != Routing::Column => {
                "no column routes the blocks; set schedule.routing = \"column\", or drop the key"
            }
            ["slopes", "benches" | "through_air"] if self.slopes.file.is_some() => {
                "slopes.file lists the precedences; replace it with an angle, or drop the key"
            }
            ["blocks", "z_counts"] if !has_places => {
                "the blocks have no indices or centroids; name them, or drop the key"
            }
            ["blocks", "size"] if !has_places && self.blocks.density.is_none() => {
                "the blocks have no indices, centroids or density; name them, or drop the key"
            }
            ["blocks", "missing"]
                if self.metals.is_empty()
                    && self.columns.is_empty()
                    && !self.has_phases()
                    && self.blocks.weight_column().is_none() =>
            {
                "only grades may be missing, and there is no metal; add one, or drop the key"
            }
            ["limits", name, "penalty"]
                if self.limits.get(name).is_some_and(|keys| keys.min.is_none() && keys.max.is_none()) =>
            {
                "the limit has no min or max to miss; add one, or drop the key"
            }
            ["finance", "depreciation_years"] if self.finance.as_ref().is_some_and(|keys| keys.tax_rate == 0.0) => {
                "only a tax counts depreciation; add finance.tax_rate, or drop the key"
            }
            ["columns", name] if Formulas::of(self).is_ok_and(|formulas| !formulas.is_used(name)) => {
                "no key names it, and no formula in use reads it; use it, or drop the key"
            }
            ["exclusions", name] if self.exclusions.get(name).is_some_and(|keys| keys.until == Some(0)) => {
                "its blocks may be mined from period 0; raise until, or drop that key to exclude them for good"
            }
            ["destinations" | "stockpiles", _, "location"] | ["pits", _, "exits"] if self.haulage.is_none() => {
                "only trucks go by it; add [haulage], or drop the key"
            }
            ["haulage", "exits"] if !self.pits.is_empty() && self.pits.values().all(|pit| pit.exits.is_some()) => {
                "every pit has exits of its own; drop the key"
            }
            ["phases", "repair"] | ["pits", _, "phases", "repair"] if self.designs_phases() => {
                "designed phases keep the slopes; drop the key"
            }
            ["box", "mining_tonnes" | "mining_capacity", ..] if !limits_mining => {
                "mining has no limit to protect; add mining.max_tonnes, or drop the key"
            }
            ["box", "destination_capacity", ..] if !any_plant(Plant::limits_tonnes) => {
                "no destination has a limit on its tonnes; add one, or drop the key"
            }
            ["box", "destination_tonnes", ..]
                if !any_plant(Plant::limits_tonnes) && !any_plant(Plant::limits_grades) =>
            {
                "no destination has a limit to protect; add one, or drop the key"
            }
            _ => return None,
        };
        Some(cause.into())
    }

    /// The same for a key that is set to one number. This adds the keys that must be stated, whatever their size.
    pub fn why_change_is_idle(&self, key: &[&str]) -> Option<String> {
        if let Some(cause) = self.why_idle(key) {
            return Some(cause);
        }
        match *key {
            ["schedule", "discount_rate"]
                if self.schedule.periods == 1 && self.schedule.discounting == Discounting::Start =>
            {
                Some("the only period is not discounted; raise schedule.periods".into())
            }
            ["metals", name, "price"] if !self.is_sold(name) && self.metals.get(name)?.has_flat_price() => {
                Some(revenue_is_ready_made(name))
            }
            _ => None,
        }
    }

    fn why_idle_in_metal(&self, name: &str, word: &str) -> Option<String> {
        let metal = self.metals.get(name)?;
        let is_recovered = self.destinations.values().any(|plant| plant.recovery.contains_key(name));
        let is_limited = self.destinations.values().any(|plant| plant.limits_grade(name));
        // A penalty on a head grade is per unit of `price_per`.
        let mut penalties = self.scenarios.penalties.iter().chain(self.simulations.penalties.iter().flatten());
        let is_penalised = penalties.any(|(_, penalties)| penalties.grade.contains_key(name));
        let has_grade_risk = metal.variance.is_some() || metal.realisations.is_some();
        let unrecovered = || {
            format!(
                "no destination recovers {name}; give one recovery.{name} in place of any value column, or drop the key"
            )
        };
        match word {
            "price" | "selling_cost" | "payable" | "royalty" | "process" if !is_recovered => Some(unrecovered()),
            "price_per" if !is_recovered && !is_penalised => Some(unrecovered()),
            "variance" | "realisations" | "realizations" if !is_recovered && !is_limited => Some(unrecovered()),
            "variance" if metal.realisations.is_some() => {
                Some("the realisations take its place; drop one of them".into())
            }
            "price" if !self.is_sold(name) && metal.has_flat_price() && metal.process.is_none() => {
                Some(revenue_is_ready_made(name))
            }
            "selling_cost"
                if !self.is_sold(name) && !has_grade_risk && metal.selling_cost.iter().all(ByPeriod::is_steady) =>
            {
                Some(revenue_is_ready_made(name))
            }
            "payable" | "royalty" if !self.is_sold(name) && metal.has_flat_price() && metal.process.is_none() => {
                Some(revenue_is_ready_made(name))
            }
            _ => None,
        }
    }

    fn why_idle_penalty(&self, place: &str, key: &[&str]) -> Option<String> {
        let plant = self.destinations.get(place)?;
        let target = match *key {
            ["shortfall"] if plant.min_tonnes.is_none() && plant.max_fall.is_none() => "min_tonnes".into(),
            ["surplus"] if plant.max_tonnes.is_none() && plant.max_rise.is_none() => "max_tonnes".into(),
            ["grade", metal] if !plant.limits_grade(metal) => format!("min_grade.{metal} or max_grade.{metal}"),
            _ => return None,
        };
        Some(format!("{place} has no {target} to miss; add that, or drop the key"))
    }

    /// Whether some destination's values are worked out from the price of this metal.
    fn is_sold(&self, metal: &str) -> bool {
        self.destinations.values().any(|plant| plant.value.is_none() && plant.recovery.contains_key(metal))
    }
}

fn revenue_is_ready_made(metal: &str) -> String {
    format!(
        "a value column already counts the revenue wherever {metal} is recovered, so only a model of uncertainty could \
         use the key; change that column, or replace it with costs"
    )
}

impl Metal {
    /// Whether its expected price is the same in every period.
    fn has_flat_price(&self) -> bool {
        let has_one_price = self.price.as_ref().is_some_and(|price| price.0.len() == 1);
        has_one_price && self.process.as_ref().is_none_or(|process| process.mean.or(process.start).is_none())
    }
}

impl Plant {
    fn limits_tonnes(&self) -> bool {
        self.min_tonnes.is_some() || self.max_tonnes.is_some()
    }

    fn limits_grades(&self) -> bool {
        !self.min_grade.is_empty() || !self.max_grade.is_empty()
    }

    fn limits_grade(&self, metal: &str) -> bool {
        self.min_grade.contains_key(metal) || self.max_grade.contains_key(metal)
    }
}
