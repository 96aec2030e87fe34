//! Which pit each block lies in, and the parts of a mine that are worked or shown one at a time.

use orebound_closure::Arcs;

use crate::{BlockModel, Deposit, Mine, MineError, Scenario};

/// The pit of a block that lies in none.
const NO_PIT: u8 = u8::MAX;

/// The pit of each block. It is empty if the scenario names no pits.
#[derive(Debug, Default)]
pub struct PitsOfBlocks(Vec<u8>);

/// A whole block model, or one pit of it.
#[derive(Debug, Clone, Copy)]
pub struct Region<'a> {
    /// The mine.
    pub mine: &'a Mine,
    /// The block model.
    pub model: BlockModel<'a>,
    /// The pit, unless it is all of the model.
    pub pit: Option<usize>,
}

impl<'a> Region<'a> {
    /// Whether it has a block.
    #[inline]
    pub fn has(self, block: usize) -> bool {
        self.model.blocks().contains(&block) && (self.pit.is_none() || self.mine.pit_of(block) == self.pit)
    }

    /// The name of its pit, if it is one that has a name.
    pub fn name(self) -> Option<&'a str> {
        self.mine.scenario.pit_name(self.pit?)
    }
}

impl Mine {
    /// The pit of a block, if it lies in any. A mine that names no pits is all pit 0.
    #[inline]
    pub fn pit_of(&self, block: usize) -> Option<usize> {
        Some(self.pits.0.get(block).copied().unwrap_or(0)).filter(|&pit| pit != NO_PIT).map(usize::from)
    }

    /// The name of that pit, which is empty if there is none.
    pub fn pit_name_of(&self, block: usize) -> &str {
        self.pit_of(block).and_then(|pit| self.scenario.pit_name(pit)).unwrap_or_default()
    }

    /// One of its pits.
    pub fn region(&self, pit: usize) -> Region<'_> {
        let own = self.deposit.models().find(|model| model.owner == self.scenario.pit_name(pit));
        Region { mine: self, model: own.unwrap_or(self.deposit.model_of(0)), pit: Some(pit) }
    }

    /// Each of its pits.
    pub fn regions(&self) -> impl Iterator<Item = Region<'_>> {
        (0..self.scenario.pit_count()).map(|pit| self.region(pit))
    }

    /// Each of its block models as a whole. One that is a pit's own is that pit.
    pub fn whole_models(&self) -> impl Iterator<Item = Region<'_>> {
        let pit = |model: BlockModel| self.scenario.pits.get_index_of(model.owner?);
        self.deposit.models().map(move |model| Region { mine: self, model, pit: pit(model) })
    }
}

impl PitsOfBlocks {
    /// Those of the pits of `scenario` in its `deposit`.
    pub(crate) fn find(scenario: &Scenario, deposit: &Deposit) -> Result<Self, MineError> {
        let mut pits = Vec::new();
        for model in deposit.models().filter(|_| !scenario.pits.is_empty()) {
            match model.owner.and_then(|name| scenario.pits.get_index_of(name)) {
                Some(owner) => pits.extend(model.blocks().map(|_| owner as u8)),
                None => pits.extend(by_area(scenario, model.deposit)?),
            }
        }
        Ok(Self(pits))
    }
}

/// The pit of each block of the model that has the pits' areas.
fn by_area(scenario: &Scenario, deposit: &Deposit) -> Result<Vec<u8>, MineError> {
    let records = &deposit.records;
    let is_rock = |block: usize| deposit.air.get(block) != Some(&true);
    let mut of_row = vec![NO_PIT; records.table.rows];
    for (pit, area) in (0..).zip(&scenario.pits).filter_map(|(pit, (name, keys))| Some((pit, keys.area(name)?))) {
        for (row, is_inside) in records.table.inside(area)?.into_iter().enumerate() {
            let Some(block) = records.block_of(row).filter(|&block| is_inside && is_rock(block)) else { continue };
            if let Some(other) = scenario.pit_name(std::mem::replace(&mut of_row[row], pit).into()) {
                let cause = format!("it overlaps the pit {other}, as at {}", deposit.describe(block));
                return Err(MineError::key(&area.table, cause));
            }
        }
    }
    // A block of several rows goes with the pit that has most of its tonnes.
    let of_block = |block: usize| {
        let rows = records.rows_of(block);
        let tonnes_in =
            |pit: u8| -> f64 { rows.clone().filter(|&row| of_row[row] == pit).map(|row| records.tonnes[row]).sum() };
        let mut pits: Vec<u8> = rows.clone().map(|row| of_row[row]).collect();
        pits.sort_unstable();
        pits.dedup();
        pits.into_iter().rev().max_by(|&a, &b| tonnes_in(a).total_cmp(&tonnes_in(b))).unwrap_or(NO_PIT)
    };
    let mut pits = if records.members.is_some() { (0..deposit.table.rows).map(of_block).collect() } else { of_row };
    for (pit, (name, keys)) in (0..).zip(&scenario.pits) {
        if keys.area(name).is_some() && !pits.contains(&pit) {
            return Err(MineError::key(&["pits", name], "no block of rock lies in it"));
        }
    }
    if !deposit.air.is_empty() {
        add_air(deposit, &mut pits);
    }
    Ok(pits)
}

/// Gives each row of air to the first pit that reaches under it.
fn add_air(deposit: &Deposit, pits: &mut Vec<u8>) {
    let blocks = pits.len();
    pits.resize(deposit.slopes.nodes(), NO_PIT);
    for &node in deposit.slopes.order().iter().rev() {
        let pit = pits[node as usize];
        deposit.slopes.predecessors().for_each(node, |above| {
            if deposit.air.get(above as usize) != Some(&false) {
                pits[above as usize] = pits[above as usize].min(pit);
            }
        });
    }
    pits.truncate(blocks);
}
