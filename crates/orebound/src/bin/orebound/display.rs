//! Results for people.

use std::time::Duration;

use orebound::{
    Cell, Evaluation, Findings, Pit, Problem, Relaxation, Schedule, Sheet, Solution, Status, Study, Verification,
};

pub fn pit(pit: &Pit) -> String {
    let lines = [("Pit value", figure(pit.value)), ("Blocks", figure(pit.blocks.len() as f64))];
    let shells = if pit.table.rows() > 1 { table(&pit.table) } else { String::new() };
    shells + &facts(if pit.status == Status::Solved { &lines } else { &[] }) + &ending(pit.status, pit.elapsed)
}

pub fn relaxation(problem: &Problem, relaxation: &Relaxation) -> String {
    let plan = relaxation.value.map_or_else(String::new, |_| periods(problem, &relaxation.plan));
    plan + &bounds(relaxation) + &findings(&relaxation.findings) + &ending(relaxation.status, relaxation.elapsed)
}

pub fn solution(problem: &Problem, solution: &Solution) -> String {
    let mut text = String::new();
    if let Some(best) = &solution.best {
        text += &periods(problem, &best.schedule);
        text += &values(best.npv, best.objective);
    }
    text += &bounds(&solution.relaxation);
    if let Some(best) = &solution.best {
        text += &facts(&[("Gap", format!("{:.3} %", 100.0 * best.gap))]);
    }
    text + &findings(&solution.findings) + &ending(solution.status, solution.elapsed)
}

pub fn study(study: &Study) -> String {
    table(&study.table) + &ending(study.status, study.elapsed)
}

pub fn report(path: &std::path::Path) -> String {
    facts(&[("Report", path.display().to_string())])
}

fn values(npv: f64, objective: f64) -> String {
    let lines = [("NPV", figure(npv)), ("Objective", figure(objective))];
    facts(&lines[..if lines[0].1 == lines[1].1 { 1 } else { 2 }])
}

fn findings(findings: &Findings) -> String {
    let mut lines = Vec::from_iter(findings.standard_deviation.map(|deviation| ("Std. dev.", figure(deviation))));
    if let Some(gap) = &findings.info_gap {
        let reached = |fall: f64| format!("prices may fall by {:.2} %", 100.0 * fall);
        let reached = gap.horizon.map_or("the target is missed even at nominal prices".into(), reached);
        let horizon = format!("{reached}; no schedule withstands over {:.2} %", 100.0 * gap.horizon_bound);
        lines.extend([("Target", figure(gap.target)), ("Horizon", horizon)]);
    }
    if let Some(gain) = &findings.gain {
        let (mean, error) = (figure(gain.mean), figure(gain.standard_error));
        lines.push(("Fresh paths", format!("{} on average over {}", figure(gain.own.mean), gain.own.npvs.len())));
        lines.push(("Gain", format!("{mean} over the schedule for the expected path; standard error {error}")));
    }
    facts(&lines)
}

pub fn verification(problem: &Problem, schedule: &Schedule, check: &Verification) -> String {
    const SHOWN: usize = 20;
    let mut text = periods(problem, schedule) + &values(check.npv, check.objective);
    if let Some(target) = check.target {
        text += &facts(&[("Target", figure(target))]);
    }
    if let Some(horizon) = check.horizon {
        text += &facts(&[("Horizon", format!("prices may fall by {:.2} %", 100.0 * horizon))]);
    }
    text += if check.violations.is_empty() { "The schedule is feasible.\n" } else { "The schedule is not feasible:\n" };
    text.extend(check.violations.iter().take(SHOWN).map(|violation| format!("  {}\n", problem.explain(violation))));
    if check.violations.len() > SHOWN {
        text += &format!("  and {} more\n", check.violations.len() - SHOWN);
    }
    text
}

pub fn evaluation(evaluation: &Evaluation) -> String {
    let mut worst = Sheet::default();
    worst.push("confidence", evaluation.worst.iter().map(|case| case.confidence));
    worst.push("worst NPV", evaluation.worst.iter().map(|case| case.npv));
    let sample = &evaluation.distribution;
    let lines = [
        ("Expected NPV", evaluation.npv),
        ("Paths", sample.npvs.len() as f64),
        ("Mean", sample.mean),
        ("Std. dev.", sample.standard_deviation),
        ("P10", sample.p10),
        ("P50", sample.p50),
        ("P90", sample.p90),
        ("CVaR, 10 %", sample.cvar),
    ];
    let worst = if worst.rows() > 0 { table(&worst) } else { String::new() };
    worst + &facts(&lines.map(|(name, number)| (name, figure(number))))
}

/// The table by period, without the columns that only fit in `periods.csv`.
fn periods(problem: &Problem, schedule: &Schedule) -> String {
    let mut sheet = Sheet::default();
    for (name, cells) in problem.by_period(schedule, None).columns() {
        if !["head grade (", "cut-off (", "recovered ("].iter().any(|part| name.contains(part)) {
            sheet.push(name, cells.iter().cloned());
        }
    }
    table(&sheet)
}

fn bounds(relaxation: &Relaxation) -> String {
    let known = [("Relaxation", relaxation.value), ("Upper bound", relaxation.bound)];
    let mut text = facts(&known.iter().filter_map(|&(name, value)| Some((name, figure(value?)))).collect::<Vec<_>>());
    if !relaxation.conflict.is_empty() {
        text += "No plan can meet these limits together:\n";
        text.extend(relaxation.conflict.iter().map(|limit| format!("  {limit}\n")));
    }
    text
}

fn ending(status: Status, elapsed: Duration) -> String {
    let words = match status {
        Status::TimeLimit => "stopped at the time limit",
        Status::Cancelled => "cancelled",
        Status::Infeasible => "infeasible",
        Status::NoSchedule => "no schedule found that meets the limits and any target",
        Status::Stalled => "stalled: rounding errors keep the relaxation below the bound",
        _ => "solved",
    };
    facts(&[("Status", format!("{words}, after {:.2} s", elapsed.as_secs_f64()))])
}

fn facts(lines: &[(&str, String)]) -> String {
    lines.iter().map(|(name, value)| format!("{name:<12} {value}\n")).collect()
}

/// With a blank line after it.
fn table(sheet: &Sheet) -> String {
    format!("{sheet}\n")
}

pub fn figure(number: f64) -> String {
    Cell::Number(number).to_string()
}
