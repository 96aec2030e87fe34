//! The ground as triangulated surfaces, and the outlines of phases, in DXF, release 12, which all mine design software imports.

use std::collections::{BTreeMap, BTreeSet};
use std::io::{self, Write};

use orebound_mine::Placed;

use super::outlines::{Corner, rings};

/// AutoCAD's first colours, after which the layers' colours repeat.
const COLOURS: usize = 6;
/// A layer's name may have 31 characters, which leaves this many for the name of a pit.
const PIT_LETTERS: usize = 8;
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

/// One series in one region of the mine, whose grid `placed` gives.
pub struct Series<'a> {
    /// The grid and the region.
    pub placed: Placed<'a>,
    /// The stages.
    pub stages: &'a Stages,
    /// Whether each stage also gets a layer with its outline on each bench.
    pub is_outlined: bool,
}

/// One layer of the drawing.
struct Layer<'a> {
    name: String,
    series: &'a Series<'a>,
    stage: u16,
    is_outline: bool,
}

impl Series<'_> {
    /// Such as `PERIOD_03`, or for the second pit `P2_NORTH_PHASE_01` and `P2_NORTH_PHASE_01_OUTLINE`.
    fn layers(&self) -> Vec<Layer<'_>> {
        let region = self.placed.region;
        let pit = region.pit.zip(region.name()).map_or(String::new(), |(pit, name)| {
            let letters = name.chars().filter(char::is_ascii_alphanumeric).take(PIT_LETTERS);
            format!("P{}_{}_", pit + 1, String::from_iter(letters))
        });
        let is_there = |stage: &&u16| {
            !self.is_outlined
                || region.model.blocks().any(|block| self.stages.of_block[block] == **stage && region.has(block))
        };
        let mut layers = Vec::new();
        for &stage in self.stages.numbers.iter().filter(is_there) {
            let name = format!("{pit}{}_{stage:02}", self.stages.name).to_uppercase();
            let outline = self.is_outlined.then(|| Layer {
                name: format!("{name}_OUTLINE"),
                series: self,
                stage,
                is_outline: true,
            });
            layers.push(Layer { name, series: self, stage, is_outline: false });
            layers.extend(outline);
        }
        layers
    }
}

/// Writes the layers of each of the `series`.
pub fn write(out: &mut dyn Write, series: &[Series]) -> io::Result<()> {
    let layers: Vec<Layer> = series.iter().flat_map(Series::layers).collect();
    write!(out, "0\nSECTION\n2\nHEADER\n9\n$ACADVER\n1\nAC1009\n0\nENDSEC\n0\nSECTION\n2\nTABLES\n")?;
    write!(out, "0\nTABLE\n2\nLTYPE\n70\n1\n")?;
    write!(out, "0\nLTYPE\n2\nCONTINUOUS\n70\n0\n3\nSolid line\n72\n65\n73\n0\n40\n0.0\n0\nENDTAB\n")?;
    write!(out, "0\nTABLE\n2\nLAYER\n70\n{}\n", layers.len())?;
    let mut surfaces = 0;
    for layer in &layers {
        // An outline has the colour of its surface.
        surfaces += usize::from(!layer.is_outline);
        write!(out, "0\nLAYER\n2\n{}\n70\n0\n62\n{}\n6\nCONTINUOUS\n", layer.name, 1 + (surfaces - 1) % COLOURS)?;
    }
    write!(out, "0\nENDTAB\n0\nENDSEC\n0\nSECTION\n2\nENTITIES\n")?;
    for Layer { name, series: Series { placed, stages, .. }, stage, is_outline } in &layers {
        let stage_of = |block: usize| if placed.region.has(block) { stages.of_block[block] } else { NEVER };
        if *is_outline {
            write_outlines(out, placed, name, |block| stage_of(block) == *stage)?;
        } else {
            write_surface(out, placed, name, &heights(placed, |block| stage_of(block) <= *stage))?;
        }
    }
    write!(out, "0\nENDSEC\n0\nEOF\n")
}

/// A place that is given in cells, to a tenth of a millimetre, which is finer than any survey.
fn point(placed: &Placed, cells: [f64; 3]) -> [f64; 3] {
    placed.point(cells).map(|length| (length * 1e4).round() / 1e4 + 0.0)
}

/// Writes a closed polyline around each piece and hole that the `wanted` rock has on each bench, at the bench's floor.
fn write_outlines(
    out: &mut dyn Write,
    placed: &Placed,
    layer: &str,
    is_wanted: impl Fn(usize) -> bool,
) -> io::Result<()> {
    let mut benches: BTreeMap<u32, BTreeSet<Corner>> = BTreeMap::new();
    for (own, block) in placed.region.model.blocks().enumerate() {
        if is_wanted(block) && !placed.geometry.is_air(own) {
            let [x, y, z] = placed.cell(block);
            benches.entry(z).or_default().insert([x.into(), y.into()]);
        }
    }
    for (&bench, cells) in benches.iter().rev() {
        for ring in rings(cells) {
            let corners =
                ring.iter().map(|&[x, y]| point(placed, [x as f64 - 0.5, y as f64 - 0.5, f64::from(bench) - 0.5]));
            let corners: Vec<[f64; 3]> = corners.collect();
            write!(out, "0\nPOLYLINE\n8\n{layer}\n66\n1\n10\n0\n20\n0\n30\n{}\n70\n1\n", corners[0][2])?;
            for [x, y, z] in corners {
                write!(out, "0\nVERTEX\n8\n{layer}\n10\n{x}\n20\n{y}\n30\n{z}\n")?;
            }
            write!(out, "0\nSEQEND\n8\n{layer}\n")?;
        }
    }
    Ok(())
}

/// For each column of the grid that has rock, the benches from the grid's floor to the top of what is left.
fn heights(placed: &Placed, is_mined: impl Fn(usize) -> bool) -> Vec<Option<u32>> {
    let geometry = placed.geometry;
    // The top of what is left, and the bottom of the lowest rock.
    let mut ends = vec![(None, None); geometry.shape[0] as usize * geometry.shape[1] as usize];
    for (block, &[x, y, z]) in geometry.cells.iter().enumerate().filter(|(block, _)| !geometry.is_air(*block)) {
        let (top, bottom): &mut (Option<u32>, Option<u32>) = &mut ends[geometry.position([x, y, 0])];
        *top = (*top).max((!is_mined(placed.region.model.first_block + block)).then_some(z + 1));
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
        Some(point(placed, [x, y, f64::from(height) - 0.5]))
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
