//! The check in the mine's own terms, on sound problems and on spoilt ones. It is here because scenarios are read here.

use std::fs;
use std::sync::Arc;

use orebound_formats::{Overrides, read_model};
use orebound_mine::{Mine, audit};
use orebound_model::{Block, Destination, Extraction, Period, Problem, Schedule, Sense};

const TABLE: &str = "\
x,z,weight,rock,cu,au,worth,route
5,15,2.1,Oxide,0.1,0.2,-40,0
15,15,2.4,1.0,0.9,0.1,700,MILL
25,15,2.2,fresh,0.0,0.0,-55,0
15,5,2.9,fresh,1.4,3.0,2900,heap
";

const SCENARIO: &str = r#"
slopes = { angle = 45, benches = 1 }

[blocks]
file = "blocks.csv"
centroids = ["x", "z"]
size = [10, 4, 10]
density = "weight"
rock = "rock"

[metals.cu]
grade = "cu"
unit = "%"
price = [9000, 9500]
selling_cost = 1000

[metals.au]
grade = "au"
unit = "g/t"
price = 60

[mining]
cost = { oxide = 2, 1 = 2.2, default = 3 }
cost_per_bench = 0.3
min_tonnes = [100, 0]
max_tonnes = [2000, inf, 1500]

[destinations.waste]
code = 0

[destinations.mill]
cost = 11
recovery = { cu = { oxide = 0.4, default = 0.9 }, au = 0.6 }
min_tonnes = 10
max_tonnes = 900
min_grade.cu = [0.5, 0]
max_grade.au = [2, inf]

[destinations.heap]
value = "worth"
recovery.cu = 0.5

[schedule]
periods = 3
discount_rate = 0.1
"#;

const BEST_VALUE: (&str, &str) = ("periods = 3", "periods = 3\nrouting = 'best_value'");
const BY_COLUMN: (&str, &str) = ("periods = 3", "periods = 3\nrouting = 'column'\nrouting_column = 'route'");

fn build(changes: &[(&str, &str)]) -> (Mine, Problem) {
    let mut scenario = SCENARIO.to_owned();
    for (old, new) in changes {
        assert_eq!(scenario.matches(old).count(), 1, "{old}");
        scenario = scenario.replace(old, new);
    }
    let folder = tempfile::tempdir().unwrap();
    fs::write(folder.path().join("blocks.csv"), TABLE).unwrap();
    fs::write(folder.path().join("mine.toml"), scenario).unwrap();
    let model = read_model(&folder.path().join("mine.toml"), &Overrides::default()).unwrap();
    (model.mine().unwrap().clone(), model.problem)
}

/// A different share of every block at every destination in every period, and of some that the mine lacks.
fn everything() -> Schedule {
    let mut shares = Vec::new();
    for block in 0..5 {
        for destination in 0..4 {
            for period in 0..4 {
                let fraction = 1.0 / (2.0 + shares.len() as f64);
                shares.push(Extraction::new(Block(block), Destination(destination), Period(period), fraction));
            }
        }
    }
    shares.into()
}

#[test]
fn the_builder_and_the_audit_agree_on_every_key() {
    let changes = [
        BEST_VALUE,
        BY_COLUMN,
        ("density = \"weight\"", "density = 2.5"),
        ("density = \"weight\"", "tonnes = 'weight'"),
        ("density = \"weight\"", "tonnes = 800"),
        ("centroids", "indices"),
        ("cost_per_bench = 0.3", "cost_per_bench = 0.3\nreference_elevation = 42"),
        ("rock = \"rock\"", "rock = 'rock'\nz_counts = 'down'"),
        ("\"g/t\"", "'oz/ton'"),
        ("\"g/t\"", "'oz/ton'\nprice_per = 'g'"),
        ("\"g/t\"", "'ppm'\nprice_per = 'oz'"),
        ("\"g/t\"", "'g/t'\nprice_per = 't'"),
        ("\"%\"", "'%'\nprice_per = 'lb'"),
        ("\"%\"", "'%'\nprice_per = 'kg'"),
        ("price = [9000, 9500]", "price = [9000, 9500]\nprocess = { kind = 'log', reversion = 0.2, volatility = 0.3 }"),
        ("price = [9000, 9500]", "price = 9000\nprocess = { mean = 7000, reversion = 0.2, volatility = 500 }"),
        ("price = [9000, 9500]", "process = { mean = 7000, reversion = 0.2, volatility = 500 }"),
        ("price = [9000, 9500]", "process = { kind = 'log', start = 9000, reversion = 0, volatility = 0.3 }"),
        ("price = 60", "process = { kind = 'log', start = 60, mean = 80, reversion = 0.4, volatility = 0.3 }"),
        ("discount_rate = 0.1", "discount_rate = 0"),
    ];
    for change in changes {
        let (mine, problem) = build(&[change]);
        assert_eq!(audit(&mine, &problem, &everything()), Ok(()), "{change:?}");
        assert_eq!(audit(&mine, &problem, &Schedule::default()), Ok(()), "{change:?}");
    }
}

