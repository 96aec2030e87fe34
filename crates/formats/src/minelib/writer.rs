//! Writes a linear problem as a MineLib model and its `.prec`.

use std::io::{self, Write};
use std::path::Path;

use orebound_model::{Problem, Sense, Table, limits};

use super::model::stem;
use super::{FORBIDDEN, Kind, predecessor_lists};
use crate::Outputs;
use crate::error::{FileError, in_file};

/// Writes the model to `path` and the precedences beside it. An UPIT keeps each block's best value alone.
pub fn write_model(path: &Path, problem: &Problem, kind: Kind) -> Result<(), FileError> {
    let layout = Layout::new(problem);
    let count = layout.routes.len();
    if kind == Kind::Cpit && (count > 1 || !layout.general.is_empty()) {
        return Err(in_file(path, "a CPIT has one destination, steady prices and no general rows; write a .pcpsp"));
    } else if kind == Kind::Pcpsp && count > limits::DESTINATIONS {
        return Err(in_file(
            path,
            format!("its changing prices would need {count} destinations; write a binary model"),
        ));
    } else if kind == Kind::Pcpsp && count > problem.destinations.len() {
        tracing::warn!("prices change by period, so each destination is written once for each period");
    }
    let mut beside = stem(path).into_os_string();
    beside.push(if path.extension().is_some_and(|ending| ending == "gz") { ".prec.gz" } else { ".prec" });
    let mut outputs = Outputs::default();
    outputs.add(path, |out| layout.write(out, kind))?;
    outputs.add(Path::new(&beside), |out| write_precedence(out, problem))?;
    outputs.commit()
}

/// What each row of `problem` is called once it is written as a PCPSP, unless that file would have other destinations.
pub fn written_row_names(problem: &Problem) -> Option<Vec<String>> {
    let layout = Layout::new(problem);
    (layout.routes.len() == problem.destinations.len()).then_some(layout.row_names)
}

fn write_precedence(out: &mut dyn Write, problem: &Problem) -> io::Result<()> {
    for (block, list) in predecessor_lists(problem).enumerate() {
        write!(out, "{block} {}", list.len())?;
        for required in list {
            write!(out, " {required}")?;
        }
        writeln!(out)?;
    }
    Ok(())
}

/// Taking the discount off a price moves it by less than this share.
const ROUNDING: f64 = 1e-14;

/// A minimum and a maximum.
type Interval = (f64, f64);

const OPEN: Interval = (f64::NEG_INFINITY, f64::INFINITY);

/// A problem sorted into MineLib's terms.
struct Layout<'a> {
    problem: &'a Problem,
    /// Each destination of the file: one of the problem's, and the only period in which it is open, if any.
    ///
    /// MineLib's values cannot change by period, but destinations that take turns have the same effect.
    routes: Vec<(usize, Option<u16>)>,
    /// The weight of each quantity, and the limits by period.
    resources: Vec<(Vec<f64>, Vec<Interval>)>,
    general: Vec<(Table, Interval)>,
    /// For each of the problem's rows, the name that the reader gives it.
    row_names: Vec<String>,
}

impl<'a> Layout<'a> {
    fn new(problem: &'a Problem) -> Self {
        let is_dated = |quantity: usize| !problem.quantities[quantity].dated.is_empty();
        let is_steady = |t: u16| {
            undiscounted(problem, t)
                .iter()
                .zip(undiscounted(problem, 0))
                .all(|(a, b)| (a - b).abs() <= ROUNDING * b.abs())
        };
        let periods = 0..problem.periods();
        let turns: Vec<_> = if periods.clone().all(is_steady) { vec![None] } else { periods.map(Some).collect() };
        let routes = turns.iter().flat_map(|&turn| (0..problem.destinations.len()).map(move |d| (d, turn))).collect();
        let mut layout = Self { problem, routes, resources: Vec::new(), general: Vec::new(), row_names: Vec::new() };
        for row in &problem.goal.rows {
            let weights = problem.prices(&row.form);
            let period = row.periods().next().unwrap_or(0);
            let (min, max) = if row.form.0.iter().all(|term| term.period == period && !is_dated(term.quantity)) {
                let empty = || vec![OPEN; problem.periods().into()];
                let resource = place(&mut layout.resources, weights.period(period).to_vec(), empty);
                layout.row_names.push(format!("resource {resource} in period {period}"));
                &mut layout.resources[resource].1[usize::from(period)]
            } else {
                let general = place(&mut layout.general, weights, || OPEN);
                layout.row_names.push(format!("general row {general}"));
                &mut layout.general[general].1
            };
            match row.sense {
                Sense::AtLeast => *min = min.max(row.limit),
                Sense::AtMost => *max = max.min(row.limit),
            }
        }
        layout
    }

