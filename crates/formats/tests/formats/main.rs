//! The readers and writers.

mod accounts;
mod audit;
mod cells;
mod fuzzed;
mod outputs;
mod real_mines;
