//! Stored triples as ids: probed from the store at first, and read into arrays once that pays.
#![expect(clippy::redundant_allocation, reason = "the Rc spares an atomic count on each probe")]

mod cache;
mod credit;
mod pairs;
mod source;

pub(crate) use cache::Cache;
pub(crate) use credit::Credit;
pub use source::{Graphs, Quads, Source};

use crate::budget::Budget;
use crate::error::{Error, Result};
use cache::Shelf;
use hashbrown::HashMap;
use rayon::prelude::*;
use sparinfer_context::{Fact, Id, Pattern, Terms};
use std::cell::RefCell;
use std::ops::Range;
use std::rc::Rc;
use std::sync::Arc;

/// What a probe of the store costs, in scanned triples.
const PROBE_COST: usize = 8;

/// One query's reader of one union of graphs.
pub(crate) struct Stored {
    cache: Arc<Cache>,
    graphs: Graphs,
    pub budget: Arc<Budget>,
    /// Whether the query may stop early, so that nothing should be read ahead.
    pub may_stop_early: bool,
    /// Spares a lock and an atomic count on each probe.
    shelves: RefCell<HashMap<Id, Rc<Arc<Shelf>>>>,
}

/// The stored triples that match a pattern. One may come more than once.
pub(crate) struct Scan {
    pub pattern: Pattern,
    shelf: Option<Rc<Arc<Shelf>>>,
    from: ScanSource,
}

enum ScanSource {
    Array { flipped: bool, positions: Range<usize> },
    Store(Quads),
}

impl Stored {
    pub fn new(
        cache: &Arc<Cache>,
        graphs: Graphs,
        budget: &Arc<Budget>,
        may_stop_early: bool,
    ) -> Self {
        Self {
            cache: Arc::clone(cache),
            graphs,
            budget: Arc::clone(budget),
            may_stop_early,
            shelves: RefCell::default(),
        }
    }

    pub fn terms(&self) -> &Arc<Terms> {
        &self.cache.terms
    }

    pub fn scan(&self, pattern: Pattern) -> Result<Scan> {
        let [subject, predicate, object] = pattern;
        let shelf = predicate.is_iri().then(|| self.shelf(predicate));
        if let Some(shelf) = &shelf {
            if shelf.pairs.get().is_none() {
                shelf.credit.earn(PROBE_COST);
                let reads_all = subject.is_none() && object.is_none() && !self.may_stop_early;
                if let Some(most) = if reads_all { Some(usize::MAX) } else { shelf.credit.due() } {
                    self.cache.fill(shelf, &self.graphs, predicate, most, &self.budget)?;
                }
            }
            if let Some(pairs) = shelf.pairs.get() {
                let (flipped, positions) = pairs.find(subject, object);
                return Ok(Scan {
                    pattern,
                    shelf: Some(Rc::clone(shelf)),
                    from: ScanSource::Array { flipped, positions },
                });
            }
        }
        Ok(Scan { pattern, shelf, from: ScanSource::Store(self.quads(pattern)) })
    }

    #[inline]
    pub fn next(&self, scan: &mut Scan) -> Result<Option<Fact>> {
        match &mut scan.from {
            ScanSource::Array { flipped, positions } => {
                let pairs = scan.shelf.as_ref().and_then(|shelf| shelf.pairs.get());
                let pair = positions.next().zip(pairs).map(|(at, pairs)| pairs.get(*flipped, at));
                Ok(pair.map(|[subject, object]| [subject, scan.pattern[1], object]))
            }
            ScanSource::Store(quads) => {
                let Some(quad) = quads.next().transpose()? else { return Ok(None) };
                self.check_growth()?;
                if let Some(shelf) = &scan.shelf {
                    shelf.credit.earn(1);
                }
                let id = |at: usize, term| match scan.pattern[at] {
                    Id::NONE => self.cache.terms.intern_stored(term),
                    given => given,
                };
                Ok(Some([
                    id(0, quad.subject.into()),
                    id(1, quad.predicate.into()),
                    id(2, quad.object),
                ]))
            }
        }
    }

