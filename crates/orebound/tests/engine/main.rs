//! The library against formulations written apart from it.

mod bounds;
mod box_counterpart;
mod branching;
mod chance;
mod claims;
mod direct;
mod faults;
mod info_gap;
mod library;
mod minelib;
mod outliers;
mod phases;
mod plans;
mod random;
mod robust;
mod scenario;
mod shadow_prices;
mod stops;
mod two_stage;
