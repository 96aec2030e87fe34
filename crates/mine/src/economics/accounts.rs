//! A plan's money by account. The accounts add up to its cash flow.

use std::collections::BTreeMap;

use orebound_model::outlays::{capital, life, purchase_periods};
use orebound_model::{Block, Destination, Extraction, Mixing, Period, Problem, Schedule, Table, leaving, tax};

use super::places::Place;
use crate::{Mine, Model};

/// What money is received or paid for. Metals, destinations and piles go by their positions in the scenario.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Account {
    /// What a metal sells for.
    Revenue(usize),
    /// What it costs to sell a metal.
    Selling(usize),
    /// The royalty on a metal.
    Royalty(usize),
    /// Columns of ready-made values, which hide the accounts of revenue and operating costs.
    Values,
    /// Taking rock out of the pit.
    Mining,
    /// The hours of its trucks.
    Haulage,
    /// Treating rock at a destination, or tipping it there.
    Processing(usize),
    /// Taking ore from a stockpile.
    Reclaiming(usize),
    /// Keeping the mine open.
    Fixed,
    /// Closing it.
    Closure,
    /// The capital that is spent whatever the schedule.
    InitialCapital,
    /// The capital that is spent while the mine is open.
    Sustaining,
    /// Expansions.
    Capital,
    /// Starting pits.
    PitStarts,
    /// The tax on profit.
    Tax,
}

/// The lines of a short statement of cash flow: revenue, less costs, less capital, less tax.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[allow(missing_docs)]
pub enum Heading {
    Revenue,
    Costs,
    Capital,
    Tax,
}

impl Account {
    /// The line of a short statement that it is a part of.
    pub fn heading(self) -> Heading {
        match self {
            Self::Revenue(_) | Self::Values => Heading::Revenue,
            Self::Selling(_)
            | Self::Royalty(_)
            | Self::Mining
            | Self::Haulage
            | Self::Processing(_)
            | Self::Reclaiming(_)
            | Self::Fixed
            | Self::Closure => Heading::Costs,
            Self::InitialCapital | Self::Sustaining | Self::Capital | Self::PitStarts => Heading::Capital,
            Self::Tax => Heading::Tax,
        }
    }

    /// What a statement of `mine` calls it.
    pub fn name(self, mine: &Mine) -> String {
        match self {
            Self::Revenue(metal) => format!("revenue from {}", mine.metal_name(metal)),
            Self::Selling(metal) => format!("selling {}", mine.metal_name(metal)),
            Self::Royalty(metal) => format!("royalty on {}", mine.metal_name(metal)),
            Self::Values => "values of the blocks".into(),
            Self::Mining => "mining".into(),
            Self::Haulage => "haulage".into(),
            Self::Processing(destination) => format!("costs at {}", mine.destination_name(destination)),
            Self::Reclaiming(pile) => {
                format!("reclaiming {}", mine.destination_name(mine.scenario.destinations.len() + pile))
            }
            Self::Fixed => "fixed costs".into(),
            Self::Closure => "closure".into(),
            Self::InitialCapital => "initial capital".into(),
            Self::Sustaining => "sustaining capital".into(),
            Self::Capital => "expansions".into(),
            Self::PitStarts => "starting pits".into(),
            Self::Tax => "tax".into(),
        }
    }
}

impl Heading {
    /// 1 for what is received, and -1 for what is paid.
    pub fn sign(self) -> f64 {
        if self == Self::Revenue { 1.0 } else { -1.0 }
    }
}

/// What each account receives or pays in each period, before discounting. Payments are positive too.
#[derive(Debug, Clone, PartialEq)]
pub struct Accounts {
    periods: usize,
    amounts: BTreeMap<Account, Vec<f64>>,
}

