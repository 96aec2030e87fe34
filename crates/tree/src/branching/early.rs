//! Early start: a block cannot be mined by a period if its cone needs more than the periods so far have.
//!
//! The relaxation does not know that, for it may take a fraction of any cone.

use orebound_bz::Submine;
use orebound_closure::{Node, Ranges};
use orebound_model::{Goal, Table};
use rand::seq::SliceRandom;
use rayon::prelude::*;

use crate::Random;
use crate::branching::cones::{Cones, Spread, WIDTH};

/// A cone is too large only if it passes the capacity by this share, which is more than verification allows.
const MARGIN: f64 = 1e-6;
/// The most limits to look at. Each costs a pass over the mine, and few mines have more that bind.
const MOST_RESOURCES: usize = 16;
/// The most sweeps for one period. Apexes come in random order, so the first sweeps settle most.
const MOST_SWEEPS: usize = 48;

/// A block that is not mined by a period.
pub(crate) type Fixing = (Node, u16);

/// Hard maximums of the same thing, one for each period from the first.
struct Resource {
    /// The least that each block uses, whenever it is mined and wherever it goes.
    uses: Vec<f64>,
    /// Whether any block cannot avoid it.
    is_used: bool,
    /// The position of its row in each period.
    rows: Vec<usize>,
    /// The weights of all those rows.
    weights: Table,
    /// The room that blocks with negative amounts make, if all of them are mined.
    freed: f64,
}

/// What some blocks of a cone may use of a resource.
struct Room<'a> {
    uses: &'a [f64],
    /// Only the blocks that cannot be mined before this period count.
    from: u16,
    amount: f64,
}

impl Room<'_> {
    fn used_by(&self, block: usize, ranges: &Ranges) -> f64 {
        if ranges.first[block] >= self.from { self.uses[block] } else { 0.0 }
    }
}

pub(crate) struct Resources {
    list: Vec<Resource>,
    tests_single_periods: bool,
}

/// The limits whose rows may keep blocks in the ground.
pub(crate) fn capacities(goal: &Goal, periods: u16) -> Vec<Vec<usize>> {
    goal.capacities(periods).into_iter().take(MOST_RESOURCES).collect()
}

impl Resources {
    pub fn new(mine: &Submine, goal: &Goal, tests_single_periods: bool) -> Self {
        let list =
            capacities(goal, mine.periods).into_iter().filter_map(|rows| Resource::new(mine, goal, rows)).collect();
        Self { list, tests_single_periods }
    }

    /// Narrows `ranges` by the blocks that cannot be mined as soon as `planned` has them, and returns the cones' apexes.
    pub fn fix(
        &self,
        mine: &Submine,
        goal: &Goal,
        ranges: &mut Ranges,
        planned: &Ranges,
        cones: &mut Cones,
        random: &mut Random,
    ) -> Vec<Fixing> {
        let mut fixings = Vec::new();
        let limits = highest_limits(goal);
        for t in 0..mine.periods {
            let rooms = self.rooms(&limits, ranges, t);
            let is_planned = |block: usize| planned.first.get(block).is_some_and(|&first| first <= t);
            let mut doubtful =
                cones.confine(|block| is_planned(block) && (ranges.first[block]..ranges.last[block]).contains(&t));
            let is_crowded = |room: &Room| {
                doubtful.iter().map(|&block| room.used_by(block as usize, ranges)).sum::<f64>() > room.amount
            };
            let rooms: Vec<_> = rooms.into_iter().filter(is_crowded).collect();
            if rooms.is_empty() {
                continue;
            }
            doubtful.shuffle(random);
            for _ in 0..MOST_SWEEPS {
                let apexes = doubtful.split_off(doubtful.len().saturating_sub(WIDTH));
                let too_large = too_large(cones, &apexes, &rooms, ranges);
                if too_large == 0 {
                    break;
                }
                for (bit, &apex) in apexes.iter().enumerate() {
                    if too_large >> bit & 1 == 1 && ranges.first[apex as usize] <= t {
                        ranges.take_after(&mine.graph, apex, t);
                        fixings.push((apex, t));
                    }
                }
                // Whatever lies in a cone that fits, fits too.
                doubtful.retain(|&block| ranges.first[block as usize] <= t && cones.holding(block) & !too_large == 0);
            }
        }
        fixings
    }

