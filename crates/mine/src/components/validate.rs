//! What the keys of stockpiles, own limits and expansions may hold.

use indexmap::IndexMap;
use orebound_model::limits;

use crate::scenario::validate::{AMOUNT, Checked, by_period, require, within};
use crate::{ExpansionKeys, MineError, Opening, OwnLimit, Routing, Scenario, Source, Stockpile, suggestion};

const FIGURE: std::ops::RangeInclusive<f64> = -limits::MAGNITUDE..=limits::MAGNITUDE;

/// Requires `name` to be a key of `known`, which are things of this `kind`.
fn require_known<T>(key: &[&str], name: &str, kind: &str, known: &IndexMap<String, T>) -> Checked {
    let hint = suggestion(name, known.keys().map(String::as_str));
    require(known.contains_key(name), key, format!("there is no {kind} '{name}'; {hint}"))
}

impl Scenario {
    pub(crate) fn validate_plans(&self) -> Checked {
        let periods = self.schedule.periods;
        let cumulative = self.limits.values().filter(|limit| limit.cumulative).count();
        for (table, what, count, most) in [
            ("stockpiles", "their number", self.stockpiles.len(), limits::STOCKPILES),
            ("stockpiles", "their number times the periods", self.stockpiles.len() * periods, limits::PILE_PERIODS),
            ("limits", "their number", self.limits.len(), limits::OWN_LIMITS),
            (
                "limits",
                "the cumulative ones times the square of the periods",
                cumulative * periods * periods,
                limits::CUMULATIVE_TERMS,
            ),
            ("expansions", "their number", self.expansions.len(), limits::EXPANSIONS),
        ] {
            require(count <= most, &[table], format!("{what} is {count}, past the limit of {most}"))?;
        }
        by_period(&["schedule", "fixed_cost"], self.schedule.fixed_cost.as_ref(), AMOUNT)?;
        self.limits.iter().try_for_each(|(name, limit)| self.validate_limit(name, limit))?;
        self.stockpiles.iter().try_for_each(|(name, pile)| self.validate_pile(name, pile))?;
        self.expansions.iter().try_for_each(|(name, keys)| self.validate_expansion(name, keys))
    }

    fn validate_pile(&self, name: &str, pile: &Stockpile) -> Checked {
        let key = |word| ["stockpiles", name, word];
        let is_namesake = |other: &&String| other.trim().to_lowercase() == name.trim().to_lowercase();
        require(
            self.place_names().filter(is_namesake).count() == 1,
            &key("")[..2],
            "a destination or another pile has that name",
        )?;
        let cause = "the optimiser decides what goes onto a pile; drop schedule.routing, or the pile";
        require(self.schedule.routing == Routing::Optimiser, &key("")[..2], cause)?;
        require_known(&key("feeds"), &pile.feeds, "destination", &self.destinations)?;
        let (feeds, plant) = (&pile.feeds, &self.destinations[&pile.feeds]);
        require(!plant.is_waste(feeds), &key("feeds"), format!("{feeds} is waste, and a pile must feed a plant"))?;
        let cause = format!("the value column of {feeds} counts the mining too; give it costs and recoveries instead");
        require(plant.value.is_none(), &key("feeds"), cause)?;
        by_period(&key("cost"), pile.cost.as_ref(), AMOUNT)?;
        by_period(&key("max_tonnes"), pile.max_tonnes.as_ref(), 0.0..=f64::INFINITY)?;
        for (word, grades) in [("min_grade", &pile.min_grade), ("max_grade", &pile.max_grade)] {
            for (metal, grade) in grades {
                let key = ["stockpiles", name, word, metal];
                require_known(&key, metal, "metal", &self.metals)?;
                within(&key, [grade], 0.0..=f64::INFINITY)?;
                let is_open =
                    pile.min_grade.get(metal).unwrap_or(&0.0) < pile.max_grade.get(metal).unwrap_or(&f64::INFINITY);
                require(is_open, &key, "no grade lies from the minimum to below the maximum")?;
            }
        }
        let is_stated = pile.recovery_loss.as_ref().is_none_or(|losses| losses.column.is_none());
        require(is_stated, &key("recovery_loss"), "give one fraction, or a table of them by metal")?;
        for (metal, loss) in pile.recovery_loss.iter().flat_map(|losses| &losses.figures) {
            let key = ["stockpiles", name, "recovery_loss", metal];
            if metal != "default" {
                require_known(&key, metal, "metal", &self.metals)?;
            }
            require(loss.0.len() == 1, &key[..3], "give one fraction, or a table of them by metal")?;
            within(&key[..3], &loss.0, 0.0..=1.0)?;
        }
        pile.opening.iter().try_for_each(|opening| self.validate_opening(name, feeds, opening))
    }