    /// Fails if the query is cancelled, or has met more terms than it may keep.
    pub fn check_growth(&self) -> Result<()> {
        if self.cache.terms.is_nearly_full() {
            return Err(Error::Limit(
                "one query cannot read more than a billion different terms".into(),
            ));
        }
        self.budget.allows(self.cache.bytes().saturating_sub(self.cache.limit))?;
        self.budget.check()
    }

    /// How many triples match. Counting stops somewhere past `most`.
    pub fn count(&self, pattern: Pattern, most: usize) -> Result<usize> {
        let [subject, predicate, object] = pattern;
        if !self.cache.source.scans_are_cheap() {
            let is_class = predicate == sparinfer_context::vocab::TYPE;
            return Ok(if subject.is_some() {
                2
            } else if object.is_some() && !is_class {
                20
            } else {
                2000
            });
        }
        let count = || {
            self.quads(pattern).take(most.saturating_add(1)).try_fold(0, |n, quad| {
                self.budget.check()?;
                quad.map(|_| n + 1)
            })
        };
        if !predicate.is_iri() {
            return count();
        }
        let shelf = self.shelf(predicate);
        if subject.is_none() && object.is_none() {
            self.cache.fill(&shelf, &self.graphs, predicate, most, &self.budget)?;
        }
        if let Some(pairs) = shelf.pairs.get() {
            return Ok(pairs.find(subject, object).1.len());
        }
        if subject.is_some() {
            return count();
        }
        let known = shelf.counts.lock().get(&object).copied();
        match known {
            Some((at_least, is_all)) if is_all || at_least > most => Ok(at_least),
            _ => count().inspect(|&found| {
                shelf.counts.lock().insert(object, (found, found <= most));
            }),
        }
    }

    /// How many triples share a subject (place 0) or an object (place 1) on average, if known.
    pub fn fan_out(&self, predicate: Id, place: usize) -> Option<f64> {
        let shelf = predicate.is_iri().then(|| self.shelf(predicate))?;
        shelf.pairs.get().map(|pairs| pairs.len() as f64 / pairs.distinct[place].max(1) as f64)
    }

    /// Says that each predicate is about to be probed this often.
    pub fn expect(&self, predicates: &[Id], probes: usize) -> Result<()> {
        let due =
            predicates.iter().filter(|predicate| predicate.is_iri()).filter_map(|&predicate| {
                let shelf = self.shelf(predicate);
                shelf
                    .pairs
                    .get()
                    .is_none()
                    .then(|| shelf.credit.earn(probes.saturating_mul(PROBE_COST)))?;
                Some((predicate, shelf.credit.due()?))
            });
        self.fill(due).map(drop)
    }

    /// Reads predicates in parallel, each up to its number of triples. Returns whether all fitted.
    pub fn fill(&self, wanted: impl IntoIterator<Item = (Id, usize)>) -> Result<bool> {
        let jobs: Vec<_> =
            wanted.into_iter().map(|(id, most)| (Arc::clone(&self.shelf(id)), id, most)).collect();
        let (cache, graphs, budget) = (&self.cache, &self.graphs, &self.budget);
        jobs.into_par_iter()
            .map(|(shelf, predicate, most)| cache.fill(&shelf, graphs, predicate, most, budget))
            .try_reduce(|| cache.source.scans_are_cheap(), |a, b| Ok(a && b))
    }

    pub fn quads(&self, pattern: Pattern) -> Quads {
        self.graphs.quads(&*self.cache.source, &self.cache.terms, pattern)
    }

    #[inline]
    fn shelf(&self, predicate: Id) -> Rc<Arc<Shelf>> {
        let mut shelves = self.shelves.borrow_mut();
        Rc::clone(
            shelves
                .entry(predicate)
                .or_insert_with(|| Rc::new(self.cache.shelf(&self.graphs, predicate))),
        )
    }
}
