//! What is legal but can hardly be right, each with its likely cause.

use orebound_model::Block;

use crate::ByPeriod;
use crate::deposit::parents;
use crate::scenario::values::same_label;
use crate::{BlockModel, Deposit, Geometry, GradeUnit, Mass, Metal, Mine, Model, Source, suggestion};
use orebound_model::Upkeep;

/// No rock is denser, in tonnes per cubic metre. Osmium has 22.6.
const DENSEST: f64 = 25.0;
/// A top grade that is this many times the next is no assay. If it is all nines, a smaller leap shows it.
const LEAP: f64 = 50.0;
const LEAP_OF_NINES: f64 = 5.0;
/// In a table with fewer different grades than this, a leap means nothing.
const FEWEST_GRADES: usize = 10;
/// In a grid that is not mostly gaps, at least this share of the blocks has a next one along each axis.
const NEIGHBOURLY: f64 = 0.3;
/// An axis with fewer cells says nothing of gaps, and a grid with fewer benches nothing of its floor.
const FEWEST_CELLS: u32 = 5;
/// No metal that is mined sells for less than this a tonne, but most do a pound.
const CHEAPEST_TONNE: f64 = 30.0;

/// Those of the table and the scenario.
pub fn of_table(mine: &Mine) -> Vec<String> {
    let mut doubts = Vec::new();
    for model in mine.deposit.models() {
        let of_owner = |doubt: String| model.owner.map_or(doubt.clone(), |name| format!("pits.{name}: {doubt}"));
        doubts.extend(of_model(model.deposit).into_iter().map(of_owner));
    }
    doubts.extend(mine.scenario.metals.iter().filter_map(|(name, metal)| of_grades(mine, name, metal)));
    doubts.extend(of_reference(mine));
    doubts.extend(of_names(mine));
    doubts.extend(of_closure(mine));
    doubts
}

/// Those of one block model.
fn of_model(deposit: &Deposit) -> Vec<String> {
    let turned = |rotation: f64| {
        format!("the grid is turned by {rotation} degrees; set blocks.rotation = {rotation} to confirm that")
    };
    let of_gaps = deposit.geometry.as_deref().and_then(|geometry| of_gaps(deposit, geometry));
    let of_rotation = deposit.keys.rotation.filter(|_| deposit.is_rotation_found).map(turned);
    [of_density(deposit), of_gaps, of_rotation, of_walls(deposit)].into_iter().flatten().collect()
}

fn of_walls(deposit: &Deposit) -> Option<String> {
    let axes = parents::guessed_walls(&deposit.keys, &deposit.source, deposit.records.members.as_ref()?);
    (!axes.is_empty()).then(|| {
        format!(
            "the sub-blocks do not show where their parents' walls lie along {}, so those are a guess; give the centre of \
             one parent in blocks.origin",
            axes.join(", ")
        )
    })
}

fn of_reference(mine: &Mine) -> Option<String> {
    let mining = &mine.scenario.mining;
    let reference = mining.reference_elevation.filter(|_| mining.cost_per_bench > 0.0)?;
    let benches = mine.paid_benches();
    (0..mine.deposit.table.rows).all(|block| benches(block) == 0.0).then(|| {
        format!(
            "no block lies below the bench of mining.reference_elevation = {reference}, so none pays cost_per_bench; check \
             that key and blocks.z_counts"
        )
    })
}

fn of_density(deposit: &Deposit) -> Option<String> {
    let (highest, place) = match deposit.keys.density.as_ref()? {
        Source::Constant(density) => (*density, "blocks.density"),
        Source::Column(name) => (deposit.source.numbers(name).iter().copied().fold(0.0, f64::max), &name[..]),
    };
    (highest > DENSEST).then(|| {
        format!(
            "a density of {highest} in {place} is more than any rock's, in tonnes per cubic metre; if it is in kg per cubic \
             metre, all tonnes are 1,000 times too high, and if it marks a missing value, list it in blocks.missing"
        )
    })
}

