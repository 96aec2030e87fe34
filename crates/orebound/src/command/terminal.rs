//! Standard error and Ctrl-C: the progress line, the logs and cancellation.

use std::io::{self, Write};
use std::time::Duration;

use crate::{Cancel, Cell, Progress, Settings};
use indicatif::{ProgressBar, ProgressStyle};
use tracing::Level;

use super::args::Common;
use super::signals;

pub struct Terminal {
    bar: ProgressBar,
}

impl Terminal {
    pub fn new(common: &Common) -> Self {
        let bar = if common.quiet { ProgressBar::hidden() } else { ProgressBar::new_spinner() };
        if let Ok(style) = ProgressStyle::with_template("{spinner} {elapsed:>3} {wide_msg}") {
            bar.set_style(style);
        }
        if !bar.is_hidden() {
            bar.enable_steady_tick(Duration::from_millis(120));
        }
        let level = match common {
            Common { quiet: true, .. } => Level::ERROR,
            Common { verbose: true, .. } => Level::DEBUG,
            _ => Level::WARN,
        };
        let above_bar = bar.clone();
        let logs = tracing_subscriber::fmt().with_max_level(level).with_target(false).log_internal_errors(false);
        let logs = logs.with_writer(move || AboveBar(above_bar.clone()));
        if common.verbose {
            logs.with_timer(tracing_subscriber::fmt::time::uptime()).init();
        } else {
            logs.without_time().init();
        }
        Self { bar }
    }

    /// Settings that report here, and that Ctrl-C or another request to stop cancels.
    pub fn settings(&self) -> Settings {
        let cancel = Cancel::default();
        let bar = self.bar.clone();
        let settings = Settings::default().cancel(&cancel).observer(move |progress| {
            tracing::info!(progress.bound, progress.relaxation, progress.objective);
            bar.set_message(describe(progress));
        });
        signals::cancel_on_request(&cancel);
        settings
    }

    pub fn finish(&self) {
        self.bar.finish_and_clear();
    }
}

fn describe(progress: &Progress) -> String {
    let bound = Cell::Number(progress.bound);
    match (progress.objective, progress.relaxation) {
        (Some(objective), _) => format!("schedule {}, bound {bound}", Cell::Number(objective)),
        (None, Some(value)) => format!("round {}: relaxation {}, bound {bound}", progress.rounds, Cell::Number(value)),
        (None, None) => format!("round {}: looking for a feasible plan", progress.rounds),
    }
}

/// Writes log lines without tearing the progress line.
struct AboveBar(ProgressBar);

impl Write for AboveBar {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.0.suspend(|| io::stderr().write(bytes))
    }

    fn flush(&mut self) -> io::Result<()> {
        io::stderr().flush()
    }
}
