//! Everything that was written against release 0.1.0 still works. Add to these tests, and never take from them.

mod api;
mod api_of_plans;
#[cfg(feature = "cli")]
mod command;
