//! Builds a complete index from parsed files, so that queries need not wait for the store.

use crate::graphs::graph_id;
use crate::index::Index;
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
    quads: Vec<IdQuad>,
}

/// What the loader saw besides triples.
pub(crate) struct Loaded {
    /// The named graphs, sorted.
    pub graphs: Vec<Id>,
    /// Each term with the predicates of the triples that have it at either end.
    mentions: OnceLock<Table>,
}

impl Loader {
    pub fn add(&mut self, Quad { subject, predicate, object, graph_name }: Quad) {
        // Most syntaxes give the triples of a subject together.
        let id = |at: usize, term: Term| match self.quads.last() {
            Some(last) if self.terms.get(last[at]) == term.as_ref() => last[at],
            _ => self.terms.intern_kept(term),
        };
        let graph = graph_id(graph_name, |name| self.terms.intern_kept(name));
        self.quads.push([id(0, subject.into()), id(1, predicate.into()), id(2, object), graph]);
    }

    /// Adds quads whose terms are given by their places in a list. A graph past its end is the
    /// default one.
    pub fn add_numbered(&mut self, terms: Vec<Term>, quads: &[[u32; 4]]) {
        let ids: Vec<Id> = terms.into_iter().map(|term| self.terms.intern_kept(term)).collect();
        let id = |place: u32| ids.get(place as usize).copied().unwrap_or(Id::NONE);
        self.quads.extend(quads.iter().map(|quad| quad.map(id)));
    }

    /// The store of the database is filled only when something first needs it.
    pub fn finish(self, limit: usize) -> Result<(Database, Arc<Index>), StorageError> {
        let (mut rows, mut graphs) = (HashMap::<Id, Vec<Row>>::new(), HashSet::new());
        for &[subject, predicate, object, graph] in &self.quads {
            rows.entry(predicate).or_default().push([subject, object, graph]);
            graphs.extend(graph.is_some().then_some(graph));
        }
        let mut rows = Vec::from_iter(rows);
        rows.sort_unstable_by_key(|&(predicate, _)| predicate);
        let tables = in_parallel(&rows, |(_, rows)| Table::new(rows));

        let dictionary = Arc::clone(self.terms.dictionary());
        let database = Database::filled_by(self.quads.len(), move |store| self.fill(store))?;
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

    fn fill(self, store: &Store) -> Result<(), StorageError> {
        let _span = tracing::info_span!("fill the store", quads = self.quads.len()).entered();
        for quads in self.quads.chunks(QUADS_PER_COMMIT) {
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
