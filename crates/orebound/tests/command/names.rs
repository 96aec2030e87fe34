//! Users' names that are also the names of columns in the results.

use std::collections::HashSet;

use crate::planner::{PIT, SCENARIO, TABLE, add, adding};
use crate::support::{Mine, assert_near, edit};

fn mine(scenario: &str, table: &str) -> Mine {
    Mine::empty().with("m.toml", scenario).with("blocks.csv", table)
}

fn with_x_called(name: &str) -> Mine {
    mine(&edit(SCENARIO, "[\"x\",", &format!("[\"{name}\",")), &edit(TABLE, "x,y", &format!("{name},y")))
}

fn header(mine: &Mine, file: &str) -> String {
    mine.read(file).lines().next().unwrap().to_owned()
}

#[track_caller]
fn assert_distinct<'a>(names: impl Iterator<Item = &'a str>) {
    let names: Vec<&str> = names.collect();
    assert_eq!(names.iter().collect::<HashSet<_>>().len(), names.len(), "{names:?}");
}

#[test]
fn a_coordinate_gives_way_to_a_column_of_the_schedule() {
    for name in ["block", "period", "destination", "fraction", "Block", "PERIOD"] {
        let mine = with_x_called(name);
        mine.solved("solve m.toml --out out");
        assert_eq!(
            header(&mine, "out/schedule.csv"),
            format!("block,{name} coordinate,y,z,period,destination,fraction")
        );
        assert_near(&mine.solved("verify m.toml out/schedule.csv")["npv"], PIT);

        // As version 0.1.0 wrote it. The ids are wrong, so that only the coordinates can find the blocks.
        let rows = "9,5,5,15,0,waste,1\n9,15,5,15,0,mill,1\n9,25,5,15,0,waste,1\n9,15,5,5,1,mill,1\n";
        let mine = mine.with("old.csv", format!("block,{name},y,z,period,destination,fraction\n{rows}"));
        assert_near(&mine.solved("verify m.toml old.csv")["npv"], 4000.0 + 88_000.0 / 2.0);
    }
}

#[test]
fn a_coordinate_keeps_its_name_where_it_does_not_clash() {
    let mine = with_x_called("shell");
    mine.solved("solve m.toml --out out");
    assert_eq!(header(&mine, "out/schedule.csv"), "block,shell,y,z,period,destination,fraction");
    mine.solved("pit m.toml --out pit");
    assert_eq!(header(&mine, "pit/pit.csv"), "block,shell coordinate,y,z,shell");
}

#[test]
fn a_destination_called_mined_has_its_own_column_and_chart() {
    let mine = mine(&edit(SCENARIO, "destinations.mill", "destinations.mined"), TABLE);
    mine.solved("solve m.toml --out out");
    let periods = mine.read("out/periods.csv");
    assert!(periods.starts_with("period,mined tonnes,waste tonnes,tonnes to mined,"), "{periods}");
    assert!(periods.contains("\n0,4000,2000,2000,"), "{periods}");
    // The chart leaves out the second period, which is empty.
    assert_eq!(series(&mine, "mined"), [[2000.0]]);
}

#[test]
fn names_that_run_together_stay_apart() {
    // The plant "a" with the metal "b cu", and the plant "a b" with the metal "cu".
    let more = "[metals.'b cu']\ngrade = 'y'\nunit = '%'\n[destinations.'a b']\ncost = 1000\nrecovery.cu = 0.1\n\
        [destinations.'worth of more mined']\nmax_tonnes = 0\n";
    let scenario = add(&adding("mining", "max_tonnes = 9000"), "destinations.mill", "max_grade.'b cu' = 50");
    let mine = mine(&(edit(&scenario, "destinations.mill", "destinations.a") + more), TABLE);
    mine.solved("solve m.toml --out out");
    let names = header(&mine, "out/periods.csv");
    assert_distinct(names.split(','));
    assert!(names.contains("a b cu head grade (%) (2)") && names.contains("worth of more mined tonnes (2)"), "{names}");
    // Nothing goes to "a b", so it has no head grade to show.
    let heads: Vec<f64> =
        series(&mine, "head grade").iter().map(|grades| grades[0]).filter(|g| g.is_finite()).collect();
    assert_eq!(heads, [1.5, 5.0]);
}

#[test]
fn a_metal_called_period_has_its_own_prices() {
    let scenario = adding("metals.cu", "process = { reversion = 0, volatility = 1 }").replace(".cu", ".period");
    let mine = mine(&scenario, TABLE);
    mine.solved("solve m.toml --robust 0.9 --out out");
    assert_eq!(header(&mine, "out/worst_prices.csv"), "period,period (2)");
    assert_eq!(series(&mine, "worst")[0][0], 5000.0);
}

#[test]
fn arrays_for_paraview_have_distinct_names() {
    let more = "[metals.'a b']\ngrade = 'cu'\nunit = '%'\n[metals.\"a\\tb\"]\ngrade = 'y'\nunit = '%'\n";
    let mine = mine(&format!("{SCENARIO}{more}"), TABLE);
    mine.solved("pit m.toml --out out --vtk");
    let file = mine.list("out").into_iter().find(|name| name.ends_with(".vtu")).unwrap();
    let text = mine.read(&format!("out/{file}"));
    assert!(text.contains("Name=\"a b (%) (2)\""), "{text}");
    assert_distinct(text.split("Name=\"").skip(1).map(|rest| rest.split('"').next().unwrap()));
}

/// The figures of every series of this name in the report's charts, with NaN for gaps.
fn series(mine: &Mine, name: &str) -> Vec<Vec<f64>> {
    let page = mine.read("out/report.html");
    let figures = |rest: &str| {
        let list = rest.split_once('[').unwrap().1.split_once(']').unwrap().0;
        list.split(',').map(|figure| figure.parse().unwrap_or(f64::NAN)).collect()
    };
    page.split(&format!("\"name\":\"{name}\"")).skip(1).map(figures).collect()
}
