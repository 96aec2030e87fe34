//! What a scenario's keys may hold, as far as that is known without the table.

use std::ops::RangeInclusive;

use super::checks::{AMOUNT, Checked, by_period, require, within};
use crate::Penalties;
use crate::formulas::Formulas;
use crate::{
    Blocks, BoxKeys, ByRock, ChanceForm, Deviation, Metal, MineError, Plant, ProcessKind, Realisations, Scenario,
    ShareUnit, Slopes, Source, Wall, suggestion,
};
use orebound_model::{Problem, limits};

impl Scenario {
    /// Checks the keys of the deposit, the economics and the periods, which the components lean on.
    pub(crate) fn validate_economics(&self) -> Checked {
        let is_short =
            self.currency.as_ref().is_none_or(|name| (1..=limits::CURRENCY_LENGTH).contains(&name.chars().count()));
        require(
            is_short,
            &["currency"],
            format!("give a name of up to {} letters, such as USD", limits::CURRENCY_LENGTH),
        )?;
        require(
            self.blocks != Blocks::default(),
            &["blocks"],
            "the scenario lacks this table, which says how to read the block model",
        )?;
        require(
            self.slopes != Slopes::default(),
            &["slopes"],
            "the scenario lacks this table; give an angle and benches",
        )?;
        self.blocks.validate()?;
        self.validate_topography()?;
        Formulas::of(self)?;
        self.slopes.validate(&self.blocks)?;
        for (name, metal) in &self.metals {
            by_period(&["metals", name, "price"], metal.price.as_ref(), AMOUNT)?;
            by_period(&["metals", name, "selling_cost"], metal.selling_cost.as_ref(), AMOUNT)?;
            within(&["metals", name, "payable"], &metal.payable, 0.0..=1.0)?;
            within(&["metals", name, "royalty"], [&metal.royalty], 0.0..=1.0)?;
            require(
                metal.grade.is_empty() == metal.contained.is_some(),
                &["metals", name],
                "give either grade or contained",
            )?;
            let is_worked_out = metal.grade_columns().any(|column| self.columns.contains_key(column));
            require(!(metal.is_mean && is_worked_out), &["metals", name], "realisations from formulas need a grade")?;
            let cause = "it is the unit of a contained column, and there is none";
            require(
                metal.contained_in.is_none() || metal.contained.is_some(),
                &["metals", name, "contained_in"],
                cause,
            )?;
            metal.validate_process(name)?;
        }
        let mining = &self.mining;
        self.by_rock(&["mining", "cost"], mining.cost.as_ref(), AMOUNT)?;
        within(&["mining", "cost_per_bench"], [&mining.cost_per_bench], AMOUNT)?;
        let has_depth = mining.cost_per_bench == 0.0 || !self.blocks.coordinates().is_empty();
        require(has_depth, &["mining", "cost_per_bench"], "depth needs blocks.indices or blocks.centroids")?;
        within(&["mining", "reference_elevation"], &mining.reference_elevation, -1e9..=1e9)?;
        let has_levels = mining.reference_elevation.is_none() || !self.blocks.coordinates().is_empty();
        require(has_levels, &["mining", "reference_elevation"], "it needs blocks.indices or blocks.centroids")?;
        Problem::check_size(1, 1, self.destinations.len()).map_err(|error| MineError::key(&["destinations"], error))?;
        for (name, plant) in &self.destinations {
            self.validate_plant(name, plant)?;
        }

        for (word, share) in [("ore_loss", mining.ore_loss), ("dilution", mining.dilution)] {
            within(&["mining", word], [&share], 0.0..=1.0)?;
            let is_costed = share == 0.0 || self.destinations.values().all(|plant| plant.value.is_none());
            require(is_costed, &["mining", word], "it cannot be combined with value columns, which count all costs")?;
        }
        require(mining.ore_loss < 1.0, &["mining", "ore_loss"], "a loss of 1 leaves no ore; 0.05 is 5 %")?;
        if self.blocks.ore_share.is_some() {
            let is_costed = self.dump().is_some() && self.destinations.values().all(|plant| plant.value.is_none());
            require(
                is_costed,
                &["blocks", "ore_share"],
                "the rest of a block needs a waste dump, and no value columns",
            )?;
        }

        self.schedule.validate()
    }

    fn by_rock(&self, key: &[&str], numbers: Option<&ByRock>, range: RangeInclusive<f64>) -> Checked {
        let Some(numbers) = numbers.filter(|numbers| numbers.column.is_none()) else { return Ok(()) };
        require(!numbers.figures.is_empty(), key, "the table is empty")?;
        let is_served = numbers.rocks().next().is_none() || self.blocks.rock.is_some();
        require(is_served, key, "figures by rock type need blocks.rock, the column of rock types")?;
        numbers.figures.values().try_for_each(|figure| by_period(key, Some(figure), range.clone()))
    }

