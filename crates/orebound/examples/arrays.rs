//! Builds a problem from arrays, with no files and no grades, and prints where each block goes.
//!
//! `cargo run --example arrays`

use orebound::{Error, Problem, Settings};

const PERIODS: usize = 3;

fn main() -> Result<(), Error> {
    // A section of six blocks. Each of the lower two lies under three of the upper four.
    //
    //     0 1 2 3
    //       4 5
    let predecessors = [vec![], vec![], vec![], vec![], vec![0, 1, 2], vec![1, 2, 3]];
    let tonnes = vec![1.0; 6];
    let nothing = vec![0.0; 6];
    let problem = Problem::builder(PERIODS)
        .predecessors(predecessors)
        .destination("dump", vec![-1.0; 6])
        .destination("mill", vec![-3.0, 2.0, -3.0, -3.0, 12.0, 8.0])
        .discount_rate(0.1)
        // A resource has an amount for each destination and block, then a minimum and a maximum for each period.
        .resource("mined", [tonnes.clone(), tonnes.clone()], [(0.0, 3.0); PERIODS])
        .resource("milled", [nothing, tonnes], [(0.0, 1.0); PERIODS])
        .build()?;

    let solution = problem.solve(&Settings::default().split(false))?;
    let best = solution.best.expect("mining nothing is feasible, so there is a schedule");
    for share in best.schedule.extractions() {
        let destination = &problem.destinations()[share.destination.index()];
        println!("Block {} goes to the {destination} in period {}.", share.block, share.period);
    }
    println!("The NPV is {:.2}.", best.npv);
    Ok(())
}
