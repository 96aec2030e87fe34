//! What a table holds, before anything is planned: its grid, its tonnes and grades, and the grades at which rock pays.

use crate::{ByRock, Metal, Mine, by_axis};

/// A grade-tonnage table has about this many cut-offs for each metal.
const CUT_OFFS: f64 = 10.0;
/// Its cut-offs reach the grade under which this share of the metal lies, so that outliers do not set its steps.
const METAL_COVERED: f64 = 0.95;
/// The bins in which that grade is sought.
const BINS: usize = 10_000;

/// The rock at or above one cut-off.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Above {
    /// The cut-off.
    pub cutoff: f64,
    /// Its tonnes.
    pub tonnes: f64,
    /// Its mean grade.
    pub grade: f64,
    /// The metal in it, in the unit of the price.
    pub metal: f64,
}

/// The grades of one metal at which one rock type pays at one plant, in the first period and with no other metal.
#[derive(Debug, Clone, PartialEq)]
pub struct BreakEven {
    /// The position of the plant.
    pub plant: usize,
    /// That of the metal.
    pub metal: usize,
    /// The rock type, if the figures depend on it.
    pub rock: Option<String>,
    /// The grade that pays for mining and processing.
    pub full: f64,
    /// The grade at which rock that is mined anyway is better processed than dumped.
    pub marginal: f64,
}

impl Mine {
    /// For each coordinate, its name and the least and the most that a block of rock has.
    pub fn extent(&self) -> Vec<(&String, [f64; 2])> {
        let is_rock = |block: &usize| self.deposit.air.get(*block) != Some(&true);
        let range = |name: &String| {
            let places =
                (0..self.deposit.table.rows).filter(is_rock).map(|block| self.deposit.table.numbers(name)[block]);
            places.fold([f64::INFINITY, f64::NEG_INFINITY], |[least, most], place| [least.min(place), most.max(place)])
        };
        by_axis(self.deposit.keys.coordinates()).into_iter().flatten().map(|name| (name, range(name))).collect()
    }

    /// The blocks at or above a `cutoff` of `metal`.
    pub fn above(&self, metal: &Metal, cutoff: f64) -> Above {
        let blocks = self.deposit.ore.iter().zip(self.grades(metal).iter()).filter(|(_, grade)| **grade >= cutoff);
        let (tonnes, held) = blocks.fold((0.0, 0.0), |(tonnes, held), (ore, grade)| (tonnes + ore, held + ore * grade));
        Above { cutoff, tonnes, grade: held / tonnes, metal: held * metal.content() }
    }

    /// The same at round cut-offs from zero up.
    pub fn grade_tonnage(&self, metal: &Metal) -> Vec<Above> {
        let grades = self.grades(metal);
        let highest = grades.iter().copied().fold(0.0, f64::max);
        if highest == 0.0 {
            return vec![self.above(metal, 0.0)];
        }
        let mut bins = vec![0.0; BINS + 1];
        for (grade, ore) in grades.iter().zip(self.deposit.ore.iter()) {
            bins[(grade / highest * BINS as f64) as usize] += grade * ore;
        }
        let mut left = METAL_COVERED * bins.iter().sum::<f64>();
        let mut covered = 0;
        while covered == 0 || left > 0.0 && covered < bins.len() {
            left -= bins[covered];
            covered += 1;
        }
        let reach = highest * covered as f64 / BINS as f64;
        let exponent = (reach / CUT_OFFS).log10().floor() as i32;
        let round = |digits: f64| format!("{digits}e{exponent}").parse().unwrap_or(0.0);
        let step = [1.0, 2.0, 5.0].into_iter().find(|&digit| round(digit) * CUT_OFFS >= reach).unwrap_or(10.0);
        let cutoffs = (0..).map(|at| round(f64::from(at) * step)).take_while(|&cutoff| cutoff <= reach.min(highest));
        cutoffs.map(|cutoff| self.above(metal, cutoff)).collect()
    }

