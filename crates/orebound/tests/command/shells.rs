//! Shells at any revenue factor, with their grades and their best and worst cases.

use crate::planner::{SCENARIO, TABLE, adding, mine};
use crate::support::{CPIT, CPIT_PREC, Mine, assert_near, edit, number};

#[test]
fn a_factor_above_one_adds_blocks_that_lose_at_the_scenarios_prices() {
    let shells = &mine(SCENARIO, TABLE).solved("pit mine.toml --revenue-factors 4,1")["shells"];
    assert_eq!((&shells[0]["blocks"], &shells[1]["blocks"]), (&4.into(), &5.into()));
    assert_near(&shells[1]["value"], 90_000.0);
    assert_near(&shells[0]["ore_cu_(%)"], 1.5);
    assert_near(&shells[0]["cu_contained_(t)"], 30.0);
    let listed = Mine::new(edit(CPIT, "0 -2", "0 -20"), CPIT_PREC).solved("pit mine.model --revenue-factors 1:2:2");
    assert_eq!([0, 1].map(|at| number(&listed["shells"][at]["value"])), [6.0, -2.0]);
    mine(SCENARIO, TABLE).run("pit mine.toml --revenue-factors 0,1").assert_refused(&["above 0"]);
}

#[test]
fn the_best_case_goes_shell_by_shell_and_the_worst_bench_by_bench() {
    // Two blocks a period. The first shell has a rich block under waste, and the second a lean one.
    let table = "x,y,z,tonnes,rock,cu\n5,5,15,1000,a,0\n5,5,5,1000,a,2.5\n15,5,15,1000,a,0\n15,5,5,1000,a,0.5\n";
    let scenario = edit(&adding("mining", "max_tonnes = 2000"), "angle = 45", "angle = 90");
    let largest = &mine(scenario, table).solved("pit mine.toml --shells 2")["shells"][1];
    assert_near(&largest["best_case"], 86_000.0 + 6_000.0 / 2.0);
    assert_near(&largest["worst_case"], -4_000.0 + 96_000.0 / 2.0);
}
