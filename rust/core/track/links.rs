//! The links between the yards, with their shapes and terms.

use super::chains::Chains;
use super::earth::LonLat;
use super::joining::{Edge, Scale};
use super::line::Line;
use super::neighbours::Search;
use super::shape::{simplified, well_known_text};
use super::terms::Terms;
use crate::parallel;
use crate::search::Watch;

/// The points of all shapes together, and the fewest and most that one link may have.
const ALL_POINTS: usize = 1_000_000;
const LINK_POINTS: [usize; 2] = [8, 1000];

#[derive(Clone, Debug, PartialEq)]
pub struct Link {
    pub ends: [u32; 2],
    pub distance: f64,
    pub geometry: Option<String>,
    pub terms: Terms,
}

/// The yards at their junctions. Of several at one junction, the first stands for all.
pub struct Yards<'c> {
    graph: &'c Chains,
    junctions: Vec<u32>,
    firsts: Vec<Option<u32>>,
    watch: &'c Watch,
}

impl<'c> Yards<'c> {
    pub fn new(graph: &'c Chains, nodes: &[u32], watch: &'c Watch) -> Self {
        let junctions: Vec<_> = nodes.iter().map(|&node| graph.junction(node)).collect();
        let mut firsts = vec![None; graph.arcs.len()];
        for (yard, &junction) in (0..).zip(&junctions) {
            firsts[junction as usize].get_or_insert(yard);
        }
        Self { graph, junctions, firsts, watch }
    }

    /// Once the watch halts, the yards that are left get the default.
    fn each<T: Send + Default>(&self, task: &(dyn Fn(&mut Search, usize) -> T + Sync)) -> Vec<T> {
        let is_yard: Vec<_> = self.firsts.iter().map(Option::is_some).collect();
        let mut searches = vec![Search::new(self.graph, &is_yard); rayon::current_num_threads()];
        parallel::share_out(&mut searches, self.junctions.len(), |search, yard| {
            if self.watch.halted().is_some() { T::default() } else { task(search, yard) }
        })
    }

    /// By their second end, which is the higher.
    pub fn links(&self) -> Vec<([u32; 2], u64)> {
        let first = |junction: u32| self.firsts[junction as usize].expect("a yard is there");
        let found = self.each(&|search, yard| {
            let (source, yard) = (self.junctions[yard], yard as u32);
            let neighbours =
                if first(source) == yard { search.run(source, u64::MAX) } else { vec![(source, 0)] };
            let links = neighbours.into_iter().map(|(junction, length)| ([first(junction), yard], length));
            links.filter(|link| link.0[0] < yard).collect::<Vec<_>>()
        });
        found.concat()
    }

    /// `terms` go by chain, if the lines have any.
    pub fn described(
        &self,
        links: &[([u32; 2], u64)],
        scale: Scale,
        lines: &[Line],
        edges: &[Edge],
        terms: Option<&[Terms]>,
    ) -> Vec<Link> {
        let chains = &self.graph.chains;
        let shapes = parallel::map(chains.len(), |chain| simplified(&chains[chain].points(lines, edges)));
        let most = (ALL_POINTS / links.len().max(1)).clamp(LINK_POINTS[0], LINK_POINTS[1]);
        let found = self.each(&|search, yard| {
            let start = |yard: usize| links.partition_point(|link| (link.0[1] as usize) < yard);
            let own = &links[start(yard)..start(yard + 1)];
            if let Some(farthest) = own.iter().map(|link| link.1).max() {
                search.run(self.junctions[yard], farthest);
            }
            let link = |&(ends, length): &([u32; 2], u64)| {
                let (neighbour, mut points) = (self.junctions[ends[0] as usize], Vec::<LonLat>::new());
                let way = search.way_back(neighbour);
                for (chain, is_forwards) in
                    way.flat_map(|(chain, entered)| self.graph.unpacked(chain, entered))
                {
                    let shape = &shapes[chain];
                    if is_forwards { points.extend(shape) } else { points.extend(shape.iter().rev()) }
                }
                points.dedup();
                Link {
                    ends,
                    distance: scale.distance(length),
                    geometry: well_known_text(&points, most),
                    terms: terms.map(|terms| search.terms(neighbour, terms)).unwrap_or_default(),
                }
            };
            own.iter().map(link).collect::<Vec<_>>()
        });
        found.into_iter().flatten().collect()
    }
}

/// Each yard's first choice of node among those that most links of other yards pass. A yard on a siding would be
/// bypassed, and its neighbours linked to each other as well.
pub fn on_through_routes(graph: &Chains, choices: &[Vec<u32>], watch: &Watch) -> Vec<u32> {
    let first: Vec<_> = choices.iter().map(|nodes| nodes[0]).collect();
    if choices.iter().all(|nodes| nodes.len() == 1) {
        return first;
    }
    let (yards, mut owners) = (Yards::new(graph, &first, watch), vec![None; graph.arcs.len()]);
    let junction = |node: u32| graph.junction(node) as usize;
    for (nodes, &own) in choices.iter().zip(&yards.junctions) {
        nodes.iter().for_each(|&node| owners[junction(node)] = Some(own));
    }
    let passed = yards.each(&|search, yard| {
        let (source, mut passed) = (yards.junctions[yard], Vec::new());
        for (target, _) in search.run(source, u64::MAX) {
            let is_foreign =
                |at: &u32| owners[*at as usize].is_some_and(|own| own != source && own != target);
            passed.extend(search.way_back(target).map(|step| step.1).filter(is_foreign));
        }
        passed
    });
    let mut passes = vec![0_u32; graph.arcs.len()];
    passed.into_iter().flatten().for_each(|at| passes[at as usize] += 1);
    let best = |nodes: &Vec<u32>| nodes.iter().copied().rev().max_by_key(|&node| passes[junction(node)]);
    choices.iter().filter_map(best).collect()
}
