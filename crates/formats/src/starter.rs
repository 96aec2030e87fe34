//! A first scenario for a block table, guessed from the names and contents of its columns.

use std::path::Path;

use orebound_mine::{BlockTable, Code, Role};
use orebound_model::memory;

use crate::error::FileError;
use crate::table::{Records, is_numeric, read_columns};

/// A metal that a column's name may give away.
struct KnownMetal {
    symbol: &'static str,
    name: &'static str,
    unit: &'static str,
    price_per: &'static str,
    /// A price to start from.
    price: f64,
}

/// Stands for a column that is only called a grade, if no metal is named.
const ANY_METAL: &str = "grade";

const METALS: [KnownMetal; 9] = [
    KnownMetal { symbol: "cu", name: "copper", unit: "%", price_per: "t", price: 9_000.0 },
    KnownMetal { symbol: "au", name: "gold", unit: "g/t", price_per: "oz", price: 2_000.0 },
    KnownMetal { symbol: "ag", name: "silver", unit: "g/t", price_per: "oz", price: 25.0 },
    KnownMetal { symbol: "fe", name: "iron", unit: "%", price_per: "t", price: 170.0 },
    KnownMetal { symbol: "ni", name: "nickel", unit: "%", price_per: "t", price: 17_000.0 },
    KnownMetal { symbol: "zn", name: "zinc", unit: "%", price_per: "t", price: 2_600.0 },
    KnownMetal { symbol: "pb", name: "lead", unit: "%", price_per: "t", price: 2_100.0 },
    KnownMetal { symbol: "mo", name: "molybdenum", unit: "%", price_per: "t", price: 40_000.0 },
    KnownMetal { symbol: ANY_METAL, name: ANY_METAL, unit: "%", price_per: "t", price: 9_000.0 },
];

/// Tonnes per cubic metre of ordinary rock.
const USUAL_DENSITY: f64 = 2.7;
/// The side of a block, where the table does not show it.
const USUAL_SIDE: f64 = 10.0;
/// Coordinates are trusted to one part in this many of their unit.
const PARTS_PER_UNIT: f64 = 1e4;
/// The shares of the table's tonnes that a period may mine and mill. A pit is a small part of most tables.
const MINED_SHARE: f64 = 0.03;
const MILLED_SHARE: f64 = 0.01;

/// The usual names of the columns of x, y and z.
const AXES: [&[&str]; 3] = [
    &["x", "xc", "xcentre", "xcenter", "east", "easting", "xworld", "ix", "i", "column", "col"],
    &["y", "yc", "ycentre", "ycenter", "north", "northing", "yworld", "iy", "j"],
    &["z", "zc", "zcentre", "zcenter", "rl", "elevation", "elev", "zworld", "iz", "k", "bench", "level", "row"],
];

/// The text of a commented scenario for the table at `path`, which the scenario will call `file`.
pub fn scenario(path: &Path, file: &str) -> Result<String, FileError> {
    let guess = Guess::new(path)?;
    let mut text =
        String::from("# A scenario to start from. The columns were guessed from their names, and every figure\n");
    text += "# marked CHECK is a placeholder.\n\n[blocks]\n";
    text += &format!("file = {}\n", quoted(file));
    if !guess.is_named {
        text += &format!("columns = {} # CHECK: the table has no header\n", list(&guess.names));
    }
    let tonnes = guess.describe_blocks(&mut text);
    text += "# missing = [-99, \"\"] # marks in grade columns that count as grade 0\n";
    text += "\n[slopes]\nangle = 45 # CHECK: degrees. Or by_azimuth = [[0, 45], [180, 40]]\nbenches = 8\n";
    guess.describe_economics(&mut text, tonnes);
    Ok(text + "\n[schedule]\nperiods = 10 # CHECK\ndiscount_rate = 0.1 # CHECK: per period\n")
}

fn quoted(text: &str) -> String {
    let mut escaped = String::new();
    for c in text.chars() {
        if c.is_control() || c == '"' || c == '\\' {
            escaped += &format!("\\u{:04x}", u32::from(c));
        } else {
            escaped.push(c);
        }
    }
    format!("\"{escaped}\"")
}

