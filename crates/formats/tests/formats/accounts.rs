//! A plan's accounts, on a mine whose money is worked out by hand.

use orebound_formats::{Column, model_from_columns};
use orebound_mine::production::Production;
use orebound_mine::{Account, Accounts, Heading};
use orebound_model::{Block, Destination, Extraction, Period, Purchase, Reclaim, Schedule};

const SCENARIO: &str = "
    blocks = { indices = ['x', 'z'], size = [10, 10, 10], tonnes = 100, ore_share = 'share' }
    slopes = { angle = 45, benches = 1 }
    metals.cu = { grade = 'cu', unit = '%', price = [1000, 1200], selling_cost = 100 }
    mining = { cost = [2, 3], cost_per_bench = 1 }
    destinations.waste = { cost = 0.5 }
    destinations.mill = { cost = [10, 11], recovery.cu = 1, max_tonnes = 100 }
    stockpiles.low = { feeds = 'mill', cost = [1, 2], opening = { tonnes = 50, grade.cu = 2 } }
    expansions.line = { cost = 70, adds.mill = 100 }
    schedule = { periods = 3, discount_rate = 0.1, fixed_cost = 9 }
";

#[test]
fn each_account_has_its_own_money_and_they_add_up_to_the_cash_flow() {
    let columns = [("x", [0.0; 3]), ("z", [2.0, 1.0, 0.0]), ("cu", [3.0, 1.0, 0.0]), ("share", [0.8, 0.5, 0.0])];
    let columns = columns.map(|(name, numbers)| (name.to_owned(), Column::Numbers(numbers.to_vec())));
    let model = model_from_columns(SCENARIO, &columns).unwrap();
    let (waste, mill, pile) = (Destination(0), Destination(1), Destination(2));
    // The pile comes to hold 100 t at 1.5 %, and half of that is milled in period 1.
    let shares = [(0, mill, 0), (1, pile, 0), (2, waste, 1)];
    let schedule = Schedule::from_iter(shares.map(|(block, to, t)| Extraction::new(Block(block), to, Period(t), 1.0)))
        .with_reclaims([Reclaim::new(pile, Period(1), 50.0)])
        .with_purchases([Purchase::new(0, Period(1))]);
    let production = Production::of(&model, &schedule);
    let accounts = Accounts::of(&model, &schedule, &production.flows).unwrap();

    let assert_near = |found: Vec<f64>, expected: &[f64]| {
        assert!(found.iter().zip(expected).all(|(a, b)| (a - b).abs() < 1e-9), "{found:?} is not {expected:?}");
    };
    for (account, expected) in [
        (Account::Revenue(0), [2400.0, 900.0, 0.0]),
        (Account::Selling(0), [240.0, 75.0, 0.0]),
        (Account::Mining, [200.0 + 300.0, 500.0, 0.0]),
        (Account::Processing(0), [10.0 + 25.0, 50.0, 0.0]),
        (Account::Processing(1), [800.0, 550.0, 0.0]),
        (Account::Reclaiming(0), [0.0, 100.0, 0.0]),
        (Account::Fixed, [9.0, 9.0, 0.0]),
        (Account::Capital, [0.0, 70.0, 0.0]),
    ] {
        assert_near(accounts.amounts(account), &expected);
    }
    let [revenue, costs, capital] =
        [Heading::Revenue, Heading::Costs, Heading::Capital].map(|line| accounts.total(line));
    assert_near((0..3).map(|t| revenue[t] - costs[t] - capital[t]).collect(), &production.cash_flow);
}
