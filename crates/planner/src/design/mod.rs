//! Designs phases: nested pits whose differences are wide enough to mine, chosen for the NPV that they allow.
//!
//! The pits are kept as bits on the [`site`]'s benches. A [`reshape`] changes one as a planner might, and the [`pits`] then
//! drop whatever breaks the slopes, and drop or count what is too narrow. [`anneal`] improves a design together with the
//! rough schedule that values it, and [`rounds`] lets many designs compete. The last round allows no narrow block.

mod anneal;
mod bits;
mod mending;
mod narrow;
mod pits;
mod reshape;
mod rounds;
mod site;
mod start;

use orebound_mine::phases::{NO_PHASE, PhaseKeys, first_breach, postpone};
use orebound_mine::{Mine, Model, Walls};
use orebound_model::Schedule;
use orebound_robust::{Error, mine_for};
use orebound_tree::{Halt, Relaxation};

use crate::rough::{Depths, Terms, Valuation};
use pits::{Narrow, Pits};
use site::Site;

/// Designed phases.
pub(crate) struct Designed {
    /// The phase of each block.
    pub phases: Vec<u16>,
    /// The rough schedule that they were designed with, in benches.
    pub depths: Depths,
}

/// Designs up to `count` phases for `model`, given the relaxation without phases as a `guide`.
///
/// There is no design if the run is cancelled, or if its time ends before any phase is found.
pub(crate) fn design(
    model: &Model,
    guide: &Relaxation,
    count: usize,
    seed: u64,
    effort_share: f64,
    halt: &Halt,
) -> Result<Option<Designed>, Error> {
    let (mine, keys) = mine_and_keys(model)?;
    let times = start::expected_periods(model, guide, halt);
    let valuation = valuation(model, mine, guide, &times);

    let mut phases = vec![NO_PHASE; mine.deposit.table.rows];
    let mut depths = Depths::new();
    let mut pits = count;
    if let Some(site) = site(keys, &times, &valuation)? {
        let terms = Terms::new(&valuation, keys, guide, 1);
        let best = rounds::best_design(&site, &terms, &times, count, seed, effort_share, halt);
        pits = best.pits.count();
        phases = on_real_slopes(mine, &site, best.pits);
        depths = best.depths;
    }
    let numbers = renumber(&mut phases);
    let found = numbers.len();
    if halt.is_cancelled() || found == 0 && halt.is_due() {
        return Ok(None);
    }
    if found == 0 {
        tracing::warn!("no phase was designed, for no pit of this width was found that pays");
    } else if found < count && keys.count == Some(count) && !halt.is_due() {
        tracing::warn!(
            "the design has {found} of the {count} phases asked for: at this width, more did not fit or pay"
        );
    }
    let depths =
        depths.chunks(pits).flat_map(|now| numbers.iter().map(|&number| now[usize::from(number) - 1])).collect();
    Ok(Some(Designed { phases, depths }))
}

/// Designs of one phase, for a mine whose limits the usual design cannot meet: the pit of a `plan` without phases that
/// does meet them, and all the ground around that.
pub(crate) fn single_phases(model: &Model, guide: &Relaxation, plan: &Schedule) -> Result<Vec<Vec<u16>>, Error> {
    let (mine, keys) = mine_and_keys(model)?;
    let mut times = vec![None; mine.deposit.table.rows];
    for share in plan.extractions() {
        times[share.block.index()] = Some(share.period.0.into());
    }
    let Some(site) = site(keys, &times, &valuation(model, mine, guide, &times))? else { return Ok(Vec::new()) };
    let mut designs = Vec::new();
    for wished in [site.bits_of(|block| times[block].is_some()), site.rock.clone()] {
        let phases = on_real_slopes(mine, &site, Pits::within(&site, &[wished], Narrow::Dropped));
        if phases.iter().any(|&phase| phase != NO_PHASE) && !designs.contains(&phases) {
            designs.push(phases);
        }
    }
    Ok(designs)
}

/// The mine, and its rules for phases.
pub(crate) fn mine_and_keys(model: &Model) -> Result<(&Mine, &PhaseKeys), Error> {
    let mine = mine_for(model, "a design of phases")?;
    match &mine.scenario.phases {
        Some(keys) => Ok((mine, keys)),
        None => Err(Error::Model("the scenario has no [phases]; add that table with count and width".into())),
    }
}

/// What blocks are worth, in the units of the pit whose blocks have `times`.
fn valuation<'a>(model: &'a Model, mine: &'a Mine, guide: &Relaxation, times: &[Option<f32>]) -> Valuation<'a> {
    Valuation::new(&model.problem, mine, guide, (0..times.len()).filter(|&block| times[block].is_some()))
}

/// The site around the blocks that have `times`, unless there are none.
fn site(keys: &PhaseKeys, times: &[Option<f32>], valuation: &Valuation) -> Result<Option<Site>, Error> {
    let mine = valuation.mine;
    let Some(geometry) = &mine.deposit.geometry else { return Ok(None) };
    let walls = Walls::new(&mine.scenario.slopes, &mine.deposit.table, geometry)
        .map_err(|error| Error::Model(error.to_string()))?;
    Ok(Site::new(mine, geometry, &walls, geometry.in_blocks(keys.width), times, valuation))
}

/// The phases of `pits`. The site knows nothing of chains of air that leave it, so the real slopes have the last word.
fn on_real_slopes<'a>(mine: &Mine, site: &'a Site, mut pits: Pits<'a>) -> Vec<u16> {
    loop {
        let mut phases = pits.phases(mine.deposit.table.rows);
        if first_breach(&mine.deposit.slopes, &phases).is_none() {
            return phases;
        }
        // Each round takes blocks out of pits and puts none in, so this ends.
        postpone(&mine.deposit.slopes, &mut phases);
        let within =
            |last: usize| site.bits_of(|block| phases[block] != NO_PHASE && usize::from(phases[block]) <= last);
        pits = Pits::within(site, &Vec::from_iter((1..=pits.count()).map(within)), Narrow::Dropped);
    }
}

/// Closes up the numbers of empty phases, and returns the old numbers of the others.
fn renumber(phases: &mut [u16]) -> Vec<u16> {
    let mut numbers = Vec::from_iter(phases.iter().copied().filter(|&phase| phase != NO_PHASE));
    numbers.sort_unstable();
    numbers.dedup();
    for phase in phases {
        *phase = numbers.partition_point(|number| number <= phase) as u16;
    }
    numbers
}
