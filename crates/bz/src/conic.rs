//! A conic program under construction, and the call to Clarabel.

use clarabel::algebra::CscMatrix;
use clarabel::solver::{DefaultInfo, DefaultSettings, DefaultSolver, IPSolver, SolverStatus, SupportedConeT};
use sprs::TriMat;

use crate::Halt;

/// A constant plus a weighted sum of variables. A variable may appear more than once.
#[derive(Debug, Clone, Default)]
pub(crate) struct Affine {
    pub constant: f64,
    pub terms: Vec<(usize, f64)>,
}

impl Affine {
    pub fn constant(constant: f64) -> Self {
        Self { constant, terms: Vec::new() }
    }

    pub fn variable(variable: usize) -> Self {
        Self { constant: 0.0, terms: vec![(variable, 1.0)] }
    }

    /// Adds `factor` times `other`.
    pub fn add(&mut self, factor: f64, other: &Self) {
        if factor != 0.0 {
            self.constant += factor * other.constant;
            self.terms.extend(other.terms.iter().map(|&(variable, weight)| (variable, factor * weight)));
        }
    }

    pub fn plus(mut self, factor: f64, other: &Self) -> Self {
        self.add(factor, other);
        self
    }

    /// Leaves each variable once.
    pub fn compact(&mut self) {
        self.terms.sort_by_key(|&(variable, _)| variable);
        self.terms.dedup_by(|next, kept| {
            let same = next.0 == kept.0;
            if same {
                kept.1 += next.1;
            }
            same
        });
        self.terms.retain(|&(_, weight)| weight != 0.0);
    }

    pub fn at(&self, values: &[f64]) -> f64 {
        self.constant + self.terms.iter().map(|&(variable, weight)| weight * values[variable]).sum::<f64>()
    }
}

/// Why a program has no solution to offer.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) enum Unsolved {
    Stopped,
    Failed(SolverStatus),
}

/// Variables, and affine expressions that must lie in cones.
#[derive(Default)]
pub(crate) struct Program {
    variables: usize,
    rows: Vec<Affine>,
    cones: Vec<SupportedConeT<f64>>,
}

/// The value of each variable, and the dual of each row.
pub(crate) struct Optimum {
    pub primal: Vec<f64>,
    pub dual: Vec<f64>,
}

impl Program {
    pub fn variables(&self) -> usize {
        self.variables
    }

    /// Adds a free variable.
    pub fn variable(&mut self) -> Affine {
        self.variables += 1;
        Affine::variable(self.variables - 1)
    }

    /// Adds a variable that may not be negative.
    pub fn amount(&mut self) -> Affine {
        let variable = self.variable();
        self.at_least(variable.clone(), []);
        variable
    }

    pub fn zero(&mut self, expression: Affine) {
        self.rows.push(expression);
        self.cones.push(SupportedConeT::ZeroConeT(1));
    }

    /// Requires `head` to be at least the length of `tail`. Returns the row of `head`, which those of `tail` follow.
    pub fn at_least(&mut self, head: Affine, tail: impl IntoIterator<Item = Affine>) -> usize {
        let row = self.rows.len();
        self.rows.push(head);
        self.rows.extend(tail);
        match (self.rows.len() - row, self.cones.last_mut()) {
            (1, Some(SupportedConeT::NonnegativeConeT(count))) => *count += 1,
            (1, _) => self.cones.push(SupportedConeT::NonnegativeConeT(1)),
            (size, _) => self.cones.push(SupportedConeT::SecondOrderConeT(size)),
        }
        row
    }

    /// Maximises `objective`, which must be bounded over a feasible program.
    pub fn maximise(&self, objective: &Affine, halt: &Halt) -> Result<Optimum, Unsolved> {
        if self.variables == 0 {
            return Ok(Optimum { primal: Vec::new(), dual: vec![0.0; self.rows.len()] });
        }
        // Clarabel minimises q'x subject to b - Ax in the cones.
        let mut q = vec![0.0; self.variables];
        for &(variable, weight) in &objective.terms {
            q[variable] -= weight;
        }
        let b: Vec<f64> = self.rows.iter().map(|row| row.constant).collect();
        let mut triplets = TriMat::new((self.rows.len(), self.variables));
        for (row, expression) in self.rows.iter().enumerate() {
            for &(variable, weight) in &expression.terms {
                triplets.add_triplet(row, variable, -weight);
            }
        }
        let (starts, rows, weights) = triplets.to_csc::<usize>().into_raw_storage();
        let a = CscMatrix::new(self.rows.len(), self.variables, starts, rows, weights);
        let p = CscMatrix::zeros((self.variables, self.variables));

        // Masters are scaled already and mostly need no refinement, which saves over half of the time.
        let cautious = DefaultSettings { verbose: false, presolve_enable: false, ..DefaultSettings::default() };
        let precise = DefaultSettings { tol_gap_abs: 1e-10, tol_gap_rel: 1e-10, tol_feas: 1e-10, ..cautious.clone() };
        let quick = DefaultSettings {
            equilibrate_enable: false,
            iterative_refinement_enable: false,
            static_regularization_constant: 1e-11,
            max_iter: 60,
            reduced_tol_gap_abs: 1e-8,
            reduced_tol_gap_rel: 1e-8,
            reduced_tol_feas: 1e-8,
            ..precise.clone()
        };
        let mut status = SolverStatus::Unsolved;
        for settings in [quick, precise, DefaultSettings { max_step_fraction: 0.9, ..cautious }] {
            let Ok(mut solver) = DefaultSolver::new(&p, &q, &a, &b, &self.cones, settings) else { break };
            let halt = halt.clone();
            solver.set_termination_callback(move |_: &DefaultInfo<f64>| halt.is_due());
            solver.solve();
            status = solver.solution.status;
            match status {
                // A rough solution does no harm: plans are checked against the rows, and any duals give a valid bound.
                SolverStatus::Solved | SolverStatus::AlmostSolved => {
                    return Ok(Optimum { primal: solver.solution.x, dual: solver.solution.z });
                }
                SolverStatus::CallbackTerminated | SolverStatus::MaxTime => return Err(Unsolved::Stopped),
                SolverStatus::Unsolved
                | SolverStatus::PrimalInfeasible
                | SolverStatus::DualInfeasible
                | SolverStatus::AlmostPrimalInfeasible
                | SolverStatus::AlmostDualInfeasible
                | SolverStatus::MaxIterations
                | SolverStatus::NumericalError
                | SolverStatus::InsufficientProgress => {}
            }
        }
        Err(Unsolved::Failed(status))
    }
}
