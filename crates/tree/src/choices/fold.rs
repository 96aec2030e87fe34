//! A problem of blocks alone, for one strategy and set ways of emptying the piles.
//!
//! Its periods are those that are planned and open, counted from 0 again. Its destinations are the plants and then the
//! *outlets*: ways onto a pile, each of which says when its blocks come back. What a block will yield then is a quantity
//! of that outlet, a *carrier*, and the rows of later periods count the carriers' flows of earlier ones.

use std::collections::HashMap;
use std::sync::Arc;

use orebound_model::memory::{self, Shortage};
use orebound_model::outlays::raised_limits;
use orebound_model::{
    Block, Choices, Column, Dated, Destination, Extraction, Form, Goal, Period, Problem, Quantity, Row, Schedule,
    Table, Term,
};

use super::past::Past;
use super::piles::counted;
use super::strategy::Strategy;

/// The past may overstep a limit by this share, as verification lets it.
const TOLERANCE: f64 = 1e-7;

/// For each period of mining and each later one, the share of a block that is reclaimed then. Periods are the problem's.
pub(super) type Returns = Vec<Vec<f64>>;

/// A way onto a pile.
#[derive(Debug, Clone, Copy)]
pub(super) struct Outlet {
    pub pile: usize,
    /// The one period in which its blocks come back, unless they may in any.
    pub only_in: Option<u16>,
}

/// A quantity of the folded problem that stands for one of the problem's at a pile's exit or rest.
#[derive(Debug, Clone, Copy)]
struct Carrier {
    outlet: usize,
    is_exit: bool,
    /// The period whose amounts it has, unless they are steady.
    period: Option<u16>,
    folded: usize,
}

pub(super) struct Fold<'a> {
    pub past: &'a Past<'a>,
    pub strategy: &'a Strategy,
    pub outlets: Vec<Outlet>,
    /// The number of destinations before the outlets.
    pub plants: usize,
    /// The problem, without its goal.
    blocks: Problem,
    /// For each of the problem's quantities.
    carriers: Vec<Vec<Carrier>>,
    /// A quantity whose only flow is a base of 1, which carries the constants.
    one: usize,
}

impl<'a> Fold<'a> {
    /// The `strategy` must leave a period to plan.
    pub fn new(past: &'a Past<'a>, strategy: &'a Strategy, outlets: Vec<Outlet>) -> Result<Self, Shortage> {
        let problem = past.problem;
        let piles = &problem.choices.piles;
        let plants = problem.named_destinations() - piles.len();
        let places: Vec<usize> = (0..plants).chain(outlets.iter().map(|outlet| piles[outlet.pile].entry)).collect();
        let mut fold = Self {
            past,
            strategy,
            outlets,
            plants,
            blocks: Problem {
                timeline: problem.timeline.part(past.first..strategy.end),
                destinations: places.iter().map(|&place| problem.destinations[place].clone()).collect(),
                forbidden: places.iter().map(|&place| freed(&problem.forbidden[place], past)).collect(),
                earliest: still_to_wait(past),
                quantities: Vec::new(),
                npv: Form::default(),
                goal: Goal::default(),
                choices: Choices::default(),
                ..problem.clone()
            },
            carriers: vec![Vec::new(); problem.quantities.len()],
            one: problem.quantities.len(),
        };
        let mut unmined = Unmined { past, known: HashMap::new() };
        for quantity in &problem.quantities {
            let moved = fold.moved(quantity, &places, &mut unmined)?;
            fold.blocks.add_quantity(moved);
        }
        fold.blocks.add_quantity(Quantity::steady("one", vec![None; places.len()]));
        fold.blocks.base = Form::flow(fold.one, 0);
        for outlet in 0..fold.outlets.len() {
            fold.add_carriers(outlet, &mut unmined);
        }
        Ok(fold)
    }

