//! Models that cannot fit under a limit on the address space.
#![cfg(target_os = "linux")]

use std::process::Command;

use crate::support::{Mine, Run, gzip};

/// In units of 1,024 bytes: 204 MB, which is room enough for the command and a small model.
const LIMIT: usize = 200_000;

fn run_limited(mine: &Mine, arguments: &str) -> Run {
    run_under(&format!("-v {LIMIT}"), mine, &format!("{arguments} --threads 1"))
}

fn run_under(limit: &str, mine: &Mine, arguments: &str) -> Run {
    let own = mine.command(arguments);
    let mut shell = Command::new("sh");
    shell.arg("-c").arg(format!("ulimit {limit} && exec \"$0\" \"$@\"")).arg(own.get_program()).args(own.get_args());
    shell.current_dir(own.get_current_dir().unwrap()).output().unwrap().into()
}

#[track_caller]
fn assert_too_large(mine: &Mine, arguments: &str, purpose: &str) {
    let run = run_limited(mine, arguments);
    assert_eq!(run.code, Some(2), "{run:?}");
    for part in ["not enough memory", purpose, "the limit on the address space is 204 MB"] {
        assert!(run.stderr.contains(part), "expected {part:?} in {run:?}");
    }
}

/// A mine of one bench with a block at each of `places`, and these further keys.
fn bench(places: impl Iterator<Item = [usize; 2]>, keys: &str) -> Mine {
    let rows: String = places.map(|[x, y]| format!("{x},{y},0,1\n")).collect();
    let scenario = format!(
        "blocks = {{ file = 'b.csv', indices = ['x', 'y', 'z'], size = [1, 1, 1], tonnes = 1 }}\n\
         slopes = {{ angle = 45, benches = 1 }}\nmining.cost = 1\n{keys}"
    );
    Mine::empty().with("b.csv", format!("x,y,z,cu\n{rows}")).with("m.toml", scenario)
}

fn line(blocks: usize) -> impl Iterator<Item = [usize; 2]> {
    (0..blocks).map(|x| [x, 0])
}

#[test]
fn a_header_shows_that_a_model_cannot_fit() {
    let model = gzip("TYPE: UPIT\nNBLOCKS: 30000000\nOBJECTIVE_FUNCTION:\n0 1\n");
    assert_too_large(&Mine::new(model, "0 0\n"), "pit mine.model", "360 MB are needed for 30000000 blocks");
}

#[test]
fn a_table_is_read_no_further_than_it_can_fit() {
    let dumps: String = (0..250).map(|dump| format!("[destinations.d{dump}]\n")).collect();
    assert_too_large(&bench(line(120_000), &dumps), "pit m.toml", "the blocks up to this line");
    run_limited(&bench(line(20_000), &dumps), "pit m.toml --json").json(0, "solved");
}

#[test]
fn a_wide_grid_is_refused() {
    let corner = [[999_999, 59]].into_iter();
    assert_too_large(
        &bench(line(600_000).chain(corner), "[destinations.dump]"),
        "pit m.toml",
        "1000000 x 60 x 1 cells",
    );
}

#[test]
fn amounts_by_period_are_refused() {
    let keys = "metals.cu = { grade = 'cu', unit = '%', price = 900, process = { reversion = 0, volatility = 1 } }\n\
        destinations.mill = { recovery.cu = 1, max_tonnes = 5 }\nschedule = { periods = 1000, discount_rate = 0 }\n\
        box.value.by_period = [0.1, 0.2]\nscenarios.penalties.mill.surplus = 1\n";
    let mine = bench(line(20_000), keys);
    assert_too_large(&mine, "bound m.toml --box 1", "20000000 amounts that change by period");
    assert_too_large(&mine, "bound m.toml --scenarios 2", "20000000 amounts that change by period");
    assert_too_large(&mine, "bound m.toml --scenarios 100 --periods 10", "amounts that change by period");
}

#[test]
fn under_any_limit_a_run_fits_or_is_refused() {
    let mine = Mine::empty();
    mine.solved("generate --out . --size 60000");
    let run = |limit: &str| run_under(limit, &mine, "bound scenario.toml --threads 16 --tolerance 0.01 --json");
    run("-v 700000").json(0, "solved");
    for kind in ["-v", "-d"] {
        let runs = [70, 85, 100, 130]
            .map(|megabytes| run(&format!("{kind} {}", if kind == "-d" { megabytes - 50 } else { megabytes } * 1000)));
        assert!(
            runs.iter().all(|run| run.code == Some(0) || run.code == Some(2) && run.stderr.contains("memory")),
            "{runs:?}"
        );
        assert_eq!(runs[0].code, Some(2), "{kind}");
    }
}