    /// The metal of this `name`, which `key` refers to.
    pub(crate) fn metal_at(&self, key: &[&str], name: &str) -> Result<&Metal, MineError> {
        self.metals.get(name).ok_or_else(|| {
            let hint = suggestion(name, self.metals.keys().map(String::as_str));
            MineError::key(key, format!("no such metal in [metals]; {hint}"))
        })
    }

    fn validate_plant(&self, name: &str, plant: &Plant) -> Checked {
        let key = |word| ["destinations", name, word];
        self.by_rock(&key("cost"), plant.cost.as_ref(), AMOUNT)?;
        require(
            plant.cost.is_none() || plant.value.is_none(),
            &key("cost"),
            "a value column already counts all costs",
        )?;
        let is_costed = plant.value.is_some() || self.mining.cost.is_some();
        require(is_costed, &["destinations", name], "it needs mining.cost, or a value column of its own")?;
        for (metal, recovery) in &plant.recovery {
            let is_priced =
                self.metal_at(&["destinations", name, "recovery", metal], metal)?.is_priced() || plant.value.is_some();
            require(is_priced, &["metals", metal], format!("it is recovered at {name}, so it needs a price"))?;
            let key = ["destinations", name, "recovery", metal];
            self.by_rock(&key, Some(recovery), 0.0..=1.0)?;
            require(
                recovery.figures.values().all(|figure| figure.0.len() == 1),
                &key,
                "a recovery cannot change by period",
            )?;
        }
        Ok(())
    }
}

impl Metal {
    fn validate_process(&self, name: &str) -> Checked {
        let Some(process) = &self.process else { return Ok(()) };
        let key = |word| ["metals", name, "process", word];
        within(&key("mean"), &process.mean, AMOUNT)?;
        within(&key("start"), &process.start, AMOUNT)?;
        within(&key("reversion"), [&process.reversion], AMOUNT)?;
        let cause = format!("it is {}; give the standard deviation of one year's step, from 0 up", process.volatility);
        require((0.0..=1e15).contains(&process.volatility), &key("volatility"), cause)?;
        require(self.is_priced(), &key("mean"), "give the metal a price, or its process a mean")?;
        if process.kind == ProcessKind::Log {
            let cause =
                format!("it is {}; that of a logarithm is a fraction up to 2, such as 0.25", process.volatility);
            require(process.volatility <= 2.0, &key("volatility"), cause)?;
            let stated = self.price.iter().flat_map(|price| &price.0);
            let is_positive = stated.chain(&process.mean).chain(&process.start).all(|&price| price > 0.0);
            require(is_positive, &key("kind"), "a log process needs prices above zero")?;
        }
        let is_listed = self.price.as_ref().is_some_and(|price| price.0.len() > 1);
        let cause = "a price by period is already the expected path; drop it, or drop mean and start";
        require(!is_listed || process.mean.or(process.start).is_none(), &["metals", name, "price"], cause)?;
        let agrees = self.price.as_ref().zip(process.start).is_none_or(|(price, start)| price.at(0) == start);
        require(
            agrees,
            &key("start"),
            "it differs from the metal's price; drop one of them, and see that price_per is the unit of the one that stays, such as \"lb\" for a history per pound",
        )
    }
}

impl Blocks {
    fn validate(&self) -> Checked {
        require(
            self.indices.is_none() || self.centroids.is_none(),
            &["blocks"],
            "give indices or centroids, not both",
        )?;
        let is_placed_once = self.grid.is_none() || self.indices.is_none() && self.centroids.is_none();
        require(is_placed_once, &["blocks", "grid"], "it is for a table without coordinates; drop it, or those")?;
        for (word, columns) in [("indices", &self.indices), ("centroids", &self.centroids)] {
            let fits = columns.as_ref().is_none_or(|columns| (2..=3).contains(&columns.len()));
            require(fits, &["blocks", word], "name the columns of x, y and z, or for a section those of x and z")?;
        }
        require(self.tonnes.is_some() != self.density.is_some(), &["blocks"], "give either tonnes or density")?;
        for (word, source) in [("tonnes", &self.tonnes), ("density", &self.density)] {
            if let Some(Source::Constant(number)) = source {
                within(&["blocks", word], [number], AMOUNT)?;
            }
        }
        let needs_size = !self.coordinates().is_empty() || self.density.is_some();
        require(self.size.is_some() || !needs_size, &["blocks"], "give the size of a block: size = [x, y, z]")?;
        within(&["blocks", "size"], self.size.iter().flatten(), 0.001..=1e6)?;
        self.validate_grid()
    }

