//! Robust prices and the box on the real mines, from the folder that `OREBOUND_MINELIB` names.

use orebound::{Problem, ReadOptions, Settings, Uncertainty};
use orebound_testing::direct::assert_encloses;
use orebound_testing::real_mines::{file, scenario, solve_until, within};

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
