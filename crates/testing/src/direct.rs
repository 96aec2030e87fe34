//! The direct formulation, with a variable for every block, destination and period, handed to Clarabel whole.

use clarabel::algebra::CscMatrix;
use clarabel::solver::{DefaultSettings, DefaultSolver, IPSolver, SolverStatus, SupportedConeT};

/// Variables with their weights.
pub type Terms = Vec<(usize, f64)>;

/// A linear or conic program over the fractions mined.
pub struct Direct {
    shape: [usize; 3],
    variables: usize,
    /// What is maximised.
    pub objective: Terms,
    /// Each is a constant plus terms.
    rows: Vec<(f64, Terms)>,
    cones: Vec<SupportedConeT<f64>>,
}

impl Direct {
    /// Each block is mined at most once, and by each period no further than its predecessors.
    pub fn new(predecessors: &[Vec<u32>], destinations: usize, periods: usize) -> Self {
        let shape = [predecessors.len(), destinations, periods];
        let mut direct =
            Self { shape, variables: shape.iter().product(), objective: vec![], rows: vec![], cones: vec![] };
        (0..direct.variables).for_each(|variable| direct.between(vec![(variable, 1.0)], 0.0, f64::INFINITY));
        for (block, required) in predecessors.iter().enumerate() {
            direct.between(direct.sum(|b, _, _| f64::from(b == block)), f64::NEG_INFINITY, 1.0);
            for (&other, by) in required.iter().flat_map(|other| (0..periods).map(move |by| (other, by))) {
                let lead = |b, _, t| f64::from(t <= by) * (f64::from(b == other as usize) - f64::from(b == block));
                direct.between(direct.sum(lead), 0.0, f64::INFINITY);
            }
        }
        direct
    }

    /// The sum over blocks, destinations and periods of `weight` times the fraction mined.
    pub fn sum(&self, weight: impl Fn(usize, usize, usize) -> f64) -> Terms {
        let [blocks, destinations, periods] = self.shape;
        let term = |at: usize| (at, weight(at / periods / destinations, at / periods % destinations, at % periods));
        (0..blocks * destinations * periods).map(term).filter(|&(_, weight)| weight != 0.0).collect()
    }

    /// Keeps the sum of `terms` from `min` to `max`, either of which may be infinite.
    pub fn between(&mut self, terms: Terms, min: f64, max: f64) {
        for (sign, limit) in [(1.0, min), (-1.0, max)].into_iter().filter(|(_, limit)| limit.is_finite()) {
            self.rows
                .push((-sign * limit, terms.iter().map(|&(variable, weight)| (variable, sign * weight)).collect()));
            self.cones.push(SupportedConeT::NonnegativeConeT(1));
        }
    }

    /// A new variable that is at least the length of `coordinates`.
    pub fn length(&mut self, coordinates: Vec<Terms>) -> usize {
        self.cones.push(SupportedConeT::SecondOrderConeT(coordinates.len() + 1));
        self.rows.push((0.0, vec![(self.variables, 1.0)]));
        self.rows.extend(coordinates.into_iter().map(|terms| (0.0, terms)));
        self.variables += 1;
        self.variables - 1
    }

    /// The maximum, or `None` if the program is infeasible.
    pub fn optimum(&self) -> Option<f64> {
        let mut q = vec![0.0; self.variables];
        self.objective.iter().for_each(|&(variable, weight)| q[variable] -= weight);
        let (mut rows, mut columns, mut weights) = (vec![], vec![], vec![]);
        for (row, (_, terms)) in self.rows.iter().enumerate() {
            for &(variable, weight) in terms {
                rows.push(row);
                columns.push(variable);
                weights.push(-weight);
            }
        }
        let a = CscMatrix::new_from_triplets(self.rows.len(), self.variables, rows, columns, weights);
        let b: Vec<f64> = self.rows.iter().map(|(constant, _)| *constant).collect();
        let settings = DefaultSettings { verbose: false, tol_gap_rel: 1e-10, tol_feas: 1e-10, ..Default::default() };
        let p = CscMatrix::zeros((self.variables, self.variables));
        let mut solver = DefaultSolver::new(&p, &q, &a, &b, &self.cones, settings).unwrap();
        solver.solve();
        match solver.solution.status {
            SolverStatus::Solved | SolverStatus::AlmostSolved => Some(-solver.solution.obj_val),
            SolverStatus::PrimalInfeasible => None,
            status => panic!("the direct program ended in {status:?}"),
        }
    }
}

/// Checks that a bound and a relaxation enclose `optimum` within a millionth. `noise` is the optimum's own error.
#[track_caller]
pub fn assert_encloses(relaxation: &orebound::Relaxation, optimum: f64, noise: f64, case: &str) {
    let (bound, value) = (relaxation.bound.expect(case), relaxation.value.expect(case));
    let slack = 1e-6 * optimum.abs() + noise;
    assert!(bound >= optimum - noise, "{case}: the bound {bound} is below {optimum}");
    assert!(bound <= optimum + slack && (value - optimum).abs() <= slack, "{case}: {value} to {bound}, not {optimum}");
}
