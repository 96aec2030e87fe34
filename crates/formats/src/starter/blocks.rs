//! The keys of a starter's `[blocks]`.

use orebound_mine::{ANY_NEGATIVE, Direction};

use super::grid::{Grid, USUAL_SIDE};
use super::names::{BENCHES_DOWN, ROCK, has_word};
use super::survey::Survey;
use super::words::{BY_NAME, list, quoted};

/// Tonnes per cubic metre of ordinary rock.
const USUAL_DENSITY: f64 = 2.7;

/// A number from here up is no figure, but the mark of one that is absent, such as GSLIB's 1e21.
pub(super) const ABSENT: f64 = 1e20;

/// What the keys make of the table.
pub(super) struct Body {
    /// The tonnes of all its rows.
    pub tonnes: f64,
    /// A z within its highest bench of rock, if it says where its rows lie.
    pub top: Option<f64>,
}

/// Adds them to `text`.
pub(super) fn describe(survey: &Survey, text: &mut String) -> Body {
    if !survey.is_named {
        *text += &format!("columns = {} # CHECK: the table has no header\n", list(&survey.names));
    }
    describe_marks(survey, text);
    let (size, has_sub_blocks, top) = match &survey.axes {
        [Some(_), _, Some(z)] => {
            let grid = Grid::of(survey);
            let direction = direction(z, &grid);
            describe_places(survey, &grid, text);
            describe_direction(direction, text);
            (grid.size, grid.has_sub_blocks, top_of_places(survey, z, &grid, direction))
        }
        _ => {
            let size = describe_grid(survey, text);
            if survey.stacked > 1 {
                *text += &format!(
                    "stacked = {} # CHECK: the rows make so many grids, which are taken for simulations\n",
                    survey.stacked
                );
            }
            describe_direction(Direction::Up, text);
            (size, false, top_of_grid(survey))
        }
    };
    describe_rock(survey, text);
    if let Some(share) = survey.ore_share.as_ref().filter(|_| survey.values == [None, None]) {
        *text += &format!("ore_share = {}\n", survey.guess(share));
        if survey.highest(share) > 1.0 {
            *text += "ore_share_unit = \"%\" # CHECK: the shares pass 1\n";
        }
    }
    let side = |axis: usize, row: usize| {
        survey.sizes[axis].as_ref().filter(|_| has_sub_blocks).map_or(size[axis], |name| survey.numbers[name][row])
    };
    let volumes = (0..survey.rows).map(|row| (0..3).map(|axis| side(axis, row).max(0.0)).product::<f64>());
    let Some((key, name)) = &survey.weight else {
        *text += &format!(
            "density = {USUAL_DENSITY} # CHECK: no column was found. A number or a column, or tonnes = \"column\"\n"
        );
        return Body { tonnes: USUAL_DENSITY * volumes.sum::<f64>(), top };
    };
    *text += &format!("{key} = {}\n", survey.guess(name));
    let weights = survey.numbers[name].iter().map(|&weight| if weight < ABSENT { weight.max(0.0) } else { 0.0 });
    let tonnes = if *key == "density" {
        weights.zip(volumes).map(|(density, volume)| density * volume).sum()
    } else {
        weights.sum()
    };
    Body { tonnes, top }
}

fn describe_rock(survey: &Survey, text: &mut String) {
    let Some(rock) = ROCK.find(&survey.names).filter(|&name| !survey.numbers.contains_key(name)) else { return };
    *text += &format!("rock = {} {BY_NAME}", quoted(rock));
    for other in
        ROCK.find_all(&survey.names).into_iter().filter(|&name| name != rock && !survey.numbers.contains_key(name))
    {
        *text += &format!("; {} could serve in the place of {}", quoted(other), quoted(rock));
    }
    *text += ". It lets a cost or a recovery be { oxide = 0.7, default = 0.9 }\n";
}

/// Benches are numbered from the top, but a grid's indices run upward.
fn direction(z: &str, grid: &Grid) -> Direction {
    if (grid.has_indices || grid.has_numbered_benches) && has_word(z, BENCHES_DOWN) {
        Direction::Down
    } else {
        Direction::Up
    }
}

fn describe_direction(direction: Direction, text: &mut String) {
    *text += match direction {
        Direction::Up => "z_counts = \"up\" # CHECK: \"down\" if z grows with depth\n",
        Direction::Down => {
            "z_counts = \"down\" # CHECK: the lowest number is the top bench; \"up\" if it is the floor\n"
        }
    };
}

