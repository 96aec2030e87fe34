//! Phases and what a run claims of them, through the public library.

mod claims;
mod phases;
