//! Anneals one design together with its rough schedule.

use std::time::Instant;

use orebound_mine::Random;
use orebound_tree::Halt;
use rand::Rng;

use super::pits::{Narrow, Pits};
use super::reshape::Reshaper;
use crate::rough::{Depths, Forecast, Terms};

/// The changes to the schedule that are tried on a new design, for each depth that it decides up to the second figure.
const FIRST_VARIATIONS: usize = 40;
const MOST_DEPTHS: usize = 200;
/// While a design is annealed, its schedule gets this much effort for each unit that the pits do.
const SCHEDULE_EFFORT: f64 = 0.3;
/// The changes to the design between looks at the clock and at the prices of mining.
const CHANGES_PER_LOOK: usize = 50;
/// What a change costs besides its words.
const CHANGE_EFFORT: u64 = 1000;
/// While narrow blocks are allowed, this share of the changes leaves those that it makes. The others drop them.
const LENIENCE: f64 = 0.7;
/// The changes to the schedule that may follow a bold change to the design, before that is judged.
const REFITS: usize = 150;
/// They are not expected to win back more than this share of the NPV.
const MOST_REGAINED: f64 = 0.01;

/// The course of one annealing. Each pair goes from its first figure to its last, by even ratios.
pub(super) struct Cooling {
    /// In the mean worth of a block. Walls turn ragged in more heat, and then no longer move as a whole.
    pub temperatures: [f64; 2],
    /// The price of a narrow block, in the same unit. Without one, none is allowed.
    pub narrowness: Option<[f64; 2]>,
    /// The share of the changes that move a whole wall.
    pub boldness: f64,
}

/// What one design may spend.
pub(super) struct Budget<'a> {
    pub effort: f64,
    pub began: Instant,
    pub end: Option<Instant>,
    pub halt: &'a Halt,
}

impl Budget<'_> {
    /// The share of it that is gone after this effort.
    pub fn used(&self, spent: u64) -> f64 {
        if self.halt.is_due() {
            return 1.0;
        }
        let since = |moment: Instant| moment.saturating_duration_since(self.began).as_secs_f64();
        let by_time = self.end.map_or(0.0, |end| since(self.halt.now()) / since(end).max(f64::MIN_POSITIVE));
        by_time.max(spent as f64 / self.effort)
    }
}

#[derive(Clone)]
pub(super) struct Design<'a> {
    pub pits: Pits<'a>,
    terms: &'a Terms,
    forecast: Forecast<'a>,
    pub depths: Depths,
    /// The depths on trial.
    trial: Depths,
    /// The price of a narrow block.
    narrowness: f64,
    /// The forecast, less those prices.
    pub value: f64,
}

impl<'a> Design<'a> {
    /// Fits a first schedule to `pits`, whose narrow blocks have their first price under `cooling`.
    pub fn new(pits: Pits<'a>, terms: &'a Terms, cooling: &Cooling, halt: &Halt, random: &mut Random) -> Self {
        let forecast = Forecast::new(terms, &pits.cuts);
        let depths = forecast.in_turn();
        let narrowness = cooling.narrowness.map_or(0.0, |[first, _]| first * terms.block_worth);
        let mut design = Self { pits, terms, forecast, trial: depths.clone(), depths, narrowness, value: 0.0 };
        design.follow_prices();
        for _ in (0..FIRST_VARIATIONS).take_while(|_| !halt.is_due()) {
            for _ in 0..design.depths.len().min(MOST_DEPTHS) {
                design.try_schedule(0.0, random);
            }
            design.follow_prices();
        }
        design
    }

    /// The effort since it was made, or since its latest annealing began.
    pub fn spent(&self) -> u64 {
        self.pits.effort + self.forecast.effort
    }

    pub fn anneal(&mut self, cooling: &Cooling, budget: &Budget, random: &mut Random) {
        if cooling.narrowness.is_none() {
            self.pits = self.pits.made_wide();
            self.forecast.loosen(&mut self.depths);
            self.forecast.take_design(&self.pits.cuts);
        }
        let mut reshaper = Reshaper::new(self.pits.site);
        (self.pits.effort, self.forecast.effort) = (0, 0);
        let mut on_schedule = 0;
        loop {
            let progress = budget.used(self.spent()).min(1.0);
            let now = |[first, last]: [f64; 2]| self.terms.block_worth * first * (last / first).powf(progress);
            let temperature = now(cooling.temperatures);
            self.narrowness = cooling.narrowness.map_or(0.0, now);
            self.follow_prices();
            if progress == 1.0 {
                return;
            }
            for _ in 0..CHANGES_PER_LOOK {
                let is_lenient = cooling.narrowness.is_some() && random.random_bool(LENIENCE);
                let narrow = if is_lenient { Narrow::Counted } else { Narrow::Dropped };
                let is_bold = random.random_bool(cooling.boldness);
                reshaper.propose(&mut self.pits, is_bold, random);
                self.judge_change(narrow, is_bold, temperature, random);
                while (on_schedule as f64) < SCHEDULE_EFFORT * self.pits.effort as f64 {
                    let before = self.forecast.effort;
                    self.try_schedule(temperature, random);
                    on_schedule += self.forecast.effort - before;
                }
            }
        }
    }

    fn follow_prices(&mut self) {
        self.value = self.forecast.follow_prices(&mut self.depths) - self.fine();
    }

    /// What the narrow blocks cost.
    fn fine(&self) -> f64 {
        self.narrowness * f64::from(self.pits.narrow.total)
    }

    /// Keeps or undoes the change to the pits that is on trial.
    fn judge_change(&mut self, narrow: Narrow, is_bold: bool, temperature: f64, random: &mut Random) {
        self.pits.effort += CHANGE_EFFORT;
        if !self.pits.settle(narrow) {
            return self.pits.undo();
        }
        self.trial.copy_from_slice(&self.depths);
        self.forecast.loosen(&mut self.trial);
        self.forecast.take_design(&self.pits.cuts);
        if is_bold {
            self.refit(random);
        }
        if self.accepts_trial(temperature, random) {
            self.pits.keep();
        } else {
            self.pits.undo();
            self.forecast.take_design(&self.pits.cuts);
        }
    }

    /// Fits the depths on trial to a design that has changed much, for as long as that may catch up with the old one.
    fn refit(&mut self, random: &mut Random) {
        let wanted = self.value + self.fine();
        let mut value = self.forecast.value(&mut self.trial);
        let mut varied = self.trial.clone();
        for done in 0..REFITS {
            let hope = MOST_REGAINED * self.terms.scale * (1.0 - done as f64 / REFITS as f64).powi(2);
            if !(wanted - hope..=wanted).contains(&value) {
                return;
            }
            varied.copy_from_slice(&self.trial);
            self.forecast.vary(&mut varied, random);
            let new = self.forecast.value(&mut varied);
            if new > value {
                value = new;
                std::mem::swap(&mut self.trial, &mut varied);
            }
        }
    }

    fn try_schedule(&mut self, temperature: f64, random: &mut Random) {
        self.trial.copy_from_slice(&self.depths);
        self.forecast.vary(&mut self.trial, random);
        self.accepts_trial(temperature, random);
    }

    /// Takes the depths on trial if they are better, or at random if they are little worse.
    fn accepts_trial(&mut self, temperature: f64, random: &mut Random) -> bool {
        let value = self.forecast.value(&mut self.trial) - self.fine();
        let is_accepted = value >= self.value + temperature * (1.0 - random.random::<f64>()).ln();
        if is_accepted {
            self.value = value;
            std::mem::swap(&mut self.depths, &mut self.trial);
        }
        is_accepted
    }
}
