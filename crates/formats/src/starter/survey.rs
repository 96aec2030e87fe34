//! Which column of a table is what, and the numbers in those columns.

use std::collections::HashMap;

use orebound_model::memory;

use super::blocks::ABSENT;
use super::datamine;
use super::names::{self, Holding, METALS, Metal, Usual, has_word};
use super::words::{BY_NAME, quoted};
use crate::error::{FileError, in_file};
use crate::table::{Cells, Format, Sample, Source, UNCALCULATED, is_numeric, is_unknown, scan};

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
    /// The columns with which Datamine describes its parents, in the order of [`datamine::COLUMNS`].
    pub datamine: [Option<String>; 6],
    /// The key that says what blocks weigh, and its column.
    pub weight: Option<(&'static str, String)>,
    pub ore_share: Option<String>,
    pub angle: Option<String>,
    pub mining_cost: Option<String>,
    pub milling_cost: Option<String>,
    /// The columns of a block's value when it is dumped, and when it is treated.
    pub values: [Option<String>; 2],
    pub metals: Vec<Held>,
    /// The rows, or those of the first grid.
    pub rows: usize,
    /// How many grids follow each other in a table that states its grid.
    pub stacked: usize,
    /// The numbers of those columns, with NaN for words and empty cells.
    pub numbers: HashMap<String, Vec<f64>>,
    /// The words that stand for numbers in them.
    pub words: Vec<String>,
    /// Whether a row that is not air has an empty grade.
    pub has_blank_grades: bool,
    /// The columns that a workbook shows in per cent. Their `numbers` are the fractions that it stores.
    pub in_percent: Vec<String>,
    /// For a column that was chosen, the others that could have served.
    rivals: HashMap<String, Vec<String>>,
}

/// A metal that a table has.
pub(super) struct Held {
    pub metal: &'static Metal,
    pub column: String,
    pub holding: Holding,
    pub recovery: Option<String>,
    /// The columns of its simulations. `column` is among them if the table has no other grade.
    pub realisations: Vec<String>,
}

impl Survey {
    pub fn of(source: &Source) -> Result<Self, FileError> {
        let mut survey = Self::default();
        let sample = survey.read_names(source)?;
        // A number with a unit after it counts, so that the reader can say what is wrong with it.
        let is_figure = |field: &Vec<u8>| {
            field.first().is_none_or(u8::is_ascii_digit)
                || is_numeric(field)
                || is_unknown(field)
                || field == UNCALCULATED.as_bytes()
        };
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
            if !cells.percent_rows.is_empty() {
                survey.in_percent.push(cells.name.to_owned());
            }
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
        survey.keep_first_grid();
        survey.release_misfits();
        Ok(survey)
    }

    /// Leaves the first of the grids that follow each other, as sgsim writes its simulations.
    fn keep_first_grid(&mut self) {
        let (&[nx, ny, nz, ..], [None, ..]) = (&self.grid[..], &self.axes) else { return };
        let cells = (nx * ny * nz) as usize;
        if cells > 0 && self.rows.is_multiple_of(cells) {
            (self.stacked, self.rows) = (self.rows / cells, cells);
            self.numbers.values_mut().for_each(|numbers| numbers.truncate(cells));
        }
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
        let found = usual.find_all(&self.unused).into_iter().cloned().collect();
        self.choose(found)
    }

    /// Takes the first of the columns that could serve, and remembers the others.
    fn choose(&mut self, columns: Vec<String>) -> Option<String> {
        let (first, others) = columns.split_first()?;
        self.rivals.insert(first.clone(), others.to_vec());
        self.take(Some(first.clone()))
    }

