//! Invented copper-gold deposits of any size, for trials and benchmarks.

mod site;

use std::io::{self, Write};

use rand::{Rng, SeedableRng};

use crate::random::{Random, normal};

/// How an invented deposit's scenario begins.
pub const TITLE: &str = "# An invented deposit:";
const METALS: [&str; 2] = ["cu", "au"];
/// The side of a block, in metres.
const SIDE: f64 = 15.0;
/// The net prices of copper per % and of gold per g/t in a tonne of rock, and the cost of milling that tonne.
const MILL: (f64, f64, f64) = (70.0, 40.0, 11.0);

/// The form of an invented deposit.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Shape {
    /// One rounded body
    #[default]
    Porphyry,
    /// A narrow pipe that goes deep
    Deep,
    /// A wide, shallow blanket
    Flat,
    /// Four bodies far apart
    Pods,
    /// One body of few different grades, so that many blocks have equal values
    Even,
}

/// All that decides an invented deposit.
#[derive(Debug, Clone)]
pub struct Recipe {
    /// The number of blocks along x, y and z.
    pub cells: [usize; 3],
    /// Its form.
    pub shape: Shape,
    /// The seed of its grades.
    pub seed: u64,
    /// Whether its table has the variance of each grade.
    pub has_variances: bool,
    /// How many simulated grades of each metal its table has.
    pub realisations: usize,
    /// Whether its scenario makes a pit of each quarter of the grid, which suits [`Shape::Pods`].
    pub has_pits: bool,
    /// Whether its scenario has trucks, and a dump in lifts.
    pub has_haulage: bool,
}

/// The rock at one block.
struct Sample {
    density: f64,
    is_oxide: bool,
    copper: f64,
    gold: f64,
}

impl Shape {
    /// The sides of a grid of about `blocks` blocks, in proportions that suit this shape.
    pub fn cells(self, blocks: usize) -> [usize; 3] {
        let slenderness = match self {
            Shape::Deep => 0.55,
            Shape::Flat => 0.07,
            Shape::Pods => 0.16,
            Shape::Porphyry | Shape::Even => 0.3,
        };
        let benches = (blocks as f64 * slenderness * slenderness).cbrt().round().max(1.0);
        let side = (blocks as f64 / benches).sqrt().round() as usize;
        [side, side, benches as usize]
    }
}

impl Recipe {
    /// Writes the block table, and returns the tonnes that would pay for milling.
    pub fn write_blocks(&self, out: &mut dyn Write) -> io::Result<f64> {
        let mut random = Random::seed_from_u64(self.seed);
        let fields = [(); 3].map(|()| Field::new(&mut random));
        let [nx, ny, nz] = self.cells;
        let mut ore = 0.0;
        let mut errors = Errors::new(self);
        writeln!(out, "x,y,z,density,rock,cu,au{}", errors.header())?;
        for cell in (0..nz).rev().flat_map(|z| (0..ny).flat_map(move |y| (0..nx).map(move |x| [x, y, z]))) {
            let place = [0, 1, 2].map(|axis| (cell[axis] as f64 + 0.5) / self.cells[axis] as f64);
            let Sample { density, is_oxide, copper, gold } = self.sample(place, &fields, &mut random);
            let [x, y, z] = cell.map(|index| (index as f64 + 0.5) * SIDE);
            let rock = if is_oxide { "oxide" } else { "sulphide" };
            write!(out, "{x},{y},{z},{density},{rock},{copper},{gold}")?;
            errors.write(out, place, [copper, gold])?;
            ore += f64::from(copper * MILL.0 + gold * MILL.1 > MILL.2) * density * SIDE.powi(3);
        }
        Ok(ore)
    }

    /// The rock at `place`, given as shares of the grid's sides.
    fn sample(&self, place: [f64; 3], fields: &[Field; 3], random: &mut Random) -> Sample {
        let [x, y, z] = place;
        let body = |[cx, cy, cz]: [f64; 3], width: f64, height: f64| {
            (-((x - cx).powi(2) + (y - cy).powi(2)) / (width * width) - ((z - cz) / height).powi(2)).exp()
        };
        let strength = match self.shape {
            Shape::Porphyry | Shape::Even => body([0.5, 0.5, 0.55], 0.17, 0.33),
            Shape::Deep => 2.0 * body([0.5, 0.5, 0.45], 0.07, 0.6),
            Shape::Flat => 0.7 * body([0.5, 0.5, 0.5], 0.3, 0.3),
            Shape::Pods => [[0.25, 0.25, 0.6], [0.75, 0.27, 0.5], [0.24, 0.74, 0.45], [0.76, 0.76, 0.65]]
                .map(|centre| body(centre, 0.075, 0.3))
                .iter()
                .sum(),
        };
        let is_oxide = z > 0.72 + 0.05 * fields[2].at(place);
        if self.shape == Shape::Even {
            let copper = (strength * 3.0).round() * 0.25;
            return Sample { density: 2.5, is_oxide, copper, gold: copper / 2.0 };
        }
        let mut grade = |peak: f64, field: &Field| {
            let scatter = 0.35 * field.at(place) + random.random_range(-0.3..0.3);
            (peak * strength * scatter.exp() * 1000.0).round() / 1000.0
        };
        let copper = grade(0.9, &fields[0]);
        let gold = grade(0.5, &fields[1]);
        Sample {
            density: ((if is_oxide { 240.0 } else { 265.0 } + 10.0 * copper).round()) / 100.0,
            is_oxide,
            copper,
            gold,
        }
    }

