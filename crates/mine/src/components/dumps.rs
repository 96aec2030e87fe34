//! What a destination holds in all, when it opens, and the order in which the lifts of a dump fill.
//!
//! Each lift is a destination with a capacity. The first use of an upper one opens it, and the one below must then be full.

use orebound_model::{Counts, Form, Key, Problem, Reach, RowRole, Sense, Stream, UpperLift, limits};

use super::{Builder, Component, End, Plan};
use crate::audit::{Books, Stated, Sum, accumulate};
use crate::figures::{Figures, Listing, Plot, Style, Topic, running};
use crate::scenario::checks::{AMOUNT, Checked, PLACE, at_most, require, within};
use crate::{Mine, MineError, Plant, Routing, Scenario};

const ROLE: RowRole = RowRole::Rule { counts: Counts::ByDestination, reach: Reach::SeveralPeriods };
/// A period that sends less than this share of all that a destination takes is a solver's rounding.
const TRACE: f64 = 1e-7;

/// `capacity`, `opens` and `lifts` of each destination.
pub(super) struct Dumps;

fn key(name: &str, word: &str) -> Key {
    Key::new(&["destinations", name, word])
}

/// The tonnes of a `quantity` up to and with a period.
fn so_far(quantity: usize, period: u16) -> Form {
    Form::over_periods(quantity, vec![1.0; usize::from(period) + 1])
}

/// The last period in which `plant` is closed, if there is any.
fn last_closed(scenario: &Scenario, plant: &Plant) -> Option<u16> {
    plant.opens.min(scenario.schedule.periods as u16).checked_sub(1)
}

fn is_upper_lift(plant: &Plant) -> bool {
    plant.lift.as_ref().is_some_and(|lift| lift.below > 0)
}

impl Component for Dumps {
    fn validate(&self, scenario: &Scenario) -> Checked {
        let lifts = scenario.destinations.values().map(|plant| plant.lifts().len()).sum();
        at_most("destinations", "the number of their lifts", lifts, limits::LIFTS)?;
        for (at, (name, plant)) in scenario.destinations.iter().enumerate() {
            within(&["destinations", name, "capacity"], &plant.capacity, AMOUNT)?;
            if plant.lifts.is_some() {
                validate_lifts(scenario, at, name, plant)?;
            }
        }
        Ok(())
    }

    fn build(&self, mine: &Mine, builder: &mut Builder) -> Result<(), MineError> {
        let last = builder.problem.periods() - 1;
        for (at, (name, plant)) in mine.scenario.destinations.iter().enumerate() {
            let limits = [
                ("capacity", format!("tonnes to {name} in all"), plant.capacity.map(|most| (last, most))),
                (
                    "opens",
                    format!("tonnes to {name} before it opens"),
                    last_closed(&mine.scenario, plant).map(|last| (last, 0.0)),
                ),
            ];
            for (word, subject, limit) in limits {
                let Some((period, most)) = limit else { continue };
                let end = End::new(key(name, word), Sense::AtMost, &subject, "Tonnes", ROLE);
                builder.add_rows(vec![end.row(period, subject, so_far(mine.layout.fed[at], period), most)]);
            }
            if is_upper_lift(plant) {
                open_when_full_below(mine, builder, at);
            }
        }
        Ok(())
    }

    /// What a dump's room is worth changes little with the phases, so its price serves their design.
    fn complete(&self, mine: &mut Mine, _problem: &mut Problem) -> Result<(), MineError> {
        let dumps = mine.scenario.destinations.iter().filter(|(name, plant)| plant.is_waste(name));
        mine.layout.known_to_design.extend(dumps.flat_map(|(name, _)| [key(name, "capacity"), key(name, "opens")]));
        Ok(())
    }

    fn enter(&self, books: &mut Books) {
        let destinations = &books.mine.scenario.destinations;
        for (at, (name, _)) in destinations.iter().enumerate().filter(|(_, (_, plant))| is_upper_lift(plant)) {
            let first = books.tonnes(Stream::Feed(at)).iter().position(|tonnes| tonnes.total > 0.0);
            for period in first.unwrap_or(usize::MAX)..books.periods.len() {
                books.raised.insert((key(name, "order"), period as u16), destinations[at - 1].capacity.unwrap_or(0.0));
            }
        }
    }

    fn audit(&self, books: &Books) -> Vec<Stated> {
        let held = |at: usize| {
            let mut totals = books.tonnes(Stream::Feed(at));
            accumulate(&mut totals);
            totals
        };
        let (periods, mut stated) = (books.periods.len(), Vec::new());
        for (at, (name, plant)) in books.mine.scenario.destinations.iter().enumerate() {
            let mut state = |word: &str, sense: Sense, period: usize, excess: Sum| {
                stated.push(Stated { key: key(name, word), period: period as u16, sense, excess, penalty: None });
            };
            if let Some(capacity) = plant.capacity {
                let mut excess = held(at)[periods - 1];
                excess.add(-capacity);
                state("capacity", Sense::AtMost, periods - 1, excess);
            }
            if let Some(period) = periods.min(plant.opens.into()).checked_sub(1) {
                state("opens", Sense::AtMost, period, held(at)[period]);
            }
            if is_upper_lift(plant) {
                for (period, below) in held(at - 1).into_iter().enumerate() {
                    state("order", Sense::AtLeast, period, below);
                }
            }
        }
        stated
    }

