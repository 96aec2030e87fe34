//! The information gap against direct programs at the prices that it names.

use orebound::{Settings, Status, Uncertainty};
use orebound_testing::scenario::{Mine, discount, numbers, total};

fn value(mine: &Mine, fall: f64) -> impl Fn(usize, usize, usize) -> f64 {
    move |b, d, t| discount(t) * mine.value(b, d, mine.prices(t).map(|price| (1.0 - fall) * price))
}

pub fn optimum(mine: &Mine, fall: f64) -> Option<f64> {
    let mut direct = mine.direct(3);
    direct.objective = direct.sum(value(mine, fall));
    for limit in mine.limits() {
        let terms = direct.sum(|b, d, t| mine.count(&limit, b, d, t));
        limit.impose(&mut direct, terms, limit.tonnes);
    }
    direct.optimum()
}

#[test]
fn the_horizon_bound_is_where_the_direct_optimum_meets_the_target() {
    let mut checked = 0;
    for (seed, loss) in (0..40).zip([0.0, 0.1, 0.5, 0.9, 0.999].into_iter().cycle().skip(1).step_by(2)) {
        let mine = Mine::new(seed);
        let relaxation =
            mine.problem([""; 2], "").under(Uncertainty::InfoGap(loss)).unwrap().bound(&Settings::default()).unwrap();
        let Some(nominal) = optimum(&mine, 0.0).filter(|&nominal| nominal > 1.0) else { continue };
        let (gap, target) = (relaxation.findings.info_gap.unwrap(), (1.0 - loss) * nominal);
        let (horizon, noise) = (gap.horizon.unwrap(), 1e-6 * target + 1e-6);
        assert!((gap.target - target).abs() < noise, "seed {seed}");
        assert!((horizon..horizon + 1e-5).contains(&gap.horizon_bound), "seed {seed}: {gap:?}");
        assert!(optimum(&mine, gap.horizon_bound).unwrap() < gap.target + 1e-7, "seed {seed}");
        let critical = optimum(&mine, horizon).unwrap();
        assert!(critical > target - noise, "seed {seed}");
        assert!((critical - 1e-7..critical + 2.0 * noise).contains(&relaxation.bound.unwrap()), "seed {seed}");
        assert!(loss > 0.0 || horizon < 1e-6);
        checked += 1;
    }
    assert!(checked > 30);
}

#[test]
fn the_schedule_earns_the_target_at_the_critical_prices() {
    let mut solved = 0;
    for seed in 0..12 {
        let mine = Mine::new(seed);
        let problem = mine.problem([""; 2], "[info_gap]\nphases = 3").under(Uncertainty::InfoGap(0.4)).unwrap();
        let solution = problem.solve(&Settings::default()).unwrap();
        let Some(best) = solution.best else { continue };
        let gap = solution.findings.info_gap.unwrap();
        let horizon = gap.horizon.unwrap();
        assert!(horizon > 0.0 && horizon <= gap.horizon_bound);
        assert!((total(&best.schedule, value(&mine, horizon)) - gap.target).abs() < 1e-9, "seed {seed}");
        assert!((total(&best.schedule, value(&mine, 0.0)) - best.npv).abs() < 1e-9);
        assert!((best.objective - gap.target).abs() < 1e-9);
        assert!((solution.relaxation.bound.unwrap() / optimum(&mine, horizon).unwrap() - 1.0).abs() < 2e-6);
        assert_eq!(numbers(&gap.prices.unwrap(), "a")[0], (1.0 - horizon) * 10.0);

        let mut pit = mine.direct(3);
        pit.objective = pit.sum(|b, d, _| {
            (0..mine.periods).map(|t| value(&mine, horizon)(b, d, t) / discount(t)).fold(f64::MIN, f64::max)
        });
        let phases = gap.phases.unwrap();
        assert!((phases.value - pit.optimum().unwrap()).abs() < 1e-6 && phases.table.rows() == 3, "seed {seed}");
        solved += 1;
    }
    assert!(solved > 8);
}

#[test]
fn a_target_that_only_fractions_reach_ends_without_a_schedule() {
    let nominal = Mine::new(7).problem([""; 2], "");
    let solution = nominal.solve(&Settings::default()).unwrap();
    let gap = 1.0 - solution.best.unwrap().npv / solution.relaxation.bound.unwrap();
    let solve = |loss: f64| nominal.under(Uncertainty::InfoGap(loss)).unwrap().solve(&Settings::default()).unwrap();
    let missed = solve(gap / 2.0);
    assert_eq!(
        (missed.status, missed.best, missed.findings.info_gap.unwrap().horizon),
        (Status::NoSchedule, None, None)
    );
    assert_eq!(solve(gap * 1.01).status, Status::Solved);
}
