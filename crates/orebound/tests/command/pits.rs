//! Several pits: as areas of one block model, and with block models of their own.

use crate::support::{Mine, assert_near, cells, figures, four_blocks, number};

#[test]
fn a_pit_has_its_own_rate_and_starts_only_if_that_pays() {
    let pits = "pits.poor = { where.x = [5, 15], start_cost = 2500 }\n\
                pits.rich = { polygon = [[20, 0], [40, 0], [40, 10], [20, 10]], max_tonnes = 100, start_cost = 1000 }";
    let mine = four_blocks(pits);
    assert_near(&mine.solved("solve mine.toml --out out --table")["npv"], 3700.0 + 2700.0 / 2.0 - 1000.0);
    assert_eq!(cells(&mine, "out/schedule.csv", "pit"), ["rich", "rich"]);
    assert_eq!(cells(&mine, "out/table.csv", "pit"), ["poor", "poor", "rich", "rich"]);
    assert_eq!(cells(&mine, "out/pit_totals.csv", "first period"), ["", "0"]);
    assert_eq!(figures(&mine, "out/pits.csv", "operating cash"), [0.0, 0.0, 3700.0, 2700.0]);
    assert!(mine.read("out/cashflow.csv").contains("starting pits,capital,-1000,"));
    assert!(!mine.read("out/schedule.sol").contains("%buy"));
    let study = mine.solved("study mine.toml --sweep pits.poor.start_cost=2000");
    assert_near(&study["points"][0]["npv"], 4050.0 + 400.0);
    let mine = mine.with("plan.sol", "0 1 1 1\n");
    assert_near(&mine.solved("verify mine.toml plan.sol")["npv"], (700.0 - 2500.0) / 2.0);
}

#[test]
fn a_block_in_no_pit_is_never_mined() {
    let mine = four_blocks("pits.west.where.class = 'measured'").with("plan.sol", "3 1 0 1\n");
    assert_near(&mine.solved("solve mine.toml")["npv"], 2400.0);
    assert_near(&mine.solved("pit mine.toml")["value"], 2400.0);
    assert!(
        mine.json("verify mine.toml plan.sol", 1, "infeasible")["violations"][0].to_string().contains("may not go")
    );
}

#[test]
fn a_start_is_capital_that_is_written_off() {
    let mine = four_blocks(
        "pits.all = { where.y = 5, start_cost = 4000 }\nfinance = { tax_rate = 0.5, depreciation_years = 2 }\nmining.max_tonnes = 200",
    );
    assert_near(&mine.solved("solve mine.toml")["npv"], 6400.0 - 4000.0 - 2200.0 + (2400.0 - 200.0) / 2.0);
}

#[test]
fn each_phase_advances_its_own_way() {
    let keys =
        "columns.phase = 'if(x < 20, 1, 2)'\nmining.max_tonnes = 200\nphases.column = 'phase'\nphases.advance = ";
    assert_near(&four_blocks(&format!("{keys}[90, 270]")).solved("solve mine.toml")["npv"], 6400.0 + 1200.0);
    let mine = four_blocks(&format!("{keys}[270, 90]")).with("plan.sol", "1 1 0 1\n3 1 0 1\n");
    let broken = mine.json("verify mine.toml plan.sol", 1, "infeasible")["violations"].to_string();
    assert!(broken.contains("phase 2 does not advance") && !broken.contains("phase 1"), "{broken}");
}

const ECONOMICS: &str = "
    metals.cu = { grade = 'cu', unit = '%', price = 1000 }
    mining = { cost = 1, cost_per_bench = 0.1, max_tonnes = 2500 }
    destinations.waste = { location = [0, 0, 40] }
    destinations.mill = { cost = { default = 2, hard = 3 }, recovery.cu = 1, max_tonnes = 900, location = [500, 0, 40] }
    stockpiles.pad = { feeds = 'mill', location = [480, 0, 40], opening = { tonnes = 50, grade.cu = 1, rock = 'soft' } }
    schedule = { periods = 4, discount_rate = 0.2 }
    haulage = { payload = 50, speed = { flat = 40, up = 10, down = 20 }, gradient = 0.1, cost_per_hour = 300, exits = [[100, 0, 40]] }
    slopes = { angle = 45, benches = 2 }
";
const BLOCKS: &str =
    "{ file = 'both.csv', centroids = ['x', 'y', 'z'], size = [10, 10, 10], tonnes = 100, rock = 'rock' }";

