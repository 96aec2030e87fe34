//! Head grades: the least and the most of a metal that a destination's feed may hold on average.
//!
//! A head grade holds if the feed's metal, less the limit times its tonnes, has the right sign. An empty plant meets it.

use orebound_model::{Form, Key, RowRole, Sense, Stream, Term, limits};

use super::{Builder, Component, End, Plan};
use crate::audit::{Books, Stated, Step, in_period};
use crate::economics::quantities::column;
use crate::figures::{Figures, Group, Plot, Style};
use crate::production::Feed;
use crate::scenario::checks::{Checked, interval, require};
use crate::{ByPeriod, Mine, MineError, Scenario};

/// `min_grade` and `max_grade` of each destination.
pub(super) struct Blending;

/// The key of one end of the limit on a `metal` at a `destination`.
fn key(scenario: &Scenario, destination: usize, metal: &str, sense: Sense) -> Key {
    scenario.key_of(Stream::Feed(destination), &format!("{}_grade", sense.prefix())).and(metal)
}

/// The ends that the scenario gives the head grade of a `metal` at a `destination`.
fn ends<'a>(scenario: &'a Scenario, destination: usize, metal: &str) -> Vec<(Sense, &'a ByPeriod)> {
    let plant = &scenario.destinations[destination];
    Sense::BOTH.into_iter().filter_map(|sense| Some((sense, plant.grade_limits(sense).get(metal)?))).collect()
}

/// Each destination with each metal whose head grade is limited there.
fn limited(scenario: &Scenario) -> impl Iterator<Item = (usize, usize, &str)> {
    let metals = move |destination: usize| {
        scenario.metals.keys().enumerate().map(move |(metal, name)| (destination, metal, &name[..]))
    };
    (0..scenario.destinations.len()).flat_map(metals).filter(|&(at, _, name)| !ends(scenario, at, name).is_empty())
}

impl Component for Blending {
    fn validate(&self, scenario: &Scenario) -> Checked {
        let mut count: usize = 0;
        for (name, plant) in &scenario.destinations {
            for (word, limits) in [("min_grade", &plant.min_grade), ("max_grade", &plant.max_grade)] {
                for metal in limits.keys() {
                    scenario.metal_at(&["destinations", name, word, metal], metal)?;
                    let ends = [plant.min_grade.get(metal), plant.max_grade.get(metal)];
                    interval(&["destinations", name, "grade", metal], 2, ends, 0.0)?;
                    count += 1;
                }
            }
        }
        let rows = count.saturating_mul(scenario.schedule.periods);
        let cause = format!("head-grade limits times periods come to {rows}, past the limit of {}", limits::GRADE_ROWS);
        require(rows <= limits::GRADE_ROWS, &["schedule", "periods"], cause)
    }

    fn build(&self, mine: &Mine, builder: &mut Builder) -> Result<(), MineError> {
        let scenario = &mine.scenario;
        for (destination, metal, name) in limited(scenario) {
            let place = mine.destination_name(destination);
            let (grades, unit) = (mine.grades(&scenario.metals[metal]), scenario.metals[metal].unit.symbol());
            let reaching = mine.metal_reaching(destination);
            let amounts = column(grades.len(), |block| mine.deposit.ore[block] * reaching * grades[block]).into();
            let held = builder.problem.add_quantity(mine.only_at(
                destination,
                format!("{place} {name} grade x tonnes"),
                amounts,
            ));
            let fed = mine.layout.fed[destination];
            for (sense, levels) in ends(scenario, destination, name) {
                let (key, subject) = (key(scenario, destination, name, sense), format!("{name} head grade at {place}"));
                let end =
                    End::new(key, sense, &subject, "Tonnes times grade", RowRole::HeadGrade { destination, metal });
                let mut rows = Vec::new();
                for period in (0..builder.problem.periods()).filter(|&period| levels.at(period).is_finite()) {
                    let grade = levels.at(period);
                    let form = Form(vec![
                        Term { quantity: held, period, weight: 1.0 },
                        Term { quantity: fed, period, weight: -grade },
                    ]);
                    let title =
                        format!("{place} tonnes times {name} head grade over {grade} {unit} in period {period}");
                    rows.push(end.row(period, title, form, 0.0));
                }
                builder.add_rows(rows);
            }
        }
        Ok(())
    }

    fn audit(&self, books: &Books) -> Vec<Stated> {
        let (scenario, terms) = (&books.mine.scenario, books.terms);
        let mut stated = Vec::new();
        for (destination, metal, name) in limited(scenario) {
            let mut held = books.zeros();
            books.for_each_movement(|moved| {
                if matches!(moved.step, Step::Fed { destination: reached, .. } if reached == destination) {
                    held[moved.period]
                        .add(moved.fraction * terms.graded_at(moved.ore, destination) * terms.grade(moved.ore, metal));
                }
            });
            for (sense, levels) in ends(scenario, destination, name) {
                for (period, tonnes) in books.tonnes(Stream::Feed(destination)).into_iter().enumerate() {
                    if in_period(levels, period).is_finite() {
                        let mut excess = held[period];
                        excess.add_times(-in_period(levels, period), tonnes);
                        let key = key(scenario, destination, name, sense);
                        stated.push(Stated { key, period: period as u16, sense, excess, penalty: None });
                    }
                }
            }
        }
        stated
    }

    fn show(&self, plan: &Plan, figures: &mut Figures) {
        for feed in &plan.tonnes.feeds {
            show_feed(plan.mine, feed, figures);
        }
    }
}

/// A plant's head grades and cut-offs. Only the metals that matter there get a chart.
fn show_feed(mine: &Mine, feed: &Feed, figures: &mut Figures) {
    let (at, periods) = (feed.destination, mine.scenario.schedule.periods as u16);
    let (place, plant) = (mine.destination_name(at), &mine.scenario.destinations[at]);
    for ((name, metal), grades) in mine.scenario.metals.iter().zip(&feed.head_grades) {
        let unit = metal.unit.symbol();
        figures.add_column(Group::Grades, format!("{place} {name} head grade ({unit})"), grades.clone());
        let levels = |levels: &ByPeriod| (0..periods).map(|period| levels.at(period)).collect::<Vec<f64>>();
        let [min, max] = Sense::BOTH.map(|sense| plant.grade_limits(sense).get(name).map(levels));
        if min.is_some() || max.is_some() || plant.recovery.contains_key(name) || plant.recovery.is_empty() {
            let plot = Plot::new(format!("Head grade of {name} at {place}"), format!("Grade ({unit})"));
            figures.plots.push(plot.with("head grade", Style::Line, at, grades.clone()).with_limits(min, max));
        }
    }
    if let Some(cutoffs) = &feed.cutoffs {
        let unit = cutoffs.unit(mine);
        let grades: Vec<f64> = cutoffs.grades.iter().map(|grade| grade.unwrap_or(f64::NAN)).collect();
        figures.add_column(Group::Grades, format!("{place} cut-off ({unit})"), grades.clone());
        let plot = Plot::new(format!("Cut-off at {place}"), format!("Grade ({unit})"));
        figures.plots.push(plot.with("lowest grade sent", Style::Line, at, grades));
    }
}