impl Accounts {
    /// The accounts of a `schedule` that has these `flows`, if its model has a scenario.
    pub fn of(model: &Model, schedule: &Schedule, flows: &Table) -> Option<Self> {
        let (mine, problem) = (model.mine()?, &model.problem);
        let mixing = Mixing::of(problem, schedule);
        let mut accounts = Self { periods: problem.periods().into(), amounts: BTreeMap::new() };
        if mine.scenario.destinations.values().any(|plant| plant.value.is_some()) {
            accounts.book_values(problem, flows);
        } else {
            accounts.book_flows(mine, flows);
            let mined = schedule.extractions().iter().filter(|share| problem.has_place_for(share));
            accounts.book_rock(mine, mined.chain(&mixing.shares).copied())?;
            if let Some((stocks, _)) = mine.stocks.as_deref() {
                accounts.book_rock(stocks, opening_stock_reclaimed(problem, &mixing).into_iter())?;
            }
        }
        let (upkeep, life) = (&problem.choices.upkeep, life(problem, schedule, &mixing));
        accounts.book(Account::Fixed, upkeep.fixed_costs.iter().copied().take(life));
        accounts.book(Account::Closure, (1..=life).map(|nth| if nth == life { upkeep.closure } else { 0.0 }));
        if let Some(finance) = &mine.scenario.finance {
            accounts.book(Account::InitialCapital, (0..problem.periods()).map(|t| finance.capital_in(t)));
        }
        accounts.book(Account::Sustaining, upkeep.sustaining.iter().copied().take(life));
        let (mut purchases, named) = (purchase_periods(problem, schedule), problem.choices.named_expansions().len());
        accounts.book(Account::Capital, capital(problem, &purchases[..named]));
        purchases[..named].fill(None);
        accounts.book(Account::PitStarts, capital(problem, &purchases));
        accounts.book(Account::Tax, tax::paid(problem, &problem.npv, schedule, flows));
        Some(accounts)
    }

    /// Whether revenue and operating costs are known apart, which ready-made values do not allow.
    pub fn is_itemised(&self) -> bool {
        !self.amounts.contains_key(&Account::Values)
    }

    /// Each account that receives or pays anything, with its amounts by period.
    pub fn in_use(&self) -> impl Iterator<Item = (Account, &[f64])> {
        let used = self.amounts.iter().filter(|(_, amounts)| amounts.iter().any(|&amount| amount != 0.0));
        used.map(|(&account, amounts)| (account, &amounts[..]))
    }

    /// By period, what is left of the revenue after all accounts.
    pub fn cash_flow(&self) -> Vec<f64> {
        let net = |t: usize| self.amounts.iter().map(|(account, amounts)| account.heading().sign() * amounts[t]).sum();
        (0..self.periods).map(net).collect()
    }

    /// Books all that the blocks earn as one account.
    fn book_values(&mut self, problem: &Problem, flows: &Table) {
        let mut values = vec![0.0; self.periods];
        for term in problem.npv.0.iter().filter(|term| Some(term.quantity) != problem.choices.outlay) {
            let present_value = term.weight * flows.period(term.period)[term.quantity];
            values[usize::from(term.period)] += present_value / problem.discount(term.period);
        }
        self.book(Account::Values, values);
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

    /// Books what goes by a period's totals: the metal, the trucks, and the changes in costs since the first period.
    fn book_flows(&mut self, mine: &Mine, flows: &Table) {
        let periods = 0..self.periods as u16;
        for (at, (metal, &quantity)) in mine.scenario.metals.values().zip(&mine.layout.recovered).enumerate() {
            let sold = |t: u16| metal.payable() * flows.period(t)[quantity];
            let revenue = |t: u16| metal.price(t, &mine.scenario.schedule) * sold(t);
            let selling = |t: u16| metal.selling_cost(t) * sold(t);
            self.book(Account::Revenue(at), periods.clone().map(revenue));
            self.book(Account::Selling(at), periods.clone().map(selling));
            self.book(Account::Royalty(at), periods.clone().map(|t| metal.royalty * (revenue(t) - selling(t))));
        }
        if let Some((keys, hours)) = mine.scenario.haulage.as_ref().zip(mine.layout.hours) {
            self.book(Account::Haulage, periods.map(|t| keys.cost_in(0) * flows.period(t)[hours]));
        }
        for change in mine.layout.cost_changes.iter().filter(|change| !matches!(change.account, Account::Selling(_))) {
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
                moving[period] += share.fraction * costs.moving * costs.moved;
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
