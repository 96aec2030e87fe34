//! The blocks of a pit and the ground around it, as `assets/pit.js` reads them.

use orebound_mine::{Model, Placed, Region};
use serde::Serialize;
use serde_json::{Value, json};

/// Past either of these, only every second, third or later block along each axis is shown.
const MOST_BLOCKS: usize = 250_000;
const MOST_CELLS: usize = 12_000_000;
/// The cells of ground to show around the pit.
const MARGIN: u32 = 2;

/// The data of the views.
#[derive(Debug, Clone, Serialize)]
pub struct PitView(Value);

impl PitView {
    /// A view of each block model of `model` that has several pits, and of each pit, given what `place` finds there.
    pub fn all<'a>(model: &'a Model, place: impl Fn(Region<'a>) -> Option<Placed<'a>>) -> Vec<Self> {
        let Some(mine) = model.mine() else { return Vec::new() };
        let is_shared =
            |whole: &Region| mine.regions().filter(|pit| pit.model.first_block == whole.model.first_block).count() > 1;
        mine.whole_models()
            .filter(is_shared)
            .chain(mine.regions())
            .filter_map(|region| Self::new(&place(region)?))
            .collect()
    }

    /// A view of `placed`, unless it has no blocks.
    fn new(placed: &Placed) -> Option<Self> {
        let geometry = placed.geometry;
        let cell = |&block: &usize| placed.cell(block);
        let along = |axis: usize| placed.blocks.iter().map(move |block| cell(block)[axis]);
        let low = [along(0).min()?, along(1).min()?, along(2).min()?].map(|least| least.saturating_sub(MARGIN));
        let high = [along(0).max()? + MARGIN, along(1).max()? + MARGIN, u32::MAX];
        let span = [0, 1, 2].map(|axis| high[axis].min(geometry.shape[axis] - 1) - low[axis] + 1);
        let shape_at = |stride: u32| span.map(|cells| cells.div_ceil(stride) as usize);
        let place = |cell: [u32; 3], stride: u32| {
            let step =
                |axis: usize| cell[axis].checked_sub(low[axis]).filter(|&at| at < span[axis] && at % stride == 0);
            Some([step(0)?, step(1)?, step(2)?].map(|at| (at / stride) as usize))
        };
        let shown = |stride: u32| {
            placed.blocks.iter().enumerate().filter_map(move |(row, block)| Some((row, place(cell(block), stride)?)))
        };
        let fits = |&stride: &u32| {
            shape_at(stride).iter().product::<usize>() <= MOST_CELLS && shown(stride).count() <= MOST_BLOCKS
        };
        let stride = (1..).find(fits)?;

        let [nx, ny, _] = shape_at(stride);
        let mut ground = vec![0; nx * ny];
        let rock = geometry.cells.iter().enumerate().filter(|(block, _)| !geometry.is_air(*block));
        for [x, y, z] in rock.filter_map(|(_, &cell)| place(cell, stride)) {
            ground[y * nx + x] = ground[y * nx + x].max(z + 1);
        }
        let (rows, cells): (Vec<usize>, Vec<usize>) =
            shown(stride).map(|(row, [x, y, z])| (row, (z * ny + y) * nx + x)).unzip();
        let column = |values: &[f64]| rows.iter().map(|&row| short(values[row])).collect::<Value>();
        let axes = placed.axes.iter().zip(low).map(|(axis, low)| {
            json!({"name": axis.name, "first": axis.first + axis.step * f64::from(low), "step": axis.step * f64::from(stride)})
        });
        let grades = placed.grades.iter().map(|(name, grades)| json!({"name": name, "values": column(grades)}));
        let region = placed.region;
        let pits = placed.pits.as_ref().filter(|_| region.pit.is_none());
        let pits =
            pits.map(|pits| json!({"names": Vec::from_iter(region.mine.scenario.pits.keys()), "of": column(pits)}));
        let together = if region.mine.deposit.parts.is_empty() { "All pits" } else { "The pits of the common model" };
        let view = json!({
            "title": region.name().unwrap_or(together),
            "pits": pits,
            "shape": [nx, ny, ground.iter().max()?],
            "size": geometry.size,
            "stride": stride,
            "axes": axes.collect::<Value>(),
            "unit": if placed.has_indices { "block index" } else { "model units" },
            "turn": placed.turn,
            "ground": ground,
            "cells": cells,
            "ids": column(&placed.ids),
            "stageName": placed.stage_name,
            "stages": column(&placed.stages),
            "routes": placed.routes.as_ref().map(|routes| json!({
                "names": routes.names,
                "destinations": column(&routes.destinations),
                "fractions": column(&routes.fractions),
            })),
            "phases": placed.phases.as_deref().map(column),
            "tonnes": column(&placed.tonnes),
            "grades": grades.collect::<Value>(),
        });
        (!rows.is_empty()).then_some(Self(view))
    }

    /// The same with a name for each stage, from stage 0, if they have any.
    #[must_use]
    pub fn with_stage_names(mut self, names: Option<&[String]>) -> Self {
        self.0["stageNames"] = json!(names);
        self
    }
}

/// A whole number as it is, any other to five digits, and NaN as null.
fn short(number: f64) -> Value {
    if number.fract() == 0.0 && number.abs() < 1e16 {
        json!(number as i64)
    } else {
        json!(format!("{number:.4e}").parse().unwrap_or(number))
    }
}
