//! A problem, and all that needs one.

use std::path::PathBuf;

use orebound::{Error, Kept, ReadOptions, Sampling, Steps, Uncertainty, WriteOptions};
use pyo3::prelude::*;

use crate::calls::call;
use crate::errors::damaged;
use crate::frame::{Coded, Frame, Given, columns_of, frame};
use crate::outcome::{Any, Outcome};
use crate::reviews::{PathJournal, Reviews};
use crate::schedule::Schedule;
use crate::settings::{Ended, Settings};
use crate::sweep::{Journal, Sweep};

#[pyclass(frozen, module = "orebound._native")]
pub struct Problem(orebound::Problem);

#[pymethods]
impl Problem {
    #[staticmethod]
    fn read(
        py: Python,
        path: PathBuf,
        blocks: Option<PathBuf>,
        prec: Option<PathBuf>,
        periods: Option<usize>,
    ) -> PyResult<Self> {
        let mut options = ReadOptions::default();
        if let Some(blocks) = blocks {
            options = options.blocks(blocks);
        }
        if let Some(prec) = prec {
            options = options.precedence(prec);
        }
        if let Some(periods) = periods {
            options = options.periods(periods);
        }
        call(py, || orebound::Problem::read_with(path, &options).map(Self))
    }

    #[staticmethod]
    fn from_table(py: Python, scenario: &str, columns: Vec<(String, Given)>) -> PyResult<Self> {
        let columns = columns_of(columns);
        call(py, || orebound::Problem::from_table(scenario, &columns).map(Self))
    }

    #[staticmethod]
    fn from_bytes(py: Python, bytes: &[u8]) -> PyResult<Self> {
        call(py, || orebound::Problem::from_bytes(bytes).map(Self))
    }

    fn to_bytes(&self, py: Python) -> PyResult<Vec<u8>> {
        call(py, || self.0.to_bytes())
    }

    fn write(&self, py: Python, path: PathBuf) -> PyResult<()> {
        call(py, || self.0.write(path))
    }

    /// The name, and the numbers of blocks and periods.
    fn about(&self) -> (&str, usize, usize) {
        (self.0.name(), self.0.blocks(), self.0.periods())
    }

    fn uncertainty(&self) -> Option<(&'static str, f64)> {
        self.0.uncertainty().map(|model| (model.name(), model.level()))
    }

    fn under(&self, py: Python, name: &str, level: f64) -> PyResult<Self> {
        let unknown = || Error::Setting(format!("there is no model of uncertainty called {name}"));
        call(py, || self.0.under(Uncertainty::named(name, level)?.ok_or_else(unknown)?).map(Self))
    }

    fn under_chances(&self, py: Python, probabilities: Vec<f64>) -> PyResult<Self> {
        call(py, || self.0.under_chances(&probabilities).map(Self))
    }

    fn with_key(&self, py: Python, key: &str, value: f64) -> PyResult<Self> {
        call(py, || self.0.with_key(key, value).map(Self))
    }

    fn with_toml(&self, py: Python, key: &str, value: Option<&str>) -> PyResult<Self> {
        call(py, || self.0.with_toml(key, value).map(Self))
    }

    /// Its keys, written anew in the TOML 1.0 that Python reads.
    fn scenario(&self) -> Option<String> {
        self.0
            .scenario()
            .map(|text| text.parse::<toml::Table>().map_or_else(|_| text.to_owned(), |keys| keys.to_string()))
    }

    /// Unless the rows are stored as they were given, the place of each.
    fn row_order(&self) -> Option<Vec<u8>> {
        let order = self.0.row_order();
        (!order.is_sorted()).then(|| order.into_iter().flat_map(|row| (row as u32).to_ne_bytes()).collect())
    }

    fn read_schedule(&self, py: Python, path: PathBuf, is_start: bool) -> PyResult<Schedule> {
        let schedule = call(py, || if is_start { self.0.read_start(path) } else { self.0.read_schedule(path) })?;
        Ok(Schedule(schedule))
    }

    fn check(&self, py: Python, settings: &Settings) -> Ended<Outcome> {
        settings.run(py, |settings| Ok(Outcome(Any::Overview(self.0.check(settings)?))))
    }

    fn pit(&self, py: Python, shells: usize, factors: Option<Vec<f64>>, settings: &Settings) -> Ended<Outcome> {
        settings.run(py, |settings| {
            let pit = factors
                .map_or_else(|| self.0.nested_pits(shells, settings), |factors| self.0.pits_at(&factors, settings));
            Ok(Outcome(Any::Pit(pit?)))
        })
    }

    fn phases(&self, py: Python, settings: &Settings) -> Ended<Outcome> {
        settings.run(py, |settings| Ok(Outcome(Any::Design(self.0.phases(settings)?))))
    }

    fn bound(&self, py: Python, settings: &Settings) -> Ended<Outcome> {
        settings.run(py, |settings| Ok(Outcome(Any::Relaxation(self.0.bound(settings)?.into()))))
    }

    fn solve(&self, py: Python, settings: &Settings) -> Ended<Outcome> {
        settings.run(py, |settings| Ok(Outcome(Any::Solution(self.0.solve(settings)?.into()))))
    }

    /// The NPV, the objective and the violations.
    fn verify(&self, py: Python, schedule: &Schedule) -> PyResult<(f64, f64, Vec<String>)> {
        let check = call(py, || self.0.try_verify(&schedule.0))?;
        let violations = check.violations.iter().map(|violation| self.0.explain(violation)).collect();
        Ok((check.npv, check.objective, violations))
    }

