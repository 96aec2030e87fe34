//! A model with keys of its scenario changed.

use std::fmt;
use std::path::Path;

use orebound_mine::{Area, BlockTable, Driver, MineError, Model, Origin, Role, Scenario, suggestion};
use orebound_model::ModelError;
use orebound_model::memory::Refusal;
use toml_edit::{DocumentMut, InlineTable, Item, Key, TableLike, TomlError, Value};

use crate::scenario::ScenarioFile;
use crate::scenario::scale::Scaling;

/// A key has a table before it, and lies no deeper than this. No key of a scenario comes near.
const MOST_WORDS: usize = 8;
/// A float holds every whole number up to about this one.
const LARGEST_WHOLE: f64 = 9e15;

const WAY_OUT: &str = "change the scenario, and build the problem from its table again";

/// What a key is set to.
#[derive(Debug, Clone, Copy)]
pub enum Setting<'a> {
    /// A number.
    Number(f64),
    /// What it holds, changed by this many per cent.
    Change(f64),
    /// Any value, as TOML writes it after `=`.
    Toml(&'a str),
    /// Nothing: the key is dropped.
    Default,
}

impl fmt::Display for Setting<'_> {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Number(number) => number.fmt(formatter),
            Self::Change(percent) => write!(formatter, "{percent:+}%"),
            Self::Toml(text) => text.fmt(formatter),
            Self::Default => "its default".fmt(formatter),
        }
    }
}

/// Dotted keys, each with what it is set to.
type Changes<'a> = [(&'a str, Setting<'a>)];

/// Checks what [`with_keys`] can without building the model. Values that put a minimum above its
/// maximum are no error here: the conflict is returned.
pub fn check_keys(model: &Model, changes: &Changes) -> Result<Option<String>, ModelError> {
    match edited(model, changes)?.1.validate() {
        Ok(()) => Ok(None),
        Err(conflict @ MineError::Crossed { .. }) => Ok(Some(conflict.to_string())),
        Err(error) => Err(fault(changes, error)),
    }
}

/// The same blocks under the scenario with the dotted `key` set to `value`. Warns if that key has no effect.
pub fn with_key(model: &Model, key: &str, value: &Setting) -> Result<Model, Refusal> {
    let changed = with_keys(model, &[(key, *value)])?;
    warn_if_idle(model, key, value)?;
    Ok(changed)
}

/// Warns if setting the dotted `key` to something such as `value` has no effect.
pub fn warn_if_idle(model: &Model, key: &str, value: &Setting) -> Result<(), ModelError> {
    let (_, scenario) = edited(model, &[(key, *value)])?;
    let words = words(key, value)?;
    let words: Vec<&str> = words.iter().map(String::as_str).collect();
    if let Some(cause) = scenario.why_change_is_idle(&words) {
        tracing::warn!("changing {key} has no effect, for {cause}");
    } else if words[0] == "slopes" && model.origin.as_ref().is_some_and(|origin| origin.is_listed) {
        tracing::warn!("changing {key} has no effect, for a file lists the precedences; read the model without it");
    }
    Ok(())
}

/// Warns if a sweep of the dotted `key` puts one number in the place of figures that differ by period, rock type or block.
pub fn warn_if_flattened(model: &Model, key: &str) -> Result<(), ModelError> {
    let origin = model.origin.as_ref().ok_or_else(no_scenario)?;
    let document: toml::Table = origin.text.parse().map_err(|error| ModelError(format!("{error}")))?;
    let words = words(key, &Setting::Number(0.0))?;
    let words: Vec<&str> = words.iter().map(String::as_str).collect();
    let stated = |words: &[&str]| words[1..].iter().try_fold(document.get(words[0])?, |table, word| table.get(word));
    let replaced = match words[..] {
        // Setting the start of a process drops the price.
        ["metals", metal, "process", "start"] => stated(&["metals", metal, "price"]),
        _ => stated(&words),
    };
    let number = |value: &toml::Value| value.as_float().or(value.as_integer().map(|whole| whole as f64));
    match replaced {
        Some(toml::Value::Array(list)) if list.iter().any(|item| number(item) != number(&list[0])) => {
            let items: Vec<String> = list.iter().filter_map(number).map(|item| item.to_string()).collect();
            let list = items.join(", ");
            tracing::warn!(
                "the sweep of {key} replaces the list [{list}] by one number, which holds in every period; values such as +10% scale it"
            );
        }
        Some(toml::Value::Table(table)) => {
            let names = table.keys().map(String::as_str).collect::<Vec<_>>().join(", ");
            tracing::warn!(
                "the sweep of {key} replaces its table of {names} by one number; to change one entry, sweep {key}.NAME"
            );
        }
        Some(toml::Value::String(column)) => {
            tracing::warn!(
                "the sweep of {key} replaces the column '{column}' by one number, which holds for every block; values such as +10% scale it"
            );
        }
        _ => {}
    }
    Ok(())
}

