//! What a model of uncertainty says of a result, as tables, JSON and text.

use orebound_planner::results::{Findings, InfoGap, Sheet};
use orebound_robust::Distribution;
use serde_json::{Value, json};

use crate::contents::{Contents, Sheets, Subject};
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
        let samples = [("this schedule", &gain.own), ("schedule for the expected path", &gain.expected_path)];
        sheets.push(("fresh_paths", by_path(&samples)));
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
        text += &fact("Fresh paths", &format!("{} on average over {}", number(gain.own.mean), gain.own.npvs.len()));
        text += &fact("Gain", &format!("{mean} over the schedule for the expected path; standard error {error}"));
    }
    text
}

/// Each metal's prices as a list, from a table whose first column is the period.
fn by_metal(prices: &Sheet) -> Value {
    let lists =
        prices.columns().iter().skip(1).map(|(metal, cells)| (metal.clone(), cells.iter().map(value).collect()));
    Value::Object(lists.collect())
}

/// A row for each path, and a column for each sample.
pub(crate) fn by_path(samples: &[(&str, &Distribution)]) -> Sheet {
    let mut sheet = Sheet::default();
    sheet.push("path", (0..samples[0].1.npvs.len()).map(|path| path as f64));
    for (name, sample) in samples {
        sheet.push(name, sample.npvs.iter().copied());
    }
    sheet
}
