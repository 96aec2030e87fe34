//! What `cost_per_bench` counts from.

use orebound_mine::audit;
use orebound_model::{Block, Destination, Extraction, Period};

use crate::support::{Folder, SCENARIO, assert_has, with};

const TABLE: &str = "x,z,t,cu\n5,5,1,0\n5,15,1,0\n5,25,1,0\n";

/// The benches that each block pays for, which the audit must agree with.
fn benches(table: &str, blocks: &str, mining: &str) -> Vec<f64> {
    let scenario = with(&with(SCENARIO, "blocks", blocks), "mining", &format!("cost_per_bench = 1\n{mining}"));
    let model = Folder::of(table).model(&scenario);
    let dumped =
        |block: usize| Extraction::new(Block(block as u32), Destination(0), Period(0), 1.0 / (1 + block) as f64);
    let schedule = Vec::from_iter((0..model.problem.blocks).map(dumped)).into();
    assert_eq!(audit(model.mine().unwrap(), &model.problem, &schedule), Ok(()));
    model.problem.quantities[0].columns[0].as_ref().unwrap().iter().map(|value| -value - 2.0).collect()
}

#[test]
fn benches_count_from_the_one_that_holds_the_reference() {
    assert_eq!(benches(TABLE, "", ""), [2.0, 1.0, 0.0]);
    for (elevation, expected) in [(25, [2, 1, 0]), (30, [2, 1, 0]), (31, [3, 2, 1]), (20, [1, 0, 0]), (55, [5, 4, 3])] {
        assert_eq!(benches(TABLE, "", &format!("reference_elevation = {elevation}")), expected.map(f64::from));
    }
    assert_eq!(benches(TABLE, "z_counts = 'down'", "reference_elevation = -5"), [1.0, 2.0, 3.0]);
    let numbered = "x,z,t,cu\n5,2,1,0\n5,3,1,0\n";
    assert_eq!(benches(numbered, "z_counts = 'down'\nnumbered_benches = true", "reference_elevation = 1"), [1.0, 2.0]);
}

#[test]
fn a_hilltop_changes_no_other_cost() {
    assert_eq!(benches(&TABLE.replace("5,25,1,0\n", ""), "", "reference_elevation = 25"), [2.0, 1.0]);
}

#[test]
fn a_reference_under_every_block_is_doubted() {
    let scenario = with(SCENARIO, "mining", "cost_per_bench = 1\nreference_elevation = 0");
    assert_has(&Folder::of(TABLE).warnings(&scenario), "none pays cost_per_bench");
}