/// [`with_key`] for several keys, and without its warning, which a sweep gives once.
pub fn with_keys(model: &Model, changes: &Changes) -> Result<Model, Refusal> {
    let (file, scenario) = edited(model, changes)?;
    let origin = model.origin.as_ref().ok_or_else(no_scenario)?;
    check_table_serves(&scenario, origin).map_err(|cause| fault(changes, cause))?;
    // A column of values can make air a block, so only numbers are sure to leave the walls alone.
    let keeps_walls = |(key, value): &(&str, Setting)| {
        matches!(value, Setting::Number(_) | Setting::Change(_))
            && words(key, value).is_ok_and(|words| !["slopes", "blocks", "columns"].contains(&&words[0][..]))
    };
    let is_kept = origin.is_listed || changes.iter().all(keeps_walls) && !scenario.has_own_models();
    let graph = is_kept.then(|| origin.mine.deposit.slopes.clone());
    let built = file.build(scenario, origin.mine.deposit.read.clone(), graph, origin.is_listed, origin.file.clone());
    built.map_err(|error| match error {
        MineError::Memory(shortage) => Refusal::Memory(shortage),
        error => fault(changes, error).into(),
    })
}

/// The same blocks with every key of `driver` changed by this many per cent.
pub fn with_driver(model: &Model, driver: &Driver, percent: f64) -> Result<Model, Refusal> {
    let dotted = |words: &Vec<String>| Vec::from_iter(words.iter().map(|word| Key::new(word).to_string())).join(".");
    let keys: Vec<String> = driver.keys.iter().map(dotted).collect();
    with_keys(model, &Vec::from_iter(keys.iter().map(|key| (&key[..], Setting::Change(percent)))))
}

fn fault(changes: &Changes, cause: impl fmt::Display) -> ModelError {
    let changes: Vec<String> = changes.iter().map(|(key, value)| format!("{key} = {value}")).collect();
    ModelError(format!("with {}: {cause}", changes.join(" and ")))
}

/// Refuses a `scenario` that would read the table or another file differently than that of `origin` did.
fn check_table_serves(scenario: &Scenario, origin: &Origin) -> Result<(), String> {
    let (now, then) = (scenario.models(), origin.mine.stated.models());
    if !now.iter().map(|model| &model.owner).eq(then.iter().map(|model| &model.owner)) {
        return Err(format!("that changes the block models, which have been read; {WAY_OUT}"));
    }
    let mut models = now.iter().zip(&then).zip(origin.mine.deposit.models());
    models.try_for_each(|((now, then), read)| check_model_serves(&now.scenario, &then.scenario, &read.deposit.read))
}

/// The same for one block model, whose `table` was read for the scenario `before`.
fn check_model_serves(scenario: &Scenario, before: &Scenario, table: &BlockTable) -> Result<(), String> {
    let is_read = |(name, role): &(String, Role)| {
        if *role == Role::Label { table.labels.contains_key(name) } else { table.numbers.contains_key(name) }
    };
    if let Some((name, _)) = scenario.columns_to_read().into_iter().find(|column| !is_read(column)) {
        return Err(format!("the column '{name}' was not read; {WAY_OUT}"));
    }
    let reading = |Scenario { blocks, slopes, phases, .. }: &Scenario| {
        let files = [blocks.file.clone(), slopes.file.clone(), phases.as_ref().and_then(|phases| phases.file.clone())];
        let grid = blocks.grid.map(|grid| (grid, blocks.size, blocks.origin, blocks.rotation));
        let layout =
            (blocks.sheet.clone(), blocks.encoding.clone(), blocks.columns.clone(), blocks.skip_rows, blocks.decimal);
        (files, grid, layout, blocks.missing.clone(), blocks.id.clone())
    };

    let (mut now, then) = (reading(scenario), reading(before));
    // A file of phases may be dropped.
    now.0[2] = now.0[2].take().or(then.0[2].clone());
    if now == then && has_the_same_ground(scenario, before) {
        Ok(())
    } else {
        Err(format!("that says how files are read, and they have been; {WAY_OUT}"))
    }
}

/// Whether the columns that were made of the polygons and surfaces of `before` serve `scenario`, which may drop some.
fn has_the_same_ground(scenario: &Scenario, before: &Scenario) -> bool {
    let is_known = |area: Area| before.areas().any(|old| (old.table, old.polygon) == (area.table, area.polygon));
    let places = |Scenario { blocks, columns, .. }: &Scenario| {
        let is_defined = blocks.coordinates().iter().any(|name| columns.contains_key(name));
        let grid = (blocks.size, blocks.size_columns.clone(), blocks.rotation);
        (blocks.indices.clone(), blocks.centroids.clone(), grid, is_defined.then(|| columns.clone()))
    };
    let topography = &scenario.blocks.topography;
    scenario.columns_of_ground().is_empty()
        || scenario.areas().filter(|area| area.polygon.is_some()).all(is_known)
            && (topography.is_none() || *topography == before.blocks.topography)
            && places(scenario) == places(before)
}

