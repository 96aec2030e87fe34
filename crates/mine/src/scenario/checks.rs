//! The tests that the validation of keys is made of. Each names its key if it fails.

use std::ops::RangeInclusive;

use indexmap::IndexMap;
use orebound_model::limits;

use super::values::ByPeriod;
use crate::error::{MineError, suggestion};

pub(crate) type Checked = Result<(), MineError>;

/// Any figure that is not negative.
pub(crate) const AMOUNT: RangeInclusive<f64> = 0.0..=limits::MAGNITUDE;

/// Any figure, of either sign.
pub(crate) const FIGURE: RangeInclusive<f64> = -limits::MAGNITUDE..=limits::MAGNITUDE;

/// Any coordinate.
pub(crate) const PLACE: RangeInclusive<f64> = -1e9..=1e9;

pub(crate) fn require(holds: bool, key: &[&str], cause: impl ToString) -> Checked {
    if holds { Ok(()) } else { Err(MineError::key(key, cause)) }
}

pub(crate) fn within<'a>(
    key: &[&str],
    numbers: impl IntoIterator<Item = &'a f64>,
    range: RangeInclusive<f64>,
) -> Checked {
    let Some(number) = numbers.into_iter().find(|number| !range.contains(number)) else { return Ok(()) };
    let allowed = match range.into_inner() {
        (least, most) if most >= limits::MAGNITUDE => format!("from {least} to 1e30"),
        (0.0, 1.0) => "a fraction from 0 to 1 (0.9 is 90 %)".into(),
        (least, most) => format!("from {least} to {most}"),
    };
    Err(MineError::key(key, format!("it is {number}, and must be {allowed}")))
}

pub(crate) fn by_period(key: &[&str], list: Option<&ByPeriod>, range: RangeInclusive<f64>) -> Checked {
    require(list.is_none_or(|list| !list.0.is_empty()), key, "the list is empty")?;
    within(key, list.iter().flat_map(|list| &list.0), range)
}

/// Checks a minimum and a maximum, at `key` with `min_` or `max_` before its word at `at`. The maximum may be
/// `raised` by so much.
pub(crate) fn interval(key: &[&str], at: usize, [min, max]: [Option<&ByPeriod>; 2], raised: f64) -> Checked {
    let [min_word, max_word] = ["min", "max"].map(|end| format!("{end}_{}", key[at]));
    let [min_key, max_key] = [&min_word, &max_word].map(|word| [&key[..at], &[&word[..]], &key[at + 1..]].concat());
    by_period(&min_key, min, AMOUNT)?;
    by_period(&max_key, max, 0.0..=f64::INFINITY)?;
    let Some((min, max)) = min.zip(max) else { return Ok(()) };
    let crossed = (0..limits::PERIODS as u16).find(|&t| min.at(t) > max.at(t) + raised);
    let key = min_key.into_iter().map(String::from).collect();
    crossed.map_or(Ok(()), |t| Err(MineError::Crossed { key, cause: format!("it is above {max_word} in period {t}") }))
}

/// Requires `name` to be a key of `known`, which are things of this `kind`.
pub(crate) fn require_known<T>(key: &[&str], name: &str, kind: &str, known: &IndexMap<String, T>) -> Checked {
    let hint = suggestion(name, known.keys().map(String::as_str));
    require(known.contains_key(name), key, format!("there is no {kind} '{name}'; {hint}"))
}

/// Requires the `count` of something in a `table` to be within a stated limit.
pub(crate) fn at_most(table: &str, what: &str, count: usize, most: usize) -> Checked {
    require(count <= most, &[table], format!("{what} is {count}, past the limit of {most}"))
}
