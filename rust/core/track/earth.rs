//! Points on the earth as points in space, in kilometres, where nearness knows no poles and no date line.

/// In degrees.
pub type LonLat = [f64; 2];
pub type Point = [f64; 3];

pub const MEAN_RADIUS: f64 = 6371.0088;
/// Those of WGS 84.
const EQUATORIAL_RADIUS: f64 = 6378.137;
const ECCENTRICITY_SQUARED: f64 = 6.694_379_990_14e-3;

pub fn on_ellipsoid(place: LonLat) -> Point {
    let [x, y, z] = direction(place);
    let radius = EQUATORIAL_RADIUS / (1.0 - ECCENTRICITY_SQUARED * z * z).sqrt();
    [radius * x, radius * y, radius * z * (1.0 - ECCENTRICITY_SQUARED)]
}

pub fn on_sphere(place: LonLat) -> Point {
    direction(place).map(|part| MEAN_RADIUS * part)
}

fn direction(place: LonLat) -> Point {
    let [(sin_lon, cos_lon), (sin_lat, cos_lat)] = place.map(|degrees| degrees.to_radians().sin_cos());
    [cos_lat * cos_lon, cos_lat * sin_lon, sin_lat]
}

pub fn difference(to: Point, from: Point) -> Point {
    [to[0] - from[0], to[1] - from[1], to[2] - from[2]]
}

pub fn dot(a: Point, b: Point) -> f64 {
    a[0] * b[0] + a[1] * b[1] + a[2] * b[2]
}

/// Over the surface. On the ellipsoid it is within a hundred-thousandth of the geodesic, up to 500 km.
pub fn kilometres(a: Point, b: Point) -> f64 {
    let chord = difference(a, b);
    2.0 * MEAN_RADIUS * (dot(chord, chord).sqrt() / (2.0 * MEAN_RADIUS)).min(1.0).asin()
}

/// The kilometres from the first of the places to each.
pub fn progress(places: &[LonLat]) -> Vec<f64> {
    let (mut sum, mut last) = (0.0, None);
    let step = |&place: &LonLat| {
        let point = on_ellipsoid(place);
        sum += last.replace(point).map_or(0.0, |last| kilometres(last, point));
        sum
    };
    places.iter().map(step).collect()
}

/// On the straight line that a map in degrees would draw.
pub fn part_way(from: LonLat, to: LonLat, share: f64) -> LonLat {
    [wrapped(from[0] + share * wrapped(to[0] - from[0])), from[1] + share * (to[1] - from[1])]
}

/// A longitude, or a difference of two, between -180 and 180.
pub fn wrapped(degrees: f64) -> f64 {
    if degrees.abs() > 180.0 { degrees - 360.0_f64.copysign(degrees) } else { degrees }
}

/// Equal for points that agree to about a centimetre, on whichever side of the date line they are written.
pub fn key(place: LonLat) -> [i32; 2] {
    const PARTS_OF_A_DEGREE: f64 = 1e7;
    let [lon, lat] = place.map(|degrees| (degrees * PARTS_OF_A_DEGREE).round() as i32);
    [if lon == (-180.0 * PARTS_OF_A_DEGREE) as i32 { -lon } else { lon }, lat]
}