fn edited(model: &Model, changes: &Changes) -> Result<(ScenarioFile<'static>, Scenario), ModelError> {
    let origin = model.origin.as_ref().ok_or_else(no_scenario)?;
    let mut document: DocumentMut = origin.text.parse().map_err(|error: TomlError| fault(changes, error.message()))?;
    let (mut periods, mut name) = (Some(model.problem.periods().into()), Some(&model.problem.name));
    let mut scaling = Scaling::new(&origin.mine.stated);
    for (key, value) in changes {
        let words = words(key, value)?;
        let done = if let Setting::Change(percent) = *value {
            scaling.change(&mut document, &words, percent)
        } else {
            forget_twin(&mut document, &words);
            set(&mut document, &words, value)
        };
        done.map_err(|cause| fault(changes, cause))?;
        periods = periods.filter(|_| words != ["schedule", "periods"] && words != ["schedule"]);
        name = name.filter(|_| words != ["name"] || matches!(value, Setting::Default));
    }
    let file = ScenarioFile { path: Path::new(""), text: document.to_string() };
    let mut scenario = file.keys(periods).map_err(|error| fault(changes, error.cause))?;
    scenario.name = name.cloned().or(scenario.name);
    Ok((file, scenario))
}

/// Sets the key of these `words`, and adds the tables that lead to it.
fn set(document: &mut DocumentMut, words: &[String], value: &Setting) -> Result<(), String> {
    let last = words.len() - 1;
    let mut table: &mut dyn TableLike = document.as_table_mut();
    for (depth, word) in words[..last].iter().enumerate() {
        // A name that the user chose must exist, or a slip would add a metal, a destination or a zone.
        let is_name = matches!(
            (words[0].as_str(), depth),
            ("metals" | "destinations" | "stockpiles" | "limits" | "expansions" | "exclusions" | "pits", 1)
                | ("slopes", 2)
        );

        if is_name && !table.contains_key(word) {
            let hint = suggestion(word, table.iter().map(|(name, _)| name));
            return Err(format!("the scenario has no '{word}'; {hint}"));
        }
        // An inline table may stand inside a table of any kind.
        let inner = table.entry(word).or_insert(Item::Value(InlineTable::new().into()));
        table = inner.as_table_like_mut().ok_or_else(|| format!("{word} is not a table, so set it as a whole"))?;
    }
    let value = match *value {
        Setting::Number(number) => number_value(number),
        Setting::Change(_) => return Err("a relative change is no value".into()),
        Setting::Toml(text) => text.trim().parse().map_err(|error: TomlError| error.message().to_owned())?,
        Setting::Default => {
            return table.remove(&words[last]).map(drop).ok_or_else(|| "the scenario has no such key".into());
        }
    };

    table.insert(&words[last], Item::Value(value));
    Ok(())
}

/// `number` as TOML has it. Keys that count something refuse a float, so a whole number is an integer.
pub(super) fn number_value(number: f64) -> Value {
    if number.fract() == 0.0 && number.abs() < LARGEST_WHOLE { Value::from(number as i64) } else { Value::from(number) }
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

/// The parts of a dotted key, of which that of a number has at least two.
fn words(key: &str, value: &Setting) -> Result<Vec<String>, ModelError> {
    let words: Vec<String> = match Key::parse(key) {
        Ok(keys) => keys.iter().map(|key| key.get().to_owned()).collect(),
        // A shell takes quotes away, so a name such as `heap leach` may come without those that TOML asks for.
        Err(_) => key.split('.').map(|word| word.replace('"', "")).collect(),
    };
    let least = if matches!(value, Setting::Number(_) | Setting::Change(_)) { 2 } else { 1 };
    if !(least..=MOST_WORDS).contains(&words.len()) {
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

    const HALF: &Setting = &Setting::Number(0.5);

    #[test]
    fn names_may_come_with_or_without_quotes() {
        assert_eq!(words(r#"destinations."no. 2".cost"#, HALF).unwrap(), ["destinations", "no. 2", "cost"]);
        assert_eq!(words("destinations.heap leach.cost", HALF).unwrap(), ["destinations", "heap leach", "cost"]);
        assert!(words("cost", HALF).is_err());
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
                set(&mut document, &words(key, HALF).unwrap(), HALF).unwrap();
                assert_eq!(document.to_string().parse::<Table>(), expected.parse(), "{key} in {text}");
            }
        }
    }
}
