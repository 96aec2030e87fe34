//! Turns the panic of another crate's parser on a damaged file into an error.

use std::cell::Cell;
use std::panic::{self, AssertUnwindSafe};

thread_local! {
    static IS_GUARDED: Cell<bool> = const { Cell::new(false) };
}

/// Whether a panic on this thread would now be caught, and reported as a damaged file.
///
/// The panic hook runs before a panic is caught, and belongs to the program. One that asks here can keep quiet of these.
pub fn is_panic_caught() -> bool {
    IS_GUARDED.get()
}

/// Runs `parse`, whose results are dropped if it panics.
pub(crate) fn guarded<T>(parse: impl FnOnce() -> Result<T, String>) -> Result<T, String> {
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

    #[test]
    fn only_a_parser_has_its_panics_caught() {
        assert_eq!(super::guarded(|| Ok(super::is_panic_caught())), Ok(true));
        assert!(super::guarded::<()>(|| panic!("an index is out of range")).is_err());
        assert!(!super::is_panic_caught());
    }
}