#[test]
fn a_problem_built_from_other_figures_is_caught() {
    let (mine, _) = build(&[]);
    for (old, new, words) in [
        ("[10, 4, 10]", "[10, 4.001, 10]", "tonnes mined in period 0"),
        ("oxide = 0.4", "oxide = 0.41", "cu recovered in period 0"),
        ("\"g/t\"", "'oz/ton'\nprice_per = 'g'", "au recovered"),
        ("9500", "9501", "present value of period 1"),
        ("selling_cost = 1000", "selling_cost = 999", "present value of period 0"),
        ("1 = 2.2", "1 = 2.3", "present value"),
        ("cost_per_bench = 0.3", "cost_per_bench = 0", "present value"),
        ("cost = 11", "cost = 11.1", "present value"),
        ("value = \"worth\"", "value = 'weight'", "present value"),
        ("discount_rate = 0.1", "discount_rate = 0.1001", "present value of period 1"),
        ("1500", "1501", "limit on mined tonnes in period 2"),
        ("min_tonnes = 10\n", "min_tonnes = 11\n", "limit on mill tonnes"),
        ("[0.5, 0]", "[0.51, 0]", "cu head grade"),
        ("[2, inf]", "[inf]", "lacks destinations.mill.max_grade.au in period 0"),
        ("min_tonnes = [100, 0]", "", "lacks mining.min_tonnes in period 0"),
        ("[100, 0]", "100", "no such limit"),
    ] {
        let (other, problem) = build(&[(old, new)]);
        let mine = Mine { layout: other.layout, ..mine.clone() };
        let found = audit(&mine, &problem, &everything()).expect_err(new).to_string();
        assert!(found.contains(words), "{new}: {found}");
    }
}

#[test]
fn a_corrupted_problem_is_caught() {
    let (mine, sound) = build(&[]);
    let corruptions: [fn(&mut Problem); 6] = [
        |problem| problem.goal.objective.0[0].weight *= 1.001,
        |problem| problem.goal.rows[0].sense = Sense::AtMost,
        |problem| problem.goal.rows[1].penalty = Some(1.0),
        |problem| problem.goal.rows[1].form.0[0].period += 1,
        |problem| problem.goal.rows.truncate(problem.goal.rows.len() - 1),
        |problem| problem.goal.rows.push(problem.goal.rows[0].clone()),
    ];
    for (at, corrupt) in corruptions.into_iter().enumerate() {
        let mut problem = sound.clone();
        corrupt(&mut problem);
        assert!(audit(&mine, &problem, &everything()).is_err(), "corruption {at}");
    }
    for (at, quantity) in sound.quantities.iter().enumerate() {
        let mut spoilt = (**quantity).clone();
        let column = spoilt.columns.iter_mut().flatten().next().unwrap();
        Arc::make_mut(column)[3] *= 1.001;
        let mut problem = sound.clone();
        problem.quantities[at] = spoilt.into();
        assert!(audit(&mine, &problem, &everything()).is_err(), "{}", quantity.name);
    }
}

#[test]
fn a_wrong_route_is_caught() {
    for routing in [BEST_VALUE, BY_COLUMN] {
        let (mut mine, problem) = build(&[routing]);
        mine.routes.as_mut().unwrap()[1] = 0;
        let found = audit(&mine, &problem, &everything()).unwrap_err().to_string();
        assert!(found.contains("block 1 is routed to the wrong destination"), "{found}");
    }
}