fn of_grades(mine: &Mine, name: &str, metal: &Metal) -> Option<String> {
    let grades = mine.deposit.records.table.numbers(&metal.grade);
    let highest = grades.iter().copied().fold(0.0, f64::max);
    let next = grades.iter().copied().filter(|&grade| grade < highest).fold(0.0, f64::max);
    let is_nines = highest >= 99.0 && highest.to_string().bytes().all(|digit| b"9.".contains(&digit));
    if next == 0.0 || highest < next * if is_nines { LEAP_OF_NINES } else { LEAP } {
        return None;
    }
    let mut different = Vec::new();
    let has_many = grades.iter().any(|grade| {
        different.extend((!different.contains(grade)).then_some(*grade));
        different.len() >= FEWEST_GRADES
    });
    let count = grades.iter().filter(|&&grade| grade == highest).count();
    (is_nines || has_many).then(|| {
        format!(
            "rows with {name} at {highest} {}, where the next highest is {next}: {count}; if that marks a missing value, list it in \
             blocks.missing",
            metal.unit.symbol()
        )
    })
}

/// Whether each cell has a block that is not air.
fn rock_cells(geometry: &Geometry) -> Vec<bool> {
    let mut is_rock = vec![false; geometry.shape.iter().map(|&cells| cells as usize).product()];
    for (block, &cell) in geometry.cells.iter().enumerate() {
        is_rock[geometry.position(cell)] = !geometry.is_air(block);
    }
    is_rock
}

fn of_gaps(deposit: &Deposit, geometry: &Geometry) -> Option<String> {
    let is_rock = rock_cells(geometry);
    let rock = is_rock.iter().filter(|&&is_rock| is_rock).count();
    let is_gappy = |&axis: &usize| {
        let has_next = |cell: &&[u32; 3]| {
            let mut next = **cell;
            next[axis] += 1;
            next[axis] < geometry.shape[axis] && is_rock[geometry.position(next)]
        };
        geometry.shape[axis] >= FEWEST_CELLS
            && (geometry.cells.iter().filter(has_next).count() as f64) < NEIGHBOURLY * rock as f64
    };
    let name = crate::by_axis(deposit.keys.coordinates())[(0..3).find(is_gappy)?]?;
    Some(format!(
        "the grid is mostly gaps: few blocks have a neighbour along {name}, and {rock} of its {} cells have rock; check \
         blocks.size, and name the sizes of any sub-blocks in blocks.size_columns",
        is_rock.len()
    ))
}

/// Rock types and zones that the scenario names, and that this table, or this part of one, lacks.
fn of_names(mine: &Mine) -> Vec<String> {
    let scenario = &mine.scenario;
    let plants = scenario.destinations.values().flat_map(|plant| plant.cost.iter().chain(plant.recovery.values()));
    let rocks: Vec<&str> = scenario.mining.cost.iter().chain(plants).flat_map(|figure| figure.rocks()).collect();
    let zones: Vec<&str> = scenario.slopes.zones.keys().map(String::as_str).collect();
    let mut doubts = Vec::new();
    for (column, named, kind) in
        [(&scenario.blocks.rock, rocks, "has the rock type"), (&scenario.slopes.zone, zones, "is in the zone")]
    {
        let Some(known) = column.as_ref().and_then(|column| Some(&mine.deposit.source.labels.get(column)?.names))
        else {
            continue;
        };
        for name in named.into_iter().filter(|name| !known.iter().any(|own| same_label(own, name))) {
            let hint = suggestion(name, known.iter().map(String::as_str));
            let doubt = format!("no block {kind} '{name}', so its figures are not used; {hint}");
            doubts.extend((!doubts.contains(&doubt)).then_some(doubt));
        }
    }
    doubts
}

/// That of a pit or a plan with these `blocks`, if any.
pub fn of_pit(model: &Model, blocks: impl Iterator<Item = Block>) -> Option<String> {
    let mine = model.mine()?;
    let mut blocks = blocks.map(Block::index).filter(|&block| !model.problem.is_air(block)).peekable();
    if blocks.peek().is_none() {
        return Some(format!("nothing is worth mining: {}", why_empty(model, mine)));
    }
    let blocks: Vec<usize> = blocks.collect();
    let mut models = mine.deposit.models().filter(|_| model.origin.as_ref().is_some_and(|origin| !origin.is_listed));
    models.find_map(|model| of_edges(mine, model, &blocks))
}

