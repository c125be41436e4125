//! One state of the store, with the tables that have been read from it.

use crate::error::Result;
use crate::graphs::graph_id;
use crate::log::{Changed, IdQuad, Position};
use crate::source::{Source, as_name};
use crate::table::{Row, Table};
use crate::usage::Usage;
use hashbrown::HashMap;
use oxrdf::Quad;
use parking_lot::Mutex;
use sparinfer_store::Changes;
use sparinfer_terms::{Dictionary, Id, Paged, Pattern, Terms, vocab};
use std::sync::atomic::{AtomicU64, AtomicUsize, Ordering::Relaxed};
use std::sync::{Arc, OnceLock, Weak};

pub struct Index {
    pub(crate) source: Arc<dyn Source>,
    pub(crate) shared: Arc<Shared>,
    position: Position,
    tables: Mutex<Tables>,
    /// Every predicate of the store, for as long as each has its table.
    pub(crate) predicates: Option<Arc<[Id]>>,
    /// Until the first write: what else the loader saw, so that nothing has to wait for the store.
    pub(crate) loaded: Option<Arc<Loaded>>,
    has_named_graphs: OnceLock<bool>,
    /// Whether the store has a match, for the patterns of built-in words that have been asked.
    probed: Mutex<HashMap<Pattern, bool>>,
}

/// What the states of a store have in common, until the dictionary is replaced.
pub(crate) struct Shared {
    dictionary: Arc<Dictionary>,
    /// The cache size, in bytes.
    pub limit: usize,
    /// Locked while its successor is made, so that a table that is handed to it is not lost.
    latest: Mutex<Weak<Index>>,
    usage: Mutex<HashMap<Id, Arc<Usage>>>,
    clock: AtomicU64,
    /// The bytes that others keep within the same limit.
    beside: AtomicUsize,
}

#[derive(Clone, Default)]
struct Tables {
    by_predicate: Paged<Option<(Id, Arc<Table>)>>,
    bytes: usize,
}

/// What the loader saw besides triples.
pub(crate) struct Loaded {
    /// The named graphs, sorted.
    pub graphs: Vec<Id>,
    /// Each term with the predicates of the triples that have it at either end.
    pub mentions: OnceLock<Table>,
}

/// A table, as a candidate for eviction.
pub struct Piece {
    pub predicate: Id,
    pub table: Arc<Table>,
    /// By [`Index::tick`].
    pub last_used: u64,
}

impl Index {
    /// An index with no table yet. Tables that do not fit in `limit` bytes are not read.
    pub fn new(dictionary: &Arc<Dictionary>, source: Arc<dyn Source>, limit: usize) -> Arc<Self> {
        Self::empty(dictionary, source, limit).published()
    }

    pub(crate) fn empty(
        dictionary: &Arc<Dictionary>,
        source: Arc<dyn Source>,
        limit: usize,
    ) -> Self {
        let shared = Shared {
            dictionary: Arc::clone(dictionary),
            limit,
            latest: Mutex::default(),
            usage: Mutex::default(),
            clock: AtomicU64::new(1),
            beside: AtomicUsize::new(0),
        };
        Self {
            source,
            shared: Arc::new(shared),
            position: Position::default(),
            tables: Mutex::default(),
            predicates: None,
            loaded: None,
            has_named_graphs: OnceLock::new(),
            probed: Mutex::default(),
        }
    }

    pub(crate) fn published(self) -> Arc<Self> {
        let index = Arc::new(self);
        *index.shared.latest.lock() = Arc::downgrade(&index);
        index
    }

