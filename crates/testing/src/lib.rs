//! What the tests of several crates share: small random models, and formulations written apart from the engine.
//!
//! It uses only the public library, so the engine's own interfaces can change under the tests.

pub mod direct;
pub mod random;
pub mod real_mines;
pub mod scenario;
pub mod stops;