/// The rows that are not air.
fn rock_rows(survey: &Survey) -> impl DoubleEndedIterator<Item = usize> {
    let weights = survey.weight.as_ref().map(|(_, name)| &survey.numbers[name]);
    (0..survey.rows).filter(move |&row| weights.is_none_or(|weights| weights[row] > 0.0))
}

/// The centre of the highest block. Of sub-blocks it is the top, for a thin one's centre is almost in the bench below.
fn top_of_places(survey: &Survey, z: &str, grid: &Grid, direction: Direction) -> Option<f64> {
    let heights = survey.sizes[2].as_ref().filter(|_| grid.has_sub_blocks).map(|name| &survey.numbers[name]);
    let levels = &survey.numbers[z];
    let tops = rock_rows(survey).map(|row| levels[row] + heights.map_or(0.0, |heights| heights[row] / 2.0));
    tops.filter(|top| top.is_finite()).reduce(if direction == Direction::Up { f64::max } else { f64::min })
}

/// The same for a table without coordinates, if it states its grid in full.
fn top_of_grid(survey: &Survey) -> Option<f64> {
    let [nx, ny, _, _, _, z, _, _, dz, ..] = survey.grid[..] else { return None };
    let last = rock_rows(survey).next_back()?;
    Some(z + (last as f64 / (nx * ny)).floor() * dz).filter(|top| top.is_finite())
}

/// Lists what stands for a missing grade or for air.
fn describe_marks(survey: &Survey, text: &mut String) {
    let weights = survey.weight.as_ref().map(|(_, name)| &survey.numbers[name]);
    let grades = || survey.metals.iter().map(|held| &survey.numbers[&held.column]);
    let mut negatives = grades().chain(weights).flatten().filter(|&&number| number < 0.0);
    let mut marks = Vec::from_iter(
        negatives
            .next()
            .map(|first| if negatives.all(|other| other == first) { spelt(*first) } else { quoted(ANY_NEGATIVE) }),
    );
    let absent = grades().chain(weights).flatten().find(|&&number| number >= ABSENT);
    marks.extend(absent.map(|&mark| spelt(mark)));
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

/// A mark as TOML can hold it, whose whole numbers end at 19 digits.
fn spelt(mark: f64) -> String {
    if mark.fract() == 0.0 && mark.abs() < f64::from(i32::MAX) { mark.to_string() } else { format!("{mark:?}") }
}

/// For a table with coordinates.
fn describe_places(survey: &Survey, grid: &Grid, text: &mut String) {
    let Grid { size, has_indices, has_numbered_benches, has_sub_blocks, origin, rotation } = *grid;
    // Sub-blocks may share their parent's id.
    if let Some(id) = survey.id.as_ref().filter(|_| !has_sub_blocks) {
        *text += &format!("id = {}\n", survey.guess(id));
    }
    let key = if has_indices { "indices" } else { "centroids" };
    let axes = || survey.axes.iter().flatten();
    *text += &format!("{key} = {} # CHECK: guessed from their names{}\n", list(axes()), survey.rivals_of(axes()));
    if has_numbered_benches {
        *text += "numbered_benches = true # CHECK: z is the number of a bench, and not its elevation\n";
    }
    let basis = match (has_sub_blocks, &survey.sizes[0], has_indices) {
        (true, ..) if origin.is_some() => "the parent block that IJK shows, into which sub-blocks are merged",
        (true, ..) => "the parent block, into which sub-blocks are merged",
        (_, Some(_), _) => "from the columns of sizes",
        (_, None, true) => "a placeholder, for the table does not show it",
        (_, None, false) if has_numbered_benches => "the least steps between x and y; the height is a placeholder",
        (_, None, false) => "the least steps between the coordinates",
    };
    *text += &format!("size = {size:?} # CHECK: {basis}\n");
    if has_sub_blocks {
        let columns = survey.sizes.iter().zip(&survey.axes).filter_map(|(size, axis)| axis.as_ref().and(size.as_ref()));
        *text += &format!("size_columns = {} # CHECK: guessed from their names\n", list(columns));
    }
    if let Some(origin) = origin {
        *text +=
            &format!("origin = {origin:?} # CHECK: the centre of the first parent, from XMORIG, YMORIG and ZMORIG\n");
    }
    text.extend(rotation.map(|rotation| {
        format!("rotation = {rotation} # CHECK: the azimuth of the grid's y axis, found from the coordinates\n")
    }));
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
        [nx, ny, nz, ..] => *text += &format!("grid = [{nx}, {ny}, {nz}] # CHECK: from the file's heading; {ORDER}\n"),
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
