//! The library against formulations written apart from it.

mod bounds;
mod direct;
mod library;
mod minelib;
mod random;
mod robust;
