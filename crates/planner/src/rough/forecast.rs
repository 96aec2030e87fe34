//! A rough schedule of a design, and its NPV.
//!
//! All that it decides is how deep each phase is at the end of each period. A bench is taken to be even along its front.
//! The sinking rate, the leads and the earliest periods hold by construction.
//! The limits on mining are charged as in an augmented Lagrangian,
//! so that a change of design is judged at the price of the tonnes that it adds, and not against a wall.

use orebound_mine::Random;
use orebound_mine::phases::PhaseKeys;
use orebound_model::Sense;
use orebound_tree::Relaxation;
use rand::Rng;

use super::limits::{Treatment, treatment};
use super::pits::PitTerms;
use super::worth::{BLOCKS, CHARGES, TONNES, Valuation, Worth};

/// A phase may be this many benches ahead of an earlier one. The slopes allow up to one, as their fronts happen to lie.
const MOST_AHEAD: f64 = 0.5;
/// The price of a tonne of mining rises by the mean worth of a tonne of the pit when its limit is passed by 1 / this.
const STIFFNESS: f64 = 4.0;
/// The share of the way by which that price moves each time towards the one that is being paid.
const PRICE_RATE: f64 = 0.1;
/// What a further piece costs, as a share of the mean worth of one phase on one bench.
const PIECE_COST: f64 = 0.012;
/// What a nick costs, in the mean worth of a block.
const NICK_COST: f64 = 0.05;
/// What rock that is designed and never mined costs, as a share of the mean worth of as much rock. It keeps pits tidy.
const UNMINED_COST: f64 = 0.02;
/// A period pays all its fixed costs if this share of the busiest period's tonnes is still to be mined.
const FULL_YEAR: f64 = 0.2;

/// One phase on one bench, or on a slice of a bench.
#[derive(Debug, Clone, Copy, Default)]
pub(crate) struct Cut {
    pub worth: Worth,
    pub pieces: usize,
    /// The single blocks that stick out of it or into it.
    pub nicks: usize,
    /// The first period in which all of it may be mined.
    pub opens: u16,
}

/// What the scenario allows, in the units of a [`Valuation`], with depths in slices.
pub(crate) struct Terms {
    discounts: Vec<f64>,
    /// The length of each period.
    years: Vec<f64>,
    /// For each period, what its plants' capacity is worth at each charge.
    credits: Vec<[f64; CHARGES]>,
    /// What staying open for each period adds to the discounted upkeep. It is empty if there are none, or if a pile keeps the mine open anyway.
    fixed_costs: Vec<f64>,
    /// For each period, the least and the most tonnes to mine.
    tonnes: Vec<[f64; 2]>,
    /// For each pit, in the order of their phases.
    rules: Vec<Rules>,
    /// The tonnes of each period without phases.
    paces: Vec<f64>,
    /// About the NPV.
    pub scale: f64,
    /// That over the number of blocks in the pit.
    pub block_worth: f64,
    /// The unit of money.
    pub money: f64,
    /// What the pits cost to start, and their own rates. A design, which sees one pit at a time, has none.
    pub pits: Vec<PitTerms>,
}

/// What holds the phases of one pit back.
struct Rules {
    /// How many phases they are for, at most.
    phases: usize,
    /// By period.
    sinking: Vec<f64>,
    /// How many benches deeper and how many less deep a phase may be than the one before it.
    ahead: f64,
    behind: f64,
}

