//! What a page calls its periods and its money, and how many periods it shows.

use orebound_mine::Model;

/// A scenario's words for time and money.
#[derive(Debug, Clone, Default)]
pub struct Calendar {
    pub(crate) first_year: Option<u16>,
    pub(crate) currency: Option<String>,
    /// The periods that charts show, if those after them are empty.
    pub(crate) shown: Option<usize>,
}

impl Calendar {
    pub(crate) fn of(model: &Model) -> Self {
        let scenario = model.mine().map(|mine| &mine.scenario);
        Self {
            first_year: scenario.and_then(|scenario| scenario.schedule.first_year),
            currency: scenario.and_then(|scenario| scenario.currency.clone()),
            shown: None,
        }
    }

    /// What periods are called, in lower case.
    pub(crate) fn noun(&self) -> &'static str {
        if self.first_year.is_some() { "year" } else { "period" }
    }

    /// The number by which a period is known.
    pub(crate) fn number(&self, period: usize) -> usize {
        period + usize::from(self.first_year.unwrap_or(0))
    }
}
