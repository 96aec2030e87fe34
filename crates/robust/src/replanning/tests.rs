//! A row of five blocks over four periods, whose price moves up or down each period. Its best policy can be enumerated.

use std::time::Instant;

use orebound_formats::{Column, model_from_columns};
use orebound_tree::Halt;

use super::*;

const GRADES: [f64; 5] = [0.3, 0.9, 0.55, 1.4, 0.45];
const PERIODS: usize = 4;
const RATE: f64 = 0.05;
const COST: f64 = 5.0;
const PRICE: f64 = 10.0;
const VOLATILITY: f64 = 3.0;
const REVERSION: f64 = 0.3;

/// One block of a tonne can be mined in each period. All lie at the surface.
fn model(process: &str) -> Model {
    let text = format!(
        "blocks = {{ indices = ['x', 'z'], size = [1, 1, 1], tonnes = 1 }}\nslopes = {{ angle = 45, benches = 1 }}\n\
 metals.au = {{ grade = 'au', unit = 'g/t', price = {PRICE}, process = {{ {process} }} }}\nmining = {{ cost = 0, max_tonnes = 1 }}\n\
 destinations.mill = {{ cost = {COST}, recovery.au = 1 }}\nschedule = {{ periods = {PERIODS}, discount_rate = {RATE} }}"
    );
    let columns = [("x", vec![0.0, 1.0, 2.0, 3.0, 4.0]), ("z", vec![0.0; 5]), ("au", GRADES.to_vec())];
    model_from_columns(&text, &columns.map(|(name, numbers)| (name.to_owned(), Column::Numbers(numbers)))).unwrap()
}

fn arithmetic() -> Model {
    model(&format!("reversion = {REVERSION}, volatility = {VOLATILITY}"))
}

fn clock() -> Clock {
    Clock { start: Instant::now(), halt: Halt::default() }
}

fn with_policy<T>(model: &Model, test: impl FnOnce(&Policy, &Market) -> T) -> T {
    let options = Options { gap: Some(1e-7), ..Options::default() };
    let first = tree::solve(&model.problem, options, &clock()).unwrap().best.unwrap().schedule;
    test(&Policy { model, first: &first, reviews: &[1, 2, 3], options, clock: &clock }, &Market::new(model).unwrap())
}

/// Every path on which each shock is 1 or -1. Those have a mean of 0, which is all that the bound needs of an arithmetic process.
fn tree_of_shocks() -> Vec<Shocks> {
    let shocks =
        |path: usize| vec![(0..PERIODS - 1).map(|step| if path >> step & 1 == 1 { 1.0 } else { -1.0 }).collect()];
    (0..1 << (PERIODS - 1)).map(shocks).collect()
}

/// The most that any policy earns on average from `period` on, with the blocks of the mask `left` and this `deviation` of the price.
fn best_policy(period: usize, left: usize, deviation: f64) -> f64 {
    if period == PERIODS {
        return 0.0;
    }
    let later = |left: usize| {
        [VOLATILITY, -VOLATILITY]
            .map(|shock| best_policy(period + 1, left, (-REVERSION).exp() * deviation + shock))
            .iter()
            .sum::<f64>()
            / 2.0
    };
    let mining = |block: usize| {
        (GRADES[block] * (PRICE + deviation) - COST) / (1.0 + RATE).powi(period as i32) + later(left & !(1 << block))
    };
    (0..GRADES.len()).filter(|block| left >> block & 1 == 1).map(mining).fold(later(left), f64::max)
}

#[test]
fn the_best_policy_lies_between_ours_and_the_bound() {
    let paths: Vec<FollowedPath> = with_policy(&arithmetic(), |policy, market| {
        tree_of_shocks().iter().map(|shocks| policy.along(market, shocks).unwrap().unwrap()).collect()
    });
    let mean = |figure: fn(&FollowedPath) -> f64| paths.iter().map(figure).sum::<f64>() / paths.len() as f64;
    let best = best_policy(0, (1 << GRADES.len()) - 1, 0.0);
    let (kept, policy) = (mean(|path| path.kept), mean(|path| path.policy));
    let (charged, uncharged) = (mean(|path| path.foresight_charged), mean(|path| path.with_foresight));
    assert!(kept + 0.1 < policy && policy <= best + 1e-9, "{kept}, {policy}, {best}");
    assert!(best <= charged + 1e-9 && charged < uncharged, "{best}, {charged}, {uncharged}");
}

#[test]
fn the_policy_never_reads_a_future_price() {
    with_policy(&arithmetic(), |policy, market| {
        let followed: Vec<(Shocks, Schedule)> = tree_of_shocks()
            .into_iter()
            .map(|shocks| (shocks.clone(), policy.schedule(market, &shocks).unwrap()))
            .collect();
        let mut differences = 0;
        for ((shocks, schedule), (others, other)) in followed.iter().flat_map(|a| followed.iter().map(move |b| (a, b)))
        {
            // Paths that share so many shocks share the prices of one period more.
            let shared = shocks[0].iter().zip(&others[0]).take_while(|(a, b)| a == b).count() as u16 + 1;
            assert_eq!(schedule.before(shared), other.before(shared));
            differences += usize::from(schedule != other);
        }
        assert!(differences > 0);
    });
}

#[test]
fn the_forecast_of_a_log_price_is_the_mean_of_its_paths() {
    let model = model("kind = 'log', reversion = 0.3, volatility = 0.4");
    let market = Market::new(&model).unwrap();
    let forecast = market.seen_from(&vec![vec![1.5, f64::NAN, f64::NAN]], 1)[3][0];
    let count = 40_000;
    let last = |mut shocks: Shocks| {
        shocks[0][0] = 1.5;
        market.seen_from(&shocks, 3)[3][0]
    };
    let mean = market.shocks(0).take(count).map(last).sum::<f64>() / count as f64;
    assert!((mean / forecast - 1.0).abs() < 0.01 && forecast > 1.2 * PRICE, "{mean}, {forecast}");
}
