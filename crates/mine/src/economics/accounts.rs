//! A plan's money by account. The accounts add up to its cash flow.

use std::collections::BTreeMap;

use orebound_model::outlays::{capital, life, purchase_periods};
use orebound_model::{Block, Destination, Extraction, Mixing, Period, Problem, Schedule, Table, leaving};

use super::places::Place;
use crate::{Mine, Model};

/// What money is received or paid for. Metals, destinations and piles go by their positions in the scenario.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Account {
    /// What a metal sells for.
    Revenue(usize),
    /// What it costs to sell a metal.
    Selling(usize),
    /// Taking rock out of the pit.
    Mining,
    /// Treating rock at a destination, or tipping it there.
    Processing(usize),
    /// Taking ore from a stockpile.
    Reclaiming(usize),
    /// Keeping the mine open.
    Fixed,
    /// Expansions.
    Capital,
}

/// The lines of a short statement of cash flow: revenue, less costs, less capital.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[allow(missing_docs)]
pub enum Heading {
    Revenue,
    Costs,
    Capital,
}

impl Account {
    /// The line of a short statement that it is a part of.
    pub fn heading(self) -> Heading {
        match self {
            Self::Revenue(_) => Heading::Revenue,
            Self::Selling(_) | Self::Mining | Self::Processing(_) | Self::Reclaiming(_) | Self::Fixed => Heading::Costs,
            Self::Capital => Heading::Capital,
        }
    }
}

/// What each account receives or pays in each period, before discounting. Payments are positive too.
#[derive(Debug, Clone, PartialEq)]
pub struct Accounts {
    periods: usize,
    amounts: BTreeMap<Account, Vec<f64>>,
}

impl Accounts {
    /// The accounts of a `schedule` that has these `flows`, unless ready-made values hide them.
    pub fn of(model: &Model, schedule: &Schedule, flows: &Table) -> Option<Self> {
        let mine =
            model.mine().filter(|mine| mine.scenario.destinations.values().all(|plant| plant.value.is_none()))?;
        let problem = &model.problem;
        let mixing = Mixing::of(problem, schedule);
        let mut accounts = Self { periods: problem.periods().into(), amounts: BTreeMap::new() };
        accounts.book_flows(mine, flows);
        let mined = schedule.extractions().iter().filter(|share| problem.has_place_for(share));
        accounts.book_rock(mine, mined.chain(&mixing.shares).copied())?;
        if let Some((stocks, _)) = mine.stocks.as_deref() {
            accounts.book_rock(stocks, opening_stock_reclaimed(problem, &mixing).into_iter())?;
        }
        accounts.book(Account::Capital, capital(problem, &purchase_periods(problem, schedule)));
        accounts
            .book(Account::Fixed, problem.choices.fixed_costs.iter().copied().take(life(problem, schedule, &mixing)));
        Some(accounts)
    }

    /// The amounts of one account, by period.
    pub fn amounts(&self, account: Account) -> Vec<f64> {
        self.amounts.get(&account).cloned().unwrap_or_else(|| vec![0.0; self.periods])
    }

    /// The sum of the accounts under one `heading`, by period.
    pub fn total(&self, heading: Heading) -> Vec<f64> {
        let accounts = || self.amounts.iter().filter(|(account, _)| account.heading() == heading);
        (0..self.periods).map(|period| accounts().map(|(_, amounts)| amounts[period]).sum()).collect()
    }

    /// Adds `amounts`, from the first period on.
    fn book(&mut self, account: Account, amounts: impl IntoIterator<Item = f64>) {
        let totals = self.amounts.entry(account).or_insert_with(|| vec![0.0; self.periods]);
        for (total, amount) in totals.iter_mut().zip(amounts) {
            *total += amount;
        }
    }

    /// Books what goes by a period's totals: the metal, and the changes in costs since the first period.
    fn book_flows(&mut self, mine: &Mine, flows: &Table) {
        let periods = 0..self.periods as u16;
        for (at, (metal, &quantity)) in mine.scenario.metals.values().zip(&mine.layout.recovered).enumerate() {
            let sold = |t: u16| flows.period(t)[quantity];
            self.book(Account::Revenue(at), periods.clone().map(|t| metal.price(t, &mine.scenario.schedule) * sold(t)));
            self.book(Account::Selling(at), periods.clone().map(|t| metal.selling_cost * sold(t)));
        }
        for change in &mine.layout.cost_changes {
            let paid = (0..).zip(&change.rises).map(|(t, rise)| rise * flows.period(t)[change.quantity]);
            self.book(change.account, paid);
        }
    }

    /// Books the costs of some `shares` of the blocks of `mine`, at the first period's rates.
    fn book_rock(&mut self, mine: &Mine, shares: impl Iterator<Item = Extraction>) -> Option<()> {
        let places = mine.places();
        let costs: Vec<_> = places.iter().map(|&place| mine.costs_at(place).ok()).collect::<Option<_>>()?;
        // By place: moving, treating and tipping, each by period.
        let mut paid = vec![[(); 3].map(|()| vec![0.0; self.periods]); places.len()];
        for share in shares {
            let (block, period, place) = (share.block.index(), share.period.index(), mine.route_of(&share));
            let [moving, treating, tipping] = &mut paid[place];
            for row in mine.deposit.records.rows_of(block) {
                let costs = costs[place](row, block);
                moving[period] += share.fraction * costs.moving * (costs.sent + costs.spoil);
                treating[period] += share.fraction * costs.treating * costs.sent;
                tipping[period] += share.fraction * costs.tipping * costs.spoil;
            }
        }
        for (place, [moving, treating, tipping]) in places.into_iter().zip(paid) {
            match place {
                Place::Plant(_) | Place::Entry(_) => self.book(Account::Mining, moving),
                Place::Exit(pile) => self.book(Account::Reclaiming(pile), moving),
                Place::Rest(_) => {}
            }
            if let Some(destination) = mine.plant_at(place) {
                self.book(Account::Processing(destination), treating);
            }
            if let Some(dump) = mine.scenario.dump() {
                self.book(Account::Processing(dump), tipping);
            }
        }
        Some(())
    }
}

/// The shares of the opening stocks that leave their piles. Each stock is the block of its pile's number.
fn opening_stock_reclaimed(problem: &Problem, mixing: &Mixing) -> Vec<Extraction> {
    let mut shares = Vec::new();
    for (at, (pile, balance)) in (0..).zip(problem.choices.piles.iter().zip(&mixing.balances)) {
        for (period, fraction) in (0..).zip(leaving(&balance.fractions, 0)) {
            shares.push(Extraction::new(Block(at), Destination(pile.exit as u16), Period(period), fraction));
        }
    }
    shares
}
