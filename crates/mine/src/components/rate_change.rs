//! How far the yearly rate of mining, or of a destination's feed, may rise or fall from one period to the next.
//!
//! Both keys limit one thing, the change in the rate: `max_rise` is its maximum, and minus `max_fall` its minimum. The rate
//! before the first period is nothing.

use orebound_model::{Counts, Form, Key, Reach, RowRole, Sense, Stream, limits};

use super::{Builder, Component, End, Plan};
use crate::audit::{Books, Stated, Sum};
use crate::figures::{Figures, Group, Plot, Style};
use crate::scenario::checks::{Checked, by_period};
use crate::{ByPeriod, Mine, MineError, Scenario};

const UNIT: &str = "Tonnes a year";

/// `max_rise` and `max_fall`, of `[mining]` and of each destination.
pub(super) struct RateChange;

/// "fall" for the minimum of the change, and "rise" for its maximum.
fn way(sense: Sense) -> &'static str {
    match sense {
        Sense::AtLeast => "fall",
        Sense::AtMost => "rise",
    }
}

fn key(scenario: &Scenario, stream: Stream, sense: Sense) -> Key {
    scenario.key_of(stream, &format!("max_{}", way(sense)))
}

/// The ends that the scenario gives the change in `stream`, each with its key's figures.
fn ends(scenario: &Scenario, stream: Stream) -> Vec<(Sense, &ByPeriod)> {
    let (fall, rise) = match stream {
        Stream::Mined => (&scenario.mining.max_fall, &scenario.mining.max_rise),
        Stream::Feed(at) => (&scenario.destinations[at].max_fall, &scenario.destinations[at].max_rise),
    };
    Sense::BOTH.into_iter().zip([fall, rise]).filter_map(|(sense, figures)| Some((sense, figures.as_ref()?))).collect()
}

impl Component for RateChange {
    fn validate(&self, scenario: &Scenario) -> Checked {
        for stream in scenario.streams() {
            for (sense, figures) in ends(scenario, stream) {
                let word = format!("max_{}", way(sense));
                by_period(&[&scenario.table_of(stream)[..], &[&word]].concat(), Some(figures), 0.0..=f64::INFINITY)?;
            }
        }
        Ok(())
    }

    fn build(&self, mine: &Mine, builder: &mut Builder) -> Result<(), MineError> {
        let scenario = &mine.scenario;
        for stream in scenario.streams() {
            let (problem, tonnes) = (&builder.problem, mine.layout.tonnes(stream));
            let subject = format!("change in {}", problem.quantities[tonnes].name);
            let counts = match stream {
                Stream::Mined => Counts::AsMined,
                Stream::Feed(destination) => Counts::FeedTonnes(destination),
            };
            let role = RowRole::Rule { counts, reach: Reach::SeveralPeriods };
            let end = |(sense, figures)| (End::new(key(scenario, stream, sense), sense, &subject, UNIT, role), figures);
            let ends: Vec<(End, &ByPeriod)> = ends(scenario, stream).into_iter().map(end).collect();

            let mut rows = Vec::new();
            for period in 0..problem.periods() {
                let mut change = Form::default();
                change.add(1.0 / problem.timeline.length(period), &Form::flow(tonnes, period));
                if let Some(before) = period.checked_sub(1) {
                    change.add(-1.0 / problem.timeline.length(before), &Form::flow(tonnes, before));
                }
                for (end, figures) in &ends {
                    let can_bind = period > 0 || end.sense == Sense::AtMost;
                    if can_bind && figures.at(period) <= limits::MAGNITUDE {
                        let limit = 0.0 + end.sense.sign() * figures.at(period);
                        rows.push(end.row(period, format!("{subject} in period {period}"), change.clone(), limit));
                    }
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
            let mut rates = books.zeros();
            for (period, tonnes) in books.tonnes(stream).into_iter().enumerate() {
                rates[period].add_times(1.0 / books.years(period), tonnes);
            }
            let mut changes: Vec<Sum> = rates.clone();
            for (change, &before) in changes.iter_mut().skip(1).zip(&rates) {
                change.add_times(-1.0, before);
            }
            for (sense, figures) in ends(scenario, stream) {
                let key = key(scenario, stream, sense);
                match sense {
                    Sense::AtMost => stated.extend(Stated::by_period(&key, sense, Some(figures), &changes)),
                    Sense::AtLeast => {
                        let least = ByPeriod(figures.0.iter().map(|fall| -fall).collect());
                        let falls = Stated::by_period(&key, sense, Some(&least), &changes);
                        // No rate can fall from nothing.
                        stated.extend(falls.into_iter().filter(|limit| limit.period > 0));
                    }
                }
            }
        }
        stated
    }

    fn show(&self, plan: &Plan, figures: &mut Figures) {
        let (scenario, timeline) = (&plan.mine.scenario, &plan.model.problem.timeline);
        for stream in scenario.streams().filter(|&stream| !ends(scenario, stream).is_empty()) {
            let tonnes = plan.mine.layout.tonnes(stream);
            let name = plan.name_of(tonnes);
            let rates: Vec<f64> =
                (0..).zip(plan.flow(tonnes)).map(|(period, flow)| flow / timeline.length(period)).collect();
            let changes: Vec<f64> =
                rates.iter().zip([&0.0].into_iter().chain(&rates)).map(|(now, before)| now - before).collect();
            figures.add_column(Group::Limits, format!("change in {name}"), changes.clone());
            for sense in [Sense::AtMost, Sense::AtLeast] {
                if let Some(prices) = plan.price(&key(scenario, stream, sense)) {
                    figures.add_column(Group::Limits, format!("worth of more {} in {name}", way(sense)), prices);
                }
            }
            let [min, max] = Sense::BOTH.map(|sense| plan.limit(&key(scenario, stream, sense)));
            let plot = Plot::new(format!("Change in {name}"), UNIT).with("change", Style::Bars, 1, changes);
            figures.plots.push(plot.with_limits(min, max));
        }
    }
}
