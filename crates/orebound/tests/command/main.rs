//! The `orebound` command as its users meet it: files in, and JSON, files and exit codes out.

mod bad_input;
mod bad_tables;
mod checkpoints;
mod conversion;
mod economics;
mod encodings;
mod exports;
mod histories;
mod idle_keys;
mod memory;
mod models;
mod names;
mod phases;
mod planner;
mod prices;
mod results;
mod runs;
mod scenarios;
mod sheets;
mod starters;
mod starts;
mod support;
mod table_forms;
mod uncertainty;
mod verify;
mod walls;
