//! How many trains a load fills, and its cut into full trainloads and a rest. The first cut and the search share this.

/// A length and a weight.
type Bulk = [f64; 2];

/// The trains that `load` fills on a link with these limits. A link with a limit of 0 is closed, and asks for none.
fn needs(load: Bulk, limits: Bulk) -> impl Iterator<Item = f64> {
    (0..2).filter(move |&measure| limits[measure] > 0.0).map(move |measure| load[measure] / limits[measure])
}

pub fn trains_on(load: Bulk, limits: Bulk) -> f64 {
    needs(load, limits).fold(0.0, f64::max)
}

/// The trains that `load` fills over a way's links. A limit that would ask for more than `most` is passed over.
pub fn trains_over(load: Bulk, way: impl Iterator<Item = Bulk>, most: f64) -> f64 {
    way.flat_map(|limits| needs(load, limits)).filter(|&need| need <= most).fold(0.0, f64::max)
}

/// The shares of a load that fills so many trains: full ones, and then the rest, which can share a train.
pub fn shares(trains: f64) -> Vec<f64> {
    let full = ((trains - 1e-12).ceil() - 1.0).max(0.0);
    let mut shares = vec![1.0 / trains; full as usize];
    shares.push(if full > 0.0 { 1.0 - full / trains } else { 1.0 });
    shares
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_tighter_limit_counts_and_a_closed_link_does_not() {
        assert_eq!(trains_on([300.0, 100.0], [100.0, 50.0]), 3.0);
        assert_eq!(trains_on([300.0, 200.0], [100.0, 50.0]), 4.0);
        assert_eq!(trains_on([300.0, 200.0], [0.0, f64::INFINITY]), 0.0);
    }

    #[test]
    fn a_way_needs_the_trains_of_its_tightest_link_up_to_the_most() {
        let over = |most| trains_over([600.0, 60.0], [[300.0, 60.0], [200.0, 1.0]].into_iter(), most);
        assert_eq!([60.0, 59.0, 2.0].map(over), [60.0, 3.0, 2.0]);
    }

    #[test]
    fn shares_are_full_trains_and_a_rest_that_is_never_empty() {
        assert_eq!(shares(0.0), [1.0]);
        assert_eq!(shares(2.0 + 1e-13).len(), 2);
        for trains in (1..=60).map(|tenths| f64::from(tenths) / 10.0) {
            let loads: Vec<_> = shares(trains).iter().map(|share| share * trains).collect();
            let (rest, full) = loads.split_last().unwrap();
            assert_eq!(loads.len() as f64, trains.ceil());
            assert!(full.iter().all(|load| (load - 1.0).abs() < 1e-9));
            assert!((full.len() as f64 + rest - trains).abs() < 1e-9);
        }
    }
}