    fn show(&self, plan: &Plan, figures: &mut Figures) {
        let destinations = plan.mine.scenario.destinations.iter().enumerate();
        let sized: Vec<_> = destinations.filter_map(|(at, (name, plant))| Some((at, name, plant.capacity?))).collect();
        if sized.is_empty() {
            return;
        }
        let mut plot = Plot::new("How full each is", "% of its capacity");
        let (mut taken, mut first, mut last) = (Vec::new(), Vec::new(), Vec::new());
        for &(at, name, capacity) in &sized {
            let sent = plan.flow(plan.mine.layout.fed[at]);
            let total: f64 = sent.iter().sum();
            let used =
                || (0_u16..).zip(&sent).filter(|(_, tonnes)| **tonnes > TRACE * total).map(|(t, _)| f64::from(t));
            taken.push(total);
            first.push(used().next().unwrap_or(f64::NAN));
            last.push(used().last().unwrap_or(f64::NAN));
            plot =
                plot.with(name, Style::Line, at, running(&sent).iter().map(|held| 100.0 * held / capacity).collect());
        }
        let mut listing = Listing::default();
        listing.add_names("destination", sized.iter().map(|(_, name, _)| &name[..]));
        listing.add_numbers("capacity", sized.iter().map(|&(.., capacity)| capacity));
        listing.add_numbers("tonnes", taken);
        listing.add_numbers("first period", first);
        listing.add_numbers("last period", last);
        figures.topics.push(Topic {
            title: "Dumps",
            note: "These are the destinations that have a capacity. A lift takes nothing until the one below it is full.",
            plots: vec![plot],
            tables: vec![("Each destination and lift", listing.clone())],
            ..Topic::default()
        });
        figures.files.push(("dumps", listing));
    }
}

/// Ties the use of the lift that is the destination `upper` to the one before it being full.
fn open_when_full_below(mine: &Mine, builder: &mut Builder, upper: usize) {
    let (name, below) = (mine.destination_name(upper), mine.destination_name(upper - 1));
    let ends = [
        ("opening", Sense::AtMost, upper, format!("tonnes on {name}")),
        ("order", Sense::AtLeast, upper - 1, format!("tonnes on {below}, which must be full once {name} is used,")),
    ];
    let mut rows = Vec::new();
    for (word, sense, lift, subject) in ends {
        let end = End::new(key(name, word), sense, &subject, "Tonnes", RowRole::Opening);
        let capacity = mine.scenario.destinations[lift].capacity.unwrap_or(0.0);
        let row = |t: u16| end.row(t, format!("{subject} by period {t}"), so_far(mine.layout.fed[lift], t), capacity);
        rows.extend((0..builder.problem.periods()).map(row));
    }
    let dump_of =
        |at: usize| mine.scenario.destinations.get_index(at).and_then(|(_, plant)| Some(&plant.lift.as_ref()?.dump));
    let mut lifts = (0..mine.scenario.destinations.len()).filter(|&at| dump_of(at) == dump_of(upper));
    let dump = lifts.next().unwrap_or(upper)..lifts.next_back().unwrap_or(upper) + 1;
    let lift = UpperLift { destination: upper, dump, is_dearer: is_dearer(mine, &builder.problem, upper) };
    builder.add_opening(format!("opening {name}"), 0.0, mine.layout.fed[upper], Some(lift), rows);
}

/// Whether the lift that is the destination `upper` differs from the one below only by taking as many truck hours or more.
fn is_dearer(mine: &Mine, problem: &Problem, upper: usize) -> bool {
    let own = [Problem::VALUE, mine.layout.fed[upper - 1], mine.layout.fed[upper]];
    problem.quantities.iter().enumerate().filter(|(at, _)| !own.contains(at)).all(|(at, quantity)| {
        match (&quantity.columns[upper - 1], &quantity.columns[upper]) {
            (Some(below), Some(above)) if Some(at) == mine.layout.hours => {
                below.iter().zip(above.iter()).all(|(low, high)| low <= high)
            }
            (below, above) => below == above,
        }
    })
}

fn validate_lifts(scenario: &Scenario, at: usize, name: &str, plant: &Plant) -> Checked {
    let key = ["destinations", name, "lifts"];
    require(!plant.lifts().is_empty(), &key, "the list is empty")?;
    within(&key, plant.lifts().iter().map(|lift| &lift.tonnes), 0.001..=limits::MAGNITUDE)?;
    within(&key, plant.lifts().iter().flat_map(|lift| &lift.z), PLACE)?;
    let has_heights = scenario.haulage.is_none() || plant.lifts().iter().all(|lift| lift.z.is_some());
    require(has_heights, &key, "trucks need the z of each lift")?;
    require(plant.is_waste(name), &key, "only a destination that is waste has lifts")?;
    require(plant.capacity.is_none(), &key, "they give the dump its capacity; drop that key")?;
    let rates = [&plant.min_tonnes, &plant.max_tonnes, &plant.max_rise, &plant.max_fall];
    let is_free = rates.iter().all(|rate| rate.is_none()) && plant.min_grade.is_empty() && plant.max_grade.is_empty();
    let cause = format!("a dump in lifts has no rates or grades of its own; give a limit destinations = [\"{name}\"]");
    require(is_free, &key, cause)?;
    let cause = "the optimiser decides what goes onto each; drop schedule.routing, or the lifts";
    require(scenario.schedule.routing == Routing::Optimiser, &key, cause)?;
    let takes_spoil = scenario.blocks.ore_share.is_some() && scenario.dump() == Some(at);
    require(
        !takes_spoil,
        &key,
        "with blocks.ore_share the first dump takes the rest of every block; list another dump first",
    )
}
