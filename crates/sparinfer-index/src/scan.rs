//! Reads a predicate out of the store into its table, once for all who want it.

use crate::budget::Budget;
use crate::credit::Credit;
use crate::error::Result;
use crate::graphs::graph_id;
use crate::index::Index;
use crate::table::Table;
use hashbrown::HashMap;
use oxrdf::TermRef;
use parking_lot::{Mutex, MutexGuard};
use sparinfer_terms::{Id, Terms};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering::Relaxed};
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
    is_too_large: AtomicBool,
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
    fn turn(&self, most: usize, budget: &Budget) -> Result<Option<MutexGuard<'_, ()>>> {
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

impl Index {
    /// The table of a predicate, which is read now unless it has more than `most` triples or does not
    /// fit in the cache.
    pub(crate) fn scan(
        &self,
        predicate: Id,
        usage: &Usage,
        most: usize,
        terms: &Terms,
        budget: &Budget,
    ) -> Result<Option<Arc<Table>>> {
        let is_hopeless = || {
            let known = usage.count(Id::NONE).map_or(0, |(at_least, _)| at_least);
            known > most || usage.is_too_large.load(Relaxed) || self.limit() == 0
        };
        if is_hopeless() || !self.source.scans_are_cheap() {
            return Ok(self.table(predicate));
        }
        let Some(_turn) = usage.turn(most, budget)? else { return Ok(None) };
        self.exchange_table(predicate);
        if self.table(predicate).is_none()
            && !is_hopeless()
            && let Some(table) = self.read_table(predicate, usage, most, terms, budget)?
        {
            tracing::debug!(predicate = %terms.get(predicate), triples = table.rows(), "indexed a predicate");
            usage.credit.spend();
            self.set_table(predicate, Arc::new(table));
            self.exchange_table(predicate);
        }
        Ok(self.table(predicate))
    }

    fn read_table(
        &self,
        predicate: Id,
        usage: &Usage,
        most: usize,
        terms: &Terms,
        budget: &Budget,
    ) -> Result<Option<Table>> {
        let (dictionary, most) = (self.dictionary(), most.min(Table::MOST));
        // What it pushes out goes only when the query ends, so until then there is room for both.
        let room = self.limit().saturating_mul(2).saturating_sub(self.bytes()).min(self.limit());
        let (mut rows, mut is_whole, text_before) = (Vec::new(), true, dictionary.bytes());
        let TermRef::NamedNode(iri) = terms.get(predicate) else { return Ok(None) };
        self.source.scan(iri, most.saturating_add(1), &mut |quad| {
            budget.check()?;
            let bytes = rows.len() * Table::BYTES_EACH + dictionary.bytes() - text_before;
            is_whole = rows.len() < most && bytes <= room;
            if is_whole {
                let keep = |term| dictionary.keep(term);
                rows.push([
                    keep(quad.subject.into()),
                    keep(quad.object),
                    graph_id(quad.graph_name, keep),
                ]);
            }
            Ok(is_whole)
        })?;
        if !is_whole {
            usage.set_count(Id::NONE, rows.len() + 1, false);
            usage.is_too_large.store(rows.len() < most, Relaxed);
        }
        Ok(is_whole.then(|| Table::new(&rows)))
    }
}
