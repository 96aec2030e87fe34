//! Typed results against the command's files.

use orebound::{Heading, Problem};

use crate::support::{figures, four_blocks};

#[test]
fn production_cash_flow_and_phases_are_those_of_the_plan() {
    let mine =
        four_blocks("mining.max_tonnes = 200\nfinance = { capital = 1000, tax_rate = 0.5 }\nphases.column = 'phase'")
            .with("blocks.csv", "x,y,z,cu,phase\n5,5,5,1,2\n15,5,5,2,2\n25,5,5,3,1\n35,5,5,4,1\n");
    mine.solved("solve mine.toml --out out");
    let problem = Problem::read(mine.path("mine.toml")).unwrap();
    let schedule = problem.read_schedule(mine.path("out")).unwrap();

    let first = &problem.production(&schedule).unwrap()[0];
    let mill = &first.destinations["mill"];
    assert_eq!((first.mined, mill.tonnes, mill.head_grades["cu"], mill.cutoff), (200.0, 200.0, 3.5, Some(3.0)));
    assert_eq!((first.recovered["cu"], first.destinations["waste"].head_grades.len()), (7.0, 0));

    let cash = problem.cash_flow(&schedule).unwrap();
    assert_eq!(cash.net, figures(&mine, "out/periods.csv", "cash flow"));
    assert_eq!(cash.present_value.iter().sum::<f64>(), problem.verify(&schedule).npv);
    let capital = cash.lines.iter().find(|line| line.heading == Heading::Capital).unwrap();
    assert_eq!((&capital.name[..], &capital.amounts[..]), ("initial capital", &[-1000.0, 0.0][..]));

    let phases = problem.phases_of(&schedule).unwrap();
    let stated = Vec::from_iter(phases.iter().map(|phase| (phase.number, phase.blocks.len(), &phase.mined[..])));
    assert_eq!(stated, [(1, 2, &[200.0, 0.0][..]), (2, 2, &[0.0, 200.0][..])]);

    let mine = mine.with("bad.toml", "destinations.mill.cots = 1");
    assert_eq!(Problem::read(mine.path("bad.toml")).unwrap_err().key(), Some("destinations.mill.cots"));
}
