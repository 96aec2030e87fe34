//! One period and one destination for each block, though a plan may divide it.

use orebound_mine::Model;
use orebound_model::{Extraction, Schedule};

/// For each block that is mined: the period in which most of it is mined, and where most of it goes.
pub type MainShares = Vec<Option<(u16, u16)>>;

/// The main share of each block in a schedule or a fractional plan.
pub fn main_shares(model: &Model, schedule: &Schedule) -> MainShares {
    let route = |share: &Extraction| model.mine().map_or(share.destination.0, |mine| mine.route_of(share) as u16);
    let known: Vec<Extraction> =
        schedule.extractions().iter().copied().filter(|share| model.problem.has_place_for(share)).collect();
    let mut main = vec![None; model.problem.blocks];
    for shares in known.chunk_by(|a, b| a.block == b.block) {
        let period = largest(shares, |share| share.period.0);
        let destination = largest(shares, route);
        main[shares[0].block.index()] = Some((period, destination));
    }
    main
}

/// The `key` under which the fractions of `shares` add up to most.
fn largest(shares: &[Extraction], key: impl Fn(&Extraction) -> u16) -> u16 {
    let total = |of: &Extraction| -> f64 {
        shares.iter().filter(|share| key(share) == key(of)).map(|share| share.fraction).sum()
    };
    shares.iter().max_by(|a, b| total(a).total_cmp(&total(b))).map_or(0, &key)
}
