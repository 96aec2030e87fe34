//! Invented copper-gold deposits of any size, for trials and benchmarks.

use std::path::{Path, PathBuf};

use orebound_formats::Outputs;
use orebound_mine::invented::{Recipe, Shape, TITLE};
use orebound_model::limits;

use crate::Error;

/// An invented deposit. With one build of Orebound on one machine, the same seed gives the same one.
#[derive(Debug, Clone)]
pub struct Deposit(Recipe);

impl Deposit {
    /// A grid of about `blocks` blocks, in proportions that suit the shape.
    pub fn with_blocks(blocks: usize, shape: Shape, seed: u64) -> Self {
        Self::with_cells(shape.cells(blocks), shape, seed)
    }

    /// A grid with this many blocks along x, y and z.
    pub fn with_cells(cells: [usize; 3], shape: Shape, seed: u64) -> Self {
        Self(Recipe { cells, shape, seed, has_variances: false, realisations: 0, has_pits: false, has_haulage: false })
    }

    /// Whether to add the variance of each grade. Default: no.
    #[must_use]
    pub fn variances(self, has_variances: bool) -> Self {
        Self(Recipe { has_variances, ..self.0 })
    }

    /// How many simulated grades of each metal to add: none, which is the default, or from 2 to 1,000.
    #[must_use]
    pub fn realisations(self, realisations: usize) -> Self {
        Self(Recipe { realisations, ..self.0 })
    }

    /// Whether the scenario makes a pit of each body, which is for [`Shape::Pods`]. Default: no.
    #[must_use]
    pub fn pits(self, has_pits: bool) -> Self {
        Self(Recipe { has_pits, ..self.0 })
    }

    /// Whether the scenario has trucks that can be added to, and a dump in lifts. Default: no.
    #[must_use]
    pub fn haulage(self, has_haulage: bool) -> Self {
        Self(Recipe { has_haulage, ..self.0 })
    }

    /// The number of blocks.
    pub fn blocks(&self) -> usize {
        self.0.cells.into_iter().fold(1, usize::saturating_mul)
    }

    /// Writes `blocks.csv` and `scenario.toml` into `folder`, and returns the scenario's path.
    ///
    /// Files of those names are replaced only if they are an invented deposit too.
    pub fn write(&self, folder: impl AsRef<Path>) -> Result<PathBuf, Error> {
        if !(1..=limits::BLOCKS).contains(&self.blocks()) {
            return Err(Error::Setting(format!("a deposit has from 1 to {} blocks", limits::BLOCKS)));
        }
        if self.0.realisations == 1 || self.0.realisations > limits::REALISATIONS {
            return Err(Error::Setting(format!("a deposit has from 2 to {} realisations", limits::REALISATIONS)));
        }
        if self.0.has_pits && (self.0.shape != Shape::Pods || self.0.cells[..2].contains(&1)) {
            return Err(Error::Setting("pits are for the shape pods, with two blocks or more along x and y".into()));
        }
        let mut outputs = Outputs::default();
        let mut ore = 0.0;
        let scenario = folder.as_ref().join("scenario.toml");
        let table = folder.as_ref().join("blocks.csv");
        let is_invented = std::fs::read(&scenario).is_ok_and(|text| text.starts_with(TITLE.as_bytes()));
        if let Some(own) = [&scenario, &table].into_iter().find(|path| path.exists() && !is_invented) {
            return Err(Error::Setting(format!("{} exists already; choose another folder", own.display())));
        }
        outputs.add(&table, |out| self.0.write_blocks(out).map(|tonnes| ore = tonnes))?;
        outputs.add(&scenario, |out| self.0.write_scenario(out, ore))?;
        outputs.commit()?;
        Ok(scenario)
    }
}
