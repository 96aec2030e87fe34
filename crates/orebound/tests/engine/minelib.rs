//! The real mines, from the folder that `OREBOUND_MINELIB` names. Figures other than LP optima are MineLib's.

use std::path::PathBuf;

use orebound::{Problem, ReadOptions, Settings};

use crate::direct::assert_encloses;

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

pub fn file(name: &str) -> PathBuf {
    PathBuf::from(std::env::var_os("OREBOUND_MINELIB").expect("set OREBOUND_MINELIB to the mines' folder")).join(name)
}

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
        let solution = Problem::read(file(name)).unwrap().solve(&Settings::default()).unwrap();
        assert_encloses(&solution.relaxation, optimum, 3e-8 * optimum, name);
        assert!(solution.best.unwrap().npv > published, "{name}");
    }
}

#[test]
#[ignore = "needs OREBOUND_MINELIB"]
fn blended_marvin() {
    let options = ReadOptions::default().precedence(file("marvin.prec"));
    let solution =
        Problem::read_with(file("marvin_blend.pcpsp"), &options).unwrap().solve(&Settings::default()).unwrap();
    assert_encloses(&solution.relaxation, 910_090_718.3, 1.0, "marvin_blend");
    assert!(solution.best.unwrap().gap < 0.02);
}

#[test]
#[ignore = "needs OREBOUND_MINELIB"]
fn published_schedules_verify() {
    for (mine, npv) in [("newman1", 24_172_562.70), ("marvin", 856_217_863.65)] {
        let problem = Problem::read(file(&format!("{mine}.cpit"))).unwrap();
        let check = problem.verify(&problem.read_schedule(file(&format!("{mine}_cpit.sol"))).unwrap());
        assert!(check.violations.is_empty() && (check.npv - npv).abs() < 0.01, "{mine}: {check:?}");
    }
}
