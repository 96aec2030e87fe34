//! Chance constraints on grades, after Gholamnejad, Osanloo and Khorram (2008).
//!
//! Grades are normal, so a total meets its limit with the wanted probability if its mean clears it by a fixed number of
//! standard deviations. With realisations, that deviation is the length of the total's errors over them: a cone. The
//! paper's linear form adds up the blocks' own deviations, which by the triangle inequality is never less.

use std::sync::Arc;

use orebound_mine::{ChanceForm, Metal, Mine, Model};
use orebound_model::memory::{self, Shortage};
use orebound_model::{Column, Form, Problem, Row, RowRole, Schedule, Term, flows};
use statrs::distribution::{ContinuousCDF, Normal};

use crate::error::Error;
use crate::figures::findings::Findings;
use crate::kind::Kind;
use crate::uncertainty_model::{Limits, UncertaintyModel, mine_for, refuse_tax};

pub(crate) const KIND: Kind = Kind {
    name: "chance",
    has_table: true,
    has_price: true,
    level: "probability",
    range: "0.5 to below 1, such as 0.9 for 90 %",
    takes: |probability| (0.5..1.0).contains(&probability),
    pose,
};

/// The problem in which each head-grade limit holds with a probability, and the NPV's standard deviation has its price.
#[derive(Debug)]
struct Chance {
    nominal: Model,
    problem: Problem,
    /// A row whose excess is that standard deviation.
    risk: Row,
}

impl UncertaintyModel for Chance {
    fn nominal(&self) -> &Model {
        &self.nominal
    }

    fn problem(&self) -> &Problem {
        &self.problem
    }

    fn objective_name(&self) -> &'static str {
        "NPV less the price of its risk"
    }

    fn limits(&self) -> Limits {
        Limits::Protected
    }

    fn findings(&self, schedule: &Schedule) -> Result<Findings, Error> {
        // The risk is that of the NPV before tax.
        if self.problem.choices.tax.is_some() {
            return Ok(Findings::default());
        }
        let deviation = self.risk.excess(&flows(&self.problem, schedule));
        Ok(Findings { standard_deviation: Some(deviation), ..Findings::default() })
    }
}

/// How one metal's grades may be off.
enum Errors {
    /// Each block's standard deviation. All blocks err together.
    Together(Column),
    /// A square root of the covariance, with a column for each realisation.
    Factors(Vec<Column>),
}

impl Errors {
    fn of(mine: &Mine, metal: &Metal) -> Option<Self> {
        let is_linear = mine.scenario.chance.form == Some(ChanceForm::Linear);
        let roots = |variances: &[f64]| Self::Together(Vec::from_iter(variances.iter().map(|v| v.sqrt())).into());
        let Some(realisations) = &metal.realisations else {
            return metal.variance.as_ref().map(|name| roots(mine.deposit.table.numbers(name)));
        };
        let grades: Vec<&Column> = realisations.0.iter().map(|name| mine.deposit.table.numbers(name)).collect();
        let blocks = 0..mine.deposit.table.rows;
        let count = grades.len() as f64;
        // Measured from the first realisation, equal grades give errors of exactly zero.
        let offset = |block: usize, column: &Column| column[block] - grades[0][block];
        let mean = |block: usize| grades.iter().map(|column| offset(block, column)).sum::<f64>() / count;
        let means: Vec<f64> = blocks.clone().map(mean).collect();
        let error = |block: usize, column: &Column| (offset(block, column) - means[block]) / (count - 1.0).sqrt();
        if is_linear {
            let variance = |block: usize| grades.iter().map(|column| error(block, column).powi(2)).sum();
            return Some(roots(&blocks.map(variance).collect::<Vec<_>>()));
        }
        let factor = |column: &&Column| Vec::from_iter(blocks.clone().map(|block| error(block, column))).into();
        Some(Self::Factors(grades.iter().map(factor).collect()))
    }

    fn columns(&self) -> &[Column] {
        match self {
            Self::Together(column) => std::slice::from_ref(column),
            Self::Factors(columns) => columns,
        }
    }

    /// Widens `row` by the standard deviation of a total, given that total's form for each of the columns.
    fn widen(&self, row: &mut Row, forms: impl Iterator<Item = Form>) {
        match self {
            Self::Together(_) => {
                for form in forms {
                    row.form.add(row.sense.sign(), &form);
                }
            }
            Self::Factors(columns) => {
                row.spread.resize(columns.len(), Form::default());
                for (coordinate, form) in row.spread.iter_mut().zip(forms) {
                    coordinate.add(1.0, &form);
                }
            }
        }
    }
}

