//! Stockpiles, own limits, expansions and kept periods, against values worked out by hand.

use crate::planner::{SCENARIO, TABLE, add, adding, mine, widened};
use crate::support::{Mine, assert_near, edit};

const PILE: &str = "[stockpiles.heap]\nfeeds = \"mill\"\ncost = 1\n";
const LINE: &str = "[expansions.line]\ncost = 1500\nadds.mill = 1000\n";
/// The deep ore is milled at once, and the upper ore from the pile: 88,000 - 3 x 2,000 + (20,000 - 11,000) / 2.
const PILED: f64 = 86_500.0;

/// The mill takes one block a period.
fn small_mill(more: &str) -> Mine {
    mine(adding("destinations.mill", "max_tonnes = 1000") + more, TABLE)
}

pub fn column(mine: &Mine, file: &str, name: &str) -> Vec<String> {
    let text = mine.read(file);
    let at = text.lines().next().unwrap().split(',').position(|title| title == name).expect(name);
    let round = |cell: &str| {
        cell.parse::<f64>().map_or(cell.to_owned(), |number| format!("{}", (number * 100.0).round() / 100.0 + 0.0))
    };
    text.lines().skip(1).map(|line| round(line.split(',').nth(at).unwrap())).collect()
}

#[test]
fn a_pile_keeps_ore_for_later_and_every_form_of_the_result_carries_it() {
    let mine = small_mill(PILE);
    assert_near(&mine.solved("solve mine.toml --out out")["npv"], PILED);
    assert_eq!(column(&mine, "out/stockpiles.csv", "closing tonnes"), ["1000", "0"]);
    assert_eq!(column(&mine, "out/stockpiles.csv", "reclaimed cu grade (%)"), ["", "0.5"]);
    assert_eq!(column(&mine, "out/periods.csv", "mill reclaimed tonnes"), ["0", "1000"]);
    assert_eq!(column(&mine, "out/periods.csv", "mill cu head grade (%)"), ["2.5", "0.5"]);
    assert_eq!(column(&mine, "out/periods.csv", "revenue"), ["100000", "20000"]);
    assert_eq!(column(&mine, "out/periods.csv", "strip ratio"), ["1", ""]);
    mine.solved("convert mine.toml mine.obm");
    for arguments in ["mine.toml out", "mine.toml out/schedule.csv", "mine.obm out/schedule.sol"] {
        assert_near(&mine.solved(&format!("verify {arguments}"))["npv"], PILED);
    }
    mine.run("convert mine.toml mine.pcpsp").assert_refused(&["cannot hold stockpiles"]);

    let mine = mine.with("out/stockpiles.csv", "period;stockpile;reclaimed tonnes\n0;heap;500,5\n");
    assert!(mine.json("verify mine.toml out", 1, "infeasible")["violations"][0].to_string().contains("but it holds 0"));
    let mine = mine.with("out/stockpiles.csv", "period,stockpile,reclaimed tonnes\n1,hep,500\n");
    mine.run("verify mine.toml out").assert_refused(&["stockpiles.csv, line 2", "did you mean 'heap'"]);
    std::fs::remove_file(mine.path("out/stockpiles.csv")).unwrap();
    assert!(mine.run("verify mine.toml out").stderr.contains("nothing is reclaimed"));
}

#[test]
fn a_pile_is_mixed() {
    // Both ores go onto the pile, and half of it earns 1,000 x (40 x 1.5 - 11) in the period that counts half.
    let schedule = "block,period,destination,fraction\n0,0,waste,1\n1,0,heap,1\n2,0,waste,1\n4,0,heap,1\n";
    let mine = small_mill(PILE)
        .with("schedule.csv", schedule)
        .with("stockpiles.csv", "period,stockpile,reclaimed tonnes\n1,heap,1000\n");
    assert_near(&mine.solved("verify mine.toml schedule.csv")["npv"], -8_000.0 + 24_500.0);
}

#[test]
fn piles_work_in_phases() {
    let mine = small_mill(&format!("{PILE}[phases]\ncount = 1\nmax_benches = 2\n"));
    assert_near(&mine.solved("solve mine.toml --out out")["npv"], PILED);
    assert_near(&mine.solved("solve mine.toml --start out --keep 1")["npv"], PILED);
}