impl Terms {
    /// For cuts of which this many `slices` make a bench. Each of the `pits` comes with the most phases that it has.
    pub fn new(valuation: &Valuation, pits: &[(&PhaseKeys, usize)], guide: &Relaxation, slices: usize) -> Self {
        let Valuation { problem, mine, .. } = valuation;
        let slices = slices as f64;
        let periods = || 0..problem.periods();
        // The rows have any capacity that was bought.
        let mut ends = vec![[0.0, f64::INFINITY]; periods().len()];
        for limit in problem.goal.families().iter().filter(|limit| treatment(limit) == Treatment::MiningRate) {
            for row in limit.rows.iter().map(|&at| &problem.goal.rows[at]) {
                let [least, most] = &mut ends[usize::from(row.key.period)];
                match row.sense {
                    Sense::AtLeast => *least = row.limit,
                    Sense::AtMost => *most = row.limit.min(*most),
                }
            }
        }
        let tonnes = |t: u16| ends[usize::from(t)].map(|end| end / valuation.tonnes);
        let mut paces =
            vec![if guide.value.is_some() { 0.0 } else { 1.0 / f64::from(problem.periods()) }; periods().len()];
        for share in guide.plan.extractions() {
            paces[share.period.index()] += mine.tonnes_of(share) / valuation.tonnes;
        }
        // Capital that is spent whatever the plan says nothing of what there is to gain.
        let sunk = problem.base.at(&problem.prices(&problem.npv));
        let scale =
            guide.value.map(|value| (value - sunk).abs() / valuation.money).filter(|&scale| scale > 0.0).unwrap_or(1.0);
        let upkeep = problem.choices.upkeep.by_life(problem.timeline.discounts());
        let is_paid = guide.plan.reclaims().is_empty() && !problem.choices.upkeep.is_free();
        let steps = upkeep.windows(2).filter(|_| is_paid);
        let fixed_costs = steps.map(|costs| (costs[1] - costs[0]) / valuation.money).collect();
        let rules = |&(keys, phases): &(&PhaseKeys, usize)| {
            let most = |t: u16| {
                keys.max_benches.as_ref().map_or(f64::INFINITY, |most| slices * most.at(t) * problem.timeline.length(t))
            };
            Rules {
                phases,
                sinking: periods().map(most).collect(),
                ahead: slices * keys.min_lead.map_or(MOST_AHEAD, |lead| -f64::from(lead) - MOST_AHEAD),
                behind: slices * keys.max_lead.map_or(f64::INFINITY, |lead| f64::from(lead) + MOST_AHEAD),
            }
        };
        Self {
            discounts: problem.timeline.discounts().to_vec(),
            years: periods().map(|t| problem.timeline.length(t)).collect(),
            credits: valuation.credits(),
            fixed_costs,
            tonnes: periods().map(tonnes).collect(),
            rules: pits.iter().map(rules).collect(),
            paces,
            money: valuation.money,
            pits: Vec::new(),
            scale,
            block_worth: scale / valuation.blocks.max(1) as f64,
        }
    }

    /// Whether the phase at this position is the first of its pit.
    fn is_first(&self, phase: usize) -> bool {
        let mut first: usize = 0;
        self.rules.iter().any(|rules| {
            let is_first = phase == first;
            first = first.saturating_add(rules.phases);
            is_first
        })
    }
}

/// One phase from the top down.
#[derive(Clone)]
struct Profile {
    /// What lies above each depth.
    above: Vec<Worth>,
    /// The depths between which it has any blocks.
    top: f64,
    bottom: f64,
    /// For each of the first periods, the depth at which it meets ground that is still closed.
    stops: Vec<f64>,
}

impl Profile {
    fn fill(&mut self, cuts: &[Cut]) {
        for (depth, cut) in cuts.iter().enumerate() {
            self.above[depth + 1] = std::array::from_fn(|at| self.above[depth][at] + cut.worth[at]);
        }
        let is_worked = |cut: &Cut| cut.worth[BLOCKS] > 0.0;
        self.top = cuts.iter().position(is_worked).unwrap_or(0) as f64;
        self.bottom = cuts.iter().rposition(is_worked).map_or(0, |last| last + 1) as f64;
        self.stops.clear();
        for (depth, cut) in cuts.iter().enumerate() {
            if usize::from(cut.opens) > self.stops.len() {
                self.stops.resize(cut.opens.into(), depth as f64);
            }
        }
    }

