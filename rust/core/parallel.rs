//! Work on the current rayon pool. Rayon is compiled anew for each closure that it is given, which would double the
//! time of a build, so all work reaches it through one function, as `dyn`.

use std::sync::Mutex;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use rayon::prelude::*;

const UNPOISONED: &str = "nothing panics while it holds the lock";

#[inline(never)]
pub(crate) fn for_each(count: usize, task: &(dyn Fn(usize) + Sync)) {
    (0..count).into_par_iter().for_each(task);
}

/// The results of tasks `0..count`, in their order.
pub(crate) fn map<T: Send>(count: usize, task: impl Fn(usize) -> T + Sync) -> Vec<T> {
    collect(count, |put| for_each(count, &|index| put(index, task(index))))
}

/// As `map`, for uneven tasks that need working memory: each runs in whichever workspace is free next.
pub(crate) fn share_out<W: Send, T: Send>(
    workspaces: &mut [W],
    count: usize,
    task: impl Fn(&mut W, usize) -> T + Sync,
) -> Vec<T> {
    let (ticket, threads, free) = (AtomicUsize::new(0), workspaces.len(), Mutex::new(workspaces.iter_mut()));
    collect(count, |put| {
        for_each(threads, &|_| {
            let workspace = free.lock().expect(UNPOISONED).next().expect("each thread has a workspace");
            let tickets = std::iter::repeat_with(|| ticket.fetch_add(1, Relaxed));
            tickets.take_while(|&index| index < count).for_each(|index| put(index, task(workspace, index)));
        })
    })
}

/// `fill` must put a result at each of `0..count`.
fn collect<T: Send>(count: usize, fill: impl FnOnce(&(dyn Fn(usize, T) + Sync))) -> Vec<T> {
    let slots: Vec<_> = (0..count).map(|_| Mutex::new(None)).collect();
    fill(&|index, result| *slots[index].lock().expect(UNPOISONED) = Some(result));
    slots.into_iter().map(|slot| slot.into_inner().expect(UNPOISONED).expect("each task has run")).collect()
}
