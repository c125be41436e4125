//! The threads that read the store in bulk.
//!
//! A query may hold the lock on identity while it waits for them. On rayon's global pool that would
//! deadlock a program that runs its queries there: every worker could be waiting for the lock.

use super::source::Quads;
use crate::error::Result;
use oxrdf::{Quad, Term};
use parking_lot::Mutex;
use rayon::prelude::*;
use rayon::{ThreadPool, ThreadPoolBuilder};
use std::sync::LazyLock;
use std::{panic, thread};

static POOL: LazyLock<ThreadPool> = LazyLock::new(|| {
    let builder = ThreadPoolBuilder::new().thread_name(|at| format!("sparinfer-{at}"));
    builder.build().expect("the system can start a thread")
});

/// Does some jobs on our own pool. The caller does nothing else meanwhile.
pub(super) fn in_parallel<J: Sync, T: Send>(jobs: &[J], work: impl Fn(&J) -> T + Sync) -> Vec<T> {
    let on_pool = || POOL.install(|| jobs.par_iter().map(&work).collect());
    if jobs.len() < 2 {
        jobs.iter().map(&work).collect()
    } else if rayon::current_thread_index().is_none() {
        on_pool()
    } else {
        // A worker of another pool would take up its other jobs, which may be queries, as it waits.
        both(|| (), on_pool).1
    }
}

/// Does a second job on a thread of its own, so that it never waits behind another query's.
pub(super) fn both<A, B: Send>(
    first: impl FnOnce() -> A,
    second: impl FnOnce() -> B + Send,
) -> (A, B) {
    thread::scope(|scope| {
        let helper = scope.spawn(second);
        (first(), helper.join().unwrap_or_else(|cause| panic::resume_unwind(cause)))
    })
}

/// About how much a thread reads in one turn.
const BATCH_BYTES: usize = 256 << 10;

/// Offers up to `most` quads in order, until one is refused.
///
/// Decoding a quad and taking it cost about the same. So in a long read two threads take turns: one
/// decodes a batch while the other takes the one that it has decoded, and no text changes cores.
pub(super) fn relay(
    quads: &mut Quads,
    most: usize,
    take: impl FnMut(Quad) -> Result<bool> + Send,
) -> Result<()> {
    let source = Mutex::new(quads.take(most).fuse());
    let taker = Mutex::new((take, Ok(true)));
    // Returns whether there is more to do.
    let turn = |batch: &mut Vec<Result<Quad>>| {
        let mut source = source.lock();
        let has_more = read_batch(&mut *source, batch);
        // Taking this lock before the other is let go keeps the batches in order.
        let (take, wants_more) = &mut *taker.lock();
        drop(source);
        for quad in batch.drain(..) {
            if let Ok(true) = wants_more {
                *wants_more = quad.and_then(&mut *take);
            }
        }
        has_more && matches!(wants_more, Ok(true))
    };
    let turns = || {
        let mut batch = Vec::new();
        while turn(&mut batch) {}
    };
    if turn(&mut Vec::new()) {
        both(turns, turns);
    }
    taker.into_inner().1.map(drop)
}

/// Returns whether there may be more.
fn read_batch(
    mut quads: impl Iterator<Item = Result<Quad>>,
    batch: &mut Vec<Result<Quad>>,
) -> bool {
    let mut bytes = 0;
    quads.any(|quad| {
        bytes += size_of::<Quad>();
        if let Ok(Quad { object: Term::Literal(literal), .. }) = &quad {
            bytes += literal.value().len();
        }
        batch.push(quad);
        bytes >= BATCH_BYTES
    })
}