    /// The deepest that it can be at the end of period `t`.
    #[inline]
    fn floor(&self, t: usize) -> f64 {
        self.stops.get(t).map_or(self.bottom, |&stop| stop)
    }

    #[inline]
    fn at(&self, depth: f64) -> Worth {
        let bench = (depth as usize).min(self.above.len() - 2);
        let (upper, lower, share) = (&self.above[bench], &self.above[bench + 1], depth - bench as f64);
        std::array::from_fn(|at| upper[at] + share * (lower[at] - upper[at]))
    }

    /// The depth at which this many tonnes have been mined.
    fn depth_of(&self, tonnes: f64) -> f64 {
        let bench = self.above.partition_point(|above| above[TONNES] <= tonnes);
        let (Some(upper), Some(lower)) = (self.above.get(bench.wrapping_sub(1)), self.above.get(bench)) else {
            return if bench == 0 { 0.0 } else { self.bottom };
        };
        (bench - 1) as f64 + (tonnes - upper[TONNES]) / (lower[TONNES] - upper[TONNES])
    }
}

/// How deep each phase is at the end of each period, by period and then phase.
pub(crate) type Depths = Vec<f64>;

#[derive(Clone)]
pub(crate) struct Forecast<'a> {
    terms: &'a Terms,
    profiles: Vec<Profile>,
    /// What the pieces and nicks cost.
    blemishes: f64,
    /// For each period, the prices of mining too little and too much.
    prices: Vec<[f64; 2]>,
    /// The tonnes of each period in the schedule that was last valued.
    mined: Vec<f64>,
    /// The position of the charge that sets each period's cut-offs there.
    pub charges: Vec<usize>,
    pub effort: u64,
}

impl<'a> Forecast<'a> {
    pub fn new(terms: &'a Terms, cuts: &[Vec<Cut>]) -> Self {
        let profile =
            Profile { above: vec![Worth::default(); cuts[0].len() + 1], top: 0.0, bottom: 0.0, stops: Vec::new() };
        let periods = terms.discounts.len();
        let mut forecast = Self {
            terms,
            profiles: vec![profile; cuts.len()],
            blemishes: 0.0,
            prices: vec![[0.0; 2]; periods],
            mined: vec![0.0; periods],
            charges: vec![0; periods],
            effort: 0,
        };
        forecast.take_design(cuts);
        forecast
    }

    /// Restates `depths` so that a phase that is finished, or not begun, stays so when its design changes.
    pub fn loosen(&self, depths: &mut Depths) {
        for (depth, profile) in depths.iter_mut().zip(self.profiles.iter().cycle()) {
            if *depth >= profile.bottom && profile.bottom > 0.0 {
                *depth = f64::INFINITY;
            } else if *depth <= profile.top {
                *depth = 0.0;
            }
        }
    }

    pub fn take_design(&mut self, cuts: &[Vec<Cut>]) {
        for (profile, cuts) in self.profiles.iter_mut().zip(cuts) {
            profile.fill(cuts);
        }
        let pieces: usize = cuts.iter().flatten().map(|cut| cut.pieces.saturating_sub(1)).sum();
        let count = cuts.len() * cuts[0].len();
        let nicks: usize = cuts.iter().flatten().map(|cut| cut.nicks).sum();
        self.blemishes = PIECE_COST * self.terms.scale * pieces as f64 / count as f64;
        self.blemishes += NICK_COST * self.terms.block_worth * nicks as f64;
        self.effort += (BLOCKS * count) as u64;
    }

