//! Branch and bound: the nodes, how they are split and tightened, and the proof that they make.

pub(crate) mod branch;
pub(crate) mod certificate;
pub(crate) mod cones;
pub(crate) mod early;
pub(crate) mod node;
pub(crate) mod tree;
