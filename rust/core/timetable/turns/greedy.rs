//! Deliveries that hold for any times: each running's locomotives go to the nearest pools that still lack some.

use index_vec::{IndexVec, index_vec};
use rustc_hash::FxHashMap;

use crate::network::Flow;
use crate::timetable::design::Deliveries;
use crate::timetable::instance::RunningId;
use crate::timetable::model::Model;

/// If there are none, a running whose locomotives have nowhere to go.
pub fn deliveries(model: &Model) -> Result<Deliveries, RunningId> {
    let (carried, light) = (carried(model)?, &model.light);
    let mut lacking = vec![0; model.pools.len()];
    let mut left = carried.clone();
    for (running, own) in model.runnings.iter_enumerated() {
        lacking[own.pool] += carried[running] - own.locked[0];
        left[running] -= own.locked[1];
    }
    let mut deliveries: Deliveries = index_vec![Vec::new(); model.runnings.len()];
    // True once the running has none left.
    let mut send = |running: RunningId, pool: usize| {
        let count = left[running].min(lacking[pool]);
        deliveries[running].extend((count > 0).then_some((pool, count)));
        (left[running], lacking[pool]) = (left[running] - count, lacking[pool] - count);
        left[running] == 0
    };
    let mut waiting: Vec<_> = light.terminals.iter().map(|each| (each, &each.runnings[..])).collect();
    for rank in 0..light.terminals.iter().map(|each| each.pools.len()).max().unwrap_or(0) {
        waiting.retain_mut(|(terminal, runnings)| {
            if let Some(&pool) = terminal.pools.get(rank) {
                *runnings = &runnings[runnings.iter().take_while(|&&running| send(running, pool)).count()..];
            }
            !runnings.is_empty()
        });
    }
    // What is left of a fleet in a region is just what its pools there still lack.
    let mut others: FxHashMap<_, Vec<usize>> = FxHashMap::default();
    let mut pools: Vec<_> = (0..model.pools.len()).collect();
    pools.sort_unstable_by_key(|&pool| std::cmp::Reverse((model.pools[pool].yard, pool)));
    for id in pools {
        others.entry((model.pools[id].fleet, light.region(model.pools[id].yard))).or_default().push(id);
    }
    for (terminal, runnings) in waiting {
        let pools = others.entry((terminal.fleet, light.region(terminal.yard))).or_default();
        for &running in runnings {
            while pools.last().is_some_and(|&pool| !send(running, pool)) {
                pools.pop();
            }
        }
    }
    Ok(deliveries)
}

/// The locomotives on each running. Spare ones ride between the regions that no light move joins.
fn carried(model: &Model) -> Result<IndexVec<RunningId, i64>, RunningId> {
    let mut nodes = FxHashMap::default();
    let mut ends: IndexVec<RunningId, [usize; 2]> = IndexVec::new();
    for own in &model.runnings {
        ends.push(own.ends.map(|yard| {
            let next = nodes.len();
            *nodes.entry((model.pools[own.pool].fleet, model.light.region(yard))).or_insert(next)
        }));
    }
    let (mut flow, mut supplies) = (Flow::new(nodes.len()), vec![0.0; nodes.len()]);
    let mut rides = Vec::new();
    for (running, own) in model.runnings.iter_enumerated() {
        let [from, to] = ends[running];
        supplies[from] -= (own.least - own.locked[0]) as f64;
        supplies[to] += (own.least - own.locked[1]) as f64;
        if from != to {
            let room = model.spare_places(running) as f64;
            rides.push((running, flow.add_arc([from, to], model.train_of(running).duration as f64, room)));
        }
    }
    flow.send(&mut supplies, 0.5);
    let is_stranded = |&running: &RunningId| {
        supplies[ends[running][1]] > 0.5 && model.runnings[running].least > model.runnings[running].locked[1]
    };
    let stranded = model.runnings.indices().filter(is_stranded);
    // One that has come from another region explains the most.
    if let Some(running) = stranded.min_by_key(|&running| ends[running][0] == ends[running][1]) {
        return Err(running);
    }
    let mut carried: IndexVec<RunningId, i64> = model.runnings.iter().map(|own| own.least).collect();
    rides.into_iter().for_each(|(running, arc)| carried[running] += flow.on(arc) as i64);
    Ok(carried)
}
