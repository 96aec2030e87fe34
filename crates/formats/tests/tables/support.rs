//! A table and a scenario in a folder of their own.

use std::fmt::Debug;
use std::fs;
use std::sync::{Arc, Mutex};

use orebound_formats::{FileError, Overrides, planned, read_model, starter};
use orebound_mine::Model;
use tempfile::TempDir;
use tracing::field::Field;
use tracing::span::{Attributes, Id, Record};
use tracing::{Event, Metadata, Subscriber};

pub const SCENARIO: &str = "\
slopes = { angle = 45, benches = 1 }
[blocks]
file = 'blocks'
centroids = ['x', 'z']
size = [10, 10, 10]
tonnes = 't'
[metals.cu]
grade = 'cu'
unit = '%'
price = 5000
[mining]
cost = 2
[destinations.waste]
[destinations.mill]
recovery.cu = 0.8
";

/// `scenario` with more `keys` in one of its tables.
pub fn with(scenario: &str, table: &str, keys: &str) -> String {
    scenario.replace(&format!("[{table}]\n"), &format!("[{table}]\n{keys}\n"))
}

pub struct Folder(pub TempDir);

impl Folder {
    pub fn of(table: impl AsRef<[u8]>) -> Self {
        let folder = tempfile::tempdir().unwrap();
        fs::write(folder.path().join("blocks"), table).unwrap();
        Self(folder)
    }

    /// The model, and the warnings on it with one to a line.
    pub fn read(&self, scenario: &str) -> Result<(Model, String), FileError> {
        let path = self.0.path().join("mine.toml");
        fs::write(&path, scenario).unwrap();
        let warnings = Warnings::default();
        let model = tracing::subscriber::with_default(warnings.clone(), || read_model(&path, &Overrides::default()))?;
        let warnings = warnings.0.lock().unwrap().clone();
        Ok((model, warnings))
    }

    pub fn model(&self, scenario: &str) -> Model {
        self.read(scenario).unwrap().0
    }

    pub fn warnings(&self, scenario: &str) -> String {
        self.read(scenario).unwrap().1
    }

    pub fn refusal(&self, scenario: &str) -> String {
        self.read(scenario).map(drop).unwrap_err().to_string()
    }

    pub fn numbers(&self, scenario: &str, column: &str) -> Vec<f64> {
        self.model(scenario).mine().unwrap().deposit.source.numbers(column).to_vec()
    }

    pub fn starter(&self) -> String {
        starter::scenario(&self.0.path().join("blocks"), "blocks").unwrap()
    }

    /// The table as `--table` passes it through.
    pub fn passed_through(&self, scenario: &str) -> String {
        let mut out = Vec::new();
        planned::write(&mut out, self.model(scenario).origin.as_ref().unwrap(), &[]).unwrap();
        String::from_utf8(out).unwrap()
    }
}

#[track_caller]
pub fn assert_has(text: &str, part: &str) {
    assert!(text.contains(part), "expected {part:?} in {text}");
}

#[derive(Clone, Default)]
struct Warnings(Arc<Mutex<String>>);

impl Subscriber for Warnings {
    fn enabled(&self, about: &Metadata) -> bool {
        *about.level() == tracing::Level::WARN
    }

    fn event(&self, event: &Event) {
        event.record(&mut |_: &Field, message: &dyn Debug| *self.0.lock().unwrap() += &format!("{message:?}\n"));
    }

    fn new_span(&self, _: &Attributes) -> Id {
        Id::from_u64(1)
    }

    fn record(&self, _: &Id, _: &Record) {}

    fn record_follows_from(&self, _: &Id, _: &Id) {}

    fn enter(&self, _: &Id) {}

    fn exit(&self, _: &Id) {}
}
