//! Under each model of uncertainty, a bound holds wherever the run stops.

use std::collections::HashMap;

use orebound::Uncertainty;
use orebound_testing::scenario::Mine;
use orebound_testing::stops::{NOISE, stop_everywhere};

use crate::{box_counterpart, chance, ellipsoid, info_gap, two_stage};

#[test]
fn under_robust_prices() {
    let mine = ellipsoid::Mine::new(1);
    let optimum = mine.optimum();
    stop_everywhere(&mine.problem().under(Uncertainty::Robust(0.9)).unwrap(), "robust", |_| optimum);
}

#[test]
fn under_the_box() {
    let (mine, reach, problem) = box_counterpart::case(5);
    let optimum = box_counterpart::optimum(&mine, &reach).unwrap();
    stop_everywhere(&problem, "box", |_| optimum);
}

#[test]
fn under_chance_constraints() {
    let mine = Mine::new(5);
    let optimum = chance::optimum(&mine, true).unwrap();
    stop_everywhere(&chance::problem(&mine, true), "chance", |_| optimum);
}

#[test]
fn under_price_paths() {
    let mine = Mine::new(5);
    let (problem, optimum) = two_stage::with_optimum(&mine, 3);
    stop_everywhere(&problem, "price paths", |_| optimum.unwrap());
}

#[test]
fn under_an_information_gap() {
    let mine = Mine::new(4);
    let mut known = HashMap::new();
    let mut optimum =
        |fall: f64| *known.entry(fall.to_bits()).or_insert_with(|| info_gap::optimum(&mine, fall).unwrap());
    stop_everywhere(&mine.problem([""; 2], "").under(Uncertainty::InfoGap(0.3)).unwrap(), "info-gap", |findings| {
        let Some(gap) = &findings.info_gap else { return optimum(0.0) };
        assert!(gap.horizon_bound == 1.0 || optimum(gap.horizon_bound) <= gap.target + NOISE, "{gap:?}");
        optimum(gap.horizon.unwrap_or(0.0))
    });
}
