//! One schedule for many price paths: its cut-offs, and what it gains on paths that it was not made for.

use orebound_mine::Prices;
use orebound_model::limits;
use rayon::prelude::*;
use serde::{Deserialize, Serialize};

use crate::settings::Clock;
use crate::tables::{cutoff, plants};
use crate::{Distribution, Error, Problem, Schedule, Settings, Sheet, Solution};

/// Turns the seed of the sample into that of the fresh paths.
const FRESH: u64 = 1 << 63;

/// A schedule against the one made for the expected path alone. Values are NPVs less penalties, on the same fresh paths.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Gain {
    /// The mean of the differences.
    pub mean: f64,
    /// Its standard error.
    pub standard_error: f64,
    /// What the schedule earns.
    pub own: Distribution,
    /// What the one for the expected path earns.
    pub expected_path: Distribution,
    /// That one's gap on its own path. The gain is only as sound as this is small.
    pub expected_path_gap: f64,
}

impl Problem {
    /// The first `count` paths of the scenario's seed.
    pub(crate) fn sample(&self, count: usize) -> Result<Vec<Prices>, Error> {
        let (seed, size) = (self.mine_for("scenarios")?.scenario.scenarios.seed, self.blocks() * self.periods());
        if size.saturating_mul(count) > limits::BLOCK_PERIOD_PATHS {
            let most = limits::BLOCK_PERIOD_PATHS;
            return Err(Error::Setting(format!("blocks times periods times paths is past the limit of {most}")));
        }
        Ok(self.market()?.paths(seed).take(count).collect())
    }

    pub(crate) fn solve_two_stage(&self, settings: &Settings, clock: &Clock) -> Result<Solution, Error> {
        let mine = self.mine_for("scenarios")?;
        let quiet = Settings { start: None, keeper: Settings::default().keeper, ..settings.clone().observer(|_| ()) };
        let rival = self.over_paths(&[mine.expected_prices()])?.search(&quiet, &clock.part(0.15))?.best;
        let (recourse, keys) = (self.recourse()?, &mine.scenario.scenarios);
        let judge = |schedule: &Schedule| {
            let (market, count, mut values) = (self.market()?, keys.fresh_paths, Vec::new());
            let mut paths = market.paths(keys.seed ^ FRESH).take(count);
            while values.len() < count {
                let batch: Vec<Prices> = paths.by_ref().take(256).collect();
                values.par_extend(batch.par_iter().map(|path| recourse.value(schedule, path)));
            }
            Ok::<_, Error>(Distribution::new(values))
        };
        let started = clock.elapsed();
        let expected_path = rival.as_ref().map(|rival| judge(&rival.schedule)).transpose()?;
        // Judging the second schedule will take as long as the first did.
        let clock_left = clock.less(clock.elapsed() - started);
        // The hard limits are the same for both, and moves on one path cost a fraction of those on many.
        let start = settings.start.clone().or_else(|| Some(rival.as_ref()?.schedule.clone().into()));
        let mut solution = self.search(&Settings { start, ..settings.clone() }, &clock_left)?;
        if let Some(best) = &solution.best {
            solution.findings = self.findings(&best.schedule)?;
            if let Some((rival, expected_path)) = rival.zip(expected_path) {
                if rival.gap > best.gap + 0.01 {
                    tracing::warn!(
                        "the gain may be overstated: the schedule for the expected path has a gap of {:.1} %",
                        100.0 * rival.gap
                    );
                }
                solution.findings.gain = Some(Gain::new(judge(&best.schedule)?, expected_path, rival.gap));
            }
        }
        Ok(Solution { elapsed: clock.elapsed(), ..solution })
    }

    /// For each of the first `count` paths and each period: the prices, and each plant's tonnes and cut-off.
    pub(crate) fn cutoffs(&self, schedule: &Schedule, count: usize) -> Result<Sheet, Error> {
        let (mine, recourse) = (self.mine_for("scenarios")?, self.recourse()?);
        let of_path = |(number, path): (usize, &Prices)| {
            let (routed, mut sheet) = (recourse.routed(schedule, path), Sheet::default());
            sheet.push("path", path.iter().map(|_| number as f64));
            sheet.push("period", (0..path.len()).map(|t| t as f64));
            for (at, (name, _)) in mine.scenario.metals.iter().enumerate().filter(|(_, (_, metal))| metal.is_priced()) {
                sheet.push(format!("{name} price"), path.iter().map(|prices| prices[at]));
            }
            for (at, place) in plants(mine) {
                let mut tonnes = vec![0.0; path.len()];
                for share in
                    routed.extractions().iter().filter(|s| mine.route(s.block.index(), s.destination.index()) == at)
                {
                    tonnes[share.period.index()] += share.fraction * mine.tonnes[share.block.index()];
                }
                sheet.push(format!("{place} tonnes"), tonnes);
                cutoff(&mut sheet, mine, at, routed.extractions(), path);
            }
            sheet
        };
        let sheets: Vec<Sheet> = self.sample(count)?.par_iter().enumerate().map(of_path).collect();
        Ok(sheets.into_iter().reduce(Sheet::append).unwrap_or_default())
    }
}

impl Gain {
    fn new(own: Distribution, expected_path: Distribution, expected_path_gap: f64) -> Self {
        let gains =
            Distribution::new(own.npvs.iter().zip(&expected_path.npvs).map(|(own, other)| own - other).collect());
        let standard_error = gains.standard_deviation / (gains.npvs.len() as f64).sqrt();
        Self { mean: gains.mean, standard_error, own, expected_path, expected_path_gap }
    }
}
