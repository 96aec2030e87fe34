//! A mine as it would be if one simulation of its grades were true.

use std::sync::Arc;

use crate::{BlockTable, Mine, MineError, Model, Origin, Scenario};

impl Scenario {
    /// The number of simulations that its metals have, which is 0 if none has `realisations`.
    pub fn simulation_count(&self) -> usize {
        self.metals.values().find_map(|metal| Some(metal.realisations.as_ref()?.0.len())).unwrap_or(0)
    }
}

impl Origin {
    /// The mine without phases in the simulation of this `number`, counted from 0.
    ///
    /// Each simulated metal has that realisation as its grade, and formulas that read the grade follow it.
    pub fn in_simulation(&self, number: usize) -> Result<Model, MineError> {
        let mine = &self.mine;
        let mut scenario = Scenario::clone(&mine.stated);
        let mut replaced = Vec::new();
        let mut unread = Vec::new();
        for (name, metal) in &mut scenario.metals {
            let Some(realisations) = metal.realisations.take() else { continue };
            if metal.contained.take().is_some() {
                (metal.grade, metal.contained_in) = (format!("simulated grade of {name}"), None);
            }
            replaced.push((metal.grade.clone(), realisations.0[number].clone()));
            unread.extend(realisations.0);
        }
        scenario.chance.form = None;
        for (grade, _) in &replaced {
            scenario.columns.shift_remove(grade);
            for pit in scenario.pits.values_mut() {
                pit.columns.shift_remove(grade);
            }
        }

        let mut tables = Vec::new();
        for (keys, model) in scenario.models().into_iter().zip(mine.deposit.models()) {
            let mut table = BlockTable::clone(&model.deposit.read);
            let read = keys.scenario.columns_to_read();
            for column in unread.iter().filter(|&column| read.iter().all(|(name, _)| name != column)) {
                table.numbers.remove(column);
            }
            for (grade, realisation) in &replaced {
                table.numbers.insert(grade.clone(), model.deposit.source.numbers(realisation).clone());
            }
            tables.push((keys.owner, table));
        }
        let (table, graph) = if scenario.has_own_models() {
            (BlockTable::packed(tables), None)
        } else {
            (tables.remove(0).1, Some(mine.deposit.slopes.clone()))
        };
        let (mine, problem) = Mine::build_without_phases(scenario, Arc::new(table), graph, self.is_listed)?;
        let origin = Self { text: String::new(), mine, is_listed: self.is_listed, file: None };
        Ok(Model { problem, origin: Some(origin.into()) })
    }
}
