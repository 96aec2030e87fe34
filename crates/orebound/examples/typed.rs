//! States a study as typed values, and reads its production, cash flow and phases. Run it in the checkout.

use orebound::scenario::{Blocks, Destination, Finance, GradeUnit, Horizon, Metal, Mining, Phases, Scenario, Slopes};
use orebound::{Error, Settings};

fn main() -> Result<(), Error> {
    let blocks = Blocks::new().file("instances/demo.csv").centroids(["x", "y", "z"]).size([15.0; 3]).density("density");
    let problem = Scenario::new()
        .blocks(blocks)
        .slopes(Slopes::new().angle(45.0).benches(6))
        .metals("cu", Metal::new(GradeUnit::Percent).grade("cu").price(8000.0))
        .mining(Mining::new().cost(3.0).max_tonnes(3e6))
        .destinations("waste", Destination::new())
        .destinations("mill", Destination::new().cost(12.0).recovery("cu", 0.85).max_tonnes(1.2e6))
        .phases(Phases::new().count(2).width(30.0))
        .finance(Finance::new().capital(20e6).tax_rate(0.3))
        .schedule(Horizon::new(6, 0.1))
        .read()?;

    let solution = problem.solve(&Settings::default().time_limit(std::time::Duration::from_secs(2)))?;
    let Some(best) = solution.best else { return Ok(()) };
    for year in problem.production(&best.schedule)? {
        let mill = &year.destinations["mill"];
        println!("period {}: {:.0} t milled at {:.2?} % cu", year.period, mill.tonnes, mill.head_grades.get("cu"));
    }
    for line in problem.cash_flow(&best.schedule)?.lines {
        println!("{}: {:.0?}", line.name, line.amounts);
    }
    for phase in problem.phases_of(&best.schedule)? {
        println!("phase {}: {:.0?} t", phase.number, phase.mined);
    }
    Ok(())
}