    /// `quantity` at these `places` of the problem, in the open periods.
    fn moved(&self, quantity: &Quantity, places: &[usize], unmined: &mut Unmined) -> Result<Quantity, Shortage> {
        let columns = places.iter().map(|&place| quantity.columns[place].as_ref().map(|column| unmined.of(column)));
        let mut moved = Quantity::steady(&quantity.name, columns.collect());
        let most = (quantity.dated.len() * places.len() / self.past.problem.destinations.len()) as u64;
        memory::check(most * memory::DATED, &format!("{most} amounts that change by period"))?;
        for entry in quantity.dated.iter().filter(|entry| self.is_open(entry.period)) {
            let copies = (0..).zip(places).filter(|(_, place)| **place == usize::from(entry.destination));
            for (destination, _) in copies.filter(|_| !self.past.is_mined[entry.block as usize]) {
                moved.dated.push(Dated { period: entry.period - self.past.first, destination, ..*entry });
            }
        }
        Ok(moved)
    }

    fn add_carriers(&mut self, outlet: usize, unmined: &mut Unmined) {
        let problem = self.past.problem;
        let Outlet { pile, only_in } = self.outlets[outlet];
        let pile = &problem.choices.piles[pile];
        let mut known: Vec<(Column, usize)> = Vec::new();
        for (at, is_exit) in counted(problem).into_iter().flat_map(|at| [(at, true), (at, false)]) {
            let quantity = &problem.quantities[at];
            let place = if is_exit { pile.exit } else { pile.rest };
            let periods =
                (self.past.first..self.strategy.end).filter(|&t| !is_exit || only_in.is_none_or(|only| only == t));
            let dated = periods.filter_map(|t| Some((Some(t), unmined.dated(at, place, t)?))).collect::<Vec<_>>();
            let steady = quantity.columns[place].as_ref().map(|column| (None, unmined.of(column)));
            for (period, column) in steady.into_iter().chain(dated) {
                // Tonnes count in several quantities, and one carrier serves them all.
                let shared = known.iter().find(|(other, _)| Arc::ptr_eq(other, &column)).map(|&(_, folded)| folded);
                let folded = shared.unwrap_or_else(|| {
                    let mut columns = vec![None; self.blocks.destinations.len()];
                    columns[self.plants + outlet] = Some(column.clone());
                    known.push((column, self.blocks.quantities.len()));
                    self.blocks.add_quantity(Quantity::steady(format!("{} to come", quantity.name), columns))
                });
                self.carriers[at].push(Carrier { outlet, is_exit, period, folded });
            }
        }
    }

    fn is_open(&self, period: u16) -> bool {
        (self.past.first..self.strategy.end).contains(&period)
    }

    /// Visits the flows of `carrier`, each with its share, that make up its quantity's flow in `period`.
    fn for_each_source(&self, carrier: &Carrier, period: u16, returns: &Returns, mut visit: impl FnMut(Term)) {
        let mut source = |mined: u16, weight: f64| {
            if weight != 0.0 && carrier.period.is_none_or(|own| own == period) {
                visit(Term { quantity: carrier.folded, period: mined - self.past.first, weight });
            }
        };
        if carrier.is_exit {
            for mined in self.past.first..period {
                source(mined, returns[usize::from(mined)][usize::from(period)]);
            }
        } else {
            source(period, 1.0 - returns[usize::from(period)].iter().sum::<f64>());
        }
    }

    /// What `outlet` gives back of the folded `flows` under these `returns`, in the problem's own flows.
    pub fn returned(&self, outlet: usize, returns: &Returns, flows: &Table) -> Form {
        let mut returned = Form::default();
        for (quantity, carriers) in self.carriers.iter().enumerate() {
            for carrier in carriers.iter().filter(|carrier| carrier.outlet == outlet) {
                for period in self.past.first..self.strategy.end {
                    let mut weight = 0.0;
                    self.for_each_source(carrier, period, returns, |source| {
                        weight += source.weight * flows.period(source.period)[source.quantity];
                    });
                    returned.0.push(Term { quantity, period, weight });
                }
            }
        }
        returned
    }

