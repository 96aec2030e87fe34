//! A chart, as `assets/charts.js` reads it.

use orebound_planner::results::Cell;
use serde::Serialize;

use crate::html::calendar::Calendar;
use crate::words::figures::capitalised;

/// The label of an axis of money, unless the scenario names its currency.
pub(crate) const MONEY: &str = orebound_planner::results::MONEY;

/// Figures as a table has them, with NaN for those that do not exist.
pub(crate) fn plotted<T: Into<Cell> + Copy>(figures: &[T]) -> Vec<f64> {
    figures.iter().map(|&figure| figure.into().number().unwrap_or(f64::NAN)).collect()
}

/// How a series is drawn.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize)]
#[serde(rename_all = "snake_case")]
pub enum Mark {
    /// Bars, stacked on those of earlier series.
    Bars,
    /// A line through points.
    Line,
    /// Points with no line.
    Points,
    /// A line that holds each value until the next.
    Steps,
    /// A dashed line that marks a maximum.
    Maximum,
    /// A dotted line that marks a minimum.
    Minimum,
    /// The lower edge of a band, whose upper edge is the next series.
    BandFrom,
    /// That upper edge.
    BandTo,
}

#[derive(Debug, Clone, Serialize)]
struct Series {
    name: String,
    mark: Mark,
    colour: usize,
    /// Whether it goes by the axis on the right.
    is_right: bool,
    /// Numbers that are not finite become `null`, which leaves a gap.
    values: Vec<f64>,
}

/// Series over one horizontal axis.
#[derive(Debug, Clone, Serialize)]
#[must_use]
pub struct Chart {
    pub(crate) title: String,
    x_label: String,
    y_label: String,
    /// That of a second axis, on the right.
    right_label: Option<String>,
    x: Vec<f64>,
    /// What those are called, if they have names.
    x_names: Option<Vec<String>>,
    /// Whether its values are totals of a period.
    #[serde(skip)]
    is_flow: bool,
    /// Whether `x` is a scale, and not a row of slots such as periods.
    is_scale: bool,
    /// Whether the slots run down the side, and each series has its own bar in each.
    is_sideways: bool,
    series: Vec<Series>,
}

impl Chart {
    /// A chart with a slot for each of `x`. The labels name the axes, with their units.
    pub fn new(title: impl Into<String>, [x_label, y_label]: [&str; 2], x: impl IntoIterator<Item = f64>) -> Self {
        let title = title.into();
        let x = x.into_iter().collect();
        Self {
            title,
            x_label: x_label.into(),
            y_label: y_label.into(),
            x,
            x_names: None,
            right_label: None,
            is_flow: false,
            is_scale: false,
            is_sideways: false,
            series: Vec::new(),
        }
    }

    /// A chart with a slot for each of `names` down its side, and values in this `unit`.
    pub fn sideways(title: &str, unit: &str, names: Vec<String>) -> Self {
        let slots = (0..names.len()).map(|slot| slot as f64);
        Self { is_sideways: true, x_names: Some(names.clone()), ..Self::new(title, ["", unit], slots) }
    }

    /// Spaces the points by their `x`.
    pub fn drawn_to_scale(self) -> Self {
        Self { is_scale: true, ..self }
    }

    /// Adds an axis on the right, for the series that follow.
    pub fn with_right_axis(self, label: &str) -> Self {
        Self { right_label: Some(label.into()), ..self }
    }

    /// Says that its values are totals of a period, which are drawn as yearly rates where periods are not years.
    pub fn of_flows(self) -> Self {
        Self { is_flow: true, ..self }
    }

    /// Adds a series in the numbered `colour`, unless it has no number to show.
    pub fn with(mut self, name: &str, mark: Mark, colour: usize, values: impl IntoIterator<Item = f64>) -> Self {
        let values: Vec<f64> = values.into_iter().collect();
        if values.iter().any(|value| value.is_finite()) {
            self.series.push(Series { name: name.into(), mark, colour, is_right: self.right_label.is_some(), values });
        }
        self
    }

    /// The same in the words of `calendar`, and without the periods that it leaves out.
    pub(crate) fn in_terms_of(mut self, calendar: &Calendar) -> Self {
        if let Some(currency) = &calendar.currency {
            [&mut self.x_label, &mut self.y_label]
                .into_iter()
                .filter(|label| *label == MONEY)
                .for_each(|label| label.clone_from(currency));
        }
        if self.x_label == "Period" {
            let shown = calendar.shown.map_or(usize::MAX, |shown| shown.max(1));
            self.x.truncate(shown);
            self.series.iter_mut().for_each(|series| series.values.truncate(shown));
            self.x_label = capitalised(calendar.noun());
            self.x_names = calendar.names.as_ref().map(|names| names.iter().take(shown).cloned().collect());
            if let Some(lengths) = calendar.lengths.as_ref().filter(|_| self.is_flow) {
                self.y_label += ", at a yearly rate";
                for series in &mut self.series {
                    for (value, years) in series.values.iter_mut().zip(lengths) {
                        *value /= years;
                    }
                }
            }
        }
        self
    }

    pub(crate) fn is_empty(&self) -> bool {
        self.series.is_empty()
    }
}
