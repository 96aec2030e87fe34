//! Which piles are of no use, and which are alike. Both save work, and neither changes the optimum.

use std::collections::BTreeSet;

use orebound_model::{Dated, Form, Pile, Problem, Quantity, Row};

/// The piles that may be of use, in groups whose members the goal cannot tell apart.
pub(super) fn kinds(problem: &Problem) -> Vec<Vec<usize>> {
    let piles = &problem.choices.piles;
    // Under a tax even a loss may be of use, if it falls in the right period.
    let may_serve =
        |pile: &Pile| pile.opening_tonnes > 0.0 || problem.choices.tax.is_some() || !is_useless(problem, pile);
    alike(problem, (0..piles.len()).filter(|&at| may_serve(&piles[at])))
}

/// The piles at these `positions`, in such groups.
pub(super) fn alike(problem: &Problem, positions: impl Iterator<Item = usize>) -> Vec<Vec<usize>> {
    let piles = &problem.choices.piles;
    let mut kinds: Vec<Vec<usize>> = Vec::new();
    for at in positions {
        match kinds.iter_mut().find(|kind| are_alike(problem, &piles[kind[0]], &piles[at])) {
            Some(kind) => kind.push(at),
            None => kinds.push(vec![at]),
        }
    }
    kinds
}

/// The quantities that the goal counts.
pub(super) fn counted(problem: &Problem) -> BTreeSet<usize> {
    problem.goal.terms().map(|term| term.quantity).collect()
}

fn dated_at(quantity: &Quantity, place: usize) -> impl Iterator<Item = (u16, u32, f64)> {
    let own = quantity.dated.iter().filter(move |entry| usize::from(entry.destination) == place);
    own.map(|&Dated { period, block, amount, .. }| (period, block, amount))
}

fn amounts_at(quantity: &Quantity, place: usize) -> impl Iterator<Item = f64> {
    let steady = quantity.columns[place].iter().flat_map(|column| column.iter().copied());
    steady.chain(dated_at(quantity, place).map(|(_, _, amount)| amount))
}

fn is_same_at(quantity: &Quantity, a: usize, b: usize) -> bool {
    quantity.columns[a] == quantity.columns[b] && dated_at(quantity, a).eq(dated_at(quantity, b))
}

fn are_alike(problem: &Problem, a: &Pile, b: &Pile) -> bool {
    let places = [(a.entry, b.entry), (a.exit, b.exit), (a.rest, b.rest)];
    let is_same = |quantity: usize| places.iter().all(|&(a, b)| is_same_at(&problem.quantities[quantity], a, b));
    problem.forbidden[a.entry] == problem.forbidden[b.entry] && counted(problem).into_iter().all(is_same)
}

/// Whether some dump would serve every block on `pile` at least as well, whenever that were reclaimed.
fn is_useless(problem: &Problem, pile: &Pile) -> bool {
    // A row that counts this pile alone is its size, which an empty pile meets.
    let is_own = |quantity: &Quantity| {
        let is_elsewhere = |place: usize| ![pile.entry, pile.exit, pile.rest].contains(&place);
        quantity.dated.is_empty()
            && (0..problem.destinations.len()).all(|place| !is_elsewhere(place) || quantity.columns[place].is_none())
    };
    let is_size = |row: &&Row| {
        row.sense.sign() * row.limit >= 0.0
            && row.spread.is_empty()
            && row.form.0.iter().all(|term| is_own(&problem.quantities[term.quantity]))
    };
    let rows: Vec<&Row> = problem.goal.rows.iter().filter(|row| !is_size(row)).collect();
    let in_rows: BTreeSet<usize> =
        rows.iter().flat_map(|row| row.forms()).flat_map(|form| &form.0).map(|term| term.quantity).collect();
    let plants = problem.named_destinations() - problem.choices.piles.len();
    let serves = |dump: usize| {
        in_rows.iter().all(|&quantity| is_same_at(&problem.quantities[quantity], pile.entry, dump))
            && earns_no_more(problem, pile, dump)
    };
    (0..plants).any(serves) && rows.iter().all(|row| only_tightens(problem, pile, row))
}

/// Whether reclaiming, or leaving a block on the pile, can only bring `row` closer to being broken.
fn only_tightens(problem: &Problem, pile: &Pile, row: &Row) -> bool {
    let has_sign = |form: &Form, sign: f64, place: usize| {
        let mut terms = form.0.iter();
        terms.all(|term| {
            amounts_at(&problem.quantities[term.quantity], place).all(|amount| sign * term.weight * amount >= 0.0)
        })
    };
    let margin_grows = |form: &Form| (0..problem.destinations.len()).all(|place| has_sign(form, 1.0, place));
    [pile.exit, pile.rest].iter().all(|&place| has_sign(&row.form, row.sense.sign(), place))
        && row.spread.iter().all(margin_grows)
}

/// Whether no block earns more on `pile`, at its best end, than at `dump`.
fn earns_no_more(problem: &Problem, pile: &Pile, dump: usize) -> bool {
    /// Two ways to one value may differ by this share of it.
    const ROUNDING: f64 = 1e-12;
    let prices = problem.prices(&problem.goal.objective);
    let mut best_later = vec![f64::NEG_INFINITY; problem.blocks];
    for period in (0..problem.periods()).rev() {
        let [entry, exit, rest, dumped] =
            [pile.entry, pile.exit, pile.rest, dump].map(|place| problem.values(prices.period(period), place, period));
        for block in (0..problem.blocks).filter(|&block| problem.allows(block, pile.entry)) {
            let piled = entry[block] + rest[block].max(best_later[block]);
            if !problem.allows(block, dump) || piled > dumped[block] + ROUNDING * dumped[block].abs() {
                return false;
            }
            best_later[block] = best_later[block].max(exit[block]);
        }
    }
    true
}
