//! The models of uncertainty, through the public library, against formulations written apart from them.

mod box_counterpart;
mod chance;
mod charges;
mod ellipsoid;
mod info_gap;
mod real_mines;
mod stops;
mod two_stage;