    fn validate_opening(&self, pile: &str, feeds: &str, opening: &Opening) -> Checked {
        let key = |word| ["stockpiles", pile, "opening", word];
        within(&key("tonnes"), [&opening.tonnes], AMOUNT)?;
        for (metal, grade) in &opening.grade {
            let key = [&key("grade")[..], &[&metal[..]]].concat();
            require_known(&key, metal, "metal", &self.metals)?;
            within(&key, [grade], 0.0..=self.metals[metal].unit.pure())?;
        }
        for metal in self.metals.keys() {
            require(opening.grade.contains_key(metal), &key("")[..3], format!("give its grade.{metal}"))?;
        }
        let cause = "the stock has a rock type if and only if the blocks do, in blocks.rock";
        require(opening.rock.is_some() == self.blocks.rock.is_some(), &key("rock"), cause)?;

        let is_stated = |column: &String| {
            self.blocks.rock.as_ref() == Some(column) || self.metals.values().any(|metal| metal.grade == *column)
        };
        let plant = &self.destinations[feeds];
        let figures = plant.cost.iter().chain(plant.recovery.values()).filter_map(|figure| figure.column.as_ref());
        // Each column that it needs, what reads that, and whether as a number.
        let mut uses: Vec<(&String, String, bool)> = figures.map(|column| (column, feeds.to_owned(), true)).collect();
        for (name, limit) in self.limits.iter().filter(|(_, limit)| limit.counts_feed_of(feeds)) {
            let columns = limit.column().into_iter().chain(limit.r#where.keys());
            uses.extend(columns.map(|column| (column, format!("limits.{name}"), limit.column() == Some(column))));
        }
        let mut needed = Vec::new();
        for (column, reader, is_figure) in uses.into_iter().filter(|(column, _, _)| !is_stated(column)) {
            let cause = format!("{reader} goes by {column}, so give its columns.{column}");
            let cell = opening.columns.get(column).ok_or_else(|| MineError::key(&key("")[..3], cause))?;
            if is_figure {
                let range = if self.share_columns().any(|share| share == column) { 0.0..=1.0 } else { FIGURE };
                within(&key("columns"), [&cell.0.parse().unwrap_or(f64::NAN)], range)?;
            }
            needed.push(column);
        }
        match opening.columns.keys().find(|column| !needed.contains(column)) {
            Some(column) => Err(MineError::key(&key("columns"), format!("nothing at {feeds} goes by {column}"))),
            None => Ok(()),
        }
    }

    fn validate_limit(&self, name: &str, limit: &OwnLimit) -> Checked {
        let key = |word| ["limits", name, word];
        let kinds = [limit.per_tonne.is_some(), limit.per_block.is_some(), limit.metal.is_some()];
        let cause = "give at most one of per_tonne, per_block and metal";
        require(kinds.iter().filter(|&&is_given| is_given).count() <= 1, &key("")[..2], cause)?;
        for (word, source) in [("per_tonne", &limit.per_tonne), ("per_block", &limit.per_block)] {
            if let Some(Source::Constant(number)) = source {
                within(&key(word), [number], FIGURE)?;
            }
        }
        require(
            limit.destinations.as_ref().is_none_or(|names| !names.is_empty()),
            &key("destinations"),
            "the list is empty",
        )?;
        for place in limit.destinations.iter().flatten().filter(|place| !self.stockpiles.contains_key(*place)) {
            require_known(&key("destinations"), place, "destination", &self.destinations)?;
        }
        if let Some(metal) = &limit.metal {
            require_known(&key("metal"), metal, "metal", &self.metals)?;
            let mut counted = self.destinations.iter().filter(|(place, _)| limit.counts_feed_of(place));
            let is_recovered = counted.any(|(_, plant)| plant.recovery.contains_key(metal));
            require(is_recovered, &key("metal"), format!("no destination that the limit counts recovers {metal}"))?;
        }
        for (column, wanted) in &limit.r#where {
            require(!wanted.0.is_empty(), &["limits", name, "where", column], "the list is empty")?;
        }
        for (word, figures, endless) in [("min", &limit.min, f64::NEG_INFINITY), ("max", &limit.max, f64::INFINITY)] {
            require(figures.as_ref().is_none_or(|list| !list.0.is_empty()), &key(word), "the list is empty")?;
            within(&key(word), figures.iter().flat_map(|list| &list.0).filter(|&&figure| figure != endless), FIGURE)?;
        }
        within(&key("penalty"), &limit.penalty, AMOUNT)?;
        let Some((min, max)) = limit.min.as_ref().zip(limit.max.as_ref()) else { return Ok(()) };
        match (0..limits::PERIODS as u16).find(|&t| min.at(t) > max.at(t) + self.most_added_to(name)) {
            Some(t) => Err(MineError::Crossed {
                key: key("min").map(String::from).into(),
                cause: format!("it is above max in period {t}"),
            }),
            None => Ok(()),
        }
    }

