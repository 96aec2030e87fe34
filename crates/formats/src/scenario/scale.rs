//! Scales what a key holds: a number, a list, a table of those, or a column.
//!
//! A column is scaled by a formula that takes its place, so the changed scenario says all that was done.

use std::collections::BTreeSet;

use orebound_mine::{Role, Scenario};
use toml_edit::{DocumentMut, InlineTable, Item, Value};

/// Twelve digits keep 0.88 times 1.1 from becoming 0.9680000000000001.
const DIGITS: usize = 11;

/// The scalings of one edit. A column that several of its keys name is scaled once.
pub(super) struct Scaling<'a> {
    scenario: &'a Scenario,
    scaled_columns: BTreeSet<String>,
}

/// A factor, and the most that its results may be.
#[derive(Clone, Copy)]
struct Factor {
    times: f64,
    most: f64,
}

impl<'a> Scaling<'a> {
    /// For a document that states this `scenario`.
    pub fn new(scenario: &'a Scenario) -> Self {
        Self { scenario, scaled_columns: BTreeSet::new() }
    }

    /// Changes the key of these `words` by this `percent`. A recovery or a payable share stops at 1.
    pub fn change(&mut self, document: &mut DocumentMut, words: &[String], percent: f64) -> Result<(), String> {
        let words: Vec<&str> = words.iter().map(String::as_str).collect();
        let is_share = matches!(words[..], ["destinations", _, "recovery", ..] | ["metals", _, "payable"]);
        let factor = Factor { times: 1.0 + percent / 100.0, most: if is_share { 1.0 } else { f64::INFINITY } };
        let keys = match words[..] {
            ["columns", name] if self.scenario.columns.contains_key(name) => {
                return self.scale_column(document, name, factor);
            }
            // The expected price may be stated in three places.
            ["metals", metal, "price"] => {
                vec![words.clone(), vec!["metals", metal, "process", "mean"], vec!["metals", metal, "process", "start"]]
            }
            _ => vec![words],
        };
        let mut columns = Vec::new();
        let mut is_stated = false;
        for key in keys {
            if let Some(item) = stated(document, &key) {
                scale_item(item, factor, &mut columns)?;
                is_stated = true;
            }
        }
        if !is_stated {
            return Err("a relative change needs a key that the scenario states".into());
        }
        for name in columns {
            let is_numbers = |&(own, role): &(&str, Role)| own == name && role != Role::Label;
            if !self.scenario.models().iter().any(|model| model.scenario.columns().iter().any(is_numbers)) {
                return Err(format!("'{name}' is no column of numbers, so it cannot be scaled"));
            }
            self.scale_column(document, &name, factor)?;
        }
        Ok(())
    }

    /// Scales a column of the table, or an entry of `[columns]`. Of a curve, only the heights are scaled.
    fn scale_column(&mut self, document: &mut DocumentMut, name: &str, factor: Factor) -> Result<(), String> {
        if !self.scaled_columns.insert(name.to_owned()) {
            return Ok(());
        }
        for pit in self.scenario.pits.iter().filter(|(_, pit)| pit.columns.contains_key(name)).map(|(pit, _)| pit) {
            scale_entry(stated(document, &["pits", pit, "columns"]).ok_or("the pit has no columns")?, name, factor)?;
        }
        scale_entry(document.entry("columns").or_insert(Item::Value(InlineTable::new().into())), name, factor)
    }
}

/// Scales the entry of this `name` in a table of `columns`, or adds one that scales the block table's column.
fn scale_entry(columns: &mut Item, name: &str, factor: Factor) -> Result<(), String> {
    let columns = columns.as_table_like_mut().ok_or("columns is not a table")?;
    match columns.entry(name).or_insert(format!("`{name}`").into()) {
        Item::Value(Value::String(formula)) => {
            let scaled = format!("({}) * {}", formula.value(), rounded(factor.times));
            let scaled = if factor.most.is_finite() { format!("min({scaled}, {})", factor.most) } else { scaled };
            columns.insert(name, scaled.into());
        }
        Item::Value(Value::Array(points)) => {
            for height in points.iter_mut().filter_map(|point| point.as_array_mut()?.get_mut(1)) {
                scale_value(height, factor, &mut Vec::new())?;
            }
        }
        constant => scale_item(constant, factor, &mut Vec::new())?,
    }
    Ok(())
}

fn stated<'a>(document: &'a mut DocumentMut, key: &[&str]) -> Option<&'a mut Item> {
    key.iter().try_fold(document.as_item_mut(), |item, word| item.as_table_like_mut()?.get_mut(word))
}

/// Scales every number in `item`, and adds the `columns` that it names.
fn scale_item(item: &mut Item, factor: Factor, columns: &mut Vec<String>) -> Result<(), String> {
    match item {
        Item::Value(value) => scale_value(value, factor, columns),
        Item::Table(table) => table.iter_mut().try_for_each(|(_, inner)| scale_item(inner, factor, columns)),
        Item::None | Item::ArrayOfTables(_) => Err("it holds no number".into()),
    }
}

fn scale_value(value: &mut Value, factor: Factor, columns: &mut Vec<String>) -> Result<(), String> {
    let number = match value {
        Value::Integer(whole) => *whole.value() as f64,
        Value::Float(number) => *number.value(),
        Value::String(name) => {
            columns.push(name.value().clone());
            return Ok(());
        }
        Value::Array(list) => return list.iter_mut().try_for_each(|inner| scale_value(inner, factor, columns)),
        Value::InlineTable(table) => {
            return table.iter_mut().try_for_each(|(_, inner)| scale_value(inner, factor, columns));
        }
        Value::Boolean(_) | Value::Datetime(_) => return Err("it holds no number".into()),
    };
    // No limit stays no limit.
    if number.is_finite() {
        let decor = value.decor().clone();
        *value = super::edit::number_value(rounded(number * factor.times).min(factor.most));
        *value.decor_mut() = decor;
    }
    Ok(())
}

fn rounded(number: f64) -> f64 {
    format!("{number:.DIGITS$e}").parse().unwrap_or(number)
}
