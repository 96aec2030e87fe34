//! Ctrl-C, Ctrl-Break and the closing of the console.
//!
//! After a close, Windows ends the process as soon as its handler returns, or else in about five seconds. tokio's
//! handler does not return, which gives the run those seconds to write its result.

use std::io;

use crate::Cancel;
use tokio::signal::windows::{ctrl_break, ctrl_c, ctrl_close};

pub fn listen(cancel: &Cancel) -> io::Result<()> {
    let runtime = tokio::runtime::Builder::new_current_thread().enable_all().build()?;
    let _context = runtime.enter();
    let mut interrupts = ctrl_c()?;
    let mut breaks = ctrl_break()?;
    let mut closes = ctrl_close()?;
    let cancel = cancel.clone();
    let watch = async move {
        loop {
            tokio::select! {
                _ = interrupts.recv() => super::on_ctrl_c(&cancel),
                _ = breaks.recv() => super::on_ctrl_c(&cancel),
                _ = closes.recv() => cancel.cancel(),
            }
        }
    };
    std::thread::Builder::new().spawn(move || runtime.block_on(watch))?;
    Ok(())
}
