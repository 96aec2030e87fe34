//! A model with one key of its scenario changed.

use std::path::Path;

use orebound_mine::{MineError, Model, Scenario, suggestion};
use orebound_model::ModelError;
use orebound_model::memory::Refusal;
use toml_edit::{DocumentMut, InlineTable, Item, Key, TableLike, TomlError, Value};

use crate::scenario::ScenarioFile;

/// A key has a table before it, and lies no deeper than this. No key of a scenario comes near.
const MOST_WORDS: usize = 8;
/// A float holds every whole number up to about this one.
const LARGEST_WHOLE: f64 = 9e15;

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
    let graph = (!moves_walls).then(|| origin.mine.slopes.clone());
    let built = file.build(scenario, origin.mine.table.clone(), graph, origin.is_listed);
    built.map_err(|error| match error {
        MineError::Memory(shortage) => Refusal::Memory(shortage),
        error => ModelError(format!("with {key} = {value}: {error}")).into(),
    })
}

fn edited(model: &Model, key: &str, value: f64) -> Result<(ScenarioFile<'static>, Scenario), ModelError> {
    let fault = |cause: &str| ModelError(format!("with {key} = {value}: {cause}"));
    let origin = model.origin.as_ref().ok_or_else(no_scenario)?;
    let words = words(key)?;
    let mut document: DocumentMut = origin.text.parse().map_err(|error: TomlError| fault(error.message()))?;
    forget_twin(&mut document, &words);
    set(&mut document, &words, value).map_err(|cause| fault(&cause))?;

    let file = ScenarioFile { path: Path::new(""), text: document.to_string() };
    let periods = (words != ["schedule", "periods"]).then_some(model.problem.periods.into());
    let mut scenario = file.keys(periods).map_err(|error| fault(&error.cause))?;
    scenario.name = Some(model.problem.name.clone());
    Ok((file, scenario))
}

/// Sets the key of these `words`, and adds the tables that lead to it.
fn set(document: &mut DocumentMut, words: &[String], number: f64) -> Result<(), String> {
    let last = words.len() - 1;
    let mut table: &mut dyn TableLike = document.as_table_mut();
    for (depth, word) in words[..last].iter().enumerate() {
        // A name that the user chose must exist, or a slip would add a metal, a destination or a zone.
        let is_name = matches!((words[0].as_str(), depth), ("metals" | "destinations", 1) | ("slopes", 2));
        if is_name && !table.contains_key(word) {
            let hint = suggestion(word, table.iter().map(|(name, _)| name));
            return Err(format!("the scenario has no '{word}'; {hint}"));
        }
        // An inline table may stand inside a table of any kind.
        let inner = table.entry(word).or_insert(Item::Value(InlineTable::new().into()));
        table = inner.as_table_like_mut().ok_or_else(|| format!("{word} is not a table, so sweep it as a whole"))?;
    }
    // Keys that count something refuse a float.
    let is_whole = number.fract() == 0.0 && number.abs() < LARGEST_WHOLE;
    let value = if is_whole { Value::from(number as i64) } else { Value::from(number) };
    table.insert(&words[last], Item::Value(value));
    Ok(())
}

/// A metal's first price may be stated twice, as `price` and as `process.start`. Setting either drops the other.
fn forget_twin(document: &mut DocumentMut, words: &[String]) {
    let words: Vec<&str> = words.iter().map(String::as_str).collect();
    match words[..] {
        ["metals", metal, "price"] => remove(document, &["metals", metal, "process"], "start"),
        ["metals", metal, "process", "start"] => remove(document, &["metals", metal], "price"),
        _ => {}
    }
}

/// Removes `key` from the table that `path` leads to, if both are there.
fn remove(document: &mut DocumentMut, path: &[&str], key: &str) {
    let mut table: &mut dyn TableLike = document.as_table_mut();
    for word in path {
        let Some(inner) = table.get_mut(word).and_then(Item::as_table_like_mut) else { return };
        table = inner;
    }
    table.remove(key);
}

fn no_scenario() -> ModelError {
    ModelError("only a scenario has keys, and this model has none".into())
}

/// The parts of a dotted key, of which there are at least two.
fn words(key: &str) -> Result<Vec<String>, ModelError> {
    let words: Vec<String> = match Key::parse(key) {
        Ok(keys) => keys.iter().map(|key| key.get().to_owned()).collect(),
        // A shell takes quotes away, so a name such as `heap leach` may come without those that TOML asks for.
        Err(_) => key.split('.').map(|word| word.replace('"', "")).collect(),
    };
    if !(2..=MOST_WORDS).contains(&words.len()) {
        return Err(ModelError(format!(
            "'{key}' is neither a key with its table, such as metals.cu.price, nor one of the models robust, box, \
             info-gap, chance and scenarios"
        )));
    }
    Ok(words)
}

#[cfg(test)]
mod tests {
    use toml::Table;

    use super::*;

    #[test]
    fn names_may_come_with_or_without_quotes() {
        assert_eq!(words(r#"destinations."no. 2".cost"#).unwrap(), ["destinations", "no. 2", "cost"]);
        assert_eq!(words("destinations.heap leach.cost").unwrap(), ["destinations", "heap leach", "cost"]);
        assert!(words("cost").is_err());
    }

    #[test]
    fn a_key_is_set_however_its_tables_are_written() {
        let spellings = [
            "[a.b]\nc = 1\n[a.d]\ne = 2",
            "a.b.c = 1\na.d.e = 2",
            "a = { b = { c = 1 }, d.e = 2 }",
            "a = {\n  b.c = 1, # one\n  d = { e = 2, }, # two\n}",
        ];
        let changes = [
            ("a.b.c", "a = { b.c = 0.5, d.e = 2 }"),
            ("a.b", "a = { b = 0.5, d.e = 2 }"),
            ("a.f.g", "a = { b.c = 1, d.e = 2, f.g = 0.5 }"),
            ("f.g", "a = { b.c = 1, d.e = 2 }\nf.g = 0.5"),
        ];
        for text in spellings {
            for (key, expected) in changes {
                let mut document: DocumentMut = text.parse().unwrap();
                set(&mut document, &words(key).unwrap(), 0.5).unwrap();
                assert_eq!(document.to_string().parse::<Table>(), expected.parse(), "{key} in {text}");
            }
        }
    }
}
