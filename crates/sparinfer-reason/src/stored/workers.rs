//! The threads that read the store in bulk.
//!
//! A query may hold the lock on identity while it waits for them. On rayon's global pool that would
//! deadlock a program that runs its queries there: every worker could be waiting for the lock.

use super::source::Quads;
use crate::error::Result;
use oxrdf::{Quad, Term};
use rayon::{ThreadPool, ThreadPoolBuilder};
use std::sync::LazyLock;
use std::{panic, thread};

static POOL: LazyLock<ThreadPool> = LazyLock::new(|| {
    let builder = ThreadPoolBuilder::new().thread_name(|at| format!("sparinfer-{at}"));
    builder.build().expect("the system can start a thread")
});

/// Runs work that uses rayon on our own pool. The caller does nothing else meanwhile.
pub(super) fn in_parallel<T: Send>(work: impl FnOnce() -> T + Send) -> T {
    if rayon::current_thread_index().is_none() || POOL.current_thread_index().is_some() {
        return POOL.install(work);
    }
    // A worker of another pool would take up its other jobs, which may be queries, while it waits.
    thread::scope(|scope| scope.spawn(|| POOL.install(work)).join())
        .unwrap_or_else(|cause| panic::resume_unwind(cause))
}

/// About how much text is read before any of it is handed on.
const BATCH_BYTES: usize = 256 << 10;

/// Offers up to `most` quads in order, until one is refused. Decoding a quad and taking it cost
/// about the same, so in a long read one thread decodes a batch while another takes the last.
pub(super) fn relay(
    quads: &mut Quads,
    most: usize,
    mut take: impl FnMut(Quad) -> Result<bool> + Send,
) -> Result<()> {
    let mut quads = quads.take(most).fuse();
    let mut read = || {
        let (mut batch, mut bytes) = (Vec::new(), 0);
        while bytes < BATCH_BYTES {
            let Some(quad) = quads.next().transpose()? else { return Ok((batch, false)) };
            bytes += size_of::<Quad>();
            if let Term::Literal(literal) = &quad.object {
                bytes += literal.value().len();
            }
            batch.push(quad);
        }
        Result::Ok((batch, true))
    };
    let mut take_all = |batch: Vec<Quad>| {
        batch
            .into_iter()
            .map(&mut take)
            .find(|taken| !matches!(taken, Ok(true)))
            .unwrap_or(Ok(true))
    };
    let (mut batch, mut has_more) = read()?;
    if !has_more {
        return take_all(batch).map(drop);
    }
    in_parallel(|| {
        while has_more {
            let (next, goes_on) = rayon::join(&mut read, || take_all(batch));
            if !goes_on? {
                return Ok(());
            }
            (batch, has_more) = next?;
        }
        take_all(batch).map(drop)
    })
}
