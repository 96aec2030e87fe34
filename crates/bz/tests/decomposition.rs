//! The relaxation against values worked out by hand, and against the properties that branching relies on.

use std::sync::Arc;

use orebound_bz::{Control, Ending, Halt, Share, Submine, relax, relax_from, relax_within};
use orebound_closure::{PeriodSolver, Precedence, Ranges};
use orebound_model::samples::section;
use orebound_model::{Problem, Quantity, Sense};

/// Free blocks of one tonne, worth 5, 3 and 1, under one limit on the tonnes of a single period.
fn knapsack(sense: Sense, limit: f64) -> Problem {
    let graph = Precedence::from_lists([[0_u32; 0]; 3]).unwrap();
    let mut problem = Problem::new("knapsack".into(), graph.into(), vec![vec![5.0, 3.0, 1.0]], 1, 0.0).unwrap();
    let tonnes = problem.add_quantity(Quantity::steady("tonnes", vec![Some(Arc::new(vec![1.0; 3]))]));
    let ends = match sense {
        Sense::AtLeast => (limit, f64::INFINITY),
        Sense::AtMost => (f64::NEG_INFINITY, limit),
    };
    problem.limit_resource(tonnes, [ends]);
    problem
}

#[test]
fn the_dual_of_a_knapsack_is_the_worth_of_its_divided_block() {
    let (_, found) = relax(&knapsack(Sense::AtMost, 1.5), Control::quiet(1e-7, &Halt::default())).unwrap();
    assert_eq!(found.ending, Ending::Converged);
    assert!((6.5..6.500_001).contains(&found.bound) && (found.duals[0] - 3.0).abs() < 1e-5, "{found:?}");
}

#[test]
fn the_bound_of_a_pit_holds_for_its_values_as_they_are_written() {
    // As doubles, these add up to 0.19999999999993.
    let graph = Precedence::from_lists([vec![], vec![0]]).unwrap();
    let problem = Problem::new("pit".into(), graph.into(), vec![vec![-1000.1, 1000.3]], 1, 0.0).unwrap();
    let (_, found) = relax(&problem, Control::quiet(1e-7, &Halt::default())).unwrap();
    assert_eq!(found.ending, Ending::Converged);
    assert!((0.2..0.200_001).contains(&found.bound), "{found:?}");
}

#[test]
fn a_minimum_out_of_reach_is_named() {
    let (_, found) = relax(&knapsack(Sense::AtLeast, 3.5), Control::quiet(1e-7, &Halt::default())).unwrap();
    assert_eq!(found.ending, Ending::Infeasible(vec![0]));
}

#[test]
fn the_plan_meets_the_rows_and_is_worth_its_value() {
    for problem in (0..10).map(|seed| section(seed, 30, 8)) {
        let (mine, found) = relax(&problem, Control::quiet(1e-7, &Halt::default())).unwrap();
        let flows = found.plan.flows(&mine);
        assert!(problem.goal.rows.iter().all(|row| row.excess(&flows) < 1e-5));
        assert!((problem.goal.value(&flows) - found.bound).abs() < 1e-6 * found.bound);
    }
}

#[test]
fn a_branch_on_a_block_that_the_plan_mines_whole_keeps_the_bound_on_one_side() {
    let halt = Halt::default();
    for problem in (0..10).map(|seed| section(seed, 30, 8)) {
        let (mine, root) = relax(&problem, Control::quiet(1e-7, &halt)).unwrap();
        let whole = root.plan.0.iter().find(|share| share.fraction > 0.999_999).unwrap();
        let sides = sides(&mine, whole);
        let [by, after] = sides.map(|ranges| relax_within(&mine, &problem.goal, ranges, Control::quiet(1e-7, &halt)));
        assert!((by.bound - root.bound).abs() < 1e-6 * root.bound);
        assert!(after.value.is_none_or(|value| value <= root.bound));
    }
}

/// The ranges in which the block of `share` is mined by its period, and those in which it is not.
fn sides(mine: &Submine, share: &Share) -> [Ranges; 2] {
    let mut by = Ranges::free(mine.blocks(), mine.periods);
    let mut after = by.clone();
    by.take_by(&mine.graph, share.block, share.period);
    after.take_after(&mine.graph, share.block, share.period);
    [by, after]
}

#[test]
fn a_warm_start_gives_the_same_bound_in_fewer_rounds() {
    let halt = Halt::default();
    let control = Control::quiet(1e-7, &halt);
    let (mut cold_rounds, mut warm_rounds) = (0, 0);
    for problem in (0..10).map(|seed| section(seed, 30, 8)) {
        let (mine, root) = relax(&problem, control).unwrap();
        let flows = &mut PeriodSolver::default();
        for ranges in root.plan.0.iter().step_by(40).flat_map(|share| sides(&mine, share)) {
            let cold = relax_within(&mine, &problem.goal, ranges.clone(), control);
            let warm = relax_from(&mine, &problem.goal, ranges, root.warm.as_ref().unwrap(), flows, control);
            assert_eq!(cold.value.is_some(), warm.value.is_some());
            assert!(cold.value.is_none() || (cold.bound - warm.bound).abs() < 1e-6 * root.bound);
            cold_rounds += cold.rounds;
            warm_rounds += warm.rounds;
        }
    }
    assert!(warm_rounds < cold_rounds, "{warm_rounds} against {cold_rounds}");
}
