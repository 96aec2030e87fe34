//! Small mines with known answers, and a folder in which to run the command on them.

use std::fs;
use std::io::Write;
use std::path::PathBuf;
use std::process::{Command, Output};

use flate2::{Compression, write::GzEncoder};
use serde_json::Value;
use tempfile::TempDir;

/// Block 2 pays for blocks 0 and 1, and block 4 does not pay for block 3. The pit is worth 3.
pub const UPIT: &str = "\
NAME: small
TYPE: UPIT
NBLOCKS: 5
OBJECTIVE_FUNCTION:
0 -1
1 -1
2 5
3 -4
4 3
EOF
";
pub const UPIT_PREC: &str = "0 0\n1 0\n2 2 0 1\n3 0\n4 1 3\n";

/// Two blocks a period, and the second period counts half.
///
/// The best schedule takes blocks 0 and 1 first: 10 + 6 / 2 = 13. Fractions take block 2 and half of the pair first:
/// 6 + 5 + 5 / 2 = 13.5.
pub const CPIT: &str = "\
NAME: small
TYPE: CPIT
NBLOCKS: 3
NPERIODS: 2
NRESOURCE_SIDE_CONSTRAINTS: 1
DISCOUNT_RATE: 1
OBJECTIVE_FUNCTION:
0 -2
1 12
2 6
RESOURCE_CONSTRAINT_LIMITS:
0 0 L 2
0 1 L 2
RESOURCE_CONSTRAINT_COEFFICIENTS:
0 0 1
1 0 1
2 0 1
EOF
";
pub const CPIT_PREC: &str = "0 0\n1 1 0\n2 0\n";
pub const CPIT_BEST: &str = "0 0 0 1\n1 0 0 1\n2 0 1 1\n";

/// The mill (destination 0) has room for a block and a half.
///
/// Fractions give 10 + 8 / 2 = 14. Whole blocks must dump the other half, for 13.5. Without splitting the best is 10.
pub const PCPSP: &str = "\
NAME: small
TYPE: PCPSP
NBLOCKS: 2
NPERIODS: 1
NDESTINATIONS: 2
NRESOURCE_SIDE_CONSTRAINTS: 1
NGENERAL_SIDE_CONSTRAINTS: 0
DISCOUNT_RATE: 0.1
OBJECTIVE_FUNCTION:
0 10 -1
1 8 -1
RESOURCE_CONSTRAINT_LIMITS:
0 0 L 3
RESOURCE_CONSTRAINT_COEFFICIENTS:
0 0 0 2
1 0 0 2
EOF
";
pub const PCPSP_PREC: &str = "0 0\n1 1 0\n";

/// The precedences of two blocks that need nothing.
pub const FREE_PAIR: &str = "0 0\n1 0\n";

/// Two blocks that are worth 10 and 8 at destination 0, under one general row. The second period counts half.
pub fn with_general_row(coefficients: &str, limit: &str) -> Mine {
    let model = format!(
        "TYPE: PCPSP\nNBLOCKS: 2\nNPERIODS: 2\nNDESTINATIONS: 2\nNRESOURCE_SIDE_CONSTRAINTS: 0\n\
         NGENERAL_SIDE_CONSTRAINTS: 1\nDISCOUNT_RATE: 1\nOBJECTIVE_FUNCTION:\n0 10 -1\n1 8 -1\n\
         GENERAL_CONSTRAINT_COEFFICIENTS:\n{coefficients}\nGENERAL_CONSTRAINT_LIMITS:\n0 {limit}\nEOF\n"
    );
    Mine::new(model, FREE_PAIR)
}

