//! Expansions and fixed costs: what they take from the NPV, and which maximums a purchase raises.

use orebound_model::{Expansion, Form, Problem, Quantity, Raise, Sense};

use crate::{ExpansionKeys, Layout, Mine, Topic};

impl Mine {
    pub(crate) fn add_expansions(&self, problem: &mut Problem, layout: &Layout) {
        let scenario = &self.scenario;
        let fixed = |t: u16| scenario.schedule.fixed_cost.as_ref().map_or(0.0, |cost| cost.at(t));
        let fixed_costs: Vec<f64> = (0..problem.periods).map(fixed).collect();
        if scenario.expansions.is_empty() && fixed_costs.iter().all(|&cost| cost == 0.0) {
            return;
        }
        let outlay =
            problem.add_quantity(Quantity::steady("capital and fixed costs", vec![None; problem.destinations.len()]));
        let discounts: Vec<f64> = (0..problem.periods).map(|t| problem.discount(t)).collect();
        problem.npv.add(-1.0, &Form::over_periods(outlay, discounts));
        let expansion = |(name, keys): (&String, &ExpansionKeys)| Expansion {
            name: name.clone(),
            cost: keys.cost,
            requires: keys.requires.as_ref().and_then(|other| scenario.expansions.get_index_of(other)),
            raises: self.raises(keys, layout),
        };
        problem.choices.expansions = scenario.expansions.iter().map(expansion).collect();
        problem.choices.fixed_costs = fixed_costs;
        problem.choices.outlay = Some(outlay);
    }

    fn raises(&self, keys: &ExpansionKeys, layout: &Layout) -> Vec<Raise> {
        let tonnes =
            layout.limits.iter().enumerate().filter(|(_, limit)| limit.sense == Sense::AtMost && limit.grade.is_none());
        let tonnes = tonnes.map(|(row, limit)| {
            (row, limit.period, limit.destination.map_or("mining", |place| self.destination_name(place)))
        });
        let own = layout.rule_rows().filter_map(|(row, rule)| match rule.topic {
            Topic::OwnMaximum(at) => Some((row, rule.period, &self.scenario.limits.get_index(at)?.0[..])),
            _ => None,
        });
        let raise = |(row, period, name): (usize, u16, &str)| {
            Some(Raise {
                row,
                latest: usize::from(period).checked_sub(keys.delay)? as u16,
                amount: *keys.adds.get(name)?,
            })
        };
        tonnes.chain(own).filter_map(raise).collect()
    }
}
