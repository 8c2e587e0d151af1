//! The way between yards that lie near each other, beside their straight line.

use super::earth::{LonLat, difference, dot, kilometres, on_ellipsoid, wrapped};
use super::joining::Sets;
use super::prune::search;
use crate::parallel;

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Detour {
    pub ends: [u32; 2],
    /// Over the links, and in their unit.
    pub distance: f64,
    /// In kilometres.
    pub straight: f64,
}

/// From each yard to the nearest that it can reach in each eighth of the compass. If none of these ways is far longer
/// than its straight line, no way between any two yards is (Yao, 1982). A pair may come from both its ends.
pub fn detours(places: &[Option<LonLat>], links: &[([u32; 2], f64)]) -> Vec<Detour> {
    let (mut sets, mut arcs) = (Sets::new(places.len() as u32), vec![Vec::new(); places.len()]);
    for &([a, b], length) in links {
        sets.join([a, b]);
        arcs[a as usize].push((b, length));
        arcs[b as usize].push((a, length));
    }
    let components = sets.names();
    let located: Vec<_> = (0_u32..)
        .zip(places)
        .filter_map(|(yard, &place)| Some((yard, place?, on_ellipsoid(place?))))
        .collect();
    let found = parallel::map(located.len(), |own| {
        let (yard, place, point) = located[own];
        let (squeeze, mut nearest) = (place[1].to_radians().cos(), [(f64::INFINITY, own); 8]);
        for (at, &(other, there, far)) in located.iter().enumerate() {
            let (x, y) = (squeeze * wrapped(there[0] - place[0]), there[1] - place[1]);
            let eighth = 4 * usize::from(x < 0.0) + 2 * usize::from(y < 0.0) + usize::from(x.abs() < y.abs());
            let squared = dot(difference(far, point), difference(far, point));
            if squared < nearest[eighth].0
                && at != own
                && components[other as usize] == components[yard as usize]
            {
                nearest[eighth] = (squared, at);
            }
        }
        let others: Vec<_> =
            nearest.iter().filter(|near| near.1 != own).map(|near| located[near.1]).collect();
        let (mut distances, mut left) = (vec![f64::INFINITY; arcs.len()], others.len());
        search(&arcs, yard, f64::INFINITY, &mut distances, |reached| {
            left -= usize::from(others.iter().any(|other| other.0 == reached));
            left == 0
        });
        let detour = |(other, _, far): (u32, _, _)| Detour {
            ends: [yard, other],
            distance: distances[other as usize],
            straight: kilometres(point, far),
        };
        others.into_iter().map(detour).collect::<Vec<_>>()
    });
    found.concat()
}
