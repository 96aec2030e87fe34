//! The blocks, the schedule and the totals, as the search keeps them.

pub(crate) mod assignment;
pub(crate) mod calibration;
pub(crate) mod ledger;
pub(crate) mod pool;
