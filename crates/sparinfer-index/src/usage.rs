//! How a predicate has been used, which decides when it is scanned and when it is evicted.

use crate::budget::Budget;
use crate::credit::Credit;
use crate::error::Result;
use hashbrown::HashMap;
use parking_lot::{Mutex, MutexGuard};
use sparinfer_terms::Id;
use std::sync::atomic::{AtomicBool, AtomicU64};
use std::time::{Duration, Instant};

/// About how long a scan takes for each triple.
const TIME_EACH: Duration = Duration::from_micros(1);
/// How many objects of a predicate keep their count.
const COUNTS: usize = 1024;

/// What queries have learnt about one predicate, in any state of the store.
pub(crate) struct Usage {
    pub credit: Credit,
    pub last_used: AtomicU64,
    /// For estimates: how many triples there are at least, by object or in all, and whether that is
    /// all of them.
    counts: Mutex<HashMap<Id, (usize, bool)>>,
    /// Whether its table would be larger than the whole cache.
    pub is_too_large: AtomicBool,
    scanning: Mutex<()>,
}

impl Default for Usage {
    fn default() -> Self {
        Self {
            credit: Credit::new(1024),
            last_used: AtomicU64::new(0),
            counts: Mutex::default(),
            is_too_large: AtomicBool::new(false),
            scanning: Mutex::new(()),
        }
    }
}

impl Usage {
    pub fn count(&self, object: Id) -> Option<(usize, bool)> {
        self.counts.lock().get(&object).copied()
    }

    pub fn set_count(&self, object: Id, at_least: usize, is_all: bool) {
        let mut counts = self.counts.lock();
        if counts.len() >= COUNTS {
            counts.clear();
        }
        counts.insert(object, (at_least, is_all));
    }

    /// A count that was complete may no longer be. One that gave up is still a fair guess.
    pub fn forget_counts(&self) {
        self.counts.lock().retain(|_, (_, is_all)| !*is_all);
    }

    /// Waits for another's scan, but no longer than one of `most` triples would take.
    pub fn turn(&self, most: usize, budget: &Budget) -> Result<Option<MutexGuard<'_, ()>>> {
        let start = Instant::now();
        let patience = TIME_EACH * u32::try_from(most).unwrap_or(u32::MAX);
        while let Some(left) = patience.checked_sub(start.elapsed()) {
            if let Some(turn) = self.scanning.try_lock_for(left.min(Duration::from_millis(20))) {
                return Ok(Some(turn));
            }
            budget.check()?;
        }
        Ok(self.scanning.try_lock())
    }
}
