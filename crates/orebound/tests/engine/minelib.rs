//! The real mines, from the folder that `OREBOUND_MINELIB` names. Figures other than LP optima are MineLib's.

use std::path::PathBuf;

use orebound::{Cancel, Outcome, Problem, ReadOptions, Settings, Solution, Uncertainty};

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

/// The default search, cut short once its objective and bound are `good`.
fn solve_until(problem: &Problem, good: impl Fn(f64, f64) -> bool + Send + Sync + 'static) -> Solution {
    let cancel = Cancel::default();
    let settings = Settings::default().cancel(&cancel).observer(move |progress| {
        if progress.objective.is_some_and(|objective| good(objective, progress.bound)) {
            cancel.cancel();
        }
    });
    problem.solve(&settings).unwrap()
}

fn within(gap: f64) -> impl Fn(f64, f64) -> bool {
    move |objective, bound| objective > (1.0 - gap) * bound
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
fn published_schedules_verify() {
    for (mine, npv) in [("newman1", 24_172_562.70), ("marvin", 856_217_863.65)] {
        let problem = Problem::read(file(&format!("{mine}.cpit"))).unwrap();
        let check = problem.verify(&problem.read_schedule(file(&format!("{mine}_cpit.sol"))).unwrap());
        assert!(check.violations.is_empty() && (check.npv - npv).abs() < 0.01, "{mine}: {check:?}");
    }
}

fn scenario(mine: &str, blocks: &str, periods: usize) -> Problem {
    let path = format!("{}/../../instances/{mine}.toml", env!("CARGO_MANIFEST_DIR"));
    Problem::read_with(path, &ReadOptions::default().blocks(file(blocks)).periods(periods)).unwrap()
}

#[test]
#[ignore = "needs OREBOUND_MINELIB"]
fn slopes_give_the_published_arcs() {
    let folder = tempfile::tempdir().unwrap();
    let kd = folder.path().join("kd.toml");
    let blocks = "columns = ['id', 'x', 'y', 'z', 't', 'v', 'd', 'cu', 'p']\nindices = ['x', 'y', 'z']\ntonnes = 't'";
    let rest = "[slopes]\nangle = 45\nbenches = 8\nthrough_air = false\n[destinations.mill]\nvalue = 'v'";
    std::fs::write(&kd, format!("[blocks]\n{blocks}\nsize = [20, 20, 15]\n{rest}")).unwrap();
    for (problem, arcs) in [
        (Problem::read_with(kd, &ReadOptions::default().blocks(file("kd.blocks"))).unwrap(), 219_778),
        (scenario("marvin", "marvin.blocks", 1), 650_631),
        (scenario("mclaughlin_limit", "mclaughlin_limit.blocks", 1), 3_035_483),
    ] {
        problem.write(folder.path().join("mine.upit")).unwrap();
        let lists = std::fs::read_to_string(folder.path().join("mine.prec")).unwrap();
        assert_eq!(lists.split_ascii_whitespace().count() - 2 * problem.blocks(), arcs);
    }
}

#[test]
#[ignore = "needs OREBOUND_MINELIB"]
fn a_planners_export_is_read_untouched() {
    let folder = tempfile::tempdir().unwrap();
    orebound::write_starter(file("marvin_export.csv"), folder.path().join("export.toml")).unwrap();
    let pit = Problem::read(folder.path().join("export.toml")).unwrap().pit(&Settings::default()).unwrap();
    assert_eq!(pit.value.round(), 1_415_667_905.0);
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
fn scenarios_have_their_nominal_and_robust_optima() {
    for (mine, periods, optima, gap) in [
        ("marvin", 20, [911_704_800.7, 752_879_118.0, 671_596_862.0, 623_551_229.0], 0.02),
        ("mclaughlin_limit", 30, [1_324_829_837.0, 1_211_643_067.0, 1_167_382_674.0, 1_141_132_805.0], 0.003),
    ] {
        let nominal = scenario(mine, &format!("{mine}.blocks"), periods);
        let problems = [
            nominal.clone(),
            nominal.under(Uncertainty::Robust(0.01)).unwrap(),
            nominal.under(Uncertainty::Robust(0.5)).unwrap(),
        ];
        for (problem, optimum) in problems.iter().zip(optima) {
            assert_encloses(&problem.bound(&Settings::default()).unwrap(), optimum, 3e-8 * optimum, mine);
        }
        let solution = solve_until(&nominal.under(Uncertainty::Robust(0.9)).unwrap(), within(gap));
        assert_encloses(&solution.relaxation, optima[3], 3e-8 * optima[3], mine);
        assert!(solution.best.unwrap().gap < gap, "{mine}");
    }
}

#[test]
#[ignore = "needs OREBOUND_MINELIB"]
fn marvin_has_its_box_optima() {
    for (level, optimum) in [(0.5, 784_059_114.0), (1.0, 661_682_224.0)] {
        let problem = scenario("marvin", "marvin.blocks", 20).under(Uncertainty::Box(level)).unwrap();
        assert_encloses(&problem.bound(&Settings::default()).unwrap(), optimum, 3e-8 * optimum, "marvin");
    }
}

/// The copper section of Alipour et al. (2017), from `cases` beside the mines' folder. Its optima are from HiGHS.
#[test]
#[ignore = "needs OREBOUND_MINELIB"]
fn the_section_has_its_box_optima() {
    let path = format!("{}/../../instances/section.toml", env!("CARGO_MANIFEST_DIR"));
    let section = Problem::read_with(path, &ReadOptions::default().blocks(file("../cases/section.csv"))).unwrap();
    for (level, relaxed, whole) in [(0.5, 40_046.069_6, 37_202.682_6), (1.0, 32_017.147_4, 30_615.960_8)] {
        let solution = section.under(Uncertainty::Box(level)).unwrap().solve(&Settings::default()).unwrap();
        assert_encloses(&solution.relaxation, relaxed, 1e-4, "section");
        assert!((solution.best.unwrap().objective - whole).abs() < 1e-4, "{level}");
    }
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
