//! Where a block can be, and what each destination is sent of it there.

use crate::{Mine, Mining};

/// What one of a problem's destinations is, by its position among the scenario's destinations or stockpiles.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Place {
    /// A destination.
    Plant(usize),
    /// The way onto a pile.
    Entry(usize),
    /// The way from a pile to its plant.
    Exit(usize),
    /// Staying on a pile for good.
    Rest(usize),
}

impl Place {
    /// Whether a block comes here as it is mined.
    pub fn is_from_pit(self) -> bool {
        match self {
            Self::Plant(_) | Self::Entry(_) => true,
            Self::Exit(_) | Self::Rest(_) => false,
        }
    }
}

/// A part of a block's tonnes.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Portion {
    /// All of them.
    Whole,
    /// Those that have its grades, after ore loss and dilution.
    Ore,
    /// Those that do not have its grades.
    Spoil,
    /// Both of the last two.
    OreAndSpoil,
}

/// What ore loss and dilution make of the ore that is sent to a plant or a pile.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Dilution {
    /// The share of its metal that arrives.
    pub metal: f64,
    /// The tonnes that arrive for each tonne in the ground.
    pub tonnes: f64,
}

impl Dilution {
    /// That of ore that arrives as it lay.
    pub const NONE: Self = Self { metal: 1.0, tonnes: 1.0 };

    pub(crate) fn of(mining: &Mining) -> Self {
        Self { metal: 1.0 - mining.ore_loss, tonnes: (1.0 - mining.ore_loss) * (1.0 + mining.dilution) }
    }

    /// The grade that arrives, for each unit of grade in the ground.
    pub fn grade(self) -> f64 {
        self.metal / self.tonnes
    }

    /// A `portion` of a block of these `tonnes`, of which so many are `ore` in the ground.
    #[inline]
    pub fn portion(self, portion: Portion, tonnes: f64, ore: f64) -> f64 {
        match portion {
            Portion::Whole => tonnes,
            Portion::Ore => ore * self.tonnes,
            Portion::Spoil => tonnes - ore,
            Portion::OreAndSpoil => tonnes + ore * (self.tonnes - 1.0),
        }
    }

    /// The tonnes in that portion that have the block's own grades.
    #[inline]
    pub fn graded(self, portion: Portion, ore: f64) -> f64 {
        match portion {
            Portion::Whole => ore,
            Portion::Ore | Portion::OreAndSpoil => ore * self.metal,
            Portion::Spoil => 0.0,
        }
    }
}

impl Mine {
    /// What the problem's destinations are, or would be if routes were not fixed.
    pub fn places(&self) -> Vec<Place> {
        let piles = 0..self.scenario.stockpiles.len();
        let of_piles = [Place::Entry, Place::Exit, Place::Rest].into_iter().flat_map(|place| piles.clone().map(place));
        (0..self.scenario.destinations.len()).map(Place::Plant).chain(of_piles).collect()
    }

    /// The scenario's destination that is fed at `place`, if any.
    pub fn plant_at(&self, place: Place) -> Option<usize> {
        match place {
            Place::Plant(destination) => Some(destination),
            Place::Exit(pile) => Some(self.scenario.fed_by(pile)),
            Place::Entry(_) | Place::Rest(_) => None,
        }
    }

    /// What one of the scenario's destinations is sent of a block that goes to `place`, if anything.
    pub fn received(&self, destination: usize, place: Place) -> Option<Portion> {
        let is_waste =
            |at: usize| self.scenario.destinations.get_index(at).is_some_and(|(name, plant)| plant.is_waste(name));
        if self.plant_at(place) == Some(destination) {
            return Some(if is_waste(destination) { Portion::Whole } else { Portion::Ore });
        }
        let is_parted = match place {
            Place::Plant(plant) => !is_waste(plant),
            place => matches!(place, Place::Entry(_)),
        };
        (is_parted && self.deposit.keys.ore_share.is_some() && self.scenario.dump() == Some(destination))
            .then_some(Portion::Spoil)
    }

    /// The position among the scenario's destinations and then piles of what a block is sent to from the pit at `place`.
    pub(crate) fn named_position(&self, place: Place) -> Option<usize> {
        match place {
            Place::Plant(destination) => Some(destination),
            Place::Entry(pile) => Some(self.scenario.destinations.len() + pile),
            Place::Exit(_) | Place::Rest(_) => None,
        }
    }

    /// What the problem calls `place`.
    pub(super) fn place_name(&self, place: Place) -> String {
        let pile_name = |pile: usize| self.destination_name(self.scenario.destinations.len() + pile);
        match place {
            Place::Plant(destination) => self.destination_name(destination).to_owned(),
            Place::Entry(pile) => pile_name(pile).to_owned(),
            Place::Exit(pile) => format!("from {}", pile_name(pile)),
            Place::Rest(pile) => format!("left on {}", pile_name(pile)),
        }
    }
}