#[test]
fn an_opening_stock_loses_recovery_and_moves_in_the_box() {
    let stock =
        "recovery_loss.cu = 0.5\nopening = { tonnes = 1000, grade.cu = 1, rock = \"oxide\" }\n[box]\nvalue = 0.5\n";
    let mine = mine(adding("mining", "max_tonnes = 0") + PILE + stock, TABLE);
    assert_near(&mine.solved("solve mine.toml")["npv"], 20_000.0 - 11_000.0);
    // At the mill such a block would be worth 28,000, of which a quarter is lost.
    assert_near(&mine.solved("solve mine.toml --box 0.5")["objective"], 9_000.0 - 7_000.0);
}

#[test]
fn a_pile_that_is_too_dear_changes_neither_the_schedule_nor_its_bound() {
    let plain = small_mill("").solved("solve mine.toml");
    let piled = small_mill(&edit(PILE, "cost = 1", "cost = 500")).solved("solve mine.toml");
    assert_eq!((&piled["npv"], &piled["bound"]), (&plain["npv"], &plain["bound"]));
}

#[test]
fn an_expansion_is_bought_if_it_pays_and_a_fixed_cost_ends_with_the_work() {
    let mine =
        mine(add(&adding("destinations.mill", "max_tonnes = 1000"), "schedule", "fixed_cost = 700") + LINE, TABLE);
    let solution = mine.solved("solve mine.toml --out out");
    assert_near(&solution["npv"], 92_000.0 - 1_500.0 - 700.0);
    assert_near(&solution["bound"], 89_800.0);
    assert_eq!(mine.read("out/expansions.csv"), "expansion,period,ready in period,cost\nline,0,0,1500\n");
    assert_eq!(column(&mine, "out/periods.csv", "capital"), ["1500", "0"]);
    assert_eq!(column(&mine, "out/periods.csv", "maximum mill tonnes"), ["2000", "2000"]);
    assert_near(&mine.solved("verify mine.toml out/schedule.sol")["npv"], 89_800.0);
    let mine = mine.with("out/expansions.csv", "expansion,period\nline,1\n");
    assert!(
        mine.json("verify mine.toml out", 1, "infeasible")["violations"][0]
            .to_string()
            .contains("mill tonnes in period 0")
    );
}

#[test]
fn a_minimum_that_only_an_expansion_allows_is_met() {
    let mine = mine(
        adding("destinations.mill", "max_tonnes = 1000\nmin_tonnes = [1500, 0]") + &edit(LINE, "1500", "50000"),
        TABLE,
    );
    assert_near(&mine.solved("solve mine.toml")["npv"], 42_000.0);
}

#[test]
fn own_limits_have_their_use_their_price_and_their_name_in_a_conflict() {
    let smelter = "[limits.smelter]\nmetal = \"cu\"\nmax = 20\npenalty = 1000\n";
    let soft = mine(SCENARIO.to_owned() + smelter, TABLE);
    let solution = soft.solved("solve mine.toml --out out");
    assert_near(&solution["npv"], 92_000.0);
    assert_near(&solution["objective"], 88_000.0);
    assert_eq!(column(&soft, "out/periods.csv", "smelter"), ["24", "0"]);
    assert_eq!(column(&soft, "out/periods.csv", "worth of more smelter")[0], "1000");
    soft.run("convert mine.toml mine.pcpsp").assert_refused(&["a limit with a penalty"]);

    let permit = mine(
        SCENARIO.to_owned() + "[limits.permit]\nwhere.rock = \"fresh\"\ncumulative = true\nmax = [0, 5000]\n",
        TABLE,
    );
    assert_near(&permit.solved("solve mine.toml")["npv"], 8_000.0 + 84_000.0 / 2.0);
    permit.solved("convert mine.toml mine.pcpsp");
    assert_near(&permit.solved("solve mine.pcpsp")["npv"], 50_000.0);
    let contract = mine(SCENARIO.to_owned() + "[limits.contract]\nmetal = \"cu\"\nmin = 30\n", TABLE);
    assert!(
        contract.json("solve mine.toml", 1, "infeasible")["conflict"][0].to_string().contains("contract in period 0")
    );
}

#[test]
fn costs_change_by_period_and_rock() {
    let scenario = edit(SCENARIO, "cost = 10", "cost = { fresh = [90, 10], default = 10 }");
    assert_near(&mine(scenario, TABLE).solved("solve mine.toml")["npv"], 8_000.0 + 84_000.0 / 2.0);
}

