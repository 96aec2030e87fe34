//! A first scenario for a block table, guessed from the names and contents of its columns.

use std::path::Path;

use orebound_mine::{BlockTable, Code, Role};
use orebound_model::memory;

use crate::error::FileError;
use crate::table::{Records, is_numeric, read_columns};

/// Symbol, name, unit of grade, unit of price and a price to start from.
const METALS: [(&str, &str, &str, &str, f64); 9] = [
    ("cu", "copper", "%", "t", 9_000.0),
    ("au", "gold", "g/t", "oz", 2_000.0),
    ("ag", "silver", "g/t", "oz", 25.0),
    ("fe", "iron", "%", "t", 170.0),
    ("ni", "nickel", "%", "t", 17_000.0),
    ("zn", "zinc", "%", "t", 2_600.0),
    ("pb", "lead", "%", "t", 2_100.0),
    ("mo", "molybdenum", "%", "t", 40_000.0),
    ("grade", "grade", "%", "t", 9_000.0),
];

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
    let escape =
        |c: char| if c.is_control() || c == '"' || c == '\\' { format!("\\u{:04x}", c as u32) } else { c.into() };
    format!("\"{}\"", text.chars().map(escape).collect::<String>())
}

fn list(names: &[impl AsRef<str>]) -> String {
    format!("[{}]", names.iter().map(|name| quoted(name.as_ref())).collect::<Vec<_>>().join(", "))
}

fn words(name: &str) -> Vec<String> {
    name.to_lowercase().split(|c: char| !c.is_alphanumeric()).filter(|word| !word.is_empty()).map(Into::into).collect()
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
        let (mut names, is_named) = (records.names().to_vec(), records.is_named());
        if !is_named {
            // MineLib's tables start with an id and three indices.
            let first =
                if path.to_string_lossy().contains(".blocks") { &["id", "x", "y", "z"][..] } else { &["x", "y", "z"] };
            names.iter_mut().zip(first).for_each(|(name, usual)| *name = usual.to_string());
        }
        let mut numeric = Vec::new();
        let first_record = records.for_each(|record| {
            let named = names.iter().enumerate().filter(|(_, name)| !name.is_empty());
            numeric.extend(
                named
                    .filter(|&(at, _)| is_numeric(record.field(at)) || record.field(at).is_empty())
                    .map(|(_, n)| n.clone()),
            );
            Err(String::new())
        });
        first_record.or_else(|error| if error.cause.is_empty() { Ok(()) } else { Err(error) })?;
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
        let by = |matches: &dyn Fn(&str, &str) -> bool| {
            usual.iter().find_map(|word| names.iter().find(|name| matches(name, word)))
        };
        by(&|name, word| words(name) == [word])
            .or_else(|| by(&|name, word| words(name).iter().any(|w| w == word)))
            .map(|n| &n[..])
    }

    fn axes(&self) -> [Option<&str>; 3] {
        AXES.map(|usual| Self::find(&self.numeric, usual))
    }

    fn weight(&self) -> Option<(&'static str, &str)> {
        let tonnes = Self::find(&self.numeric, &["tonnes", "tonnage", "tons", "ton", "mass", "weight"]);
        tonnes
            .map(|name| ("tonnes", name))
            .or_else(|| Some(("density", Self::find(&self.numeric, &["density", "dens", "sg"])?)))
    }

    /// Returns the tonnes of the whole table.
    fn describe_blocks(&self, text: &mut String) -> f64 {
        if let Some(id) = Self::find(&self.numeric, &["id", "block"])
            .filter(|name| words(name).iter().all(|w| w == "id" || w == "block"))
        {
            *text += &format!("id = {}\n", quoted(id));
        }
        let axes = self.axes();
        let step = |name: &str| {
            let mut values = self.table.numbers(name).to_vec();
            values.sort_unstable_by(f64::total_cmp);
            let least = values.windows(2).map(|pair| pair[1] - pair[0]).filter(|&step| step > 1e-4).reduce(f64::min);
            least.map(|step| (step * 1e4).round() / 1e4)
        };
        let steps = axes.map(|name| name.and_then(step));
        let are_indices = steps.iter().flatten().all(|&step| step == 1.0);
        let size = steps.map(|step| step.filter(|_| !are_indices).unwrap_or(10.0));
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
            *text += "density = 2.7 # CHECK: a number or a column. Or tonnes = \"column\"\n";
            return 2.7 * volume * self.table.rows as f64;
        };
        *text += &format!("{key} = {}\n", quoted(name));
        self.table.numbers(name).iter().sum::<f64>() * if key == "density" { volume } else { 1.0 }
    }

    fn describe_economics(&self, text: &mut String, tonnes: f64) {
        let is_value = |name: &&String| words(name).iter().any(|word| word == "value" || word == "profit");
        let values: Vec<&String> = self.numeric.iter().filter(is_value).collect();
        let (dumped, treated): (Vec<&String>, Vec<&String>) =
            values.iter().partition(|name| words(name).contains(&"waste".into()));
        let mut recoveries = Vec::new();
        for (symbol, name, unit, mass, price) in METALS {
            let Some(column) =
                Self::find(&self.numeric, &[symbol, name]).filter(|_| symbol != "grade" || recoveries.is_empty())
            else {
                continue;
            };
            *text += &format!(
                "\n[metals.{symbol}]\ngrade = {}\nunit = \"{unit}\" # CHECK: %, g/t or oz/ton\n",
                quoted(column)
            );
            if treated.is_empty() {
                *text += &format!(
                    "price = {price} # CHECK: or a list by period\nprice_per = \"{mass}\"\nselling_cost = 0 # CHECK\n"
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
        *text += &format!("max_tonnes = {} # CHECK: or a list by period\n", share(0.03));
        *text += "\n[destinations.waste]\n";
        text.extend(dumped.first().map(|name| format!("value = {}\n", quoted(name))));
        *text += "\n[destinations.mill]\n";
        *text += &match treated.first() {
            Some(name) => format!("value = {} # CHECK: a block's whole value there, after all costs\n", quoted(name)),
            None if recoveries.is_empty() => {
                "cost = 10 # CHECK: per tonne. Add [metals.NAME] and a recovery, or a value column\n".into()
            }
            None => format!("cost = 10 # CHECK: per tonne\nrecovery = {{ {} }} # CHECK\n", recoveries.join(", ")),
        };
        *text += &format!("max_tonnes = {} # CHECK\n# min_grade = {{ cu = 0.5 }}\n", share(0.01));
    }
}
