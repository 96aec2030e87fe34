//! What a page calls its periods and its money, and how many periods it shows.

use orebound_mine::Model;

/// A scenario's words for time and money.
#[derive(Debug, Clone, Default)]
pub struct Calendar {
    /// The name of each period, such as "2030 Q2", unless they go by their numbers.
    pub(crate) names: Option<Vec<String>>,
    /// The years that each period lasts, unless all last one.
    pub(crate) lengths: Option<Vec<f64>>,
    pub(crate) currency: Option<String>,
    /// The periods that charts show, if those after them are empty.
    pub(crate) shown: Option<usize>,
}

impl Calendar {
    pub(crate) fn of(model: &Model) -> Self {
        let Some(scenario) = model.mine().map(|mine| &mine.scenario) else { return Self::default() };
        let horizon = &scenario.schedule;
        let lengths = (0..model.problem.periods()).map(|period| horizon.years_in(period));
        Self {
            names: horizon.period_names(),
            lengths: (!horizon.is_yearly()).then(|| lengths.collect()),
            currency: scenario.currency.clone(),
            shown: None,
        }
    }

    /// What periods are called, in lower case.
    pub(crate) fn noun(&self) -> &'static str {
        if self.names.is_some() && self.lengths.is_none() { "year" } else { "period" }
    }

    /// What one period is known by.
    pub(crate) fn name(&self, period: usize) -> String {
        let Some(names) = &self.names else { return period.to_string() };
        // An expansion may be ready only after the last period.
        names.get(period).cloned().unwrap_or_else(|| format!("after {}", names[names.len() - 1]))
    }
}
