//! The keys of `[pits.NAME]`, and the block models that they name. `docs/pits.md` describes each one.
#![allow(missing_docs)]

use indexmap::IndexMap;
use serde::Deserialize;

use super::checks::{Checked, require};
use super::phases::PhaseKeys;
use crate::{Area, Blocks, ByPeriod, Definition, MineError, Polygon, Scenario, Selection, Slopes};

/// `[pits.NAME]`
#[derive(Debug, Clone, Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct PitKeys {
    pub r#where: Selection,
    pub polygon: Option<Polygon>,
    pub outside: bool,
    pub blocks: Option<Blocks>,
    pub slopes: Option<Slopes>,
    pub columns: IndexMap<String, Definition>,
    pub max_tonnes: Option<ByPeriod>,
    pub start_cost: f64,
    pub phases: Option<PhaseKeys>,
    pub exits: Option<Vec<[f64; 3]>>,
    /// Whether it is all of the scenario's block model, as in the scenario of its [own model](Scenario::models).
    #[serde(skip)]
    pub is_whole_model: bool,
}

/// One of a scenario's block models.
#[derive(Debug, Clone)]
pub struct ModelKeys {
    /// The pit whose own model it is. There is none for that of `[blocks]`.
    pub owner: Option<String>,
    /// The scenario as if it had this model alone, and the pits in it.
    pub scenario: Scenario,
}

impl PitKeys {
    /// The area of the pit of this `name`, unless it has a block model of its own.
    pub fn area<'a>(&'a self, name: &'a str) -> Option<Area<'a>> {
        let (table, polygon) = (["pits", name], self.polygon.as_ref());
        let is_area = self.blocks.is_none() && !self.is_whole_model;
        is_area.then_some(Area { table, selection: &self.r#where, polygon, outside: self.outside })
    }
}

impl Scenario {
    /// Whether any pit has a block model of its own.
    pub fn has_own_models(&self) -> bool {
        self.pits.values().any(|pit| pit.blocks.is_some())
    }

    /// Its block models: that of `[blocks]` if any pit or the whole mine lies in it, and then those of the pits.
    pub fn models(&self) -> Vec<ModelKeys> {
        let mut common = self.clone();
        common.pits.retain(|_, pit| pit.blocks.is_none());
        let mut models = Vec::new();
        if self.pits.is_empty() || !common.pits.is_empty() {
            models.push(ModelKeys { owner: None, scenario: common });
        }
        for (name, pit) in &self.pits {
            let (mut pit, mut scenario) = (pit.clone(), self.clone());
            let Some(blocks) = pit.blocks.take() else { continue };
            scenario.blocks = blocks;
            scenario.slopes = pit.slopes.take().unwrap_or(scenario.slopes);
            scenario.columns.extend(std::mem::take(&mut pit.columns));
            scenario.pits = IndexMap::from([(name.clone(), PitKeys { is_whole_model: true, ..pit })]);
            models.push(ModelKeys { owner: Some(name.clone()), scenario });
        }
        models
    }

    /// Where a `key` of the scenario of the model of this `owner` is written.
    pub fn key_as_written<'a>(&self, owner: Option<&'a str>, key: &[&'a str]) -> Vec<&'a str> {
        let Some((name, pit)) = owner.and_then(|name| Some((name, self.pits.get(name)?))) else { return key.to_vec() };
        let is_own = match *key {
            ["blocks", ..] => true,
            ["slopes", ..] => pit.slopes.is_some() || self.slopes == Slopes::default(),
            ["columns", column, ..] => pit.columns.contains_key(column),
            _ => false,
        };
        if is_own { [&["pits", name], key].concat() } else { key.to_vec() }
    }

    /// A fault in the model of this `owner`, at the key that is written for it.
    pub fn blame_model(&self, owner: Option<&str>, error: MineError) -> MineError {
        let MineError::Key { key, cause } = &error else { return error };
        MineError::key(&self.key_as_written(owner, &Vec::from_iter(key.iter().map(String::as_str))), cause)
    }

    /// Checks that its `models`, of which some are the pits' own, can be put side by side.
    pub(crate) fn validate_models(&self, models: &[ModelKeys]) -> Checked {
        let is_read = models[0].owner.is_none() || self.blocks == Blocks::default();
        require(
            is_read,
            &["blocks"],
            "every pit has blocks of its own, so no pit lies in these; add one, or drop the table",
        )?;
        let first = &models[0].scenario.blocks;
        for ModelKeys { owner, scenario } in models {
            let (blocks, key) = (&scenario.blocks, |key| self.key_as_written(owner.as_deref(), key));
            let axes = blocks.coordinates().len();
            let cause = "all the block models need coordinates, and equally many";
            require(axes > 0 && axes == first.coordinates().len(), &key(&["blocks"]), cause)?;
            let cause = "with several block models, slopes are given as angles";
            require(scenario.slopes.file.is_none(), &key(&["slopes", "file"]), cause)?;
            let cause = "with several block models, phases are given in a column";
            require(scenario.phases.iter().all(|keys| keys.file.is_none()), &["phases", "file"], cause)?;
            let shared = [
                (&["blocks", "rock"], &blocks.rock, &first.rock),
                (&["blocks", "class"], &blocks.class, &first.class),
                (&["blocks", "ore_share"], &blocks.ore_share, &first.ore_share),
            ];
            for (words, own, usual) in shared {
                let cause =
                    "all the block models name the same column here, or none does; the pit's columns can rename one";
                require(own == usual, &key(words), cause)?;
            }
            let cause = "all the block models need the same unit here";
            require(blocks.ore_share_unit == first.ore_share_unit, &key(&["blocks", "ore_share_unit"]), cause)?;
        }
        Ok(())
    }

    /// The number of pits. A mine that names none is one.
    pub fn pit_count(&self) -> usize {
        self.pits.len().max(1)
    }

    /// The name of a pit, if the scenario names any.
    pub fn pit_name(&self, pit: usize) -> Option<&str> {
        self.pits.get_index(pit).map(|(name, _)| &name[..])
    }

    /// The rules for the phases of a pit: those of `[phases]`, but for the keys that the pit replaces.
    pub fn phases_of(&self, pit: usize) -> Option<PhaseKeys> {
        match self.pits.get_index(pit).and_then(|(_, keys)| keys.phases.clone()) {
            Some(own) => Some(own.over(&self.phases.clone().unwrap_or_default())),
            None => self.phases.clone(),
        }
    }

    /// Whether it has phases, of its own or designed.
    pub fn has_phases(&self) -> bool {
        (0..self.pit_count()).any(|pit| self.phases_of(pit).is_some())
    }

    /// Whether its phases are to be designed.
    pub fn designs_phases(&self) -> bool {
        self.phases_of(0).is_some_and(|keys| keys.count.is_some())
    }

    /// The exits of a pit.
    pub(crate) fn exits_of(&self, pit: usize) -> &[[f64; 3]] {
        let own = self.pits.get_index(pit).and_then(|(_, keys)| keys.exits.as_deref());
        own.or(self.haulage.as_ref().and_then(|keys| keys.exits.as_deref())).unwrap_or_default()
    }
}
