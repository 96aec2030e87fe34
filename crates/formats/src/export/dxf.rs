//! The ground as triangulated surfaces in DXF, release 12, which all mine design software imports.

use std::io::{self, Write};

use orebound_mine::Placed;

/// AutoCAD's first colours, after which the layers' colours repeat.
const COLOURS: usize = 6;
/// The stage of a block that is never mined.
pub const NEVER: u16 = u16::MAX;

/// A series of surfaces, each with the blocks up to one stage taken out.
pub struct Stages {
    /// What they count, such as periods.
    pub name: &'static str,
    /// Those that get a surface.
    pub numbers: Vec<u16>,
    /// The stage of each block of the mine, or [`NEVER`].
    pub of_block: Vec<u16>,
}

/// Writes a layer for each stage, such as `PERIOD_03`. `placed` gives the grid.
pub fn write(out: &mut dyn Write, placed: &Placed, series: &[Stages]) -> io::Result<()> {
    let layers = || series.iter().flat_map(|stages| stages.numbers.iter().map(move |&number| (stages, number)));
    let name = |stages: &Stages, number: u16| format!("{}_{number:02}", stages.name.to_uppercase());
    write!(out, "0\nSECTION\n2\nHEADER\n9\n$ACADVER\n1\nAC1009\n0\nENDSEC\n")?;
    write!(out, "0\nSECTION\n2\nTABLES\n0\nTABLE\n2\nLAYER\n70\n{}\n", layers().count())?;
    for (at, (stages, number)) in layers().enumerate() {
        write!(out, "0\nLAYER\n2\n{}\n70\n0\n62\n{}\n6\nCONTINUOUS\n", name(stages, number), 1 + at % COLOURS)?;
    }
    write!(out, "0\nENDTAB\n0\nENDSEC\n0\nSECTION\n2\nENTITIES\n")?;
    for (stages, number) in layers() {
        write_surface(out, placed, &name(stages, number), &heights(placed, |block| stages.of_block[block] <= number))?;
    }
    write!(out, "0\nENDSEC\n0\nEOF\n")
}

/// For each column of the grid that has rock, the benches from the grid's floor to the top of what is left.
fn heights(placed: &Placed, is_mined: impl Fn(usize) -> bool) -> Vec<Option<u32>> {
    let geometry = placed.geometry;
    // The top of what is left, and the bottom of the lowest rock.
    let mut ends = vec![(None, None); geometry.shape[0] as usize * geometry.shape[1] as usize];
    for (block, &[x, y, z]) in geometry.cells.iter().enumerate().filter(|(block, _)| !geometry.is_air(*block)) {
        let (top, bottom): &mut (Option<u32>, Option<u32>) = &mut ends[geometry.position([x, y, 0])];
        *top = (*top).max((!is_mined(block)).then_some(z + 1));
        *bottom = Some(bottom.map_or(z, |bottom| bottom.min(z)));
    }
    ends.into_iter().map(|(top, bottom)| top.or(bottom)).collect()
}

/// Writes triangles between the middles of the columns.
fn write_surface(out: &mut dyn Write, placed: &Placed, layer: &str, heights: &[Option<u32>]) -> io::Result<()> {
    // Each line of vertices along an axis has a column and a place. A single column has a line on either side.
    let lines = |cells: u32| {
        if cells == 1 { vec![(0, -0.5), (0, 0.5)] } else { (0..cells).map(|cell| (cell, f64::from(cell))).collect() }
    };
    let [along_x, along_y] = [0, 1].map(|axis| lines(placed.geometry.shape[axis]));
    let vertex = |((column, x), (row, y)): ((u32, f64), (u32, f64))| {
        let height = heights[placed.geometry.position([column, row, 0])]?;
        // A tenth of a millimetre is finer than any survey.
        Some(placed.point([x, y, f64::from(height) - 0.5]).map(|length| (length * 1e4).round() / 1e4 + 0.0))
    };
    for (y, x) in along_y.windows(2).flat_map(|y| along_x.windows(2).map(move |x| (y, x))) {
        let corners: Vec<[f64; 3]> =
            [(x[0], y[0]), (x[1], y[0]), (x[1], y[1]), (x[0], y[1])].into_iter().filter_map(vertex).collect();
        for pair in corners.windows(2).skip(1) {
            write!(out, "0\n3DFACE\n8\n{layer}\n")?;
            // A triangle repeats its last corner.
            for (at, [x, y, z]) in [corners[0], pair[0], pair[1], pair[1]].into_iter().enumerate() {
                write!(out, "1{at}\n{x}\n2{at}\n{y}\n3{at}\n{z}\n")?;
            }
        }
    }
    Ok(())
}
