//! The page and its parts, and their way into HTML.

pub(crate) mod calendar;
pub(crate) mod chart;
pub(crate) mod escaping;
pub(crate) mod layout;
pub(crate) mod map;
pub(crate) mod page;
pub(crate) mod view;
