//! When to stop probing and read everything.

use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

/// Oxigraph cannot say how large a scan would be. So each probe earns its cost in credit, and now
/// and then a scan is tried that gives up at twice the credit. The tries grow geometrically, which
/// keeps the waste within a constant factor of the probing, whatever the size of the store.
pub(crate) struct Credit {
    /// In units of one scanned triple.
    earned: AtomicUsize,
    next_try: AtomicUsize,
}

impl Credit {
    pub fn new(first_try: usize) -> Self {
        Self { earned: AtomicUsize::new(0), next_try: AtomicUsize::new(first_try) }
    }

    pub fn earn(&self, triples: usize) {
        self.earned.fetch_add(triples.min(1 << 40), Relaxed);
    }

    /// How many triples a scan may read, if it is time to try one.
    pub fn due(&self) -> Option<usize> {
        let earned = self.earned.load(Relaxed);
        (earned >= self.next_try.load(Relaxed)).then(|| {
            self.next_try.store(earned.saturating_mul(4), Relaxed);
            earned.saturating_mul(2)
        })
    }
}
