//! The threads that help a query.
//!
//! A query may hold the lock on identity while it waits for them, and an update the writer's. On
//! rayon's global pool that would deadlock a program that runs its own work there: every worker
//! could be waiting for the lock.

use rayon::prelude::*;
use rayon::{ThreadPool, ThreadPoolBuilder};
use std::cmp::Ordering;
use std::sync::LazyLock;
use std::{panic, process, thread};

/// Fewer items than this are not worth handing to other threads.
const MANY_TO_SORT: usize = 2048;

static POOL: LazyLock<ThreadPool> = LazyLock::new(|| {
    let builder = ThreadPoolBuilder::new().thread_name(|at| format!("sparinfer-{at}"));
    builder.build().expect("the system can start a thread")
});

/// A forked process has the pool without its threads, as under Python's `multiprocessing`.
fn has_pool() -> bool {
    static OWNER: LazyLock<u32> = LazyLock::new(process::id);
    *OWNER == process::id()
}

/// The caller does nothing else meanwhile.
fn on_own_pool<T: Send>(work: impl FnOnce() -> T + Send) -> T {
    if rayon::current_thread_index().is_none() {
        POOL.install(work)
    } else {
        // A worker of another pool would take up its other jobs, which may be queries, as it waits.
        both(|| (), || POOL.install(work)).1
    }
}

pub fn in_parallel<J: Sync, T: Send>(jobs: &[J], work: impl Fn(&J) -> T + Sync) -> Vec<T> {
    if jobs.len() < 2 || !has_pool() {
        jobs.iter().map(work).collect()
    } else {
        on_own_pool(|| jobs.par_iter().map(&work).collect())
    }
}

/// Equal items may change places.
pub fn sort_in_parallel<T: Send>(items: &mut [T], compare: impl Fn(&T, &T) -> Ordering + Sync) {
    if items.len() < MANY_TO_SORT || !has_pool() {
        items.sort_unstable_by(compare);
    } else {
        on_own_pool(|| items.par_sort_unstable_by(&compare));
    }
}

/// Does a second job on a thread of its own, so that it never waits behind another query's.
pub(crate) fn both<A, B: Send>(
    first: impl FnOnce() -> A,
    second: impl FnOnce() -> B + Send,
) -> (A, B) {
    thread::scope(|scope| {
        let helper = scope.spawn(second);
        (first(), helper.join().unwrap_or_else(|cause| panic::resume_unwind(cause)))
    })
}