/// The model and precedences of a vertical section with uneven grades, too large to solve in one round.
pub fn section(width: usize, depth: usize) -> (String, String) {
    let (blocks, periods) = (width * depth, 5);
    let mut model = format!(
        "TYPE: PCPSP\nNBLOCKS: {blocks}\nNPERIODS: {periods}\nNDESTINATIONS: 2\nNRESOURCE_SIDE_CONSTRAINTS: 2\n\
         DISCOUNT_RATE: 0.1\nOBJECTIVE_FUNCTION:\n"
    );
    model.extend(
        (0..blocks).map(|b| format!("{b} {} -2\n", (b * b * 31 + b * 7) as i64 % 41 - 20 + (b / width) as i64)),
    );
    model += "RESOURCE_CONSTRAINT_LIMITS:\n";
    model.extend((0..periods).map(|t| format!("0 {t} L {}\n1 {t} L {}\n", blocks / 7, blocks / 9)));
    model += "RESOURCE_CONSTRAINT_COEFFICIENTS:\n";
    model.extend((0..blocks).map(|b| format!("{b} 0 0 1\n{b} 1 0 1\n{b} 0 1 {}\n", 1 + b % 3)));
    let list = |b: usize| {
        let columns = (b % width).saturating_sub(1)..(b % width + 2).min(width);
        let above: Vec<String> =
            columns.filter(|_| b >= width).map(|x| ((b / width - 1) * width + x).to_string()).collect();
        format!("{b} {} {}\n", above.len(), above.join(" "))
    };
    (model + "EOF\n", (0..blocks).map(list).collect())
}

/// `text` with its one occurrence of `old` replaced.
#[track_caller]
pub fn edit(text: &str, old: &str, new: &str) -> String {
    assert_eq!(text.matches(old).count(), 1, "{old:?} must occur once");
    text.replace(old, new)
}

pub fn gzip(bytes: impl AsRef<[u8]>) -> Vec<u8> {
    let mut encoder = GzEncoder::new(Vec::new(), Compression::default());
    encoder.write_all(bytes.as_ref()).unwrap();
    encoder.finish().unwrap()
}

/// A temporary folder, which is the command's working directory.
pub struct Mine(TempDir);

impl Mine {
    pub fn empty() -> Self {
        Self(TempDir::new().unwrap())
    }

    /// A folder with `mine.model` and `mine.prec`.
    pub fn new(model: impl AsRef<[u8]>, precedence: impl AsRef<[u8]>) -> Self {
        Self::empty().with("mine.model", model).with("mine.prec", precedence)
    }

    pub fn with(self, name: &str, bytes: impl AsRef<[u8]>) -> Self {
        let path = self.0.path().join(name);
        fs::create_dir_all(path.parent().unwrap()).unwrap();
        fs::write(path, bytes).unwrap();
        self
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn bytes(&self, name: &str) -> Vec<u8> {
        fs::read(self.0.path().join(name)).unwrap()
    }

    pub fn read(&self, name: &str) -> String {
        fs::read_to_string(self.0.path().join(name)).unwrap()
    }

    /// The sorted names in a folder.
    pub fn list(&self, folder: &str) -> Vec<String> {
        let entries = fs::read_dir(self.0.path().join(folder)).unwrap();
        let mut names: Vec<_> = entries.map(|entry| entry.unwrap().file_name().into_string().unwrap()).collect();
        names.sort();
        names
    }

    pub fn command(&self, arguments: &str) -> Command {
        let mut command = Command::new(env!("CARGO_BIN_EXE_orebound"));
        command.current_dir(self.0.path()).args(arguments.split_whitespace());
        command
    }

    pub fn run(&self, arguments: &str) -> Run {
        self.command(arguments).output().unwrap().into()
    }

    /// Runs with `--json`, and checks the exit code and the status.
    #[track_caller]
    pub fn json(&self, arguments: &str, code: i32, status: &str) -> Value {
        self.run(&format!("{arguments} --json")).json(code, status)
    }

    #[track_caller]
    pub fn solved(&self, arguments: &str) -> Value {
        self.json(arguments, 0, "solved")
    }

    /// Checks the root's bound and the proved NPV of `mine.model`, and that `verify` agrees about the schedule.
    #[track_caller]
    pub fn assert_worth(&self, bound: f64, npv: f64) {
        let solution = self.solved("solve mine.model --out out");
        assert_near(&solution["root_bound"], bound);
        assert_near(&solution["bound"], npv);
        assert_near(&solution["relaxation"], bound);
        assert_near(&solution["npv"], npv);
        assert_near(&self.solved("verify mine.model out/schedule.sol")["npv"], npv);
    }
}

#[derive(Debug)]
pub struct Run {
    pub code: Option<i32>,
    pub stdout: String,
    pub stderr: String,
}

impl From<Output> for Run {
    fn from(Output { status, stdout, stderr }: Output) -> Self {
        let text = |bytes| String::from_utf8(bytes).unwrap();
        Self { code: status.code(), stdout: text(stdout), stderr: text(stderr) }
    }
}

impl Run {
    /// The one object on standard output, after checking the exit code and the status.
    #[track_caller]
    pub fn json(&self, code: i32, status: &str) -> Value {
        assert_eq!(self.code, Some(code), "{self:?}");
        let object: Value = serde_json::from_str(&self.stdout).unwrap();
        assert_eq!(object["status"], status, "{self:?}");
        assert!(number(&object["seconds"]) >= 0.0);
        object
    }

