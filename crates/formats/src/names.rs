//! Names of columns and arrays, which must not repeat within a file.

/// `name`, or if that is taken the first of `name (2)`, `name (3)` and so on that is not.
pub fn distinct(name: &str, is_taken: impl Fn(&str) -> bool) -> String {
    let mut candidate = name.to_owned();
    let mut number = 1;
    while is_taken(&candidate) {
        number += 1;
        candidate = format!("{name} ({number})");
    }
    candidate
}
