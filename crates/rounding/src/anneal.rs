//! Simulated annealing on single blocks, which both repairs and improves a schedule.
//!
//! Blocks shift across the boundary between two periods, swap across it, or change destination. Rows start out elastic,
//! with prices that follow their totals, and harden while the schedule can still give way.

use std::ops::Range;

use orebound_bz::{Halt, Submine, tune};
use orebound_closure::{Arcs, Node};
use orebound_model::{Goal, Table};
use rand::Rng;

use crate::Random;
use crate::assignment::{Assignment, Slot};
use crate::frontier::{Frontier, Way};
use crate::ledger::Ledger;

/// What one run may do.
#[derive(Clone)]
pub(crate) struct Cooling {
    /// The boundaries that move. Boundary `t` parts period `t` from the next.
    pub boundaries: Range<u16>,
    /// The first temperature, as a multiple of what a typical move gains or loses.
    pub heat: f64,
    /// The number of moves to try.
    pub moves: u64,
}

/// What a run knows of the problem.
#[derive(Clone, Copy)]
pub(crate) struct Terrain<'a> {
    pub mine: &'a Submine,
    pub goal: &'a Goal,
    /// The relaxation's price for each row.
    pub duals: &'a [f64],
    /// How much one block typically counts in each row.
    pub sizes: &'a [f64],
}

pub(crate) fn anneal(
    terrain: Terrain,
    start: Assignment,
    cooling: &Cooling,
    random: &mut Random,
    halt: &Halt,
) -> Assignment {
    let mut chain = Chain::new(terrain, start, cooling, random);
    let stages = (cooling.moves / (4 * terrain.mine.blocks() as u64 + 2000)).clamp(20, 400);
    let (cold, harden) = (tune("COLD", 0.02), tune("HARD", 0.6));
    for stage in 0..stages {
        if halt.is_due() {
            break;
        }
        let progress = stage as f64 / (stages - 1) as f64;
        let heat = cooling.heat * (cold / cooling.heat).powf(progress);
        chain.run_stage(heat, ((progress - harden) / (1.0 - harden)).max(0.0), cooling.moves / stages, halt);
    }
    // A last descent, and if rows are still broken, ever warmer tries against the full wall.
    for heat in [0.0, 0.03, 0.1, 0.3, 1.0, 3.0, 10.0] {
        for share in [1.0, 0.3, 0.1, 0.0].into_iter().skip(if heat == 0.0 { 3 } else { 0 }) {
            chain.run_stage(heat * share, 1.5, cooling.moves / stages, halt);
        }
        if chain.is_feasible() || halt.is_due() {
            break;
        }
    }
    chain.assignment
}

struct Chain<'a> {
    terrain: Terrain<'a>,
    boundaries: Range<u16>,
    random: &'a mut Random,
    assignment: Assignment,
    frontier: Frontier<'a>,
    ledger: Ledger<'a>,
    /// The prices by which a block that moves picks its destination.
    prices: Table,
    /// For each boundary, what a typical move across it gains or loses.
    stakes: Vec<f64>,
    /// For each row, the largest stake among the boundaries that affect it.
    row_stakes: Vec<f64>,
    /// Blocks whose two best destinations are nearly as good as each other.
    marginal: Vec<Node>,
    heat: f64,
}

impl<'a> Chain<'a> {
    fn new(terrain: Terrain<'a>, assignment: Assignment, cooling: &Cooling, random: &'a mut Random) -> Self {
        let Terrain { mine, goal, duals, .. } = terrain;
        let mut ledger = Ledger::new(mine, goal, &assignment.plan(mine).flows(mine));
        for ((account, row), &dual) in ledger.accounts.iter_mut().zip(&goal.rows).zip(duals) {
            account.multiplier = if row.penalty.is_none() { dual } else { 0.0 };
        }
        let prices = ledger.prices(|row| duals[row]);
        let stakes = stakes(mine, &assignment, &prices, &ledger.prices(|_| 0.0));
        let row_stake = |row: &orebound_model::Row| {
            row.forms().flat_map(|form| &form.0).map(|term| stakes[usize::from(term.period)]).fold(0.0, f64::max)
        };
        Self {
            terrain,
            boundaries: cooling.boundaries.clone(),
            random,
            frontier: Frontier::new(mine, &assignment),
            assignment,
            ledger,
            prices,
            row_stakes: goal.rows.iter().map(row_stake).collect(),
            stakes,
            marginal: Vec::new(),
            heat: cooling.heat,
        }
    }

