//! A schedule's last periods may lose money. Moves of single blocks can miss that, for each block may have to cross idle
//! periods, and only the last one saves the fixed costs.

use orebound_model::outlays::as_bought;
use orebound_model::{Problem, Schedule, flows};

/// The ways to end `schedule` sooner that seem to be worth more, the most promising first.
///
/// They are judged by dropping the totals of the later periods, and are still to be verified.
pub(crate) fn earlier_endings<'a>(
    problem: &Problem,
    schedule: &'a Schedule,
) -> impl Iterator<Item = Schedule> + use<'a> {
    let goal = as_bought(problem, schedule).goal;
    let mut flows = flows(problem, schedule);
    let whole = goal.value(&flows);
    let mut ends = Vec::new();
    for end in (0..problem.periods()).rev() {
        let is_idle = flows.period(end).iter().all(|&flow| flow == 0.0);
        flows.period_mut(end).fill(0.0);
        flows.add(1.0, &problem.base.only_in(end));
        let value = goal.value(&flows);
        if !is_idle && value > whole {
            ends.push((value, end));
        }
    }
    ends.sort_by(|a, b| b.0.total_cmp(&a.0));
    ends.into_iter().map(|(_, end)| schedule.before(end))
}

#[cfg(test)]
mod tests {
    use orebound_closure::Precedence;
    use orebound_model::{Block, Destination, Extraction, Period};

    use super::*;

    /// The last period of each earlier ending, for free blocks of these values in these periods.
    fn endings(blocks: &[(f64, u16)]) -> Vec<Option<u16>> {
        let graph = Precedence::from_lists(vec![[]; blocks.len()]).unwrap();
        let values = vec![blocks.iter().map(|&(value, _)| value).collect()];
        let problem = Problem::new("mine".into(), graph.into(), values, 6, 0.1).unwrap();
        let share =
            |(block, &(_, t)): (u32, &(f64, u16))| Extraction::new(Block(block), Destination(0), Period(t), 1.0);
        let schedule = Schedule::from_iter((0..).zip(blocks).map(share));
        let last = |shorter: Schedule| shorter.extractions().iter().map(|share| share.period.0).max();
        earlier_endings(&problem, &schedule).map(last).collect()
    }

    #[test]
    fn a_loss_after_an_idle_period_is_dropped() {
        assert_eq!(endings(&[(10.0, 0), (5.0, 1), (-1.0, 3)]), [Some(1)]);
    }

    #[test]
    fn a_loss_stays_if_what_follows_pays_for_it() {
        assert_eq!(endings(&[(10.0, 0), (-1.0, 2), (5.0, 3)]), []);
        assert_eq!(endings(&[(10.0, 0), (-9.0, 2), (5.0, 3)]), [Some(0)]);
    }
}
