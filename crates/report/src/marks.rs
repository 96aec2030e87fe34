//! What a result says of every block of the mine, for the planner's own table and for surfaces.

use orebound_formats::dxf::{NEVER, Stages};
use orebound_formats::planned::Added;
use orebound_mine::phases::NO_PHASE;
use orebound_mine::{Labels, Mine, Model};
use orebound_planner::results::main_shares;

use crate::contents::Blocks;

/// The names of the destinations of [`main_shares`].
pub(crate) fn destination_names(model: &Model) -> Vec<String> {
    model
        .mine()
        .map_or_else(|| model.problem.destinations.clone(), |mine| mine.scenario.place_names().cloned().collect())
}

fn phase_stages(of_block: &[u16]) -> Stages {
    let mut numbers: Vec<u16> = of_block.iter().copied().filter(|&phase| phase != NO_PHASE).collect();
    numbers.sort_unstable();
    numbers.dedup();
    Stages {
        name: "phase",
        numbers,
        of_block: of_block.iter().map(|&phase| if phase == NO_PHASE { NEVER } else { phase }).collect(),
    }
}

/// The periods and phases, or the shells, of the result with these `blocks`.
pub fn stages(model: &Model, blocks: Blocks) -> Vec<Stages> {
    match blocks {
        Blocks::Scheduled(schedule) => {
            let of_block =
                main_shares(model, schedule).iter().map(|main| main.map_or(NEVER, |(period, _)| period)).collect();
            let phases =
                model.mine().and_then(|mine: &Mine| mine.phases.as_ref()).map(|phases| phase_stages(&phases.of_block));
            [Stages { name: "period", numbers: (0..model.problem.periods()).collect(), of_block }]
                .into_iter()
                .chain(phases)
                .collect()
        }
        Blocks::Phases(phases) => vec![phase_stages(phases)],
        Blocks::Pit(pits) => {
            let mut of_block = vec![NEVER; model.problem.blocks];
            for (block, &shell) in pits.blocks.iter().zip(&pits.first_shells) {
                of_block[block.index()] = shell;
            }
            vec![Stages { name: "shell", numbers: (1..=pits.shells.len() as u16).collect(), of_block }]
        }
    }
}

/// The [`stages`] and the destinations as columns. In each, the first name is empty and stands for none.
pub fn columns(model: &Model, blocks: Blocks) -> Vec<Added> {
    let labels = |names: Vec<String>, of_block: &[u16]| Labels {
        names: [String::new()].into_iter().chain(names).collect(),
        codes: of_block.iter().map(|&at| if at == NEVER { 0 } else { at + 1 }).collect(),
    };
    let numbered = |Stages { name, numbers, of_block }: Stages| {
        (name, labels((0..=numbers.last().copied().unwrap_or(0)).map(|number| number.to_string()).collect(), &of_block))
    };
    let mut columns: Vec<Added> = stages(model, blocks).into_iter().map(numbered).collect();
    if let Blocks::Scheduled(schedule) = blocks {
        let of_block: Vec<u16> = main_shares(model, schedule)
            .iter()
            .map(|main| main.map_or(NEVER, |(_, destination)| destination))
            .collect();
        columns.insert(1, ("destination", labels(destination_names(model), &of_block)));
        if columns.last().is_some_and(|(name, _)| *name != "phase") {
            columns.push(("phase", labels(Vec::new(), &vec![NEVER; of_block.len()])));
        }
    }
    columns
}
