//! The real mines' files, from the folder that `OREBOUND_MINELIB` names.

use orebound::{Problem, ReadOptions, Settings};
use orebound_testing::real_mines::{file, scenario};

#[test]
#[ignore = "needs OREBOUND_MINELIB"]
fn published_schedules_verify() {
    for (mine, npv) in [("newman1", 24_172_562.70), ("marvin", 856_217_863.65)] {
        let problem = Problem::read(file(&format!("{mine}.cpit"))).unwrap();
        let check = problem.verify(&problem.read_schedule(file(&format!("{mine}_cpit.sol"))).unwrap());
        assert!(check.violations.is_empty() && (check.npv - npv).abs() < 0.01, "{mine}: {check:?}");
    }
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
