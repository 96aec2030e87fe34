//! The flags of the uncertainty models, and `orebound study`.

use crate::support::{Mine, assert_near, edit, number};

/// Two free blocks of one tonne, worth 16 and 4 at the mill, which takes one in each of two periods.
pub const SCENARIO: &str = "\
[blocks]
file = 'b.csv'
indices = ['x', 'z']
size = [1, 1, 1]
tonnes = 1
[slopes]
angle = 45
benches = 1
[metals.au]
grade = 'au'
unit = 'g/t'
price = 12
variance = 'spread'
process = { reversion = 0, volatility = 1 }
[mining]
cost = 0
max_tonnes = 1
[destinations.waste]
[destinations.mill]
cost = 8
recovery.au = 1
max_tonnes = 1
[schedule]
periods = 2
discount_rate = 1
[box]
value = 0.5
[chance]
risk_aversion = 1
[scenarios.penalties.mill]
surplus = 3
";

pub fn mine(scenario: &str) -> Mine {
    Mine::empty().with("m.toml", scenario).with("b.csv", "x,z,au,spread\n0,0,2,0.01\n1,0,1,0.04\n")
}

#[test]
fn each_model_keeps_the_nominal_npv_and_verifies_under_its_flag() {
    let mine = mine(SCENARIO);
    for (flag, objective) in [("--box 0.5", 13.5), ("--chance 0.9", 15.6)] {
        let solution = mine.solved(&format!("solve m.toml {flag} --out out"));
        let check = mine.solved(&format!("verify m.toml out/schedule.csv {flag}"));
        assert_near(&solution["npv"], 18.0);
        [&solution["objective"], &solution["bound"], &check["objective"]]
            .into_iter()
            .for_each(|figure| assert_near(figure, objective));
    }
    let solution = mine.solved("solve m.toml --scenarios 7 --out paths");
    assert_near(&solution["npv"], 18.0);
    assert_eq!((number(&solution["gain"]), number(&solution["gain_standard_error"])), (0.0, 0.0));
    assert_eq!(mine.solved("verify m.toml paths/schedule.csv --scenarios 7")["objective"], solution["objective"]);
    assert!(
        mine.read("paths/cutoffs.csv")
            .starts_with("path,period,au price,mill tonnes,mill cut-off (g/t au)\n0,0,12,1,2\n")
    );
    assert_eq!(mine.read("paths/cutoffs.csv").lines().count(), 15);
}

#[test]
fn the_information_gap_writes_its_prices_and_phases() {
    // Half of 18 is left at a price of 8.4, when both blocks still pay: 8.8 + 0.4 / 2.
    let mine = mine(SCENARIO);
    for command in ["bound", "solve"] {
        let result = mine.solved(&format!("{command} m.toml --info-gap 0.5 --out out"));
        [("horizon", 0.3), ("horizon_bound", 0.3), ("target", 9.0), ("bound", 9.0)]
            .into_iter()
            .for_each(|(key, value)| assert_near(&result[key], value));
        assert_near(&result["critical_prices"]["au"][1], 8.4);
        assert!(
            ["critical_prices.csv", "pit.csv", "shells.csv"]
                .iter()
                .all(|name| mine.list("out").contains(&name.to_string()))
        );
    }
    let nominal = mine.solved("solve m.toml --info-gap 0");
    [("horizon", 0.0), ("npv", 18.0), ("objective", 18.0), ("bound", 18.0)]
        .into_iter()
        .for_each(|(key, value)| assert_near(&nominal[key], value));
    let coarse = mine.with("m.toml", edit(SCENARIO, "cost = 0\nmax_tonnes = 1", "cost = 0\nmax_tonnes = 0.9"));
    assert!(coarse.json("solve m.toml --info-gap 0.5", 1, "no_schedule")["horizon"].is_null());
}

#[test]
fn levels_flags_and_keys_that_do_not_fit_say_so() {
    for (flags, parts) in [
        ("solve m.toml --box 1 --chance 0.9", &["--box", "cannot be used with", "--chance"][..]),
        ("bound m.toml --robust 0.9 --scenarios 3", &["cannot be used with"]),
        ("solve m.toml --box -1", &["level is -1"]),
        ("solve m.toml --box 50", &["box.value", "more than its size"]),
        ("solve m.toml --info-gap 1", &["loss is 1"]),
        ("solve m.toml --chance 0.4", &["0.5 to below 1"]),
        ("solve m.toml --chance nan", &["0.5 to below 1"]),
        ("solve m.toml --scenarios 0", &["1 to 10000"]),
        ("study m.toml --sweep box=0,1 --robust 0.9", &["robust and box cannot be combined"]),
        ("study m.toml --sweep chance.risk_aversion=0,1", &["no effect without --chance"]),
        ("study m.toml --sweep metals.au.prize=1", &["did you mean 'price'"]),
        ("study m.toml --sweep destinations.mil.cost=1", &["did you mean 'mill'"]),
        ("study m.toml --sweep mining.cost=1,-1", &["mining.cost = -1"]),
        ("study m.toml --sweep price=1", &["metals.cu.price"]),
        ("study m.toml --sweep box=0:1:99999999999", &["COUNT"]),
    ] {
        mine(SCENARIO).run(flags).assert_refused(parts);
    }
    for (old, new, flag, parts) in [
        ("[box]\nvalue = 0.5\n", "", "--box 1", &["[box]"][..]),
        ("value = 0.5", "value = 20", "", &["line 27", "box.value", "fraction"]),
        ("value = 0.5", "value = { ores = 0.1 }", "", &["line 27", "did you mean 'ore'"]),
        ("value = 0.5", "mining_capacity = { by_bench = [0.1] }", "", &["line 27", "no bench"]),
        ("variance = 'spread'\n", "", "--chance 0.9", &["variance"]),
        ("risk_aversion = 1", "risk_aversion = -1", "", &["line 29", "from 0"]),
        ("risk_aversion = 1", "form = 'conic'", "", &["line 29", "realisations"]),
        ("surplus = 3", "shortfall = 3", "--scenarios 2", &["add surplus to [scenarios.penalties.mill]"]),
        ("reversion = 0,", "kind = 'log', reversion = 0,", "--robust 0.9", &["arithmetic"]),
    ] {
        mine(&edit(SCENARIO, old, new)).run(&format!("solve m.toml {flag}")).assert_refused(parts);
    }
    Mine::new(crate::support::CPIT, crate::support::CPIT_PREC)
        .run("solve mine.model --box 1")
        .assert_refused(&["needs a scenario"]);
}

