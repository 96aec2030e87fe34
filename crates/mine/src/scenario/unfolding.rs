//! The scenario that a mine is built from, in which each lift is a destination and each purchase an expansion of its own.

use indexmap::IndexMap;

use super::checks::{Checked, require};
use crate::{ExpansionKeys, MineError, PerTonne, Plant, Scenario};

/// The lift that a destination stands for.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct LiftOf {
    /// The name of its dump.
    pub dump: String,
    /// How many lifts lie below it. They are the destinations just before it.
    pub below: usize,
}

/// The name of one of several lifts or purchases, of which so many come before it.
fn numbered(name: &str, before: usize) -> String {
    format!("{name}/{}", before + 1)
}

impl Scenario {
    /// The same with every dump taken apart into its lifts, and every expansion with a count into its purchases.
    #[must_use]
    pub fn unfolded(&self) -> Self {
        let mut unfolded = self.clone();
        unfolded.destinations = self.destinations.iter().flat_map(|(name, plant)| lifts(name, plant)).collect();
        unfolded.expansions = self.expansions.iter().flat_map(|(name, keys)| self.purchases(name, keys)).collect();
        let parts = |name: &String| match self.destinations.get(name) {
            Some(plant) => lifts(name, plant).into_iter().map(|(name, _)| name).collect(),
            None => vec![name.clone()],
        };
        for limit in unfolded.limits.values_mut() {
            limit.destinations = limit.destinations.as_ref().map(|names| names.iter().flat_map(parts).collect());
            if let Some(PerTonne::ByDestination(figures)) = &mut limit.per_tonne {
                for (name, figure) in figures.clone() {
                    for part in parts(&name) {
                        figures.entry(part).or_insert_with(|| figure.clone());
                    }
                }
            }
        }
        unfolded
    }

    /// Each purchase requires the one before it.
    fn purchases(&self, name: &str, keys: &ExpansionKeys) -> Vec<(String, ExpansionKeys)> {
        let first_of = |other: &String| match self.expansions.get(other).and_then(|keys| keys.count) {
            Some(_) => numbered(other, 0),
            None => other.clone(),
        };
        let purchase = |before: usize| {
            let previous = before.checked_sub(1).map(|previous| numbered(name, previous));
            let requires = previous.or_else(|| keys.requires.as_ref().map(first_of));
            let name = if keys.count.is_some() { numbered(name, before) } else { name.to_owned() };
            (name, ExpansionKeys { count: None, requires, ..keys.clone() })
        };
        (0..keys.count.unwrap_or(1)).map(purchase).collect()
    }

    /// The names that a limit may give for where rock goes: destinations, their lifts, and piles.
    pub(crate) fn names_of_places(&self) -> IndexMap<String, ()> {
        let lifts = self.destinations.iter().flat_map(|(name, plant)| lifts(name, plant)).map(|(name, _)| name);
        self.place_names().cloned().chain(lifts).map(|name| (name, ())).collect()
    }

    /// Checks that no lift and no purchase would get a name that is taken.
    pub(crate) fn validate_numbered_names(&self) -> Checked {
        let check = |key: &[&str], count: usize, taken: Vec<&String>| {
            let clash = (0..count).map(|before| numbered(key[1], before)).find(|name| taken.contains(&name));
            require(clash.is_none(), key, format!("the name {} is taken; rename one", clash.unwrap_or_default()))
        };
        for (name, plant) in &self.destinations {
            check(&["destinations", name, "lifts"], plant.lifts().len(), self.place_names().collect())?;
        }
        for (name, keys) in &self.expansions {
            check(&["expansions", name, "count"], keys.count.unwrap_or(0), self.expansions.keys().collect())?;
        }
        Ok(())
    }

    /// A fault in one of its lifts, at the key of that one's dump.
    pub(crate) fn blame_dump(&self, mut error: MineError) -> MineError {
        if let MineError::Key { key, .. } = &mut error
            && let [table, name, ..] = &mut key[..]
            && table == "destinations"
            && let Some(lift) = self.destinations.get(name).and_then(|plant| plant.lift.as_ref())
        {
            name.clone_from(&lift.dump);
        }
        error
    }
}

/// The destinations that the one of this `name` comes to.
fn lifts(name: &str, plant: &Plant) -> Vec<(String, Plant)> {
    if plant.lifts().is_empty() {
        return vec![(name.to_owned(), plant.clone())];
    }
    let each = plant.lifts().iter().enumerate().map(|(below, lift)| {
        let own = Plant {
            location: plant.location.map(|[x, y, z]| [x, y, lift.z.unwrap_or(z)]),
            capacity: Some(lift.tonnes),
            lifts: None,
            lift: Some(LiftOf { dump: name.to_owned(), below }),
            ..plant.clone()
        };
        (numbered(name, below), own)
    });
    each.collect()
}