    /// The break-even grades of each metal that each plant sells. A figure that is in a column counts by its mean
    /// over the rock from which that plant recovers that metal.
    pub fn break_evens(&self) -> Vec<BreakEven> {
        let scenario = &self.scenario;
        let dumping = scenario.dump().and_then(|dump| scenario.destinations[dump].cost.as_ref());
        let mut all = Vec::new();
        for plant in self.plants().filter(|&plant| scenario.destinations[plant].value.is_none()) {
            let keys = &scenario.destinations[plant];
            for (metal, (name, about)) in scenario.metals.iter().enumerate() {
                let Some(recovery) = keys.recovery.get(name) else { continue };
                let figures = [scenario.mining.cost.as_ref(), keys.cost.as_ref(), dumping, Some(recovery)];
                let is_by_rock = figures.iter().flatten().any(|figure| figure.rocks().next().is_some());
                let rocks = scenario
                    .blocks
                    .rock
                    .as_ref()
                    .filter(|_| is_by_rock)
                    .map(|column| &self.deposit.records.table.labels[column].names);
                for rock in rocks.map_or(vec![None], |names| names.iter().map(Some).collect()) {
                    let has_column = figures.iter().flatten().any(|figure| figure.column.is_some());
                    let rows = if has_column { self.yielding_rows(about, recovery, rock) } else { Vec::new() };
                    let tonnes = |row: usize| self.deposit.records.ore[row];
                    let costs = [scenario.mining.cost.as_ref(), keys.cost.as_ref(), dumping];
                    let [Some(mining), Some(treating), Some(dumping)] =
                        costs.map(|cost| self.typical(cost, rock, &rows, tonnes))
                    else {
                        continue;
                    };
                    let grades = self.deposit.records.table.numbers(&about.grade);
                    let held = |row: usize| tonnes(row) * grades[row];
                    let Some(recovery) = self.typical(Some(recovery), rock, &rows, held) else { continue };
                    let earning = about.net(about.first_price(), 0) * about.content() * recovery;
                    if earning > 0.0 {
                        // All of these are for a tonne in the ground.
                        let (earning, treating) = (earning * self.dilution.metal, treating * self.dilution.tonnes);
                        let (full, marginal) = ((mining + treating) / earning, (treating - dumping).max(0.0) / earning);
                        all.push(BreakEven { plant, metal, rock: rock.cloned(), full, marginal });
                    }
                }
            }
        }
        all
    }

    /// The rows of one `rock` type, or of any, that hold some `metal` and have a `recovery` above zero.
    fn yielding_rows(&self, metal: &Metal, recovery: &ByRock, rock: Option<&String>) -> Vec<usize> {
        let table = &self.deposit.records.table;
        let grades = table.numbers(&metal.grade);
        let recoveries = recovery.column.as_ref().map(|name| table.numbers(name));
        let rocks = self.deposit.keys.rock.as_ref().map(|column| &table.labels[column]);
        let is_of_rock = |row: usize| match rocks.zip(rock) {
            Some((rocks, rock)) => rocks.names[usize::from(rocks.codes[row])] == *rock,
            None => true,
        };
        let is_recovered = |row: usize| recoveries.is_none_or(|recoveries| recoveries[row] > 0.0);
        let holds_metal = |row: usize| self.deposit.records.ore[row] > 0.0 && grades[row] > 0.0;
        (0..table.rows).filter(|&row| holds_metal(row) && is_recovered(row) && is_of_rock(row)).collect()
    }

    /// The `figure` of one `rock` type, or if it is a column, its mean over `rows` by their `weight`.
    fn typical(
        &self,
        figure: Option<&ByRock>,
        rock: Option<&String>,
        rows: &[usize],
        weight: impl Fn(usize) -> f64,
    ) -> Option<f64> {
        let Some(figure) = figure else { return Some(0.0) };
        let Some(name) = &figure.column else { return figure.of(rock.map_or("", |rock| rock)) };
        let column = self.deposit.records.table.numbers(name);
        let total: f64 = rows.iter().map(|&row| weight(row)).sum();
        let weighted: f64 = rows.iter().map(|&row| weight(row) * column[row]).sum();
        (total > 0.0).then(|| weighted / total)
    }
}