/// The rows of a pod of 5 x 3 x 3 blocks that starts at `east`, as `write` spells each block's place, grade and rock.
fn pod(east: u32, write: impl Fn([u32; 3], f64, &str) -> String) -> String {
    let block = |at: u32| {
        let [x, y, z] = [at % 5, at / 5 % 3, at / 15];
        let grade = if (1..4).contains(&x) && y == 1 { f64::from(1 + (at * 7 + east / 10) % 5) / 2.0 } else { 0.0 };
        write([east + 10 * x + 5, 10 * y + 5, 10 * z + 5], grade, if z == 0 { "hard" } else { "soft" })
    };
    (0..45).map(block).collect()
}

/// Two pods as two areas of one table in `areas.toml`, and in `tables.toml` as two tables with different names and units.
fn two_pods(more: &str) -> Mine {
    let plain = |side: &'static str| {
        move |[x, y, z]: [u32; 3], cu: f64, rock: &str| format!("{x},{y},{z},{cu},{rock},{side}\n")
    };
    let header = "x,y,z,cu,rock,side\n";
    let east = pod(210, |[x, y, z], cu, rock| format!("{rock};{z};{y};{x};{};0.1\n", cu * 1e4));
    let areas = format!("blocks = {BLOCKS}\npits.west.where.side = 'w'\npits.east.where.side = 'e'");
    let tables = format!(
        "pits.west.blocks = {}
         pits.east.blocks = {{ file = 'east.csv', centroids = ['E', 'N', 'RL'], size = [10, 10, 10], density = 'SG', rock = 'rock' }}
         pits.east.columns = {{ cu = 'PPM / 1e4', rock = 'LITH' }}",
        BLOCKS.replace("both", "west")
    );
    Mine::empty()
        .with("both.csv", format!("{header}{}{}", pod(0, plain("w")), pod(210, plain("e"))))
        .with("west.csv", format!("{header}{}", pod(0, plain("w"))))
        .with("east.csv", format!("LITH;RL;N;E;PPM;SG\n{east}"))
        .with("areas.toml", format!("{areas}\n{more}\n{ECONOMICS}"))
        .with("tables.toml", format!("{tables}\n{more}\n{ECONOMICS}"))
}

#[test]
fn two_tables_give_the_result_of_two_areas() {
    let phased = "columns.phase = 'if(cu > 0, 2, 1)'\nphases = { column = 'phase', repair = 'earlier', max_benches = 2 }\npits.east.phases.advance = 90";
    for more in ["pits.east.start_cost = 2000\npits.west.max_tonnes = 1500", phased] {
        let mine = two_pods(more);
        let [areas, tables] =
            ["areas", "tables"].map(|name| number(&mine.solved(&format!("bound {name}.toml"))["bound"]));
        assert!(areas > 5000.0 && (areas - tables).abs() < 1e-5 * areas, "{areas} and {tables}");
        let npv = number(&mine.solved("solve areas.toml --out out")["npv"]);
        assert_near(&mine.solved("verify tables.toml out")["npv"], npv);
    }
}

#[test]
fn own_models_are_designed_stored_swept_and_drawn() {
    let mine = two_pods(
        "phases = { count = 2, width = 10 }\npits.east.phases.count = 1\npits.east.slopes = { angle = 60, benches = 2 }",
    );
    let npv = number(&mine.solved("solve tables.toml --out out --dxf --vtk")["npv"]);
    assert_eq!(cells(&mine, "out/phase_totals.csv", "pit").iter().filter(|pit| *pit == "east").count(), 1);
    assert_eq!(mine.read("out/blocks.vtu").matches("<Piece ").count(), 2);
    assert_eq!(mine.read("out/report.html").matches("class=\"pit-data\"").count(), 2);
    assert!(
        ["P1_WEST_PERIOD_00", "P2_EAST_PHASE_01_OUTLINE"]
            .iter()
            .all(|layer| mine.read("out/surfaces.dxf").contains(layer))
    );
    assert_eq!(mine.run("convert tables.toml mine.obm").code, Some(0));
    for plan in ["out", "out/schedule.sol"] {
        assert_near(&mine.solved(&format!("verify mine.obm {plan}"))["npv"], npv);
    }
    let held = mine.solved("sensitivity mine.obm out --held-only --steps 10");
    let [price, grade] = [0, 1].map(|driver| number(&held["responses"][driver]["held"]));
    // The opening stock's grade is no column, and stays as it is.
    assert!(price > npv && (price - grade).abs() <= 50.0, "{held}");
    mine.run("solve tables.toml --out out --table").assert_refused(&["table cannot be combined"]);
}

