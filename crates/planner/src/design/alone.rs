//! One of several pits, as a design sees it: with the capacity that the other pits leave it in the plan without phases.

use std::sync::Arc;

use orebound_mine::{Model, rate_key};
use orebound_model::{Extraction, Family, Mixing, Reach, RowRole, Schedule, Stream, Unmixed, Upkeep, flows_of_shares};
use orebound_tree::Relaxation;

/// `model` and its `guide` for one `pit`. A mine of one pit stays as it is, but for that pit's own rate.
pub(super) fn alone(model: &Model, guide: &Relaxation, pit: usize) -> (Model, Relaxation) {
    let (mut alone, mut own_guide) = (model.clone(), guide.clone());
    let Some((mine, name)) = model.mine().and_then(|mine| Some((mine, mine.scenario.pit_name(pit)?))) else {
        return (alone, own_guide);
    };
    let problem = &model.problem;
    let is_own = |share: &Extraction| mine.pit_of(share.block.index()) == Some(pit);
    let shares = [guide.plan.extractions(), &Mixing::of(problem, &guide.plan).shares].concat();
    let (own, others): (Vec<Extraction>, Vec<Extraction>) = shares.into_iter().partition(is_own);

    let taken = flows_of_shares(problem, others);
    for row in &mut alone.problem.goal.rows {
        if row.key.family.key == rate_key(name) {
            row.key.family =
                Arc::new(Family { role: RowRole::Tonnes(Stream::Mined), ..Family::clone(&row.key.family) });
        } else if row.limit > 0.0
            && matches!(row.role(), RowRole::Tonnes(_) | RowRole::Rule { reach: Reach::WholePeriod, .. })
        {
            row.limit = (row.limit - row.form.at(&taken)).max(0.0);
        }
    }
    if mine.scenario.pits.len() > 1 {
        // The mine's life is seldom this pit's.
        alone.problem.choices.upkeep = Upkeep::default();
        let sunk = problem.base.at(&problem.prices(&problem.npv));
        own_guide.value = guide.value.map(|_| sunk + problem.npv.at(&flows_of_shares(problem, own)));
        own_guide.plan = Schedule::from_iter(guide.plan.extractions().iter().copied().filter(is_own));
        if let Some(unmixed) = guide.plan.unmixed() {
            let returns = unmixed.returns.iter().copied().filter(is_own).collect();
            own_guide.plan = own_guide.plan.with_unmixed(Unmixed { returns, ..unmixed.clone() });
        }
    }
    (alone, own_guide)
}
