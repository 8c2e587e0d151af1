//! A corridor instance by numbers.

/// A flow's profit is `volume * (base + rate * distance travelled)`.
#[derive(Clone, Copy, Debug)]
pub struct Flow {
    pub volume: f64,
    pub base: f64,
    pub rate: f64,
}

/// The upper arc, then the lower.
#[derive(Clone, Copy, Debug)]
pub struct Loop {
    pub lengths: [f64; 2],
    pub capacities: [f64; 2],
}

#[derive(Clone, Debug)]
pub struct Instance {
    /// At least one.
    pub loops: Vec<Loop>,
    pub flows: Vec<Flow>,
    pub serve_all: bool,
    /// The profit of locked flows, which are left out along with the capacity that they use.
    pub fixed_profit: f64,
}
