//! Seeds, threads, logs, and runs that end early.

use crate::support::*;

fn uneven_mine() -> Mine {
    let (model, precedence) = section(30, 8);
    Mine::new(model, precedence)
}

#[test]
fn a_seed_gives_the_same_result_on_one_thread_and_on_two() {
    let mine = uneven_mine();
    let [one, two] = [1, 2].map(|threads| {
        let mut result = mine.solved(&format!("solve mine.model --seed 7 --threads {threads} --out out"));
        result["seconds"].take();
        (result, mine.read("out/schedule.sol"))
    });
    assert!(number(&one.0["npv"]) > 0.0);
    assert_eq!(one, two);
}

#[test]
fn no_time_still_gives_a_valid_bound() {
    let mine = uneven_mine();
    let reached = number(&mine.solved("bound mine.model")["relaxation"]);
    for command in ["bound", "solve"] {
        let result = mine.json(&format!("{command} mine.model --time-limit 0"), 0, "time_limit");
        assert!(number(&result["bound"]) >= reached, "{result}");
    }
}

#[test]
fn no_time_still_gives_a_feasible_schedule() {
    let mine = uneven_mine();
    let solution = mine.json("solve mine.model --time-limit 0 --out out", 0, "time_limit");
    assert_near(&mine.solved("verify mine.model out/schedule.sol")["npv"], number(&solution["npv"]));
}

#[test]
fn a_loose_tolerance_still_brackets_the_optimum() {
    let mine = uneven_mine();
    let (tight, loose) = (mine.solved("bound mine.model"), mine.solved("bound mine.model --tolerance 0.05"));
    let (bound, relaxation) = (number(&loose["bound"]), number(&loose["relaxation"]));
    assert!(bound >= number(&tight["relaxation"]) && bound - relaxation <= 0.05 * bound, "{loose}");
}

#[test]
fn logs_go_to_standard_error_unless_quiet() {
    let mine = Mine::new(edit(CPIT, "EOF\n", ""), CPIT_PREC);
    let [quiet, plain, verbose] = ["--quiet", "", "--verbose"].map(|flag| {
        let run = mine.run(&format!("solve mine.model --json {flag}"));
        run.json(0, "solved");
        run.stderr
    });
    assert_eq!(quiet, "");
    assert!(plain.contains("no EOF line"), "{plain}");
    assert!(verbose.lines().count() > plain.lines().count(), "{verbose}");
}

#[test]
fn a_closed_pipe_changes_neither_the_exit_code_nor_the_files() {
    let mine = Mine::new(CPIT, CPIT_PREC);
    let (reader, writer) = std::io::pipe().unwrap();
    drop(reader);
    let run = Run::from(mine.command("solve mine.model --out out").stdout(writer).output().unwrap());
    assert_eq!((run.code, &run.stderr[..]), (Some(0), ""));
    assert_eq!(mine.read("out/schedule.sol"), CPIT_BEST);
}

/// Sends `signals` to a `solve` that `launcher` starts, while it reads its model. Checks the status and the result.
#[cfg(unix)]
#[track_caller]
fn assert_signalled(launcher: &str, signals: &[&str], status: &str) {
    use std::io::Write;
    use std::process::{Command, Stdio};

    let (model, precedence) = section(if status == "cancelled" { 120 } else { 12 }, 20);
    let mine = Mine::new(&model, precedence);
    let solve = mine.command("solve /dev/stdin --prec mine.prec --json --out out");
    let mut command = Command::new("env");
    command.args(launcher.split_whitespace()).arg(solve.get_program()).args(solve.get_args());
    command.current_dir(solve.get_current_dir().unwrap());
    let mut child = command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
    let mut input = child.stdin.take().unwrap();
    for signal in signals {
        // More than a pipe holds: once it is written, the command is reading, and it cannot end before the model follows.
        input.write_all("% padding\n".repeat(200_000).as_bytes()).unwrap();
        let kill = format!("kill -{signal} {}", child.id());
        assert!(Command::new("sh").args(["-c", &kill]).status().unwrap().success());
    }
    input.write_all(model.as_bytes()).unwrap();
    drop(input);

    let solution = Run::from(child.wait_with_output().unwrap()).json(0, status);
    assert!(number(&solution["root_bound"]) >= number(&mine.solved("bound mine.model")["relaxation"]));
    assert_near(&mine.solved("verify mine.model out/schedule.sol")["npv"], number(&solution["npv"]));
}

#[cfg(unix)]
#[test]
fn an_interrupt_returns_a_verified_schedule_and_a_valid_bound() {
    assert_signalled("", &["INT"], "cancelled");
}

#[cfg(unix)]
#[test]
fn so_does_a_request_to_terminate_however_often_it_comes() {
    assert_signalled("", &["TERM", "TERM"], "cancelled");
}

#[cfg(target_os = "linux")]
#[test]
fn so_does_a_hangup() {
    // The tests themselves may be running under `nohup`.
    assert_signalled("--default-signal=HUP", &["HUP", "HUP"], "cancelled");
}

#[cfg(unix)]
#[test]
fn a_run_under_nohup_outlives_a_hangup() {
    assert_signalled("nohup", &["HUP"], "solved");
}

#[test]
fn a_stalled_run_says_so_and_keeps_its_result() {
    let model = "TYPE: CPIT\nNBLOCKS: 4\nNPERIODS: 1\nNRESOURCE_SIDE_CONSTRAINTS: 1\nDISCOUNT_RATE: 0\n\
                 OBJECTIVE_FUNCTION:\n0 3e12\n1 2\n2 3\n3 1\nRESOURCE_CONSTRAINT_LIMITS:\n0 0 L 2.5\n\
                 RESOURCE_CONSTRAINT_COEFFICIENTS:\n0 0 3e12\n1 0 1\n2 0 1\n3 0 1\nEOF\n";
    let mine = Mine::new(model, "0 0\n1 0\n2 0\n3 0\n");
    assert!(number(&mine.json("bound mine.model", 0, "stalled")["bound"]) >= 5.5);
    assert_near(&mine.json("solve mine.model", 0, "stalled")["npv"], 5.0);
}
