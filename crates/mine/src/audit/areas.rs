//! Which rows an area has, read straight from its keys.

use super::terms::{Ore, Terms, is_same_name};
use crate::Area;

/// Finds whether a row lies in `area`. An opening stock lies in none.
pub(crate) fn is_in_area<'a>(terms: &Terms<'a>, area: Area) -> impl Fn(Ore) -> bool + use<'a> {
    let mut wanted: Vec<(&[u16], Vec<bool>)> = Vec::new();
    for (column, values) in area.selection {
        let labels = &terms.table.labels[column];
        let is_wanted = |name: &String| values.0.iter().any(|code| is_same_name(&code.0, name));
        wanted.push((&labels.codes, labels.names.iter().map(is_wanted).collect()));
    }
    let in_polygon = area.polygon.map(|_| &terms.table.numbers[&area.column()]);
    let mark = if area.outside { 0.0 } else { 1.0 };
    move |ore| {
        let Ore::Row(row, _) = ore else { return false };
        wanted.iter().all(|(codes, is_wanted)| is_wanted[usize::from(codes[row])])
            && in_polygon.is_none_or(|marks| marks[row] == mark)
    }
}