fn list(names: &[impl AsRef<str>]) -> String {
    format!("[{}]", names.iter().map(|name| quoted(name.as_ref())).collect::<Vec<_>>().join(", "))
}

fn words(name: &str) -> Vec<String> {
    name.to_lowercase().split(|c: char| !c.is_alphanumeric()).filter(|word| !word.is_empty()).map(Into::into).collect()
}

fn has_word(name: &str, word: &str) -> bool {
    words(name).iter().any(|own| own == word)
}

/// The named columns whose first field is a number, or is empty.
fn numeric_columns(records: Records, names: &[String]) -> Result<Vec<String>, FileError> {
    let mut numeric = Vec::new();
    let outcome = records.for_each(|record| {
        for (at, name) in names.iter().enumerate() {
            let field = record.field(at);
            if !name.is_empty() && (is_numeric(field) || field.is_empty()) {
                numeric.push(name.clone());
            }
        }
        // A fault without a cause stops the reading after this record.
        Err(String::new())
    });
    match outcome {
        Err(error) if !error.cause.is_empty() => Err(error),
        _ => Ok(numeric),
    }
}

struct Guess {
    names: Vec<String>,
    is_named: bool,
    /// The columns that start with a number.
    numeric: Vec<String>,
    table: BlockTable,
}

impl Guess {
    fn new(path: &Path) -> Result<Self, FileError> {
        let records = Records::open(path, &[], &[])?;
        let mut names = records.names().to_vec();
        let is_named = records.is_named();
        if !is_named {
            // MineLib's tables start with an id and three indices.
            let first =
                if path.to_string_lossy().contains(".blocks") { &["id", "x", "y", "z"][..] } else { &["x", "y", "z"] };
            for (name, usual) in names.iter_mut().zip(first) {
                *name = usual.to_string();
            }
        }
        let numeric = numeric_columns(records, &names)?;
        let mut guess = Self { names, is_named, numeric, table: BlockTable::default() };
        let mut wanted: Vec<_> = guess.axes().into_iter().flatten().map(|name| (name, Role::Number)).collect();
        wanted.extend(guess.weight().map(|(_, name)| (name, Role::Grade)));
        let stand_ins = if is_named { &[] } else { &guess.names[..] };
        let bytes_per_row = wanted.len() as u64 * memory::NUMBER;
        guess.table = read_columns(path, wanted, stand_ins, &[Code(String::new())], None, bytes_per_row)?.0;
        Ok(guess)
    }

