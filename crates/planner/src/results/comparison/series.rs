//! A plan's figures period by period, for setting beside those of another.

use orebound_mine::figures::running;
use orebound_mine::{Mine, Model};
use orebound_robust::{Distribution, PathOutcome};
use serde::{Deserialize, Serialize};

use crate::results::MONEY;

/// The name of the series of the cash flow so far.
pub const CUMULATIVE: &str = "cumulative cash flow";

/// One figure of one plan in each period.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Series {
    /// What the figure is called.
    pub name: String,
    /// What it is measured in.
    pub unit: String,
    /// Its mean over the paths.
    pub mean: Vec<f64>,
    /// Its P10 and P90 over the paths, where the charts show those.
    pub range: Option<[Vec<f64>; 2]>,
}

impl Series {
    fn new(name: &str, unit: &str, mean: &[f64]) -> Self {
        Self { name: name.into(), unit: unit.into(), mean: mean.into(), range: None }
    }
}

/// The mean of `outcomes`, of which there is at least one.
pub(super) fn mean(outcomes: &[PathOutcome]) -> PathOutcome {
    let first = &outcomes[0];
    let mean_of = |figures: &dyn Fn(&PathOutcome) -> &Vec<f64>| -> Vec<f64> {
        let total = |t: usize| outcomes.iter().map(|outcome| figures(outcome)[t]).sum::<f64>();
        (0..figures(first).len()).map(|t| total(t) / outcomes.len() as f64).collect()
    };
    let metals_at = |plant: usize| {
        (0..first.metal[plant].len()).map(|metal| mean_of(&|outcome| &outcome.metal[plant][metal])).collect()
    };
    let plants = 0..first.fed.len();
    PathOutcome {
        cash: mean_of(&|outcome| &outcome.cash),
        mined: mean_of(&|outcome| &outcome.mined),
        waste: mean_of(&|outcome| &outcome.waste),
        fed: plants.clone().map(|plant| mean_of(&|outcome| &outcome.fed[plant])).collect(),
        metal: plants.map(metals_at).collect(),
    }
}

/// The figures of a plan with these `outcomes`.
pub(super) fn series(model: &Model, outcomes: &[PathOutcome]) -> Vec<Series> {
    let mean = mean(outcomes);
    let mut all = match model.mine() {
        Some(mine) => tonnes_and_metal(mine, outcomes, &mean),
        None => vec![Series::new("blocks mined", "Blocks", &mean.mined)],
    };
    all.push(Series::new("cash flow", MONEY, &mean.cash));
    all.push(Series::new(CUMULATIVE, MONEY, &running(&mean.cash)));
    all
}

/// What is mined, what each plant is fed, and how much that holds of each metal that the plant recovers.
fn tonnes_and_metal(mine: &Mine, outcomes: &[PathOutcome], mean: &PathOutcome) -> Vec<Series> {
    let mut all =
        vec![Series::new("mined tonnes", "Tonnes", &mean.mined), Series::new("waste tonnes", "Tonnes", &mean.waste)];
    for (rank, plant) in mine.plants().enumerate() {
        let place = mine.destination_name(plant);
        all.push(Series::new(&format!("tonnes to {place}"), "Tonnes", &mean.fed[rank]));
        for (at, (name, metal)) in mine.scenario.metals.iter().enumerate() {
            if !mine.scenario.destinations[plant].recovery.contains_key(name) {
                continue;
            }
            let unit = metal.mass().symbol();
            let title = format!("{name} sent to {place} ({unit})");
            let mut series = Series::new(&title, &format!("Metal ({unit})"), &mean.metal[rank][at]);
            if outcomes.len() > 1 {
                series.range = Some(range_of_metal(outcomes, rank, at));
            }
            all.push(series);
        }
    }
    all
}

/// By period, the P10 and the P90 of how much `metal` a `plant` is sent.
fn range_of_metal(outcomes: &[PathOutcome], plant: usize, metal: usize) -> [Vec<f64>; 2] {
    let spread = |t: usize| Distribution::new(outcomes.iter().map(|outcome| outcome.metal[plant][metal][t]).collect());
    let (p10, p90) = (0..outcomes[0].cash.len()).map(spread).map(|sample| (sample.p10, sample.p90)).unzip();
    [p10, p90]
}