#[test]
fn a_study_has_a_row_for_each_value_even_an_infeasible_one() {
    let mine = mine(SCENARIO);
    let levels = mine.solved("study m.toml --sweep box=0.5:1:2");
    assert_near(&levels["points"][0]["objective_over_nominal"], 0.75);
    assert_near(&levels["points"][1]["objective"], 9.0);
    assert!(levels["points"][2].is_null());
    let curve = mine.solved("study m.toml --sweep info-gap=0,0.5 --bound-only");
    assert_near(&curve["points"][1]["horizon"], 0.3);
    let frontier = mine.solved("study m.toml --chance 0.9 --sweep chance.risk_aversion=0,5");
    [(0, 2.4), (1, 1.2)]
        .into_iter()
        .for_each(|(row, deviation)| assert_near(&frontier["points"][row]["standard_deviation"], deviation));
    assert_near(&mine.solved("study m.toml --periods 1 --sweep metals.au.price=10,20")["points"][1]["npv"], 32.0);

    let mine = mine.with("m.toml", edit(SCENARIO, "cost = 0\nmax_tonnes = 1", "cost = 0"));
    mine.solved("convert m.toml m.obm");
    let rates = mine.solved("study m.obm --sweep mining.min_tonnes=1.5,1 --out out");
    assert_eq!([&rates["points"][0]["status"], &rates["points"][1]["status"]], ["infeasible", "solved"]);
    assert!(mine.read("out/study.csv").starts_with(
        "mining.min_tonnes,status,npv,objective,bound,gap,conflict,mine life,mined tonnes,ore tonnes,waste tonnes,\
 tonnes to mill,strip ratio,au head grade (g/t),au recovered (g)\n1.5,infeasible,,,,,"
    ));
}

#[test]
fn generated_realisations_give_a_higher_bound_than_the_linear_form() {
    let mine = Mine::empty();
    mine.solved("generate --out . --size 12 12 6 --variances --realisations 5");
    let (conic, scenario) = (mine.solved("bound scenario.toml --chance 0.9"), mine.read("scenario.toml"));
    let mine = mine.with("linear.toml", scenario + "form = 'linear'\n");
    let bounds = [mine.solved("bound linear.toml --chance 0.9"), conic, mine.solved("bound scenario.toml")];
    assert!(bounds.is_sorted_by(|a, b| number(&a["bound"]) < number(&b["bound"])));
    assert!(mine.read("blocks.csv").starts_with("x,y,z,density,rock,cu,au,cu_variance,au_variance,cu_1,"));
}

#[test]
fn a_study_passes_a_minimum_above_its_maximum_and_a_price_stated_twice() {
    let mine = mine(&edit(SCENARIO, "reversion = 0,", "start = 12, reversion = 0,"));
    let points = &mine.solved("study m.toml --sweep mining.min_tonnes=2,1")["points"];
    assert!(points[0]["status"] == "infeasible" && points[0]["conflict"].to_string().contains("above max_tonnes"));
    assert_near(&points[1]["npv"], 18.0);
    for key in ["price", "process.start"] {
        assert_near(&mine.solved(&format!("study m.toml --sweep metals.au.{key}=20"))["points"][0]["npv"], 38.0);
    }
}

#[test]
fn each_period_may_have_a_probability_of_its_own() {
    // The leaner block clears 0.8 by one standard deviation, which is a probability of 0.84.
    let mine = mine(&edit(SCENARIO, "recovery.au = 1", "recovery.au = 1\nmin_grade.au = 0.8"));
    for (probabilities, npv) in [("0.9", 16.0), ("0.9,0.8", 18.0), ("0.5,0.9", 16.0), ("0.9,0.5,0.99", 18.0)] {
        assert_near(&mine.solved(&format!("solve m.toml --chance {probabilities} --out out"))["npv"], npv);
        assert!(mine.read("out/report.html").contains(&format!("solve m.toml --chance {probabilities} ")));
    }
    mine.json("verify m.toml out --chance 0.8,0.9", 1, "infeasible");
    mine.run("solve m.toml --chance 0.4,0.9").assert_refused(&["probability is 0.4"]);
}