    fn form(&self, form: &Form, returns: &[Returns]) -> Form {
        let mut folded = Form::default();
        let mut carried = Form::default();
        for term in form.0.iter().filter(|term| self.is_open(term.period)) {
            folded.0.push(Term { period: term.period - self.past.first, ..*term });
            for carrier in &self.carriers[term.quantity] {
                self.for_each_source(carrier, term.period, &returns[carrier.outlet], |source| {
                    carried.0.push(Term { weight: term.weight * source.weight, ..source });
                });
            }
        }
        folded.0.extend(carried.compacted().0);
        folded
    }

    /// A change to the problem's own flows, as the option of a lot. That works since the rows keep their own terms.
    ///
    /// What it changes in the past, as when a block no longer rests on its pile, only the objective counts.
    pub fn option(&self, change: &Form) -> Form {
        let problem = self.past.problem;
        let (open, closed): (Vec<Term>, Vec<Term>) = change.0.iter().partition(|term| self.is_open(term.period));
        let mut option =
            Form(open.iter().map(|&term| Term { period: term.period - self.past.first, ..term }).collect());
        let earned = Form(closed).at(&problem.prices(&problem.goal.objective));
        option.0.push(Term { quantity: self.blocks.quantities.len(), period: 0, weight: earned });
        option.compacted()
    }

    /// The problem in which each outlet has these `returns`, and the flows are `constant` besides. Also gives the
    /// position that each of its rows has in the whole problem.
    pub fn problem(&self, returns: &[Returns], constant: &Table) -> (Problem, Vec<usize>) {
        let problem = self.past.problem;
        let with_constant = |form: &Form| {
            let mut folded = self.form(form, returns);
            folded.add(form.at(constant), &Form::flow(self.one, 0));
            folded
        };
        let mut folded = self.blocks.clone();
        let earned = folded.add_quantity(Quantity::steady("earned in the past", vec![None; folded.destinations.len()]));
        let mut objective = with_constant(&problem.goal.objective);
        // A submine holds only what the goal names, and it must serve for other returns too.
        let carriers = (self.one + 1..earned).map(|quantity| Term { quantity, period: 0, weight: 0.0 });
        objective.0.extend(carriers.chain(Form::flow(earned, 0).0));

        let (mut rows, mut positions) = (Vec::new(), Vec::new());
        for (at, (row, limit)) in
            problem.goal.rows.iter().zip(raised_limits(problem, &self.strategy.purchases)).enumerate()
        {
            let used = row.form.at(constant);
            let room = row.sense.sign() * (limit - used);
            let limit = if room < 0.0 && -room <= TOLERANCE * used.abs() { 0.0 } else { limit - used };
            let spread = row.spread.iter().map(with_constant).collect();
            let row = Row { form: self.form(&row.form, returns), limit, spread, ..row.clone() };
            let has_amounts = |term: &Term| folded.quantities[term.quantity].amounts().next().is_some();
            let always_holds =
                row.spread.is_empty() && row.sense.sign() * limit >= 0.0 && !row.form.0.iter().any(has_amounts);
            // With outlets the rows stay the same whatever the returns, so that one relaxation can start the next.
            if !(always_holds && self.outlets.is_empty()) {
                rows.push(row);
                positions.push(at);
            }
        }
        folded.npv = objective.clone();
        folded.goal = Goal::new(objective, rows);
        (folded, positions)
    }

    /// The shares of a folded schedule that are new, each in the problem's terms and with its outlet.
    pub fn shares<'s>(&'s self, folded: &'s Schedule) -> impl Iterator<Item = (Extraction, Option<usize>)> + 's {
        let unfold = |share: &Extraction| {
            let outlet = share.destination.index().checked_sub(self.plants);
            let entry =
                |outlet: usize| Destination(self.past.problem.choices.piles[self.outlets[outlet].pile].entry as u16);
            let (destination, period) =
                (outlet.map_or(share.destination, entry), Period(share.period.0 + self.past.first));
            (Extraction::new(share.block, destination, period, share.fraction), outlet)
        };
        folded.extractions().iter().filter(|share| !self.past.is_mined[share.block.index()]).map(unfold)
    }

