//! A long read of the store, shared by two threads.

use crate::error::Result;
use crate::workers::both;
use oxrdf::{Quad, Term};
use parking_lot::Mutex;

/// About how much a thread reads in one turn.
const BATCH_BYTES: usize = 256 << 10;

/// Offers up to `most` quads in order, until one is refused.
///
/// Decoding a quad and taking it cost about the same. So in a long read two threads take turns: one
/// decodes a batch while the other takes the one that it has decoded, and no text changes cores.
pub(crate) fn relay(
    quads: &mut (impl Iterator<Item = Result<Quad>> + Send),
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
