//! The truck hours that take each block to each destination and pile.
//!
//! No ramp is laid out. A leg climbs or falls at the gradient, and is flat for what is left of its distance in plan.

use orebound_model::Column;

use super::places::{Place, Portion};
use super::quantities::column;
use crate::{HaulageKeys, Length, Mine, by_axis};

const KILOMETRES_PER_METRE: f64 = 1e-3;
const KILOMETRES_PER_FOOT: f64 = 3.048e-4;
const MINUTES_PER_HOUR: f64 = 60.0;

type Point = [f64; 3];

impl HaulageKeys {
    /// The hours from one point to another and back.
    #[inline]
    fn leg(&self, from: Point, to: Point) -> f64 {
        let [east, north, rise] = [0, 1, 2].map(|axis| to[axis] - from[axis]);
        let ramp = rise.abs() / self.gradient;
        let flat = ((east * east + north * north).sqrt() - ramp).max(0.0);
        let unit = if self.lengths == Length::Feet { KILOMETRES_PER_FOOT } else { KILOMETRES_PER_METRE };
        unit * (2.0 * flat / self.speed.flat + ramp / self.speed.up + ramp / self.speed.down)
    }
}

impl Mine {
    /// For each of the [places](Self::places), the hours that each block takes there. Reclaiming takes none.
    pub(super) fn truck_hours(&self) -> Vec<Option<Column>> {
        let hours = |place: Place| {
            let keys = self.scenario.haulage.as_ref()?;
            let mut hours = self.cycle_times(keys, self.named_position(place)?)?;
            let dump = self.scenario.dump().filter(|&dump| self.received(dump, place) == Some(Portion::Spoil));
            let to_dump = dump.and_then(|dump| self.cycle_times(keys, dump));
            for (block, hours) in hours.iter_mut().enumerate() {
                let (tonnes, ore) = (self.deposit.tonnes[block], self.deposit.ore[block]);
                let parted = to_dump.as_ref().map(|to_dump| ore * *hours + (tonnes - ore) * to_dump[block]);
                *hours = parted.unwrap_or(tonnes * *hours) / keys.payload;
            }
            Some(hours.into())
        };
        self.places().into_iter().map(hours).collect()
    }

    /// For each block, the hours of one trip to the destination or the pile at this position, by its quickest exit.
    fn cycle_times(&self, keys: &HaulageKeys, place: usize) -> Option<Vec<f64>> {
        let target = self.scenario.locations().nth(place)??;
        let onward = |exit: &Point| (*exit, keys.leg(*exit, target) + keys.fixed_minutes / MINUTES_PER_HOUR);
        let exits_of = |pit: usize| Vec::from_iter(self.scenario.exits_of(pit).iter().map(onward));
        let exits: Vec<Vec<(Point, f64)>> = (0..self.scenario.pit_count()).map(exits_of).collect();
        let mut times = Vec::new();
        for model in self.deposit.models() {
            let (blocks, table) = (&model.deposit.keys, &model.deposit.table);
            let (axes, scale) =
                (by_axis(blocks.coordinates()).map(|name| name.map(|name| table.numbers(name))), blocks.scale());
            times.extend(column(table.rows, |block| {
                let Some(pit) = self.pit_of(model.first_block + block) else { return 0.0 };
                let start = [0, 1, 2].map(|axis| axes[axis].map_or(0.0, |places| places[block] * scale[axis]));
                exits[pit].iter().map(|&(exit, onward)| keys.leg(start, exit) + onward).fold(f64::INFINITY, f64::min)
            }));
        }
        Some(times)
    }
}
