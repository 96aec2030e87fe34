//! The readers and writers.

mod audit;
mod fuzzed;
mod outputs;
mod real_mines;
