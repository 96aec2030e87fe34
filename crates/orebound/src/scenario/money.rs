//! The keys of periods, capital and tax.

use super::choices::{Discounting, Routing};
use super::table::{Named, table};
use super::values::ByPeriod;

table! {
    /// `[schedule]`: the periods.
    Horizon
    required {
        /// Their number.
        periods: usize = usize,
        /// The rate for a year.
        discount_rate: f64 = f64,
    }
    plain {
        /// When in a period its money counts.
        discounting: Discounting,
        /// The year in which period 0 starts.
        first_year: u16,
        /// Who picks a block's destination.
        routing: Routing,
    }
    converted {
        /// Their lengths.
        months: ByPeriod,
        /// What a year costs while the mine is open.
        fixed_cost: ByPeriod,
        /// The column that does.
        routing_column: String,
    }
}

table! {
    /// `[finance]`: capital, closure and tax.
    Finance
    plain {
        /// The cost of closing.
        closure: f64,
        /// The years over which capital is written off.
        depreciation_years: f64,
        /// The share of profit that is taxed away.
        tax_rate: f64,
    }
    converted {
        /// The initial capital of each period. A list has nothing after its end.
        capital: ByPeriod,
        /// The capital for a year while the mine is open.
        sustaining: ByPeriod,
    }
}

table! {
    /// `[expansions.NAME]`: capacity that may be bought.
    Expansion
    required {
        /// What it costs.
        cost: f64 = f64,
    }
    plain {
        /// The periods until it is ready.
        delay: usize,
        /// How often it may be bought.
        count: usize,
    }
    converted {
        /// An expansion that must be bought first.
        requires: String,
    }
    named {
        /// What it adds to the maximum of mining, haulage, a destination or a limit.
        adds: f64,
    }
}
