//! Where the rows of a table lie in plan. The rows above one another share a footprint, so each is looked at once.

use std::collections::HashMap;

use crate::{BlockTable, Blocks};

/// The ground under a row, as lengths.
#[derive(Debug, Clone, Copy)]
pub(super) struct Footprint {
    pub centre: [f64; 2],
    pub size: [f64; 2],
}

/// The centre and the size of any row of a table that has x, y and z, as lengths.
pub(super) fn boxes<'a>(keys: &Blocks, table: &'a BlockTable) -> impl Fn(usize) -> [[f64; 3]; 2] + Sync + use<'a> {
    let columns = |names: &[String]| [0, 1, 2].map(|axis| &table.numbers(&names[axis])[..]);
    let (centres, sizes) = (columns(keys.coordinates()), keys.size_columns.as_deref().map(columns));
    let (scale, size) = (keys.scale(), keys.size.unwrap_or([1.0; 3]));
    move |row| {
        [[0, 1, 2].map(|axis| centres[axis][row] * scale[axis]), sizes.map_or(size, |sizes| sizes.map(|own| own[row]))]
    }
}

/// The different footprints, and the position among those of each row's.
pub(super) fn footprints(keys: &Blocks, table: &BlockTable) -> (Vec<Footprint>, Vec<u32>) {
    let box_of = boxes(keys, table);
    let mut footprints = Vec::new();
    let mut known: HashMap<[u64; 4], u32> = HashMap::new();
    let mut position = |row: usize| {
        let [[x, y, _], [width, length, _]] = box_of(row);
        *known.entry([x, y, width, length].map(f64::to_bits)).or_insert_with(|| {
            footprints.push(Footprint { centre: [x, y], size: [width, length] });
            footprints.len() as u32 - 1
        })
    };
    let positions = (0..table.rows).map(&mut position).collect();
    (footprints, positions)
}

/// The least and the most x and y of some `points`.
pub(super) fn extent(points: impl Iterator<Item = [f64; 2]>) -> [[f64; 2]; 2] {
    points.fold([[f64::INFINITY; 2], [f64::NEG_INFINITY; 2]], |[low, high], [x, y]| {
        [[low[0].min(x), low[1].min(y)], [high[0].max(x), high[1].max(y)]]
    })
}

/// Says that something of this extent misses all the `footprints`, with what shows why.
pub(super) fn misses([low, high]: [[f64; 2]; 2], footprints: &[Footprint]) -> String {
    let [least, most] = extent(footprints.iter().map(|footprint| footprint.centre));
    format!(
        "it spans x {} to {} and y {} to {}, and the blocks x {} to {} and y {} to {}; check that both have the same \
         coordinates and units",
        low[0], high[0], low[1], high[1], least[0], most[0], least[1], most[1]
    )
}
