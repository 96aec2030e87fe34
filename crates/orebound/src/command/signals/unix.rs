//! SIGINT, SIGTERM and SIGHUP.

use std::io::{self, IsTerminal};

use crate::Cancel;
use signal_hook::consts::{SIGHUP, SIGINT, SIGTERM};
use signal_hook::iterator::Signals;

pub fn listen(cancel: &Cancel) -> io::Result<()> {
    let mut signals = Signals::new([SIGINT, SIGTERM])?;
    if !is_under_nohup() {
        signals.add_signal(SIGHUP)?;
    }
    let cancel = cancel.clone();
    std::thread::Builder::new().spawn(move || {
        for signal in &mut signals {
            match signal {
                SIGINT => super::on_ctrl_c(&cancel),
                _ => cancel.cancel(),
            }
        }
    })?;
    Ok(())
}

/// Whether the process was started to outlive its terminal, which a handler for SIGHUP would undo.
fn is_under_nohup() -> bool {
    match ignored_signals() {
        Some(mask) => mask & (1 << (SIGHUP - 1)) != 0,
        // `nohup` takes both streams off the terminal.
        None => !io::stdout().is_terminal() && !io::stderr().is_terminal(),
    }
}

/// A bit for each ignored signal, from signal 1 up. Only Linux tells this to code that is not `unsafe`.
fn ignored_signals() -> Option<u128> {
    let status = std::fs::read_to_string("/proc/self/status").ok()?;
    let mask = status.lines().find_map(|line| line.strip_prefix("SigIgn:"))?;
    u128::from_str_radix(mask.trim(), 16).ok()
}