    /// The state after a commit, which `source` shows. It costs what the commit changed.
    pub fn advanced(&self, source: Arc<dyn Source>, changes: &Changes) -> Arc<Self> {
        let ids = |quads: &[Quad]| quads.iter().map(|quad| self.keep_quad(quad.clone())).collect();
        let changed =
            Arc::new(Changed { added: ids(&changes.inserted), removed: ids(&changes.removed) });
        let mut latest = self.shared.latest.lock();
        let (mut tables, mut new_predicates) = (self.tables.lock().clone(), Vec::new());
        for (predicate, [added, removed]) in by_predicate(&changed) {
            self.shared.usage.lock().get(&predicate).inspect(|usage| usage.forget_counts());
            match tables.get(predicate) {
                Some(table) => tables.set(predicate, Arc::new(table.changed(&added, &removed))),
                None if self.predicates.is_some() => {
                    tables.set(predicate, Arc::new(Table::new(&added)));
                    new_predicates.push(predicate);
                }
                None => {}
            }
        }
        let extended = |known: &Arc<[Id]>| match new_predicates[..] {
            [] => Arc::clone(known),
            _ => [known, &new_predicates[..]].concat().into(),
        };
        let keeps_graphs = changes.created_graphs.is_empty() && changes.dropped_graphs.is_empty();
        let next = Arc::new(Self {
            source,
            shared: Arc::clone(&self.shared),
            position: self.position.after(&changed),
            tables: Mutex::new(tables),
            predicates: self.predicates.as_ref().map(extended),
            loaded: None,
            probed: Mutex::default(),
            has_named_graphs: if keeps_graphs {
                self.has_named_graphs.clone()
            } else {
                OnceLock::new()
            },
        });
        *latest = Arc::downgrade(&next);
        next
    }

    /// The tables that have triples.
    pub fn pieces(&self) -> Vec<Piece> {
        let (tables, usage) = (self.tables.lock().clone(), self.shared.usage.lock());
        let piece = |(predicate, table): &(Id, Arc<Table>)| Piece {
            predicate: *predicate,
            table: Arc::clone(table),
            last_used: usage.get(predicate).map_or(0, |usage| usage.last_used.load(Relaxed)),
        };
        tables.by_predicate.values().flatten().filter(|(_, t)| t.rows() > 0).map(piece).collect()
    }

    /// The same state with only some of its [`pieces`](Self::pieces), and a dictionary that has their
    /// terms. `are_all` says that none is left out.
    pub fn retaining(
        &self,
        dictionary: &Arc<Dictionary>,
        pieces: Vec<Piece>,
        are_all: bool,
        limit: usize,
    ) -> Arc<Self> {
        let mut next = Self::empty(dictionary, Arc::clone(&self.source), limit);
        if are_all && self.predicates.is_some() {
            next.predicates = Some(pieces.iter().map(|piece| piece.predicate).collect());
            next.loaded.clone_from(&self.loaded);
        }
        next.position = self.position.clone();
        next.shared.clock.store(self.tick(), Relaxed);
        for Piece { predicate, table, last_used } in pieces {
            next.usage(predicate).last_used.store(last_used, Relaxed);
            next.set_table(predicate, table);
        }
        next.published()
    }