    /// Words for the end of a comment, which name the unused columns that could serve in the place of these.
    pub fn rivals_of<'a>(&self, columns: impl IntoIterator<Item = &'a String>) -> String {
        let mut text = String::new();
        for column in columns {
            let rivals = self.rivals.get(column).into_iter().flatten().filter(|name| self.unused.contains(name));
            let rivals: Vec<String> = rivals.map(|name| quoted(name)).collect();
            if !rivals.is_empty() {
                text += &format!("; {} could serve in the place of {}", rivals.join(" or "), quoted(column));
            }
        }
        text
    }

    /// A column as the value of a key, with a comment that says how it was chosen.
    pub fn guess(&self, column: &String) -> String {
        format!("{} {BY_NAME}{}", quoted(column), self.rivals_of([column]))
    }

    /// Those whose names could pass for others' come first: `ZINC` is a size, and `cu_rec` no grade.
    fn claim_columns(&mut self) {
        let sizes = names::sizes(&self.unused).map(|names| names.map(Option::<&String>::cloned)).unwrap_or_default();
        self.sizes = sizes.map(|name| self.take(name));
        let datamine =
            datamine::COLUMNS.map(|usual| self.unused.iter().find(|name| name.eq_ignore_ascii_case(usual)).cloned());
        if datamine.iter().all(Option::is_some) {
            self.datamine = datamine.map(|name| self.take(name));
        }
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
        self.values =
            [dumped, treated].map(|names| self.choose(names::VALUE.find_all(&names).into_iter().cloned().collect()));
        let (recoveries, others): (Vec<String>, Vec<String>) =
            self.unused.iter().cloned().partition(|name| has_word(name, names::RECOVERY.words));
        for (at, metal) in METALS.iter().enumerate() {
            let mut columns: Vec<(&String, (Holding, usize))> = others
                .iter()
                .filter(|name| self.unused.contains(name))
                .filter_map(|name| Some((name, metal.holding(name)?)))
                .collect();
            columns.sort_by_key(|(name, (holding, left))| {
                (matches!(holding, Holding::Contained(_)), *left, !names::is_estimate(name))
            });
            if let Some(&(column, (holding, _))) =
                columns.first().filter(|_| at + 1 < METALS.len() || self.metals.is_empty())
            {
                let is_plain = |name: &&String| self.metals.is_empty() && names::words(name).len() == 1;
                let own = recoveries.iter().filter(|name| metal.is_in(name));
                let recovery = self.choose(own.chain(recoveries.iter().filter(is_plain)).cloned().collect());
                self.choose(columns.iter().map(|(name, _)| (*name).clone()).collect());
                let grades = columns.iter().filter(|(_, (holding, _))| matches!(holding, Holding::Grade(_)));
                let mut realisations = names::numbered(&grades.map(|(name, _)| *name).collect::<Vec<_>>());
                // Each simulation covers all simulated metals.
                let count = self.metals.iter().map(|held| held.realisations.len()).find(|&count| count > 0);
                realisations.retain(|_| matches!(holding, Holding::Grade(_)));
                if count.is_some_and(|count| count != realisations.len()) {
                    realisations.clear();
                }
                self.unused.retain(|name| !realisations.contains(name));
                self.metals.push(Held { metal, column: column.clone(), holding, recovery, realisations });
            }
        }
        let of_rock: Vec<String> =
            self.unused.iter().filter(|name| !METALS.iter().any(|metal| metal.is_in(name))).cloned().collect();
        let densities = names::DENSITY.find_all(&of_rock);
        let mut weights = names::TONNES.find_all(&of_rock);
        weights.retain(|name| !densities.contains(name));
        let key = if weights.is_empty() { "density" } else { "tonnes" };
        weights.extend(densities);
        self.weight = self.choose(weights.into_iter().cloned().collect()).map(|name| (key, name));
    }

    /// Gives up columns whose numbers show that they are not what their names suggest, or not in a unit that can be read.
    fn release_misfits(&mut self) {
        let mut release = |column: &mut Option<String>, is_fit: &dyn Fn(f64) -> bool| {
            self.unused.extend(column.take_if(|name| !is_fit(self.numbers[name].iter().copied().fold(0.0, f64::max))));
        };
        release(&mut self.ore_share, &|highest| highest <= 100.0);
        release(&mut self.angle, &|highest| highest > 1.0 && highest <= 90.0);
        self.metals.iter_mut().for_each(|held| release(&mut held.recovery, &|highest| highest <= 1.0));
    }

    /// The highest number of a column, or 0.
    pub fn highest(&self, name: &str) -> f64 {
        self.numbers[name].iter().copied().filter(|&number| number < ABSENT).fold(0.0, f64::max)
    }
}