    /// The column that is called by the earliest of `usual`, or failing that has it as a word.
    fn find<'a>(names: &'a [String], usual: &[&str]) -> Option<&'a str> {
        let whole = usual.iter().find_map(|&word| names.iter().find(|name| words(name) == [word]));
        let in_part = usual.iter().find_map(|word| names.iter().find(|name| has_word(name, word)));
        whole.or(in_part).map(String::as_str)
    }

    fn axes(&self) -> [Option<&str>; 3] {
        AXES.map(|usual| Self::find(&self.numeric, usual))
    }

    /// The key that says what blocks weigh, and its column.
    fn weight(&self) -> Option<(&'static str, &str)> {
        if let Some(name) = Self::find(&self.numeric, &["tonnes", "tonnage", "tons", "ton", "mass", "weight"]) {
            return Some(("tonnes", name));
        }
        Self::find(&self.numeric, &["density", "dens", "sg"]).map(|name| ("density", name))
    }

    /// The least distance between two coordinates of a column, unless all are the same.
    fn step(&self, name: &str) -> Option<f64> {
        let mut values = self.table.numbers(name).to_vec();
        values.sort_unstable_by(f64::total_cmp);
        let steps = values.windows(2).map(|pair| pair[1] - pair[0]);
        let least = steps.filter(|&step| step > 1.0 / PARTS_PER_UNIT).reduce(f64::min)?;
        Some((least * PARTS_PER_UNIT).round() / PARTS_PER_UNIT)
    }

    /// Returns the tonnes of the whole table.
    fn describe_blocks(&self, text: &mut String) -> f64 {
        if let Some(id) = Self::find(&self.numeric, &["id", "block"])
            .filter(|name| words(name).iter().all(|w| w == "id" || w == "block"))
        {
            *text += &format!("id = {}\n", quoted(id));
        }
        let axes = self.axes();
        let steps = axes.map(|name| self.step(name?));
        let are_indices = steps.iter().flatten().all(|&step| step == 1.0);
        let size = if are_indices { [USUAL_SIDE; 3] } else { steps.map(|step| step.unwrap_or(USUAL_SIDE)) };
        match axes {
            [Some(_), _, Some(_)] => {
                let key = if are_indices { "indices" } else { "centroids" };
                *text += &format!("{key} = {}\n", list(&axes.into_iter().flatten().collect::<Vec<_>>()));
            }
            _ => *text += &format!("centroids = [\"x\", \"y\", \"z\"] # CHECK: choose from {}\n", list(&self.numeric)),
        }
        *text += &format!("size = {size:?}{}\n", if are_indices { " # CHECK" } else { "" });
        *text += "z_counts = \"up\" # CHECK: \"down\" if z grows with depth\n";
        if let Some(rock) = Self::find(&self.names, &["rock", "rocktype", "lithology", "litho", "lith"]) {
            *text +=
                &format!("rock = {} # lets a cost or a recovery be {{ oxide = 0.7, default = 0.9 }}\n", quoted(rock));
        }
        let volume: f64 = size.iter().product();
        let Some((key, name)) = self.weight() else {
            *text += &format!("density = {USUAL_DENSITY} # CHECK: a number or a column. Or tonnes = \"column\"\n");
            return USUAL_DENSITY * volume * self.table.rows as f64;
        };
        *text += &format!("{key} = {}\n", quoted(name));
        self.table.numbers(name).iter().sum::<f64>() * if key == "density" { volume } else { 1.0 }
    }

    fn describe_economics(&self, text: &mut String, tonnes: f64) {
        let is_value = |name: &&String| has_word(name, "value") || has_word(name, "profit");
        let values: Vec<&String> = self.numeric.iter().filter(is_value).collect();
        let (dumped, treated): (Vec<&String>, Vec<&String>) = values.iter().partition(|name| has_word(name, "waste"));
        let mut recoveries = Vec::new();
        for KnownMetal { symbol, name, unit, price_per, price } in METALS {
            if symbol == ANY_METAL && !recoveries.is_empty() {
                continue;
            }
            let Some(column) = Self::find(&self.numeric, &[symbol, name]) else { continue };
            *text += &format!(
                "\n[metals.{symbol}]\ngrade = {}\nunit = \"{unit}\" # CHECK: %, g/t or oz/ton\n",
                quoted(column)
            );
            if treated.is_empty() {
                *text += &format!(
                    "price = {price} # CHECK: or a list by period\nprice_per = \"{price_per}\"\nselling_cost = 0 # CHECK\n"
                );
            }
            recoveries.push(format!("{symbol} = 0.85"));
        }
        let share = |part: f64| format!("{:.1e}", tonnes * part);
        *text += "\n[mining]\n";
        *text += match (dumped.is_empty(), treated.is_empty()) {
            (true, true) => "cost = 2.5 # CHECK: per tonne\n",
            (false, false) => "",
            _ => "cost = 2.5 # CHECK: per tonne, at the destination that has no value column\n",
        };
        *text += &format!("max_tonnes = {} # CHECK: or a list by period\n", share(MINED_SHARE));
        *text += "\n[destinations.waste]\n";
        if let Some(name) = dumped.first() {
            *text += &format!("value = {}\n", quoted(name));
        }
        *text += "\n[destinations.mill]\n";
        *text += &match treated.first() {
            Some(name) => format!("value = {} # CHECK: a block's whole value there, after all costs\n", quoted(name)),
            None if recoveries.is_empty() => {
                "cost = 10 # CHECK: per tonne. Add [metals.NAME] and a recovery, or a value column\n".into()
            }
            None => format!("cost = 10 # CHECK: per tonne\nrecovery = {{ {} }} # CHECK\n", recoveries.join(", ")),
        };
        *text += &format!("max_tonnes = {} # CHECK\n# min_grade = {{ cu = 0.5 }}\n", share(MILLED_SHARE));
    }
}
