//! The keys of mining, destinations, piles, trucks, phases and pits.

use std::path::PathBuf;

use super::choices::{Length, Repair};
use super::deposit::{Blocks, Slopes};
use super::table::{Named, table};
use super::values::{ByBlock, ByMetal, ByPeriod, ByRock, Code, Definition, List, PerTonne, Polygon};

table! {
    /// `[mining]`: the costs and the rates of all the rock.
    Mining
    plain {
        /// What each bench of depth adds to that.
        cost_per_bench: f64,
        /// A z in the bench from which depth counts.
        reference_elevation: f64,
        /// The share of ore that is lost.
        ore_loss: f64,
        /// The waste that joins each tonne of ore.
        dilution: f64,
    }
    converted {
        /// The cost of a tonne.
        cost: ByRock,
        /// The least tonnes a year.
        min_tonnes: ByPeriod,
        /// The most tonnes a year.
        max_tonnes: ByPeriod,
        /// How far that rate may rise from the period before.
        max_rise: ByPeriod,
        /// How far it may fall.
        max_fall: ByPeriod,
    }
}

table! {
    /// `[destinations.NAME]`: a plant or a dump.
    Destination
    plain {
        /// Whether its tonnes count as waste.
        waste: bool,
        /// Where trucks tip.
        location: [f64; 3],
        /// The tonnes that a dump holds.
        capacity: f64,
        /// The first period in which it takes rock.
        opens: u16,
    }
    converted {
        /// The cost of a tonne that is sent here.
        cost: ByRock,
        /// The column of ready-made values.
        value: String,
        /// What stands for it in the routing column.
        code: Code,
        /// A dump's lifts, from the lowest up.
        lifts: Vec<Lift>,
        /// The least tonnes a year.
        min_tonnes: ByPeriod,
        /// The most tonnes a year.
        max_tonnes: ByPeriod,
        /// How far that rate may rise from the period before.
        max_rise: ByPeriod,
        /// How far it may fall.
        max_fall: ByPeriod,
    }
    named {
        /// The fraction of a metal that is recovered.
        recovery: ByRock,
        /// The values that the blocks which it takes have in a column.
        only: List<Code>,
        /// The least head grade of a metal.
        min_grade: ByPeriod,
        /// The highest head grade of a metal.
        max_grade: ByPeriod,
    }
}

table! {
    /// One lift of a dump.
    Lift
    required {
        /// What it holds.
        tonnes: f64 = f64,
    }
    plain {
        /// The elevation at which trucks tip.
        z: f64,
    }
}

table! {
    /// `[stockpiles.NAME]`: ore that waits for a plant.
    Stockpile
    required {
        /// The destination that it feeds.
        feeds: String = &str,
    }
    plain {
        /// What it holds at the start.
        opening: OpeningStock,
        /// Where trucks tip.
        location: [f64; 3],
    }
    converted {
        /// The cost of reclaiming a tonne.
        cost: ByPeriod,
        /// The most that it holds.
        max_tonnes: ByPeriod,
        /// The share of the recovery that piled ore loses.
        recovery_loss: ByMetal,
    }
    named {
        /// The least grade of a metal in a block that it takes.
        min_grade: f64,
        /// The highest grade of a metal in a block that it takes.
        max_grade: f64,
    }
}

table! {
    /// `[stockpiles.NAME.opening]`: what a pile holds at the start.
    OpeningStock
    required {
        /// Its tonnes.
        tonnes: f64 = f64,
    }
    converted {
        /// Its rock type.
        rock: Code,
    }
    named {
        /// Its grade of a metal.
        grade: f64,
        /// Its value in another column that the scenario reads.
        columns: Code,
    }
}

table! {
    /// `[limits.NAME]`: a limit of your own.
    Limit
    plain {
        /// Whether it holds for the total so far.
        cumulative: bool,
        /// The price of a unit by which it is missed.
        penalty: f64,
    }
    converted {
        /// What a tonne counts for.
        per_tonne: PerTonne,
        /// What a block counts for.
        per_block: ByBlock,
        /// The metal whose recovered amount counts.
        metal: String,
        /// The destinations whose feed counts.
        destinations: List<String>,
        /// The least.
        min: ByPeriod,
        /// The most.
        max: ByPeriod,
    }
    named {
        /// The values that the blocks which count have in a column.
        r#where: List<Code>,
    }
}

table! {
    /// `[haulage]`: the trucks.
    Haulage
    required {
        /// The tonnes of one load.
        payload: f64 = f64,
        /// How fast a truck goes.
        speed: Speeds = Speeds,
        /// The rise of a ramp for each unit of its length.
        gradient: f64 = f64,
    }
    plain {
        /// The minutes of each cycle that are no travel.
        fixed_minutes: f64,
        /// The unit of the coordinates.
        lengths: Length,
    }
    converted {
        /// Where trucks leave the pit.
        exits: Vec<[f64; 3]>,
        /// The cost of a truck's hour.
        cost_per_hour: ByPeriod,
        /// The most hours a year.
        max_hours: ByPeriod,
    }
}

table! {
    /// The speeds of a truck, in km/h.
    Speeds
    required {
        /// On the level.
        flat: f64 = f64,
        /// Up a ramp.
        up: f64 = f64,
        /// Down a ramp.
        down: f64 = f64,
    }
}

table! {
    /// `[phases]`: pushbacks that are given, or to be designed.
    Phases
    plain {
        /// The most phases to design.
        count: usize,
        /// The revenue factor of the pit that a design stays within.
        final_pit: f64,
        /// The least mining width.
        width: f64,
        /// The fewest benches by which a phase leads the next.
        min_lead: u32,
        /// The most benches by which it does.
        max_lead: u32,
        /// How given phases that break the slopes are mended.
        repair: Repair,
    }
    converted {
        /// The column of given phases.
        column: String,
        /// A file of given phases.
        file: PathBuf,
        /// The most benches that a phase sinks in a year.
        max_benches: ByPeriod,
        /// The azimuth along which benches are worked. A list goes by phase.
        advance: ByPeriod,
    }
}

table! {
    /// `[pits.NAME]`: an area of the block model, or a model of its own.
    Pit
    plain {
        /// Whether it is what lies outside that.
        outside: bool,
        /// Its own block model.
        blocks: Blocks,
        /// The slopes of that model.
        slopes: Slopes,
        /// What it costs to start.
        start_cost: f64,
        /// The keys of its phases that differ from the scenario's.
        phases: Phases,
    }
    converted {
        /// Its outline.
        polygon: Polygon,
        /// The most tonnes a year.
        max_tonnes: ByPeriod,
        /// Where trucks leave it.
        exits: Vec<[f64; 3]>,
    }
    named {
        /// The values that its blocks have in a column.
        r#where: List<Code>,
        /// A column of its own model.
        columns: Definition,
    }
}
