//! From the root to a verified schedule, with the search and the tree taking turns.

pub(crate) mod ending;
pub(crate) mod floor;
pub(crate) mod folding;
pub(crate) mod incumbent;
pub(crate) mod incumbents;
pub(crate) mod rough_root;
pub(crate) mod search_loop;
pub(crate) mod sharing;
pub(crate) mod solution;