    fn evaluate(
        &self,
        py: Python,
        schedule: &Schedule,
        confidences: Vec<f64>,
        paths: usize,
        seed: u64,
        planned: usize,
    ) -> PyResult<Outcome> {
        let sampling = Sampling::default().confidences(confidences).paths(paths).seed(seed).skip_simulations(planned);
        call(py, || Ok(Outcome(Any::Evaluation(self.0.evaluate(&schedule.0, &sampling)?.into()))))
    }

    fn compare(&self, py: Python, plans: Vec<(String, Py<Schedule>)>, paths: usize, seed: u64) -> PyResult<Outcome> {
        let plans: Vec<_> = plans.iter().map(|(name, schedule)| (&name[..], &schedule.get().0)).collect();
        call(py, || self.0.compare(&plans, &Sampling::default().paths(paths).seed(seed)).map(Any::Comparison))
            .map(Outcome)
    }

    fn study(&self, py: Python, sweep: &Sweep, settings: &Settings) -> Ended<Outcome> {
        settings.run(py, |settings| Ok(Outcome(Any::Study(self.0.study(&sweep.0, settings)?))))
    }

    fn sensitivity(
        &self,
        py: Python,
        plan: Option<&Schedule>,
        percents: Vec<f64>,
        held_only: bool,
        settings: &Settings,
    ) -> Ended<Outcome> {
        let steps = Steps::default().percents(percents).held_only(held_only);
        let plan = plan.map(|plan| &plan.0);
        settings.run(py, |settings| Ok(Outcome(Any::Sensitivity(self.0.sensitivity(plan, &steps, settings)?))))
    }

    fn adapt(&self, py: Python, plan: Option<&Schedule>, reviews: &Reviews, settings: &Settings) -> Ended<Outcome> {
        let plan = plan.map(|plan| &plan.0);
        settings.run(py, |settings| Ok(Outcome(Any::Adaptation(self.0.adapt(plan, &reviews.0, settings)?.into()))))
    }

    fn begin_adapting(
        &self,
        py: Python,
        plan: Option<&Schedule>,
        reviews: &Reviews,
        settings: &Settings,
    ) -> Ended<PathJournal> {
        let plan = plan.map(|plan| &plan.0);
        settings.run(py, |settings| self.0.begin_adapting(plan, &reviews.0, settings).map(PathJournal))
    }

    fn follow_path(
        &self,
        py: Python,
        first: &str,
        reviews: &Reviews,
        number: usize,
        settings: &Settings,
    ) -> Ended<String> {
        settings.run(py, |settings| {
            let first = serde_json::from_str(first).map_err(damaged)?;
            serde_json::to_string(&self.0.follow_path(&first, &reviews.0, number, settings)?).map_err(damaged)
        })
    }

    fn begin_study(&self, py: Python, sweep: &Sweep, settings: &Settings) -> PyResult<Journal> {
        call(py, || self.0.begin_study(&sweep.0, &settings.settings).map(Journal))
    }

    fn study_point(
        &self,
        py: Python,
        sweep: &Sweep,
        run: usize,
        place: Vec<(String, f64)>,
        settings: &Settings,
    ) -> Ended<String> {
        settings.run(py, |settings| {
            serde_json::to_string(&self.0.study_point(&sweep.0, run, &place, settings)?).map_err(damaged)
        })
    }

    /// The problem and the result of one row of a study, if that was kept, and whether it is a solution.
    fn kept(&self, py: Python, study: &Outcome, row: usize) -> PyResult<Option<(Self, Outcome, bool)>> {
        let Any::Study(study) = &study.0 else { return Ok(None) };
        let Some((place, kept)) = study.kept(row) else { return Ok(None) };
        let problem = call(py, || self.0.at(place).map(Self))?;
        Ok(Some(match kept.clone() {
            Kept::Relaxation(relaxation) => (problem, Outcome(Any::Relaxation(relaxation)), false),
            Kept::Solution(solution) => (problem, Outcome(Any::Solution(solution)), true),
        }))
    }

    fn tables(&self, py: Python, outcome: &Outcome) -> PyResult<Vec<(&'static str, Frame)>> {
        call(py, || Ok(outcome.any().tables(&self.0).iter().map(|(name, sheet)| (*name, frame(sheet))).collect()))
    }

    fn by_row(&self, py: Python, outcome: &Outcome) -> PyResult<Vec<Coded>> {
        let coded = |(title, names, codes): (_, _, Vec<u16>)| {
            (title, names, codes.into_iter().flat_map(u16::to_ne_bytes).collect())
        };
        call(py, || Ok(outcome.any().by_row(&self.0).into_iter().map(coded).collect()))
    }

    fn report(&self, py: Python, outcome: &Outcome) -> PyResult<String> {
        call(py, || Ok(outcome.any().to_html(&self.0)))
    }

    fn write_certificate(&self, py: Python, outcome: &Outcome, path: PathBuf) -> PyResult<()> {
        call(py, || match &outcome.0 {
            Any::Solution(solution) => self.0.write_certificate(solution, path),
            _ => Err(Error::Setting("only a solution has a certificate".into())),
        })
    }

    fn write_outcome(&self, py: Python, outcome: &Outcome, folder: PathBuf, extras: [bool; 4]) -> PyResult<()> {
        let [vtk, dxf, table, xlsx] = extras;
        call(py, || {
            outcome.any().write_with(
                &self.0,
                &folder,
                &WriteOptions::default().vtk(vtk).dxf(dxf).table(table).xlsx(xlsx),
            )
        })
    }
}
