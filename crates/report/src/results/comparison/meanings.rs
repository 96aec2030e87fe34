//! What each row of a comparison is, with its unit.

/// The start of a row's name, and its meaning. A `$` stands for the unit of money. The first that fits counts.
const MEANINGS: [(&str, &str); 27] = [
    ("violations", "The number of limits and rules that the plan breaks"),
    ("npv before tax", "The NPV without its tax ($)"),
    ("npv", "The NPV at expected prices and mean grades ($)"),
    ("objective", "What solve would maximise under the same flags ($)"),
    ("mean npv less penalties", "The mean over the price paths, after missed targets ($)"),
    ("mean npv", "The mean over the price paths ($)"),
    ("mean penalties", "What missed targets cost on average ($)"),
    ("standard deviation", "Of the NPV less penalties, over the paths ($)"),
    ("p10", "A tenth of the paths earn less ($)"),
    ("p50", "Half of the paths earn less ($)"),
    ("p90", "A tenth of the paths earn more ($)"),
    ("cvar", "The mean of the worst tenth of the paths ($)"),
    ("gain standard error", "How far sampling may have moved that gain ($)"),
    ("gain", "What it earns over the first plan, on average ($)"),
    ("share of paths ahead", "The share of the paths on which it beats the first plan, from 0 to 1"),
    ("worst npv at", "The NPV at the worst prices of a region that holds a metal's whole path with this chance ($)"),
    ("simulated gain", "Against the first plan, in the simulations of the grades ($)"),
    ("simulated", "Of the NPV in the simulations of the grades ($)"),
    ("mine life", "Periods, up to the last in which anything is mined or fed"),
    ("mined tonnes", "All the rock"),
    ("ore tonnes", "What the plants are fed"),
    ("waste tonnes", "What goes to no plant or pile"),
    ("tonnes to", "Over the life of the mine"),
    ("strip ratio", "Tonnes of waste for each tonne of ore"),
    ("irr", "The internal rate of return: 0.1 is 10 % a year"),
    ("payback years", "Years until the cash flow so far is no longer negative"),
    ("mean ", "The same, as a mean over the price paths"),
];

/// That of the row with this `name`, where money is in this `currency`.
pub(super) fn of(name: &str, currency: Option<&str>) -> String {
    let meaning = MEANINGS.iter().find(|(start, _)| name.starts_with(start));
    meaning.map_or("Over the life of the mine", |(_, meaning)| meaning).replace('$', currency.unwrap_or("money"))
}
