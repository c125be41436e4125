//! One query's reader of one union of graphs. It probes the store for a predicate that has no table,
//! until reading the table would have been cheaper.

use crate::budget::Budget;
use crate::error::{Error, Result};
use crate::graphs::{GraphIds, Graphs, graph_id};
use crate::index::Index;
use crate::log::IdQuad;
use crate::relay::relay;
use crate::source::{Quads, graph_name, probe};
use crate::table::Table;
use crate::usage::Usage;
use crate::workers::in_parallel;
use hashbrown::HashMap;
use oxrdf::{GraphName, Quad};
use sparinfer_terms::vocab::TYPE;
use sparinfer_terms::{Fact, Id, Pattern, Terms};
use std::cell::{OnceCell, RefCell};
use std::rc::Rc;
use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;

/// What a probe of the store costs, in scanned triples.
const PROBE_COST: usize = 2;
/// A probe that is announced is worth more, since a scan then spares all of them.
const EXPECTED_PROBE_COST: usize = 4;

pub struct Reader {
    index: Arc<Index>,
    terms: Arc<Terms>,
    graphs: GraphIds,
    pub budget: Arc<Budget>,
    /// Whether the query may stop early, so that nothing should be read ahead.
    pub may_stop_early: bool,
    /// The size of the dictionary past which what the query adds to it counts as its own memory.
    allowance: usize,
    /// Spares locks and atomic counts on each probe.
    predicates: RefCell<HashMap<Id, Rc<Predicate>>>,
    /// The reader of its own graphs, if it borrows others.
    own: Option<Rc<Self>>,
}

struct Predicate {
    id: Id,
    usage: Arc<Usage>,
    table: OnceCell<Arc<Table>>,
}

/// The stored triples that match a pattern. One comes once for each graph that has it.
pub struct Cursor {
    pub pattern: Pattern,
    from: Origin,
}

enum Origin {
    /// The table that is being read, how far, and the predicates to read after it.
    Tables(Option<Rc<Predicate>>, usize, Vec<Id>),
    Store(Option<Rc<Predicate>>, Quads),
}

impl Reader {
    pub fn new(
        index: &Arc<Index>,
        terms: &Arc<Terms>,
        graphs: &Graphs,
        budget: &Arc<Budget>,
        may_stop_early: bool,
    ) -> Self {
        Self {
            index: Arc::clone(index),
            terms: Arc::clone(terms),
            graphs: graphs.ids(terms),
            budget: Arc::clone(budget),
            may_stop_early,
            allowance: index.dictionary().bytes().saturating_add(index.limit().saturating_mul(2)),
            predicates: RefCell::default(),
            own: None,
        }
    }

    /// A reader of `all` the graphs, among which are those of this one.
    #[must_use]
    pub fn borrowing(self, all: &Graphs) -> Self {
        let wider = Self::new(&self.index, &self.terms, all, &self.budget, self.may_stop_early);
        Self { own: Some(Rc::new(self)), ..wider }
    }

    /// The reader without what it has [borrowed](Self::borrowing).
    pub fn own(self: &Rc<Self>) -> &Rc<Self> {
        self.own.as_ref().unwrap_or(self)
    }

    pub fn index(&self) -> &Arc<Index> {
        &self.index
    }

    pub fn terms(&self) -> &Arc<Terms> {
        &self.terms
    }

    /// Whether the quad is in one of the graphs.
    pub fn covers(&self, quad: IdQuad) -> bool {
        self.graphs.contains(quad[3])
    }

    #[inline]
    pub fn open(&self, pattern: Pattern) -> Result<Cursor> {
        let from = if pattern[1].is_iri() {
            let predicate = self.predicate(pattern[1]);
            if predicate.table.get().is_some() || self.scan_if_due(&predicate, pattern)? {
                Origin::Tables(Some(predicate), 0, Vec::new())
            } else {
                Origin::Store(Some(predicate), self.probe_store(pattern))
            }
        } else {
            match self.tables_for(pattern) {
                Some(predicates) => Origin::Tables(None, 0, predicates),
                None => Origin::Store(None, self.probe_store(pattern)),
            }
        };
        Ok(Cursor { pattern, from })
    }