/// Whether any of the `blocks` that lie in one block `model` lies at its edge.
fn of_edges(mine: &Mine, model: BlockModel, blocks: &[usize]) -> Option<String> {
    let geometry = model.geometry()?;
    let blocks = blocks.iter().copied().filter(|block| model.blocks().contains(block));
    let is_rock = rock_cells(geometry);
    let rock = || geometry.cells.iter().filter(|&&cell| is_rock[geometry.position(cell)]);
    let ends = [0, 1, 2]
        .map(|axis| rock().fold([u32::MAX, 0], |[least, most], cell| [least.min(cell[axis]), most.max(cell[axis])]));
    let has_floor = ends[2][1] - ends[2][0] + 1 >= FEWEST_CELLS;
    let edge = |block: usize| {
        let cell @ [x, y, z] = geometry.cells[block - model.first_block];
        let is_covered = z + 1 < geometry.shape[2] && is_rock[geometry.position([x, y, z + 1])];
        if is_covered && (0..2).any(|axis| ends[axis][0] < ends[axis][1] && ends[axis].contains(&cell[axis])) {
            Some((block, "side, where its wall would be cut through rock that the table lacks"))
        } else {
            (has_floor && z == ends[2][0]).then_some((block, "floor, and might go deeper"))
        }
    };
    let (block, place) = blocks.filter_map(edge).min_by_key(|&(_, place)| place.starts_with("floor"))?;
    Some(format!(
        "the pit reaches the model's edge at {}: its {place}; export a larger model",
        mine.deposit.describe(block)
    ))
}

fn why_empty(model: &Model, mine: &Mine) -> String {
    let problem = &model.problem.without_earliest_periods();
    if problem.best_values(&problem.prices(&problem.npv)).iter().any(|&value| value > 0.0) {
        return "some blocks pay, but not for the rock above them or within the limits; check blocks.z_counts, the slopes and the costs".into();
    }
    let break_evens = mine.break_evens();
    let Some(lowest) = break_evens
        .iter()
        .min_by(|a, b| (a.full / highest_grade(mine, a.metal)).total_cmp(&(b.full / highest_grade(mine, b.metal))))
    else {
        return "no block has a value above zero at any destination; check the value columns, prices and recoveries"
            .into();
    };
    let (name, metal) = (mine.metal_name(lowest.metal), &mine.scenario.metals[lowest.metal]);
    let (highest, unit) = (highest_grade(mine, lowest.metal), metal.unit.symbol());
    let cause = if metal.mass() == Mass::T && metal.first_price() < CHEAPEST_TONNE {
        format!("if its price of {} is for a pound or a kilogram, set metals.{name}.price_per", metal.first_price())
    } else if metal.unit == GradeUnit::Percent && highest <= 1.0 && 100.0 * highest > lowest.full {
        format!("if its grades run from 0 to 1, set metals.{name}.unit = \"fraction\"")
    } else {
        format!("check the unit, price and price_per of metals.{name}, and the costs")
    };
    format!("the highest grade of {name} is {highest} {unit}, and it takes {:.4} to break even; {cause}", lowest.full)
}

fn highest_grade(mine: &Mine, metal: usize) -> f64 {
    mine.grades(&mine.scenario.metals[metal]).iter().copied().fold(0.0, f64::max)
}

/// A closure that costs more in interest than the mine does to keep open is best put off.
fn of_closure(mine: &Mine) -> Option<String> {
    let (horizon, finance) = (&mine.scenario.schedule, mine.scenario.finance.as_ref()?);
    let by_period = |rates: &Option<ByPeriod>| {
        let amount = |t: u16| rates.as_ref().map_or(0.0, |rates| rates.at(t) * horizon.years_in(t));
        (0..horizon.periods as u16).map(amount).collect()
    };
    let (fixed_costs, sustaining) = (by_period(&horizon.fixed_cost), by_period(&finance.sustaining));
    let upkeep = Upkeep { fixed_costs, sustaining, closure: finance.closure, on_resuming: 0.0 };
    upkeep.rewards_lingering(horizon.timeline().discounts()).then(|| {
        "putting off finance.closure saves more than staying open costs, so the best plan may linger with token work; \
         state schedule.fixed_cost, or fewer periods"
            .into()
    })
}
