//! How many blocks each plan treats differently from the first.

use orebound_mine::Model;

use super::Plan;
use crate::results::Sheet;

/// A way in which a plan treats a block differently from the first plan.
#[derive(Clone, Copy)]
enum Move {
    Earlier,
    Later,
    Added,
    Dropped,
    Rerouted,
}

impl Move {
    const ALL: [Self; 5] = [Self::Earlier, Self::Later, Self::Added, Self::Dropped, Self::Rerouted];

    fn name(self) -> &'static str {
        match self {
            Self::Earlier => "earlier",
            Self::Later => "later",
            Self::Added => "only in this plan",
            Self::Dropped => "only in the first",
            Self::Rerouted => "to another destination",
        }
    }

    /// Whether a block makes this move, given its period and destination in the `first` plan and in the `other`.
    fn is_made(self, first: Option<(u16, u16)>, other: Option<(u16, u16)>) -> bool {
        match (self, first, other) {
            (Self::Earlier, Some((before, _)), Some((after, _))) => after < before,
            (Self::Later, Some((before, _)), Some((after, _))) => after > before,
            (Self::Rerouted, Some((_, before)), Some((_, after))) => after != before,
            (Self::Added, None, Some(_)) | (Self::Dropped, Some(_), None) => true,
            _ => false,
        }
    }

    /// The blocks that make this move from the `first` plan to the `other`.
    fn blocks<'a>(self, first: &'a Plan, other: &'a Plan) -> impl Iterator<Item = usize> + 'a {
        (0..other.shares.len()).filter(move |&block| self.is_made(first.shares[block], other.shares[block]))
    }
}

/// A row for each plan after the first and each kind of move.
pub(super) fn counts(model: &Model, plans: &[Plan]) -> Sheet {
    let first = &plans[0];
    let rows = || plans[1..].iter().flat_map(|plan| Move::ALL.map(|kind| (plan, kind)));
    let mut sheet = Sheet::default();
    sheet.push("plan", rows().map(|(plan, _)| plan.name.as_str()));
    sheet.push("move", rows().map(|(_, kind)| kind.name()));
    sheet.push("blocks", rows().map(|(plan, kind)| kind.blocks(first, plan).count() as f64));
    if let Some(mine) = model.mine() {
        let tonnes =
            |(plan, kind): (&Plan, Move)| kind.blocks(first, plan).map(|block| mine.deposit.tonnes[block]).sum::<f64>();
        sheet.push("tonnes", rows().map(tonnes));
    }
    sheet
}
