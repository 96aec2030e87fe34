//! When the periods lie, and what money in each is worth today.

use std::ops::Range;

/// The periods of a plan. Times are in years from its start.
#[derive(Debug, Clone, PartialEq)]
pub struct Timeline {
    rate: f64,
    /// The share of a period that has passed when its cash falls.
    lag: f64,
    starts: Vec<f64>,
    lengths: Vec<f64>,
    discounts: Vec<f64>,
}

impl Timeline {
    /// Periods of one year each, at a yearly discount `rate`.
    pub fn yearly(periods: u16, rate: f64) -> Self {
        Self::new(vec![1.0; periods.into()], rate, 0.0)
    }

    /// Periods of these `lengths`, whose cash falls once the share `lag` of each has passed.
    pub fn new(lengths: Vec<f64>, rate: f64, lag: f64) -> Self {
        let mut starts = Vec::with_capacity(lengths.len());
        let mut now = 0.0;
        for length in &lengths {
            starts.push(now);
            now += length;
        }
        let discount = |(start, length): (&f64, &f64)| (1.0 + rate).powf(-(start + lag * length));
        let discounts = starts.iter().zip(&lengths).map(discount).collect();
        Self { rate, lag, starts, lengths, discounts }
    }

    /// The same periods at another yearly discount `rate`.
    #[must_use]
    pub fn at_rate(&self, rate: f64) -> Self {
        Self::new(self.lengths.clone(), rate, self.lag)
    }

    /// The timeline of some of its `periods`, as seen from the first of them.
    #[must_use]
    pub fn part(&self, periods: Range<u16>) -> Self {
        Self::new(self.lengths[periods.start.into()..periods.end.into()].to_vec(), self.rate, self.lag)
    }

    /// The same with further periods of a year, until there are this many.
    #[must_use]
    pub fn extended_to(&self, periods: u16) -> Self {
        let mut lengths = self.lengths.clone();
        lengths.resize(lengths.len().max(periods.into()), 1.0);
        Self::new(lengths, self.rate, self.lag)
    }

    /// The number of periods.
    #[inline]
    pub fn periods(&self) -> u16 {
        self.lengths.len() as u16
    }

    /// The discount rate for a year.
    pub fn rate(&self) -> f64 {
        self.rate
    }

    /// The years before `period` begins.
    pub fn start(&self, period: u16) -> f64 {
        self.starts[usize::from(period)]
    }

    /// The years that `period` lasts.
    pub fn length(&self, period: u16) -> f64 {
        self.lengths[usize::from(period)]
    }

    /// The years before the cash of `period` falls.
    pub fn time_of_cash(&self, period: u16) -> f64 {
        self.start(period) + self.lag * self.length(period)
    }

    /// What money in `period` is worth at the start of the plan.
    #[inline]
    pub fn discount(&self, period: u16) -> f64 {
        self.discounts[usize::from(period)]
    }

    /// The discount factor of each period.
    pub fn discounts(&self) -> &[f64] {
        &self.discounts
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn money_is_discounted_from_the_start_of_its_period() {
        let timeline = Timeline::new(vec![0.5, 0.5, 1.0, 1.0], 3.0, 0.0);
        assert_eq!([0, 1, 2, 3].map(|period| timeline.start(period)), [0.0, 0.5, 1.0, 2.0]);
        assert_eq!(timeline.discounts(), [1.0, 0.5, 0.25, 0.0625]);
        assert_eq!(timeline.at_rate(0.0).discounts(), [1.0; 4]);
    }

    #[test]
    fn cash_may_fall_in_the_middle_or_at_the_end() {
        assert_eq!(Timeline::new(vec![1.0, 2.0], 3.0, 0.5).discounts(), [0.5, 0.0625]);
        assert_eq!(Timeline::new(vec![0.5, 1.0], 3.0, 1.0).discounts(), [0.5, 0.125]);
    }

    #[test]
    fn a_part_starts_again_from_today_and_an_extension_goes_on_by_years() {
        let timeline = Timeline::new(vec![0.5, 0.5, 1.0], 3.0, 0.0);
        assert_eq!(timeline.part(1..3).discounts(), [1.0, 0.5]);
        assert_eq!(timeline.extended_to(4).discount(3), 0.0625);
        assert_eq!(timeline.extended_to(1), timeline);
    }
}