    /// At the pace of the mine without phases, with each phase as far on as the rules allow before the next gets a turn.
    pub fn in_turn(&self) -> Depths {
        let count = self.profiles.len();
        let mut depths = Depths::new();
        let paces = || self.terms.paces.iter().zip(&self.terms.years);
        let usual =
            paces().map(|(pace, years)| pace * pace / years).sum::<f64>() / self.terms.paces.iter().sum::<f64>();
        for (t, (pace, years)) in paces().enumerate() {
            let earlier = &depths[depths.len().saturating_sub(count)..];
            let mut now: Depths = self.profiles.iter().map(|profile| profile.top).collect();
            self.keep_rules(earlier, &mut now, t);
            let mut left = pace.max(usual * years).min(self.terms.tonnes[t][1]);
            for (phase, profile) in self.profiles.iter().enumerate() {
                let before = profile.at(now[phase])[TONNES];
                now[phase] = profile.depth_of(before + left);
                self.keep_rules(earlier, &mut now, t);
                left -= profile.at(now[phase])[TONNES] - before;
            }
            depths.extend(now);
        }
        depths
    }

    /// Moves `depths` to the nearest that the rules allow, and returns the NPV there, less all charges.
    pub fn value(&mut self, depths: &mut Depths) -> f64 {
        let terms = self.terms;
        let count = self.profiles.len();
        let mut value = -self.blemishes;
        let mut before: Worth = Worth::default();
        for t in 0..terms.discounts.len() {
            let (earlier, now) = depths.split_at_mut(t * count);
            let (earlier, now) = (&earlier[earlier.len().saturating_sub(count)..], &mut now[..count]);
            self.keep_rules(earlier, now, t);
            let mut rock: Worth = Worth::default();
            if earlier != now {
                let mut total: Worth = Worth::default();
                for (profile, &depth) in self.profiles.iter().zip(&*now) {
                    let above = profile.at(depth);
                    total = std::array::from_fn(|at| total[at] + above[at]);
                }
                rock = std::array::from_fn(|at| total[at] - before[at]);
                before = total;
            }
            let (charge, cash) = lowest(std::array::from_fn(|at| terms.credits[t][at] + rock[at]));
            self.charges[t] = charge;
            self.mined[t] = rock[TONNES];
            value += terms.discounts[t] * (cash - self.mining_charge(t));
        }
        self.effort += (depths.len() * 2 * BLOCKS) as u64;
        let designed: f64 = self.profiles.iter().map(|profile| profile.at(profile.bottom)[TONNES]).sum();
        let tonnes_above = |phase: usize, depth: f64| self.profiles[phase].at(depth)[TONNES];
        let of_pits: f64 = terms.pits.iter().map(|pit| pit.cost(depths.chunks(count), tonnes_above)).sum();
        value - of_pits - self.fixed_costs() - UNMINED_COST * terms.scale * (designed - before[TONNES])
    }

    /// What the schedule that was last valued pays for staying open. Its last work pays only in part if it is little, so that
    /// small moves can lead to closing sooner.
    fn fixed_costs(&self) -> f64 {
        let most = self.mined.iter().copied().fold(f64::MIN_POSITIVE, f64::max);
        let (mut later, mut total) = (0.0, 0.0);
        for (cost, mined) in self.terms.fixed_costs.iter().zip(&self.mined).rev() {
            later += mined;
            total += cost * (later / (FULL_YEAR * most)).min(1.0);
        }
        total
    }

    /// Holds the depths of period `t` to those of the `earlier` period, if there is one, and to each other.
    #[inline]
    fn keep_rules(&self, earlier: &[f64], now: &mut [f64], t: usize) {
        let mut fronts = self.profiles.iter().zip(now).enumerate();
        for rules in &self.terms.rules {
            let sinking = rules.sinking[t];
            let mut deepest = f64::INFINITY;
            let mut shallowest = 0.0;
            for (at, (profile, depth)) in fronts.by_ref().take(rules.phases) {
                let start = earlier.get(at).map_or(profile.top, |&start| start);
                *depth = depth.min(start + sinking).min(deepest).max(shallowest).max(start).min(profile.floor(t));
                if *depth < profile.bottom {
                    deepest = deepest.min(*depth + rules.ahead);
                }
                shallowest = if *depth > profile.top { *depth - rules.behind } else { 0.0 };
            }
        }
    }

