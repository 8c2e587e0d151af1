//! The tuning values of the algorithms on graphs that the problems share.

pub const TUNING: Tuning = Tuning {
    most_square_cells: 1_000_000,
    steps_per_route: 5000,
    ties: Ties { most_paths: 24, most_steps: 100_000 },
    layout: Layout { most_pairs: 600_000, nearest: 24, rounds: 40 },
};

/// Limits on their work and memory.
pub struct Tuning {
    /// Up to this many cells, a square table of pairs is small and the quickest.
    pub most_square_cells: usize,
    /// A pair's search for routes ends after this many partial ones for each route wanted.
    pub steps_per_route: usize,
    /// Listing the shortest paths that tie.
    pub ties: Ties,
    /// Placing yards in a picture.
    pub layout: Layout,
}

pub struct Ties {
    /// A grid has exponentially many ties. Past this many paths, only enough are added to reach every tied
    /// link.
    pub most_paths: usize,
    /// The most steps in all, as links of no length make dead ends.
    pub most_steps: usize,
}

pub struct Layout {
    /// Far pairs of yards are sampled down to about this many.
    pub most_pairs: usize,
    /// Each yard is also kept at its distance from so many of its nearest.
    pub nearest: usize,
    /// The passes over all those pairs.
    pub rounds: usize,
}
