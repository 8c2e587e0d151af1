//! Deliveries that hold for any times: each train's locomotives go to the nearest pools that still lack some.

use index_vec::{IndexVec, index_vec};
use rustc_hash::FxHashMap;

use crate::network::Flow;
use crate::timetable::design::Deliveries;
use crate::timetable::instance::TrainId;
use crate::timetable::model::Model;

/// If there are none, a train whose locomotives have nowhere to go.
pub fn deliveries(model: &Model) -> Result<Deliveries, TrainId> {
    let (carried, light) = (carried(model)?, &model.light);
    let mut lacking = vec![0; model.pools.len()];
    let mut left = carried.clone();
    for (train, prepared) in model.trains.iter_enumerated() {
        lacking[prepared.pool] += carried[train] - prepared.locked[0];
        left[train] -= prepared.locked[1];
    }
    let mut deliveries: Deliveries = index_vec![Vec::new(); model.trains.len()];
    // True once the train has none left.
    let mut send = |train: TrainId, pool: usize| {
        let count = left[train].min(lacking[pool]);
        deliveries[train].extend((count > 0).then_some((pool, count)));
        (left[train], lacking[pool]) = (left[train] - count, lacking[pool] - count);
        left[train] == 0
    };
    let mut waiting: Vec<_> = light.terminals.iter().map(|each| (each, &each.trains[..])).collect();
    for rank in 0..light.terminals.iter().map(|each| each.pools.len()).max().unwrap_or(0) {
        waiting.retain_mut(|(terminal, trains)| {
            if let Some(&pool) = terminal.pools.get(rank) {
                *trains = &trains[trains.iter().take_while(|&&train| send(train, pool)).count()..];
            }
            !trains.is_empty()
        });
    }
    // What is left of a fleet in a region is just what its pools there still lack.
    let mut others: FxHashMap<_, Vec<usize>> = FxHashMap::default();
    let mut pools: Vec<_> = (0..model.pools.len()).collect();
    pools.sort_unstable_by_key(|&pool| std::cmp::Reverse((model.pools[pool].yard, pool)));
    for id in pools {
        others.entry((model.pools[id].fleet, light.region(model.pools[id].yard))).or_default().push(id);
    }
    for (terminal, trains) in waiting {
        let pools = others.entry((terminal.fleet, light.region(terminal.yard))).or_default();
        for &train in trains {
            while pools.last().is_some_and(|&pool| !send(train, pool)) {
                pools.pop();
            }
        }
    }
    Ok(deliveries)
}

/// The locomotives on each train. Spare ones ride between the regions that no light move joins.
fn carried(model: &Model) -> Result<IndexVec<TrainId, i64>, TrainId> {
    let mut nodes = FxHashMap::default();
    let mut ends: IndexVec<TrainId, [usize; 2]> = IndexVec::new();
    for prepared in &model.trains {
        ends.push(prepared.ends.map(|yard| {
            let next = nodes.len();
            *nodes.entry((model.pools[prepared.pool].fleet, model.light.region(yard))).or_insert(next)
        }));
    }
    let (mut flow, mut supplies) = (Flow::new(nodes.len()), vec![0.0; nodes.len()]);
    let mut rides = Vec::new();
    for (train, prepared) in model.trains.iter_enumerated() {
        let [from, to] = ends[train];
        supplies[from] -= (prepared.least - prepared.locked[0]) as f64;
        supplies[to] += (prepared.least - prepared.locked[1]) as f64;
        if from != to {
            let room = model.spare_places(train) as f64;
            rides.push((train, flow.add_arc([from, to], prepared.duration as f64, room)));
        }
    }
    flow.send(&mut supplies, 0.5);
    let is_stranded = |&train: &TrainId| {
        supplies[ends[train][1]] > 0.5 && model.trains[train].least > model.trains[train].locked[1]
    };
    let stranded = model.trains.indices().filter(is_stranded);
    // One that has come from another region explains the most.
    if let Some(train) = stranded.min_by_key(|&train| ends[train][0] == ends[train][1]) {
        return Err(train);
    }
    let mut carried: IndexVec<TrainId, i64> = model.trains.iter().map(|prepared| prepared.least).collect();
    rides.into_iter().for_each(|(train, arc)| carried[train] += flow.on(arc) as i64);
    Ok(carried)
}
