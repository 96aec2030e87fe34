//! A model with one key of its scenario changed.

use std::path::Path;

use orebound_mine::{MineError, Model, Scenario, suggestion};
use orebound_model::ModelError;
use orebound_model::memory::Refusal;
use toml::{Table, Value};

use crate::scenario::ScenarioFile;

/// Checks what [`with_key`] can without building the model. A value that puts a minimum above its
/// maximum is no error here: the conflict is returned.
pub fn check_key(model: &Model, key: &str, value: f64) -> Result<Option<String>, ModelError> {
    match edited(model, key, value)?.1.validate() {
        Ok(()) => Ok(None),
        Err(conflict @ MineError::Crossed { .. }) => Ok(Some(conflict.to_string())),
        Err(error) => Err(ModelError(format!("with {key} = {value}: {error}"))),
    }
}

/// The same blocks under the scenario with the dotted `key` set to `value`. Warns if that key has no effect.
pub fn with_key(model: &Model, key: &str, value: f64) -> Result<Model, Refusal> {
    let changed = with_key_quietly(model, key, value)?;
    warn_if_idle(model, key, value)?;
    Ok(changed)
}

/// Warns if setting the dotted `key` to a number such as `value` has no effect.
pub fn warn_if_idle(model: &Model, key: &str, value: f64) -> Result<(), ModelError> {
    let (_, scenario) = edited(model, key, value)?;
    let words = words(key)?;
    let words: Vec<&str> = words.iter().map(String::as_str).collect();
    if let Some(cause) = scenario.why_change_is_idle(&words) {
        tracing::warn!("changing {key} has no effect, for {cause}");
    } else if words[0] == "slopes" && model.origin.as_ref().is_some_and(|origin| origin.is_listed) {
        tracing::warn!("changing {key} has no effect, for a file lists the precedences; read the model without it");
    }
    Ok(())
}

/// [`with_key`] without its warning, for a sweep, which gives that once.
pub fn with_key_quietly(model: &Model, key: &str, value: f64) -> Result<Model, Refusal> {
    let (file, scenario) = edited(model, key, value)?;
    let origin = model.origin.as_ref().ok_or_else(no_scenario)?;
    let moves_walls = !origin.is_listed && matches!(words(key)?[0].as_str(), "slopes" | "blocks");
    let graph = (!moves_walls).then(|| model.problem.graph.clone());
    let built = file.build(scenario, origin.mine.table.clone(), graph, origin.is_listed);
    built.map_err(|error| match error {
        MineError::Memory(shortage) => Refusal::Memory(shortage),
        error => ModelError(format!("with {key} = {value}: {error}")).into(),
    })
}

fn edited(model: &Model, key: &str, value: f64) -> Result<(ScenarioFile<'static>, Scenario), ModelError> {
    let fault = |cause: &str| ModelError(format!("with {key} = {value}: {cause}"));
    let (origin, words) = (model.origin.as_ref().ok_or_else(no_scenario)?, words(key)?);
    let mut document: Table = origin.text.parse().map_err(|error: toml::de::Error| fault(error.message()))?;
    forget_twin(&mut document, &words);
    let mut table = &mut document;
    for (at, word) in words[..words.len() - 1].iter().enumerate() {
        let is_name = matches!((at, &words[0][..]), (1, "metals" | "destinations") | (2, "slopes"));
        if is_name && !table.contains_key(word) {
            let hint = suggestion(word, table.keys().map(String::as_str));
            return Err(fault(&format!("the scenario has no '{word}'; {hint}")));
        }
        let inner = table.entry(word).or_insert_with(|| Table::new().into()).as_table_mut();
        table = inner.ok_or_else(|| fault(&format!("{word} is not a table, so sweep it as a whole")))?;
    }
    let is_whole = value.fract() == 0.0 && value.abs() < 9e15;
    table.insert(words[words.len() - 1].clone(), if is_whole { Value::Integer(value as i64) } else { value.into() });

    let file = ScenarioFile { path: Path::new(""), text: document.to_string() };
    let periods = (words != ["schedule", "periods"]).then_some(model.problem.periods.into());
    let mut scenario = file.keys(periods).map_err(|error| fault(&error.cause))?;
    scenario.name = Some(model.problem.name.clone());
    Ok((file, scenario))
}

/// A metal's first price may be stated twice, as `price` and as `process.start`. Setting either drops the other.
fn forget_twin(document: &mut Table, words: &[String]) -> Option<Value> {
    let [table, name, rest @ ..] = words else { return None };
    let metal = document.get_mut(table).filter(|_| table == "metals")?.get_mut(name)?.as_table_mut()?;
    match rest {
        _ if rest == ["price"] => metal.get_mut("process")?.as_table_mut()?.remove("start"),
        _ if rest == ["process", "start"] => metal.remove("price"),
        _ => None,
    }
}

fn no_scenario() -> ModelError {
    ModelError("only a scenario has keys, and this model has none".into())
}

/// The parts of a dotted key, of which there is at least one. A part may be in quotes.
fn words(key: &str) -> Result<Vec<String>, ModelError> {
    let (mut words, mut is_quoted) = (vec![String::new()], false);
    for c in key.chars() {
        match (c, words.last_mut()) {
            ('"', _) => is_quoted = !is_quoted,
            ('.', _) if !is_quoted => words.push(String::new()),
            (_, word) => word.into_iter().for_each(|word| word.push(c)),
        }
    }
    match (2..=8).contains(&words.len()) {
        true => Ok(words),
        false => Err(ModelError(format!(
            "'{key}' is neither a key with its table, such as metals.cu.price, nor one of the models robust, box, \
             info-gap, chance and scenarios"
        ))),
    }
}