#[test]
fn kept_periods_are_not_mended() {
    let mine = mine(SCENARIO, TABLE).with("dug.csv", "block,period,destination,fraction\n1,0,waste,1\n");
    let solution = mine.solved("solve mine.toml --start dug.csv --keep 1");
    assert_near(&solution["npv"], -2_000.0 + 84_000.0 / 2.0);
    assert_near(&solution["bound"], 40_000.0);
    assert_eq!(solution["kept_periods"], 1);
    mine.run("solve mine.toml --start dug.csv --keep 2").assert_refused(&["leaves none to plan"]);
    mine.run("solve mine.toml --start dug.csv --keep 1 --info-gap 0.2")
        .assert_refused(&["keep cannot be combined with info-gap"]);
    let mine = mine.with("dug.csv", "block,period,destination,fraction\n4,0,mill,1\n");
    mine.run("solve mine.toml --start dug.csv --keep 1").assert_refused(&["do not fit", "predecessor"]);
}

#[test]
fn faulty_keys_are_named_with_their_lines() {
    let cycle = format!("{LINE}requires = \"b\"\n[expansions.b]\ncost = 1\nrequires = \"line\"\n");
    for (keys, line, cause) in [
        (edit(PILE, "\"mill\"", "\"waste\""), 2, "must feed a plant"),
        (edit(PILE, "\"mill\"", "\"mil\""), 2, "did you mean 'mill'"),
        (edit(PILE, "heap", "Mill"), 1, "has that name"),
        (format!("{PILE}min_grade.cu = 1\nmax_grade.cu = 1\n"), 4, "no grade lies"),
        (format!("{PILE}opening.tonnes = 5\n"), 4, "give its grade.cu"),
        (edit(LINE, "adds.mill", "adds.smelter"), 3, "is not mining, haulage, a destination or a limit"),
        (edit(LINE, "adds.mill", "adds.mining"), 3, "no maximum to add to"),
        (cycle, 4, "cycle: line, b, line"),
        ("[limits.a]\nwhere.rock = [\"frsh\"]\nmax = 0\n".into(), 2, "did you mean 'fresh'"),
        ("[limits.a]\nmin = 2\nmax = 1\n".into(), 2, "above max"),
    ] {
        let line = format!("line {}", SCENARIO.lines().count() + 1 + line);
        small_mill(&keys).run("solve mine.toml").assert_refused(&[&line, cause]);
    }
}

#[test]
fn the_lowest_grade_sent_counts_what_is_reclaimed() {
    let schedule = "block,period,destination,fraction\n0,0,waste,1\n1,0,heap,1\n2,0,waste,1\n4,1,mill,1\n";
    let reclaims = "period,stockpile,reclaimed tonnes\n1,heap,1000\n";
    let mine = mine(SCENARIO.to_owned() + PILE, TABLE).with("schedule.csv", schedule).with("stockpiles.csv", reclaims);
    mine.solved("solve mine.toml --start schedule.csv --keep 1 --out out");
    assert_eq!(column(&mine, "out/periods.csv", "mill direct tonnes"), ["0", "1000"]);
    assert_eq!(column(&mine, "out/periods.csv", "mill cut-off (% cu)"), ["", "0.5"]);
}

#[test]
fn a_pile_is_reclaimed_at_its_equivalent_grade() {
    // A g/t of gold earns 20 x 0.5 in a tonne, which is a quarter of what a % of copper does.
    let gold = "[metals.au]\ngrade = 'au'\nunit = 'g/t'\nprice = 20\n";
    let stock = "opening = { tonnes = 1000, grade = { cu = 1, au = 2 }, rock = 'oxide' }\n";
    let scenario = add(&adding("mining", "max_tonnes = 0"), "destinations.mill", "recovery.au = 0.5");
    let mine = mine(scenario + gold + PILE + stock, widened(["au", "0", "1", "0", "0", "1", "0"]));
    mine.solved("solve mine.toml --out out");
    assert_eq!(column(&mine, "out/periods.csv", "mill cut-off (% cu equivalent)"), ["1.5", ""]);
}

#[test]
fn a_pile_with_only_a_trace_left_has_no_grade() {
    let schedule = "block,period,destination,fraction\n0,0,waste,1\n1,0,heap,1\n2,0,waste,1\n4,0,mill,1\n";
    let reclaims = "period,stockpile,reclaimed tonnes\n1,heap,999.9999\n";
    let mine = small_mill(PILE).with("schedule.csv", schedule).with("stockpiles.csv", reclaims);
    mine.solved("solve mine.toml --periods 3 --start schedule.csv --keep 2 --out out");
    assert_eq!(column(&mine, "out/stockpiles.csv", "closing tonnes"), ["1000", "0", "0"]);
    assert_eq!(column(&mine, "out/stockpiles.csv", "closing cu grade (%)"), ["0.5", "", ""]);
    assert_eq!(column(&mine, "out/stockpiles.csv", "reclaimed cu grade (%)"), ["", "0.5", ""]);
}
