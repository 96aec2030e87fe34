//! The problem while components add to it.

use std::sync::Arc;

use orebound_closure::GraphError;
use orebound_model::{
    Expansion, Family, Form, Key, Problem, Quantity, Row, RowKey, RowRole, Sense, Shift, Stream, UpperLift, limits,
};

use crate::{ByPeriod, Layout, Mine};

/// The minimum or the maximum of a limit, from which its rows are made.
pub(super) struct End {
    family: Arc<Family>,
    subject: String,
    pub sense: Sense,
}

impl End {
    /// An end that users see as the minimum or the maximum of its `subject`, which is counted in this `unit`.
    pub fn new(key: Key, sense: Sense, subject: &str, unit: &str, role: RowRole) -> Self {
        let label = format!("{} {subject}", sense.noun());
        Self { family: Arc::new(Family { key, label, unit: unit.into(), role }), subject: subject.into(), sense }
    }

    /// Its rows on the flow of a `quantity`, in each period for which these yearly `rates` are finite.
    pub fn rows_of_rate(&self, problem: &Problem, quantity: usize, rates: &ByPeriod) -> Vec<Row> {
        let row = |period: u16| {
            let (name, limit) =
                (format!("{} in period {period}", self.subject), rates.at(period) * problem.timeline.length(period));
            self.row(period, name, Form::flow(quantity, period), limit)
        };
        (0..problem.periods()).filter(|&period| rates.at(period) <= limits::MAGNITUDE).map(row).collect()
    }

    /// Its hard row in one period, which messages call by `name`.
    pub fn row(&self, period: u16, name: String, form: Form, limit: f64) -> Row {
        Row::new(RowKey { family: self.family.clone(), period }, name, form, self.sense, limit)
    }
}

/// A problem under construction.
pub(super) struct Builder {
    pub problem: Problem,
    pub layout: Layout,
}

impl Builder {
    /// Goes on from a `problem` of `mine`.
    pub fn new(mine: &Mine, problem: Problem) -> Self {
        Self { problem, layout: mine.layout.clone() }
    }

    /// Adds a quantity that its component will find again under `key`, and returns its position.
    pub fn add_quantity(&mut self, key: Key, quantity: Quantity) -> usize {
        let position = self.problem.add_quantity(quantity);
        self.layout.quantities.insert(key, position);
        position
    }

    /// The quantity of what is paid besides the blocks' costs. It is added when it is first asked for.
    pub fn outlay(&mut self) -> usize {
        let problem = &mut self.problem;
        if let Some(outlay) = problem.choices.outlay {
            return outlay;
        }
        let outlay =
            problem.add_quantity(Quantity::steady("capital and fixed costs", vec![None; problem.destinations.len()]));
        let paid = problem.present_value(outlay, |_| 1.0);
        problem.npv.add(-1.0, &paid);
        *problem.choices.outlay.insert(outlay)
    }

    /// Adds the `rows` of one limit, where users expect them among the shadow prices.
    pub fn add_rows(&mut self, rows: Vec<Row>) {
        let Some(rank) = rows.first().map(|row| listing_rank(row.role())) else { return };
        let all = &mut self.problem.goal.rows;
        let position = all.partition_point(|row| listing_rank(row.role()) <= rank);
        let raises = self.problem.choices.expansions.iter_mut().flat_map(|expansion| &mut expansion.raises);
        for raise in raises.filter(|raise| raise.row >= position) {
            raise.row += rows.len();
        }
        all.splice(position..position, rows);
    }

    /// Adds something that its first use opens, at a `cost`: a pit, or a lift of a dump. That use is a flow of the quantity `used`.
    ///
    /// Each of its `rows` has a limit of 0 until then, and from then on the limit that it comes with.
    pub fn add_opening(&mut self, name: String, cost: f64, used: usize, lift: Option<UpperLift>, mut rows: Vec<Row>) {
        self.outlay();
        let first = self.problem.goal.rows.len();
        let raise = |(at, row): (usize, &mut Row)| Shift {
            row: first + at,
            latest: row.key.period,
            amount: std::mem::take(&mut row.limit),
        };
        let raises = rows.iter_mut().enumerate().map(raise).collect();
        self.problem.goal.rows.extend(rows);
        self.problem.choices.expansions.push(Expansion {
            name,
            cost,
            requires: None,
            raises,
            opened_by: Some(used),
            lift,
        });
    }

    /// The problem of the best NPV, under the slopes of `mine` and any arcs that were added.
    pub fn finish(self, mine: &Mine) -> Result<(Problem, Layout), GraphError> {
        let Self { mut problem, layout } = self;
        problem.goal.objective = problem.npv.clone();
        if !layout.arcs.is_empty() {
            problem.graph = layout.arcs.with_slopes(&mine.deposit.slopes, problem.blocks)?.into();
        }
        Ok((problem, layout))
    }
}

/// Limits on mining are listed first, then those of each destination, and then all others as they were added.
fn listing_rank(role: RowRole) -> usize {
    match role {
        RowRole::Tonnes(Stream::Mined) => 0,
        RowRole::Tonnes(Stream::Feed(destination)) | RowRole::HeadGrade { destination, .. } => 1 + destination,
        RowRole::PileSize
        | RowRole::Sinking
        | RowRole::Rule { .. }
        | RowRole::Resource { .. }
        | RowRole::General
        | RowRole::Opening
        | RowRole::Closing
        | RowRole::Tax
        | RowRole::Risk => usize::MAX,
    }
}