    fn validate_grid(&self) -> Checked {
        /// A ratio of sizes within this of a whole number is that number.
        const ROUNDING: f64 = 1e-6;
        let key = |word| ["blocks", word];
        let cells = self.grid.map_or(1.0, |grid| grid.iter().map(|&count| count as f64).product());
        within(&key("grid"), [&cells], 1.0..=limits::BLOCKS as f64)?;
        within(&key("stacked"), &self.stacked.map(|count| count as f64), 2.0..=limits::REALISATIONS as f64)?;
        require(
            self.ore_share.is_some() || self.ore_share_unit == ShareUnit::Fraction,
            &key("ore_share_unit"),
            "it goes with ore_share",
        )?;
        within(&key("origin"), self.origin.iter().flatten(), -1e9..=1e9)?;
        let has_use = self.origin.is_none() || self.grid.is_some() || self.merges();
        require(has_use, &key("origin"), "it goes with grid, size_columns or reblock")?;
        within(&key("rotation"), &self.rotation, -360.0..=360.0)?;
        let is_solid = self.rotation.is_none() || self.coordinates().len() == 3;
        require(is_solid, &key("rotation"), "it needs the blocks' x, y and z")?;
        let has_benches = !self.numbered_benches || self.centroids.is_some() && self.size_columns.is_none();
        require(has_benches, &key("numbered_benches"), "it goes with centroids, and not with size_columns")?;
        if let Some(columns) = &self.size_columns {
            let fits = self.centroids.as_ref().is_some_and(|centroids| centroids.len() == columns.len());
            require(fits, &key("size_columns"), "name a column of sizes for each of blocks.centroids")?;
            let is_by_row = !matches!(self.tonnes, Some(Source::Constant(_)));
            require(is_by_row, &key("tonnes"), "blocks of different sizes need a density, or a column of tonnes")?;
        }
        let Some(larger) = self.reblock else { return Ok(()) };
        require(!self.coordinates().is_empty(), &key("reblock"), "it needs blocks.indices or blocks.centroids")?;
        within(&key("reblock"), &larger, 0.001..=1e6)?;
        let ratios = larger.iter().zip(self.size.iter().flatten()).map(|(larger, size)| larger / size);
        let is_whole = ratios.into_iter().all(|ratio| ratio.round() >= 1.0 && (ratio - ratio.round()).abs() < ROUNDING);
        require(is_whole, &key("reblock"), "each of its sides must be a whole multiple of that in blocks.size")
    }
}

impl Slopes {
    fn validate(&self, blocks: &Blocks) -> Checked {
        if self.file.is_some() {
            require(!blocks.merges(), &["slopes", "file"], "merged blocks need slope angles, and not a file")?;
            let is_alone = self.angle.is_none() && self.by_azimuth.is_none() && self.zone.is_none();
            return require(is_alone && self.zones.is_empty(), &["slopes", "file"], "give a file or angles, not both");
        }
        require(!blocks.coordinates().is_empty(), &["slopes"], "angles need blocks.indices or blocks.centroids")?;
        let most = limits::BENCHES;
        let has_benches = self.benches.is_some_and(|benches| (1..=most).contains(&benches));
        require(has_benches, &["slopes", "benches"], format!("give the benches that a slope spans, from 1 to {most}"))?;
        self.wall().validate(&["slopes"])?;
        let is_by_block = self.angle.as_ref().and_then(Source::column).is_some();
        require(
            !is_by_block || self.zone.is_none(),
            &["slopes", "zone"],
            "give a column of angles or zones, not both",
        )?;
        require(self.zone.is_some() != self.zones.is_empty(), &["slopes", "zone"], "zone and zones go together")?;
        require(self.zones.len() <= limits::ZONES, &["slopes", "zones"], format!("the limit is {}", limits::ZONES))?;
        for (name, wall) in &self.zones {
            wall.validate(&["slopes", "zones", name])?;
        }
        Ok(())
    }

    /// The wall of blocks that are in no listed zone. Under a column of angles only air has it, which then needs no more
    /// than what lies straight above.
    pub(crate) fn wall(&self) -> Wall {
        let angle = self.angle.as_ref().map(|angle| if let Source::Constant(angle) = angle { *angle } else { 90.0 });
        Wall { angle, by_azimuth: self.by_azimuth.clone() }
    }
}

