//! Fits a price process to a history.
//!
//! Seen at even steps, either process is a first-order autoregression: of the price, or of its logarithm. Given each
//! step's first price, the most likely parameters are those of least squares.

use orebound_mine::{PriceProcess, ProcessKind};
use orebound_model::ModelError;

/// Three parameters from fewer steps would be mostly noise.
const LEAST_STEPS: usize = 5;

/// The process behind `steps`, each a price and the next, for a period of `length` steps. It starts at `latest`.
pub fn fit(steps: &[[f64; 2]], latest: f64, length: f64, kind: ProcessKind) -> Result<PriceProcess, ModelError> {
    let fault = |cause: &str| Err(ModelError(cause.into()));
    if steps.len() < LEAST_STEPS {
        return fault(&format!("a fit needs at least {} evenly spaced prices", LEAST_STEPS + 1));
    }
    let is_log = kind == ProcessKind::Log;
    let steps: Vec<[f64; 2]> = steps.iter().map(|step| if is_log { step.map(f64::ln) } else { *step }).collect();
    let mean = |of: &dyn Fn(f64, f64) -> f64| steps.iter().map(|&[x, y]| of(x, y)).sum::<f64>() / steps.len() as f64;
    if steps.iter().all(|step| step[0] == steps[0][0]) {
        return fault("the price never changes, so there is nothing to fit");
    }
    let before = mean(&|x, _| x);
    let after = mean(&|_, y| y);
    let persistence = mean(&|x, y| (x - before) * (y - after)) / mean(&|x, _| (x - before).powi(2));
    if persistence.is_nan() || persistence <= 0.0 {
        return fault("each price is unrelated to the one before, or swings against it; neither process fits that");
    }
    if persistence >= 1.0 - 1e-9 {
        let volatility = (mean(&|x, y| (y - x).powi(2)) * length).sqrt();
        return Ok(PriceProcess { kind, mean: Some(latest), start: Some(latest), reversion: 0.0, volatility });
    }
    let level = (after - persistence * before) / (1.0 - persistence);
    let variance = mean(&|x, y| (y - level - persistence * (x - level)).powi(2));
    let reversion = -persistence.ln() * length;
    let volatility = (variance * (-2.0 * reversion).exp_m1() / (persistence * persistence - 1.0)).sqrt();
    let level = if is_log { level.exp() } else { level };
    if !(0.0..=orebound_model::limits::MAGNITUDE).contains(&level) {
        return fault("the prices follow a trend, and revert to no level that a price can have; use a longer history");
    }
    Ok(PriceProcess { kind, mean: Some(level), start: Some(latest), reversion, volatility })
}
