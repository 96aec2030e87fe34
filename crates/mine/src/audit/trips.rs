//! The hours that trucks take, read straight from the keys and the blocks' coordinates.

use crate::{Length, Mine};

const METRES_PER_FOOT: f64 = 0.3048;

/// The hours for each tonne of a block that is taken to the destination or the pile at `place`.
pub(super) fn hours_per_tonne(mine: &Mine, block: usize, place: usize) -> f64 {
    let scenario = &mine.scenario;
    let (Some(keys), Some(pit)) = (&scenario.haulage, mine.pit_of(block)) else { return 0.0 };
    let target = match place.checked_sub(scenario.destinations.len()) {
        Some(pile) => scenario.stockpiles[pile].location,
        None => scenario.destinations[place].location,
    };
    let metres = if keys.lengths == Length::Feet { METRES_PER_FOOT } else { 1.0 };
    let minutes = |from: [f64; 3], to: [f64; 3]| {
        let ramp = (from[2] - to[2]).abs() / keys.gradient;
        let flat = (from[0] - to[0]).hypot(from[1] - to[1]).max(ramp) - ramp;
        let stretches =
            [(flat, keys.speed.flat), (ramp, keys.speed.up), (ramp, keys.speed.down), (flat, keys.speed.flat)];
        stretches.iter().map(|(length, speed)| length * metres / (speed * 1000.0 / 60.0)).sum::<f64>()
    };
    let own_exits = scenario.pits.get_index(pit).and_then(|(_, pit)| pit.exits.as_ref());
    let (exits, start) = (own_exits.or(keys.exits.as_ref()).into_iter().flatten(), centre(mine, block));
    let quickest = exits.map(|&exit| minutes(start, exit) + minutes(exit, target.unwrap_or(exit))).reduce(f64::min);
    (quickest.unwrap_or(0.0) + keys.fixed_minutes) / 60.0 / keys.payload
}

/// Where a block lies: at its centroid, or at its indices times its size.
fn centre(mine: &Mine, block: usize) -> [f64; 3] {
    let model = mine.deposit.model_of(block);
    let keys = &model.deposit.keys;
    let stated = |name: &String| model.deposit.table.numbers[name][block - model.first_block];
    let [x, y, z] = match keys.coordinates() {
        [x, y, z] => [x, y, z].map(stated),
        [x, z] => [stated(x), 0.0, stated(z)],
        _ => [0.0; 3],
    };
    match keys.size {
        Some([length, width, height]) if keys.indices.is_some() => [x * length, y * width, z * height],
        Some([_, _, height]) if keys.numbered_benches => [x, y, z * height],
        _ => [x, y, z],
    }
}
