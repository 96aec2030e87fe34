//! Polygons and surfaces, from DXF drawings and tables of points. What they say of each row becomes a column of the table.

#[cfg(feature = "dxf")]
mod drawing;
mod points;

use std::path::{Path, PathBuf};

use orebound_mine::{
    BlockTable, Drawing, MineError, ModelKeys, Outline, Polygon, SHARE_BELOW, Scenario, Surface, Triangle,
};

use crate::error::{FileError, in_file};
use crate::scenario::ScenarioFile;

/// The columns of the polygons and the topography of one `model` of the `whole` scenario, for a `table` that has its coordinates.
pub(crate) fn columns(
    file: &ScenarioFile,
    whole: &Scenario,
    model: &ModelKeys,
    table: &BlockTable,
) -> Result<Vec<(String, Vec<f64>)>, FileError> {
    let (scenario, mut columns) = (&model.scenario, Vec::new());
    for area in scenario.areas() {
        let key = [area.table[0], area.table[1], "polygon"];
        let at_key = |cause: String| file.fault(MineError::key(&key, cause));
        let outline = match area.polygon {
            Some(Polygon::Points(points)) => Outline::new(vec![points.clone()]).map_err(at_key)?,
            Some(Polygon::Drawn(drawing)) => {
                let path = locate(file, &key, drawing)?;
                Outline::new(rings(&path, drawing)?).map_err(|cause| in_file(&path, cause))?
            }
            None => continue,
        };
        let marks = match outline.marks(&scenario.blocks, table) {
            // It may lie over another model.
            Err(_) if whole.has_own_models() => vec![0.0; table.rows],
            marks => marks.map_err(at_key)?,
        };
        columns.push((area.column(), marks));
    }
    if let Some(drawings) = &scenario.blocks.topography {
        let key = whole.key_as_written(model.owner.as_deref(), &["blocks", "topography"]);
        columns.push((SHARE_BELOW.into(), shares_below(file, &key, scenario, table, &drawings.0)?));
    }
    Ok(columns)
}

fn shares_below(
    file: &ScenarioFile,
    key: &[&str],
    scenario: &Scenario,
    table: &BlockTable,
    drawings: &[Drawing],
) -> Result<Vec<f64>, FileError> {
    let mut surfaces = Vec::new();
    for drawing in drawings {
        let path = locate(file, key, drawing)?;
        let surface = Surface::new(triangles(&path, drawing)?).map_err(|cause| in_file(&path, cause))?;
        if let Some(cause) = surface.why_it_misses(&scenario.blocks, table) {
            return Err(in_file(&path, cause));
        }
        surfaces.push(surface);
    }
    let (shares, bare) = Surface::shares_below(&surfaces, &scenario.blocks, table);
    let at_key = |cause: &str| file.fault(MineError::key(key, cause));
    if shares.iter().all(|&share| share == 0.0) {
        return Err(at_key("every block lies above it; check that it has the blocks' elevations"));
    }
    if shares.iter().all(|&share| share == 1.0) {
        tracing::warn!("{}", at_key("it has no effect, for every block lies under it"));
    }
    if bare > 0 {
        tracing::warn!("{}", at_key(&format!("rows that it does not cover, which stay whole: {bare}")));
    }
    Ok(shares)
}

fn locate(file: &ScenarioFile, key: &[&str], drawing: &Drawing) -> Result<PathBuf, FileError> {
    let path = file.locate(key, &drawing.file)?;
    if drawing.layer.is_some() && !is_dxf(&path) {
        return Err(file.fault(MineError::key(key, "only a file that ends in .dxf has layers")));
    }
    Ok(path)
}

fn is_dxf(path: &Path) -> bool {
    path.to_string_lossy().to_lowercase().trim_end_matches(".gz").ends_with(".dxf")
}

fn rings(path: &Path, keys: &Drawing) -> Result<Vec<Vec<[f64; 2]>>, FileError> {
    if is_dxf(path) { drawing::rings(path, keys.layer.as_deref()) } else { points::rings(path) }
}

fn triangles(path: &Path, keys: &Drawing) -> Result<Vec<Triangle>, FileError> {
    if is_dxf(path) { drawing::triangles(path, keys.layer.as_deref()) } else { points::triangles(path) }
}

#[cfg(not(feature = "dxf"))]
mod drawing {
    use super::{FileError, Path, in_file};

    pub(super) use refuse as rings;
    pub(super) use refuse as triangles;

    pub(super) fn refuse<T>(path: &Path, _: Option<&str>) -> Result<T, FileError> {
        Err(in_file(path, "reading DXF takes the crate's feature `dxf`; turn it on, or give a table of points"))
    }
}
