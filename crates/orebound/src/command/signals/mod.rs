//! Ctrl-C and the system's requests to stop, which all cancel the run so that it ends with a result.

#[cfg_attr(unix, path = "unix.rs")]
#[cfg_attr(windows, path = "windows.rs")]
mod system;

use crate::Cancel;

/// The exit code after a second Ctrl-C: 128 and the number of SIGINT, as shells have it.
const INTERRUPTED: i32 = 130;

/// Has every request to stop raise `cancel`, from now until the process ends.
///
/// Only Ctrl-C ends a run that is already cancelled. The other requests often come twice for one cause: a closed
/// terminal sends SIGHUP through both the shell and the kernel.
pub fn cancel_on_request(cancel: &Cancel) {
    if let Err(error) = system::listen(cancel) {
        tracing::warn!("Ctrl-C will end the run without a result: {error}");
    }
}

fn on_ctrl_c(cancel: &Cancel) {
    if cancel.is_cancelled() {
        std::process::exit(INTERRUPTED);
    }
    cancel.cancel();
}
