//! One huge number among ordinary ones.

use orebound::{Settings, Status};
use orebound_testing::direct::assert_encloses;
use orebound_testing::random::{Model, Random};
use rand::{Rng, SeedableRng};

/// Spoils one block at one destination, and expects the optimum of the model in which that choice is forbidden.
fn assert_as_if_forbidden(spoil: impl Fn(&mut Model, usize, usize)) {
    let mut feasible = 0;
    // Even seeds have no minimum rates, which a trace of the huge amount could help to meet.
    for seed in (0..400).step_by(2) {
        let random = &mut Random::seed_from_u64(seed);
        let (mut spoilt, mut forbidden) = (Model::new(seed, 16), Model::new(seed, 16));
        let (destination, block) =
            (random.random_range(0..spoilt.values.len()), random.random_range(0..spoilt.predecessors.len()));
        if spoilt.predecessors.len() < 4 || spoilt.values[destination][block].is_infinite() {
            continue;
        }
        spoil(&mut spoilt, destination, block);
        forbidden.values[destination][block] = f64::NEG_INFINITY;
        let Some(optimum) = forbidden.direct().optimum() else { continue };
        let relaxation = spoilt.problem(1.0, 1.0).bound(&Settings::default()).unwrap();
        assert_eq!(relaxation.status, Status::Solved, "seed {seed}");
        assert_encloses(&relaxation, optimum, 1e-5, &format!("seed {seed}"));
        feasible += 1;
    }
    assert!(feasible >= 100, "{feasible}");
}

#[test]
fn a_huge_amount_keeps_a_block_from_its_destination() {
    assert_as_if_forbidden(|model, destination, block| model.resources[0].0[destination][block] = 3e12);
}

#[test]
fn a_huge_cost_does_the_same() {
    assert_as_if_forbidden(|model, destination, block| model.values[destination][block] = -3e12);
}

#[test]
fn any_huge_number_gives_a_status_that_is_true() {
    for seed in 0..1000 {
        let random = &mut Random::seed_from_u64(seed / 4);
        let mut model = Model::new(seed / 4, 8);
        // A number is only huge among ordinary ones, so the pit is made to hold some.
        if model.predecessors.len() < 4 {
            continue;
        }
        for value in &mut model.values[0] {
            *value = value.clamp(1.0, 8.0);
        }
        let destination = random.random_range(0..model.values.len());
        let block = random.random_range(0..model.predecessors.len());
        let (value, amount) = (&mut model.values[destination][block], &mut model.resources[0].0[destination][block]);
        match seed % 4 {
            0 => *amount = -3e12,
            1 => *value = 3e12,
            2 => *value = -3e12,
            _ => (*value, *amount) = (3e12, 3e12),
        }
        let relaxation = model.problem(1.0, 1.0).bound(&Settings::default()).unwrap();
        if let (Status::Solved, Some(bound), Some(value)) = (relaxation.status, relaxation.bound, relaxation.value) {
            assert!(bound - value <= 1e-6 * bound.abs() + 1e-3, "seed {seed}: {value} under {bound}");
        }
    }
}
