//! The whole reduction: where each yard lies, its links, and what is cut off.

use std::cell::LazyCell;

use super::chains::Chains;
use super::crossings::crossings;
use super::double_track::{crossovers, nearby};
use super::earth::{LonLat, kilometres, on_ellipsoid};
use super::joining::Joined;
use super::line::Line;
use super::links::{Link, Yards, on_through_routes};
use super::prune::prune;
use super::segments::Segments;
use super::shortcuts::contract;
use super::terms::Terms;
use crate::SortByNumber;
use crate::search::Watch;

/// With fewer yards, shortcuts take longer to make than they save.
const YARDS_FOR_SHORTCUTS: usize = 150;

#[derive(Clone, Copy, Debug)]
pub struct Options {
    /// The widest gap that is closed, in kilometres.
    pub tolerance: f64,
    /// That of [`prune`].
    pub slack: Option<f64>,
    pub turns_at_crossings: bool,
}

/// Where a yard is said to be.
#[derive(Clone, Copy, Debug)]
pub enum Site {
    /// A node of some line.
    Node(u32),
    /// The nearest point of the track, which must have points.
    Near(LonLat),
    /// Among the lines that name it, of which there must be one.
    Named,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Placed {
    pub place: Option<LonLat>,
    /// Kilometres from where it was said to be.
    pub moved: f64,
    /// If it is cut off from most yards: how near in kilometres an end of its track comes to theirs, and where.
    pub gap: Option<(f64, LonLat)>,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Reduced {
    pub yards: Vec<Placed>,
    pub links: Vec<Link>,
    pub pruned: usize,
    /// The ends of lines that `tolerance` joined to others.
    pub joined: usize,
    /// The lines from which no yard can be reached.
    pub stray_lines: usize,
    /// Where lines only cross.
    pub crossings: Vec<LonLat>,
}

/// The order of the lines changes nothing. Runs on the current rayon pool. If `watch` halts it, links are missing.
pub fn reduce(mut lines: Vec<Line>, sites: &[Site], options: Options, watch: &Watch) -> Reduced {
    let Options { tolerance, slack, turns_at_crossings } = options;
    for line in lines.iter_mut().filter(|line| !line.points.is_empty()) {
        line.points.dedup();
        line.points.resize(line.points.len().max(2), line.points[0]);
    }
    lines.sort_unstable_by(|a, b| a.partial_cmp(b).expect("all numbers are finite"));
    let (mut joined, segments) = (Joined::new(&lines), LazyCell::new(|| Segments::of(&lines, &|_| true)));
    let said = sites.iter().filter_map(|site| if let Site::Near(place) = site { Some(*place) } else { None });
    let crossings = crossings(&lines, &joined.cuts, &said.collect::<Vec<_>>());
    if !turns_at_crossings {
        crossings.iter().for_each(|crossing| joined.separate(crossing));
    }
    if tolerance > 0.0 {
        joined.close_gaps(&segments, tolerance);
    }
    let (mut choices, mut pairs) = (vec![Vec::new(); sites.len()], Vec::new());
    for (nodes, site) in choices.iter_mut().zip(sites) {
        match *site {
            Site::Node(node) => nodes.push(node),
            Site::Near(place) => {
                let near = segments.around(on_ellipsoid(place)).next().expect("there are points");
                nodes.push(joined.cut(near));
                pairs.extend(nearby(&mut joined, &segments, near, nodes[0], tolerance));
            }
            Site::Named => {}
        }
    }
    drop(segments);
    let (components, mut places) = (joined.components(), vec![None; joined.nodes as usize]);
    for (line, cuts) in lines.iter().zip(&joined.cuts) {
        for cut in cuts {
            places[cut.node as usize] = places[cut.node as usize].or(line.place(cut.position));
        }
        if let Some(yard) = line.yard.filter(|&yard| matches!(sites[yard as usize], Site::Named)) {
            choices[yard as usize].extend([cuts[0].node, cuts[1].node]);
        }
    }
    let sizes = joined.sizes(&components);
    choices.iter_mut().for_each(|nodes| rank(nodes, &components, &sizes, &places));

    let (mut edges, scale) = joined.edges();
    edges.extend(crossovers(&joined, &edges, &pairs, tolerance));
    let (kept, has_terms) = (choices.concat(), lines.iter().any(|line| line.terms != Terms::default()));
    let mut graph = Chains::new(joined.nodes, &edges, &kept);
    if sites.len() >= YARDS_FOR_SHORTCUTS {
        contract(&mut graph, &kept, has_terms);
    }
    let terms = has_terms.then(|| graph.terms(&lines, &edges));
    let nodes = on_through_routes(&graph, &choices, watch);
    let yards = Yards::new(&graph, &nodes, watch);
    let mut links = yards.links();
    let found = links.len();
    if let Some(slack) = slack {
        let distances: Vec<_> = links.iter().map(|&(ends, length)| (ends, scale.distance(length))).collect();
        let mut kept = prune(sites.len(), &distances, slack).into_iter();
        links.retain(|_| kept.next() == Some(true));
    }

    let mut counts = vec![0_u32; components.len()];
    nodes.iter().for_each(|&node| counts[components[node as usize] as usize] += 1);
    let gaps = gaps(&joined, &components, &counts);
    let placed = |(&node, site): (&u32, &Site)| {
        let place = places[node as usize];
        let moved = match (*site, place) {
            (Site::Near(said), Some(place)) => kilometres(on_ellipsoid(said), on_ellipsoid(place)),
            _ => 0.0,
        };
        Placed { place, moved, gap: gaps[components[node as usize] as usize] }
    };
    Reduced {
        yards: nodes.iter().zip(sites).map(placed).collect(),
        pruned: found - links.len(),
        links: yards.described(&links, scale, &lines, &edges, terms.as_deref()),
        crossings: crossings.iter().map(|crossing| crossing.place).collect(),
        joined: joined.gaps.chunk_by(|a, b| a.0[0] == b.0[0]).count(),
        stray_lines: joined
            .cuts
            .iter()
            .filter(|cuts| counts[components[cuts[0].node as usize] as usize] == 0)
            .count(),
    }
}

/// Keeps those of a yard's nodes that are in the largest component of the network, the most central first.
fn rank(nodes: &mut Vec<u32>, components: &[u32], sizes: &[u32], places: &[Option<LonLat>]) {
    let largest = nodes
        .iter()
        .map(|&node| components[node as usize])
        .max_by_key(|&component| sizes[component as usize]);
    nodes.retain(|&node| Some(components[node as usize]) == largest);
    let points: Vec<_> = nodes.iter().filter_map(|&node| places[node as usize]).map(on_ellipsoid).collect();
    let centre =
        [0, 1, 2].map(|axis| points.iter().map(|point| point[axis]).sum::<f64>() / points.len() as f64);
    nodes.sort_by_number(|&node| {
        places[node as usize].map_or(f64::INFINITY, |place| kilometres(on_ellipsoid(place), centre))
    });
}

/// For each component that has yards, but not the most: the gap to the component that has.
fn gaps(joined: &Joined, components: &[u32], yard_counts: &[u32]) -> Vec<Option<(f64, LonLat)>> {
    let main = (0..components.len()).rev().max_by_key(|&component| yard_counts[component]);
    let component = |line: usize| components[joined.cuts[line][0].node as usize] as usize;
    let segments = LazyCell::new(|| Segments::of(joined.lines, &|line| Some(component(line)) == main));
    let mut gaps: Vec<Option<(f64, LonLat)>> = vec![None; components.len()];
    for (number, line) in joined.lines.iter().enumerate() {
        if yard_counts[component(number)] > 0 && Some(component(number)) != main {
            for &end in line.points.first().into_iter().chain(line.points.last()) {
                if let Some(near) = segments.around(on_ellipsoid(end)).next()
                    && gaps[component(number)].is_none_or(|gap| near.kilometres < gap.0)
                {
                    gaps[component(number)] = Some((near.kilometres, end));
                }
            }
        }
    }
    gaps
}