    /// The past and then a folded schedule, with the purchases. Nothing more is reclaimed.
    pub fn unfolded(&self, folded: &Schedule) -> Schedule {
        let mut shares: Vec<Extraction> = Vec::new();
        let all: Schedule = self
            .past
            .schedule
            .extractions()
            .iter()
            .copied()
            .chain(self.shares(folded).map(|(share, _)| share))
            .collect();
        for share in all.extractions() {
            match shares.last_mut() {
                Some(last)
                    if (last.block, last.period, last.destination)
                        == (share.block, share.period, share.destination) =>
                {
                    last.fraction += share.fraction;
                }
                _ => shares.push(*share),
            }
        }
        self.strategy.applied_to(Schedule::from(shares).with_reclaims(self.past.schedule.reclaims().iter().copied()))
    }

    /// What `schedule` does in the open periods, as a start for the folded problem.
    pub fn folded(&self, schedule: &Schedule) -> Schedule {
        let Past { problem, first, is_mined, .. } = self.past;
        let fold = |share: &Extraction| {
            let is_entry = |outlet: &Outlet| problem.choices.piles[outlet.pile].entry == share.destination.index();
            let destination = match self.outlets.iter().position(is_entry) {
                Some(outlet) => self.plants + outlet,
                None if share.destination.index() < self.plants => share.destination.index(),
                None => 0,
            };
            Extraction::new(
                share.block,
                Destination(destination as u16),
                Period(share.period.0 - first),
                share.fraction,
            )
        };
        let is_new = |share: &&Extraction| {
            problem.has_place_for(share) && self.is_open(share.period.0) && !is_mined[share.block.index()]
        };
        let mined = (0..).zip(is_mined).filter(|(_, is_mined)| **is_mined);
        let mined = mined.map(|(block, _)| Extraction::new(Block(block), Destination(0), Period(0), 1.0));
        schedule.extractions().iter().filter(is_new).map(fold).chain(mined).collect()
    }
}

/// `forbidden` without the blocks of the past, which are as free as air.
fn freed(forbidden: &Arc<Vec<bool>>, past: &Past) -> Arc<Vec<bool>> {
    if past.first == 0 {
        return forbidden.clone();
    }
    Arc::new(forbidden.iter().zip(&past.is_mined).map(|(&is_forbidden, &is_mined)| is_forbidden && !is_mined).collect())
}

/// The problem's earliest periods, counted from the first that is planned. The blocks of the past have none.
fn still_to_wait(past: &Past) -> Arc<Vec<u16>> {
    let wait = |(&earliest, &is_mined): (&u16, &bool)| if is_mined { 0 } else { earliest.saturating_sub(past.first) };
    Arc::new(past.problem.earliest.iter().zip(&past.is_mined).map(wait).collect())
}

/// Columns in which the blocks of the past yield nothing. Each is made once.
struct Unmined<'a> {
    past: &'a Past<'a>,
    known: HashMap<Source, Column>,
}

#[derive(PartialEq, Eq, Hash)]
enum Source {
    Steady(*const Vec<f64>),
    /// A quantity, a destination and a period.
    Dated(usize, usize, u16),
}

impl Unmined<'_> {
    fn of(&mut self, column: &Column) -> Column {
        if self.past.first == 0 {
            return column.clone();
        }
        let left =
            column.iter().zip(&self.past.is_mined).map(|(&amount, &is_mined)| if is_mined { 0.0 } else { amount });
        self.known.entry(Source::Steady(Arc::as_ptr(column))).or_insert_with(|| Arc::new(left.collect())).clone()
    }

    /// The dated amounts of `quantity` at `place` in `period`, if it has any.
    fn dated(&mut self, quantity: usize, place: usize, period: u16) -> Option<Column> {
        let Past { problem, is_mined, .. } = self.past;
        let entries = problem.quantities[quantity].dated_in(period).iter();
        let mut entries = entries.filter(|entry| usize::from(entry.destination) == place).peekable();
        entries.peek()?;
        let gather = || {
            let mut column = vec![0.0; problem.blocks];
            for entry in entries.filter(|entry| !is_mined[entry.block as usize]) {
                column[entry.block as usize] += entry.amount;
            }
            Arc::new(column)
        };
        Some(self.known.entry(Source::Dated(quantity, place, period)).or_insert_with(gather).clone())
    }
}
