//! How a rough schedule, and so a design, takes account of each kind of limit.

use orebound_model::{FamilyRows, Key, Reach, RowRole, Sense, Stream};

/// What a rough schedule makes of a limit.
#[derive(Debug, Clone, PartialEq, Eq)]
pub(crate) enum Treatment<'a> {
    /// It is an end of the range of tonnes to mine in each period.
    MiningRate,
    /// It is charged for at its price without phases, as a part of the capacity of its owner.
    Priced(Owner<'a>),
    /// No rough schedule can break it.
    Kept,
    /// It plays no part.
    Unseen,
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
        // The depths keep the sinking rate, and nothing goes onto a pile.
        RowRole::Sinking | RowRole::PileSize => Treatment::Kept,
        RowRole::Rule { reach: Reach::WholePeriod | Reach::Area | Reach::SeveralPeriods, .. }
        | RowRole::Resource { .. }
        | RowRole::General
        | RowRole::Closing
        | RowRole::Risk => Treatment::Unseen,
    }
}
