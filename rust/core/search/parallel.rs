//! Uneven tasks shared out among threads that each keep their own working memory.

use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use rayon::prelude::*;

/// Runs tasks `0..count`, each in whichever workspace is free next. The results are in the tasks' order.
pub fn share_out<W: Send, T: Send>(
    workspaces: &mut [W],
    count: usize,
    task: impl Fn(&mut W, usize) -> T + Sync,
) -> Vec<T> {
    let ticket = AtomicUsize::new(0);
    let work = |workspace: &mut W| {
        let tickets =
            std::iter::repeat_with(|| ticket.fetch_add(1, Relaxed)).take_while(|&index| index < count);
        tickets.map(|index| (index, task(workspace, index))).collect::<Vec<_>>()
    };
    let mut done: Vec<_> = workspaces.par_iter_mut().flat_map_iter(work).collect();
    done.sort_by_key(|entry| entry.0);
    done.into_iter().map(|entry| entry.1).collect()
}
