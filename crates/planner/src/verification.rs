//! A schedule against its case: by the rows of the problem, and in the mine's own terms.

use orebound_mine::phases::NO_PHASE;
use orebound_mine::{Model, audit, broken_phase_rules};
use orebound_model::{Schedule, Violation, verify};
use orebound_robust::{UncertaintyModel, Verification};

use crate::case::Case;

const NO_PHASES: &str = "the phases are designed, but none come with the schedule; keep phases.csv beside it";

impl Case {
    /// Checks a schedule against all that the case asks. A fault of the engine comes first, as [`Violation::Internal`].
    pub fn verify(&self, schedule: &Schedule) -> Verification {
        self.check_with(schedule, |posed| posed.verify(schedule))
    }

    /// The same, without what a model of uncertainty can only check by solving.
    pub fn check(&self, schedule: &Schedule) -> Verification {
        self.check_with(schedule, |posed| posed.check(schedule))
    }

    fn check_with(&self, schedule: &Schedule, by_rows: impl Fn(&dyn UncertaintyModel) -> Verification) -> Verification {
        let (posed, lack) = match self.in_phases(schedule.phases()) {
            Ok(posed) if self.posed.nominal().designs_phases() && schedule.phases().is_none() => {
                (posed, Some(NO_PHASES.into()))
            }
            Ok(posed) => (posed, None),
            Err(error) => (self.posed.clone(), Some(error.to_string())),
        };
        let mut verification = by_rows(&*posed);
        let model = posed.nominal();
        restate_phases(model, schedule, &mut verification.violations);
        verification.violations.splice(0..0, lack.map(Violation::of_phases));
        if let Some(Err(fault)) = model.mine().map(|mine| audit(mine, &model.problem, schedule)) {
            verification.violations.insert(0, Violation::internal(fault.to_string()));
        }
        verification
    }
}

/// The graph of the fronts stands for the slopes and the rules of phases alike. Its violations give way to those rules.
fn restate_phases(model: &Model, schedule: &Schedule, violations: &mut Vec<Violation>) {
    let Some(phases) = model.mine().and_then(|mine| mine.phases.as_ref()) else { return };
    let is_of_graph = |violation: &Violation| match violation {
        Violation::Precedence { .. } => true,
        Violation::Forbidden(share) => phases.of_block[share.block.index()] == NO_PHASE,
        _ => false,
    };
    let mut own = verify(&model.without_phases().problem, schedule).violations;
    own.retain(|violation| matches!(violation, Violation::Precedence { .. }));
    own.extend(broken_phase_rules(model, schedule));
    if own.is_empty() && violations.iter().any(is_of_graph) {
        own.push(Violation::internal("the order of the fronts forbids what the rules of phases allow".into()));
    }
    violations.retain(|violation| !is_of_graph(violation));
    violations.splice(0..0, own);
}