#[test]
fn a_model_of_its_own_may_be_turned_and_sub_blocked_beside_the_common_one() {
    let turned = "u,v,w,du,dv,dw,cu\n100,0,2.5,4,4,5,2\n100,0,7.5,4,4,5,2\n103.4641016,-2,5,4,4,10,1\n";
    let own = "pits.main.where.class = 'inferred'\n[pits.satellite.blocks]\nfile = 'turned.csv'\ncentroids = ['u', 'v', 'w']\n\
               size = [4, 4, 10]\nsize_columns = ['du', 'dv', 'dw']\nrotation = 30\ndensity = 2.5\n";
    let mine = four_blocks("").with("turned.csv", turned);
    let text = format!("{}\n{own}", mine.read("mine.toml"));
    let mine = mine.with("mine.toml", text);
    assert_near(&mine.solved("solve mine.toml --out out")["npv"], 3700.0 + 400.0 * (17.0 + 7.0));
    assert_eq!(cells(&mine, "out/schedule.csv", "pit"), ["main", "satellite", "satellite"]);
    assert_near(&mine.solved("verify mine.toml out")["npv"], 13_300.0);
    let mine = mine.with("turned.csv", turned.replace("10,1", "10,-1"));
    mine.run("solve mine.toml").assert_refused(&["turned.csv, line 4", "cannot be negative"]);
}

#[test]
fn pits_that_touch_are_designed_within_the_slopes() {
    let mine = two_pods("phases = { count = 2, width = 10 }");
    let halves = "pits.west.polygon = [[0, 0], [20, 0], [20, 30], [0, 30]]\npits.east.polygon = [[20, 0], [50, 0], [50, 30], [20, 30]]";
    let text = mine.read("areas.toml").replace("pits.west.where.side = 'w'\npits.east.where.side = 'e'", halves);
    let mine = mine.with("areas.toml", text);
    let solved = mine.solved("solve areas.toml --out out");
    assert!(number(&solved["npv"]) > 0.9 * number(&solved["free_bound"]), "{solved}");
    mine.solved("verify areas.toml out");
}

#[test]
fn the_drawing_outlines_each_phase_on_each_bench_and_defines_its_line_type() {
    let mine = four_blocks("phases.column = 'phase'\ncolumns.phase = 'if(x == 15, 2, 1)'");
    mine.solved("solve mine.toml --out out --dxf");
    let drawing = mine.read("out/surfaces.dxf");
    assert!(drawing.contains("0\nLTYPE\n2\nCONTINUOUS\n"));
    assert_eq!(drawing.matches("POLYLINE\n8\nPHASE_01_OUTLINE\n").count(), 2);
    // The outline of the second phase, read back as a lease, keeps just its block in the ground.
    let leased = four_blocks("exclusions.lease.polygon = { file = 'plan.dxf', layer = 'PHASE_02_OUTLINE' }")
        .with("plan.dxf", drawing);
    assert_near(&leased.solved("solve mine.toml")["npv"], 8800.0 - 1700.0);
}

#[test]
fn slips_have_their_lines() {
    for (keys, words) in [
        (
            "pits.a.where.x = [5, 15]\npits.b.where.class = 'measured'",
            &["line 3: pits.b", "overlaps the pit a, as at block 0"][..],
        ),
        ("pits.a.where = { x = 5, class = 'inferred' }", &["line 2: pits.a", "no block"]),
        ("pits.a.max_tonnes = 1", &["line 2: pits.a", "say which blocks"]),
        ("pits.a = { where.x = 5, start_cost = -1 }", &["line 2: pits.a.start_cost"]),
        ("pits.a = { where.x = 5, slopes.angle = 40 }", &["line 2: pits.a.slopes", "slopes.zones"]),
        ("pits.a = { where.x = 5, phases.count = 1 }\npits.b.where.x = 15", &["line 3: pits.b", "needs them too"]),
        ("phases.count = 1\npits.a = { where.x = 5, phases.width = -1 }", &["line 3: pits.a.phases.width"]),
        (
            "pits.a.where.x = 5\npits.b.blocks = { file = 'blocks.csv', indices = ['x', 'y', 'z'], tonnes = 1 }",
            &["line 3: pits.b.blocks", "size"],
        ),
        (
            "pits.b.blocks = { file = 'blocks.csv', centroids = ['x', 'y', 'z'], size = [10, 10, 10], tonnes = 1 }",
            &["line 3: blocks", "no pit lies"],
        ),
    ] {
        four_blocks(keys).run("solve mine.toml").assert_refused(words);
    }
}

#[test]
fn an_invented_deposit_of_pods_may_have_pits_and_trucks() {
    let mine = Mine::empty();
    mine.run("generate --out . --pits").assert_refused(&["pods"]);
    assert_eq!(mine.run("generate --out . --shape pods --size 12 12 3 --pits --haulage").code, Some(0));
    let run = mine.run("bound scenario.toml --periods 3 --out out --json");
    assert!(number(&run.json(0, "solved")["bound"]) > 0.0 && !run.stderr.contains("no effect"), "{run:?}");
    assert_eq!(cells(&mine, "out/pit_totals.csv", "pit").len(), 4);
}
