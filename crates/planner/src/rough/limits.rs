//! How a rough schedule, and so a design, takes account of each kind of limit.

use orebound_model::{FamilyRows, Key, Reach, RowRole, Sense, Stream};

/// What a rough schedule makes of a limit.
#[derive(Debug, Clone, PartialEq, Eq)]
pub(crate) enum Treatment<'a> {
    /// It is an end of the range of tonnes to mine in each period.
    MiningRate,
    /// It is charged for at its price without phases, as a part of the capacity of its owner.
    Priced(Owner<'a>),
    /// It counts at its price without phases in what a pile is worth to a block.
    OfPile,
    /// No rough schedule can break it.
    Kept,
    /// Each block pays its mean price without phases for what it counts, wherever the limit would really bind.
    Charged,
}

/// Whose capacity a priced limit is a part of.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Owner<'a> {
    Destination(usize),
    /// The rule of this key stands for itself.
    Rule(&'a Key),
}

pub(crate) fn treatment(limit: &FamilyRows) -> Treatment<'_> {
    match limit.family.role {
        RowRole::Tonnes(Stream::Mined) => Treatment::MiningRate,
        RowRole::Tonnes(Stream::Feed(destination)) | RowRole::HeadGrade { destination, .. } => {
            Treatment::Priced(Owner::Destination(destination))
        }
        RowRole::Rule { reach: Reach::WholePeriod, .. } if limit.sense == Sense::AtMost => {
            Treatment::Priced(Owner::Rule(&limit.family.key))
        }
        // The depths keep the sinking rate, and the others are of no scenario.
        RowRole::Sinking | RowRole::Closing | RowRole::Tax | RowRole::Risk => Treatment::Kept,
        RowRole::PileSize => Treatment::OfPile,
        RowRole::Rule { reach: Reach::WholePeriod | Reach::Area | Reach::SeveralPeriods, .. }
        | RowRole::Resource { .. }
        | RowRole::General
        | RowRole::Opening => Treatment::Charged,
    }
}
