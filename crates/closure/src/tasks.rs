//! Work that runs side by side, and a way to time it as if there were a thread for every task.

use std::cell::Cell;
use std::time::{Duration, Instant};

use rayon::prelude::*;

thread_local! {
    /// While this thread [measures](critical_path), the time that tasks would have saved by running side by side.
    static SAVED: Cell<Option<Duration>> = const { Cell::new(None) };
}

/// Runs both, on two threads if one is free.
pub fn join<A: Send, B: Send>(first: impl FnOnce() -> A + Send, second: impl FnOnce() -> B + Send) -> (A, B) {
    if SAVED.get().is_none() {
        return rayon::join(first, second);
    }
    let ((first, one), (second, other)) = (timed(first), timed(second));
    save(one.min(other));
    (first, second)
}

/// Runs `work` on each of the `items`, on all threads. Each must be worth a task of its own.
pub fn map<I: Send, T: Send>(items: impl IntoIterator<Item = I>, work: impl Fn(I) -> T + Sync) -> Vec<T> {
    let items = Vec::from_iter(items);
    if SAVED.get().is_none() {
        return items.into_par_iter().with_max_len(1).map(&work).collect();
    }
    let (results, times): (Vec<T>, Vec<Duration>) = items.into_iter().map(|item| timed(|| work(item))).unzip();
    save(times.iter().sum::<Duration>() - times.iter().max().copied().unwrap_or_default());
    results
}

/// Runs `work` with its tasks in turn, and returns the time that it would take on unlimited threads.
///
/// Whatever runs side by side in any other way than [`join`] and [`map`] counts as one task, so call this in a pool of
/// one thread.
pub fn critical_path<T>(work: impl FnOnce() -> T) -> (T, Duration) {
    let outer = SAVED.replace(Some(Duration::ZERO));
    let measured = timed(work);
    SAVED.set(outer);
    measured
}

/// The result of `work`, and its time less what its own tasks would save.
fn timed<T>(work: impl FnOnce() -> T) -> (T, Duration) {
    let (began, before) = (Instant::now(), SAVED.get().unwrap_or_default());
    let result = work();
    (result, began.elapsed().saturating_sub(SAVED.get().unwrap_or_default() - before))
}

fn save(time: Duration) {
    SAVED.set(SAVED.get().map(|saved| saved + time));
}
