//! The keys of the block table, the slopes and the metals.

use std::path::PathBuf;

use super::choices::{Decimal, Direction, GradeUnit, Mass, ProcessKind, ShareUnit};
use super::table::{Named, table};
use super::values::{ByBlock, ByPeriod, Code, Drawing, List, Polygon, Realisations};

table! {
    /// `[blocks]`: how to read the table, and where its rows lie.
    Blocks
    plain {
        /// The rows to pass over under the header.
        skip_rows: usize,
        /// The decimal mark.
        decimal: Decimal,
        /// Whether the last of those is the number of a bench.
        numbered_benches: bool,
        /// The blocks along each axis of a table without coordinates.
        grid: [usize; 3],
        /// The number of simulations that follow each other in the table.
        stacked: usize,
        /// The size of a block or a parent.
        size: [f64; 3],
        /// The size of larger cells to schedule.
        reblock: [f64; 3],
        /// The centre of one parent, or of the first block of a grid.
        origin: [f64; 3],
        /// The azimuth of the grid's y axis.
        rotation: f64,
        /// Which way z grows.
        z_counts: Direction,
        /// The unit of that column.
        ore_share_unit: ShareUnit,
    }
    converted {
        /// The block table.
        file: PathBuf,
        /// The sheet of a workbook.
        sheet: String,
        /// The code page of a text file.
        encoding: String,
        /// All the columns of a table without a header.
        columns: List<String>,
        /// The marks of air and of missing grades.
        missing: List<Code>,
        /// The column of ids.
        id: String,
        /// The columns of whole-number positions.
        indices: List<String>,
        /// The columns of the blocks' centres.
        centroids: List<String>,
        /// The columns of the sizes of sub-blocks.
        size_columns: List<String>,
        /// A block's tonnes.
        tonnes: ByBlock,
        /// Its tonnes per unit of volume.
        density: ByBlock,
        /// The column of the share of a block that has its grades.
        ore_share: String,
        /// The column of rock types.
        rock: String,
        /// The column of resource classes.
        class: String,
        /// The surfaces that take away what lies above them.
        topography: List<Drawing>,
    }
}

table! {
    /// `[slopes]`: which blocks a block requires.
    Slopes
    plain {
        /// The height of the cone.
        benches: usize,
        /// Whether precedence passes through missing blocks.
        through_air: bool,
    }
    converted {
        /// A file of precedences.
        file: PathBuf,
        /// Degrees from the horizontal.
        angle: ByBlock,
        /// Pairs of an azimuth and its angle.
        by_azimuth: Vec<[f64; 2]>,
        /// The column of slope zones.
        zone: String,
    }
    named {
        /// The wall of a zone.
        zones: Wall,
    }
}

table! {
    /// `[slopes.zones.NAME]`: the wall of one zone.
    Wall
    plain {
        /// Degrees from the horizontal.
        angle: f64,
    }
    converted {
        /// Pairs of an azimuth and its angle.
        by_azimuth: Vec<[f64; 2]>,
    }
}

table! {
    /// `[metals.NAME]`: a metal or a contaminant.
    Metal
    required {
        /// The unit of its grades.
        unit: GradeUnit = GradeUnit,
    }
    plain {
        /// The unit of that column.
        contained_in: Mass,
        /// The unit that is priced.
        price_per: Mass,
        /// The share that is paid for.
        payable: f64,
        /// The share of the net revenue that is paid away.
        royalty: f64,
        /// How its price moves.
        process: PriceProcess,
    }
    converted {
        /// The column of grades.
        grade: String,
        /// The column of the metal in each block.
        contained: String,
        /// Its price.
        price: ByPeriod,
        /// What is deducted from the price.
        selling_cost: ByPeriod,
        /// The column of the variances of its grades.
        variance: String,
        /// Its simulated grades.
        realisations: Realisations,
    }
}

table! {
    /// `[metals.NAME.process]`: a price that reverts to a mean.
    PriceProcess
    required {
        /// The speed at which it does.
        reversion: f64 = f64,
        /// The standard deviation of one year's step.
        volatility: f64 = f64,
    }
    plain {
        /// Whether the price reverts, or its logarithm.
        kind: ProcessKind,
        /// The price that it reverts to.
        mean: f64,
        /// The price of period 0.
        start: f64,
    }
}

table! {
    /// `[exclusions.NAME]`: ground that may not be mined.
    Exclusion
    plain {
        /// Whether it is what lies outside that.
        outside: bool,
        /// The first period in which it may be mined.
        until: u16,
    }
    converted {
        /// Its outline.
        polygon: Polygon,
    }
    named {
        /// The values that its blocks have in a column.
        r#where: List<Code>,
    }
}