    /// What all expansions together add to the maximum of this `name`.
    pub(crate) fn most_added_to(&self, name: &str) -> f64 {
        self.expansions.values().filter_map(|keys| keys.adds.get(name)).sum()
    }

    fn validate_expansion(&self, name: &str, keys: &ExpansionKeys) -> Checked {
        let key = |word| ["expansions", name, word];
        within(&key("cost"), [&keys.cost], AMOUNT)?;
        let maximums = self.destinations.iter().map(|(name, plant)| (&name[..], plant.max_tonnes.is_some()));
        let maximums = maximums.chain(self.limits.iter().map(|(name, limit)| (&name[..], limit.max.is_some())));
        let maximums: Vec<(&str, bool)> = maximums.chain([("mining", self.mining.max_tonnes.is_some())]).collect();
        for (target, amount) in &keys.adds {
            let key = ["expansions", name, "adds", target];
            within(&key, [amount], AMOUNT)?;
            let cause = match maximums.iter().filter(|(name, _)| name == target).collect::<Vec<_>>()[..] {
                [(_, true)] => continue,
                [(_, false)] => format!("{target} has no maximum to add to"),
                [] => {
                    let hint = suggestion(target, maximums.iter().map(|(name, _)| *name));
                    format!("'{target}' is not mining, a destination or a limit; {hint}")
                }
                _ => format!("more than one of mining, the destinations and the limits is called {target}; rename one"),
            };
            return Err(MineError::key(&key, cause));
        }
        let is_required = self.expansions.values().any(|other| other.requires.as_deref() == Some(name));
        require(
            !keys.adds.is_empty() || is_required,
            &key("")[..2],
            "it adds nothing, and no other requires it; give adds.NAME",
        )?;

        let mut chain = vec![name];
        while let Some(next) = self.expansions.get(chain[chain.len() - 1]).and_then(|keys| keys.requires.as_deref()) {
            require_known(&["expansions", chain[chain.len() - 1], "requires"], next, "expansion", &self.expansions)?;
            let is_cycle = chain.contains(&next);
            chain.push(next);
            require(
                !is_cycle,
                &key("requires"),
                format!("the expansions require each other in a cycle: {}", chain.join(", ")),
            )?;
        }
        Ok(())
    }
}