    /// Writes a scenario whose capacities suit that many tonnes of `ore`.
    pub fn write_scenario(&self, out: &mut dyn Write, ore: f64) -> io::Result<()> {
        let shape = format!("{:?}", self.shape).to_lowercase();
        let [nx, ny, nz] = self.cells;
        let mill = (ore / 16.0).max(3.0 * SIDE.powi(3));
        let rock = mill * if self.shape == Shape::Deep { 8.0 } else { 3.0 };
        writeln!(out, "{TITLE} {shape}, {nx} x {ny} x {nz} blocks, seed {}.", self.seed)?;
        let [cu, au] = METALS.map(|metal| {
            let variance =
                if self.has_variances { format!("variance = \"{metal}_variance\"\n") } else { String::new() };
            match self.realisations {
                0 => variance,
                // Realisations would leave the variance without effect.
                count => format!("realisations = {{ prefix = \"{metal}_\", count = {count} }}\n"),
            }
        });
        let (head, chance) =
            if cu.is_empty() { ("", "") } else { ("min_grade.cu = 0.35\n", "\n[chance]\nrisk_aversion = 0.5\n") };
        let [waste, mill_place, leach_place] = if self.has_haulage { self.places(ore) } else { Default::default() };
        write!(
            out,
            include_str!("scenario.toml"),
            waste = waste,
            mill_place = mill_place,
            leach_place = leach_place,
            side = SIDE,
            rock = rock,
            mill = mill,
            leach = mill / 3.0,
            cu = cu,
            au = au,
            head = head,
            chance = chance
        )?;
        if self.has_haulage {
            self.write_haulage(out, rock)?;
        }
        if self.has_pits {
            self.write_pits(out, ore)?;
        }
        Ok(())
    }
}

/// How far the grades may be off: by more at depth, where less has been drilled, and alike in neighbouring blocks.
struct Errors {
    has_variances: bool,
    /// For each metal and realisation.
    fields: [Vec<Field>; 2],
    random: Random,
}

impl Errors {
    fn new(deposit: &Recipe) -> Self {
        // A stream of its own leaves the grades as they are without it.
        let mut random = Random::seed_from_u64(!deposit.seed);
        let fields = [(); 2].map(|()| (0..deposit.realisations).map(|_| Field::new(&mut random)).collect());
        Self { has_variances: deposit.has_variances, fields, random }
    }

    fn header(&self) -> String {
        let variances = METALS.iter().filter(|_| self.has_variances).map(|metal| format!(",{metal}_variance"));
        let numbered = |metal| (1..=self.fields[0].len()).map(move |number| format!(",{metal}_{number}"));
        variances.chain(METALS.iter().flat_map(numbered)).collect()
    }

    /// Ends the line of the block at `place`.
    fn write(&mut self, out: &mut dyn Write, place: [f64; 3], grades: [f64; 2]) -> io::Result<()> {
        let deviations = grades.map(|grade| grade * (0.2 - 0.12 * place[2]));
        for deviation in deviations.iter().filter(|_| self.has_variances) {
            write!(out, ",{}", (deviation * deviation * 1e6).round() / 1e6)?;
        }
        for ((grade, deviation), fields) in grades.iter().zip(deviations).zip(&self.fields) {
            for field in fields {
                let error = deviation * (0.8 * field.at(place) + 0.6 * normal(&mut self.random));
                write!(out, ",{}", ((grade + error).max(0.0) * 1e4).round() / 1e4)?;
            }
        }
        writeln!(out)
    }
}

/// Smooth noise with a variance of about 1: a sum of waves, long and short.
struct Field(Vec<([f64; 3], f64)>);

impl Field {
    const WAVES: usize = 12;

    fn new(random: &mut Random) -> Self {
        let wave = |at: usize| {
            let pitch = 12.0 * 1.2_f64.powi(at as i32);
            let direction = [1.0, 1.0, 0.4].map(|stretch| stretch * pitch * random.random_range(-1.0..1.0));
            (direction, random.random_range(0.0..std::f64::consts::TAU))
        };
        Self((0..Self::WAVES).map(wave).collect())
    }

    fn at(&self, [x, y, z]: [f64; 3]) -> f64 {
        let sum: f64 = self.0.iter().map(|([a, b, c], phase)| (a * x + b * y + c * z + phase).sin()).sum();
        sum * (2.0 / Self::WAVES as f64).sqrt()
    }
}
