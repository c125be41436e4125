//! Decides when one scan of a predicate has become cheaper than further probes of the store.

use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

/// Oxigraph cannot say how large a scan would be. So each probe earns its cost in credit, and now
/// and then a scan is tried that gives up when the credit is spent. The tries grow geometrically,
/// which keeps the waste within a constant factor of the probing, whatever the size of the store.
pub struct Credit {
    /// In units of one scanned triple.
    earned: AtomicUsize,
    /// How many queries have asked.
    queries: AtomicUsize,
    next_try: AtomicUsize,
    first_try: usize,
}

impl Credit {
    /// What is asked for again is likely to be asked for often. So a first query risks little on a
    /// scan that may never pay, and later ones this many times as much.
    const BONUS: usize = 8;

    pub fn new(first_try: usize) -> Self {
        Self { earned: 0.into(), queries: 0.into(), next_try: first_try.into(), first_try }
    }

    pub fn earn(&self, triples: usize) {
        let rate = if self.queries.load(Relaxed) > 1 { Self::BONUS } else { 1 };
        self.earned.fetch_add(rate * triples.min(1 << 40), Relaxed);
    }

    /// Says that a scan has ended. If what it read is dropped, the next one has to be earned anew.
    pub fn spend(&self) {
        self.earned.store(0, Relaxed);
        self.next_try.store(self.first_try, Relaxed);
    }

    pub fn count_query(&self) {
        self.queries.fetch_add(1, Relaxed);
    }

    /// How many triples a scan may read, if it is time to try one.
    pub fn due(&self) -> Option<usize> {
        let earned = self.earned.load(Relaxed);
        (earned >= self.next_try.load(Relaxed)).then(|| {
            self.next_try.store(earned.saturating_mul(4), Relaxed);
            earned
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn tries_grow_geometrically() {
        let credit = Credit::new(10);
        let probe = |_| {
            credit.earn(1);
            credit.due()
        };
        assert_eq!((0..200).filter_map(probe).collect::<Vec<_>>(), [10, 40, 160]);
    }

    #[test]
    fn later_queries_earn_more() {
        let credit = Credit::new(10);
        let query = |_| {
            credit.count_query();
            credit.earn(2);
            credit.due()
        };
        assert_eq!([1, 2].map(query), [None, Some(2 + 2 * Credit::BONUS)]);
    }
}
