//! A planner's mine of six blocks, small enough to value by hand.

use crate::support::{Mine, assert_near, edit};

/// A tonne earns 40 for each % of copper, and costs 2 to mine and 10 to mill. So a dumped block is worth -2,000, and
/// at the mill the upper ore is worth 8,000, the deep ore 88,000 and the last block -8,000.
pub const TABLE: &str = "\
x,y,z,tonnes,rock,cu
5,5,15,1000,oxide,0
15,5,15,1000,oxide,0.5
25,5,15,1000,oxide,0
5,5,5,1000,fresh,0
15,5,5,1000,fresh,2.5
25,5,5,1000,fresh,0.1
";

/// The top bench and the deep ore.
pub const PIT: f64 = 92_000.0;

/// The second period counts half.
pub const SCENARIO: &str = r#"[blocks]
file = "blocks.csv"
centroids = ["x", "y", "z"]
size = [10, 10, 10]
tonnes = "tonnes"
rock = "rock"

[slopes]
angle = 45
benches = 1

[metals.cu]
grade = "cu"
unit = "%"
price = 5000

[mining]
cost = 2

[destinations.waste]

[destinations.mill]
cost = 10
recovery.cu = 0.8

[schedule]
periods = 2
discount_rate = 1
"#;

/// The scenario with more keys in one of its tables.
pub fn adding(table: &str, keys: &str) -> String {
    add(SCENARIO, table, keys)
}

pub fn add(scenario: &str, table: &str, keys: &str) -> String {
    edit(scenario, &format!("[{table}]\n"), &format!("[{table}]\n{keys}\n"))
}

/// The table with more columns: their header, then their cells row by row.
pub fn widened(cells: [&str; 7]) -> String {
    TABLE.lines().zip(cells).map(|(line, cell)| format!("{line},{cell}\n")).collect()
}

/// The table with each block's x, y and z rewritten.
pub fn moved(place: impl Fn([f64; 3]) -> [f64; 3]) -> String {
    let (header, rows) = TABLE.split_once('\n').unwrap();
    let row = |line: &str| {
        let fields: Vec<&str> = line.splitn(4, ',').collect();
        let [x, y, z] = place([0, 1, 2].map(|at| fields[at].parse().unwrap()));
        format!("{x},{y},{z},{}\n", fields[3])
    };
    format!("{header}\n{}", rows.lines().map(row).collect::<String>())
}

/// A folder with `mine.toml` and `blocks.csv`.
pub fn mine(scenario: impl AsRef<[u8]>, table: impl AsRef<[u8]>) -> Mine {
    Mine::empty().with("mine.toml", scenario).with("blocks.csv", table)
}

#[track_caller]
pub fn assert_pit(scenario: impl AsRef<[u8]>, table: impl AsRef<[u8]>, value: f64) {
    assert_near(&mine(scenario, table).solved("pit mine.toml")["value"], value);
}

#[track_caller]
pub fn assert_bound(scenario: &str, bound: f64) {
    assert_near(&mine(scenario, TABLE).solved("bound mine.toml")["bound"], bound);
}
