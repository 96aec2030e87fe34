//! Results for other programs: surfaces, blocks and the planner's own table.

pub mod dxf;
mod outlines;
pub mod planned;
pub mod vtk;
