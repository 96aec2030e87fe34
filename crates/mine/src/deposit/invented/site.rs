//! The pits, places and trucks of an invented deposit's scenario.

use std::io::{self, Write};

use super::{Recipe, SIDE};

/// The name of each quarter of the grid, and its corner of least x and y, in halves of the grid's sides.
const QUARTERS: [(&str, [f64; 2]); 4] =
    [("southwest", [0.0, 0.0]), ("southeast", [1.0, 0.0]), ("northwest", [0.0, 1.0]), ("northeast", [1.0, 1.0])];
/// The tonnes of a truck's load.
const PAYLOAD: f64 = 90.0;
/// The height of a lift, and how far the plants lie from the grid, in metres.
const LIFT: f64 = 30.0;
const TO_PLANTS: f64 = 600.0;
/// What each pit but the first costs to start, for each tonne of ore in the deposit.
const START_COST: f64 = 0.15;
/// The share of the hours for the full rate of mining that the first fleet has, and that each further one adds.
const FLEET: [f64; 2] = [0.6, 0.2];
/// What a further fleet costs, for each hour of its year.
const FLEET_COST: f64 = 400.0;

impl Recipe {
    /// The grid's sides, in metres.
    fn sides(&self) -> [f64; 3] {
        self.cells.map(|cells| cells as f64 * SIDE)
    }

    /// The keys that place the dump, the mill and the leach pad, for a deposit of this many tonnes of `ore`.
    pub(super) fn places(&self, ore: f64) -> [String; 3] {
        let [east, north, top] = self.sides();
        let location = |x: f64, y: f64| format!("location = [{x}, {y}, {top}]\n");
        let lift = |tonnes: f64, z: f64| format!("{{ tonnes = {:.2e}, z = {z} }}", tonnes.max(1.0));
        let lifts = format!("lifts = [{}, {}]\n", lift(0.5 * ore, top), lift(20.0 * ore, top + LIFT));
        [location(east / 2.0, -TO_PLANTS) + &lifts, location(-TO_PLANTS, north / 2.0), location(-TO_PLANTS, north)]
    }

    /// Writes trucks for a mine that moves up to this many tonnes of `rock` a year.
    pub(super) fn write_haulage(&self, out: &mut dyn Write, rock: f64) -> io::Result<()> {
        let [east, north, top] = self.sides();
        // A rough cycle: loading, the ramp out of a third of the depth, and the way over the surface.
        let cycle = 5.0 / 60.0 + (top / 3.0 / 0.1 / 8.0 + 2.0 * (east / 2.0 + TO_PLANTS) / 40.0) / 1000.0;
        let [hours, added] = FLEET.map(|share| share * cycle * rock / PAYLOAD);
        writeln!(out, "\n[haulage]\npayload = {PAYLOAD}\nspeed = {{ flat = 40, up = 12, down = 25 }}\ngradient = 0.1")?;
        writeln!(out, "fixed_minutes = 5\ncost_per_hour = 220\nmax_hours = {hours:.2e}")?;
        if !self.has_pits {
            writeln!(
                out,
                "exits = [[{}, {}, {top}], [{}, {}, {top}]]",
                east / 4.0,
                north / 2.0,
                east / 2.0,
                north / 4.0
            )?;
        }
        writeln!(out, "\n[expansions.trucks]\ncost = {:.2e}\nadds.haulage = {added:.2e}\ncount = 2", FLEET_COST * added)
    }

    /// Writes a pit for each quarter of a deposit of this many tonnes of `ore`.
    pub(super) fn write_pits(&self, out: &mut dyn Write, ore: f64) -> io::Result<()> {
        let [east, north, top] = self.sides();
        let [width, length] = [east / 2.0, north / 2.0];
        for (at, (name, [across, along])) in QUARTERS.into_iter().enumerate() {
            let [x, y] = [across * width, along * length];
            let corners = [[x, y], [x + width, y], [x + width, y + length], [x, y + length]];
            writeln!(out, "\n[pits.{name}]\npolygon = {corners:?}")?;
            if self.has_haulage {
                writeln!(out, "exits = [[{}, {}, {top}]]", x + width / 8.0, y + length / 2.0)?;
            }
            if at > 0 {
                writeln!(out, "start_cost = {:.2e}", START_COST * ore)?;
            }
        }
        Ok(())
    }
}
