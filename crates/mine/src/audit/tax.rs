//! The tax of a schedule, from its books and the keys of `[finance]`.

use super::books::Books;
use super::sum::Sum;

/// What has been paid by the end of a period is the rate times the highest that the running total of profit has been.
pub(super) fn by_period(books: &Books) -> Vec<Sum> {
    let mut taxes = books.zeros();
    let Some(keys) = books.mine.scenario.finance.as_ref().filter(|keys| keys.tax_rate > 0.0) else { return taxes };
    let (mut earned, mut highest) = (Sum::default(), 0.0_f64);
    // The capital of each period so far, and the years since that period began.
    let mut assets: Vec<(Sum, f64)> = Vec::new();
    for (period, totals) in books.periods.iter().enumerate() {
        earned.add_times(1.0, totals.cash);
        assets.push((totals.capital, 0.0));
        let mut profit = earned;
        for (capital, age) in &mut assets {
            *age += books.years(period);
            profit.add_times(-(*age / keys.depreciation_years).min(1.0), *capital);
        }
        taxes[period] = Sum { total: keys.tax_rate * (profit.total - highest).max(0.0), size: profit.size };
        highest = highest.max(profit.total);
    }
    taxes
}
