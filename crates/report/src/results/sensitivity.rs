//! How the NPV answers to each driver, as a tornado and a spider chart.

use orebound_planner::results::{Response, Sensitivity};
use serde_json::{Value, json};

use crate::contents::{Contents, Sheets, Subject};
use crate::html::chart::{Chart, MONEY, Mark};
use crate::html::page::{Page, Section};
use crate::words::text;

/// One of the two NPVs of a response, or NaN where it has none.
type Npv = fn(&Response) -> f64;

const HELD: Npv = |response| response.held;
const REPLANNED: Npv = |response| response.replanned.unwrap_or(f64::NAN);

fn by_driver(result: &Sensitivity) -> Vec<&[Response]> {
    result.responses.chunk_by(|a, b| a.driver == b.driver).collect()
}

/// The change in the NPV at the lowest and the highest step, with the driver of the widest swing on top.
fn tornado(result: &Sensitivity, npv: Npv) -> Chart {
    let ends = |steps: &[Response]| [&steps[0], &steps[steps.len() - 1]].map(|step| npv(step) - npv(&result.base));
    let swing = |steps: &[Response]| {
        let [first, last] = ends(steps);
        first.max(last).max(0.0) - first.min(last).min(0.0)
    };
    let mut drivers = by_driver(result);
    drivers.sort_by(|a, b| swing(b).total_cmp(&swing(a)));
    let names = drivers.iter().map(|steps| steps[0].driver.clone()).collect();
    let mut chart = Chart::sideways("Change in the NPV, at the furthest steps", MONEY, names);
    let steps = drivers[0];
    for (end, step) in [&steps[0], &steps[steps.len() - 1]].into_iter().enumerate().take(steps.len()) {
        let changes = drivers.iter().map(|steps| ends(steps)[end]);
        chart = chart.with(&format!("{:+} %", step.change), Mark::Bars, 1 + end, changes);
    }
    chart
}

/// A line for each driver, through the base.
fn spider(result: &Sensitivity, npv: Npv) -> Chart {
    let drivers = by_driver(result);
    let through_base = |steps: &[Response], figure: Npv| -> Vec<f64> {
        let (below, above) = steps.split_at(steps.partition_point(|step| step.change < 0.0));
        below.iter().chain([&result.base]).chain(above).map(figure).collect()
    };
    let changes = through_base(drivers[0], |step| step.change);
    let mut chart = Chart::new("The NPV at each step", ["Change in the driver (%)", MONEY], changes).drawn_to_scale();
    for (colour, steps) in drivers.into_iter().enumerate() {
        chart = chart.with(&steps[0].driver, Mark::Line, colour, through_base(steps, npv));
    }
    chart
}

impl Contents for Sensitivity {
    fn summary(&self) -> Value {
        let seconds = self.elapsed.as_secs_f64();
        json!({"status": self.status, "seconds": seconds, "base": self.base, "responses": self.responses})
    }

    fn sheets(&self, _: Subject) -> Sheets {
        vec![("sensitivity", self.table())]
    }

    fn text(&self, _: Subject) -> String {
        text::table(&self.table()) + &text::ending(self.status, self.elapsed)
    }

    fn page(&self, subject: Subject) -> Page {
        let mut page = subject.page("Sensitivity", "sensitivity", &self.flags, self.status);
        page.figures = vec![page.money("NPV of the plan", Some(self.base.held))];
        page.lead =
            "Each driver is changed in turn, and all else stays as the scenario has it. A recovery stops at 100 %."
                .into();
        let section = |title: &str, note: &str, npv: Npv| {
            Section::new(title, note, vec![tornado(self, npv), spider(self, npv)], Vec::new())
        };
        let mut note = "The same blocks go to the same places in the same periods.".to_owned();
        if self.responses.iter().any(|response| response.violations > 0) {
            note += " At some steps that breaks a limit, and the table counts those violations.";
        }
        page.sections = vec![
            section("The plan held as it is", &note, HELD),
            section("The plan made again", "Each step is solved again from the plan, in the same phases.", REPLANNED),
            Section::new("Every step", "", Vec::new(), vec![("Figures", self.table())]),
        ];
        page
    }
}
