//! The released command's flags, JSON keys and CSV columns, and the files that it wrote.

use std::collections::BTreeMap;
use std::fs;
use std::path::Path;
use std::process::Command;

use serde::Deserialize;
use serde_json::{Map, Value};

const FILES: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/released/files");
/// Bounds are solved to 1e-6, so two sound ones may differ by about that share.
const TOLERANCE: f64 = 1e-5;

/// What the release answered to one command line.
#[derive(Deserialize)]
struct Run {
    arguments: String,
    /// Paths into the JSON object, such as `/shells/0/value`.
    keys: Vec<String>,
    /// The figures that do not depend on the search.
    figures: Map<String, Value>,
    /// The figures that a search may better, such as the objective of a run that starts from a stored schedule.
    #[serde(default)]
    floors: BTreeMap<String, f64>,
    /// The files in the folder `OUT`, each with its header if it is a table.
    files: Map<String, Value>,
}

/// Standard output. The word `OUT` at the start of an argument stands for the folder `out`.
fn orebound(arguments: &str, out: &Path) -> String {
    let mut command = Command::new(env!("CARGO_BIN_EXE_orebound"));
    for word in arguments.split_whitespace() {
        match word.strip_prefix("OUT") {
            Some(rest) => command.arg(format!("{}{rest}", out.display())),
            None => command.arg(word),
        };
    }
    let output = command.current_dir(FILES).output().unwrap();
    assert!(matches!(output.status.code(), Some(0 | 1)), "{arguments}: {output:?}");
    String::from_utf8(output.stdout).unwrap()
}

#[test]
fn every_flag_and_choice_is_still_offered() {
    for line in include_str!("flags.txt").lines() {
        let (command, flags) = line.split_once(": ").unwrap();
        let help = orebound(&format!("{command} --help"), Path::new(""));
        let words: Vec<&str> = help.split(|c: char| !c.is_alphanumeric() && c != '-').collect();
        for flag in flags.split(' ') {
            assert!(words.contains(&flag), "{command} has lost {flag}");
        }
    }
}

#[test]
fn released_files_open_and_give_the_same_keys_columns_and_figures() {
    assert_same_answers(include_str!("runs.json"));
}

#[test]
fn stored_phases_piles_and_expansions_open_and_give_the_same_keys_columns_and_figures() {
    assert_same_answers(include_str!("runs_of_plans.json"));
}

fn assert_same_answers(runs: &str) {
    let runs: Vec<Run> = serde_json::from_str(runs).unwrap();
    for Run { arguments, keys, figures, floors, files } in runs {
        let out = tempfile::tempdir().unwrap();
        let answer: Value = serde_json::from_str(&orebound(&format!("{arguments} --json"), out.path())).unwrap();
        for key in keys {
            assert!(answer.pointer(&key).is_some(), "{arguments}: no {key} in {answer}");
        }
        for (key, then) in figures {
            let now = &answer[&key];
            let is_same = match (then.as_f64(), now.as_f64()) {
                (Some(then), Some(now)) => (now - then).abs() <= TOLERANCE * then.abs(),
                _ => *now == then,
            };
            assert!(is_same, "{arguments}: {key} was {then}, and is {now}");
        }
        for (key, then) in floors {
            let now = &answer[&key];
            let is_no_worse = now.as_f64().is_some_and(|now| now >= then - TOLERANCE * then.abs());
            assert!(is_no_worse, "{arguments}: {key} was at least {then}, and is {now}");
        }
        for (name, header) in files {
            let path = out.path().join(&name);
            assert!(path.is_file(), "{arguments}: no {name}");
            if let Some(header) = header.as_str() {
                assert_has_columns(&path, header);
            }
        }
    }
}

fn assert_has_columns(path: &Path, header: &str) {
    let text = fs::read_to_string(path).unwrap();
    let columns: Vec<&str> = text.lines().next().unwrap().split(',').collect();
    for column in header.split(',') {
        assert!(columns.contains(&column), "{} has lost the column {column}", path.display());
    }
}

/// The keys of a JSON object, sorted.
fn keys_of(object: &Value) -> Vec<&str> {
    let mut keys: Vec<&str> = object.as_object().unwrap().keys().map(String::as_str).collect();
    keys.sort_unstable();
    keys
}

/// The released checker must be able to read it. `python/tests/test_certificates.py` checks the stored proof itself.
#[test]
fn a_certificate_of_format_1_keeps_its_keys() {
    let out = tempfile::tempdir().unwrap();
    orebound("solve proof/mine.pcpsp --no-split --certificate --out OUT", out.path());
    let now: Value = serde_json::from_slice(&fs::read(out.path().join("certificate.json")).unwrap()).unwrap();
    let then: Value = serde_json::from_str(include_str!("files/proof/certificate.json")).unwrap();
    assert_eq!(keys_of(&now), keys_of(&then));
    for key in ["format", "blocks", "periods", "rows"] {
        assert_eq!(now[key], then[key], "{key}");
    }
    let kinds: Vec<Vec<&str>> = then["nodes"].as_array().unwrap().iter().map(keys_of).collect();
    let nodes = now["nodes"].as_array().unwrap();
    assert!(nodes.len() > 1);
    for node in nodes {
        assert!(kinds.contains(&keys_of(node)), "{node}");
    }
}

#[test]
fn the_version_is_still_told() {
    for flag in ["-V", "--version"] {
        assert!(orebound(flag, Path::new("")).contains(env!("CARGO_PKG_VERSION")));
    }
}
