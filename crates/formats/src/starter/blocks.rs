//! The keys of a starter's `[blocks]`.

use orebound_mine::ANY_NEGATIVE;

use super::grid::{Grid, USUAL_SIDE};
use super::names::ROCK;
use super::survey::Survey;
use super::words::{BY_NAME, list, quoted};

/// Tonnes per cubic metre of ordinary rock.
const USUAL_DENSITY: f64 = 2.7;

/// Adds them to `text`, and returns the tonnes of the whole table.
pub(super) fn describe(survey: &Survey, text: &mut String) -> f64 {
    if !survey.is_named {
        *text += &format!("columns = {} # CHECK: the table has no header\n", list(&survey.names));
    }
    describe_marks(survey, text);
    let (size, has_sub_blocks) = match &survey.axes {
        [Some(_), _, Some(_)] => describe_places(survey, text),
        _ => (describe_grid(survey, text), false),
    };
    *text += "z_counts = \"up\" # CHECK: \"down\" if z grows with depth\n";
    if let Some(rock) = ROCK.find(&survey.names).filter(|&name| !survey.numbers.contains_key(name)) {
        *text += &format!(
            "rock = {} {BY_NAME}. It lets a cost or a recovery be {{ oxide = 0.7, default = 0.9 }}\n",
            quoted(rock)
        );
    }
    if let Some(share) = survey.ore_share.as_ref().filter(|_| survey.values == [None, None]) {
        *text += &format!("ore_share = {} {BY_NAME}\n", quoted(share));
    }
    let side = |axis: usize, row: usize| {
        survey.sizes[axis].as_ref().filter(|_| has_sub_blocks).map_or(size[axis], |name| survey.numbers[name][row])
    };
    let volumes = (0..survey.rows).map(|row| (0..3).map(|axis| side(axis, row).max(0.0)).product::<f64>());
    let Some((key, name)) = &survey.weight else {
        *text += &format!(
            "density = {USUAL_DENSITY} # CHECK: no column was found. A number or a column, or tonnes = \"column\"\n"
        );
        return USUAL_DENSITY * volumes.sum::<f64>();
    };
    *text += &format!("{key} = {} {BY_NAME}\n", quoted(name));
    let weights = survey.numbers[name].iter().map(|weight| weight.max(0.0));
    if *key == "density" { weights.zip(volumes).map(|(density, volume)| density * volume).sum() } else { weights.sum() }
}

/// Lists what stands for a missing grade or for air.
fn describe_marks(survey: &Survey, text: &mut String) {
    let weights = survey.weight.as_ref().map(|(_, name)| &survey.numbers[name]);
    let grades = || survey.metals.iter().map(|held| &survey.numbers[&held.column]);
    let mut negatives = grades().chain(weights).flatten().filter(|&&number| number < 0.0);
    let mut marks = Vec::from_iter(
        negatives
            .next()
            .map(|first| if negatives.all(|other| other == first) { first.to_string() } else { quoted(ANY_NEGATIVE) }),
    );
    for word in survey.words.iter().map(|word| quoted(word)) {
        marks.extend((!marks.contains(&word)).then_some(word));
    }
    if survey.has_blank_grades {
        marks.push(quoted(""));
    }
    *text += &match marks.is_empty() {
        true => {
            "# missing = [-99, \"\"] # marks that count as grade 0, or as air in the column of tonnes or densities\n"
                .into()
        }
        false => format!(
            "missing = [{}] # CHECK: these count as grade 0, or as air in the column of tonnes or densities\n",
            marks.join(", ")
        ),
    };
}

/// For a table with coordinates. Returns the size of a block, and whether it has sub-blocks.
fn describe_places(survey: &Survey, text: &mut String) -> ([f64; 3], bool) {
    let Grid { size, has_indices, has_sub_blocks, rotation } = Grid::of(survey);
    // Sub-blocks may share their parent's id.
    if let Some(id) = survey.id.as_ref().filter(|_| !has_sub_blocks) {
        *text += &format!("id = {} {BY_NAME}\n", quoted(id));
    }
    let key = if has_indices { "indices" } else { "centroids" };
    *text += &format!("{key} = {} # CHECK: guessed from their names\n", list(survey.axes.iter().flatten()));
    let basis = match (has_sub_blocks, &survey.sizes[0], has_indices) {
        (true, ..) => "the parent block, into which sub-blocks are merged",
        (_, Some(_), _) => "from the columns of sizes",
        (_, None, true) => "a placeholder, for the table does not show it",
        (_, None, false) => "the least steps between the coordinates",
    };
    *text += &format!("size = {size:?} # CHECK: {basis}\n");
    if has_sub_blocks {
        let columns = survey.sizes.iter().zip(&survey.axes).filter_map(|(size, axis)| axis.as_ref().and(size.as_ref()));
        *text += &format!("size_columns = {} # CHECK: guessed from their names\n", list(columns));
    }
    text.extend(rotation.map(|rotation| {
        format!("rotation = {rotation} # CHECK: the azimuth of the grid's y axis, found from the coordinates\n")
    }));
    (size, has_sub_blocks)
}

/// For a table without coordinates. Returns the size of a block.
fn describe_grid(survey: &Survey, text: &mut String) -> [f64; 3] {
    const ORDER: &str = "rows run along x, then y, then z";
    let mut size = [USUAL_SIDE; 3];
    match survey.grid[..] {
        [nx, ny, nz, x, y, z, dx, dy, dz, ..] => {
            size = [dx, dy, dz];
            *text += &format!("grid = [{nx}, {ny}, {nz}] # CHECK: from the file's second line; {ORDER}\n");
            *text +=
                &format!("origin = {:?} # CHECK: the centre of the first block\nsize = {size:?} # CHECK\n", [x, y, z]);
            return size;
        }
        [nx, ny, nz, ..] => {
            *text += &format!("grid = [{nx}, {ny}, {nz}] # CHECK: from the file's second line; {ORDER}\n")
        }
        _ => {
            *text += &format!(
                "# No coordinates were found. Name them in centroids = [\"x\", \"y\", \"z\"], or if {ORDER}:\n"
            );
            *text += &format!("grid = [0, 0, 0] # CHECK: the blocks along each axis, {} in all\n", survey.rows);
        }
    }
    *text += &format!("size = {size:?} # CHECK: a placeholder, for the table does not show it\n");
    size
}
