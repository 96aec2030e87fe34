//! The library against formulations written apart from it.

mod bounds;
mod box_counterpart;
mod chance;
mod direct;
mod info_gap;
mod library;
mod minelib;
mod random;
mod robust;
mod scenario;
mod two_stage;
