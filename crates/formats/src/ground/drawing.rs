//! Polygons and surfaces in DXF.

use std::collections::BTreeSet;
use std::path::Path;

use dxf::entities::{Entity, EntityType, Polyline};
use dxf::{Drawing, Point, Vector};
use orebound_mine::{Triangle, suggestion};
use orebound_model::memory;

use crate::error::{FileError, in_file, too_large};
use crate::files::text::{Text, decode};
use crate::table::guard::guarded;

/// How a drawing in the binary form starts.
const BINARY_MARK: &[u8] = b"AutoCAD Binary DXF";
/// A drawing takes about this many times its size in memory, once it is parsed.
const SWELLING: u64 = 6;
/// An arc is followed in steps of at most this angle, in radians, which stray from it by a 25,000th of its radius.
const ARC_STEP: f64 = std::f64::consts::PI / 180.0;
/// The entities that are read.
const SHAPES: [&str; 3] = ["LWPOLYLINE", "POLYLINE", "3DFACE"];

/// A corner in plan, and the bulge of the side that starts there: the tangent of a quarter of its arc.
type Corner = ([f64; 2], f64);

/// The closed polylines on a `layer`, or on all.
pub(super) fn rings(path: &Path, layer: Option<&str>) -> Result<Vec<Vec<[f64; 2]>>, FileError> {
    let drawing = load(path)?;
    let mut rings = Vec::new();
    for entity in on_layer(path, &drawing, layer)? {
        let fault = |what: &str| {
            let way_out = "make it a closed polyline in plan, or name the polygon's own layer as { file, layer }";
            in_file(path, format!("the layer '{}' has {what}; {way_out}", entity.common.layer))
        };
        let (corners, is_closed, normal): (Vec<Corner>, bool, &Vector) = match &entity.specific {
            EntityType::LwPolyline(line) => {
                let corners = line.vertices.iter().map(|vertex| ([vertex.x, vertex.y], vertex.bulge));
                (corners.collect(), line.is_closed(), &line.extrusion_direction)
            }
            EntityType::Polyline(line) if !line.is_polyface_mesh() && !line.is_3d_polygon_mesh() => {
                let on_line = line.vertices().filter(|vertex| !vertex.is_spline_frame_control_point());
                let corners = on_line.map(|vertex| ([vertex.location.x, vertex.location.y], vertex.bulge));
                (
                    corners.collect(),
                    line.is_closed(),
                    if line.is_3d_polyline() { &Vector::z_axis() } else { &line.normal },
                )
            }
            EntityType::Line(_) | EntityType::Arc(_) => return Err(fault("a single line or arc")),
            EntityType::Circle(_) | EntityType::Ellipse(_) | EntityType::Spline(_) => return Err(fault("a curve")),
            EntityType::Insert(_) => return Err(fault("a block reference")),
            _ => continue,
        };
        if !is_closed && corners.first().map(|corner| corner.0) != corners.last().map(|corner| corner.0) {
            return Err(fault("a polyline that is not closed"));
        }
        if normal.x.hypot(normal.y) > f64::EPSILON.sqrt() * normal.z.abs() {
            return Err(fault("a polyline in a tilted plane"));
        }
        // One that is seen from below has its x the other way round.
        rings.push(followed(&corners).into_iter().map(|[x, y]| [x * normal.z.signum(), y]).collect());
    }
    if rings.is_empty() { Err(in_file(path, "it has no closed polyline")) } else { Ok(rings) }
}

/// The faces on a `layer`, or on all, as triangles.
pub(super) fn triangles(path: &Path, layer: Option<&str>) -> Result<Vec<Triangle>, FileError> {
    let drawing = load(path)?;
    let mut triangles = Vec::new();
    let mut layers = BTreeSet::new();
    for entity in on_layer(path, &drawing, layer)? {
        let fault = |what: &str| {
            let way_out = "explode it into 3D faces, or name the surface's own layer as { file, layer }";
            in_file(path, format!("the layer '{}' has {what}; {way_out}", entity.common.layer))
        };
        let faces: Vec<Vec<&Point>> = match &entity.specific {
            EntityType::Face3D(face) => {
                // A triangle repeats its last corner, or leaves it out.
                let last = if face.fourth_corner == Point::origin() { &face.third_corner } else { &face.fourth_corner };
                vec![vec![&face.first_corner, &face.second_corner, &face.third_corner, last]]
            }
            EntityType::Polyline(mesh) if mesh.is_polyface_mesh() => {
                faces_of(mesh).ok_or_else(|| fault("a mesh whose faces name corners that it lacks"))?
            }
            EntityType::Polyline(mesh) if mesh.is_3d_polygon_mesh() => return Err(fault("a polygon mesh")),
            EntityType::Insert(_) => return Err(fault("a block reference")),
            _ => continue,
        };
        layers.insert(&entity.common.layer[..]);
        for corners in faces {
            for pair in corners.windows(2).skip(1) {
                triangles.push([corners[0], pair[0], pair[1]].map(|corner| [corner.x, corner.y, corner.z]));
            }
        }
    }
    if layers.len() > 1 && layer.is_none() {
        let layers = Vec::from_iter(layers).join(", ");
        return Err(in_file(
            path,
            format!("it has faces on the layers {layers}; name one as {{ file, layer }}, or list several"),
        ));
    }
    if triangles.is_empty() {
        return Err(in_file(path, "it has no 3D faces or polyface mesh; triangulate the surface, or give its points"));
    }
    Ok(triangles)
}

