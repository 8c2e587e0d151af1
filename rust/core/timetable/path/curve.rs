//! Costs as functions of whole minutes, in straight pieces. Minutes that no piece has are out of reach.

use crate::timetable::instance::Minutes;

/// From `first` to `last`, both included, the cost of `x` is `base + slope * x`.
#[derive(Clone, Copy, Debug)]
pub struct Piece {
    pub first: Minutes,
    pub last: Minutes,
    pub base: f64,
    pub slope: f64,
}

impl Piece {
    pub fn level(first: Minutes, last: Minutes, cost: f64) -> Self {
        Self { first, last, base: cost, slope: 0.0 }
    }

    #[inline]
    fn at(&self, x: Minutes) -> f64 {
        self.base + self.slope * x as f64
    }

    #[inline]
    fn within(self, first: Minutes, last: Minutes) -> Self {
        Self { first: self.first.max(first), last: self.last.min(last), ..self }
    }
}

/// What is added to a curve from the minute `from` on. While any `bars` are up, nothing is in reach.
#[derive(Clone, Copy, Debug, Default)]
pub struct Change {
    pub from: Minutes,
    pub base: f64,
    pub slope: f64,
    pub bars: i32,
}

/// Its pieces are in order.
#[derive(Clone, Debug, Default)]
pub struct Curve(Vec<Piece>);

impl Curve {
    pub fn reset(&mut self, piece: Piece) {
        self.0.clear();
        self.push(piece);
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    /// An empty piece is left out.
    #[inline]
    fn push(&mut self, piece: Piece) {
        match self.0.last_mut() {
            _ if piece.first > piece.last => {}
            Some(end)
                if end.last + 1 == piece.first && end.base == piece.base && end.slope == piece.slope =>
            {
                end.last = piece.last
            }
            _ => self.0.push(piece),
        }
    }

    /// Becomes `other` with `changes`, which are in order.
    pub fn add(&mut self, other: &Self, changes: &[Change]) {
        self.0.clear();
        let (mut sum, mut changes) = (Change::default(), changes.iter().peekable());
        for &(mut piece) in &other.0 {
            while piece.first <= piece.last {
                while let Some(change) = changes.next_if(|change| change.from <= piece.first) {
                    (sum.base, sum.slope) = (sum.base + change.base, sum.slope + change.slope);
                    sum.bars += change.bars;
                }
                let last = changes.peek().map_or(piece.last, |next| piece.last.min(next.from - 1));
                if sum.bars == 0 {
                    self.push(Piece {
                        last,
                        base: piece.base + sum.base,
                        slope: piece.slope + sum.slope,
                        ..piece
                    });
                }
                piece.first = last + 1;
            }
        }
    }

    /// Becomes the least of `other` over the last `most` minutes, up to the minute `end`. No wait passes a minute
    /// between the two of any `taken`, which are in order and apart.
    pub fn wait(
        &mut self,
        other: &Self,
        most: Minutes,
        end: Minutes,
        taken: &[[Minutes; 2]],
        spare: &mut Self,
    ) {
        self.0.clear();
        let mut free = Minutes::MIN;
        for &[from, until] in taken.iter().chain(&[[end, end]]) {
            let until_taken = from.min(end);
            for piece in other.0.iter().map(|piece| piece.within(free, until_taken)) {
                if piece.first > piece.last {
                    continue;
                }
                let parts = if piece.slope <= 0.0 {
                    [piece, Piece::level(piece.last + 1, piece.last + most, piece.at(piece.last))]
                } else {
                    let (first, last) = (piece.first + most + 1, piece.last + most);
                    let later = Piece { first, last, base: piece.at(-most), ..piece };
                    [Piece::level(piece.first, first - 1, piece.at(piece.first)), later]
                };
                parts.into_iter().for_each(|part| self.lower(part.within(free, until_taken), spare));
            }
            other.0.iter().for_each(|piece| self.push(piece.within(from + 1, end.min(until - 1))));
            free = until;
        }
    }

    /// Takes a piece wherever it is cheaper, or the curve has none.
    #[inline]
    fn lower(&mut self, new: Piece, spare: &mut Self) {
        if new.first > new.last {
            return;
        }
        let touched = self.0.iter().rev().take_while(|old| old.last >= new.first).count();
        if touched == 0 {
            return self.push(new);
        }
        let end = self.0.len() - 1;
        let old = self.0[end];
        // Mostly it begins within the wait after the last piece, outlasts that, and does not cross it.
        if touched == 1 && old.first <= new.first && old.last <= new.last {
            let is_cheaper = new.at(new.first) < old.at(new.first);
            if is_cheaper == (new.at(old.last) < old.at(old.last)) {
                let from = if is_cheaper { new.first } else { old.last + 1 };
                self.0[end].last = from - 1;
                self.0.truncate(end + usize::from(old.first < from));
                return self.push(Piece { first: from, ..new });
            }
        }
        spare.0.clear();
        spare.0.extend(self.0.drain(self.0.len() - touched..));
        let mut next = new.first;
        for &old in &spare.0 {
            self.push(new.within(next, old.first - 1));
            self.push(old.within(old.first, new.first - 1));
            let (first, last) = (old.first.max(new.first), old.last.min(new.last));
            if first <= last {
                let gains = [first, last].map(|x| old.at(x) - new.at(x));
                let [a, b] = gains.map(|gain| if gain > 0.0 { new } else { old });
                let turn = match (gains[0] > 0.0) == (gains[1] > 0.0) {
                    true => last,
                    false => (first + ((last - first) as f64 * gains[0] / (gains[0] - gains[1])) as Minutes)
                        .min(last - 1),
                };
                self.push(a.within(first, turn));
                self.push(b.within(turn + 1, last));
            }
            self.push(old.within(new.last + 1, old.last));
            next = old.last + 1;
        }
        self.push(new.within(next, new.last));
    }

    /// The cheapest minute from `first` to `last`. Among those within `noise` of each other it is `last` itself, or
    /// else the earliest.
    pub fn cheapest(&self, first: Minutes, last: Minutes, noise: f64) -> Option<Minutes> {
        let mut best = (f64::INFINITY, None);
        for piece in
            self.0.iter().map(|piece| piece.within(first, last)).filter(|piece| piece.first <= piece.last)
        {
            for x in [piece.first, piece.last] {
                if piece.at(x) < best.0 + if x == last { noise } else { -noise } {
                    best = (piece.at(x), Some(x));
                }
            }
        }
        best.1
    }
}

#[cfg(test)]
mod tests {
    use rand::RngExt;

