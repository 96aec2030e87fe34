//! Which column of a table is what, and the numbers in those columns.

use std::collections::HashMap;

use orebound_model::memory;

use super::names::{self, Holding, METALS, Metal, Usual, has_word};
use crate::error::{FileError, in_file};
use crate::table::{Cells, Format, Sample, Source, is_numeric, is_unknown, scan};

/// The rows of a table that is stored by column from which its columns are told apart.
const SAMPLE: usize = 1000;

/// The columns of a table, by what they seem to hold.
#[derive(Default)]
pub(super) struct Survey {
    pub names: Vec<String>,
    /// Whether those are the table's own.
    pub is_named: bool,
    /// The columns of numbers that nothing has claimed.
    pub unused: Vec<String>,
    /// The numbers with which a GSLIB file describes its grid.
    pub grid: Vec<f64>,
    pub id: Option<String>,
    pub axes: [Option<String>; 3],
    pub sizes: [Option<String>; 3],
    /// The key that says what blocks weigh, and its column.
    pub weight: Option<(&'static str, String)>,
    pub ore_share: Option<String>,
    pub angle: Option<String>,
    pub mining_cost: Option<String>,
    pub milling_cost: Option<String>,
    /// The columns of a block's value when it is dumped, and when it is treated.
    pub values: [Option<String>; 2],
    pub metals: Vec<Held>,
    pub rows: usize,
    /// The numbers of those columns, with NaN for words and empty cells.
    pub numbers: HashMap<String, Vec<f64>>,
    /// The words that stand for numbers in them.
    pub words: Vec<String>,
    /// Whether a row that is not air has an empty grade.
    pub has_blank_grades: bool,
}

/// A metal that a table has.
pub(super) struct Held {
    pub metal: &'static Metal,
    pub column: String,
    pub holding: Holding,
    pub recovery: Option<String>,
}

impl Survey {
    pub fn of(source: &Source) -> Result<Self, FileError> {
        let mut survey = Self::default();
        let sample = survey.read_names(source)?;
        // A number with a unit after it counts, so that the reader can say what is wrong with it.
        let is_figure =
            |field: &Vec<u8>| field.first().is_none_or(u8::is_ascii_digit) || is_numeric(field) || is_unknown(field);
        let is_numbers =
            |at: usize| 2 * sample.iter().filter(|fields| fields.get(at).is_some_and(is_figure)).count() > sample.len();
        let numeric = survey.names.iter().enumerate().filter(|(at, name)| !name.is_empty() && is_numbers(*at));
        let numeric: Vec<String> = numeric.map(|(_, name)| name.clone()).collect();
        survey.unused.clone_from(&numeric);
        survey.claim_columns();
        let claimed: Vec<&String> = numeric.iter().filter(|name| !survey.unused.contains(name)).collect();
        let keys = orebound_mine::Blocks {
            columns: if survey.is_named { Vec::new() } else { survey.names.clone() },
            ..source.keys.clone()
        };
        let coordinates: Vec<String> = survey.axes.iter().flatten().cloned().collect();
        let empty = || claimed.iter().map(|name| Cells::surveying(name)).collect();
        let (columns, lines) =
            scan(&source.with_keys(&keys), empty, &coordinates, claimed.len() as u64 * memory::NUMBER)?;
        survey.rows = lines.len();
        let weights = columns.iter().find(|cells| survey.weight.as_ref().is_some_and(|(_, name)| name == cells.name));
        let grades = columns.iter().filter(|cells| survey.metals.iter().any(|held| held.column == cells.name));
        survey.has_blank_grades = grades
            .flat_map(|cells| &cells.blanks)
            .any(|&row| weights.is_none_or(|cells| cells.numbers[row as usize] > 0.0));
        for cells in columns {
            let is_place = coordinates.iter().any(|name| name == cells.name);
            survey.words.extend(
                cells
                    .words
                    .into_iter()
                    .flatten()
                    .filter(|word| !is_place && (is_unknown(word.as_bytes()) || word == "-")),
            );
            survey.numbers.insert(cells.name.to_owned(), cells.numbers);
        }
        survey.release_misfits();
        Ok(survey)
    }

