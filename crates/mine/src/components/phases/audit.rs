//! A schedule against the rules of its phases, as the manual states them. This shares nothing with the graph of fronts.

use std::collections::BTreeMap;

use orebound_model::{Schedule, Sense, Violation};

use super::key;
use crate::audit::{Books, Stated, Sum};
use crate::phases::{NO_PHASE, Phase, PhaseKeys};
use crate::{Mine, Model};

/// Blocks lie level along the direction of advance if they differ by less than this, in the unit of their size.
const LEVEL: f64 = 1e-6;
const NEVER: u16 = u16::MAX;

/// The blocks of each phase on each bench, from the top down.
type Benches = BTreeMap<Phase, BTreeMap<u32, Vec<usize>>>;

/// The rules of phases that `schedule` or its designed phases break, other than the slopes and the sinking rate.
pub fn broken_phase_rules(model: &Model, schedule: &Schedule) -> Vec<Violation> {
    let Some(mine) = model.mine() else { return Vec::new() };
    let Some(phases) = &mine.phases else { return Vec::new() };
    let mut periods = vec![NEVER; mine.deposit.table.rows];
    for share in schedule.extractions().iter().filter(|share| share.block.index() < mine.deposit.table.rows) {
        periods[share.block.index()] = share.period.0;
    }
    let mut broken = Vec::new();
    let mut by_pit = vec![Benches::new(); mine.scenario.pit_count()];
    for (block, &period) in periods.iter().enumerate() {
        if let Some(phase) = mine.phase_of(&phases.of_block, block) {
            by_pit[phase.pit]
                .entry(phase)
                .or_default()
                .entry(mine.deposit.model_of(block).depth(block))
                .or_default()
                .push(block);
        } else if period != NEVER {
            broken.push(format!("{} is mined, but is in no phase", mine.deposit.describe(block)));
        }
    }
    for (pit, benches) in by_pit.iter().enumerate() {
        let keys = &mine.scenario.phases_of(pit).unwrap_or_default();
        let mut check = Check { mine, keys, periods: &periods, broken: &mut broken };
        for (&phase, own) in benches {
            check.benches(phase, own);
            for blocks in own.values() {
                check.advance(phase, blocks);
            }
        }
        check.leads(benches);
        if let Some(count) = keys.count.filter(|&count| benches.len() > count) {
            let place = mine.scenario.pit_name(pit).map_or(String::new(), |name| format!(" in {name}"));
            broken.push(format!("there are {} phases{place}, and phases.count is {count}", benches.len()));
        }
    }
    if model.designs_phases() {
        if let Some(is_inside) = model.final_pit()
            && let Some(block) =
                (0..is_inside.len()).find(|&block| phases.of_block[block] != NO_PHASE && !is_inside[block])
        {
            broken.push(format!("{} has a phase, but lies beyond phases.final_pit", mine.deposit.describe(block)));
        }
        for part in &phases.flaws.0 {
            let narrow = |&block: &usize| {
                format!(
                    "{} is narrower than phases.width at {}",
                    mine.phase_name(part.phase),
                    mine.deposit.describe(block)
                )
            };
            broken.extend(part.narrow.first().map(narrow));
        }
    }
    broken.into_iter().map(Violation::of_phases).collect()
}

/// How far each phase may sink in each period.
pub(super) fn sinking_rates(books: &Books) -> Vec<Stated> {
    let mine = books.mine;

    let mut stated = Vec::new();
    for &phase in mine.phases.iter().flat_map(|phases| &phases.all) {
        let Some(most) = mine.scenario.phases_of(phase.pit).and_then(|keys| keys.max_benches) else { continue };
        let sunk = benches_sunk(mine, books.schedule, phase).into_iter();
        let sunk: Vec<Sum> = sunk.map(|total| Sum { total, size: total.abs() }).collect();
        stated.extend(Stated::by_period(&key(mine, phase), Sense::AtMost, Some(&books.in_each_period(&most)), &sunk));
    }
    stated
}

