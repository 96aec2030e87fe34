//! Every rate at which a cash flow's present value changes its sign.
//!
//! With `x = ln(1 + rate)` the present value is a sum of terms `cash * exp(-time * x)`. If the cash changes its sign at some
//! time `t`, the derivative of `exp(t * x)` times that sum has the same form, and one change of sign fewer. Between two roots
//! of that derivative the sum has at most one, so the roots of each are found from those of the next.

/// The lowest and the highest yearly rate that is looked at: -99 % and 10,000 %.
const RATES: [f64; 2] = [-0.99, 100.0];
/// Bisection has used up the digits of a number after this many steps.
const HALVINGS: usize = 60;
/// Cash under this share of the largest is a solver's rounding.
const TRACE: f64 = 1e-9;

/// A time in years, and the cash that falls then.
type Payment = (f64, f64);

/// The yearly rates of return of this `cash`, which falls at these ascending `times`.
pub(super) fn rates_of_return(times: &[f64], cash: &[f64]) -> Vec<f64> {
    let largest = cash.iter().fold(0.0, |largest: f64, cash| largest.max(cash.abs()));
    let payments = times.iter().copied().zip(cash.iter().copied());
    let mut sums: Vec<Vec<Payment>> = vec![payments.filter(|(_, cash)| cash.abs() > TRACE * largest).collect()];
    while let Some(next) = derivative(&sums[sums.len() - 1]) {
        sums.push(next);
    }
    let [lowest, highest] = RATES.map(f64::ln_1p);
    let mut roots = Vec::new();
    for sum in sums.iter().rev() {
        let ends = [&[lowest], &roots[..], &[highest]].concat();
        roots = ends.windows(2).filter_map(|ends| root_between(sum, ends[0], ends[1])).collect();
    }
    roots.into_iter().map(f64::exp_m1).collect()
}

/// The sum with one change of sign fewer, scaled to stay in range, if `sum` has any.
fn derivative(sum: &[Payment]) -> Option<Vec<Payment>> {
    let pair = sum.windows(2).find(|pair| (pair[0].1 > 0.0) != (pair[1].1 > 0.0))?;
    let turn = pair[0].0.midpoint(pair[1].0);
    let largest = sum.iter().fold(0.0, |largest: f64, (_, cash)| largest.max(cash.abs()));
    let terms = sum.iter().map(|&(time, cash)| (time, (turn - time) * cash / largest));
    Some(terms.filter(|&(_, cash)| cash != 0.0).collect())
}

fn root_between(sum: &[Payment], mut low: f64, mut high: f64) -> Option<f64> {
    let at_low = is_positive(sum, low);
    if at_low == is_positive(sum, high) {
        return None;
    }
    for _ in 0..HALVINGS {
        let middle = low.midpoint(high);
        if is_positive(sum, middle) == at_low {
            low = middle;
        } else {
            high = middle;
        }
    }
    Some(low)
}

fn is_positive(sum: &[Payment], x: f64) -> bool {
    // Measured from the time that weighs most, no factor overflows.
    let Some(&(heaviest, _)) = (if x >= 0.0 { sum.first() } else { sum.last() }) else { return false };
    sum.iter().map(|(time, cash)| cash * ((heaviest - time) * x).exp()).sum::<f64>() > 0.0
}

#[cfg(test)]
mod tests {
    use super::*;

    fn percents(cash: &[f64]) -> Vec<f64> {
        let times = Vec::from_iter((0..cash.len()).map(|year| year as f64));
        rates_of_return(&times, cash).iter().map(|rate| (1e6 * rate).round() / 1e4).collect()
    }

    #[test]
    fn a_cash_flow_may_have_no_rate_or_one_or_several() {
        assert_eq!(percents(&[5.0, 0.0, 7.0]), []);
        assert_eq!(percents(&[0.0, 0.0]), []);
        assert_eq!(percents(&[-100.0, 150.0, -100.0]), []);
        assert_eq!(percents(&[-100.0, 0.0, 121.0]), [10.0]);
        assert_eq!(percents(&[-100.0, 50.0]), [-50.0]);
        assert_eq!(percents(&[-100.0, 230.0, -132.0]), [10.0, 20.0]);
        assert_eq!(percents(&[-1.0, 6.0, -11.0, 6.0]), [0.0, 100.0, 200.0]);
    }

    #[test]
    fn a_thousand_years_do_not_overflow() {
        let cash = [&[-10.0][..], &[1.0; 999]].concat();
        assert_eq!(percents(&cash), [10.0]);
    }
}
