//! `orebound fit`.

use rand::{Rng, SeedableRng};

use crate::support::{Mine, number};

/// Monthly values of a process that reverts to 0 at 0.6 a year, with a standard deviation of 0.2 in a year's step.
fn deviations(months: usize) -> Vec<f64> {
    let mut random = rand_xoshiro::Xoshiro256PlusPlus::seed_from_u64(2);
    let monthly = 0.2 * ((1.0 - (-0.1_f64).exp()) / (1.0 - (-1.2_f64).exp())).sqrt();
    let mut next = |last: &f64| {
        let normal = (0..12).map(|_| random.random::<f64>()).sum::<f64>() - 6.0;
        Some((-0.05_f64).exp() * last + monthly * normal)
    };
    std::iter::successors(Some(0.0), &mut next).take(months).collect()
}

/// A history with each row spelt by `row`, from the year, the month and the price.
fn history(header: &str, row: impl Fn(usize, usize, f64) -> String) -> String {
    let prices = deviations(60).into_iter().map(|deviation| (600_000.0 * deviation.exp()).round() / 100.0);
    header.to_owned()
        + &prices.enumerate().map(|(at, price)| row(1998 + at / 12, 1 + at % 12, price) + "\n").collect::<String>()
}

fn plain() -> String {
    history("date,price\n", |year, month, price| format!("{year}-{month:02}-01,{price}"))
}

#[test]
fn both_processes_are_recovered_from_a_long_monthly_series() {
    for (process, scale) in [("log", 1.0), ("arithmetic", 3000.0)] {
        let price =
            |deviation: f64| if process == "log" { 6000.0 * deviation.exp() } else { 6000.0 + scale * deviation };
        let row = |(at, deviation)| format!("{}-{:02},{}\n", 1000 + at / 12, 1 + at % 12, price(deviation));
        let mine = Mine::empty().with("p.csv", deviations(96_000).into_iter().enumerate().map(row).collect::<String>());
        let half_year = 0.2 * ((1.0 - (-0.6_f64).exp()) / (1.0 - (-1.2_f64).exp())).sqrt();
        for (months, reversion, volatility) in [(12, 0.6, 0.2), (6, 0.3, half_year)] {
            let fit = mine.solved(&format!("fit p.csv --process {process} --period-months {months}"));
            for (key, truth, slack) in
                [("mean", 6000.0, 0.015), ("reversion", reversion, 0.06), ("volatility", scale * volatility, 0.02)]
            {
                assert!((number(&fit[key]) / truth - 1.0).abs() < slack, "{process} {key}: {fit}");
            }
        }
    }
}

#[test]
fn a_spreadsheets_spellings_give_the_same_fit() {
    const NAMES: [&str; 12] = ["Jan", "Feb", "Mar", "Apr", "May", "Jun", "Jul", "Aug", "Sep", "Oct", "Nov", "Dec"];
    let fit = |text: &str, flags: &str| Mine::empty().with("p.csv", text).run(&format!("fit p.csv {flags}")).stdout;
    let newest_first = "date,price\n".to_owned()
        + &plain().lines().skip(1).collect::<Vec<_>>().into_iter().rev().collect::<Vec<_>>().join("\r\n");
    let grouped = |price: f64| format!("{},{:06.2}", (price / 1000.0).floor(), price % 1000.0);
    let expected = fit(&plain(), "");
    assert!(expected.starts_with("# From 59 steps of 1 months"), "{expected}");
    for (text, flags) in [
        (newest_first, ""),
        (history("\u{feff}Datum;Preis\n", |y, m, p| format!("01.{m:02}.{y};{}", p.to_string().replace('.', ","))), ""),
        (history("Copper, monthly\n\nMonth,Volume,Close\n", |y, m, p| format!("{m}/1/{y},12,\"${}\"", grouped(p))), ""),
        (history("", |y, m, p| format!("1/{m}/{:02},{p}", y % 100)), ""),
        (history("USD/t\tmonth\n", |y, m, p| format!("{p}\t{}-{:02}", NAMES[m - 1], y % 100)), ""),
        (history(",gold,copper\n,$/oz,$/t\n", |y, m, p| format!("{y}M{m:02},400,{p}")), "--column copper"),
        (history("Date,Price change,Price (USD)\n", |y, m, p| format!("{y}-{m},3,{p}")), ""),
        (history("price\n", |_, _, p| p.to_string()), "--spacing-months 1"),
    ] {
        assert_eq!(fit(&text, flags), expected, "{}", &text[..60]);
    }
}

