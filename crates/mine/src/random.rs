//! Random numbers, for invented deposits and sampled prices.

use rand::Rng;

/// The generator. Its stream is fixed by its seed.
pub type Random = rand_xoshiro::Xoshiro256PlusPlus;

/// A standard normal number, by Box and Muller's method. Its last digits depend on the system's mathematical library.
pub fn normal(random: &mut impl Rng) -> f64 {
    (-2.0 * (1.0 - random.random::<f64>()).ln()).sqrt() * (std::f64::consts::TAU * random.random::<f64>()).cos()
}
