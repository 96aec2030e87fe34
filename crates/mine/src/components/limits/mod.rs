//! A planner's own limits. Each is a quantity, with a row for each period and end.

mod audit;
mod closed_ground;
mod counted;
mod validate;

use orebound_model::{Counts, Form, Key, Problem, Reach, Row, RowRole, Sense};

use super::{Builder, Component, End, Plan};
use crate::audit::{Books, Stated};
use crate::figures::{Figures, Group, Plot, Style, Topic, running};
use crate::scenario::checks::Checked;
use crate::{Mine, MineError, OwnLimit, Scenario};

const UNIT: &str = "Units of the limit";

/// `[limits.NAME]`
pub(super) struct OwnLimits;

/// The key of what the limit of this `name` counts.
fn table(name: &str) -> Key {
    Key::new(&["limits", name])
}

/// The key of one of its ends.
pub(super) fn key(name: &str, sense: Sense) -> Key {
    table(name).and(sense.prefix())
}

fn role(limit: &OwnLimit) -> RowRole {
    let counts = if limit.counts_all_mined() { Counts::AsMined } else { Counts::ByDestination };
    let reach = if limit.cumulative {
        Reach::SeveralPeriods
    } else if limit.r#where.is_empty() {
        Reach::WholePeriod
    } else {
        Reach::Area
    };
    RowRole::Rule { counts, reach }
}

impl Component for OwnLimits {
    fn validate(&self, scenario: &Scenario) -> Checked {
        validate::validate(scenario)
    }

    fn build(&self, mine: &Mine, builder: &mut Builder) -> Result<(), MineError> {
        for (name, limit) in &mine.scenario.limits {
            let quantity = builder.add_quantity(table(name), counted::counted_by(mine, name, limit)?);
            let ends = Sense::BOTH.map(|sense| End::new(key(name, sense), sense, name, UNIT, role(limit)));
            let mut rows = Vec::new();
            for period in 0..builder.problem.periods() {
                let span = if limit.cumulative { 1.0 } else { builder.problem.timeline.length(period) };
                let (form, title) = if limit.cumulative {
                    let so_far = vec![1.0; usize::from(period) + 1];
                    (Form::over_periods(quantity, so_far), format!("{name} by period {period}"))
                } else {
                    (Form::flow(quantity, period), format!("{name} in period {period}"))
                };
                let penalty = limit.penalty.map(|penalty| penalty * builder.problem.discount(period));
                for (end, figures) in ends.iter().zip([&limit.min, &limit.max]) {
                    if let Some(figure) = figures.as_ref().map(|all| all.at(period)).filter(|figure| figure.is_finite())
                    {
                        rows.push(Row { penalty, ..end.row(period, title.clone(), form.clone(), figure * span) });
                    }
                }
            }
            builder.add_rows(rows);
        }
        Ok(())
    }

    /// Ground is closed only by limits that no expansion can raise.
    fn complete(&self, mine: &mut Mine, problem: &mut Problem) -> Result<(), MineError> {
        closed_ground::close(mine, problem);
        Ok(())
    }

    fn audit(&self, books: &Books) -> Vec<Stated> {
        audit::stated(books)
    }

    fn show(&self, plan: &Plan, figures: &mut Figures) {
        let mut plots = Vec::new();
        for (name, limit) in &plan.mine.scenario.limits {
            let mut used = plan.flow(plan.mine.layout.quantities[&table(name)]);
            let mut title = format!("Use of {name}");
            figures.add_column(Group::Limits, name, used.clone());
            if limit.cumulative {
                used = running(&used);
                title += " so far";
                figures.add_column(Group::Limits, format!("{name} so far"), used.clone());
            }
            let [min, max] = Sense::BOTH.map(|sense| plan.limit(&key(name, sense)));
            let plot = if limit.cumulative { Plot::new(title, UNIT) } else { Plot::of_flow(title, UNIT) };
            plots.push(plot.with("used", Style::Bars, 1, used).with_limits(min, max));

            let mut prices = Plot::of_money(format!("Shadow price of {name}"));
            for (sense, way, colour) in [(Sense::AtMost, "more", 1), (Sense::AtLeast, "less", 2)] {
                if let Some(price) = plan.price(&key(name, sense)) {
                    figures.add_column(Group::Limits, format!("worth of {way} {name}"), price.clone());
                    prices = prices.with(sense.noun(), Style::Line, colour, price);
                }
            }
            plots.push(prices);
        }
        let note = "A shadow price is what loosening the limit by one unit would add to the fractional plan, in present value.";
        figures.topics.push(Topic { title: "Own limits", note, has_prices: true, plots, ..Topic::default() });
    }
}
