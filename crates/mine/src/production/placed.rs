//! Scheduled blocks with their places and figures, for pictures of the pit.

use orebound_model::{Block, Extraction, Schedule};

use crate::{Deposit, Direction, Geometry, Region, turned};

/// How cells along one axis map to the mine's own coordinate, or on a turned grid to a length along it.
#[derive(Debug, Clone)]
pub struct Axis {
    /// The coordinate's column.
    pub name: String,
    /// Its value at cell 0.
    pub first: f64,
    /// Its change from one cell to the next.
    pub step: f64,
    /// What turns it into a length that grows with the cells.
    pub scale: f64,
}

/// Where blocks go.
#[derive(Debug, Clone)]
pub struct Routes {
    /// The scenario's destinations and stockpiles.
    pub names: Vec<String>,
    /// For each block, a position in `names`.
    pub destinations: Vec<f64>,
    /// The share of the block that goes there in its period.
    pub fractions: Vec<f64>,
}

/// Some blocks of a mine that has coordinates. Each list has an item for each of them.
#[derive(Debug, Clone)]
#[allow(missing_docs)]
pub struct Placed<'a> {
    /// The part of the mine that they lie in.
    pub region: Region<'a>,
    /// The grid of its block model.
    pub geometry: &'a Geometry,
    pub axes: [Axis; 3],
    /// Whether the coordinates count blocks, and are not lengths.
    pub has_indices: bool,
    /// The degrees by which `axes` are turned against the mine's own coordinates.
    pub turn: f64,
    pub blocks: Vec<usize>,
    pub ids: Vec<f64>,
    /// What `stages` count: periods, shells or phases.
    pub stage_name: &'static str,
    pub stages: Vec<f64>,
    pub routes: Option<Routes>,
    /// The phases, if the stages are periods and the mine has any.
    pub phases: Option<Vec<f64>>,
    /// The position of each one's pit, if the mine names any.
    pub pits: Option<Vec<f64>>,
    pub tonnes: Vec<f64>,
    /// Each metal's name with its unit, and its grades.
    pub grades: Vec<(String, Vec<f64>)>,
}

impl<'a> Placed<'a> {
    /// Each block of a schedule or a fractional plan in a `region`, under its largest share.
    pub fn by_period(region: Region<'a>, schedule: &Schedule) -> Option<Self> {
        let mine = region.mine;
        let largest = |shares: &[Extraction]| shares.iter().copied().max_by(|a, b| a.fraction.total_cmp(&b.fraction));
        let shares: Vec<Extraction> = schedule
            .extractions()
            .chunk_by(|a, b| a.block == b.block)
            .filter_map(largest)
            .filter(|share| region.has(share.block.index()))
            .collect();
        let routes = Routes {
            names: mine.scenario.place_names().cloned().collect(),
            destinations: shares.iter().map(|share| mine.route_of(share) as f64).collect(),
            fractions: shares.iter().map(|share| share.fraction).collect(),
        };
        let mut placed = Self::new(region, "period", shares.iter().map(|share| (share.block, share.period.0)))?;
        placed.routes = Some(routes);
        if let Some(phases) = &mine.phases {
            placed.phases = Some(placed.blocks.iter().map(|&block| phases.of_block[block].into()).collect());
        }
        Some(placed)
    }

    /// The cell of a block of the region's model.
    pub fn cell(&self, block: usize) -> [u32; 3] {
        self.geometry.cells[block - self.region.model.first_block]
    }

    /// A place that is given in cells, as lengths in the mine's own coordinates with z upward.
    pub fn point(&self, cells: [f64; 3]) -> [f64; 3] {
        let [u, v, z] =
            [0, 1, 2].map(|at| (self.axes[at].first + self.axes[at].step * cells[at]) * self.axes[at].scale);
        let [x, y] = turned(-self.turn)([u, v]);
        [x, y, z]
    }

    /// Those of some blocks that lie in a `region`, each with the number of its stage.
    pub fn new(
        region: Region<'a>,
        stage_name: &'static str,
        staged: impl Iterator<Item = (Block, u16)>,
    ) -> Option<Self> {
        let (mine, deposit, geometry) = (region.mine, region.model.deposit, region.model.geometry()?);
        let staged = staged.filter(|(block, _)| region.has(block.index()));
        let (blocks, stages): (Vec<usize>, Vec<f64>) =
            staged.map(|(block, stage)| (block.index(), f64::from(stage))).unzip();
        let pick = |column: &[f64]| blocks.iter().map(|&block| column[block]).collect();
        let grades = mine
            .scenario
            .metals
            .iter()
            .map(|(name, metal)| (format!("{name} ({})", metal.unit.symbol()), pick(mine.grades(metal))));
        let pit = |&block: &usize| mine.pit_of(block).map_or(f64::NAN, |pit| pit as f64);
        Some(Self {
            region,
            geometry,
            pits: (!mine.scenario.pits.is_empty()).then(|| blocks.iter().map(pit).collect()),
            axes: [0, 1, 2].map(|axis| Axis::new(deposit, geometry, axis)),
            has_indices: deposit.keys.indices.is_some(),
            turn: deposit.keys.turn(),
            ids: blocks.iter().map(|&block| mine.deposit.id(block)).collect(),
            tonnes: pick(&mine.deposit.tonnes),
            grades: grades.collect(),
            blocks,
            stage_name,
            stages,
            routes: None,
            phases: None,
        })
    }
}

impl Axis {
    fn new(deposit: &Deposit, geometry: &Geometry, axis: usize) -> Self {
        let keys = &deposit.keys;
        let size = geometry.size[axis];
        let name = match (keys.coordinates(), axis) {
            // A section has x and z alone.
            ([_, _], 1) => return Self { name: "y".into(), first: 0.0, step: 1.0, scale: size },
            ([_, z], 2) => z,
            (names, _) => &names[axis],
        };
        let sign = if axis == 2 && keys.z_counts == Direction::Down { -1.0 } else { 1.0 };
        let step = sign * keys.in_steps(geometry.size)[axis];
        let of_first_block = |name: &String| deposit.table.numbers(name)[0];
        let place = match keys.coordinates() {
            [x, y, _] if axis < 2 => turned(keys.turn())([of_first_block(x), of_first_block(y)])[axis],
            _ => of_first_block(name),
        };
        let first = place - step * f64::from(geometry.cells[0][axis]);
        Self { name: name.clone(), first, step, scale: size / step }
    }
}