#[test]
fn the_printed_keys_are_a_scenarios() {
    let mine = Mine::empty().with("p.csv", plain()).with("b.csv", "x,z,cu\n0,0,1\n");
    let keys = mine.run("fit p.csv --process log --metal cu").stdout;
    let scenario = "blocks = { file = 'b.csv', indices = ['x', 'z'], size = [1, 1, 1], tonnes = 100 }\n\
        slopes = { angle = 45, benches = 1 }\nmining.cost = 0\ndestinations.mill.recovery.cu = 1\n\
        [metals.cu]\ngrade = 'cu'\nunit = '%'\n";
    let mine = mine.with("m.toml", scenario.to_owned() + &keys);
    crate::support::assert_near(&mine.solved("solve m.toml")["npv"], number(&mine.solved("fit p.csv")["start"]));
}

#[test]
fn gaps_are_left_out_and_faults_name_their_line() {
    let with = |line: usize, new: &str| {
        let mut lines: Vec<String> = plain().lines().map(String::from).collect();
        lines[line - 1] = new.into();
        Mine::empty().with("p.csv", lines.join("\n")).run("fit p.csv")
    };
    let gap = with(10, "1998-09-01,#N/A");
    assert!(gap.stdout.contains("57 steps") && gap.stderr.contains("left out"), "{gap:?}");
    with(10, "1998-09-01,6K").assert_refused(&["p.csv, line 10", "not a number"]);
    with(10, "1998-09-01,-3").assert_refused(&["line 10", "above 0"]);
    with(10, "1998-08-01,6000").assert_refused(&["line 10", "repeated from line 9"]);
    with(2, "1998-31-31,6000").assert_refused(&["line 2", "not a date"]);
    let refuse =
        |text: &str, part: &str| Mine::empty().with("p.csv", text).run("fit p.csv").assert_refused(&["p.csv", part]);
    refuse("", "no prices");
    refuse("2020,5\n2021,6\n2022,7\n", "at least 6");
    refuse(&history("", |y, m, _| format!("{y}-{m},5")), "never changes");
    refuse(&history("day,a,b\n", |y, m, p| format!("{y}-{m},{p},{p}")), "--column");
    refuse(&(1..10).map(|m| format!("1/{m}/2020,{}\n", 5 + m)).collect::<String>(), "day or the month first");
}

#[test]
fn grouped_whole_prices_go_by_the_delimiter_with_a_warning() {
    let last = (6000.0 * deviations(60)[59].exp()).floor();
    for (delimiter, mark, other) in [(',', ',', "comma"), (';', '.', "point")] {
        let row = |y, m, p: f64| format!("{y}-{m}{delimiter}\"{}{mark}{:03}\"", p as u32 / 1000, p as u32 % 1000);
        let mine = Mine::empty().with("p.csv", history("", row));
        let run = mine.run("fit p.csv --json");
        assert!(run.stderr.contains("--decimal") && run.json(0, "solved")["start"] == last, "{run:?}");
        assert_eq!(mine.solved(&format!("fit p.csv --decimal {other}"))["start"], last / 1000.0);
    }
}

#[test]
fn whole_prices_are_taken_neither_for_dates_nor_for_decimals() {
    let last = (6000.0 * deviations(60)[59].exp()).floor();
    let fit = |header: &str, row: &dyn Fn(usize, f64) -> String, flags: &str| {
        let text = history(header, |y, m, p| row(12 * (y - 1998) + m, p.floor()));
        Mine::empty().with("p.csv", text).run(&format!("fit p.csv --json {flags}"))
    };
    let by_year = |at: usize, price: f64| format!("{},{price}", 1950 + at);
    assert_eq!(fit("Year,Price\n", &by_year, "--spacing-months 12").json(0, "solved")["start"], last);
    fit("", &by_year, "--spacing-months 12").assert_refused(&["--decimal"]);
    assert_eq!(
        fit("Price,Date\n", &|at, price| format!("{price},{}", 40_000 + 7 * at), "").json(0, "solved")["start"],
        last
    );
}

#[test]
fn an_ellipsis_is_a_missing_price_and_a_short_header_is_called_that() {
    let rows: String = ["…", "5", "5.5", "5.7", "5.6", "5.2", "5", "4.9"]
        .iter()
        .zip(2010..)
        .map(|(price, year)| format!("{year},{price},1\n"))
        .collect();
    let mine = Mine::empty()
        .with("full.csv", format!("year,price,tin\n{rows}"))
        .with("short.csv", format!("year,price\n{rows}"));
    assert_eq!(mine.solved("fit full.csv")["steps"], 6);
    mine.run("fit short.csv").assert_refused(&["line 1", "header has 2 names", "3 fields"]);
}
