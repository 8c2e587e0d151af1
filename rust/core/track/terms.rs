//! What a stretch of track allows, and how long it takes.

#[derive(Clone, Debug, Default, PartialEq, PartialOrd)]
pub struct Terms {
    /// Less is tighter. One that is infinite, or beyond the end, is no limit.
    pub limits: Vec<f64>,
    pub minutes: Option<f64>,
}

impl Terms {
    /// No limit, and no time.
    pub(super) const FREE: Self = Self { limits: Vec::new(), minutes: Some(0.0) };

    pub(super) fn binds(&self) -> bool {
        self.limits.iter().any(|limit| limit.is_finite()) || self.minutes.is_some_and(|minutes| minutes > 0.0)
    }

    /// One stretch after the other. The time is unknown if either's is.
    pub(super) fn then(&self, other: &Self) -> Self {
        Self { limits: self.tightest(other), minutes: self.minutes.zip(other.minutes).map(|(a, b)| a + b) }
    }

    /// Two equally short ways as one, with the longer time.
    pub(super) fn beside(&self, other: &Self) -> Self {
        let minutes = self.minutes.into_iter().chain(other.minutes).reduce(f64::max);
        Self { limits: self.tightest(other), minutes }
    }

    fn tightest(&self, other: &Self) -> Vec<f64> {
        let limit = |terms: &Self, at: usize| terms.limits.get(at).copied().unwrap_or(f64::INFINITY);
        let count = self.limits.len().max(other.limits.len());
        (0..count).map(|at| limit(self, at).min(limit(other, at))).collect()
    }
}