    /// Each block and destination at which the whole block alone would overfill some capacity, in whatever period.
    pub fn overfilling(&self, mine: &Submine, goal: &Goal) -> Vec<(Node, u16)> {
        let limits = highest_limits(goal);
        let overfills = |block: Node, destination: u16, t: u16| {
            self.list.iter().any(|Resource { rows, weights, freed, .. }| {
                let room =
                    rows.get(usize::from(t)).map_or(f64::INFINITY, |&row| (limits[row] + freed) * (1.0 + MARGIN));
                mine.value(block, destination, t, weights) > room
            })
        };
        let mut found = Vec::new();
        for block in 0..mine.blocks() as Node {
            let never_fits = |&destination: &u16| (0..mine.periods).all(|t| overfills(block, destination, t));
            found.extend(mine.choices(block).filter(never_fits).map(|destination| (block, destination)));
        }
        found
    }

    /// What is left of each resource by period `t`, and perhaps in it alone, after the blocks that must be mined then.
    fn rooms(&self, limits: &[f64], ranges: &Ranges, t: u16) -> Vec<Room<'_>> {
        let mut rooms = Vec::new();
        for Resource { uses, rows, freed, .. } in
            self.list.iter().filter(|resource| resource.is_used && resource.rows.len() > t.into())
        {
            for from in std::iter::once(0).chain((self.tests_single_periods && t > 0).then_some(t)) {
                let capacity = freed + rows[from.into()..=t.into()].iter().map(|&row| limits[row]).sum::<f64>();
                let mut room = Room { uses, from, amount: capacity * (1.0 + MARGIN) };
                let forced = (0..uses.len()).filter(|&block| ranges.last[block] <= t);
                room.amount -= forced.map(|block| room.used_by(block, ranges)).sum::<f64>();
                rooms.push(room);
            }
        }
        rooms
    }
}

/// The limit of each row, as high as the switches of `goal` can still make it.
fn highest_limits(goal: &Goal) -> Vec<f64> {
    let mut limits: Vec<f64> = goal.rows.iter().map(|row| row.limit).collect();
    for switch in &goal.switches {
        for shift in &switch.shifts {
            limits[shift.row] += switch.most_of(shift);
        }
    }
    limits
}

/// The bits of the `apexes` whose cones do not fit.
fn too_large(cones: &mut Cones, apexes: &[Node], rooms: &[Room], ranges: &Ranges) -> u64 {
    cones.sweep(apexes, Spread::Up);
    let mut bits = 0;
    for room in rooms {
        for (bit, &total) in cones.totals(|block| room.used_by(block, ranges)).iter().enumerate().take(apexes.len()) {
            bits |= u64::from(total > room.amount) << bit;
        }
    }
    bits
}

impl Resource {
    /// That of `rows`, unless a pile could make room in them. A safety margin only tightens a
    /// row, so it is left out.
    fn new(mine: &Submine, goal: &Goal, rows: Vec<usize>) -> Option<Self> {
        let mut weights = mine.table();
        for &row in &rows {
            weights.add(1.0, &goal.rows[row].form);
        }
        let stocks_only_add = goal.side_variables.iter().flatten().all(|option| option.at(&weights) >= 0.0);
        let blocks = 0..mine.blocks() as Node;
        if !(stocks_only_add && blocks.into_par_iter().all(|block| mine.returns_only_add(block, &weights))) {
            return None;
        }
        let least = |block: Node| {
            let mut least = f64::INFINITY;
            for t in 0..rows.len() as u16 {
                for destination in mine.choices(block) {
                    least = least.min(mine.value(block, destination, t, &weights));
                }
            }
            least
        };
        let mut uses: Vec<f64> = (0..mine.blocks() as Node).into_par_iter().map(least).collect();
        let freed: f64 = uses.iter().map(|used| (-used).max(0.0)).sum();
        for used in &mut uses {
            *used = used.max(0.0);
        }
        Some(Self { is_used: uses.iter().any(|&used| used > 0.0), uses, rows, weights, freed })
    }
}