    /// For each end of the range of tonnes, the price that period `t` pays at the margin and how fast that rises.
    fn marginal_prices(&self, t: usize) -> [(f64, f64); 2] {
        let [least, most] = self.terms.tonnes[t];
        let ends = [(least - self.mined[t], least), (self.mined[t] - most, most)];
        std::array::from_fn(|end| {
            let (excess, limit) = ends[end];
            if limit.is_infinite() || (end == 0 && limit == 0.0) {
                return (0.0, 1.0);
            }
            let stiffness = STIFFNESS * self.terms.scale / limit.max(0.1 / self.mined.len() as f64);
            ((self.prices[t][end] + stiffness * excess).max(0.0), stiffness)
        })
    }

    fn mining_charge(&self, t: usize) -> f64 {
        let ends = self.marginal_prices(t).into_iter().zip(self.prices[t]);
        ends.map(|((marginal, stiffness), price)| (marginal * marginal - price * price) / (2.0 * stiffness)).sum()
    }

    /// Moves the prices of mining towards those paid at `depths`, and returns the value there.
    pub fn follow_prices(&mut self, depths: &mut Depths) -> f64 {
        self.value(depths);
        for t in 0..self.prices.len() {
            for (end, (marginal, _)) in self.marginal_prices(t).into_iter().enumerate() {
                self.prices[t][end] += PRICE_RATE * (marginal - self.prices[t][end]);
            }
        }
        self.value(depths)
    }

    /// Has one phase mine more or less from some period on, and often another make up for that.
    pub fn vary(&self, depths: &mut Depths, random: &mut Random) {
        /// Steps range from this share of a period's tonnes to all of them.
        const LEAST_STEP: f64 = 0.005;
        let count = self.profiles.len();
        let periods = depths.len() / count;
        let is_over =
            |t: usize| self.profiles.iter().zip(&depths[t * count..]).all(|(own, &depth)| depth >= own.bottom);
        let life = (0..periods).position(is_over).map_or(periods, |last| last + 1);
        let first = random.random_range(0..life);
        let end = match random.random_range(0..3) {
            0 => first + 1,
            1 => random.random_range(first..life) + 1,
            _ => periods,
        };
        let mut tonnes = LEAST_STEP.powf(random.random()) / life as f64 * if random.random() { 1.0 } else { -1.0 };
        for _ in 0..random.random_range(1..=2) {
            let phase = self.phase_near_work(depths, first, random);
            let profile = &self.profiles[phase];
            for depth in depths.iter_mut().skip(phase).step_by(count).take(end).skip(first) {
                *depth = profile.depth_of(profile.at(*depth)[TONNES] + tonnes);
            }
            tonnes = -tonnes;
        }
    }

    /// A phase that is neither long finished in period `t` nor far from its start, if a few draws find one.
    fn phase_near_work(&self, depths: &Depths, t: usize, random: &mut Random) -> usize {
        let count = self.profiles.len();
        let is_near = |&phase: &usize| {
            let is_finished = t > 0 && depths[(t - 1) * count + phase] >= self.profiles[phase].bottom;
            let is_next = self.terms.is_first(phase) || depths[t * count + phase - 1] > self.profiles[phase - 1].top;
            !is_finished && is_next
        };
        let any = random.random_range(0..count);
        (0..count).map(|_| random.random_range(0..count)).find(is_near).unwrap_or(any)
    }
}

/// The position of the least of `values`, and the least of a smooth curve along them. Without that curve, a schedule would
/// settle on the corners between charges, where every change to the design seems to lose.
#[inline]
fn lowest(values: [f64; CHARGES]) -> (usize, f64) {
    let at = (1..values.len()).fold(0, |best, at| if values[at] < values[best] { at } else { best });
    if at == 0 || at + 1 == values.len() {
        return (at, values[at]);
    }
    let (fall, rise) = (values[at - 1] - values[at], values[at + 1] - values[at]);
    (at, values[at] + if rise.is_finite() && fall.is_finite() { 0.5 * fall * rise / (fall + rise) } else { 0.0 })
}
