//! What it costs to move and treat rock. A block's value has the first period's costs, and each later change is a price
//! on tonnes.

use orebound_model::Problem;

use super::accounts::Account;
use super::places::{Place, Portion};
use crate::scenario::values::same_label;
use crate::{ByRock, CostChange, Mine, MineError, suggestion};

/// What one row of the table costs at one place, in the first period.
#[derive(Debug, Clone, Copy)]
pub(super) struct RowCosts {
    /// For each tonne: mining it, or taking it from a pile.
    pub moving: f64,
    /// The tonnes that pay that.
    pub moved: f64,
    /// For each tonne that the destination is sent.
    pub treating: f64,
    /// For each of the other tonnes, at the dump.
    pub tipping: f64,
    /// The tonnes that the destination is sent.
    pub sent: f64,
    /// The tonnes that go to the dump.
    pub spoil: f64,
}

impl RowCosts {
    #[inline]
    pub fn total(self) -> f64 {
        // The last term is what ore loss and dilution leave behind, or add.
        let unplaced = self.moved - (self.sent + self.spoil);
        (self.moving + self.treating) * self.sent + (self.moving + self.tipping) * self.spoil + self.moving * unplaced
    }
}

impl Mine {
    /// Finds the costs of any row at `place`, given its block.
    pub(super) fn costs_at(
        &self,
        place: Place,
    ) -> Result<impl Fn(usize, usize) -> RowCosts + Sync + use<'_>, MineError> {
        let (scenario, records) = (&self.scenario, &self.deposit.records);
        let plant = self.plant_at(place).and_then(|plant| scenario.destinations.get_index(plant));
        let key = ["destinations", plant.map_or("", |(name, _)| name), "cost"];
        let dig = self.by_row(scenario.mining.cost.as_ref(), &["mining", "cost"])?;
        let treat = self.by_row(plant.and_then(|(_, plant)| plant.cost.as_ref()), &key)?;
        let handling = match place {
            Place::Plant(_) | Place::Entry(_) => None,
            Place::Exit(pile) => Some(scenario.stockpiles[pile].cost.as_ref().map_or(0.0, |cost| cost.at(0))),
            Place::Rest(_) => Some(0.0),
        };
        let is_spoiled = |&dump: &usize| self.received(dump, place) == Some(Portion::Spoil);
        let dump = scenario.dump().filter(is_spoiled).map(|dump| &scenario.destinations[dump]);
        let tip = self.by_row(dump.and_then(|dump| dump.cost.as_ref()), &["destinations"])?;
        let is_whole = self.plant_at(place).and_then(|plant| self.received(plant, place)) == Some(Portion::Whole);
        let benches = self.paid_benches();
        Ok(move |row: usize, block: usize| {
            let moving = handling.unwrap_or_else(|| dig(row) + scenario.mining.cost_per_bench * benches(block));
            let (tonnes, ore) = (records.tonnes[row], records.ore[row]);
            let sent = if is_whole { tonnes } else { ore * self.dilution.tonnes };
            let spoil = if dump.is_some() { tonnes - ore } else { 0.0 };
            let moved = if place.is_from_pit() { tonnes } else { sent };
            RowCosts { moving, moved, treating: treat(row), tipping: tip(row), sent, spoil }
        })
    }

    /// Adds the costs' changes by period to the problem's NPV. `recovered` has the quantity of each metal.
    pub(super) fn change_costs(
        &self,
        problem: &mut Problem,
        recovered: &[usize],
    ) -> Result<Vec<CostChange>, MineError> {
        let scenario = &self.scenario;
        let mut changes = Vec::new();
        let mut add = |cost: &ByRock, name: &str, account: Account, pays: &dyn Fn(Place) -> Option<Portion>| {
            for (rock, figure) in cost.figures.iter().filter(|(_, figure)| !figure.is_steady()) {
                let share = self.by_row(Some(&cost.served_by(rock)), &[])?;
                let name = format!("{rock} tonnes at {name} cost");
                let quantity = problem.add_quantity(self.per_tonne(name, &share, pays));
                let rises: Vec<f64> = (0..problem.periods()).map(|t| figure.at(t) - figure.at(0)).collect();
                let paid = problem.present_value(quantity, |t| rises[usize::from(t)]);
                problem.npv.add(-1.0, &paid);
                changes.push(CostChange { account, quantity, rises });
            }
            Ok::<(), MineError>(())
        };
        if let Some(cost) = &scenario.mining.cost {
            let is_costed = |place: Place| match place {
                Place::Plant(plant) => scenario.destinations[plant].value.is_none(),
                place => place.is_from_pit(),
            };
            add(cost, "mining", Account::Mining, &|place| is_costed(place).then_some(Portion::Whole))?;
        }
        for (at, (name, plant)) in scenario.destinations.iter().enumerate() {
            if let Some(cost) = &plant.cost {
                add(cost, name, Account::Processing(at), &|place| self.received(at, place))?;
            }
        }
        for (at, (name, pile)) in scenario.stockpiles.iter().enumerate() {
            if let Some(cost) = pile.cost.clone().map(ByRock::from) {
                add(&cost, name, Account::Reclaiming(at), &|place| (place == Place::Exit(at)).then_some(Portion::Ore))?;
            }
        }
        for (at, (metal, &quantity)) in scenario.metals.values().zip(recovered).enumerate() {
            if metal.selling_cost.as_ref().is_some_and(|cost| !cost.is_steady()) {
                let rise = |t: u16| (metal.selling_cost(t) - metal.selling_cost(0)) * metal.share_kept();
                let paid = problem.present_value(quantity, rise);
                problem.npv.add(-1.0, &paid);
                let rises = (0..problem.periods()).map(rise).collect();
                changes.push(CostChange { account: Account::Selling(at), quantity, rises });
            }
        }
        Ok(changes)
    }

    /// Looks up the first period's figure for any row. It may depend on the rock type, or be in a column.
    pub fn by_row<'a>(
        &'a self,
        figure: Option<&ByRock>,
        key: &[&str],
    ) -> Result<impl Fn(usize) -> f64 + Sync + use<'a>, MineError> {
        let table = &self.deposit.records.table;
        let own = figure.and_then(|figure| figure.column.as_ref()).map(|name| table.numbers(name));
        let rocks = self.deposit.keys.rock.as_ref().map(|column| &table.labels[column]);
        let unnamed = [String::new()];
        let names = rocks.map_or(&unnamed[..], |rocks| &rocks.names);
        let code = move |row: usize| rocks.map_or(0, |rocks| usize::from(rocks.codes[row]));
        let mut numbers = Vec::new();
        for (at, rock) in names.iter().enumerate() {
            let number = figure.filter(|_| own.is_none()).map_or(Some(0.0), |figure| figure.of(rock));
            // What air is called needs no figure.
            if number.is_none() && (0..table.rows).any(|row| code(row) == at && self.deposit.records.tonnes[row] > 0.0)
            {
                let unknown = figure
                    .iter()
                    .flat_map(|figure| figure.rocks())
                    .find(|own| !names.iter().any(|name| same_label(name, own)));
                let cause = match unknown {
                    Some(own) => format!(
                        "no block has the rock type '{own}'; {}",
                        suggestion(own, names.iter().map(String::as_str))
                    ),
                    None => format!("the rock type '{rock}' has no figure; add it, or a default"),
                };
                return Err(MineError::key(key, cause));
            }
            numbers.push(number.unwrap_or(0.0));
        }
        Ok(move |row: usize| own.map_or_else(|| numbers[code(row)], |own| own[row]))
    }
}
