//! What a result says of every block of the mine, for the planner's own table and for surfaces.

use orebound_formats::dxf::{NEVER, Series, Stages};
use orebound_formats::planned::Added;
use orebound_formats::schedule::PIT_COLUMN;
use orebound_mine::phases::NO_PHASE;
use orebound_mine::{Labels, Mine, Model, Placed, Region};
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

/// What a drawing has of these `stages`: periods and shells over each whole block model, and phases pit by pit.
pub fn series<'a>(model: &'a Model, stages: &'a [Stages]) -> Vec<Series<'a>> {
    let mut series = Vec::new();
    for (mine, stages) in model.mine().into_iter().flat_map(|mine| stages.iter().map(move |stages| (mine, stages))) {
        let is_outlined = stages.name == "phase";
        let regions: Vec<Region> = if is_outlined { mine.regions().collect() } else { mine.whole_models().collect() };
        let grids = regions.into_iter().filter_map(|region| Placed::new(region, stages.name, std::iter::empty()));
        series.extend(grids.map(|placed| Series { placed, stages, is_outlined }));
    }
    series
}

/// The [`stages`], the destinations and any pits as columns. In each, the first name is empty and stands for none.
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
    if let Some(mine) = model.mine().filter(|mine| !mine.scenario.pits.is_empty()) {
        let of_block =
            Vec::from_iter((0..model.problem.blocks).map(|block| mine.pit_of(block).map_or(NEVER, |pit| pit as u16)));
        columns.push((PIT_COLUMN, labels(mine.scenario.pits.keys().cloned().collect(), &of_block)));
    }
    columns
}
