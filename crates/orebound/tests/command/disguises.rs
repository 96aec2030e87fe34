//! A random deposit is the same deposit when it is turned, sub-blocked, shuffled and padded with air.

use rand::seq::SliceRandom;
use rand::{Rng, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus as Random;

use crate::planner::{PIT, SCENARIO, TABLE, add, adding, assert_pit, mine, widened};
use crate::support::{Mine, assert_near, edit, number};

const SIZE: [f64; 3] = [12.0, 8.0, 10.0];

/// A block or a sub-block: its centre, its size, and its density, rock and grade as the table has them.
type Row = ([f64; 3], [f64; 3], String);

fn scenario(blocks: &str, turn: f64) -> String {
    let [north, east] = [turn, turn + 90.0].map(|azimuth| azimuth.rem_euclid(360.0));
    format!(
        "[blocks]\nfile = 'blocks.csv'\ncentroids = ['x', 'y', 'z']\nsize = {SIZE:?}\ndensity = 'density'\nrock = 'rock'\n{blocks}\n\
         [slopes]\nby_azimuth = [[{north}, 33], [{east}, 61]]\nbenches = 3\n[metals.cu]\ngrade = 'cu'\nunit = '%'\nprice = 5000\n\
         [mining]\ncost = {{ soft = 1, hard = 3 }}\ncost_per_bench = 0.5\n[destinations.waste]\n\
         [destinations.mill]\ncost = 10\nrecovery.cu = {{ soft = 0.5, hard = 0.9 }}\n"
    )
}

fn table(rows: &[Row], turn: f64) -> String {
    let (sine, cosine) = turn.to_radians().sin_cos();
    let line = |([u, v, z], [dx, dy, dz], rest): &Row| {
        format!(
            "{:.3},{:.3},{z},{dx},{dy},{dz},{rest}\n",
            450_000.0 + u * cosine + v * sine,
            7_300_000.0 + v * cosine - u * sine
        )
    };
    format!("x,y,z,dx,dy,dz,density,rock,cu\n{}", rows.iter().map(line).collect::<String>())
}

/// The plain rows, and the same ground in sub-blocks and air.
fn deposit(random: &mut Random) -> (Vec<Row>, Vec<Row>) {
    let (mut plain, mut parts) = (Vec::new(), Vec::new());
    for (x, y) in (0..7).flat_map(|x| (0..6).map(move |y| (x, y))) {
        let ground = random.random_range(3..6);
        for z in 0..7 {
            let centre = [0, 1, 2].map(|axis| f64::from([x, y, z][axis]) * SIZE[axis]);
            if z >= ground {
                parts.push((centre, SIZE, ["-99,air,-99", ",,", "0,air,0"][random.random_range(0..3)].into()));
                continue;
            }
            let grade = random.random::<f64>().powi(6) * 2.0;
            let rock = format!("{},{}", random.random_range(2.0..3.0), ["soft", "hard"][random.random_range(0..2)]);
            plain.push((centre, SIZE, format!("{rock},{grade}")));
            if random.random_bool(0.5) {
                parts.push((centre, SIZE, format!("{rock},{grade}")));
                continue;
            }
            // A quarter has all the metal.
            let axis = random.random_range(0..3);
            for (offset, share, grade) in [(-0.375, 0.25, 4.0 * grade), (0.125, 0.75, 0.0)] {
                let (mut centre, mut size) = (centre, SIZE);
                centre[axis] += offset * SIZE[axis];
                size[axis] *= share;
                parts.push((centre, size, format!("{rock},{grade}")));
            }
        }
    }
    parts.shuffle(random);
    (plain, parts)
}

#[test]
fn tonnes_metal_and_pit_are_the_plain_deposits() {
    for seed in 0..12 {
        let random = &mut Random::seed_from_u64(seed);
        let (plain, parts) = deposit(random);
        let turn = f64::from(random.random_range(-1700..1700)) / 10.0;
        let keys = format!("size_columns = ['dx', 'dy', 'dz']\nrotation = {turn}\nmissing = [-99]");
        let figures = |mine: &Mine, scenario: &str| {
            let (check, pit) = (mine.solved(&format!("check {scenario}")), mine.solved(&format!("pit {scenario}")));
            [&check["tonnes"], &check["metals"][0]["contained"], &pit["value"], &pit["blocks"]].map(number)
        };
        let (plain, disguised) =
            (mine(scenario("", 0.0), table(&plain, 0.0)), mine(scenario(&keys, turn), table(&parts, turn)));
        plain.solved("init blocks.csv");
        disguised.solved("init blocks.csv");
        for scenario in ["mine.toml", "scenario.toml"] {
            let expected = figures(&plain, scenario);
            assert!(expected[3] > 0.0);
            for (found, expected) in figures(&disguised, scenario).into_iter().zip(expected) {
                assert!(
                    (found - expected).abs() <= 1e-9 * expected,
                    "seed {seed}, {scenario}: {found} is not {expected}"
                );
            }
        }
        let solution = disguised.solved("solve mine.toml --out out --table");
        assert_near(&disguised.solved("verify mine.toml out")["npv"], number(&solution["npv"]));
        assert_eq!(disguised.read("out/table.csv").lines().count(), 1 + parts.len());
        disguised.solved("convert mine.toml mine.obm");
        assert_near(&disguised.solved("verify mine.obm out")["npv"], number(&solution["npv"]));
    }
}

#[test]
fn each_rock_type_of_a_partly_filled_parent_keeps_its_recovery() {
    let table = "x,y,z,dx,dy,dz,tonnes,rock,cu\n2,5,5,4,10,10,400,oxide,1\n6,5,5,4,10,10,400,fresh,2\n";
    let scenario =
        edit(&adding("blocks", "size_columns = ['dx', 'dy', 'dz']"), "cu = 0.8", "cu = { oxide = 0.5, fresh = 0.9 }");
    assert_pit(scenario, table, 400.0 * (25.0 + 90.0 - 24.0));
}

#[test]
fn reblocking_joins_rows_and_the_table_maps_back_to_them() {
    let mine = mine(adding("blocks", "reblock = [30, 10, 10]"), TABLE);
    // The upper bench is dumped whole, and the lower one milled whole.
    assert_near(&mine.solved("solve mine.toml --out out --table")["npv"], -6_000.0 + 104_000.0 - 36_000.0);
    let added: Vec<String> =
        mine.read("out/table.csv").lines().map(|line| line.splitn(7, ',').last().unwrap().into()).collect();
    assert_eq!(
        added,
        ["period,destination,phase", "0,waste,", "0,waste,", "0,waste,", "0,mill,", "0,mill,", "0,mill,"]
    );
}

#[test]
fn a_turned_grid_is_found_and_its_results_are_in_the_mines_coordinates() {
    let rows = (0..27).map(|at| {
        (
            [at % 3, at / 3 % 3, at / 9].map(|cell| f64::from(cell) * 10.0),
            [10.0; 3],
            format!("2,fresh,{}", f64::from(at == 13) * 9.0),
        )
    });
    let table = table(&rows.collect::<Vec<Row>>(), 30.0);
    let mine = mine(edit(SCENARIO, "tonnes = \"tonnes\"", "density = 'density'"), &table);
    mine.run("solve mine.toml --out out").assert_warned(&["blocks.rotation = 30"]);
    assert!(mine.read("out/schedule.csv").contains("13,450013.66,7300003.66,10,0,mill,1"));
}

#[test]
fn costs_recoveries_and_angles_may_be_columns() {
    let table = widened(["mcost,rec,slope", "1,0,45", "2,0.4,45", "3,0,45", "2,0,45", "4,0.5,90", "2,0,45"]);
    let scenario = edit(&edit(&edit(SCENARIO, "cost = 2", "cost = 'mcost'"), "0.8", "'rec'"), "45", "'slope'");
    // The deep ore needs only the block above it.
    assert_pit(scenario, table, 1000.0 * (62.5 - 14.0 - 2.0));
}

#[test]
fn metal_may_be_contained_a_fraction_or_in_a_share_of_ore() {
    let table =
        widened(["kg,part,share", "0,0,0", "5000,0.005,1", "0,0,0", "0,0,0", "25000,0.025,0.5", "1000,0.001,1"]);
    assert_pit(edit(SCENARIO, "grade = \"cu\"", "contained = 'kg'\ncontained_in = 'kg'"), &table, PIT);
    assert_pit(edit(SCENARIO, "grade = \"cu\"\nunit = \"%\"", "grade = 'part'\nunit = 'fraction'"), &table, PIT);
    // Half of the deep block is neither milled nor sold.
    assert_pit(adding("blocks", "ore_share = 'share'"), &table, PIT - 500.0 * (100.0 - 10.0));
}

#[test]
fn air_is_no_bench_and_stays_legal_in_a_stored_schedule() {
    let scenario = add(SCENARIO, "mining", "cost_per_bench = 1");
    let mine = mine(scenario, format!("{TABLE}15,5,25,0,air,0\n"))
        .with("old.sol", "0 0 0 1\n1 1 0 1\n2 0 0 1\n4 1 0 1\n6 0 0 1\n");
    assert_eq!(mine.solved("pit mine.toml")["blocks"], 4);
    assert_near(&mine.solved("verify mine.toml old.sol")["npv"], PIT - 1000.0);
}

#[test]
fn sub_blocks_that_overlap_or_cross_a_wall_are_refused() {
    let scenario = adding("blocks", "size_columns = ['dx', 'dy', 'dz']");
    let whole = "10,10,10";
    let table = widened(["dx,dy,dz", whole, whole, whole, whole, whole, whole]);
    for (row, cause) in [("2.5,5,5,9,fresh,0,5,10,10", "overlap"), ("30,5,5,9,fresh,0,5,10,10", "within one parent")] {
        mine(&scenario, format!("{table}{row}\n")).run("pit mine.toml").assert_refused(&["line 8", cause]);
    }
}