/// The corners of each face of a polyface mesh, unless one is missing.
fn faces_of(mesh: &Polyline) -> Option<Vec<Vec<&Point>>> {
    let (corners, faces): (Vec<_>, Vec<_>) = mesh.vertices().partition(|vertex| vertex.is_3d_polygon_mesh());
    let face = |face: &&dxf::entities::Vertex| {
        let numbers = [
            face.polyface_mesh_vertex_index1,
            face.polyface_mesh_vertex_index2,
            face.polyface_mesh_vertex_index3,
            face.polyface_mesh_vertex_index4,
        ];
        // They count from 1, and are negative for a side that is not drawn.
        let positions = numbers.into_iter().filter_map(|number| (number.unsigned_abs() as usize).checked_sub(1));
        positions.map(|at| Some(&corners.get(at)?.location)).collect()
    };
    faces.iter().map(face).collect()
}

/// The points along a closed polyline, with its arcs in short steps.
fn followed(corners: &[Corner]) -> Vec<[f64; 2]> {
    let mut points = Vec::new();
    for (&(from, bulge), &(to, _)) in corners.iter().zip(corners.iter().cycle().skip(1)) {
        points.push(from);
        let angle = 4.0 * bulge.atan();
        let steps = (angle.abs() / ARC_STEP).ceil();
        for step in 1..steps as usize {
            // The chord to a point on the arc is turned from the whole chord by half the angle that is still to come.
            let done = angle * step as f64 / steps;
            let length = (done / 2.0).sin() / (angle / 2.0).sin();
            let (sine, cosine) = ((done - angle) / 2.0).sin_cos();
            let [x, y] = [to[0] - from[0], to[1] - from[1]].map(|side| side * length);
            points.push([from[0] + x * cosine - y * sine, from[1] + x * sine + y * cosine]);
        }
    }
    points
}

/// The entities of the model on a `layer`, or on all. Those of printed sheets are left out.
fn on_layer<'a>(path: &Path, drawing: &'a Drawing, layer: Option<&str>) -> Result<Vec<&'a Entity>, FileError> {
    let entities = || drawing.entities().filter(|entity| !entity.common.is_in_paper_space);
    let Some(layer) = layer else { return Ok(entities().collect()) };
    let own: Vec<_> = entities().filter(|entity| entity.common.layer.to_lowercase() == layer.to_lowercase()).collect();
    if own.is_empty() {
        let layers: BTreeSet<&str> = entities().map(|entity| &entity.common.layer[..]).collect();
        return Err(in_file(path, format!("nothing is on the layer '{layer}'; {}", suggestion(layer, layers))));
    }
    Ok(own)
}

fn load(path: &Path) -> Result<Drawing, FileError> {
    let size = path.metadata().map_or(0, |about| about.len());
    memory::check(SWELLING * size, "the drawing").map_err(|shortage| too_large(path, &shortage))?;
    let mut start = [0; BINARY_MARK.len()];
    if std::fs::File::open(path).and_then(|mut file| std::io::Read::read_exact(&mut file, &mut start)).is_ok()
        && start == BINARY_MARK
    {
        return Err(in_file(path, "it is a binary DXF; save it as an ASCII DXF"));
    }
    let (text, shapes) = text_of(path)?;
    let parse =
        || Drawing::load_with_encoding(&mut text.as_bytes(), encoding_rs::UTF_8).map_err(|error| error.to_string());
    let drawing = guarded(parse).map_err(|cause| in_file(path, format!("it is no sound DXF: {cause}")))?;
    // The parser leaves out an entity that it cannot read, and all after it, without a word.
    let is_shape = |entity: &&Entity| {
        matches!(entity.specific, EntityType::LwPolyline(_) | EntityType::Polyline(_) | EntityType::Face3D(_))
    };
    match shapes.get(drawing.entities().filter(is_shape).count()) {
        Some(&line) => Err(crate::error::at_line(path, line, "the drawing is damaged at or just before this entity")),
        None => Ok(drawing),
    }
}

/// The text of a whole drawing, and the line of each of its [`SHAPES`].
fn text_of(path: &Path) -> Result<(String, Vec<usize>), FileError> {
    let (mut text, mut shapes) = (String::new(), Vec::new());
    // Lines come in pairs: a code, and its value.
    let mut code: Option<i32> = None;
    let (mut is_in_entities, mut has_ended) = (false, false);
    Text::open(path)?.for_each_line(|number, line| {
        let line = decode(line);
        let word = line.trim();
        match code.take() {
            _ if has_ended => return Ok(()),
            None => code = Some(word.parse().map_err(|_| "it is no sound DXF: this line should be a group code")?),
            Some(2) if word == "ENTITIES" => is_in_entities = true,
            Some(0) if word == "ENDSEC" => is_in_entities = false,
            Some(0) if word == "EOF" => has_ended = true,
            Some(0) if is_in_entities && SHAPES.contains(&word) => shapes.push(number),
            Some(0) if is_in_entities && word == "MESH" => {
                return Err("a MESH cannot be read; explode it into 3D faces, or save the drawing as release 12".into());
            }
            Some(_) => {}
        }
        text.push_str(word);
        text.push('\n');
        Ok(())
    })?;
    if has_ended {
        Ok((text, shapes))
    } else {
        Err(in_file(path, "it is cut short, or is no DXF: it does not end in EOF"))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_bulge_of_one_is_half_a_circle_that_runs_anticlockwise() {
        let points = followed(&[([-2.0, 0.0], 1.0), ([2.0, 0.0], 0.0)]);
        assert_eq!(points.len(), 181);
        assert!(points.iter().all(|[x, y]| (x.hypot(*y) - 2.0).abs() < 1e-12 && *y <= 0.0));
    }
}
