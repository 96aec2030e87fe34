//! What a model of uncertainty says of a result, as tables, JSON and text.

use orebound_mine::Model;
use orebound_planner::results::{Findings, InfoGap, Sheet};
use orebound_robust::{Charges, Distribution};
use serde_json::{Value, json};

use crate::contents::{Contents, Sheets, Subject, places};
use crate::sections::risks::{Fresh, charge_sheet};
use crate::words::figures::value;
use crate::words::text::{amount, fact, number, withstood};

/// Adds the findings to a result's JSON.
pub(crate) fn add_to(findings: &Findings, summary: &mut Value) {
    for (figure, number) in findings.figures() {
        summary[figure.key()] = json!(number);
    }
    if let Some(prices) = &findings.worst_prices {
        summary["worst_prices"] = by_metal(prices);
    }
    if let Some(gap) = &findings.info_gap {
        summary["critical_prices"] = json!(gap.prices.as_ref().map(by_metal));
    }
}

pub(crate) fn sheets(findings: &Findings, subject: Subject) -> Sheets {
    let mut sheets = Vec::new();
    if let Some(prices) = &findings.worst_prices {
        sheets.push(("worst_prices", prices.clone()));
    }
    if let Some(InfoGap { prices: Some(prices), .. }) = &findings.info_gap {
        sheets.push(("critical_prices", prices.clone()));
    }
    if let Some(cutoffs) = &findings.cutoffs {
        sheets.push(("cutoffs", cutoffs.clone()));
    }
    if let Some(gain) = &findings.gain {
        let Fresh { table, member, rival, .. } = Fresh::of(&findings.found);
        // Simulations count from 1, as their columns usually do.
        let first =
            subject.uncertainty.filter(|_| findings.kept_back.is_some()).map_or(0, |model| model.level() as usize + 1);
        let rival = format!("schedule for {rival}");
        sheets.push((table, by_member(member, first, &[("this schedule", &gain.own), (&rival, &gain.expected_path)])));
    }
    if let Some((mine, charges)) = subject.model().mine().zip(findings.found.charges.as_ref()) {
        sheets.push(("charges", charge_sheet(mine, charges)));
        sheets.push(("charged_blocks", charged_blocks(subject.model(), charges)));
    }
    if let Some(InfoGap { phases: Some(phases), .. }) = &findings.info_gap {
        sheets.extend(phases.sheets(subject));
    }
    sheets
}

pub(crate) fn text(findings: &Findings) -> String {
    let mut text = String::new();
    if let Some(deviation) = findings.standard_deviation {
        text += &amount("Std. dev.", deviation);
    }
    if let Some(gap) = &findings.info_gap {
        let reached = gap.horizon.map_or("the target is missed even at nominal prices".into(), withstood);
        text += &amount("Target", gap.target);
        text += &fact("Horizon", &format!("{reached}; no schedule withstands over {:.2} %", 100.0 * gap.horizon_bound));
    }
    if let Some(gain) = &findings.gain {
        let mean = number(gain.mean);
        let error = number(gain.standard_error);
        let name = if findings.kept_back.is_some() { "Kept back" } else { "Fresh paths" };
        let rival = Fresh::of(&findings.found).rival;
        text += &fact(name, &format!("{} on average over {}", number(gain.own.mean), gain.own.npvs.len()));
        text += &fact("Gain", &format!("{mean} over the schedule for {rival}; standard error {error}"));
    } else if let Some(count @ 0..2) = findings.kept_back {
        let kept = if count == 0 { "no simulation" } else { "only one simulation" };
        text += &fact("Kept back", &format!("{kept}, so nothing shows what the plan gains on others"));
    }
    text
}

/// Each metal's prices as a list, from a table whose first column is the period.
fn by_metal(prices: &Sheet) -> Value {
    let lists =
        prices.columns().iter().skip(1).map(|(metal, cells)| (metal.clone(), cells.iter().map(value).collect()));
    Value::Object(lists.collect())
}

/// A row for each share of a block that has a charge.
fn charged_blocks(model: &Model, charges: &Charges) -> Sheet {
    let shares = || charges.shares.iter();
    let mut sheet = places(model, &["period", "charge", "fraction"], shares().map(|share| share.block));
    sheet.push("period", shares().map(|share| f64::from(share.period.0)));
    sheet.push("charge", shares().map(|share| f64::from(share.destination.0)));
    sheet.push("fraction", shares().map(|share| share.fraction));
    sheet
}

/// A row for each path, and a column for each sample.
pub(crate) fn by_path(samples: &[(&str, &Distribution)]) -> Sheet {
    by_member("path", 0, samples)
}

/// The same for any kind of `member`, numbered from `first`.
fn by_member(member: &str, first: usize, samples: &[(&str, &Distribution)]) -> Sheet {
    let mut sheet = Sheet::default();
    sheet.push(member, (0..samples[0].1.npvs.len()).map(|at| (first + at) as f64));
    for (name, sample) in samples {
        sheet.push(name, sample.npvs.iter().copied());
    }
    sheet
}
