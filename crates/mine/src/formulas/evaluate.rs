//! Works out the columns of formulas, a batch of rows at a time.

use std::collections::HashMap;
use std::ops::Range;
use std::sync::Arc;

use orebound_model::limits;
use rayon::prelude::*;

use super::steps::{Kind, Program, Slip, Step, interpolate};
use super::{Formulas, fault};
use crate::scenario::values::same_label;
use crate::{BlockTable, Labels, MineError, Role, suggestion};

/// The rows of a batch. Its stack stays in the processor's cache, and a step's overhead is spread thin.
const BATCH: usize = 2048;

impl Formulas<'_> {
    /// The table as it was `read`, with the columns that they define.
    pub fn applied_to(&self, read: &BlockTable) -> Result<BlockTable, MineError> {
        let mut table = read.clone();
        let mut results = Vec::new();
        for (&name, program) in &self.needed {
            if let [Step::Names { column, .. }] = &program.steps[..] {
                table.labels.insert(name.into(), table.labels[column].clone());
                continue;
            }
            let numbers = Arc::new(Machine::new(program, &table).map_err(|slip| fault(name, slip))?.run(table.rows));
            if program.kind == Kind::Text {
                let codes = numbers.iter().map(|&position| position as u16).collect();
                table.labels.insert(name.into(), Labels { names: program.texts.clone(), codes });
            } else {
                table.numbers.insert(name.into(), numbers.clone());
            }
            results.push((name, program.kind, numbers));
        }

        // Rows of air have no figures, so nothing that is made of those counts.
        let weight = self.scenario.blocks.weight_column();
        let weights = [read, &table].map(|table| weight.and_then(|name| table.numbers.get(name)).cloned());
        let is_air = |row: usize| {
            weights[0].as_ref().is_some_and(|read| read[row].is_nan())
                || weights[1].as_ref().is_some_and(|weights| weights[row] == 0.0)
        };
        for (name, kind, numbers) in results {
            let is_odd = |row: usize| !numbers[row].is_finite();
            if let Some(row) = (0..table.rows).into_par_iter().find_first(|&row| is_odd(row) && !is_air(row)) {
                let cause = format!(
                    "the formula of columns.{name} gives {} for this block; guard a division, a root or a logarithm with if",
                    if numbers[row].is_nan() { "no number" } else { "an infinite number" }
                );
                return Err(MineError::Row { row, cause });
            }
            if kind == Kind::Number && weight.is_none_or(|weight| weight != name) && (0..table.rows).any(is_odd) {
                let mended = numbers.iter().map(|&number| if number.is_finite() { number } else { 0.0 });
                table.numbers.insert(name.into(), Arc::new(mended.collect()));
            }
            if kind == Kind::Number && self.scenario.columns().contains(&(name, Role::Label)) {
                table.labels.insert(name.into(), as_labels(name, table.numbers(name))?);
            }
        }
        Ok(table)
    }
}

/// The `numbers` of the formula of this `name`, for a key that takes names.
fn as_labels(name: &str, numbers: &[f64]) -> Result<Labels, MineError> {
    let mut labels = Labels::default();
    let mut known: HashMap<u64, u16> = HashMap::new();
    for number in numbers.iter().map(|number| number + 0.0) {
        labels.codes.push(*known.entry(number.to_bits()).or_insert_with(|| {
            labels.names.push(number.to_string());
            labels.names.len() as u16 - 1
        }));
        if labels.names.len() > limits::LABELS {
            let cause = format!("a key takes it for names, and it has more than the limit of {}", limits::LABELS);
            return Err(MineError::key(&["columns", name], cause));
        }
    }
    Ok(labels)
}

/// A program, with the columns that it reads.
struct Machine<'a> {
    program: &'a Program,
    table: &'a BlockTable,
    /// For each step that tests a column of names, which of those names pass.
    passes: Vec<Vec<bool>>,
}

impl<'a> Machine<'a> {
    fn new(program: &'a Program, table: &'a BlockTable) -> Result<Self, Slip> {
        let passes = |step: &Step| {
            let Step::Is { column, text, place } = step else { return Ok(Vec::new()) };
            let names = &table.labels[column].names;
            let passes: Vec<bool> = names.iter().map(|name| same_label(name, text)).collect();
            if !passes.contains(&true) {
                let hint = suggestion(text, names.iter().map(String::as_str));
                return Err(Slip { place: *place, cause: format!("no block has '{text}' in {column}; {hint}") });
            }
            Ok(passes)
        };
        Ok(Self { program, table, passes: program.steps.iter().map(passes).collect::<Result<_, _>>()? })
    }

    fn run(&self, rows: usize) -> Vec<f64> {
        let mut results = vec![0.0; rows];
        results.par_chunks_mut(BATCH).enumerate().for_each_init(Vec::new, |stack, (batch, results)| {
            self.run_batch(batch * BATCH..batch * BATCH + results.len(), stack);
            results.copy_from_slice(stack);
        });
        results
    }

    /// Leaves the result for each of the `rows` on the `stack`. An operand there is as many numbers in a row.
    fn run_batch(&self, rows: Range<usize>, stack: &mut Vec<f64>) {
        let count = rows.len();
        stack.clear();
        for (step, passes) in self.program.steps.iter().zip(&self.passes) {
            let height = stack.len();
            match step {
                &Step::Number(value) | &Step::Constant { value, .. } => stack.resize(height + count, value),
                &Step::Text(position) => stack.resize(height + count, position as f64),
                Step::Column { name, .. } => stack.extend_from_slice(&self.table.numbers(name)[rows.clone()]),
                Step::Is { column, .. } => {
                    let codes = &self.table.labels[column].codes[rows.clone()];
                    stack.extend(codes.iter().map(|&code| f64::from(passes[usize::from(code)])));
                }
                Step::Names { .. } => unreachable!("a column that is renamed is copied, and not worked out"),
                Step::Unary(operator) => {
                    for x in &mut stack[height - count..] {
                        *x = operator.of(*x);
                    }
                }
                Step::Interpolate { points, .. } => {
                    for x in &mut stack[height - count..] {
                        *x = interpolate(points, *x);
                    }
                }
                Step::Binary(operator) => {
                    let (left, right) = stack[height - 2 * count..].split_at_mut(count);
                    for (a, &b) in left.iter_mut().zip(&*right) {
                        *a = operator.of(*a, b);
                    }
                    stack.truncate(height - count);
                }
                Step::If => {
                    let (conditions, results) = stack[height - 3 * count..].split_at_mut(count);
                    for (row, condition) in conditions.iter_mut().enumerate().filter(|(_, known)| !known.is_nan()) {
                        *condition = if *condition != 0.0 { results[row] } else { results[count + row] };
                    }
                    stack.truncate(height - 2 * count);
                }
            }
        }
    }
}
