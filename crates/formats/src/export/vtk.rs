//! Blocks as an unstructured grid in VTK's XML format, which ParaView opens.

use std::collections::HashMap;
use std::fmt::Display;
use std::io::{self, Write};

use orebound_mine::Placed;

use crate::plans::names::distinct;

/// VTK's number for a box along the axes, and its corners, whose bits say whether they lie far along x, y and z.
const VOXEL: (u8, [u32; 8]) = (11, [0, 1, 2, 3, 4, 5, 6, 7]);
/// That for a box which may be turned, whose corners go round its floor and then round its top.
const HEXAHEDRON: (u8, [u32; 8]) = (12, [0, 1, 3, 2, 4, 5, 7, 6]);

/// Writes a piece for each of the block `models`.
pub fn write(out: &mut dyn Write, models: &[Placed]) -> io::Result<()> {
    writeln!(out, "<?xml version=\"1.0\"?>\n<VTKFile type=\"UnstructuredGrid\" version=\"1.0\"><UnstructuredGrid>")?;
    for (at, placed) in models.iter().enumerate() {
        // A file needs one piece, and some readers stumble over an empty one among others.
        if !placed.blocks.is_empty() || at == 0 && models.iter().all(|placed| placed.blocks.is_empty()) {
            write_piece(out, placed)?;
        }
    }
    writeln!(out, "</UnstructuredGrid></VTKFile>")
}

/// Writes a cell for each block, with z upward.
fn write_piece(out: &mut dyn Write, placed: &Placed) -> io::Result<()> {
    let (kind, order) = if placed.turn == 0.0 { VOXEL } else { HEXAHEDRON };
    let mut numbers = HashMap::new();
    let mut corners = Vec::new();
    let mut links = Vec::new();
    for cell in placed.blocks.iter().map(|&block| placed.cell(block)) {
        for corner in order.map(|bits| [0, 1, 2].map(|axis| cell[axis] + (bits >> axis & 1))) {
            links.push(*numbers.entry(corner).or_insert_with(|| {
                corners.push(corner);
                corners.len() - 1
            }));
        }
    }
    let lengths = corners.iter().flat_map(|corner| placed.point(corner.map(|at| f64::from(at) - 0.5)));
    let cells = placed.blocks.len();
    writeln!(out, "<Piece NumberOfPoints=\"{}\" NumberOfCells=\"{cells}\">\n<Points>", corners.len())?;
    array(out, "points", "type=\"Float64\" NumberOfComponents=\"3\"", lengths)?;
    writeln!(out, "</Points>\n<Cells>")?;
    array(out, "connectivity", "type=\"Int64\"", links)?;
    array(out, "offsets", "type=\"Int64\"", (1..=cells).map(|cell| 8 * cell))?;
    array(out, "types", "type=\"UInt8\"", std::iter::repeat_n(kind, cells))?;
    writeln!(out, "</Cells>\n<CellData Scalars=\"{}\">", placed.stage_name)?;
    let own = [("block", &placed.ids), (placed.stage_name, &placed.stages), ("tonnes", &placed.tonnes)];
    let routes = placed
        .routes
        .iter()
        .flat_map(|routes| [("destination", &routes.destinations), ("fraction", &routes.fractions)]);
    let routes = routes.chain(placed.phases.iter().map(|phases| ("phase", phases)));
    let routes = routes.chain(placed.pits.iter().map(|pits| ("pit", pits)));
    let mut names: Vec<String> = Vec::new();
    for (name, values) in
        own.into_iter().chain(routes).chain(placed.grades.iter().map(|(name, grades)| (&name[..], grades)))
    {
        let name = distinct(&name.replace(char::is_control, " "), |name| names.iter().any(|taken| taken == name));
        array(out, &name, "type=\"Float64\"", values)?;
        names.push(name);
    }
    writeln!(out, "</CellData>\n</Piece>")
}

fn array(out: &mut dyn Write, name: &str, kind: &str, items: impl IntoIterator<Item = impl Display>) -> io::Result<()> {
    write!(out, "<DataArray Name=\"{}\" {kind} format=\"ascii\">", attribute(name))?;
    for (at, item) in items.into_iter().enumerate() {
        write!(out, "{}{item}", if at % 24 == 0 { '\n' } else { ' ' })?;
    }
    writeln!(out, "\n</DataArray>")
}

/// Text as the value of an XML attribute, between double quotes.
fn attribute(text: &str) -> String {
    text.replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;").replace('"', "&quot;")
}
