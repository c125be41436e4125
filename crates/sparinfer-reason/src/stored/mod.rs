//! Stored triples as ids: probed from the store at first, and read into arrays once that pays.
#![expect(clippy::redundant_allocation, reason = "the Rc spares an atomic count on each probe")]

mod cache;
mod credit;
mod pairs;
mod relay;
mod source;

pub(crate) use cache::Cache;
pub(crate) use credit::Credit;
pub use source::{Graphs, Quads, Source};

use crate::budget::Budget;
use crate::error::Result;
use crate::workers::in_parallel;
use cache::Shelf;
use hashbrown::HashMap;
use pairs::Pairs;
use relay::relay;
use sparinfer_context::{Fact, Id, Pattern, Terms};
use std::cell::RefCell;
use std::ops::Range;
use std::rc::Rc;
use std::sync::Arc;

/// What a probe of the store costs, in scanned triples.
const PROBE_COST: usize = 2;
/// A probe that is announced is worth more, since a scan then spares all of them.
const EXPECTED_PROBE_COST: usize = 4;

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

    #[inline]
    pub fn scan(&self, pattern: Pattern) -> Result<Scan> {
        let [subject, predicate, object] = pattern;
        let shelf = predicate.is_iri().then(|| self.shelf(predicate));
        if let Some(shelf) = shelf.as_ref().filter(|shelf| shelf.pairs.get().is_none()) {
            self.fill_if_due(shelf, pattern)?;
        }
        let from = match pairs_on(&shelf).map(|pairs| pairs.find(subject, object)) {
            Some((flipped, positions)) => ScanSource::Array { flipped, positions },
            None => ScanSource::Store(self.quads(pattern)),
        };
        Ok(Scan { pattern, shelf, from })
    }

    fn fill_if_due(&self, shelf: &Shelf, [subject, predicate, object]: Pattern) -> Result<()> {
        shelf.credit.earn(PROBE_COST);
        let reads_all = subject.is_none() && object.is_none() && !self.may_stop_early;
        if let Some(most) = if reads_all { Some(usize::MAX) } else { shelf.credit.due() } {
            self.cache.fill(shelf, &self.graphs, predicate, most, &self.budget)?;
        }
        Ok(())
    }

    /// Adds the next triples of a scan, up to `most`. Returns whether it may have more.
    pub fn read(&self, scan: &mut Scan, most: usize, found: &mut Vec<Fact>) -> Result<bool> {
        let (pattern, before) = (scan.pattern, found.len());
        match &mut scan.from {
            ScanSource::Array { flipped, positions } => {
                if let Some(pairs) = pairs_on(&scan.shelf) {
                    let pairs = positions.take(most).map(|at| pairs.get(*flipped, at));
                    found.extend(pairs.map(|[subject, object]| [subject, pattern[1], object]));
                }
            }
            ScanSource::Store(quads) => {
                let (cache, budget) = (&self.cache, &self.budget);
                relay(quads, most, |quad| {
                    found.push(cache.triple(pattern, quad));
                    cache.check_growth(budget).map(|()| true)
                })?;
                scan.shelf.iter().for_each(|shelf| shelf.credit.earn(found.len() - before));
            }
        }
        Ok(found.len() - before == most)
    }

    /// Offers the triples that match until one is taken, and returns whether one was.
    #[inline]
    pub fn any(
        &self,
        pattern: Pattern,
        mut take: impl FnMut(Fact) -> Result<bool>,
    ) -> Result<bool> {
        let Scan { shelf, from, .. } = self.scan(pattern)?;
        match from {
            ScanSource::Array { flipped, positions } => {
                let Some(pairs) = pairs_on(&shelf) else { return Ok(false) };
                for [subject, object] in positions.map(|at| pairs.get(flipped, at)) {
                    if take([subject, pattern[1], object])? {
                        return Ok(true);
                    }
                }
            }
            ScanSource::Store(quads) => {
                for quad in quads {
                    self.check_growth()?;
                    shelf.iter().for_each(|shelf| shelf.credit.earn(1));
                    if take(self.cache.triple(pattern, quad?))? {
                        return Ok(true);
                    }
                }
            }
        }
        Ok(false)
    }

    pub fn check_growth(&self) -> Result<()> {
        self.cache.check_growth(&self.budget)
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
        shelf.pairs.get().map(|pairs| pairs.fan_out(place))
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
                    .then(|| shelf.credit.earn(probes.saturating_mul(EXPECTED_PROBE_COST)))?;
                Some((predicate, shelf.credit.due()?))
            });
        self.fill(due).map(drop)
    }

    /// Reads predicates in parallel, each up to its number of triples. Returns whether all fitted.
    pub fn fill(&self, wanted: impl IntoIterator<Item = (Id, usize)>) -> Result<bool> {
        let jobs = wanted.into_iter().map(|(id, most)| (Arc::clone(&self.shelf(id)), id, most));
        let jobs: Vec<_> = jobs.filter(|(shelf, ..)| shelf.pairs.get().is_none()).collect();
        let (cache, graphs, budget) = (&self.cache, &self.graphs, &self.budget);
        let filled = in_parallel(&jobs, |(shelf, predicate, most)| {
            cache.fill(shelf, graphs, *predicate, *most, budget)
        });
        filled.into_iter().try_fold(cache.source.scans_are_cheap(), |all, one| Ok(one? && all))
    }

    pub fn quads(&self, pattern: Pattern) -> Quads {
        self.graphs.quads(&*self.cache.source, &self.cache.terms, pattern)
    }

    #[inline]
    fn shelf(&self, predicate: Id) -> Rc<Arc<Shelf>> {
        let mut shelves = self.shelves.borrow_mut();
        Rc::clone(shelves.entry(predicate).or_insert_with(|| {
            let shelf = self.cache.shelf(&self.graphs, predicate);
            shelf.credit.count_query();
            Rc::new(shelf)
        }))
    }
}

#[inline]
fn pairs_on(shelf: &Option<Rc<Arc<Shelf>>>) -> Option<&Pairs> {
    shelf.as_ref()?.pairs.get()
}
