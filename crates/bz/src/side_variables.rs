//! The master's side variables, which stand for flows that need no block.

use orebound_model::{Form, Goal, Table};

use crate::conic::{Affine, Program};

/// For each group, each option's flows and the variable of its share.
pub(crate) struct SideVariables<'a>(Vec<Vec<(&'a Form, Affine)>>);

impl<'a> SideVariables<'a> {
    pub fn new(program: &mut Program, goal: &'a Goal) -> Self {
        let mut groups = Vec::new();
        for options in &goal.side_variables {
            let group: Vec<_> = options.iter().map(|option| (option, program.amount())).collect();
            program.at_least(group.iter().fold(Affine::constant(1.0), |left, (_, share)| left.plus(-1.0, share)), []);
            groups.push(group);
        }
        Self(groups)
    }

    /// Adds their flows to `flows`, which are by period and quantity.
    pub fn add_to(&self, flows: &mut [Vec<Affine>]) {
        for (option, share) in self.0.iter().flatten() {
            for term in &option.0 {
                flows[usize::from(term.period)][term.quantity].add(term.weight, share);
            }
        }
    }

    /// The shares in the solution `primal`, with the solver's rounding mended. Their flows are added to `flows`.
    pub fn settle(&self, primal: &[f64], flows: &mut Table) -> Vec<Vec<f64>> {
        let settle = |group: &Vec<(&Form, Affine)>| {
            let mut shares: Vec<f64> = group.iter().map(|(_, share)| share.at(primal).max(0.0)).collect();
            let total = shares.iter().sum::<f64>().max(1.0);
            for (share, (option, _)) in shares.iter_mut().zip(group) {
                *share /= total;
                flows.add(*share, option);
            }
            shares
        };
        self.0.iter().map(settle).collect()
    }
}
