//! The calendar, money, dilution and classes, on a mine that is worked out by hand.

use crate::support::{assert_near, cells, figures, four_blocks};

#[test]
fn keys_that_change_nothing_give_the_same_schedule() {
    let limit = "destinations.mill.max_tonnes = 150\n";
    let neutral =
        "schedule.months = 12\nmining.dilution = 0\nmining.ore_loss = 0\nfinance.tax_rate = 0\nmetals.cu.payable = 1";
    let [plain, stated] = [limit.into(), format!("{limit}{neutral}")].map(|keys: String| {
        let mine = four_blocks(&keys);
        (mine.solved("solve mine.toml --out out")["npv"].clone(), mine.read("out/schedule.csv"))
    });
    assert_eq!(plain, stated);
}

#[test]
fn a_half_year_has_half_of_each_rate_and_its_own_name() {
    let mine = four_blocks(
        "schedule.months = [6, 18]\nschedule.discounting = 'end'\nschedule.first_year = 2030\nmining.max_tonnes = 200\n\
         schedule.discount_rate = 0.44\nschedule.fixed_cost = 10",
    );
    let npv = (3700.0 - 5.0) / 1.2 + (5100.0 - 15.0) / 1.44_f64.powi(2);
    assert_near(&mine.solved("solve mine.toml --out out")["npv"], npv);
    assert_eq!(figures(&mine, "out/periods.csv", "mined tonnes"), [100.0, 300.0]);
    assert_eq!(cells(&mine, "out/periods.csv", "period name"), ["2030 H1", "2030 Jul–2031 Dec"]);
    assert_eq!(figures(&mine, "out/periods.csv", "year"), [2030.0, 2030.0]);
    let report = mine.read("out/report.html");
    assert!(
        report.contains("Tonnes, at a yearly rate") && report.contains("[200.0,200.0]") && report.contains("2030 H1")
    );
    mine.run("convert mine.toml mine.pcpsp").assert_refused(&["cannot hold"]);
}

#[test]
fn the_statement_has_a_line_for_each_account() {
    let mine = four_blocks(
        "mining.max_tonnes = 200\nmetals.cu.payable = 0.9\nmetals.cu.selling_cost = [0, 200]\nmetals.cu.royalty = 0.1\n\
         finance = { capital = 6000, sustaining = [0, 40], closure = 60, tax_rate = 0.5, depreciation_years = 2 }",
    );
    let solution = mine.solved("solve mine.toml --out out");
    let lines: Vec<(String, f64, f64)> = (cells(&mine, "out/cashflow.csv", "account").into_iter())
        .zip(figures(&mine, "out/cashflow.csv", "period 0"))
        .zip(figures(&mine, "out/cashflow.csv", "period 1"))
        .map(|((account, first), second)| (account, first, second))
        .collect();
    for (account, first, second) in [
        ("revenue from cu", 6300.0, 2700.0),
        ("selling cu", 0.0, -540.0),
        ("royalty on cu", -630.0, -216.0),
        ("closure", 0.0, -60.0),
        ("initial capital", -6000.0, 0.0),
        ("sustaining capital", 0.0, -40.0),
        ("depreciation", 3000.0, 3020.0),
        ("tax", -1035.0, 0.0),
        ("cash flow", -1965.0, 1244.0),
    ] {
        assert!(lines.contains(&(account.into(), first, second)), "{account}: {lines:?}");
    }
    assert_near(&solution["npv"], -1965.0 + 622.0);
    assert_near(&solution["npv_before_tax"], -930.0 + 622.0);
    assert_near(&solution["irr"], 1244.0 / 1965.0 - 1.0);
    assert!(solution["payback_years"].is_null());
    assert_near(&solution["cost_per_tonne_of_ore"], (1200.0 + 540.0 + 846.0) / 400.0);
    assert_near(&solution["cost_per_unit"]["cu"], (1200.0 + 540.0 + 846.0) / 9.0);
    mine.solved("convert mine.toml mine.obm");
    assert_near(&mine.solved("verify mine.obm out")["npv"], -1343.0);
}

#[test]
fn an_irr_that_does_not_exist_is_said_not_to() {
    let mine = four_blocks("finance.capital = 1");
    assert!(mine.solved("solve mine.toml")["irr"].is_null());
    assert!(mine.run("solve mine.toml").stdout.contains("IRR          none"));
}

