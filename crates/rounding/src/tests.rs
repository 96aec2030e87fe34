//! Each step of the search against the model's own verification.

use std::sync::Arc;

use orebound_bz::{Control, Halt, Plan, Relaxation, relax};
use orebound_model::samples::section;
use orebound_model::{Problem, verify};
use rand::SeedableRng;

use crate::bookkeeping::assignment::Assignment;
use crate::bookkeeping::calibration::Calibration;
use crate::moves::destinations;
use crate::moves::recut::{Cutter, Diving, load};
use crate::starts::toposort::toposort;
use crate::tuning::{Random, Tuning};
use crate::{Options, Pace, Pool, Search};

struct Case {
    problem: Problem,
    pool: Arc<Pool>,
    relaxation: Relaxation,
    calibration: Calibration,
}

impl Case {
    fn new(seed: u64) -> Self {
        let (problem, halt) = (section(seed, 14, 5), Halt::default());
        let (mine, relaxation) = relax(&problem, Control::quiet(1e-6, &halt)).unwrap();
        let pool = Arc::new(Pool::new(&problem, mine, &relaxation, None, &halt));
        let calibration = Calibration::new(&pool, &problem.goal, &relaxation, Tuning::default());
        Self { problem, pool, relaxation, calibration }
    }

    fn rounded(&self) -> Assignment {
        toposort(&self.pool.mine, &self.calibration, &self.relaxation.plan, false)
    }

    #[track_caller]
    fn verified_npv(&self, plan: &Plan) -> f64 {
        let check = verify(&self.problem, &plan.to_schedule(&self.pool.mine, &self.problem));
        assert_eq!(check.violations, []);
        assert!(check.npv <= self.relaxation.bound);
        check.npv
    }
}

#[test]
fn toposort_keeps_slopes_and_capacities_and_earns_something() {
    for case in (0..10).map(Case::new) {
        assert!(case.verified_npv(&case.rounded().plan(&case.pool.mine)) > 0.0);
    }
}

#[test]
fn dividing_loses_nothing_and_splits_one_block_for_each_limit_at_most() {
    for case in (0..10).map(Case::new) {
        let (mine, whole) = (&case.pool.mine, case.rounded());
        let divided = destinations::split(mine, &case.problem.goal, &whole, &Halt::default()).unwrap();
        assert!(case.verified_npv(&divided) >= case.verified_npv(&whole.plan(mine)) - 1e-5);
        assert!(divided.0.len() <= whole.plan(mine).0.len() + case.problem.goal.rows.len());
    }
}

#[test]
fn a_fresh_cut_is_a_closure_near_its_room() {
    use orebound_closure::Arcs;
    for case in (0..10).map(Case::new) {
        let (mine, halt) = (&case.pool.mine, Halt::default());
        let all: Vec<u32> = (0..mine.blocks() as u32).collect();
        let load = |blocks: &[u32]| blocks.iter().map(|&block| load(mine, &case.calibration, block, 0)).sum::<f64>();
        let room = 0.15 * load(&all);
        let (diving, random) = (Diving { dives: 4, breadth: 2 }, &mut Random::seed_from_u64(0));
        let cut = Cutter::new(mine, &case.calibration, &halt).cut(all, 0, room, diving, random).unwrap();
        for &block in &cut {
            mine.graph.predecessors().for_each(block, |required| assert!(cut.contains(&required)));
        }
        assert!((load(&cut) - room).abs() < 0.4 * room);
    }
}

#[test]
fn the_search_keeps_rising_feasible_plans_and_beats_the_rounding() {
    let case = Case::new(3);
    let options = Options { seed: 0, split: true, halt: &Halt::default(), tuning: &Tuning::DEFAULT };
    let mut search = Search::new(case.pool.clone(), &case.problem.goal, &case.relaxation, None, options);
    let mut npvs = Vec::new();
    for _ in 0..20 {
        search.step(Pace { progress: 0.0, is_open_ended: false });
        npvs.push(case.verified_npv(search.best()));
    }
    assert!(npvs.is_sorted_by(|a, b| *a <= b + 1e-9));
    assert!(npvs[npvs.len() - 1] > case.verified_npv(&case.rounded().plan(&case.pool.mine)));
}
