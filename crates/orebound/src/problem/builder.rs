//! Problems from arrays.

use std::sync::Arc;

use orebound_closure::{GraphError, Precedence};
use orebound_model::{self as model, Dated, Quantity};

use crate::{Block, Destination, Error, Period, Problem};

/// A minimum and a maximum, either of which may be infinite.
type Interval = (f64, f64);

/// Collects the parts of a [`Problem`]. Mistakes are reported by [`build`](Self::build).
#[derive(Debug, Clone)]
#[must_use]
pub struct ProblemBuilder {
    name: String,
    periods: usize,
    rate: f64,
    graph: Option<Result<Precedence, GraphError>>,
    destinations: Vec<(String, Vec<f64>)>,
    resources: Vec<(Quantity, Vec<Interval>)>,
    rows: Vec<(String, Vec<Dated>, Interval)>,
}

impl Problem {
    /// Starts a problem with `periods` periods, to be filled from arrays.
    pub fn builder(periods: usize) -> ProblemBuilder {
        ProblemBuilder::new(periods)
    }
}

impl ProblemBuilder {
    fn new(periods: usize) -> Self {
        let (destinations, resources, rows) = Default::default();
        Self { name: "mine".into(), periods, rate: 0.0, graph: None, destinations, resources, rows }
    }

    /// Names the mine.
    pub fn name(self, name: impl Into<String>) -> Self {
        Self { name: name.into(), ..self }
    }

    /// The discount rate per period, from 0 to 1. Default: 0.
    pub fn discount_rate(self, rate: f64) -> Self {
        Self { rate, ..self }
    }

    /// For each block, the blocks that must be mined no later. Default: none.
    pub fn predecessors<L: AsRef<[u32]>>(self, lists: impl IntoIterator<Item = L>) -> Self {
        Self { graph: Some(Precedence::from_lists(lists)), ..self }
    }

    /// Adds a destination with each block's undiscounted value there. Negative infinity forbids it for that block.
    pub fn destination(mut self, name: impl Into<String>, values: Vec<f64>) -> Self {
        self.destinations.push((name.into(), values));
        self
    }

    /// Adds a resource: what each block uses at each destination, and a `(minimum, maximum)` for each period.
    ///
    /// Amounts may be negative, as in blending, and limits infinite.
    pub fn resource(
        mut self,
        name: impl Into<String>,
        amounts: impl IntoIterator<Item = Vec<f64>>,
        limits: impl IntoIterator<Item = (f64, f64)>,
    ) -> Self {
        let columns = amounts.into_iter().map(|column| Some(Arc::new(column))).collect();
        self.resources.push((Quantity::steady(name, columns), limits.into_iter().collect()));
        self
    }

    /// Adds a general row, which holds a sum over any periods between a `(minimum, maximum)`.
    pub fn row(
        mut self,
        name: impl Into<String>,
        terms: impl IntoIterator<Item = (Block, Destination, Period, f64)>,
        limits: (f64, f64),
    ) -> Self {
        let dated = |(Block(block), Destination(destination), Period(period), amount)| Dated {
            period,
            destination,
            block,
            amount,
        };
        self.rows.push((name.into(), terms.into_iter().map(dated).collect(), limits));
        self
    }

    /// Checks the parts against each other.
    pub fn build(self) -> Result<Problem, Error> {
        let (names, values): (Vec<String>, Vec<Vec<f64>>) = self.destinations.into_iter().unzip();
        let blocks = values.first().map_or(0, Vec::len);
        model::Problem::check_size(blocks, self.periods, values.len())?;
        let graph = self.graph.unwrap_or_else(|| Precedence::from_lists(vec![[]; blocks]));
        let graph = graph.map_err(|error| Error::Model(error.to_string()))?;
        if graph.nodes() != blocks {
            return Err(Error::Model(format!("there are {blocks} blocks but {} lists of predecessors", graph.nodes())));
        }
        let mut model = model::Problem::new(self.name, graph.into(), values, self.periods as u16, self.rate)?;
        model.destinations = names;
        for (quantity, limits) in self.resources {
            let name = quantity.name.clone();
            if limits.len() != self.periods {
                return Err(Error::Model(format!("'{name}' has {} limits for {} periods", limits.len(), self.periods)));
            }
            for (period, &interval) in limits.iter().enumerate() {
                check_interval(&format!("{name} in period {period}"), interval)?;
            }
            let quantity = model.add_quantity(quantity);
            model.limit_resource(quantity, limits);
        }
        for (name, entries, (min, max)) in self.rows {
            check_interval(&name, (min, max))?;
            let quantity = model.add_quantity(Quantity::dated(&name, model.destinations.len(), entries));
            model.limit_total(quantity, min, max);
        }
        model.validate()?;
        Ok(Problem::new(orebound_mine::Model { problem: model, origin: None }))
    }
}

fn check_interval(name: &str, (min, max): Interval) -> Result<(), Error> {
    if !(min <= max && min < f64::INFINITY && max > f64::NEG_INFINITY) {
        return Err(Error::Model(format!("{name} cannot lie between {min} and {max}")));
    }
    Ok(())
}