    fn is_feasible(&mut self) -> bool {
        let Terrain { mine, goal, sizes, .. } = self.terrain;
        crate::assignment::Score::new(goal, &self.assignment.plan(mine).flows(mine), sizes, 1e-10).is_feasible()
    }

    /// Tries about `moves` moves at one temperature. Rows are elastic at `hardness` 0 and as good as hard at 1.
    fn run_stage(&mut self, heat: f64, hardness: f64, moves: u64, halt: &Halt) {
        let Terrain { mine, goal, sizes, duals } = self.terrain;
        self.heat = heat;
        self.ledger.rebase(&self.assignment.plan(mine).flows(mine));
        let stiff = tune("STIFF", 0.1);
        let (wall0, wall1) = (tune("WALL0", 0.03), tune("WALL1", 1000.0));
        for (at, account) in
            self.ledger.accounts.iter_mut().enumerate().filter(|(at, _)| goal.rows[*at].penalty.is_none())
        {
            let (stake, size) = (self.row_stakes[at], sizes[at]);
            account.stiffness = stiff * stake / (size * size);
            account.wall =
                if hardness > 0.0 { stake / size * wall0 * (wall1 / wall0).powf(hardness * hardness) } else { 0.0 };
        }
        let accounts = &self.ledger.accounts;
        self.prices = self.ledger.prices(|row| goal.rows[row].penalty.map_or(accounts[row].multiplier, |_| duals[row]));
        self.list_marginal(hardness > 1.0);

        let swaps = if hardness > 0.0 { tune("SWAP1", 0.5) } else { tune("SWAP0", 0.1) };
        let rate = if hardness > 0.0 { tune("RATE1", 0.0) } else { tune("RATE", 0.1) };
        let power = tune("POWER", 0.5);
        let top = self.boundaries.clone().map(|t| self.stakes[usize::from(t)]).fold(0.0, f64::max);
        let mut tried = 0;
        while tried < moves && !halt.is_due() {
            for t in self.boundaries.clone() {
                let count = self.frontier.free(t, Way::Later).len() + self.frontier.free(t + 1, Way::Earlier).len();
                let count = (count as f64 * (self.stakes[usize::from(t)] / top).powf(power)).ceil() as u64;
                (0..count).for_each(|_| self.try_crossing(t, swaps));
                tried += count;
            }
            let count = self.marginal.len() as u64;
            (0..count).for_each(|_| self.try_rerouting(swaps));
            tried += count + 1;
            for account in &mut self.ledger.accounts {
                account.multiplier = (account.multiplier + rate * account.stiffness * account.excess).max(0.0);
            }
        }
    }

    fn list_marginal(&mut self, is_repair: bool) {
        let mine = self.terrain.mine;
        self.marginal.clear();
        if mine.destinations == 1 {
            return;
        }
        let mut regrets = vec![Vec::new(); mine.periods.into()];
        let open = self.boundaries.start..mine.periods.min(self.boundaries.end + 1);
        for (block, slot) in (0..).zip(&self.assignment.0).filter(|(_, slot)| open.contains(&slot.period)) {
            let value = |destination: u16| mine.value(block, destination, slot.period, &self.prices);
            let other = mine.choices(block).filter(|&d| d != slot.destination).map(value).reduce(f64::max);
            regrets[usize::from(slot.period)].extend(other.map(|other| (value(slot.destination) - other, block)));
        }
        for (t, mut regrets) in (0..).zip(regrets) {
            let crossing = self.frontier.free(t, Way::Later).len() + self.frontier.free(t, Way::Earlier).len();
            let misplaced = regrets.iter().filter(|(regret, _)| *regret < 0.0).count();
            let keep = misplaced + if is_repair { crossing + 100 } else { crossing / 8 + 8 };
            if keep < regrets.len() {
                regrets.select_nth_unstable_by(keep, |a, b| a.0.total_cmp(&b.0).then(a.1.cmp(&b.1)));
                regrets.truncate(keep);
            }
            self.marginal.extend(regrets.into_iter().map(|(_, block)| block));
        }
    }

    #[inline]
    fn pick(random: &mut Random, count: usize) -> usize {
        ((u64::from(random.random::<u32>()) * count as u64) >> 32) as usize
    }

    /// Puts on trial that `block` moves to `period`, and returns its slot there.
    #[inline]
    fn post_shift(&mut self, block: Node, period: u16) -> Slot {
        let mine = self.terrain.mine;
        let is_choice = mine.destinations > 1 && period < mine.periods;
        let slot = Slot { period, destination: if is_choice { mine.best(block, period, &self.prices).0 } else { 0 } };
        self.post(block, slot);
        slot
    }