/// How many benches `phase` sinks in each period.
fn benches_sunk(mine: &Mine, schedule: &Schedule, phase: Phase) -> Vec<f64> {
    let mut sunk = vec![0.0; mine.scenario.schedule.periods];
    let model = mine.region(phase.pit).model;
    let (Some(phases), Some(geometry)) = (&mine.phases, model.geometry()) else { return sunk };
    let is_own =
        |block: usize| model.blocks().contains(&block) && mine.phase_of(&phases.of_block, block) == Some(phase);
    let bench = |block: usize| geometry.cells[block - model.first_block][2] as usize;
    let mut sizes = vec![0.0; geometry.shape[2] as usize];
    for block in model.blocks().filter(|&block| is_own(block)) {
        sizes[bench(block)] += 1.0;
    }
    let destinations =
        if mine.routes.is_some() { 1 } else { mine.scenario.destinations.len() + mine.scenario.stockpiles.len() };
    for share in schedule.extractions().iter().filter(|share| share.destination.index() < destinations) {
        if is_own(share.block.index())
            && let Some(sunk) = sunk.get_mut(share.period.index())
        {
            *sunk += share.fraction / sizes[bench(share.block.index())];
        }
    }
    sunk
}

struct Check<'a> {
    mine: &'a Mine,
    keys: &'a PhaseKeys,
    periods: &'a [u16],
    broken: &'a mut Vec<String>,
}

impl Check<'_> {
    /// Notes it if any of the `later` blocks is mined before one of the `earlier`.
    fn order<'b>(&mut self, earlier: impl IntoIterator<Item = &'b usize>, later: &[usize], rule: impl Fn() -> String) {
        let last = earlier.into_iter().copied().max_by_key(|&block| self.periods[block]);
        let first = later.iter().copied().min_by_key(|&block| self.periods[block]);
        if let Some((last, first)) = last.zip(first)
            && self.periods[first] < self.periods[last]
        {
            let (block, other) = (self.mine.deposit.describe(first), self.mine.deposit.describe(last));
            self.broken.push(format!("{}: {block} is mined in period {}, before {other}", rule(), self.periods[first]));
        }
    }

    fn benches(&mut self, phase: Phase, benches: &BTreeMap<u32, Vec<usize>>) {
        let name = self.mine.phase_name(phase);
        for (upper, lower) in benches.values().zip(benches.values().skip(1)) {
            self.order(upper, lower, || format!("{name} starts a bench before the one above is finished"));
        }
    }

    fn advance(&mut self, phase: Phase, blocks: &[usize]) {
        let (model, name) = (self.mine.region(phase.pit).model, self.mine.phase_name(phase));
        let Some(geometry) = model.geometry() else { return };
        let azimuth = (self.keys.advance_of(phase.number) - model.deposit.keys.rotation.unwrap_or(0.0)).to_radians();
        let distance = |block: usize| {
            let [east, north] =
                [0, 1].map(|axis| f64::from(geometry.cells[block - model.first_block][axis]) * geometry.size[axis]);
            east * azimuth.sin() + north * azimuth.cos()
        };
        let mut blocks = blocks.to_vec();
        blocks.sort_by(|&a, &b| distance(a).total_cmp(&distance(b)));
        let lines: Vec<&[usize]> = blocks.chunk_by(|&a, &b| distance(b) - distance(a) < LEVEL).collect();
        for pair in lines.windows(2) {
            self.order(pair[0], pair[1], || format!("{name} does not advance as one front"));
        }
    }

    fn leads(&mut self, benches: &Benches) {
        for ((first, leading), (second, trailing)) in benches.iter().zip(benches.iter().skip(1)) {
            let (first, second) = (self.mine.phase_name(*first), second.number);
            for (&depth, blocks) in trailing {
                let Some(lead) = self.keys.min_lead else { break };
                let due = leading.range(..=depth.saturating_add(lead)).flat_map(|(_, blocks)| blocks);
                self.order(due, blocks, || format!("{first} leads phase {second} by less than min_lead"));
            }
            for (&depth, blocks) in leading {
                let Some(lead) = self.keys.max_lead else { break };
                let due = trailing.range(..depth.saturating_sub(lead)).flat_map(|(_, blocks)| blocks);
                self.order(due, blocks, || format!("{first} leads phase {second} by more than max_lead"));
            }
        }
    }
}
