//! When to stop probing and read everything.

use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

/// Oxigraph cannot say how large a scan would be. So each probe earns its cost in credit, and now
/// and then a scan is tried that gives up when the credit is spent. The tries grow geometrically,
/// which keeps the waste within a constant factor of the probing, whatever the size of the store.
pub(crate) struct Credit {
    /// In units of one scanned triple.
    earned: AtomicUsize,
    /// The part of that which has had no bonus yet.
    fresh: AtomicUsize,
    next_try: AtomicUsize,
}

impl Credit {
    /// What is asked for again is likely to be asked for often. So a first query risks little on a
    /// scan that may never pay, and the next one this many times as much.
    const BONUS: usize = 8;

    pub fn new(first_try: usize) -> Self {
        Self { earned: 0.into(), fresh: 0.into(), next_try: first_try.into() }
    }

    pub fn earn(&self, triples: usize) {
        self.earned.fetch_add(triples.min(1 << 40), Relaxed);
        self.fresh.fetch_add(triples.min(1 << 40), Relaxed);
    }

    /// Says that a new query is asking.
    pub fn reward_reuse(&self) {
        self.earned.fetch_add(self.fresh.swap(0, Relaxed).saturating_mul(Self::BONUS - 1), Relaxed);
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
    fn a_probe_gets_its_bonus_once() {
        let credit = Credit::new(10);
        credit.earn(2);
        assert_eq!(credit.due(), None);
        credit.reward_reuse();
        credit.reward_reuse();
        assert_eq!(credit.due(), Some(2 * Credit::BONUS));
    }
}
