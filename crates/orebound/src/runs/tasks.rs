//! Independent tasks, such as the runs of a study, on all threads.

use std::sync::{Mutex, PoisonError};

use crate::Error;
use crate::runs::threads::{in_own_pool, no_thread, with_logs};

/// Does the numbered `tasks`, several at once, and has each recorded as it ends. After an error no further one starts.
pub(crate) fn run_all<Task: Send + Sync, Done: Send>(
    tasks: Vec<(usize, Task)>,
    run: impl Fn(usize, &Task) -> Result<Done, Error> + Sync,
    record: impl FnMut(usize, Done) + Send,
) -> Result<(), Error> {
    let threads = rayon::current_num_threads();
    let (workers, each) = (threads.min(tasks.len()), threads.div_ceil(tasks.len().max(1)));
    let state = Mutex::new((tasks.into_iter(), record));
    let lock = || state.lock().unwrap_or_else(PoisonError::into_inner);
    let next = || lock().0.next();
    let work = || {
        while let Some((number, task)) = next() {
            // Each task has threads of its own, for in a shared pool a waiting one would take up another and miss its time.
            match in_own_pool(each, || run(number, &task)).and_then(|done| done) {
                Ok(done) => (lock().1)(number, done),
                Err(error) => {
                    lock().0 = Default::default();
                    return Err((number, error));
                }
            }
        }
        Ok(())
    };
    let first_error = std::thread::scope(|scope| {
        let workers: Vec<_> =
            (0..workers).map(|_| std::thread::Builder::new().spawn_scoped(scope, with_logs(work))).collect();
        let ends = workers.into_iter().map(|worker| match worker {
            Ok(worker) => worker.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)),
            Err(cause) => Err((0, no_thread(cause))),
        });
        ends.filter_map(Result::err).min_by_key(|(number, _)| *number)
    });
    first_error.map_or(Ok(()), |(_, error)| Err(error))
}
