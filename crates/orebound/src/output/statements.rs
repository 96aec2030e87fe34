//! A plan's production, money and phases as typed values.

use orebound_mine::Model;
use orebound_planner::results::statements::{self, CashFlow, Phase, Production};

use crate::{Error, Problem, Schedule};

impl Problem {
    /// The tonnes, grades and metal of a schedule or a fractional plan, for each period.
    pub fn production(&self, schedule: &Schedule) -> Result<Vec<Production>, Error> {
        self.stated(schedule, statements::production)
    }

    /// Its money, by account and period.
    pub fn cash_flow(&self, schedule: &Schedule) -> Result<CashFlow, Error> {
        self.stated(schedule, statements::cash_flow)
    }

    /// Its phases, given or designed, pit by pit and in order. A scenario without phases has none.
    pub fn phases_of(&self, schedule: &Schedule) -> Result<Vec<Phase>, Error> {
        self.stated(schedule, statements::phases)
    }

    fn stated<T>(&self, schedule: &Schedule, state: fn(&Model, &Schedule) -> Option<T>) -> Result<T, Error> {
        let lack =
            || Error::Model("only a scenario has tonnes, accounts and phases; `by_period` serves any model".into());
        state(self.case.in_phases(schedule.phases())?.nominal(), schedule).ok_or_else(lack)
    }
}