impl Wall {
    fn validate(&self, table: &[&str]) -> Checked {
        require(self.angle.is_some() != self.by_azimuth.is_some(), table, "give either angle or by_azimuth")?;
        within(&[table, &["angle"]].concat(), &self.angle, 1.0..=90.0)?;
        let Some(pairs) = &self.by_azimuth else { return Ok(()) };
        let key = [table, &["by_azimuth"]].concat();
        require((1..=360).contains(&pairs.len()), &key, "list from 1 to 360 pairs of [azimuth, angle]")?;
        within(&key, pairs.iter().map(|[azimuth, _]| azimuth), 0.0..=360.0)?;
        within(&key, pairs.iter().map(|[_, angle]| angle), 1.0..=90.0)?;
        let clashes = |a: &[f64; 2]| pairs.iter().any(|b| a[0] % 360.0 == b[0] % 360.0 && a[1] != b[1]);
        require(!pairs.iter().any(clashes), &key, "one azimuth has two angles")
    }
}

impl Scenario {
    pub(crate) fn validate_uncertainty(&self) -> Checked {
        for (word, deviation) in self.r#box.iter().flat_map(BoxKeys::all) {
            let key = ["box", word];
            within(&key, &deviation.fractions(), 0.0..=1.0)?;
            require(!deviation.any(&|part| part.fractions().is_empty()), &key, "the list is empty")?;
            if deviation.any(&|part| matches!(part, Deviation::ByBench(_))) {
                require(!word.ends_with("capacity"), &key, "a capacity has no bench")?;
                require(
                    !self.blocks.coordinates().is_empty(),
                    &key,
                    "benches need blocks.indices or blocks.centroids",
                )?;
            }
            let has_kind = word != "mining_capacity" || !matches!(deviation, Deviation::ByKind(_));
            require(has_kind, &key, "ore and waste share this capacity")?;
        }
        within(&["info_gap", "phases"], [&(self.info_gap.phases as f64)], 1.0..=limits::SHELLS as f64)?;
        self.validate_chance()?;
        self.validate_two_stage()
    }

    fn validate_chance(&self) -> Checked {
        within(&["chance", "risk_aversion"], [&self.chance.risk_aversion], 0.0..=1000.0)?;
        let are_probabilities = self.chance.probabilities.iter().all(|probability| (0.5..1.0).contains(probability));
        require(
            are_probabilities,
            &["chance", "probabilities"],
            "each must be from 0.5 to below 1, such as 0.9 for 90 %",
        )?;
        let mut count = None;
        for (name, metal) in &self.metals {
            let Some(Realisations(columns)) = &metal.realisations else { continue };
            let key = ["metals", name, "realisations"];
            let most = limits::REALISATIONS;
            require((2..=most).contains(&columns.len()), &key, format!("name from 2 to {most} columns"))?;
            let is_repeated = |at: usize| columns[..at].contains(&columns[at]);
            require(!(0..columns.len()).any(is_repeated), &key, "a column is named twice")?;
            let cause = "each realisation covers all simulated metals, so they need the same number";
            require(*count.get_or_insert(columns.len()) == columns.len(), &key, cause)?;
        }
        let is_served = count.is_some() || self.chance.form != Some(ChanceForm::Conic);
        require(is_served, &["chance", "form"], "the conic form needs a metal with realisations")
    }

    fn validate_two_stage(&self) -> Checked {
        let (keys, simulations) = (&self.scenarios, &self.simulations);
        let fresh_paths = keys.fresh_paths.map(|count| count as f64);
        within(&["scenarios", "fresh_paths"], &fresh_paths, 2.0..=limits::PATHS as f64)?;
        self.validate_penalties("scenarios", keys.discount_rate, keys.penalties.iter())?;
        self.validate_penalties("simulations", simulations.discount_rate, simulations.penalties.iter().flatten())
    }

    /// Checks the penalties of one `table`, and the `rate` at which they are discounted.
    fn validate_penalties<'a>(
        &self,
        table: &'static str,
        rate: Option<f64>,
        all: impl Iterator<Item = (&'a String, &'a Penalties)>,
    ) -> Checked {
        rate.map_or(Ok(()), Problem::check_rate).map_err(|error| MineError::key(&[table, "discount_rate"], error))?;
        for (place, penalties) in all {
            let key = |words: &[&'static str]| [&[table, "penalties", &place[..]], words].concat();
            let hint = suggestion(place, self.destinations.keys().map(String::as_str));
            require(self.destinations.contains_key(place), &key(&[]), format!("no such destination; {hint}"))?;
            within(&key(&["shortfall"]), &penalties.shortfall, AMOUNT)?;
            within(&key(&["surplus"]), &penalties.surplus, AMOUNT)?;
            for (metal, penalty) in &penalties.grade {
                let key = [key(&["grade"]), vec![&metal[..]]].concat();
                let hint = suggestion(metal, self.metals.keys().map(String::as_str));
                require(self.metals.contains_key(metal), &key, format!("no such metal in [metals]; {hint}"))?;
                within(&key, [penalty], AMOUNT)?;
            }
        }
        Ok(())
    }
}
