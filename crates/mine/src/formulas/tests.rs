//! The language of formulas, on a table of two rows.

use std::sync::Arc;

use rand::{Rng, SeedableRng};

use super::*;
use crate::{BlockTable, Labels, Random};

/// The column that `formula` gives where `a` is 2 and then 9, and `rock` is oxide and then fresh.
fn column(formula: &str) -> Result<Vec<f64>, String> {
    let mut scenario: Scenario = toml::from_str(
        "blocks.tonnes = 1\nslopes = {}\ndestinations.mill.value = 'result'\n\
         columns = { k = 10, curve = [[0, 1], [4, 3], [6, 0]], twice = '2 * a', grade = \"if(a > 5, 'high', 'low')\" }",
    )
    .unwrap();
    scenario.columns.insert("result".into(), Definition::Formula(formula.into()));
    let rock = Labels { names: vec!["Oxide".into(), "fresh".into()], codes: vec![0, 1] };
    let numbers = ["a", "odd name"].map(|name| (name.to_owned(), Arc::new(vec![2.0, 9.0])));
    let table = BlockTable { rows: 2, numbers: numbers.into(), labels: [("rock".into(), rock)].into() };
    Formulas::of(&scenario).map_err(|error| error.to_string())?;
    Ok(table.completed(&scenario).map_err(|error| error.to_string())?.numbers("result").to_vec())
}

#[test]
fn operators_bind_as_in_arithmetic() {
    for (formula, expected) in [
        ("1 + 2 * a - 6 / 3 / 2", [4.0, 18.0]),
        ("-a ^ 2", [-4.0, -81.0]),
        ("2 ^ 3 ^ 2 * 2 ^ -1", [256.0; 2]),
        ("a - -1e1 + .5 + 1_000", [1012.5, 1019.5]),
        ("a * -k + twice + `odd name`", [-14.0, -63.0]),
        ("not a < 3 and a <= 9 or a == 3", [0.0, 1.0]),
        ("(a != 2) + (a >= 2) + (a > 2)", [1.0, 3.0]),
    ] {
        assert_eq!(column(formula).unwrap(), expected, "{formula}");
    }
}

#[test]
fn functions_give_their_values() {
    for (formula, expected) in [
        ("IF(rock == 'oxide', 0.7, 0.9)", [0.7, 0.9]),
        ("('fresh' != rock) + 2 * (grade == 'high')", [1.0, 2.0]),
        ("min(a, 5, 7) + max(a, 3) + clamp(a, 4, 8)", [9.0, 22.0]),
        ("interpolate(a, curve) + interpolate(-a, curve) + interpolate(5, curve)", [4.5, 2.5]),
        ("sqrt(a * a) + abs(-a) + floor(a / 4) + ceil(a / 4) + round(a / 4)", [6.0, 25.0]),
        ("ln(exp(0)) + log10(100) + sin(0) + cos(0) + tan(0)", [3.0; 2]),
        ("if(a > 2, 7 / (a - 2), 0) + (a > 2 and ln(a - 3) > 0)", [0.0, 2.0]),
    ] {
        assert_eq!(column(formula).unwrap(), expected, "{formula}");
    }
}

#[test]
fn a_slip_has_its_place() {
    for (formula, place, words) in [
        ("", 1, "a number, a name"),
        ("2 * (a + 1", 11, "')' should come"),
        ("2 a", 3, "an operator"),
        ("2a", 1, "'2a' is not a number"),
        ("a = 2", 3, "write =="),
        ("0,5 * a", 2, "an operator"),
        ("1 < a < 3", 7, "cannot be chained"),
        ("1 + sqr(a)", 5, "did you mean 'sqrt'"),
        ("log(a)", 1, "ln or log10"),
        ("if(a, 1)", 8, "if(condition, then, else)"),
        ("if(a, 1, 'x')", 10, "both results"),
        ("rock < 'x'", 6, "text can only"),
        ("rock == 'oxid'", 1, "did you mean 'Oxide'"),
        ("grade + 1", 1, "grade gives text"),
        ("curve * 2", 1, "is a curve"),
        ("interpolate(a, k)", 16, "name of a curve"),
        (&"(".repeat(40), 33, "limit of 32"),
        (&"1+".repeat(2001), 4001, "limit is 4000"),
    ] {
        let fault = column(formula).unwrap_err();
        assert!(
            fault.starts_with(&format!("columns.result: at character {place} ")) && fault.contains(words),
            "{fault}"
        );
    }
}

#[test]
fn what_is_no_number_is_never_hidden() {
    for formula in ["sqrt(5 - a)", "sqrt(5 - a) > 0", "max(0, ln(5 - a))", "if(sqrt(5 - a), 1, 2)", "1 / (a - 9)"] {
        assert!(column(formula).unwrap_err().starts_with("block 1: the formula of columns.result gives"), "{formula}");
    }
}

#[test]
fn no_string_of_tokens_panics() {
    const WORDS: [&str; 30] = [
        "a",
        "a",
        "k",
        "rock",
        "grade",
        "curve",
        "'fresh'",
        "1",
        "2.5",
        "+",
        "-",
        "*",
        "/",
        "^",
        "(",
        ")",
        ")",
        ",",
        "==",
        "!=",
        "<",
        "and",
        "not",
        "if(",
        "min(",
        "clamp(",
        "interpolate(",
        "ln(",
        "`",
        "é",
    ];
    let mut random = Random::seed_from_u64(1);
    let mut sound = 0;
    for _ in 0..5_000 {
        let words: Vec<&str> =
            (0..random.random_range(1..8)).map(|_| WORDS[random.random_range(0..WORDS.len())]).collect();
        sound += usize::from(column(&words.join(" ")).is_ok());
    }
    assert!(sound > 100, "{sound}");
}
