//! How what a train costs at one place is shared out among the shipments that use it.

/// Stands for the price of room among the shares.
pub const ROOM: u32 = u32::MAX;

#[derive(Clone, Copy)]
pub struct Share {
    pub shipment: u32,
    pub value: f64,
    /// How quickly it moves.
    pub pace: f64,
}

impl Share {
    #[inline]
    pub fn after(&self, cut: f64) -> f64 {
        (self.value - cut * self.pace).max(0.0)
    }
}

/// The least cuts after which the shares of each of two ways add up to at most its `one`, and all to at most `both`.
pub fn least_cuts(shares: &[Vec<Share>], one: [f64; 2], both: f64) -> [f64; 2] {
    let even = least_cut(shares, both);
    let is_over = |way: &usize| shares[*way].iter().map(|share| share.after(even)).sum::<f64>() > one[*way];
    (0..2).find(is_over).map_or([even; 2], |over| {
        let most = |way: usize| if way == over { one[way] } else { one[way].min(both - one[over]) };
        [0, 1].map(|way| least_cut(&shares[way..=way], most(way)))
    })
}

/// By Newton's method, which on this curve never goes too far, and ends when no more shares fall to 0.
pub fn least_cut(shares: &[Vec<Share>], most: f64) -> f64 {
    let (mut cut, mut count) = (0.0, usize::MAX);
    loop {
        let left = shares.iter().flatten().filter(|share| share.after(cut) > 0.0);
        let (now, sum, pace) =
            left.fold((0, 0.0, 0.0), |(n, sum, pace), share| (n + 1, sum + share.value, pace + share.pace));
        if now == count || now == 0 || sum <= most {
            return cut;
        }
        (cut, count) = (f64::max(cut, (sum - most) / pace), now);
    }
}
