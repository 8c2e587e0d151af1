//! Congestion: by what factor time grows with the share of a capacity that is used.

#[derive(Clone, Debug)]
pub enum Curve {
    Power {
        factor: f64,
        power: f64,
    },
    /// At least one point of (use, factor), by rising use, joined by straight lines. The curve is level before
    /// the first. After the last it goes on as it was rising, or stays level if it was falling.
    Points(Vec<[f64; 2]>),
}

impl Curve {
    #[inline]
    pub fn factor(&self, used: f64) -> f64 {
        match self {
            Self::Power { factor, power: 2.0 } => 1.0 + factor * used * used,
            Self::Power { factor, power } => 1.0 + factor * used.powf(*power),
            Self::Points(points) => {
                let ([x, y], slope) = segment(points, points.partition_point(|point| point[0] <= used));
                y + slope * (used - x)
            }
        }
    }

    /// The slope of `used * factor(used)`, from the right.
    pub fn marginal(&self, used: f64) -> f64 {
        match self {
            Self::Power { factor, power } => 1.0 + factor * (power + 1.0) * used.powf(*power),
            Self::Points(points) => {
                self.factor(used) + used * segment(points, points.partition_point(|point| point[0] <= used)).1
            }
        }
    }

    /// Whether `used * factor(used)` is convex.
    pub fn is_convex(&self) -> bool {
        let Self::Points(points) = self else { return true };
        let first = usize::from(points[0][0] == 0.0);
        segment(points, first).1 >= 0.0
            && (first..points.len()).all(|n| segment(points, n).1 <= segment(points, n + 1).1)
    }

    /// How far below the origin a line of this `slope` must start, to stay under `used * factor(used)` up to
    /// `most`. Only a table needs this: a convex curve lies above its tangents.
    pub fn clearance(points: &[[f64; 2]], slope: f64, most: f64) -> f64 {
        let on_segment = |n: usize| {
            let ([x, y], rise) = segment(points, n);
            let low = if n == 0 { 0.0 } else { points[n - 1][0].min(most) };
            let high = points.get(n).map_or(most, |point| point[0].min(most));
            let turning =
                if rise > 0.0 { ((slope - y + rise * x) / (2.0 * rise)).clamp(low, high) } else { low };
            let lies_here = n == 0 || points[n - 1][0] <= most;
            [low, high, turning]
                .map(|used| if lies_here { used * (slope - y - rise * (used - x)) } else { 0.0 })
        };
        (0..=points.len()).flat_map(on_segment).fold(0.0, f64::max)
    }
}

/// A point and the slope of the line that follows the first `passed` points.
fn segment(points: &[[f64; 2]], passed: usize) -> ([f64; 2], f64) {
    let slope = |n: usize| (points[n][1] - points[n - 1][1]) / (points[n][0] - points[n - 1][0]);
    match passed {
        0 => (points[0], 0.0),
        n if n < points.len() => (points[n - 1], slope(n)),
        1 => (points[0], 0.0),
        n => (points[n - 1], slope(n - 1).max(0.0)),
    }
}
