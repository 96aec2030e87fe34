//! The solver, through the public library, against formulations written apart from it.

mod bounds;
mod branching;
mod edge_cases;
mod faults;
mod finance;
mod haulage;
mod missed_schedules;
mod outliers;
mod planned_mine;
mod plans;
mod real_mines;
mod shadow_prices;
mod stops;
