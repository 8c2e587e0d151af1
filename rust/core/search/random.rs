//! Seeded random streams that are the same on every platform and at every thread count.

use rand::{Rng, SeedableRng};

pub type Random = rand_xoshiro::Xoshiro256PlusPlus;

/// Stream `number` of `seed`. A piece of work owns its stream, whichever thread runs it.
pub fn stream(seed: u64, number: u64) -> Random {
    Random::seed_from_u64(Random::seed_from_u64(seed).next_u64().wrapping_add(number))
}
