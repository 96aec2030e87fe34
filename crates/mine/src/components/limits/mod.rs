//! A planner's own limits. Each is a quantity, with a row for each period and end.

mod closed_ground;

use orebound_model::{Column, Form, Problem, Quantity, Row, Sense};

use crate::scenario::values::same_label;
use crate::{Layout, Mine, MineError, OwnLimit, Place, Portion, Rule, Source, Topic, suggestion};

impl Mine {
    /// Adds them all, given what each place `recovered` of each metal.
    pub(crate) fn add_own_limits(
        &self,
        problem: &mut Problem,
        layout: &mut Layout,
        recovered: &[Vec<Option<Column>>],
    ) -> Result<(), MineError> {
        for (at, (name, limit)) in self.scenario.limits.iter().enumerate() {
            let quantity = problem.add_quantity(self.counted_by(name, limit, recovered)?);
            layout.counted.push(quantity);
            for period in 0..problem.periods {
                let (form, title) = match limit.cumulative {
                    true => (
                        Form::over_periods(quantity, vec![1.0; usize::from(period) + 1]),
                        format!("{name} by period {period}"),
                    ),
                    false => (Form::flow(quantity, period), format!("{name} in period {period}")),
                };
                let min = limit.min.as_ref().map_or(f64::NEG_INFINITY, |min| min.at(period));
                let max = limit.max.as_ref().map_or(f64::INFINITY, |max| max.at(period));
                let penalty = limit.penalty.map(|penalty| penalty * problem.discount(period));
                for row in Row::between(&title, &form, min, max) {
                    let topic = if row.sense == Sense::AtMost { Topic::OwnMaximum(at) } else { Topic::OwnMinimum(at) };
                    layout.rules.push(Rule { period, topic });
                    problem.goal.rows.push(Row { penalty, ..row });
                }
            }
        }
        Ok(())
    }

    fn counted_by(
        &self,
        name: &str,
        limit: &OwnLimit,
        recovered: &[Vec<Option<Column>>],
    ) -> Result<Quantity, MineError> {
        let is_inside = self.area(name, limit)?;
        let plants = self.scenario.destinations.len();
        let counts_feed = |place: usize| limit.counts_feed_of(self.destination_name(place));
        if let Some((metal, title, about)) = limit.metal.as_ref().and_then(|metal| self.scenario.metals.get_full(metal))
        {
            let grades = self.deposit.records.table.numbers(&about.grade);
            let mut columns = match limit.r#where.is_empty() {
                true => recovered[metal].clone(),
                false => self.recovered(title, about, |row, _| if is_inside[row] { grades[row] } else { 0.0 })?,
            };
            for (column, place) in columns.iter_mut().zip(self.places()) {
                column.take_if(|_| !self.plant_at(place).is_some_and(counts_feed));
            }
            return Ok(self.routed(name.into(), columns));
        }
        let portion = |place: Place| {
            if limit.counts_all_mined() {
                return matches!(place, Place::Plant(_) | Place::Entry(_)).then_some(Portion::Whole);
            }
            let piled = matches!(place, Place::Entry(pile) if counts_feed(plants + pile)).then_some(Portion::Ore);
            let fed = (0..plants).filter(|&plant| counts_feed(plant)).filter_map(|plant| self.received(plant, place));
            // Two portions of one block are its ore and its spoil.
            fed.chain(piled).reduce(|_, _| Portion::Whole)
        };
        let source = limit.per_block.as_ref().or(limit.per_tonne.as_ref());
        let own = source.and_then(Source::column).map(|name| self.deposit.records.table.numbers(name));
        let constant = if let Some(Source::Constant(number)) = source { *number } else { 1.0 };
        let figure = |row: usize| if is_inside[row] { own.map_or(constant, |own| own[row]) } else { 0.0 };
        if limit.per_block.is_none() {
            return Ok(self.per_tonne(name.into(), &figure, &portion));
        }
        let amounts = self.deposit.records.summed(|row, _| figure(row)).into();
        Ok(self
            .only_where(name.into(), amounts, |place| portion(place).is_some_and(|portion| portion != Portion::Spoil)))
    }

    /// Whether each row has one of the wanted values in every column of `where`.
    fn area(&self, name: &str, limit: &OwnLimit) -> Result<Vec<bool>, MineError> {
        let mut is_inside = vec![true; self.deposit.records.table.rows];
        for (title, wanted) in &limit.r#where {
            let labels = &self.deposit.records.table.labels[title];
            if let Some(unknown) =
                wanted.0.iter().find(|code| !labels.names.iter().any(|name| same_label(name, &code.0)))
            {
                let hint = suggestion(&unknown.0, labels.names.iter().map(String::as_str));
                let cause = format!("no block has '{}' in {title}; {hint}", unknown.0);
                return Err(MineError::key(&["limits", name, "where", title], cause));
            }
            let is_wanted: Vec<bool> =
                labels.names.iter().map(|name| wanted.0.iter().any(|code| same_label(name, &code.0))).collect();
            for (is_inside, &code) in is_inside.iter_mut().zip(&labels.codes) {
                *is_inside &= is_wanted[usize::from(code)];
            }
        }
        Ok(is_inside)
    }
}
