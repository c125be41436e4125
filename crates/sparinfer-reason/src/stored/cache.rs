//! The bounded cache of stored triples that queries on one state share.

use super::credit::Credit;
use super::pairs::Pairs;
use super::relay::relay;
use super::source::{Graphs, Source};
use crate::budget::Budget;
use crate::error::{Error, Result};
use hashbrown::{HashMap, HashSet};
use oxrdf::Quad;
use parking_lot::Mutex;
use sparinfer_context::{Fact, Id, Pattern, Terms};
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::sync::{Arc, OnceLock};

pub(crate) struct Cache {
    pub source: Arc<dyn Source>,
    pub terms: Arc<Terms>,
    /// The bytes that the terms, the shelves and identity may take together.
    pub limit: usize,
    shelves: Mutex<HashMap<(Graphs, Id), Arc<Shelf>>>,
    other_bytes: AtomicUsize,
}

/// What is known about one predicate in one union of graphs.
pub(crate) struct Shelf {
    pub pairs: OnceLock<Pairs>,
    pub credit: Credit,
    /// How many triples there are at least, by object or in all, and whether that is all of them.
    pub counts: Mutex<HashMap<Id, (usize, bool)>>,
}

impl Shelf {
    fn bytes(&self) -> usize {
        2 * size_of::<Self>() + self.pairs.get().map_or(0, |pairs| pairs.len() * Pairs::BYTES_EACH)
    }
}

impl Cache {
    pub fn new(source: Arc<dyn Source>, terms: Arc<Terms>, limit: usize) -> Self {
        Self { source, terms, limit, shelves: Mutex::default(), other_bytes: AtomicUsize::new(0) }
    }

    /// The cache for a later state, in which only the `changed` predicates differ.
    pub fn advanced(&self, source: Arc<dyn Source>, changed: &HashSet<Id>) -> Self {
        let mut shelves = self.shelves.lock().clone();
        shelves.retain(|(_, predicate), _| !changed.contains(predicate));
        let other_bytes = AtomicUsize::new(shelves.values().map(|shelf| shelf.bytes()).sum());
        Self {
            source,
            terms: Arc::clone(&self.terms),
            limit: self.limit,
            shelves: Mutex::new(shelves),
            other_bytes,
        }
    }

    pub fn bytes(&self) -> usize {
        self.terms.bytes() + self.other_bytes.load(Relaxed)
    }

    /// Fails if a query is cancelled, or has met more terms than it may keep.
    pub fn check_growth(&self, budget: &Budget) -> Result<()> {
        if self.terms.is_nearly_full() {
            return Err(Error::Limit(
                "one query cannot read more than a billion different terms".into(),
            ));
        }
        budget.allows(self.bytes().saturating_sub(self.limit))?;
        budget.check()
    }

    /// The ids of a quad that matches a pattern.
    pub fn triple(&self, pattern: Pattern, quad: Quad) -> Fact {
        let id = |at: usize, term| match pattern[at] {
            Id::NONE => self.terms.intern_stored(term),
            given => given,
        };
        [id(0, quad.subject.into()), id(1, quad.predicate.into()), id(2, quad.object)]
    }

    pub fn shelf(&self, graphs: &Graphs, predicate: Id) -> Arc<Shelf> {
        let mut shelves = self.shelves.lock();
        Arc::clone(shelves.entry((graphs.clone(), predicate)).or_insert_with(|| {
            let shelf = Shelf {
                pairs: OnceLock::new(),
                credit: Credit::new(1024),
                counts: Mutex::default(),
            };
            self.other_bytes.fetch_add(shelf.bytes(), Relaxed);
            Arc::new(shelf)
        }))
    }

    /// Reads a predicate into its shelf, unless it has more than `most` triples or does not fit.
    /// Returns whether the shelf is now filled.
    pub fn fill(
        &self,
        shelf: &Shelf,
        graphs: &Graphs,
        predicate: Id,
        most: usize,
        budget: &Budget,
    ) -> Result<bool> {
        if shelf.pairs.get().is_some() {
            return Ok(true);
        }
        let known = shelf.counts.lock().get(&Id::NONE).map_or(0, |&(at_least, _)| at_least);
        let fits =
            |triples: usize| self.bytes().saturating_add(triples * Pairs::BYTES_EACH) < self.limit;
        if known > most || !fits(known) || !self.source.scans_are_cheap() {
            return Ok(false);
        }
        let (mut pairs, mut is_whole) = (Vec::new(), true);
        let (pattern, most) = ([Id::NONE, predicate, Id::NONE], most.min(Pairs::MOST));
        let mut quads = graphs.quads(&*self.source, &self.terms, pattern);
        relay(&mut quads, most.saturating_add(1), |quad| {
            budget.check()?;
            is_whole = pairs.len() < most && fits(pairs.len());
            if is_whole {
                let [subject, _, object] = self.triple(pattern, quad);
                pairs.push([subject, object]);
            }
            Ok(is_whole)
        })?;
        if !is_whole {
            shelf.counts.lock().insert(Id::NONE, (pairs.len() + 1, false));
            return Ok(false);
        }
        tracing::debug!(predicate = %self.terms.get(predicate), triples = pairs.len(), "cached a predicate");
        let bytes = pairs.len() * Pairs::BYTES_EACH;
        if shelf.pairs.set(Pairs::new(pairs)).is_ok() {
            self.other_bytes.fetch_add(bytes, Relaxed);
        }
        Ok(true)
    }
}
