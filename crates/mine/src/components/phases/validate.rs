//! What the keys of `[phases]` may hold, and those by which a pit replaces them.

use orebound_model::limits;

use crate::scenario::checks::{AMOUNT, Checked, by_period, require, within};
use crate::scenario::phases::PhaseKeys;
use crate::{MineError, Scenario};

pub(super) fn validate(scenario: &Scenario) -> Checked {
    for pit in 0..scenario.pit_count() {
        let Some(keys) = scenario.phases_of(pit) else { continue };
        validate_keys(scenario, &keys).map_err(|error| blame_pit(scenario, pit, error))?;
    }
    Ok(())
}

/// Checks that all pits get their phases in the same way.
pub(crate) fn validate_across_pits(scenario: &Scenario) -> Checked {
    let mut designed: usize = 0;
    for (pit, (name, own)) in scenario.pits.iter().enumerate().filter(|_| scenario.has_phases()) {
        let Some(keys) = scenario.phases_of(pit) else {
            return Err(MineError::key(&["pits", name], "another pit has phases, so it needs them too; add [phases]"));
        };
        let cause = "the phases of all pits are designed, or those of none";
        require(keys.count.is_some() == scenario.designs_phases(), &["pits", name, "phases"], cause)?;
        let cause = "one file has the phases of all pits; name it in [phases]";
        require(own.phases.iter().all(|own| own.file.is_none()), &["pits", name, "phases", "file"], cause)?;
        designed = designed.saturating_add(keys.count.unwrap_or(0).min(limits::DESIGNED_PHASES));
    }
    let cause = format!("they ask for {designed} phases in all, past the limit of {}", limits::PHASES);
    require(designed <= limits::PHASES, &["pits"], cause)
}

/// A fault in the rules of a pit, at the pit's own key if it has one for them.
fn blame_pit(scenario: &Scenario, pit: usize, error: MineError) -> MineError {
    let own = scenario.pits.get_index(pit).and_then(|(name, keys)| Some((name, keys.phases.as_ref()?)));
    let (Some((name, own)), MineError::Key { key, cause }) = (own, &error) else { return error };
    let is_own = match key.get(1).map(String::as_str) {
        Some("count") => own.count.is_some(),
        Some("final_pit") => own.final_pit.is_some(),
        Some("width") => own.width.is_some(),
        Some("max_benches") => own.max_benches.is_some(),
        Some("advance") => own.advance.is_some(),
        Some("min_lead") => own.min_lead.is_some(),
        _ => scenario.phases.is_none() || own.column.is_some() && own.count.is_some(),
    };
    let words = Vec::from_iter(["pits", name].into_iter().chain(key.iter().map(String::as_str)));
    if is_own { MineError::key(&words, cause) } else { error }
}

fn validate_keys(scenario: &Scenario, keys: &PhaseKeys) -> Checked {
    let sources = [keys.column.is_some(), keys.file.is_some(), keys.count.is_some()];
    let cause = "give one of column and file for phases of your own, or count to have them designed";
    require(sources.iter().filter(|&&is_given| is_given).count() == 1, &["phases"], cause)?;
    let has_places = !scenario.blocks.coordinates().is_empty();
    require(has_places, &["phases"], "benches need blocks.indices or blocks.centroids")?;
    within(&["phases", "count"], &keys.count.map(|count| count as f64), 1.0..=limits::DESIGNED_PHASES as f64)?;
    let has_angles = keys.count.is_none() || scenario.slopes.file.is_none();
    require(has_angles, &["phases", "count"], "a design needs slope angles, and not a file of precedences")?;
    let key = ["phases", "final_pit"];
    within(&key, &keys.final_pit, 0.001..=limits::REVENUE_FACTOR)?;
    require(keys.final_pit.is_none() || keys.count.is_some(), &key, "it is for phases that are designed")?;
    within(&["phases", "width"], &keys.width, AMOUNT)?;
    by_period(&["phases", "max_benches"], keys.max_benches.as_ref(), 0.0..=f64::INFINITY)?;
    by_period(&["phases", "advance"], keys.advance.as_ref(), 0.0..=360.0)?;
    let Some((least, most)) = keys.min_lead.zip(keys.max_lead) else { return Ok(()) };
    let cause = format!(
        "it is {least}, which contradicts max_lead = {most}: a phase would have to lead the next by more benches \
         than it may"
    );
    require(least <= most, &["phases", "min_lead"], cause)
}
