//! Genetic operators on permutations of `0..n`.

use rand::RngExt;

use super::Random;

/// Davis's order crossover: each child keeps a slice of one parent, and takes the rest in the other's order.
pub fn order_crossover(parents: [&[u32]; 2], random: &mut Random) -> [Vec<u32>; 2] {
    let size = parents[0].len();
    let cuts = [random.random_range(0..=size), random.random_range(0..=size)];
    let slice = cuts[0].min(cuts[1])..cuts[0].max(cuts[1]);
    [0, 1].map(|own| {
        let kept = &parents[own][slice.clone()];
        let mut taken = vec![false; size];
        for &gene in kept {
            taken[gene as usize] = true;
        }
        let mut rest = parents[1 - own].iter().copied().filter(|&gene| !taken[gene as usize]);
        let mut child = Vec::with_capacity(size);
        child.extend(rest.by_ref().take(slice.start));
        child.extend_from_slice(kept);
        child.extend(rest);
        child
    })
}

/// Exchanges the genes at two different positions.
pub fn swap_mutation(genes: &mut [u32], random: &mut Random) {
    if genes.len() >= 2 {
        let first = random.random_range(0..genes.len());
        genes.swap(first, (first + random.random_range(1..genes.len())) % genes.len());
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::search::stream;

    #[test]
    fn a_child_keeps_a_slice_of_one_parent_and_the_order_of_the_other() {
        let rising: Vec<u32> = (0..9).collect();
        let falling: Vec<u32> = (0..9).rev().collect();
        let mut novel = 0;
        for seed in 0..100 {
            let [child, _] = order_crossover([&rising, &falling], &mut stream(seed, 0));
            let explains = |from: usize, to: usize| {
                let rest = falling.iter().filter(|gene| !rising[from..to].contains(gene));
                child[from..to] == rising[from..to] && child[..from].iter().chain(&child[to..]).eq(rest)
            };
            assert!((0..=9).any(|from| (from..=9).any(|to| explains(from, to))), "{child:?}");
            novel += usize::from(child != rising && child != falling);
        }
        assert!(novel > 50);
    }

    #[test]
    fn a_mutation_moves_exactly_two_genes() {
        for seed in 0..50 {
            let mut genes = [0, 1, 2, 3];
            swap_mutation(&mut genes, &mut stream(seed, 0));
            assert_eq!(genes.iter().zip(0..).filter(|&(&gene, place)| gene != place).count(), 2);
        }
    }
}
