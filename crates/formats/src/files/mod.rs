//! Opening files and replacing them, whatever they hold.

pub(crate) mod budget;
pub(crate) mod gzip;
pub(crate) mod output;
pub(crate) mod staging;
pub(crate) mod text;
