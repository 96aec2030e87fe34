//! A starter's metals, costs and destinations.

use super::blocks::Body;
use super::names::Holding;
use super::survey::{Held, Survey};
use super::words::{list, quoted};

/// Costs per tonne, and a recovery, to start from.
const MINING_COST: f64 = 2.5;
const MILLING_COST: f64 = 10.0;
const RECOVERY: f64 = 0.85;
/// The shares of the table's tonnes that a period may mine and mill. A pit is a small part of most tables.
const MINED_SHARE: f64 = 0.03;
const MILLED_SHARE: f64 = 0.01;

/// Adds them to `text`.
pub(super) fn describe(survey: &Survey, body: &Body, text: &mut String) {
    let [dumped, treated] = &survey.values;
    let are_fractions = are_fractions(survey);
    for held in &survey.metals {
        describe_metal(survey, held, are_fractions, text);
        if treated.is_none() {
            *text += &format!(
                "price = {} # CHECK: or a list by period\nprice_per = \"{}\"\nselling_cost = 0 # CHECK\n",
                held.metal.price, held.metal.price_per
            );
        }
    }
    let share = |part: f64| format!("{:.1e}", body.tonnes * part);
    let cost = |column: &Option<String>, usual: f64| match column {
        Some(name) => format!("cost = {}. Per tonne\n", survey.guess(name)),
        None => format!("cost = {usual} # CHECK: per tonne\n"),
    };
    *text += "\n[mining]\n";
    if treated.is_none() {
        *text += &cost(&survey.mining_cost, MINING_COST);
        if let Some(top) = body.top {
            *text += "# cost_per_bench = 0.05 # added per tonne for each bench below that of reference_elevation\n";
            *text += &format!(
                "reference_elevation = {top:?} # CHECK: the z of the highest rock. Better, that of the pit's exit\n"
            );
        }
    }
    *text += &format!("max_tonnes = {} # CHECK: or a list by period\n", share(MINED_SHARE));
    match (dumped, treated) {
        (None, Some(name)) => {
            *text += "\n# The table has one value for each block, which is what mining it earns or costs, so there is one destination.\n";
            *text += &format!("[destinations.rock]\nvalue = {}\n", survey.guess(name));
            if !survey.numbers[name].iter().any(|&value| value < 0.0) {
                *text += "# CHECK: no value is negative, so these may be before costs. They must be after all costs\n";
            }
            return;
        }
        (Some(name), _) => *text += &format!("\n[destinations.waste]\nvalue = {}\n", survey.guess(name)),
        (None, None) => *text += "\n[destinations.waste]\n",
    }
    *text += "\n[destinations.mill]\n";
    if let Some(name) = treated {
        *text += &format!("value = {}. A block's whole value there, after all costs\n", survey.guess(name));
    } else {
        *text += &cost(&survey.milling_cost, MILLING_COST);
        for Held { metal, recovery, .. } in &survey.metals {
            let recovery = recovery.as_ref().map_or(format!("{RECOVERY} # CHECK"), |name| survey.guess(name));
            *text += &format!("recovery.{} = {recovery}\n", metal.symbol);
        }
        if survey.metals.is_empty() {
            *text += "# CHECK: no grade was found. Add [metals.NAME] and a recovery, or a value column\n";
        }
    }
    *text += &format!("max_tonnes = {} # CHECK\n# min_grade = {{ cu = 0.5 }}\n", share(MILLED_SHARE));
}

fn describe_metal(survey: &Survey, held: &Held, are_fractions: bool, text: &mut String) {
    let (column, usual) = (survey.guess(&held.column), held.metal.unit);
    *text += &format!("\n[metals.{}]\n", held.metal.symbol);
    let (unit, basis) = match held.holding {
        Holding::Contained(mass) => {
            let mass = mass.unwrap_or(held.metal.price_per);
            *text += &format!(
                "contained = {column}\ncontained_in = \"{mass}\" # CHECK: t, kg, g, lb or oz\nunit = \"{usual}\"\n"
            );
            return;
        }
        Holding::Grade(_) if survey.in_percent.contains(&held.column) => ("%", "its cells are formatted in per cent"),
        Holding::Grade(_) if are_fractions => ("fraction", "no grade passes 1, and as % no block would pay"),
        Holding::Grade(Some(unit)) => (unit, "from the column's name"),
        Holding::Grade(None) if usual == "%" && survey.highest(&held.column) > 100.0 => ("ppm", "the grades pass 100"),
        Holding::Grade(None) => (usual, "the usual one. Or %, g/t, ppm, ppb, oz/ton or fraction"),
    };
    if !held.realisations.contains(&held.column) {
        *text += &format!("grade = {column}\n");
    }
    *text += &format!("unit = \"{unit}\" # CHECK: {basis}\n");
    describe_realisations(survey, held, text);
}

fn describe_realisations(survey: &Survey, held: &Held, text: &mut String) {
    let numbered = |prefix: &str, count: usize| format!("{{ prefix = {}, count = {count} }}", quoted(prefix));
    let columns = &held.realisations;
    if let Some(first) = columns.first() {
        let prefix = first
            .strip_suffix('1')
            .filter(|prefix| (1..).zip(columns).all(|(at, name)| *name == format!("{prefix}{at}")));
        let value = prefix.map_or_else(|| list(columns), |prefix| numbered(prefix, columns.len()));
        let mean = if columns.contains(&held.column) { ", whose mean is the grade" } else { "" };
        *text += &format!("realisations = {value} # CHECK: taken for simulations{mean}\n");
    } else if survey.stacked > 1 {
        *text += &format!(
            "realisations = {} # CHECK: one for each grid\n",
            numbered(&format!("{}_", held.column), survey.stacked)
        );
    }
}

/// Whether all grades would be in %, and pay only if they are fractions.
fn are_fractions(survey: &Survey) -> bool {
    let is_share = |held: &Held| {
        let is_percent = matches!(held.holding, Holding::Grade(unit) if unit.unwrap_or(held.metal.unit) == "%");
        is_percent
            && !survey.in_percent.contains(&held.column)
            && held.metal.price_per == "t"
            && survey.highest(&held.column) <= 1.0
    };
    let as_fractions: f64 =
        survey.metals.iter().map(|held| survey.highest(&held.column) * held.metal.price * RECOVERY).sum();
    let costs = MINING_COST + MILLING_COST;
    survey.values[1].is_none()
        && survey.metals.iter().all(is_share)
        && as_fractions > costs
        && as_fractions / 100.0 < costs
}
