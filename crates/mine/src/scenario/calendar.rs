//! The keys of `[schedule]`, and the calendar that they make. `docs/calendar.md` describes them.
#![allow(missing_docs)]

use orebound_model::{Problem, Timeline, limits};
use serde::Deserialize;

use super::checks::{Checked, by_period, require};
use super::values::ByPeriod;
use crate::MineError;

const YEAR: u32 = 12;
const MONTH_NAMES: [&str; 12] = ["Jan", "Feb", "Mar", "Apr", "May", "Jun", "Jul", "Aug", "Sep", "Oct", "Nov", "Dec"];
/// No plan is longer, and the discount factors of one that is would round to nothing.
const MOST_YEARS: u32 = limits::PERIODS as u32;

#[derive(Debug, Clone, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Horizon {
    pub periods: usize,
    pub discount_rate: f64,
    pub months: Option<ByPeriod>,
    #[serde(default)]
    pub discounting: Discounting,
    #[serde(default)]
    pub routing: Routing,
    pub routing_column: Option<String>,
    pub fixed_cost: Option<ByPeriod>,
    pub first_year: Option<u16>,
}

/// When in a period its cash falls.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Discounting {
    #[default]
    Start,
    Middle,
    End,
}

#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Routing {
    #[default]
    #[serde(alias = "optimizer")]
    Optimiser,
    BestValue,
    Column,
}

impl Default for Horizon {
    fn default() -> Self {
        Self {
            periods: 1,
            discount_rate: 0.0,
            months: None,
            discounting: Discounting::default(),
            routing: Routing::default(),
            routing_column: None,
            fixed_cost: None,
            first_year: None,
        }
    }
}

impl Horizon {
    pub(crate) fn validate(&self) -> Checked {
        Problem::check_size(1, self.periods, 1).map_err(|error| MineError::key(&["schedule", "periods"], error))?;
        Problem::check_rate(self.discount_rate).map_err(|e| MineError::key(&["schedule", "discount_rate"], e))?;
        let key = ["schedule", "months"];
        by_period(&key, self.months.as_ref(), 1.0..=limits::MONTHS)?;
        let are_whole = self.months.iter().flat_map(|months| &months.0).all(|months| months.fract() == 0.0);
        require(are_whole, &key, "give whole months, such as 3 for a quarter")?;
        let is_short = self.months_before(self.periods as u16) <= MOST_YEARS * YEAR;
        require(is_short, &key, format!("the periods last longer than the limit of {MOST_YEARS} years"))?;
        let agrees = (self.routing == Routing::Column) == self.routing_column.is_some();
        require(agrees, &["schedule", "routing"], "routing = \"column\" and routing_column go together")
    }

    pub fn timeline(&self) -> Timeline {
        let lag = match self.discounting {
            Discounting::Start => 0.0,
            Discounting::Middle => 0.5,
            Discounting::End => 1.0,
        };
        Timeline::new((0..self.periods as u16).map(|period| self.years_in(period)).collect(), self.discount_rate, lag)
    }

    /// The years that `period` lasts, which turn a yearly rate into that period's amount.
    pub fn years_in(&self, period: u16) -> f64 {
        f64::from(self.months_in(period)) / f64::from(YEAR)
    }

    /// The years before `period` begins.
    pub fn years_before(&self, period: u16) -> f64 {
        f64::from(self.months_before(period)) / f64::from(YEAR)
    }

    /// Whether every period is a year.
    pub fn is_yearly(&self) -> bool {
        (0..self.periods as u16).all(|period| self.months_in(period) == YEAR)
    }

    /// What each period is called, such as "2030 Q2", unless its number is all there is to say.
    ///
    /// Without a first year, the years are Y1, Y2 and so on.
    pub fn period_names(&self) -> Option<Vec<String>> {
        let has_names = self.first_year.is_some() || !self.is_yearly();
        has_names.then(|| (0..self.periods as u16).map(|period| self.name_of(period)).collect())
    }

    fn name_of(&self, period: u16) -> String {
        let year_of = |month: u32| match self.first_year {
            Some(first) => (u32::from(first) + month / YEAR).to_string(),
            None => format!("Y{}", 1 + month / YEAR),
        };
        let month_of = |month: u32| MONTH_NAMES[(month % YEAR) as usize];
        let (first, months) = (self.months_before(period), self.months_in(period));
        let (year, last) = (year_of(first), first + months - 1);
        let in_year = first % YEAR;
        match months {
            1 => format!("{year} {}", month_of(first)),
            3 if in_year.is_multiple_of(3) => format!("{year} Q{}", 1 + in_year / 3),
            6 if in_year.is_multiple_of(6) => format!("{year} H{}", 1 + in_year / 6),
            YEAR if in_year == 0 => year,
            _ if in_year == 0 && months.is_multiple_of(YEAR) => format!("{year}–{}", year_of(last)),
            _ if in_year + months <= YEAR => format!("{year} {}–{}", month_of(first), month_of(last)),
            _ => format!("{year} {}–{} {}", month_of(first), year_of(last), month_of(last)),
        }
    }

    fn months_in(&self, period: u16) -> u32 {
        self.months.as_ref().map_or(YEAR, |months| months.at(period) as u32)
    }

    fn months_before(&self, period: u16) -> u32 {
        match self.months {
            Some(_) => (0..period).map(|earlier| self.months_in(earlier)).sum(),
            None => u32::from(period) * YEAR,
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn names(months: &[f64], first_year: Option<u16>) -> Option<Vec<String>> {
        Horizon { periods: months.len(), months: Some(ByPeriod(months.into())), first_year, ..Horizon::default() }
            .period_names()
    }

    #[test]
    fn periods_are_named_by_their_place_in_the_year() {
        let expected =
            ["2030", "2031 Jan", "2031 Feb–Mar", "2031 Q2", "2031 H2", "2032–2033", "2034 Q1", "2034 Apr–2035 Mar"];
        assert_eq!(names(&[12.0, 1.0, 2.0, 3.0, 6.0, 24.0, 3.0, 12.0], Some(2030)).unwrap(), expected);
    }

    #[test]
    fn without_a_first_year_only_periods_of_other_lengths_have_names() {
        assert_eq!(names(&[12.0, 12.0], None), None);
        assert_eq!(names(&[6.0, 6.0, 12.0], None).unwrap(), ["Y1 H1", "Y1 H2", "Y2"]);
    }
}
