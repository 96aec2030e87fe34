//! The least and the most tonnes that are mined, and that each destination is fed, in each period.

use orebound_model::{Form, Key, RowRole, Sense, Stream};

use super::{Builder, Component, End, Plan};
use crate::audit::{Books, Stated, in_period};
use crate::figures::{Figures, Group, Plot, Style};
use crate::scenario::checks::{Checked, interval};
use crate::{ByPeriod, Mine, MineError, Scenario};

/// `min_tonnes` and `max_tonnes`, of `[mining]` and of each destination.
pub(super) struct Capacity;

/// The key of one end of the limit on `stream`.
pub(super) fn key(scenario: &Scenario, stream: Stream, sense: Sense) -> Key {
    scenario.key_of(stream, &format!("{}_tonnes", sense.prefix()))
}

/// The minimum and the maximum of `stream`, as the scenario gives them.
fn ends(scenario: &Scenario, stream: Stream) -> [Option<&ByPeriod>; 2] {
    match stream {
        Stream::Mined => [scenario.mining.min_tonnes.as_ref(), scenario.mining.max_tonnes.as_ref()],
        Stream::Feed(at) => {
            [scenario.destinations[at].min_tonnes.as_ref(), scenario.destinations[at].max_tonnes.as_ref()]
        }
    }
}

impl Component for Capacity {
    fn validate(&self, scenario: &Scenario) -> Checked {
        for stream in scenario.streams() {
            let table = scenario.table_of(stream);
            let raised = scenario.most_added_to(table[table.len() - 1]);
            interval(&[&table[..], &["tonnes"]].concat(), table.len(), ends(scenario, stream), raised)?;
        }
        Ok(())
    }

    fn build(&self, mine: &Mine, builder: &mut Builder) -> Result<(), MineError> {
        let scenario = &mine.scenario;
        for stream in scenario.streams() {
            let quantity = mine.layout.tonnes(stream);
            let subject = &builder.problem.quantities[quantity].name;
            let end = |sense: Sense| {
                End::new(key(scenario, stream, sense), sense, subject, "Tonnes", RowRole::Tonnes(stream))
            };
            let (least, most) = (end(Sense::AtLeast), end(Sense::AtMost));
            let [min, max] = ends(scenario, stream);
            let mut rows = Vec::new();
            for period in 0..builder.problem.periods() {
                let row = |end: &End, rate: f64| {
                    let limit = rate * builder.problem.timeline.length(period);
                    end.row(period, format!("{subject} in period {period}"), Form::flow(quantity, period), limit)
                };
                if let Some(min) = min.map(|min| min.at(period)).filter(|&min| min > 0.0) {
                    rows.push(row(&least, min));
                }
                if let Some(max) = max.map(|max| max.at(period)).filter(|max| max.is_finite()) {
                    rows.push(row(&most, max));
                }
            }
            builder.add_rows(rows);
        }
        Ok(())
    }

    fn audit(&self, books: &Books) -> Vec<Stated> {
        let scenario = &books.mine.scenario;
        let mut stated = Vec::new();
        for stream in scenario.streams() {
            let ([min, max], tonnes) = (ends(scenario, stream), books.tonnes(stream));
            // Every schedule meets a minimum of no tonnes.
            let can_bind = |limit: &Stated| min.is_some_and(|min| in_period(min, limit.period.into()) > 0.0);
            let [min, max] = [min, max].map(|rates| rates.map(|rates| books.in_each_period(rates)));
            let least =
                Stated::by_period(&key(scenario, stream, Sense::AtLeast), Sense::AtLeast, min.as_ref(), &tonnes);
            stated.extend(least.into_iter().filter(can_bind));
            stated.extend(Stated::by_period(
                &key(scenario, stream, Sense::AtMost),
                Sense::AtMost,
                max.as_ref(),
                &tonnes,
            ));
        }
        stated
    }

    fn show(&self, plan: &Plan, figures: &mut Figures) {
        let scenario = &plan.mine.scenario;
        for stream in scenario.streams() {
            let quantity = plan.mine.layout.tonnes(stream);
            let name = plan.name_of(quantity);
            figures.add_column(Group::Tonnes, name, plan.flow(quantity));
            if let Some(prices) = plan.price(&key(scenario, stream, Sense::AtMost)) {
                figures.add_column(Group::Worth, format!("worth of more {name}"), prices);
            }
            let [min, max] = Sense::BOTH.map(|sense| plan.limit(&key(scenario, stream, sense)));
            let plot = match stream {
                Stream::Mined => plot_of_mining(plan),
                Stream::Feed(at) if min.is_some() || max.is_some() || piles_of(plan, at).next().is_some() => {
                    plot_of_feed(plan, at)
                }
                Stream::Feed(_) => continue,
            };
            figures.plots.push(plot.with_limits(min, max));
        }
    }
}

/// The stockpiles that feed a `destination`.
fn piles_of(plan: &Plan, destination: usize) -> impl Iterator<Item = usize> {
    (0..plan.tonnes.stocks.len()).filter(move |&pile| plan.mine.scenario.fed_by(pile) == destination)
}

fn plot_of_mining(Plan { mine, tonnes, .. }: &Plan) -> Plot {
    let mut plot = Plot::of_flow("Tonnes mined, by destination", "Tonnes");
    let destinations = tonnes.fed.len();
    for at in (0..destinations).rev() {
        plot = plot.with(mine.destination_name(at), Style::Bars, at, tonnes.direct(at));
    }
    for (at, stock) in (destinations..).zip(&tonnes.stocks) {
        plot = plot.with(mine.destination_name(at), Style::Bars, at, stock.added.tonnes.clone());
    }
    plot
}

fn plot_of_feed(plan: &Plan, destination: usize) -> Plot {
    let Plan { mine, tonnes, .. } = plan;
    let place = mine.destination_name(destination);
    let from_pit = if piles_of(plan, destination).next().is_some() { "direct" } else { place };
    let mut plot = Plot::of_flow(format!("Tonnes to {place}"), "Tonnes");
    plot = plot.with(from_pit, Style::Bars, destination, tonnes.direct(destination));
    for pile in piles_of(plan, destination) {
        let at = tonnes.fed.len() + pile;
        let name = format!("from {}", mine.destination_name(at));
        plot = plot.with(&name, Style::Bars, at, tonnes.stocks[pile].reclaimed.tonnes.clone());
    }
    plot
}