#[test]
fn each_price_path_pays_its_own_tax() {
    let keys =
        "mining.max_tonnes = 200\nmetals.cu.process = { reversion = 0, volatility = 1500 }\nfinance.tax_rate = 0.5";
    let mine = four_blocks(keys);
    assert_near(&mine.solved("solve mine.toml --out out")["npv"], (6400.0 + 2400.0 / 2.0) / 2.0);
    mine.solved("evaluate mine.toml out --paths 50 --out paths");
    let prices = figures(&mine, "paths/npvs.csv", "npv");
    // A loss in the last year is not refunded, so it counts twice as much as a gain. Without a tax both count alike.
    let untaxed = four_blocks(&keys.replace("0.5", "0")).with("plan.csv", mine.read("out/schedule.csv"));
    untaxed.solved("evaluate mine.toml plan.csv --paths 50 --out paths");
    for (taxed, untaxed) in prices.into_iter().zip(figures(&untaxed, "paths/npvs.csv", "npv")) {
        let later = untaxed - 6400.0;
        assert!((taxed - 3200.0 - later.min(later / 2.0)).abs() < 0.01, "{taxed} against {untaxed}");
    }
}

#[test]
fn ore_arrives_diluted_and_only_in_its_classes() {
    let mine = four_blocks(
        "mining.ore_loss = 0.2\nmining.dilution = 0.5\nblocks.class = 'class'\ndestinations.mill.max_tonnes = 240\n\
         destinations.mill.only.class = ['measured', 'indicated']\nmining.min_tonnes = [400, 0]\nstockpiles.low.feeds = 'mill'",
    );
    assert_near(&mine.solved("solve mine.toml --out out")["npv"], 4000.0 - 480.0 - 400.0 + (800.0 - 240.0) / 2.0);
    assert_eq!(figures(&mine, "out/periods.csv", "mill tonnes"), [240.0, 120.0]);
    assert_eq!(figures(&mine, "out/periods.csv", "mill cu head grade (%)"), [1.667, 0.667]);
    assert_eq!(figures(&mine, "out/periods.csv", "mill cut-off (% cu)"), [2.0, 1.0]);
    assert_eq!(figures(&mine, "out/totals.csv", "waste tonnes"), [40.0]);
    assert_eq!(cells(&mine, "out/classes.csv", "fate"), ["fed", "fed", "dumped for its class"]);
    assert_eq!(cells(&mine, "out/classes.csv", "class"), ["indicated", "measured", "inferred"]);
    assert_eq!(figures(&mine, "out/classes.csv", "tonnes"), [120.0, 240.0, 100.0]);
    assert_eq!(figures(&mine, "out/classes.csv", "cu contained (t)"), [2.4, 2.4, 4.0]);
    for place in ["mill", "low"] {
        let mine = four_blocks("destinations.mill.only.class = 'measured'\nstockpiles.low.feeds = 'mill'")
            .with("plan.sol", if place == "mill" { "3 1 0 1\n" } else { "3 2 0 1\n" });
        assert!(
            mine.json("verify mine.toml plan.sol", 1, "infeasible")["violations"][0].to_string().contains("may not go")
        );
    }
}

#[test]
fn fixed_routes_and_price_paths_keep_to_the_classes() {
    let only = "destinations.mill.only.class = ['measured']\n";
    let mine = four_blocks(&format!("{only}schedule.routing = 'best_value'"));
    assert_near(&mine.solved("solve mine.toml")["npv"], 2400.0);
    let mine = four_blocks(&format!("{only}metals.cu.process = {{ reversion = 0, volatility = 0 }}"));
    assert_near(&mine.solved("solve mine.toml --scenarios 2")["objective"], 2400.0);
}

#[test]
fn the_shells_pay_the_capital_and_the_upkeep() {
    let mine =
        four_blocks("mining.max_tonnes = 200\nschedule.fixed_cost = 100\nfinance = { capital = 500, closure = 40 }");
    mine.solved("pit mine.toml --out out");
    assert_eq!(figures(&mine, "out/shells.csv", "worst case"), [4400.0 + 2200.0 - 150.0 - 500.0 - 20.0]);
}

#[test]
fn slips_have_their_lines() {
    for (keys, words) in [
        ("schedule.months = [3, 0]", "from 1 to 1200"),
        ("schedule.months = 1.5", "whole months"),
        ("schedule.discounting = 'mid'", "did you mean 'middle'"),
        ("finance.tax_rate = 30", "0.9 is 90 %"),
        ("finance.capital = [1, 2, 3]", "past the 2 periods"),
        ("metals.cu.royalty = 3", "0.9 is 90 %"),
        ("mining.ore_loss = 1", "leaves no ore"),
        ("destinations.mill.only.class = ['mesured']", "did you mean 'measured'"),
    ] {
        four_blocks(keys).run("solve mine.toml").assert_refused(&["mine.toml, line 2:", words]);
    }
}
