//! Seeded random streams that are the same on every platform and at every thread count.

use rand::{Rng, RngExt, SeedableRng};

pub type Random = rand_xoshiro::Xoshiro256PlusPlus;

/// Stream `number` of `seed`. A task owns its stream, whichever thread runs it.
pub fn stream(seed: u64, number: u64) -> Random {
    Random::seed_from_u64(Random::seed_from_u64(seed).next_u64().wrapping_add(number))
}

/// The most things that one step may move together: at least `usual`, and `n` with a chance of about `usual / n`.
/// So no group is out of reach, and steps stay quick on average.
pub fn group_size(random: &mut Random, usual: usize) -> usize {
    (usual as f64 / (1.0 - random.random::<f64>())) as usize
}