    /// Returns the first records.
    fn read_names(&mut self, source: &Source) -> Result<Sample, FileError> {
        if let Format::Typed(table) = &source.format {
            (self.names, self.is_named) = (table.names().to_vec(), true);
            let mut sample = vec![Vec::new(); table.rows().min(SAMPLE)];
            for column in 0..self.names.len() {
                let mut cells = Vec::new();
                let read = table.read(column, 0..sample.len(), &mut |value| cells.push(value.spelt().into_owned()));
                read.map_err(|cause| in_file(&source.path, cause))?;
                sample.iter_mut().zip(cells).for_each(|(fields, cell)| fields.push(cell));
            }
            return Ok(sample);
        }
        let records = source.records(&[])?;
        (self.names, self.is_named, self.grid) =
            (records.names().to_vec(), records.is_named(), records.grid().to_vec());
        if !self.is_named {
            let usual = match self.names.len() {
                1 => &["value"][..],
                2 => &["density", "grade"],
                // MineLib's tables start with an id and three indices.
                _ if source.path.to_string_lossy().contains(".blocks") => &["id", "x", "y", "z"],
                _ => &["x", "y", "z"],
            };
            self.names.iter_mut().zip(usual).for_each(|(name, usual)| *name = usual.to_string());
        }
        Ok(records.sample())
    }

    fn take(&mut self, name: Option<String>) -> Option<String> {
        self.unused.retain(|own| Some(own) != name.as_ref());
        name
    }

    fn claim(&mut self, usual: &Usual) -> Option<String> {
        self.take(usual.find(&self.unused).cloned())
    }

    /// Those whose names could pass for others' come first: `ZINC` is a size, and `cu_rec` no grade.
    fn claim_columns(&mut self) {
        let sizes = names::sizes(&self.unused).map(|names| names.map(Option::<&String>::cloned)).unwrap_or_default();
        self.sizes = sizes.map(|name| self.take(name));
        self.id = self.claim(&names::ID);
        self.axes = names::AXES.each_ref().map(|usual| self.claim(usual));
        self.mining_cost = self.claim(&names::MINING_COST);
        self.milling_cost = self.claim(&names::MILLING_COST);
        self.ore_share = self.claim(&names::ORE_SHARE);
        self.angle = self.claim(&names::ANGLE);
        let for_each_block: Vec<String> =
            self.unused.iter().filter(|name| !has_word(name, "t tonne ton")).cloned().collect();
        let (dumped, treated): (Vec<String>, Vec<String>) =
            for_each_block.into_iter().partition(|name| has_word(name, "waste dump lastre esteril"));
        self.values = [dumped, treated].map(|names| self.take(names::VALUE.find(&names).cloned()));
        let (recoveries, others): (Vec<String>, Vec<String>) =
            self.unused.iter().cloned().partition(|name| has_word(name, names::RECOVERY.words));
        for (at, metal) in METALS.iter().enumerate() {
            let columns = others
                .iter()
                .filter(|name| self.unused.contains(name))
                .filter_map(|name| Some((name, metal.holding(name)?)));
            let best = columns.min_by_key(|(_, (holding, left))| (matches!(holding, Holding::Contained(_)), *left));
            if let Some((column, (holding, _))) = best.filter(|_| at + 1 < METALS.len() || self.metals.is_empty()) {
                let is_plain = |name: &&String| self.metals.is_empty() && names::words(name).len() == 1;
                let recovery =
                    recoveries.iter().find(|name| metal.is_in(name)).or_else(|| recoveries.iter().find(is_plain));
                let recovery = self.take(recovery.cloned());
                self.take(Some(column.clone()));
                self.metals.push(Held { metal, column: column.clone(), holding, recovery });
            }
        }
        let of_rock: Vec<String> =
            self.unused.iter().filter(|name| !METALS.iter().any(|metal| metal.is_in(name))).cloned().collect();
        let density = names::DENSITY.find(&of_rock);
        let tonnes = names::TONNES.find(&of_rock).filter(|&name| Some(name) != density);
        self.weight = tonnes.map(|name| ("tonnes", name.clone())).or(density.map(|name| ("density", name.clone())));
        self.take(self.weight.as_ref().map(|(_, name)| name.clone()));
    }

    /// Gives up columns whose numbers show that they are not what their names suggest, or not in a unit that can be read.
    fn release_misfits(&mut self) {
        let mut release = |column: &mut Option<String>, is_fit: &dyn Fn(f64) -> bool| {
            self.unused.extend(column.take_if(|name| !is_fit(self.numbers[name].iter().copied().fold(0.0, f64::max))));
        };
        release(&mut self.ore_share, &|highest| highest <= 1.0);
        release(&mut self.angle, &|highest| highest > 1.0 && highest <= 90.0);
        self.metals.iter_mut().for_each(|held| release(&mut held.recovery, &|highest| highest <= 1.0));
    }

    /// The highest number of a column, or 0.
    pub fn highest(&self, name: &str) -> f64 {
        self.numbers[name].iter().copied().fold(0.0, f64::max)
    }
}
