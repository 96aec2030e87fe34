//! The `orebound` command as its users meet it: files in, and JSON, files and exit codes out.

mod bad_input;
mod encodings;
mod models;
mod results;
mod runs;
mod support;
mod verify;
