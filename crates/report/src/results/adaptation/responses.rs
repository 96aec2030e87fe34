//! How a mine that plans again answers to the price: its life, its tonnes, its cut-offs and what it buys.

use orebound_mine::{Mine, Model};
use orebound_planner::results::{Sheet, totals};
use orebound_robust::FollowedPath;

use crate::html::chart::{Chart, Mark};
use crate::html::page::Section;
use crate::sections::risks::price_axis;

pub(super) struct Responses<'a> {
    model: &'a Model,
    mine: &'a Mine,
    paths: &'a [(usize, FollowedPath)],
}

/// A chart of the `points` that have both their figures.
fn scatter(title: String, axes: [&str; 2], name: &str, points: impl Iterator<Item = (f64, Option<f64>)>) -> Chart {
    let mut points: Vec<(f64, f64)> = points.filter_map(|(x, y)| Some((x, y?))).collect();
    points.sort_by(|a, b| a.0.total_cmp(&b.0));
    Chart::new(title, axes, points.iter().map(|point| point.0)).drawn_to_scale().with(
        name,
        Mark::Points,
        1,
        points.iter().map(|point| point.1),
    )
}

fn mean_price(path: &FollowedPath, metal: usize) -> f64 {
    path.prices.iter().map(|prices| prices[metal]).sum::<f64>() / path.prices.len() as f64
}

fn cutoff(path: &FollowedPath, plant: usize, period: usize) -> Option<f64> {
    path.cutoffs.get(plant)?.as_ref()?.grades[period]
}

impl<'a> Responses<'a> {
    pub fn of(model: &'a Model, paths: &'a [(usize, FollowedPath)]) -> Option<Self> {
        Some(Self { model, mine: model.mine().filter(|_| !paths.is_empty())?, paths })
    }

    fn each(&self) -> impl Iterator<Item = &'a FollowedPath> {
        self.paths.iter().map(|(_, path)| path)
    }

    /// Each path with each period.
    fn periods(&self) -> impl Iterator<Item = (&'a FollowedPath, usize)> {
        self.each().flat_map(|path| (0..path.mined.len()).map(move |period| (path, period)))
    }

    /// The position and the name of each metal with a price process.
    fn metals(&self) -> impl Iterator<Item = (usize, &'a str)> {
        let metals = self.mine.scenario.metals.iter().enumerate();
        metals.filter(|(_, (_, metal))| metal.process.is_some()).map(|(at, (name, _))| (at, &name[..]))
    }

    /// The rank and the name of each plant, and the unit of its cut-offs if it has any.
    fn plants(&self) -> impl Iterator<Item = (usize, &'a str, Option<String>)> {
        self.mine.plants().enumerate().map(|(rank, plant)| {
            let cutoffs = self.each().find_map(|path| path.cutoffs.get(rank)?.as_ref());
            (rank, self.mine.destination_name(plant), cutoffs.map(|cutoffs| cutoffs.unit(self.mine)))
        })
    }

    fn years(&self, path: &FollowedPath) -> f64 {
        (0..totals::life_of(&path.mined, &path.fed))
            .map(|period| self.mine.scenario.schedule.years_in(period as u16))
            .sum()
    }

    pub fn by_path(&self) -> Sheet {
        let mut sheet = Sheet::default();
        sheet.push("path", self.paths.iter().map(|&(number, _)| number as f64));
        for (at, name) in self.metals() {
            sheet.push(format!("mean {name} price"), self.each().map(|path| mean_price(path, at)));
        }
        sheet.push("kept", self.each().map(|path| path.kept));
        sheet.push("policy", self.each().map(|path| path.policy));
        sheet.push("with foresight", self.each().map(|path| path.with_foresight));
        sheet.push("with foresight charged", self.each().map(|path| path.foresight_charged));
        sheet.push("life in years", self.each().map(|path| self.years(path)));
        sheet.push("mined tonnes", self.each().map(|path| path.mined.iter().sum::<f64>()));
        for (rank, place, _) in self.plants() {
            sheet.push(format!("tonnes to {place}"), self.each().map(|path| path.fed[rank].iter().sum::<f64>()));
        }
        for (at, expansion) in self.model.problem.choices.expansions.iter().enumerate() {
            sheet.push(
                format!("period of {}", expansion.name),
                self.each().map(|path| path.purchases[at].map(f64::from)),
            );
        }
        sheet
    }

    pub fn by_period(&self) -> Sheet {
        let mut sheet = Sheet::default();
        sheet.push(
            "path",
            self.paths.iter().flat_map(|(number, path)| std::iter::repeat_n(*number as f64, path.mined.len())),
        );
        sheet.push("period", self.periods().map(|(_, t)| t as f64));
        for (at, name) in self.metals() {
            sheet.push(format!("{name} price"), self.periods().map(|(path, t)| path.prices[t][at]));
        }
        sheet.push("mined tonnes", self.periods().map(|(path, t)| path.mined[t]));
        for (rank, place, unit) in self.plants() {
            sheet.push(format!("{place} tonnes"), self.periods().map(|(path, t)| path.fed[rank][t]));
            if let Some(unit) = unit {
                sheet.push(format!("{place} cut-off ({unit})"), self.periods().map(|(path, t)| cutoff(path, rank, t)));
            }
        }
        sheet
    }

    fn charts(&self, metal: usize, name: &str) -> Vec<Chart> {
        let axis = price_axis(name, self.mine);
        let of_paths = |what: &str, unit: &str, figure: &dyn Fn(&FollowedPath) -> f64| {
            let points = self.each().map(|path| (mean_price(path, metal), Some(figure(path))));
            scatter(format!("{what} against the mean price of {name}"), [&axis, unit], "a path", points)
        };
        let mut charts = vec![
            of_paths("Mine life", "Years", &|path| self.years(path)),
            of_paths("Tonnes mined", "Tonnes", &|path| path.mined.iter().sum()),
        ];
        for (rank, place, unit) in self.plants() {
            charts.push(of_paths(&format!("Tonnes to {place}"), "Tonnes", &|path| path.fed[rank].iter().sum()));
            if let Some(unit) = unit {
                let points = self.periods().map(|(path, t)| (path.prices[t][metal], cutoff(path, rank, t)));
                let title = format!("Cut-off at {place} against the price of {name}");
                charts.push(scatter(title, [&axis, &format!("Grade ({unit})")], "a period of a path", points));
            }
        }
        charts
    }

    pub fn section(&self) -> Section {
        let charts = self.metals().flat_map(|(at, name)| self.charts(at, name)).collect();
        let bought = |at: usize| self.each().filter(|path| path.purchases[at].is_some()).count();
        let expansions = self.model.problem.choices.expansions.iter().enumerate();
        let facts = expansions.map(|(at, expansion)| {
            (format!("Paths with {}", expansion.name), format!("{} of {}", bought(at), self.paths.len()))
        });
        Section {
            facts: facts.collect(),
            ..Section::new("How the mine answers to the price", "", charts, vec![("Each path", self.by_path())])
        }
    }
}
