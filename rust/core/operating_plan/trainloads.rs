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
