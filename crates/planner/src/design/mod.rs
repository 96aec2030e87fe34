//! Designs phases: nested pits whose differences are wide enough to mine, chosen for the NPV that they allow.
//!
//! The pits are kept as bits on the [`site`]'s benches. A [`reshape`] changes one as a planner might, and the [`pits`] then
//! drop whatever breaks the slopes, and drop or count what is too narrow. [`anneal`] improves a design together with the
//! rough schedule that values it, and [`rounds`] lets many designs compete. The last round allows no narrow block.
//!
//! Where a mine has several pits, each is designed [`alone`], and they then meet on the real slopes.

mod alone;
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
use site::{Cells, Site};

/// Designed phases.
pub(crate) struct Designed {
    /// The phase of each block.
    pub phases: Vec<u16>,
    /// The rough schedule that they were designed with, in benches.
    pub depths: Depths,
}

/// The design of one pit of the mine, before it meets the others.
struct Draft {
    site: Site,
    /// The cells of each of its nested pits.
    nested: Vec<Cells>,
    depths: Depths,
}

/// Designs the phases of `model`, given the relaxation without phases as a `guide`. No pit gets more than the `most`.
///
/// There is no design if the run is cancelled, or if its time ends before any phase is found.
pub(crate) fn design(
    model: &Model,
    guide: &Relaxation,
    most: usize,
    seed: u64,
    effort_share: f64,
    halt: &Halt,
) -> Result<Option<Designed>, Error> {
    let (mine, rules) = mine_and_rules(model)?;
    let times = start::expected_periods(model, guide, halt);
    let all = times.iter().flatten().count();
    let (mut drafts, mut left) = (Vec::new(), all);
    for (pit, keys) in rules.iter().enumerate() {
        let (model, guide) = alone::alone(model, guide, pit);
        let own_times = in_pit(mine, &times, pit);
        let valuation = valuation(&model, mine, &guide, &own_times);
        let Some(site) = site(pit, keys, &times, &valuation)? else {
            drafts.push(None);
            continue;
        };
        let (count, terms) =
            (keys.count.unwrap_or(1).min(most), Terms::new(&valuation, &[(keys, usize::MAX)], &guide, 1));
        let time =
            |end: std::time::Instant| end.saturating_duration_since(halt.now()).mul_f64(site.size as f64 / left as f64);
        let own_halt = Halt { deadline: halt.deadline.map(|end| halt.now() + time(end)), ..halt.clone() };
        left -= site.size;
        let effort_share = effort_share * rounds::share_among(site.size, all);
        let best = rounds::best_design(&site, &terms, &own_times, count, seed, effort_share, &own_halt);
        let (nested, depths) = ((1..=best.pits.count()).map(|pit| best.pits.cells(pit)).collect(), best.depths);
        drafts.push(Some(Draft { site, nested, depths }));
    }
    let mut phases = on_real_slopes(mine, &mut drafts);
    let numbers: Vec<Vec<u16>> = (0..rules.len()).map(|pit| renumber(mine, &mut phases, pit)).collect();
    if halt.is_cancelled() || numbers.iter().all(Vec::is_empty) && halt.is_due() {
        return Ok(None);
    }
    for (pit, (keys, numbers)) in rules.iter().zip(&numbers).enumerate() {
        warn_of_too_few(mine, pit, numbers.len(), keys.count.filter(|&count| count <= most && !halt.is_due()));
    }
    let mut depths = Depths::new();
    for period in 0..usize::from(model.problem.periods()) {
        for (draft, numbers) in
            drafts.iter().zip(&numbers).filter_map(|(draft, numbers)| Some((draft.as_ref()?, numbers)))
        {
            depths.extend(
                numbers.iter().map(|&number| draft.depths[period * draft.nested.len() + usize::from(number) - 1]),
            );
        }
    }
    Ok(Some(Designed { phases, depths }))
}

/// Warns if a pit got no phase, or if those that were `found` are fewer than were `asked` for.
fn warn_of_too_few(mine: &Mine, pit: usize, found: usize, asked: Option<usize>) {
    let place = mine.scenario.pit_name(pit).map_or(String::new(), |name| format!(" in {name}"));
    if found == 0 {
        tracing::warn!("no phase was designed{place}, for no pit of this width was found that pays");
    } else if let Some(count) = asked.filter(|&count| found < count) {
        tracing::warn!(
            "the design has {found} of the {count} phases asked for{place}: at this width, more did not fit or pay"
        );
    }
}

