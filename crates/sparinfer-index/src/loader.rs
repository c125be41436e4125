//! Builds a complete index from parsed files, so that queries need not wait for the store.

use crate::graphs::graph_id;
use crate::index::{Index, Loaded};
use crate::log::IdQuad;
use crate::source::{as_name, graph_name};
use crate::table::{Row, Table};
use crate::workers::in_parallel;
use hashbrown::{HashMap, HashSet};
use oxigraph::store::{StorageError, Store};
use oxrdf::{Quad, QuadRef, Term, TermRef};
use sparinfer_store::{Database, QUADS_PER_COMMIT};
use sparinfer_terms::{Id, Terms};
use std::sync::{Arc, OnceLock};

/// Takes in quads, and gives a database in memory with its index.
#[derive(Default)]
pub struct Loader {
    terms: Terms,
    /// In the order given, and in parts that are freed one by one as the store takes them.
    parts: Vec<Vec<IdQuad>>,
}

impl Loader {
    pub fn add(&mut self, Quad { subject, predicate, object, graph_name }: Quad) {
        // Most syntaxes give the triples of a subject together.
        let id = |at: usize, term: Term| match self.parts.last().and_then(|part| part.last()) {
            Some(last) if self.terms.get(last[at]) == term.as_ref() => last[at],
            _ => self.id(&term),
        };
        let graph = graph_id(graph_name, |name| self.id(&name));
        self.push([id(0, subject.into()), id(1, predicate.into()), id(2, object), graph]);
    }

    /// Adds quads whose terms are given by their places in a list. A graph past its end is the
    /// default one.
    pub fn add_numbered(&mut self, terms: &[Term], quads: &[[u32; 4]]) {
        let ids: Vec<Id> = terms.iter().map(|term| self.id(term)).collect();
        let id = |place: u32| ids.get(place as usize).copied().unwrap_or(Id::NONE);
        quads.iter().for_each(|quad| self.push(quad.map(id)));
    }

    /// How many quads it has taken in.
    pub fn len(&self) -> usize {
        self.parts.iter().map(Vec::len).sum()
    }

    pub fn is_empty(&self) -> bool {
        self.parts.is_empty()
    }

    /// Forgets all but the first `len` quads.
    pub fn truncate(&mut self, mut len: usize) {
        self.parts.retain_mut(|part| {
            part.truncate(len);
            len -= part.len();
            !part.is_empty()
        });
    }

    /// A new term is copied. The parser's own lies among repeats that are about to be freed, and would
    /// keep that memory from being used for anything else.
    fn id(&self, term: &Term) -> Id {
        self.terms.find(term).unwrap_or_else(|| self.terms.intern_kept(term.clone()))
    }

    fn push(&mut self, quad: IdQuad) {
        match self.parts.last_mut() {
            Some(part) if part.len() < QUADS_PER_COMMIT => part.push(quad),
            _ => self.parts.push(vec![quad]),
        }
    }

    /// The store of the database is filled only when something first needs it.
    pub fn finish(self, limit: usize) -> Result<(Database, Arc<Index>), StorageError> {
        let (mut rows, mut graphs) = (HashMap::<Id, Vec<Row>>::new(), HashSet::new());
        for &[subject, predicate, object, graph] in self.parts.iter().flatten() {
            rows.entry(predicate).or_default().push([subject, object, graph]);
            graphs.extend(graph.is_some().then_some(graph));
        }
        let mut rows = Vec::from_iter(rows);
        rows.sort_unstable_by_key(|&(predicate, _)| predicate);
        let tables = in_parallel(&rows, |(_, rows)| Table::new(rows));

        let dictionary = Arc::clone(self.terms.dictionary());
        let database = Database::filled_by(self.len(), move |store| self.fill(store))?;
        let mut index = Index::empty(&dictionary, Arc::new(database.snapshot()), limit);
        for (&(predicate, _), table) in rows.iter().zip(tables) {
            index.set_table(predicate, Arc::new(table));
        }
        let mut graphs = Vec::from_iter(graphs);
        graphs.sort_unstable();
        index.predicates = Some(rows.iter().map(|&(predicate, _)| predicate).collect());
        index.loaded = Some(Arc::new(Loaded { graphs, mentions: OnceLock::new() }));
        Ok((database, index.published()))
    }

    fn fill(mut self, store: &Store) -> Result<(), StorageError> {
        let _span = tracing::info_span!("fill the store").entered();
        for quads in std::mem::take(&mut self.parts) {
            let mut transaction = store.start_transaction()?;
            transaction.extend(quads.iter().filter_map(|&quad| self.decode(quad)));
            transaction.commit()?;
        }
        Ok(())
    }

    fn decode(&self, [subject, predicate, object, graph]: IdQuad) -> Option<QuadRef<'_>> {
        let terms = &self.terms;
        let TermRef::NamedNode(predicate) = terms.get(predicate) else { return None };
        let subject = as_name(terms.get(subject))?;
        Some(QuadRef::new(subject, predicate, terms.get(object), graph_name(terms, graph)))
    }
}
