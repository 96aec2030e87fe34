//! Threads that log where the thread that started them does, so that a caller gets the warnings of its own runs.

use tracing::{Dispatch, dispatcher};

use crate::Error;

/// `work`, ready to run on another thread.
pub fn with_logs<T>(work: impl FnOnce() -> T) -> impl FnOnce() -> T {
    let logs = dispatcher::get_default(Dispatch::clone);
    move || dispatcher::with_default(&logs, work)
}

/// Runs `work` on a new pool of so many `threads`, or for 0 on one with a thread for each core.
///
/// Unlike rayon's global pool, that works in a process that was forked.
pub fn in_own_pool<T: Send>(threads: usize, work: impl FnOnce() -> T + Send) -> Result<T, Error> {
    let spawn = |thread: rayon::ThreadBuilder| std::thread::Builder::new().spawn(with_logs(|| thread.run())).map(drop);
    let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).spawn_handler(spawn).build();
    Ok(pool.map_err(no_thread)?.install(work))
}

/// The error of a thread that cannot be started, which is nearly always for want of memory for its stack.
pub(crate) fn no_thread(cause: impl std::fmt::Display) -> Error {
    Error::Memory(format!("not enough memory: a thread cannot be started ({cause}); try fewer threads"))
}
