//! A bound holds wherever the run stops: each model is stopped at its first look at the clock, its second, and so on.

use orebound_testing::random::Model;
use orebound_testing::stops::{stop_at_every, stop_everywhere};

use crate::planned_mine::Mine;

#[test]
fn without_side_rows() {
    for seed in (0..64).step_by(8) {
        let model = Model { resources: Vec::new(), ..Model::new(seed, 24) };
        let optimum = model.direct().optimum().unwrap();
        stop_everywhere(&model.problem(1.0, 1.0), &format!("seed {seed}"), |_| optimum);
    }
}

#[test]
fn with_side_rows_of_every_kind() {
    let mut feasible = 0;
    for seed in 16..32 {
        let model = Model::new(seed, 10);
        if let Some(optimum) = model.direct().optimum() {
            stop_everywhere(&model.problem(1.0, 1.0), &format!("seed {seed}"), |_| optimum);
            feasible += 1;
        }
    }
    assert!(feasible >= 8, "{feasible}");
}

#[test]
fn with_piles_switches_and_phases() {
    for seed in [3, 24, 31] {
        let mine = if seed == 24 { Mine::new(seed, 8) } else { Mine::new(seed, 8).in_phases() };
        let optimum = mine.relaxed_optimum().unwrap();
        stop_at_every(11, &mine.problem(""), &format!("seed {seed}"), |_| optimum);
    }
}