    #[inline]
    fn post(&mut self, block: Node, slot: Slot) {
        self.ledger.post(block, self.assignment.0[block as usize], -1.0);
        self.ledger.post(block, slot, 1.0);
    }

    #[inline]
    fn is_acceptable(&mut self, boundary: u16) -> bool {
        let (gain, temperature) = (self.ledger.gain(), self.heat * self.stakes[usize::from(boundary)]);
        gain >= 0.0 || gain > -12.0 * temperature && gain > temperature * f64::from(self.random.random::<f32>().ln())
    }

    #[inline]
    fn try_crossing(&mut self, t: u16, swaps: f64) {
        let (leaving, entering) = (self.frontier.free(t, Way::Later), self.frontier.free(t + 1, Way::Earlier));
        if leaving.is_empty() || entering.is_empty() || self.random.random::<f64>() >= swaps {
            let at = Self::pick(self.random, leaving.len() + entering.len());
            let (block, way, period) = match leaving.get(at) {
                Some(&block) => (block, Way::Later, t + 1),
                None => (entering[at - leaving.len()], Way::Earlier, t),
            };
            let slot = self.post_shift(block, period);
            let accept = self.is_acceptable(t);
            self.ledger.settle(accept);
            if accept {
                self.frontier.shift(block, way);
                self.assignment.0[block as usize] = slot;
            }
            return;
        }
        let leaver = leaving[Self::pick(self.random, leaving.len())];
        let entrant = entering[Self::pick(self.random, entering.len())];
        let slots = [self.post_shift(leaver, t + 1), self.post_shift(entrant, t)];
        let predecessors = self.terrain.mine.graph.predecessors();
        let accept = self.is_acceptable(t) && predecessors.find(entrant, 0, |block| block == leaver).is_none();
        self.ledger.settle(accept);
        if accept {
            self.frontier.shift(leaver, Way::Later);
            self.frontier.shift(entrant, Way::Earlier);
            (self.assignment.0[leaver as usize], self.assignment.0[entrant as usize]) = (slots[0], slots[1]);
        }
    }

    /// Sends a marginal block elsewhere, and in a swap also one that stands near it in the list, so likely in its period.
    fn try_rerouting(&mut self, swaps: f64) {
        let mine = self.terrain.mine;
        let first = Self::pick(self.random, self.marginal.len());
        let second = Some(first + 1 + Self::pick(self.random, 32)).filter(|_| self.random.random::<f64>() < swaps);
        let mut changes = [None; 2];
        for (change, at) in changes.iter_mut().zip([Some(first), second]) {
            let Some(&block) = at.and_then(|at| self.marginal.get(at)) else { continue };
            let old = self.assignment.0[block as usize];
            let others = || mine.choices(block).filter(|&destination| destination != old.destination);
            let other = others().nth(Self::pick(self.random, others().count())).filter(|_| old.period < mine.periods);
            *change = other.map(|destination| (block, Slot { destination, ..old }));
        }
        let Some((_, Slot { period, .. })) = changes[0] else { return };
        changes.into_iter().flatten().for_each(|(block, slot)| self.post(block, slot));
        let accept = self.is_acceptable(period);
        self.ledger.settle(accept);
        for (block, slot) in changes.into_iter().flatten().filter(|_| accept) {
            self.assignment.0[block as usize] = slot;
        }
    }
}

/// For each boundary, the mean size of what a block next to it gains by crossing at `prices`.
fn stakes(mine: &Submine, assignment: &Assignment, prices: &Table, objective: &Table) -> Vec<f64> {
    let worth =
        |block: Node, t: u16, prices: &Table| if t < mine.periods { mine.best(block, t, prices).1 } else { 0.0 };
    let sample = || (0..).zip(&assignment.0).step_by(mine.blocks() / 5000 + 1);
    let mean = |sizes: Vec<f64>| sizes.iter().sum::<f64>() / sizes.len().max(1) as f64;
    let stake = |t: u16| {
        let near = sample().filter(|(_, slot)| slot.period == t || slot.period == t + 1);
        let gains = near.map(|(block, _)| (worth(block, t, prices) - worth(block, t + 1, prices)).abs());
        // Without discounting, crossing gains nothing, but the search still needs a temperature.
        let floor = mean(sample().step_by(16).map(|(block, _)| worth(block, t, objective).abs()).collect()) * 0.003;
        Some(mean(gains.collect()).max(floor)).filter(|&stake| stake > 0.0).unwrap_or(1.0)
    };
    (0..mine.periods).map(stake).collect()
}