fn pose(model: Model, probability: f64) -> Result<Arc<dyn UncertaintyModel>, Error> {
    let mine = mine_for(&model, KIND.name)?;
    let nominal = &model.problem;
    let metals = &mine.scenario.metals;
    if metals.values().all(|metal| metal.variance.is_none() && metal.realisations.is_none()) {
        let cause = "chance constraints need uncertain grades; give a metal its variance or its realisations";
        return Err(Error::Model(cause.into()));
    }
    let mut problem = nominal.clone();
    let probabilities = mine.scenario.chance.probabilities.iter().copied().chain(std::iter::repeat(probability));
    let margin = |probability: f64| if probability > 0.5 { Normal::standard().inverse_cdf(probability) } else { 0.0 };
    let margins: Vec<f64> = probabilities.take(nominal.periods().into()).map(margin).collect();
    let mut risk = Row::of_risk("the standard deviation of the NPV".into(), nominal.periods() - 1);
    for (at, (name, metal)) in metals.iter().enumerate() {
        check_room_for_factors(&problem, mine, metal)?;
        let Some(errors) = Errors::of(mine, metal) else { continue };
        if errors.columns().iter().all(|column| column.iter().all(|&error| error == 0.0)) {
            continue;
        }
        let earning = |t: u16| nominal.discount(t) * metal.net(metal.price(t, &mine.scenario.schedule), t);
        // A metal that sells at a loss errs against the others, so the linear form takes its size.
        let weight = |t: u16| if let Errors::Together(_) = errors { earning(t).abs() } else { earning(t) };
        let mut forms = Vec::new();
        for column in errors.columns() {
            let recovered = mine
                .recovered(name, metal, |_, block| column[block])
                .map_err(|error| Error::Model(error.to_string()))?;
            let quantity = problem.add_quantity(mine.routed(format!("error in {name} recovered"), recovered));
            forms.push(Form::over_periods(quantity, (0..nominal.periods()).map(weight)));
        }
        errors.widen(&mut risk, forms.into_iter());
        protect_limits(&mut problem, mine, at, &errors, &margins);
    }
    let aversion = mine.scenario.chance.risk_aversion;
    if aversion > 0.0 {
        refuse_tax(&model, "chance.risk_aversion")?;
        problem.goal.objective.add(-aversion, &risk.form);
        if !risk.spread.is_empty() {
            problem.goal.rows.push(Row { form: Form::default(), penalty: Some(aversion), ..risk.clone() });
        }
    }
    Ok(Arc::new(Chance { nominal: model, problem, risk }))
}

/// Refuses the conic form if a factor for each realisation cannot fit beside the realisation itself.
fn check_room_for_factors(problem: &Problem, mine: &Mine, metal: &Metal) -> Result<(), Shortage> {
    match &metal.realisations {
        Some(realisations) if mine.scenario.chance.form != Some(ChanceForm::Linear) => {
            let count = realisations.0.len() as u64;
            let bytes = memory::held_by(problem) + 2 * count * problem.blocks as u64 * memory::NUMBER;
            memory::check(bytes, &format!("{count} realisations of {} blocks", problem.blocks))
        }
        _ => Ok(()),
    }
}

/// Makes each head-grade limit on `metal` hold by its period's margin, in standard deviations.
fn protect_limits(problem: &mut Problem, mine: &Mine, metal: usize, errors: &Errors, margins: &[f64]) {
    for (destination, place) in mine.scenario.destinations.keys().enumerate() {
        let needs_margin = |row: &Row| {
            uncertain_grade(row.role()) == Some((destination, metal)) && margins[usize::from(row.key.period)] > 0.0
        };
        let rows: Vec<usize> =
            (0..problem.goal.rows.len()).filter(|&at| needs_margin(&problem.goal.rows[at])).collect();
        if rows.is_empty() {
            continue;
        }
        let add = |column: &Column| {
            let reaching = mine.metal_reaching(destination);
            let amounts =
                Vec::from_iter(column.iter().zip(&*mine.deposit.ore).map(|(error, tonnes)| error * tonnes * reaching));
            problem.add_quantity(mine.only_at(
                destination,
                format!("error in the metal sent to {place}"),
                amounts.into(),
            ))
        };
        let quantities: Vec<usize> = errors.columns().iter().map(add).collect();
        for at in rows {
            let row = &mut problem.goal.rows[at];
            let period = row.key.period;
            let form = |&quantity: &usize| Form(vec![Term { quantity, period, weight: margins[usize::from(period)] }]);
            errors.widen(row, quantities.iter().map(form));
        }
    }
}

/// The destination and the metal whose errors a row must allow for, if any.
fn uncertain_grade(role: RowRole) -> Option<(usize, usize)> {
    match role {
        RowRole::HeadGrade { destination, metal } => Some((destination, metal)),
        RowRole::Tonnes(_)
        | RowRole::PileSize
        | RowRole::Sinking
        | RowRole::Rule { .. }
        | RowRole::Resource { .. }
        | RowRole::General
        | RowRole::Opening
        | RowRole::Closing
        | RowRole::Tax
        | RowRole::Risk => None,
    }
}
