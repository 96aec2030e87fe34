//! The columns that `[columns]` defines. `docs/formulas.md` describes the language.
//!
//! A formula is parsed into the steps of a stack machine, each of which then works on a batch of rows at a time.

mod evaluate;
mod parse;
mod steps;
mod tokens;

use std::collections::BTreeSet;

use indexmap::IndexMap;
use orebound_model::limits;

use crate::scenario::checks::{Checked, FIGURE, at_most, require, within};
use crate::{Definition, MineError, Role, Scenario};
use steps::{Kind, Program, Slip, Step};

/// The formulas of a scenario, parsed.
pub(crate) struct Formulas<'a> {
    scenario: &'a Scenario,
    /// Those that its keys need, each after all that it reads.
    needed: IndexMap<&'a str, Program>,
}

fn fault(name: &str, Slip { place, cause }: Slip) -> MineError {
    MineError::key(&["columns", name], format!("at character {place} of the formula: {cause}"))
}

impl<'a> Formulas<'a> {
    /// Checks every entry of `[columns]`, whether or not it is needed.
    pub fn of(scenario: &'a Scenario) -> Result<Self, MineError> {
        at_most("columns", "their number", scenario.columns.len(), limits::FORMULAS)?;
        let mut programs: IndexMap<&str, Program> = IndexMap::new();
        for (name, definition) in &scenario.columns {
            let key = ["columns", name];
            require(scenario.blocks.id.as_ref() != Some(name), &key, "the ids must be a column of the table")?;
            match definition {
                Definition::Constant(number) => {
                    within(&key, [number], FIGURE)?;
                    programs.insert(name, Program::constant(*number));
                }
                Definition::Formula(text) => {
                    programs.insert(name, parse::parse(text, &scenario.columns).map_err(|slip| fault(name, slip))?);
                }
                Definition::Curve(points) => validate_curve(&key, points)?,
            }
        }
        find_renamings(scenario, &mut programs);
        let mut all = Self { scenario, needed: IndexMap::new() };
        for name in programs.keys() {
            all.need(name, &programs, &mut Vec::new())?;
        }

        let mut formulas = Self { scenario, needed: IndexMap::new() };
        for (name, role) in scenario.columns().into_iter().filter(|(name, _)| scenario.columns.contains_key(*name)) {
            let key = ["columns", name];
            let program = programs.get(name).ok_or_else(|| MineError::key(&key, "it is a curve, and no column"))?;
            require(
                program.kind == Kind::Number || role == Role::Label,
                &key,
                "it gives text, and a key needs numbers",
            )?;
            formulas.need(name, &programs, &mut Vec::new())?;
        }
        Ok(formulas)
    }

    /// Adds the formula of this `name` after all that it reads. `readers` are those that wait for it.
    fn need(&mut self, name: &'a str, programs: &IndexMap<&'a str, Program>, readers: &mut Vec<&'a str>) -> Checked {
        if self.needed.contains_key(name) {
            return Ok(());
        }
        let is_cycle = readers.contains(&name);
        readers.push(name);
        require(
            !is_cycle,
            &["columns", name],
            format!("the formulas read each other in a cycle: {}", readers.join(", ")),
        )?;
        for (column, kind, place) in programs[name].reads() {
            // Its own name is that of the table's column, which it replaces.
            let Some((&other, program)) = programs.get_key_value(column).filter(|_| column != name) else { continue };
            if program.kind != kind {
                let cause = format!("{other} gives {}, and is used as {}", program.kind.noun(), kind.noun());
                return Err(fault(name, Slip { place, cause }));
            }
            self.need(other, programs, readers)?;
        }
        readers.pop();
        self.needed.insert(name, programs[name].clone());
        Ok(())
    }

    /// Each reading of a column of the table: the formula, the column, as what, and at which character.
    fn readings(&self) -> impl Iterator<Item = (&str, &str, Kind, usize)> {
        let all = self.needed.iter().flat_map(|(&name, program)| program.reads().map(move |read| (name, read)));
        let of_table = all.filter(|(name, (column, ..))| name == column || !self.needed.contains_key(column));
        of_table.map(|(name, (column, kind, place))| (name, column, kind, place))
    }

    /// The columns of the table that they read.
    pub fn inputs(&self) -> Vec<(String, Role)> {
        let inputs: BTreeSet<(&str, Kind)> = self.readings().map(|(_, column, kind, _)| (column, kind)).collect();
        let role = |kind: Kind| if kind == Kind::Text { Role::Label } else { Role::Input };
        inputs.into_iter().map(|(column, kind)| (column.to_owned(), role(kind))).collect()
    }

    /// Whether a key needs the entry of this `name`, by itself or through others.
    pub fn is_used(&self, name: &str) -> bool {
        let is_named = |step: &Step| matches!(step, Step::Interpolate { curve, .. } | Step::Constant { name: curve, .. } if curve == name);
        self.needed.contains_key(name) || self.needed.values().flat_map(|program| &program.steps).any(is_named)
    }
}

impl Scenario {
    /// The fault of the first formula that reads a column which `is_lacking` in the table, with this `cause`.
    pub fn formula_reading(&self, is_lacking: impl Fn(&str) -> bool, cause: &str) -> Option<MineError> {
        let formulas = Formulas::of(self).ok()?;
        let (name, .., place) = formulas.readings().find(|(_, column, ..)| is_lacking(column))?;
        Some(fault(name, Slip { place, cause: cause.to_owned() }))
    }
}

/// A formula that is only the name of a column of the table gives that column's names, if it is wanted for names alone.
fn find_renamings(scenario: &Scenario, programs: &mut IndexMap<&str, Program>) {
    let named = scenario.columns().into_iter().map(|(name, role)| (name.to_owned(), role == Role::Label));
    let read = programs.values().flat_map(Program::reads).map(|(name, kind, _)| (name.to_owned(), kind == Kind::Text));
    let uses: BTreeSet<(String, bool)> = named.chain(read).collect();
    for (&name, program) in programs.iter_mut() {
        let is_wanted = |for_names: bool| uses.contains(&(name.to_owned(), for_names));
        if let [Step::Column { name: column, place }] = &program.steps[..]
            && !scenario.columns.contains_key(column)
            && is_wanted(true)
            && !is_wanted(false)
        {
            program.steps = vec![Step::Names { column: column.clone(), place: *place }];
            program.kind = Kind::Text;
        }
    }
}

fn validate_curve(key: &[&str], points: &[[f64; 2]]) -> Checked {
    require(points.len() >= 2, key, "a curve needs two points [x, y] or more")?;
    within(key, points.iter().flatten(), FIGURE)?;
    require(points.is_sorted_by(|a, b| a[0] < b[0]), key, "each point's x must be above that of the point before")
}

#[cfg(test)]
mod tests;