/// Designs of one phase in each pit, for a mine whose limits the usual design cannot meet: the pit of a `plan` without phases that
/// does meet them, and all the ground around that.
pub(crate) fn single_phases(model: &Model, guide: &Relaxation, plan: &Schedule) -> Result<Vec<Vec<u16>>, Error> {
    let (mine, rules) = mine_and_rules(model)?;
    let mut times = vec![None; mine.deposit.table.rows];
    for share in plan.extractions() {
        times[share.block.index()] = Some(share.period.0.into());
    }
    let valuation = valuation(model, mine, guide, &times);
    let mut designs = Vec::new();
    for takes_all in [false, true] {
        let draft = |site: Site| {
            let wished = site.bits_of(|block| takes_all || times[block].is_some());
            Draft { site, nested: vec![wished], depths: Depths::new() }
        };
        let drafts = rules.iter().enumerate().map(|(pit, keys)| Ok(site(pit, keys, &times, &valuation)?.map(draft)));
        let phases = on_real_slopes(mine, &mut drafts.collect::<Result<Vec<_>, Error>>()?);
        if phases.iter().any(|&phase| phase != NO_PHASE) && !designs.contains(&phases) {
            designs.push(phases);
        }
    }
    Ok(designs)
}

/// The mine, and the rules for the phases of each of its pits.
pub(crate) fn mine_and_rules(model: &Model) -> Result<(&Mine, Vec<PhaseKeys>), Error> {
    let mine = mine_for(model, "a design of phases")?;
    match (0..mine.scenario.pit_count()).map(|pit| mine.scenario.phases_of(pit)).collect() {
        Some(rules) => Ok((mine, rules)),
        None => Err(Error::Model("the scenario has no [phases]; add that table with count and width".into())),
    }
}

/// The `times` of the blocks of one pit alone.
fn in_pit(mine: &Mine, times: &[Option<f32>], pit: usize) -> Vec<Option<f32>> {
    times.iter().enumerate().map(|(block, time)| time.filter(|_| mine.pit_of(block) == Some(pit))).collect()
}

/// What blocks are worth, in the units of the pit whose blocks have `times`.
fn valuation<'a>(model: &'a Model, mine: &'a Mine, guide: &Relaxation, times: &[Option<f32>]) -> Valuation<'a> {
    Valuation::new(&model.problem, mine, guide, (0..times.len()).filter(|&block| times[block].is_some()))
}

/// The site around the blocks of one pit that have `times`, unless there are none.
fn site(pit: usize, keys: &PhaseKeys, times: &[Option<f32>], valuation: &Valuation) -> Result<Option<Site>, Error> {
    let region = valuation.mine.region(pit);
    let (deposit, Some(geometry)) = (region.model.deposit, region.model.geometry()) else { return Ok(None) };
    let walls =
        Walls::new(&deposit.slope_keys, &deposit.table, geometry).map_err(|error| Error::Model(error.to_string()))?;
    Ok(Site::new(region, geometry, &walls, geometry.in_blocks(keys.width), times, valuation))
}

/// The phases of the `drafts`. A site knows nothing of chains of air that leave it, or of the phases of a pit beside it, so
/// the real slopes have the last word.
fn on_real_slopes(mine: &Mine, drafts: &mut [Option<Draft>]) -> Vec<u16> {
    loop {
        let mut phases = vec![NO_PHASE; mine.deposit.table.rows];
        for Draft { site, nested, .. } in drafts.iter().flatten() {
            Pits::within(site, nested, Narrow::Dropped).enter_phases(&mut phases);
        }
        if first_breach(&mine.deposit.slopes, &phases).is_none() {
            return phases;
        }
        // Each round takes blocks out of pits and puts none in, so this ends.
        postpone(&mine.deposit.slopes, &mut phases);
        for Draft { site, nested, .. } in drafts.iter_mut().flatten() {
            for (last, cells) in (1..).zip(nested) {
                *cells = site.bits_of(|block| phases[block] != NO_PHASE && phases[block] <= last);
            }
        }
    }
}

/// Closes up the numbers of the empty phases of a pit, unless a pit beside it then comes too late. Returns the old numbers of
/// the others.
fn renumber(mine: &Mine, phases: &mut Vec<u16>, pit: usize) -> Vec<u16> {
    let own = || (0..phases.len()).filter(|&block| phases[block] != NO_PHASE && mine.pit_of(block) == Some(pit));
    let mut numbers = Vec::from_iter(own().map(|block| phases[block]));
    numbers.sort_unstable();
    numbers.dedup();
    let mut closed_up = phases.clone();
    for block in own() {
        closed_up[block] = numbers.partition_point(|&number| number <= phases[block]) as u16;
    }
    if closed_up != *phases && first_breach(&mine.deposit.slopes, &closed_up).is_none() {
        *phases = closed_up;
    }
    numbers
}
