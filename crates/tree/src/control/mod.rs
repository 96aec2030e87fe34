//! How a run is steered, timed and watched.

pub(crate) mod clock;
pub(crate) mod options;
pub(crate) mod status;