    /// Adds the next triples of a cursor, up to `most`. Returns whether it may have more.
    pub fn read(&self, cursor: &mut Cursor, most: usize, found: &mut Vec<Fact>) -> Result<bool> {
        let (pattern, before) = (cursor.pattern, found.len());
        if let Origin::Store(predicate, quads) = &mut cursor.from {
            let (terms, budget, allowance) = (&*self.terms, &*self.budget, self.allowance);
            relay(quads, most, |quad| {
                found.push(triple(ids(terms, pattern, quad)));
                check_growth(terms, budget, allowance).map(|()| true)
            })?;
            predicate.iter().for_each(|read| read.usage.credit.earn(found.len() - before));
        } else {
            self.find(cursor, |quad| {
                found.push(triple(quad));
                Ok(found.len() - before == most)
            })?;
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
        self.find(&mut self.open(pattern)?, |quad| take(triple(quad)))
    }

    /// Adds a predicate's subjects (place 0) or objects (place 2), each with the other end open, if a
    /// table has them in order. Returns whether it has. That spares one who needs no more the repeats.
    pub fn read_ends(&self, predicate: Id, place: usize, found: &mut Vec<Fact>) -> Result<bool> {
        let pattern = [Id::NONE, predicate, Id::NONE];
        let Origin::Tables(Some(predicate), ..) = self.open(pattern)?.from else {
            return Ok(false);
        };
        let table =
            predicate.table.get().filter(|table| self.graphs.has_default && !table.has_named());
        let at = |end| [0, 1, 2].map(|other| if other == place { end } else { pattern[other] });
        found.extend(table.into_iter().flat_map(|table| table.default_ends(place / 2)).map(at));
        Ok(table.is_some())
    }

    /// The graph of each quad that matches. [`Id::NONE`] is the default graph.
    pub fn graphs_of(&self, pattern: Pattern) -> Result<Vec<Id>> {
        let mut graphs = Vec::new();
        self.find(&mut self.open(pattern)?, |quad| {
            graphs.push(quad[3]);
            self.budget.check().map(|()| false)
        })?;
        Ok(graphs)
    }

    pub fn graph_name(&self, graph: Id) -> GraphName {
        graph_name(&self.terms, graph).into_owned()
    }

    /// False only if no quad of any graph of the store matches. It starts no scan.
    pub fn is_anywhere(&self, pattern @ [subject, predicate, object]: Pattern) -> Result<bool> {
        let has = |id| Some(self.index.table(id)?.any([subject, object], |_| true));
        let known = match predicate.is_iri() {
            true => has(predicate),
            false => {
                self.tables_for(pattern).map(|all| all.into_iter().any(|id| has(id) == Some(true)))
            }
        };
        known.map_or_else(|| self.index.has(&self.terms, pattern), Ok)
    }

    /// Fails if the query is cancelled, or has met or made more terms than it may hold.
    pub fn check_growth(&self) -> Result<()> {
        check_growth(&self.terms, &self.budget, self.allowance)
    }

    /// How many triples match. Counting stops somewhere past `most`.
    pub fn count(&self, pattern: Pattern, most: usize) -> Result<usize> {
        let [subject, predicate, object] = pattern;
        if !self.index.source.scans_are_cheap() {
            let is_narrow = object.is_some() && predicate != TYPE;
            return Ok(if subject.is_some() {
                2
            } else if is_narrow {
                20
            } else {
                2000
            });
        }
        let probe = || {
            self.probe_store(pattern).take(most.saturating_add(1)).try_fold(0, |n, quad| {
                self.budget.check()?;
                quad.map(|_| n + 1)
            })
        };
        if !predicate.is_iri() {
            let count_each = |all: Vec<Id>| {
                all.into_iter().map(|id| self.count([subject, id, object], most)).sum()
            };
            return self.tables_for(pattern).map_or_else(probe, count_each);
        }
        let predicate = self.predicate(predicate);
        if subject.is_none() && object.is_none() {
            self.scan(&predicate, most)?;
        }
        if let Some(table) = predicate.table.get() {
            return Ok(table.count(&self.graphs, [subject, object]));
        }
        // The counts that last are those of whole stores, and of ids that last.
        if subject.is_some()
            || !self.graphs.has_default
            || object.is_some() && !self.terms.is_kept(object)
        {
            return probe();
        }
        match predicate.usage.count(object) {
            Some((at_least, is_all)) if is_all || at_least > most => Ok(at_least),
            _ => probe().inspect(|&found| predicate.usage.set_count(object, found, found <= most)),
        }
    }

    /// How many triples share a subject (place 0) or an object (place 1) on average, if known.
    pub fn fan_out(&self, predicate: Id, place: usize) -> Option<f64> {
        let predicate = predicate.is_iri().then(|| self.predicate(predicate))?;
        predicate.table.get().map(|table| table.fan_out(place))
    }

    /// Says that each predicate is about to be probed this often.
    pub fn expect(&self, predicates: &[Id], probes: usize) -> Result<()> {
        let due = predicates.iter().filter(|id| id.is_iri()).filter_map(|&id| {
            let predicate = Some(self.predicate(id)).filter(|known| known.table.get().is_none())?;
            predicate.usage.credit.earn(probes.saturating_mul(EXPECTED_PROBE_COST));
            Some((id, predicate.usage.credit.due()?))
        });
        self.fill(due).map(drop)
    }

    /// Reads the tables of predicates in parallel, each if it has at most its number of triples.
    /// Returns whether all of them are that small, and are now there.
    pub fn fill(&self, wanted: impl IntoIterator<Item = (Id, usize)>) -> Result<bool> {
        let wanted: Vec<_> =
            wanted.into_iter().map(|(id, most)| (self.predicate(id), most)).collect();
        let missing = wanted.iter().filter(|(predicate, _)| predicate.table.get().is_none());
        let jobs: Vec<_> = missing.map(|(p, most)| (p.id, Arc::clone(&p.usage), *most)).collect();
        let (index, terms, budget) = (&self.index, &self.terms, &self.budget);
        let scans =
            in_parallel(&jobs, |(id, usage, most)| index.scan(*id, usage, *most, terms, budget));
        for ((id, ..), table) in jobs.iter().zip(scans) {
            table?.into_iter().for_each(|table| _ = self.predicate(*id).table.set(table));
        }
        let is_there = |(predicate, most): &(Rc<Predicate>, usize)| {
            predicate.table.get().is_some_and(|table| table.rows() <= *most)
        };
        Ok(index.source.scans_are_cheap() && wanted.iter().all(is_there))
    }

    /// Offers the next quads of a cursor until one is taken, and returns whether one was.
    #[inline]
    fn find(
        &self,
        cursor: &mut Cursor,
        mut take: impl FnMut(IdQuad) -> Result<bool>,
    ) -> Result<bool> {
        let pattern @ [subject, _, object] = cursor.pattern;
        match &mut cursor.from {
            Origin::Tables(current, passed, rest) => loop {
                if let Some(Predicate { id, table, .. }) = current.as_deref()
                    && let Some(table) = table.get()
                {
                    let mut outcome = Ok(false);
                    table.find(&self.graphs, [subject, object], passed, |[s, o, graph]| {
                        outcome = take([s, *id, o, graph]);
                        !matches!(outcome, Ok(false))
                    });
                    if outcome? {
                        return Ok(true);
                    }
                }
                let Some(next) = rest.pop() else { return Ok(false) };
                (*current, *passed) = (Some(self.predicate(next)), 0);
            },
            Origin::Store(predicate, quads) => {
                for quad in quads {
                    self.check_growth()?;
                    predicate.iter().for_each(|read| read.usage.credit.earn(1));
                    if take(ids(&self.terms, pattern, quad?))? {
                        return Ok(true);
                    }
                }
                Ok(false)
            }
        }
    }

    /// The predicates whose tables have all the matches of a pattern that names none, last first.
    fn tables_for(&self, [subject, predicate, object]: Pattern) -> Option<Vec<Id>> {
        if predicate.is_some() {
            return Some(Vec::new());
        }
        let (all, end) = (self.index.predicates.as_ref()?, subject.min(object));
        if all.len() <= self.budget.thresholds.few_tables || end.is_none() {
            return Some(all.iter().rev().copied().collect());
        }
        let end = if subject.is_some() { subject } else { object };
        Some(self.index.loaded.as_ref()?.predicates_about(end, &self.index))
    }

    /// Returns whether the predicate now has its table.
    fn scan_if_due(&self, predicate: &Predicate, [subject, _, object]: Pattern) -> Result<bool> {
        predicate.usage.credit.earn(PROBE_COST);
        // A table has the triples of all graphs, which may be far more than a few named ones have.
        let reads_all = subject.is_none()
            && object.is_none()
            && self.graphs.has_default
            && !self.may_stop_early;
        if let Some(most) = if reads_all { Some(usize::MAX) } else { predicate.usage.credit.due() }
        {
            self.scan(predicate, most)?;
        }
        Ok(predicate.table.get().is_some())
    }

    fn scan(&self, Predicate { id, usage, table }: &Predicate, most: usize) -> Result<()> {
        if table.get().is_none()
            && let Some(read) = self.index.scan(*id, usage, most, &self.terms, &self.budget)?
        {
            table.get_or_init(|| read);
        }
        Ok(())
    }

    fn probe_store(&self, pattern: Pattern) -> Quads {
        let in_graph = |graph| probe(&*self.index.source, &self.terms, pattern, graph);
        let default = self.graphs.has_default.then_some(Id::NONE);
        let Some(named) = &self.graphs.named else { return in_graph(None) };
        let listed = named.iter().copied().chain(default);
        if self.graphs.one_by_one(pattern[0].is_some() || pattern[2].is_some()).is_some() {
            let each: Vec<Quads> = listed.map(|graph| in_graph(Some(graph))).collect();
            return Box::new(each.into_iter().flatten());
        }
        let names: Vec<GraphName> = listed.map(|graph| self.graph_name(graph)).collect();
        Box::new(in_graph(None).filter(move |quad| {
            quad.as_ref().map_or(true, |quad| names.contains(&quad.graph_name))
        }))
    }

    #[inline]
    fn predicate(&self, id: Id) -> Rc<Predicate> {
        Rc::clone(self.predicates.borrow_mut().entry(id).or_insert_with(|| {
            self.terms.keep(id);
            let usage = self.index.usage(id);
            usage.credit.count_query();
            usage.last_used.store(self.index.tick(), Relaxed);
            let table = self.index.table(id).map_or_else(OnceCell::new, OnceCell::from);
            Rc::new(Predicate { id, usage, table })
        }))
    }
}

#[inline]
fn triple([subject, predicate, object, _]: IdQuad) -> Fact {
    [subject, predicate, object]
}

/// The ids of a quad that matches a pattern. Being stored, all its terms are kept from now on.
fn ids(terms: &Terms, pattern: Pattern, quad: Quad) -> IdQuad {
    let keep = |term| terms.dictionary().keep(term);
    let id = |at: usize, term| match pattern[at] {
        Id::NONE => keep(term),
        given if terms.is_kept(given) => given,
        _ => keep(term),
    };
    let graph = graph_id(quad.graph_name, keep);
    [id(0, quad.subject.into()), id(1, quad.predicate.into()), id(2, quad.object), graph]
}

fn check_growth(terms: &Terms, budget: &Budget, allowance: usize) -> Result<()> {
    let dictionary = terms.dictionary();
    if dictionary.is_nearly_full() {
        return Err(Error::Limit(
            "one query cannot read more than a billion different terms".into(),
        ));
    }
    budget.allows(terms.borrowed_bytes() + dictionary.bytes().saturating_sub(allowance))?;
    budget.check()
}
