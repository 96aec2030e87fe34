//! The real mines, from the folder that `OREBOUND_MINELIB` names. Figures other than LP optima are MineLib's.

use orebound::{Outcome, Problem, ReadOptions, Settings};
use orebound_testing::direct::assert_encloses;
use orebound_testing::real_mines::{file, scenario, solve_until, within};

/// Each model with its LP optimum, from an independent solver, and MineLib's schedule of 2012.
const MODELS: [(&str, f64, f64); 8] = [
    ("newman1.cpit", 24_486_184.09, 23_483_671.0),
    ("newman1.pcpsp", 24_486_549.02, 23_658_230.0),
    ("kd.cpit", 409_511_619.2, 396_858_193.0),
    ("kd.pcpsp", 410_891_003.2, 406_871_207.0),
    ("marvin.cpit", 863_934_505.0, 820_726_048.0),
    ("marvin.pcpsp", 911_704_800.7, 885_968_070.0),
    ("mclaughlin_limit.cpit", 1_078_987_860.0, 1_073_327_197.0),
    ("mclaughlin_limit.pcpsp", 1_324_829_837.0, 1_321_662_551.0),
];

#[test]
#[ignore = "needs OREBOUND_MINELIB"]
fn ultimate_pits() {
    for (mine, value, blocks) in [
        ("newman1", 26_086_899.0, 1_059),
        ("kd", 652_195_037.0, 12_154),
        ("marvin", 1_415_655_436.0, 8_516),
        ("mclaughlin_limit", 1_495_726_474.0, 110_225),
    ] {
        let pit = Problem::read(file(&format!("{mine}.upit"))).unwrap().pit(&Settings::default()).unwrap();
        assert_eq!((pit.value.round(), pit.blocks.len()), (value, blocks), "{mine}");
    }
}

#[test]
#[ignore = "needs OREBOUND_MINELIB"]
fn bounds_are_the_optima_and_schedules_beat_minelib() {
    for (name, optimum, published) in MODELS {
        let solution = solve_until(&Problem::read(file(name)).unwrap(), move |npv, _| npv > published);
        assert_encloses(&solution.relaxation, optimum, 3e-8 * optimum, name);
        assert!(solution.best.unwrap().npv > published, "{name}");
    }
}

/// Pits that keep within the relaxation's shells leave a gap of 0.07 % here.
#[test]
#[ignore = "needs OREBOUND_MINELIB"]
fn dives_reach_beyond_the_shell() {
    let enough = (1.0 - 5e-4) * 1_078_987_860.0;
    let solution = solve_until(&Problem::read(file("mclaughlin_limit.cpit")).unwrap(), move |npv, _| npv > enough);
    assert!(solution.best.unwrap().npv > enough);
}

#[test]
#[ignore = "needs OREBOUND_MINELIB"]
fn blended_marvin() {
    let options = ReadOptions::default().precedence(file("marvin.prec"));
    let solution = solve_until(&Problem::read_with(file("marvin_blend.pcpsp"), &options).unwrap(), within(0.02));
    assert_encloses(&solution.relaxation, 910_090_718.3, 1.0, "marvin_blend");
    assert!(solution.best.unwrap().gap < 0.02);
}

#[test]
#[ignore = "needs OREBOUND_MINELIB"]
fn the_full_mclaughlin() {
    let problem = scenario("mclaughlin", "mclaughlin.blocks.gz", 20);
    let solution = solve_until(&problem, |npv, _| npv > 1_073_327_197.0);
    assert_encloses(&solution.relaxation, 1_079_036_066.0, 30.0, "mclaughlin");
    assert!((2_000_000..15_000_000).contains(&solution.to_html(&problem).len()));
    assert!(solution.best.unwrap().npv > 1_073_327_197.0);
}

#[test]
#[ignore = "needs OREBOUND_MINELIB"]
fn the_section_reaches_its_optimum() {
    let is_optimal = |objective: f64| (objective - 43_789.404_5).abs() < 1e-4;
    let section = Problem::read(file("../cases/section.cpit")).unwrap();
    let objective = solve_until(&section, move |objective, _| is_optimal(objective)).best.unwrap().objective;
    assert!(is_optimal(objective), "{objective}");
}

#[test]
#[ignore = "needs OREBOUND_MINELIB"]
fn branching_proves_the_known_optima() {
    for (name, optimum) in [("newman1.cpit", 24_176_864.82), ("../cases/section.cpit", 43_789.404_5)] {
        let solution = Problem::read(file(name)).unwrap().solve(&Settings::default().gap(1e-6)).unwrap();
        let best = solution.best.unwrap();
        assert!(best.gap <= 1e-6 && solution.bound.unwrap() > optimum - 0.01, "{name}: {:?}", solution.bound);
        assert!((best.npv / optimum - 1.0).abs() < 1e-6, "{name}: {}", best.npv);
    }
}
