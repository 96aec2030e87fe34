//! The columns of a block table that a scenario uses.

use std::collections::BTreeMap;

use crate::formulas::Formulas;
use crate::scenario::values::same_label;
use crate::{Area, MineError, Role, Scenario, Selection, Source, suggestion};
use orebound_model::{Column, limits};

/// A column of few different names.
#[derive(Debug, Clone, Default, PartialEq)]
pub struct Labels {
    /// The names.
    pub names: Vec<String>,
    /// For each block, a position in `names`.
    pub codes: Vec<u16>,
}

/// One row per block, in the order of their ids. Columns go by the names that the scenario has for them.
#[derive(Debug, Clone, Default, PartialEq)]
pub struct BlockTable {
    /// The number of blocks.
    pub rows: usize,
    /// The columns of numbers.
    pub numbers: BTreeMap<String, Column>,
    /// The columns of names.
    pub labels: BTreeMap<String, Labels>,
}

impl BlockTable {
    /// A column that the scenario uses, and that the table was therefore checked for.
    pub fn numbers(&self, name: &str) -> &Column {
        &self.numbers[name]
    }

    /// Whether each row has one of the wanted values in every column of the `selection`, which is at `key`.
    pub(crate) fn select(&self, key: &[&str], selection: &Selection) -> Result<Vec<bool>, MineError> {
        let mut is_inside = vec![true; self.rows];
        for (title, wanted) in selection {
            let Labels { names, codes } = &self.labels[title];
            if let Some(unknown) = wanted.0.iter().find(|code| !names.iter().any(|name| same_label(name, &code.0))) {
                let hint = suggestion(&unknown.0, names.iter().map(String::as_str));
                let cause = format!("no block has '{}' in {title}; {hint}", unknown.0);
                return Err(MineError::key(&[key, &[title]].concat(), cause));
            }
            let is_wanted: Vec<bool> =
                names.iter().map(|name| wanted.0.iter().any(|code| same_label(name, &code.0))).collect();
            for (is_inside, &code) in is_inside.iter_mut().zip(codes) {
                *is_inside &= is_wanted[usize::from(code)];
            }
        }
        Ok(is_inside)
    }

    /// Whether each row lies in an `area`.
    pub(crate) fn inside(&self, area: Area) -> Result<Vec<bool>, MineError> {
        let mut is_inside = self.select(&[area.table[0], area.table[1], "where"], area.selection)?;
        if area.polygon.is_some() {
            for (is_inside, &in_polygon) in is_inside.iter_mut().zip(self.numbers(&area.column()).iter()) {
                *is_inside &= (in_polygon == 1.0) != area.outside;
            }
        }
        Ok(is_inside)
    }

    /// The same with the columns that the formulas of `scenario` define, all of them checked.
    pub fn completed(&self, scenario: &Scenario) -> Result<Self, MineError> {
        for (name, role) in scenario.columns_to_read() {
            self.require(&name, role)?;
        }
        let table = Formulas::of(scenario)?.applied_to(self)?;
        table.validate(scenario)?;
        Ok(table)
    }

    /// Checks that it has the columns of the polygons and surfaces of `scenario`.
    pub(crate) fn validate_ground(&self, scenario: &Scenario) -> Result<(), MineError> {
        for name in scenario.columns_of_ground() {
            self.require(&name, Role::Number)?;
            self.check(&name, |share| (0.0..=1.0).contains(&share), "it must be a share from 0 to 1")?;
        }
        Ok(())
    }

    fn require(&self, name: &str, role: Role) -> Result<(), MineError> {
        let is_whole = match role {
            Role::Label => self.labels.get(name).is_some_and(|Labels { names, codes }| {
                codes.len() == self.rows && codes.iter().all(|&code| usize::from(code) < names.len())
            }),
            _ => self.numbers.get(name).is_some_and(|column| column.len() == self.rows),
        };
        if is_whole { Ok(()) } else { Err(MineError::key(&["blocks"], format!("the table has no column '{name}'"))) }
    }

    /// Checks that the numbers of every column make sense.
    fn validate(&self, scenario: &Scenario) -> Result<(), MineError> {
        for (name, role) in scenario.columns() {
            self.require(name, role)?;
            match role {
                Role::Label | Role::Input => {}
                Role::Number => {
                    self.check(name, |number| number.abs() <= limits::MAGNITUDE, "it must lie within ±1e30")?
                }
                Role::Weight => {
                    let way_out = "tonnes and densities cannot be negative; mend the row, or if this marks air, list it in blocks.missing";
                    self.check(name, |weight| weight.is_nan() || (0.0..=limits::MAGNITUDE).contains(&weight), way_out)?;
                }
                Role::Grade => {
                    let way_out = "a grade or variance cannot be negative; if this marks a missing value, list it or \"negative\" in blocks.missing";
                    self.check(name, |grade| grade >= 0.0, way_out)?;
                }
            }
        }
        for (name, metal) in &scenario.metals {
            let way_out =
                format!("that is more than pure metal; check metals.{name}.unit, or list it in blocks.missing");
            let pure = metal.unit.pure();
            for column in metal.grade_columns().filter(|&column| Some(column) != metal.contained.as_ref()) {
                self.check(column, |grade| grade <= pure, &way_out)?;
            }
            if let Some(column) = &metal.variance {
                self.check(column, |square| square <= pure * pure, &way_out)?;
            }
        }
        for column in scenario.recovery_columns() {
            self.check(column, |share| share <= 1.0, "it must be a fraction from 0 to 1 (0.9 is 90 %)")?;
        }
        if let Some(column) = &scenario.blocks.ore_share {
            let way_out = "it must be a fraction from 0 to 1, or from 0 to 100 with blocks.ore_share_unit = \"%\"";
            self.check(column, |share| share <= scenario.blocks.ore_share_unit.whole(), way_out)?;
        }
        let weights = scenario.blocks.weight_column().map(|name| self.numbers(name));
        let is_rock = |row: usize| weights.is_none_or(|weights| weights[row] > 0.0);
        for column in scenario.cost_columns() {
            self.check_where(column, is_rock, |cost| cost >= 0.0, "a cost cannot be negative")?;
        }
        if let Some(column) = scenario.slopes.angle.as_ref().and_then(Source::column) {
            let has_values = scenario.destinations.values().any(|plant| plant.value.is_some());
            let is_block =
                |row: usize| is_rock(row) || has_values && weights.is_some_and(|weights| weights[row] == 0.0);
            self.check_where(
                column,
                is_block,
                |angle| (1.0..=90.0).contains(&angle),
                "an angle is from 1 to 90 degrees",
            )?;
        }
        Ok(())
    }

    fn check(&self, name: &str, is_sound: impl Fn(f64) -> bool, way_out: &str) -> Result<(), MineError> {
        self.check_where(name, |_| true, is_sound, way_out)
    }

    fn check_where(
        &self,
        name: &str,
        counts: impl Fn(usize) -> bool,
        is_sound: impl Fn(f64) -> bool,
        way_out: &str,
    ) -> Result<(), MineError> {
        let column = self.numbers(name);
        match (0..column.len()).find(|&row| !is_sound(column[row]) && counts(row)) {
            Some(row) => Err(MineError::Row { row, cause: format!("{name} is {:?}: {way_out}", column[row]) }),
            None => Ok(()),
        }
    }
}
