//! The readers and writers.

mod accounts;
mod audit;
mod fuzzed;
mod outputs;
mod real_mines;
