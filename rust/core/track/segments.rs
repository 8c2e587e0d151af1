//! What is nearest to a point: the straight parts of the lines, in an R-tree.

use rstar::{AABB, PointDistance, RTree, RTreeObject};

use super::earth::{LonLat, MEAN_RADIUS, Point, difference, dot, kilometres, on_ellipsoid, on_sphere};
use super::line::Line;
use crate::parallel;

struct Segment {
    ends: [Point; 2],
    line: u32,
    first: u32,
}

impl Segment {
    /// The share of the way at which it is nearest to `point`, and where that is.
    fn nearest(&self, point: Point) -> (f64, Point) {
        let [from, to] = self.ends;
        let way = difference(to, from);
        let share = dot(difference(point, from), way) / dot(way, way).max(f64::MIN_POSITIVE);
        let share = share.clamp(0.0, 1.0);
        (share, std::array::from_fn(|axis| from[axis] + share * way[axis]))
    }
}

impl RTreeObject for Segment {
    type Envelope = AABB<Point>;

    fn envelope(&self) -> Self::Envelope {
        AABB::from_corners(self.ends[0], self.ends[1])
    }
}

impl PointDistance for Segment {
    fn distance_2(&self, point: &Point) -> f64 {
        let gap = difference(self.nearest(*point).1, *point);
        dot(gap, gap)
    }
}

/// A position on a line, and how far that is from the point asked about.
#[derive(Clone, Copy)]
pub struct Near {
    pub line: usize,
    pub position: f64,
    pub kilometres: f64,
}

pub struct Segments {
    tree: RTree<Segment>,
    /// Segments are chords. This is how many kilometres the line on the map may lie from one, short of the poles.
    pub bulge: f64,
}

impl Segments {
    pub fn of(lines: &[Line], wanted: &dyn Fn(usize) -> bool) -> Self {
        let mut segments = Vec::new();
        for (number, line) in lines.iter().enumerate().filter(|&(number, _)| wanted(number)) {
            let points: Vec<_> = line.points.iter().copied().map(on_ellipsoid).collect();
            let segment = |(first, ends): (u32, &[Point])| Segment {
                ends: [ends[0], ends[1]],
                line: number as u32,
                first,
            };
            segments.extend((0..).zip(points.windows(2)).map(segment));
        }
        let longest = segments.iter().map(|each| difference(each.ends[0], each.ends[1]));
        let bulge = longest.map(|way| dot(way, way)).fold(0.0, f64::max) / (2.0 * MEAN_RADIUS);
        Self { tree: RTree::bulk_load(segments), bulge }
    }

    /// Each segment's nearest position, the nearest first.
    pub fn around(&self, point: Point) -> impl Iterator<Item = Near> {
        self.tree.nearest_neighbor_iter(point).map(move |segment| {
            let (share, nearest) = segment.nearest(point);
            Near {
                line: segment.line as usize,
                position: f64::from(segment.first) + share,
                kilometres: kilometres(point, nearest),
            }
        })
    }
}

/// For each place, the nearest of `sites` on the great circle, and its kilometres. There must be a site.
pub fn nearest_sites(places: &[LonLat], sites: &[LonLat]) -> Vec<(usize, f64)> {
    let segment = |(line, &site): (u32, &LonLat)| Segment { ends: [on_sphere(site); 2], line, first: 0 };
    let sites = Segments { tree: RTree::bulk_load((0..).zip(sites).map(segment).collect()), bulge: 0.0 };
    parallel::map(places.len(), |place| {
        let near = sites.around(on_sphere(places[place])).next().expect("there is a site");
        (near.line, near.kilometres)
    })
}
