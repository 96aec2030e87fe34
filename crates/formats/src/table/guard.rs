//! Turns the panic of another crate's parser on a damaged file into an error.

use std::cell::Cell;
use std::panic::{self, AssertUnwindSafe};
use std::sync::Once;

thread_local! {
    static IS_GUARDED: Cell<bool> = const { Cell::new(false) };
}

/// Runs `parse`, whose results are dropped if it panics. Such a panic is not printed; all others are, as before.
pub(super) fn guarded<T>(parse: impl FnOnce() -> Result<T, String>) -> Result<T, String> {
    static HOOK: Once = Once::new();
    HOOK.call_once(|| {
        let print = panic::take_hook();
        panic::set_hook(Box::new(move |about| {
            if !IS_GUARDED.get() {
                print(about);
            }
        }));
    });
    let before = IS_GUARDED.replace(true);
    let parsed = panic::catch_unwind(AssertUnwindSafe(parse));
    IS_GUARDED.set(before);
    parsed.unwrap_or_else(|_| Err("the file is damaged, and cannot be decoded".into()))
}

#[cfg(test)]
mod tests {
    #[test]
    fn a_panic_is_a_damaged_file() {
        assert_eq!(super::guarded(|| Ok(1)), Ok(1));
        assert!(super::guarded::<()>(|| panic!("an index is out of range")).unwrap_err().contains("damaged"));
    }
}
