//! The figures of a scenario that its NPV is most often questioned on, each with the keys that state it.

use crate::{Plant, Scenario};

/// Something that changes as one, such as all the operating costs.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Driver {
    /// What users call it.
    pub name: String,
    /// The keys that hold it, each with the tables that lead to it.
    pub keys: Vec<Vec<String>>,
}

fn key(words: &[&str]) -> Vec<String> {
    words.iter().map(|&word| word.to_owned()).collect()
}

impl Scenario {
    /// The drivers that it has: each metal's price, grade and recovery, the operating costs, the capital and the discount rate.
    pub fn drivers(&self) -> Vec<Driver> {
        let mut drivers = Vec::new();
        let mut add =
            |name: String, keys: Vec<Vec<String>>| drivers.extend((!keys.is_empty()).then_some(Driver { name, keys }));
        for (name, metal) in &self.metals {
            let sells = |(_, plant): &(&String, &Plant)| plant.value.is_none() && plant.recovery.contains_key(name);
            let plants = self.destinations.iter().filter(sells);
            let recoveries: Vec<_> = plants.map(|(plant, _)| key(&["destinations", plant, "recovery", name])).collect();
            if !recoveries.is_empty() {
                let grade = if metal.contained.is_some() { "contained" } else { "grade" };
                add(format!("{name} price"), vec![key(&["metals", name, "price"])]);
                add(format!("{name} grade"), vec![key(&["metals", name, grade])]);
                add(format!("{name} recovery"), recoveries);
            }
        }
        add("operating costs".into(), self.keys_of_operating_costs());
        add("capital".into(), self.keys_of_capital());
        if self.schedule.discount_rate > 0.0 {
            add("discount rate".into(), vec![key(&["schedule", "discount_rate"])]);
        }
        drivers
    }

    fn keys_of_operating_costs(&self) -> Vec<Vec<String>> {
        let mut keys = Vec::new();
        keys.extend(self.mining.cost.as_ref().map(|_| key(&["mining", "cost"])));
        keys.extend((self.mining.cost_per_bench > 0.0).then(|| key(&["mining", "cost_per_bench"])));
        for (name, plant) in &self.destinations {
            keys.extend(plant.cost.as_ref().map(|_| key(&["destinations", name, "cost"])));
        }
        for (name, pile) in &self.stockpiles {
            keys.extend(pile.cost.as_ref().map(|_| key(&["stockpiles", name, "cost"])));
        }
        let hourly = self.haulage.as_ref().and_then(|keys| keys.cost_per_hour.as_ref());
        keys.extend(hourly.map(|_| key(&["haulage", "cost_per_hour"])));
        keys.extend(self.schedule.fixed_cost.as_ref().map(|_| key(&["schedule", "fixed_cost"])));
        keys
    }

    fn keys_of_capital(&self) -> Vec<Vec<String>> {
        let mut keys: Vec<_> = self.expansions.keys().map(|name| key(&["expansions", name, "cost"])).collect();
        let started = self.pits.iter().filter(|(_, pit)| pit.start_cost > 0.0);
        keys.extend(started.map(|(name, _)| key(&["pits", name, "start_cost"])));
        if let Some(finance) = &self.finance {
            keys.extend(finance.capital.as_ref().map(|_| key(&["finance", "capital"])));
            keys.extend(finance.sustaining.as_ref().map(|_| key(&["finance", "sustaining"])));
        }
        keys
    }
}