    /// Checks for exit code 0, and warnings that hold every one of `parts`.
    #[track_caller]
    pub fn assert_warned(&self, parts: &[&str]) {
        assert_eq!(self.code, Some(0), "{self:?}");
        assert!(parts.iter().all(|part| self.stderr.contains(part)), "expected {parts:?} in {self:?}");
    }

    /// Checks for exit code 2, no result, and a message that holds every one of `parts`.
    #[track_caller]
    pub fn assert_refused(&self, parts: &[&str]) {
        assert_eq!((self.code, &self.stdout[..]), (Some(2), ""), "{self:?}");
        assert!(parts.iter().all(|part| self.stderr.contains(part)), "expected {parts:?} in {self:?}");
    }
}

#[track_caller]
pub fn number(value: &Value) -> f64 {
    value.as_f64().expect("a number")
}

#[track_caller]
pub fn assert_near(value: &Value, expected: f64) {
    assert!((number(value) - expected).abs() <= 1e-6 * expected.abs().max(1.0), "{value} is not {expected}");
}

/// The sorted names of the files that every plan is written as, and of these `others`.
pub fn plan_files_and(others: &[&'static str]) -> Vec<&'static str> {
    let own = [
        "periods.csv",
        "report.html",
        "schedule.csv",
        "schedule.sol",
        "shadow_prices.csv",
        "summary.json",
        "totals.csv",
    ];
    let mut names = [&own, others].concat();
    names.sort_unstable();
    names
}

/// The cells of one column of a CSV file that has no commas within its cells.
#[track_caller]
pub fn cells(mine: &Mine, file: &str, name: &str) -> Vec<String> {
    let text = mine.read(file);
    let at = text.lines().next().unwrap().split(',').position(|title| title == name).expect(name);
    text.lines().skip(1).map(|line| line.split(',').nth(at).unwrap().to_owned()).collect()
}

/// The same as numbers, to three decimals. An empty cell is NaN.
#[track_caller]
pub fn figures(mine: &Mine, file: &str, name: &str) -> Vec<f64> {
    let rounded = |cell: &String| (cell.parse().unwrap_or(f64::NAN) * 1e3_f64).round() / 1e3;
    cells(mine, file, name).iter().map(rounded).collect()
}

/// Four free blocks of 100 t in a row along x, 10 m apart, at 1 % to 4 % of copper. The last is inferred.
///
/// A block earns 1,000 for each per cent, and costs 100 to mine and 200 to mill. Each year counts half of the one before.
pub fn four_blocks(more: &str) -> Mine {
    let scenario = "
        blocks.file = 'blocks.csv'
        blocks.centroids = ['x', 'y', 'z']
        blocks.size = [10, 10, 10]
        blocks.tonnes = 100
        slopes = { angle = 45, benches = 1 }
        metals.cu.grade = 'cu'
        metals.cu.unit = '%'
        metals.cu.price = 1000
        mining.cost = 1
        destinations.mill.cost = 2
        destinations.mill.recovery.cu = 1
        schedule.periods = 2
        schedule.discount_rate = 1
    ";
    let is_replaced =
        |line: &&str| line.split_once('=').is_some_and(|(key, _)| more.contains(&format!("{}=", key.trim_start())));
    let kept: Vec<&str> = scenario.trim().lines().filter(|line| !is_replaced(line)).collect();
    let blocks = "x,y,z,cu,class\n5,5,5,1,measured\n15,5,5,2,measured\n25,5,5,3,indicated\n35,5,5,4,inferred\n";
    Mine::empty()
        .with("mine.toml", format!("destinations.waste = {{}}\n{more}\n{}", kept.join("\n")))
        .with("blocks.csv", blocks)
}
