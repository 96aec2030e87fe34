//! Where a block can be, and what each destination is sent of it there.

use crate::Mine;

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
    /// Those that have its grades.
    Ore,
    /// The others.
    Spoil,
}

impl Portion {
    /// Its part of `tonnes`, of which so many are `ore`.
    pub fn of(self, tonnes: f64, ore: f64) -> f64 {
        match self {
            Self::Whole => tonnes,
            Self::Ore => ore,
            Self::Spoil => tonnes - ore,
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
