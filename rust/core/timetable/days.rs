//! Sets of weekdays.

pub const WEEK: i64 = 7;

/// The lowest bit is Monday. There is at least one day.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Days(pub u8);

impl Days {
    pub const DAILY: Self = Self(0x7f);

    pub fn iter(self) -> impl Iterator<Item = i64> + Clone {
        (0..WEEK).filter(move |day| self.0 >> day & 1 == 1)
    }

    /// Of the week.
    pub fn share(self) -> f64 {
        f64::from(self.0.count_ones()) / WEEK as f64
    }

    #[inline]
    fn twice(self) -> u32 {
        u32::from(self.0) | u32::from(self.0) << WEEK
    }

    /// Each so many days later, round the week.
    #[inline]
    pub fn later(self, days: i64) -> Self {
        Self((self.twice() >> (-days).rem_euclid(WEEK)) as u8 & Self::DAILY.0)
    }

    #[inline]
    pub fn overlaps(self, other: Self) -> bool {
        self.0 & other.0 != 0
    }

    /// From a day of the week to the first of these, which may be the same day.
    #[inline]
    pub fn wait_from(self, day: i64) -> i64 {
        (self.twice() >> day).trailing_zeros().into()
    }

    /// The fewest days from one of these to the next.
    pub fn least_gap(self) -> i64 {
        self.iter().map(|day| 1 + self.wait_from((day + 1) % WEEK)).min().unwrap_or(WEEK)
    }
}
