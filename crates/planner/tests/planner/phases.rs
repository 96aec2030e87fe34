//! Phases on tiny sections against enumeration, and designs against the rules as the manual states them.

use std::collections::HashMap;

use orebound::{
    Block, Column, Deposit, Destination, Extraction, Period, Problem, Schedule, Settings, Shape, Violation,
};
use rand::{Rng, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;

const PERIODS: usize = 3;
const RATE: f64 = 0.2;

/// A section with x across and z up, under slopes of 45 degrees.
#[derive(Debug)]
struct Section {
    cells: Vec<[i32; 2]>,
    values: Vec<f64>,
    phases: Vec<u16>,
    capacity: usize,
    is_eastward: Option<bool>,
    max_benches: Option<f64>,
    min_lead: Option<i32>,
    max_lead: Option<i32>,
}

impl Section {
    fn draw(seed: u64) -> Self {
        let random = &mut Xoshiro256PlusPlus::seed_from_u64(seed);
        let mut cells = vec![[0, 2], [1, 2], [2, 2], [3, 2], [1, 1], [2, 1], [3, 1], [2, 0], [3, 0]];
        // Precedence passes through the gap.
        cells.remove(random.random_range(0..cells.len()));
        let mut phases: Vec<u16> = cells.iter().map(|_| [1, 1, 1, 1, 3, 3, 4, 9][random.random_range(0..8)]).collect();
        phases[0] = 1;
        for block in 0..cells.len() {
            let above = (0..block).filter(|&other| requires(cells[block], cells[other]));
            phases[block] = above.map(|other| phases[other]).fold(phases[block], u16::max);
        }
        // The latest phase stands for none.
        phases = phases.into_iter().map(|phase| phase % 9).collect();
        let min_lead = random.random_bool(0.4).then(|| random.random_range(0..2));
        Self {
            values: cells.iter().map(|cell| f64::from(random.random_range(-6..16 - 4 * cell[1]))).collect(),
            cells,
            phases,
            capacity: random.random_range(2..6),
            is_eastward: random.random_bool(0.7).then(|| random.random()),
            max_benches: random.random_bool(0.5).then(|| [0.5, 1.0, 1.5][random.random_range(0..3)]),
            min_lead,
            max_lead: random.random_bool(0.4).then(|| min_lead.unwrap_or(0) + random.random_range(0..2)),
        }
    }

    fn problem(&self) -> Problem {
        let advance = self.is_eastward.map_or(0, |is_eastward| if is_eastward { 90 } else { 270 });
        let mut text = format!(
            "blocks = {{ indices = ['x', 'z'], size = [10, 10, 10], tonnes = 1 }}
             slopes = {{ angle = 45, benches = 2 }}
             mining.max_tonnes = {}
             destinations.mill.value = 'value'
             schedule = {{ periods = {PERIODS}, discount_rate = {RATE} }}
             [phases]
             column = 'phase'
             advance = {advance}\n",
            self.capacity
        );
        text.extend(self.max_benches.map(|most| format!("max_benches = {most}\n")));
        text.extend(self.min_lead.map(|lead| format!("min_lead = {lead}\n")));
        text.extend(self.max_lead.map(|lead| format!("max_lead = {lead}\n")));
        let columns = [
            ("x", self.cells.iter().map(|cell| cell[0].into()).collect()),
            ("z", self.cells.iter().map(|cell| cell[1].into()).collect()),
            ("value", self.values.clone()),
            ("phase", self.phases.iter().map(|&phase| phase.into()).collect()),
        ];
        Problem::from_table(&text, &columns.map(|(name, numbers)| (name.into(), Column::Numbers(numbers)))).unwrap()
    }

    /// Whether `block` may not be mined before `other`.
    fn waits_for(&self, block: usize, other: usize) -> bool {
        let ([x, z], [other_x, other_z]) = (self.cells[block], self.cells[other]);
        let (own, others) = (self.phases[block], self.phases[other]);
        let follows =
            |first: u16, second: u16| first > 0 && self.phases.iter().filter(|&&p| p > first).min() == Some(&second);
        let is_behind = self.is_eastward.is_some_and(|is_eastward| if is_eastward { other_x < x } else { other_x > x });
        requires(self.cells[block], self.cells[other])
            || own == others && (other_z > z || other_z == z && is_behind)
            || follows(others, own) && self.min_lead.is_some_and(|lead| other_z >= z - lead)
            || follows(own, others) && self.max_lead.is_some_and(|lead| other_z > z + lead)
    }

    fn allows(&self, periods: &[usize]) -> bool {
        let blocks = || 0..periods.len();
        let bench = |block: usize| (self.phases[block], self.cells[block][1]);
        let share = |block: usize| 1.0 / blocks().filter(|&other| bench(other) == bench(block)).count() as f64;
        blocks().filter(|&block| periods[block] < PERIODS).all(|block| {
            let together = || blocks().filter(|&other| periods[other] == periods[block]);
            let sunk = || together().filter(|&other| self.phases[other] == self.phases[block]).map(share).sum::<f64>();
            self.phases[block] > 0
                && together().count() <= self.capacity
                && blocks().all(|other| periods[other] <= periods[block] || !self.waits_for(block, other))
                && self.max_benches.is_none_or(|most| sunk() <= most + 1e-9)
        })
    }

    fn npv(&self, periods: &[usize]) -> f64 {
        let mined = self.values.iter().zip(periods).filter(|(_, period)| **period < PERIODS);
        mined.map(|(value, &period)| value / (1.0 + RATE).powi(period as i32)).sum()
    }
}

fn requires([x, z]: [i32; 2], [other_x, other_z]: [i32; 2]) -> bool {
    other_z > z && (other_x - x).abs() <= other_z - z
}

fn schedule(periods: &[usize]) -> Schedule {
    let mined = (0..).zip(periods).filter(|(_, period)| **period < PERIODS);
    mined.map(|(block, &period)| Extraction::new(Block(block), Destination(0), Period(period as u16), 1.0)).collect()
}

#[test]
fn bound_schedule_and_verification_agree_with_enumeration_under_every_rule() {
    for seed in 0..60 {
        let section = Section::draw(seed);
        let problem = section.problem();
        let mut optimum = 0.0_f64;
        for code in 0..(PERIODS + 1).pow(section.cells.len() as u32) {
            let periods: Vec<usize> = (0..section.cells.len()).map(|block| code >> (2 * block) & 3).collect();
            let is_allowed = section.allows(&periods);
            if is_allowed {
                optimum = optimum.max(section.npv(&periods));
            }
            if is_allowed || code % 499 == 0 {
                let violations = problem.try_verify(&schedule(&periods)).unwrap().violations;
                assert_eq!(violations.is_empty(), is_allowed, "{section:?} {periods:?} {violations:?}");
            }
        }
        let solution = problem.solve(&Settings::default().threads(1)).unwrap();
        let npv = solution.best.unwrap().npv;
        assert!((npv - optimum).abs() < 1e-6, "{section:?}: {npv} is not {optimum}");
        assert!((-1e-9..1e-4).contains(&(solution.bound.unwrap() - optimum)), "{section:?}: {:?}", solution.bound);
        assert!(solution.relaxation.free_bound.unwrap() >= optimum - 1e-9);
    }
}

/// A generated mine, with its scenario edited, and the cell of each block.
fn generated(shape: Shape, edit: impl Fn(String) -> String) -> (Problem, Vec<[i64; 3]>) {
    let folder = tempfile::tempdir().unwrap();
    let path = Deposit::with_cells([22, 20, 7], shape, 4).write(folder.path()).unwrap();
    let table = std::fs::read_to_string(folder.path().join("blocks.csv")).unwrap();
    let cell = |line: &str| {
        let mut numbers = line.split(',').map(|number| (number.parse::<f64>().unwrap() / 15.0).floor() as i64);
        [(); 3].map(|()| numbers.next().unwrap())
    };
    let cells: Vec<[i64; 3]> = table.lines().skip(1).map(cell).collect();
    // As indices, the same blocks may have any size.
    let rows = table.lines().skip(1).zip(&cells).map(|(line, [x, y, z])| format!("{line},{x},{y},{z}\n"));
    let table = format!("{},i,j,k\n{}", table.lines().next().unwrap(), rows.collect::<String>());
    std::fs::write(folder.path().join("blocks.csv"), table).unwrap();
    let text = std::fs::read_to_string(&path)
        .unwrap()
        .replace(r#"centroids = ["x", "y", "z"]"#, r#"indices = ["i", "j", "k"]"#);
    std::fs::write(&path, edit(text)).unwrap();
    (Problem::read(path).unwrap(), cells)
}

fn narrow_blocks(cells: &[[i64; 3]], phases: &[u16], [along_x, along_y]: [i64; 2]) -> usize {
    let at: HashMap<[i64; 3], u16> = cells.iter().copied().zip(phases.iter().copied()).collect();
    let rectangle = |[x, y, z]: [i64; 3], sign: i64| {
        (0..along_x).flat_map(move |dx| (0..along_y).map(move |dy| [x + sign * dx, y + sign * dy, z]))
    };
    let is_wide = |cell: [i64; 3], phase: u16| {
        let fits = |corner| rectangle(corner, 1).all(|cell| at.get(&cell).is_none_or(|&other| other == phase));
        at.get(&cell) == Some(&phase) && rectangle(cell, -1).any(fits)
    };
    let is_served =
        |[x, y, z]: [i64; 3], phase| (-1..=1).any(|dx| (-1..=1).any(|dy| is_wide([x + dx, y + dy, z], phase)));
    at.iter().filter(|&(&cell, &phase)| phase > 0 && !is_served(cell, phase)).count()
}

/// A design keeps the rules at any effort.
fn brief() -> Settings {
    Settings::default().effort(0.25)
}

#[track_caller]
fn assert_minable(problem: &Problem, cells: &[[i64; 3]], width: [i64; 2]) -> Vec<u16> {
    let phases = problem.phases(&brief()).unwrap().phases;
    assert!(phases.iter().filter(|&&phase| phase > 0).count() > 30);
    assert_eq!(narrow_blocks(cells, &phases, width), 0);
    assert_eq!(problem.verify(&Schedule::default().with_phases(phases.clone())).violations, []);
    phases
}

const THREE_WIDE: &str = "\n[phases]\ncount = 3\nwidth = 45\n";

#[test]
fn designs_have_no_narrow_block_on_any_shape() {
    for shape in [Shape::Porphyry, Shape::Deep, Shape::Flat, Shape::Pods, Shape::Even] {
        let (problem, cells) = generated(shape, |text| text + THREE_WIDE);
        assert_minable(&problem, &cells, [3, 3]);
    }
}

#[test]
fn designs_follow_zones_and_blocks_that_are_not_cubes() {
    let (problem, cells) = generated(Shape::Porphyry, |text| {
        assert!(text.contains("size = [15, 15, 15]"));
        let zoned = text.replace("[slopes]", "[slopes]\nzone = 'rock'\nzones.oxide.by_azimuth = [[0, 32], [180, 50]]");
        zoned.replace("size = [15, 15, 15]", "size = [12, 25, 10]") + THREE_WIDE
    });
    assert_minable(&problem, &cells, [4, 2]);
}

#[test]
fn a_design_does_not_depend_on_the_threads_and_a_flaw_in_it_is_a_violation() {
    let (problem, cells) = generated(Shape::Porphyry, |text| text + THREE_WIDE);
    let mut phases = assert_minable(&problem, &cells, [3, 3]);
    assert_eq!(problem.phases(&brief().threads(1)).unwrap().phases, phases);

    let broken = |phases: &[u16]| match &problem.verify(&Schedule::default().with_phases(phases.to_vec())).violations[..]
    {
        [Violation::Phases { cause, .. }, ..] => cause.clone(),
        other => panic!("{other:?}"),
    };
    let deepest = (0..phases.len()).filter(|&block| phases[block] > 0).min_by_key(|&block| cells[block][2]).unwrap();
    phases[deepest] = 4;
    assert!(broken(&phases).contains("there are 4 phases") || broken(&phases).contains("narrower"));
    let lowest = (0..phases.len()).min_by_key(|&block| cells[block][2]).unwrap();
    phases[lowest] = 1;
    assert!(broken(&phases).contains("break the slopes"));
    assert!(broken(&phases[1..]).contains("they are for"));
}

#[test]
fn a_section_is_designed_at_any_width_and_under_leads() {
    let cells: Vec<[i64; 3]> = (0..70).flat_map(|x| (0..6).map(move |z| [x, 0, z])).collect();
    // Two bodies lie far apart.
    let value = |&[x, _, z]: &[i64; 3]| if (x - 15).abs().min((x - 50).abs()) < 8 && z < 4 { 9.0 } else { -1.0 };
    let columns = [
        ("x", cells.iter().map(|cell| cell[0] as f64).collect()),
        ("z", cells.iter().map(|cell| cell[2] as f64).collect()),
        ("value", cells.iter().map(value).collect()),
    ];
    let columns = columns.map(|(name, numbers)| (name.into(), Column::Numbers(numbers)));
    for (width, leads) in [(1, ""), (4, "min_lead = 1, max_lead = 3,"), (15, ""), (500, "")] {
        let text = format!(
            "blocks = {{ indices = ['x', 'z'], size = [1, 1, 1], tonnes = 1 }}
             slopes = {{ angle = 45, benches = 2 }}
             mining.max_tonnes = 70
             destinations.mill.value = 'value'
             schedule = {{ periods = 7, discount_rate = 0.1 }}
             phases = {{ {leads} count = 3, width = {width} }}"
        );
        let problem = Problem::from_table(&text, &columns).unwrap();
        let best = problem.solve(&Settings::default().gap(0.05)).unwrap().best.unwrap();
        assert_eq!(narrow_blocks(&cells, best.schedule.phases().unwrap(), [width.min(70), 1]), 0);
        let mined = |x: i64| best.schedule.extractions().iter().any(|share| cells[share.block.index()] == [x, 0, 3]);
        assert!(mined(15) && mined(50), "width {width}");
    }
}
