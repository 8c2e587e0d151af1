//! A link's shape for the map: few enough points to fit a spreadsheet's cell.

use std::fmt::Write;

use super::earth::LonLat;

/// How far a simplified shape may stray, in degrees of latitude: about 20 m.
const STRAY: f64 = 2e-4;

/// By the method of Douglas and Peucker.
pub fn simplified(points: &[LonLat]) -> Vec<LonLat> {
    let Some(last) = points.len().checked_sub(1) else { return Vec::new() };
    let squeeze = points[0][1].to_radians().cos();
    let (mut kept, mut waiting) = (vec![points[0]], vec![(0, last)]);
    while let Some((first, last)) = waiting.pop() {
        let from_first =
            |at: usize| [squeeze * (points[at][0] - points[first][0]), points[at][1] - points[first][1]];
        let [x, y] = from_first(last);
        let stray = |at: usize| {
            let [u, v] = from_first(at);
            let share = ((u * x + v * y) / (x * x + y * y).max(f64::MIN_POSITIVE)).clamp(0.0, 1.0);
            ((u - share * x).powi(2) + (v - share * y).powi(2), at)
        };
        match (first + 1..last).map(stray).max_by(|a, b| a.0.total_cmp(&b.0)) {
            Some((squared, at)) if squared > STRAY * STRAY => waiting.extend([(at, last), (first, at)]),
            _ => kept.push(points[last]),
        }
    }
    kept
}

/// At most `most` of the points, evenly taken and with both ends, to about a metre. None without two.
pub fn well_known_text(points: &[LonLat], most: usize) -> Option<String> {
    let (count, mut text) = (points.len().min(most), String::from("LINESTRING ("));
    let last = count.checked_sub(1).filter(|&last| last > 0)?;
    for step in 0..count {
        let [lon, lat] =
            points[step * (points.len() - 1) / last].map(|degrees| (degrees * 1e5).round() / 1e5 + 0.0);
        write!(text, "{lon} {lat}{}", if step < last { ", " } else { ")" }).expect("a string takes any text");
    }
    Some(text)
}