    use super::*;
    use crate::search::stream;

    const END: Minutes = 40;

    fn costs(curve: &Curve) -> Vec<f64> {
        assert!(curve.0.windows(2).all(|pair| pair[0].last < pair[1].first));
        let at =
            |x| curve.0.iter().find(|piece| (piece.first..=piece.last).contains(&x)).map(|piece| piece.at(x));
        (0..=END).map(|x| at(x).unwrap_or(f64::INFINITY)).collect()
    }

    #[test]
    fn changes_and_waits_give_what_each_minute_does() {
        for mut random in (0..2000).map(|seed| stream(seed, 0)) {
            let [mut level, mut changed, mut waited] = [(); 3].map(|_| Curve::default());
            let (mut changes, mut wanted) = (Vec::new(), vec![0.0; END as usize + 1]);
            for _ in 0..5 {
                let (from, bars) = (random.random_range(0..END), i32::from(random.random_bool(0.3)));
                let [base, slope] = [30, 3].map(|most| f64::from(random.random_range(-most..=most)));
                changes.push(Change { from, base, slope, bars });
                changes.push(Change { from: from + 4, bars: -bars, ..Change::default() });
                for x in from..=END {
                    wanted[x as usize] +=
                        if bars > 0 && x < from + 4 { f64::INFINITY } else { base + slope * x as f64 };
                }
            }
            changes.sort_by_key(|change| change.from);
            level.reset(Piece::level(0, END, 0.0));
            changed.add(&level, &changes);
            assert_eq!(costs(&changed), wanted);

            let (most, mut end) = (random.random_range(0..15), -3);
            let mut span = |_| [0, 1].map(|least| (end += random.random_range(least..14), end).1);
            let taken: Vec<_> = (0..3).map(&mut span).collect();
            waited.wait(&changed, most, END, &taken, &mut level);
            let least = |x: Minutes| {
                let is_free =
                    |&y: &Minutes| y == x || taken.iter().all(|&[from, until]| x <= from || y >= until);
                ((x - most).max(0)..=x)
                    .filter(is_free)
                    .map(|y| wanted[y as usize])
                    .fold(f64::INFINITY, f64::min)
            };
            assert_eq!(costs(&waited), (0..=END).map(least).collect::<Vec<_>>());
        }
    }
}