    /// The names of graphs that it holds besides its tables.
    pub fn loaded_graphs(&self) -> impl Iterator<Item = Id> + '_ {
        self.loaded.iter().flat_map(|loaded| loaded.graphs.iter().copied())
    }

    pub fn dictionary(&self) -> &Arc<Dictionary> {
        &self.shared.dictionary
    }

    pub fn source(&self) -> &Arc<dyn Source> {
        &self.source
    }

    pub fn position(&self) -> &Position {
        &self.position
    }

    /// The cache size, in bytes.
    pub fn limit(&self) -> usize {
        self.shared.limit
    }

    /// What the tables and the dictionary take, with what has been counted beside them.
    pub fn bytes(&self) -> usize {
        self.tables.lock().bytes + self.shared.dictionary.bytes() + self.shared.beside.load(Relaxed)
    }

    /// Counts memory that outlives a query against the cache size.
    pub fn count_beside(&self, bytes: usize) {
        self.shared.beside.fetch_add(bytes, Relaxed);
    }

    /// A time that is later than all before it, to tell what was used last.
    pub fn tick(&self) -> u64 {
        self.shared.clock.fetch_add(1, Relaxed)
    }

    pub fn has_named_graphs(&self) -> Result<bool> {
        if let Some(loaded) = &self.loaded {
            return Ok(!loaded.graphs.is_empty());
        }
        match self.has_named_graphs.get() {
            Some(&known) => Ok(known),
            None => {
                self.source.has_named_graphs().inspect(|&has| _ = self.has_named_graphs.set(has))
            }
        }
    }

    pub fn named_graphs(&self, terms: &Terms) -> Result<Vec<Id>> {
        match &self.loaded {
            Some(loaded) => Ok(loaded.graphs.clone()),
            None => Ok(self.source.named_graphs()?.into_iter().map(|g| terms.intern(g)).collect()),
        }
    }

    pub fn has_named_graph(&self, terms: &Terms, name: Id) -> Result<bool> {
        match (&self.loaded, name.is_name().then(|| terms.get(name)).and_then(as_name)) {
            (_, None) => Ok(false),
            (Some(loaded), _) => Ok(loaded.graphs.binary_search(&name).is_ok()),
            (None, Some(name)) => self.source.has_named_graph(name),
        }
    }

    /// Asks the store whether it has a match.
    pub(crate) fn has(&self, terms: &Terms, pattern: Pattern) -> Result<bool> {
        if let Some(&known) = self.probed.lock().get(&pattern) {
            return Ok(known);
        }
        let has = self.source.has(terms, pattern)?;
        if pattern.iter().all(|id| id.is_none() || id.index() < vocab::IRIS.len()) {
            self.probed.lock().insert(pattern, has);
        }
        Ok(has)
    }

    pub(crate) fn keep_quad(&self, quad: Quad) -> IdQuad {
        let keep = |term| self.shared.dictionary.keep(term);
        let Quad { subject, predicate, object, graph_name } = quad;
        [keep(subject.into()), keep(predicate.into()), keep(object), graph_id(graph_name, keep)]
    }

    /// How a predicate has been used. Its id must be a kept one.
    pub(crate) fn usage(&self, predicate: Id) -> Arc<Usage> {
        Arc::clone(self.shared.usage.lock().entry(predicate).or_default())
    }

    pub(crate) fn table(&self, predicate: Id) -> Option<Arc<Table>> {
        let table = self.tables.lock().get(predicate);
        table.or_else(|| self.predicates.is_some().then(Arc::default))
    }

    pub(crate) fn set_table(&self, predicate: Id, table: Arc<Table>) {
        self.tables.lock().set(predicate, table);
    }

    /// Gives a table to whichever lacks it, this state or the latest, if the other has it. So a scan
    /// is not wasted when writes have come meanwhile, and serves those who began before it too.
    pub(crate) fn exchange_table(&self, predicate: Id) {
        let turn = self.shared.latest.lock();
        let Some(latest) = turn.upgrade() else { return };
        let (from, to, table) = match (self.table(predicate), latest.table(predicate)) {
            (Some(table), None) => (self, &*latest, table),
            (None, Some(table)) => (&*latest, self, table),
            _ => return,
        };
        let changed = from.position.changes_to(&to.position);
        let [added, removed] = by_predicate(&changed).remove(&predicate).unwrap_or_default();
        to.set_table(predicate, Arc::new(table.changed(&added, &removed)));
    }
}

impl Loaded {
    pub fn predicates_about(&self, term: Id, index: &Index) -> Vec<Id> {
        let mentions = self.mentions.get_or_init(|| {
            let mut rows = Vec::new();
            for piece in index.pieces() {
                piece.table.any([Id::NONE; 2], |ends| {
                    rows.extend(ends.map(|end| [end, piece.predicate, Id::NONE]));
                    false
                });
            }
            Table::new(&rows)
        });
        let mut predicates = Vec::new();
        mentions.any([term, Id::NONE], |[_, predicate]| {
            predicates.push(predicate);
            false
        });
        predicates.reverse();
        predicates
    }
}

impl Tables {
    fn get(&self, predicate: Id) -> Option<Arc<Table>> {
        self.by_predicate.get(predicate.index())?.as_ref().map(|(_, table)| Arc::clone(table))
    }

    fn set(&mut self, predicate: Id, table: Arc<Table>) {
        self.bytes += table.bytes();
        let old = self.by_predicate.get_mut(predicate.index()).replace((predicate, table));
        self.bytes -= old.map_or(0, |(_, table)| table.bytes());
    }
}

/// The rows that are added to each table, and those that are removed.
fn by_predicate(changed: &Changed) -> HashMap<Id, [Vec<Row>; 2]> {
    let mut rows = HashMap::<_, [Vec<_>; 2]>::new();
    for (side, quads) in [&changed.added, &changed.removed].into_iter().enumerate() {
        for &[subject, predicate, object, graph] in quads {
            rows.entry(predicate).or_default()[side].push([subject, object, graph]);
        }
    }
    rows
}
