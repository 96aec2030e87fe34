//! The rows of a model without a scenario, as MineLib has them: resources by period, and general rows.

use std::sync::Arc;

use crate::family::{Family, Key, RowKey, RowRole};
use crate::goal::{Form, Row, Sense};
use crate::problem::Problem;

/// What a resource is counted in, for such a model does not say.
pub const RESOURCE_UNIT: &str = "Units of the resource";

impl Problem {
    /// Keeps the flow of `quantity` between a minimum and a maximum in each period. An infinite end needs no row.
    pub fn limit_resource(&mut self, quantity: usize, limits: impl IntoIterator<Item = (f64, f64)>) {
        let families = Sense::BOTH.map(|sense| self.linear_family(quantity, RowRole::Resource { quantity }, sense));
        for (period, (min, max)) in (0..).zip(limits) {
            let name = format!("{} in period {period}", self.quantities[quantity].name);
            self.add_ends(&families, period, &name, &Form::flow(quantity, period), [min, max]);
        }
    }

    /// Keeps the total of `quantity` over all periods between `min` and `max`.
    pub fn limit_total(&mut self, quantity: usize, min: f64, max: f64) {
        let families = Sense::BOTH.map(|sense| self.linear_family(quantity, RowRole::General, sense));
        let form = Form::over_periods(quantity, vec![1.0; self.periods().into()]);
        let name = self.quantities[quantity].name.clone();
        self.add_ends(&families, self.periods() - 1, &name, &form, [min, max]);
    }

    /// The family of one end of the limit on `quantity`.
    fn linear_family(&self, quantity: usize, role: RowRole, sense: Sense) -> Arc<Family> {
        Arc::new(Family {
            key: Key::new(&["quantities", &quantity.to_string(), sense.prefix()]),
            label: format!("{} {}", sense.noun(), self.quantities[quantity].name),
            unit: RESOURCE_UNIT.into(),
            role,
        })
    }

    fn add_ends(&mut self, families: &[Arc<Family>; 2], period: u16, name: &str, form: &Form, limits: [f64; 2]) {
        for ((family, sense), limit) in families.iter().zip(Sense::BOTH).zip(limits) {
            if !limit.is_infinite() {
                let key = RowKey { family: family.clone(), period };
                self.goal.rows.push(Row::new(key, name.to_owned(), form.clone(), sense, limit));
            }
        }
    }

    /// Adds a row that was stored without its key. A general row has the `name` of its quantity, and a resource's has more.
    ///
    /// Returns whether its `form` names a quantity of this problem.
    #[must_use]
    pub fn restore_row(&mut self, name: String, form: Form, sense: Sense, limit: f64) -> bool {
        let Some(last) = form.0.last().filter(|term| term.quantity < self.quantities.len()) else { return false };
        let quantity = last.quantity;
        let role =
            if name == self.quantities[quantity].name { RowRole::General } else { RowRole::Resource { quantity } };
        let key = RowKey { family: self.linear_family(quantity, role, sense), period: last.period };
        self.goal.rows.push(Row::new(key, name, form, sense, limit));
        true
    }
}

#[cfg(test)]
mod tests {
    use orebound_closure::Precedence;

    use super::*;
    use crate::problem::Quantity;

    /// Two resources and a general row, all of one name.
    fn namesakes() -> Problem {
        let graph = Precedence::from_lists([[]]).unwrap();
        let mut problem = Problem::new("mine".into(), graph.into(), vec![vec![1.0]], 2, 0.1).unwrap();
        let [first, second, third] =
            [(); 3].map(|()| problem.add_quantity(Quantity::steady("rock", vec![Some(vec![1.0].into())])));
        problem.limit_resource(first, [(1.0, 2.0), (f64::NEG_INFINITY, 3.0)]);
        problem.limit_resource(second, [(f64::NEG_INFINITY, 4.0); 2]);
        problem.limit_total(third, f64::NEG_INFINITY, 5.0);
        problem
    }

    #[test]
    fn rows_form_families_by_their_keys_and_not_by_their_names() {
        let problem = namesakes();
        let families = problem.goal.families();
        let rows: Vec<&[usize]> = families.iter().map(|family| &family.rows[..]).collect();
        assert_eq!(rows, [&[0][..], &[1, 2], &[3, 4], &[5]]);
        assert_eq!((families[3].family.role, problem.goal.rows[5].key.period), (RowRole::General, 1));
    }

    #[test]
    fn stored_rows_get_their_keys_back() {
        let problem = namesakes();
        let mut restored = problem.clone();
        for Row { name, form, sense, limit, .. } in std::mem::take(&mut restored.goal.rows) {
            assert!(restored.restore_row(name, form, sense, limit));
        }
        assert_eq!(restored.goal, problem.goal);
        assert!(!restored.restore_row("none".into(), Form::flow(9, 0), Sense::AtMost, 1.0));
    }
}
