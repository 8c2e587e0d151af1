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

/// One of the choices, each with a chance in proportion to its weight. Some weight must be above 0.
#[inline]
pub fn weighted<T: Copy, const N: usize>(random: &mut Random, choices: &[(T, u32); N]) -> T {
    let mut draw = random.random_range(0..choices.iter().map(|choice| choice.1).sum::<u32>());
    for &(choice, weight) in &choices[..N - 1] {
        if draw < weight {
            return choice;
        }
        draw -= weight;
    }
    choices[N - 1].0
}

/// A number below `count`, which must be above 0. It is what `random_range` gives, in half the instructions.
#[inline(always)]
pub fn below(random: &mut Random, count: usize) -> usize {
    random.random_range(0..count as u32) as usize
}

/// One of the items, if there are any.
#[inline(always)]
pub fn pick<'a, T>(random: &mut Random, items: &'a [T]) -> Option<&'a T> {
    (!items.is_empty()).then(|| &items[below(random, items.len())])
}