    fn write(&self, out: &mut dyn Write, kind: Kind) -> io::Result<()> {
        let problem = self.problem;
        let turns = self.routes.last().and_then(|route| route.1).map_or(0, |last| last + 1);
        writeln!(out, "NAME: {}", problem.name.replace(char::is_control, " "))?;
        writeln!(out, "TYPE: {}\nNBLOCKS: {}", format!("{kind:?}").to_uppercase(), problem.blocks)?;
        if kind != Kind::Upit {
            writeln!(out, "NPERIODS: {}", problem.periods())?;
            if kind == Kind::Pcpsp {
                writeln!(
                    out,
                    "NDESTINATIONS: {}\nNGENERAL_SIDE_CONSTRAINTS: {}",
                    self.routes.len(),
                    self.general.len()
                )?;
            }
            writeln!(out, "NRESOURCE_SIDE_CONSTRAINTS: {}", self.resources.len() + usize::from(turns))?;
            writeln!(out, "DISCOUNT_RATE: {}", problem.timeline.rate())?;
        }
        self.write_values(out, kind)?;
        if kind != Kind::Upit {
            self.write_resources(out, kind, turns)?;
            self.write_general_rows(out)?;
        }
        writeln!(out, "EOF")
    }

    fn write_values(&self, out: &mut dyn Write, kind: Kind) -> io::Result<()> {
        let problem = self.problem;
        let values = |&(destination, turn): &(usize, Option<u16>)| {
            let period = turn.unwrap_or(0);
            let values = problem.values(&undiscounted(problem, period), destination, period).into_iter().enumerate();
            values
                .map(|(block, value)| if problem.allows(block, destination) { value } else { f64::NEG_INFINITY })
                .collect()
        };
        let columns: Vec<Vec<f64>> = match kind {
            Kind::Upit => vec![problem.best_values(&problem.prices(&problem.npv))],
            _ => self.routes.iter().map(values).collect(),
        };
        writeln!(out, "OBJECTIVE_FUNCTION:")?;
        for block in 0..problem.blocks {
            write!(out, "{block}")?;
            for column in &columns {
                write!(out, " {:?}", column[block].max(FORBIDDEN))?;
            }
            writeln!(out)?;
        }
        Ok(())
    }

    /// After the problem's resources comes one for each turn, which closes its destinations in the other periods.
    fn write_resources(&self, out: &mut dyn Write, kind: Kind, turns: u16) -> io::Result<()> {
        let problem = self.problem;
        let closing =
            |turn: u16| (0..problem.periods()).map(|t| if t == turn { OPEN } else { (OPEN.0, 0.0) }).collect();
        let limits = self.resources.iter().map(|(_, limits)| limits.clone()).chain((0..turns).map(closing));
        writeln!(out, "RESOURCE_CONSTRAINT_LIMITS:")?;
        for (resource, limits) in limits.enumerate() {
            for (period, limit) in limits.into_iter().enumerate() {
                writeln!(out, "{resource} {period} {}", interval(limit))?;
            }
        }
        writeln!(out, "RESOURCE_CONSTRAINT_COEFFICIENTS:")?;
        for (route, &(destination, turn)) in self.routes.iter().enumerate() {
            let route = if kind == Kind::Pcpsp { format!(" {route}") } else { String::new() };
            let amounts = self.resources.iter().map(|(weights, _)| problem.values(weights, destination, 0)).enumerate();
            let closed = turn.map(|turn| (self.resources.len() + usize::from(turn), vec![1.0; problem.blocks]));
            for (resource, amounts) in amounts.chain(closed) {
                for (block, amount) in nonzero(amounts) {
                    writeln!(out, "{block}{route} {resource} {amount:?}")?;
                }
            }
        }
        Ok(())
    }

    fn write_general_rows(&self, out: &mut dyn Write) -> io::Result<()> {
        if self.general.is_empty() {
            return Ok(());
        }
        writeln!(out, "GENERAL_CONSTRAINT_LIMITS:")?;
        for (row, (_, limit)) in self.general.iter().enumerate() {
            writeln!(out, "{row} {}", interval(*limit))?;
        }
        writeln!(out, "GENERAL_CONSTRAINT_COEFFICIENTS:")?;
        for (row, (weights, _)) in self.general.iter().enumerate() {
            for (route, &(destination, _)) in self.routes.iter().enumerate() {
                for period in 0..self.problem.periods() {
                    for (block, amount) in nonzero(self.problem.values(weights.period(period), destination, period)) {
                        writeln!(out, "{block} {route} {period} {row} {amount:?}")?;
                    }
                }
            }
        }
        Ok(())
    }
}

fn undiscounted(problem: &Problem, period: u16) -> Vec<f64> {
    problem.prices(&problem.npv).period(period).iter().map(|price| price / problem.discount(period)).collect()
}

/// The position of `key`, which is added if it is new.
fn place<K: PartialEq, V>(list: &mut Vec<(K, V)>, key: K, new: impl FnOnce() -> V) -> usize {
    let at = list.iter().position(|(known, _)| *known == key).unwrap_or(list.len());
    if at == list.len() {
        list.push((key, new()));
    }
    at
}

fn nonzero(amounts: Vec<f64>) -> impl Iterator<Item = (usize, f64)> {
    amounts.into_iter().enumerate().filter(|&(_, amount)| amount != 0.0)
}

fn interval((min, max): Interval) -> String {
    match (min.is_finite(), max.is_finite()) {
        (true, true) => format!("I {min:?} {max:?}"),
        (true, false) => format!("G {min:?}"),
        (false, _) => format!("L {:?}", max.min(limits::MAGNITUDE)),
    }
}
