use crate::database::Database;
use crate::log::Changes;
use crate::patch::Patch;
use crate::snapshot::{SharedPatch, Snapshot};
use oxigraph::model::{GraphName, GraphNameRef, NamedOrBlankNode, Quad};
use oxigraph::store::StorageError;
use parking_lot::{MutexGuard, RwLock, RwLockWriteGuard};
use sparinfer_terms::normalize;
use std::sync::Arc;
use std::time::Duration;

/// Writes, held in memory until [`Transaction::commit`] makes them all at once. Dropping it undoes them.
pub struct Transaction<'a> {
    database: &'a Database,
    writes: SharedPatch,
    _turn: MutexGuard<'a, ()>,
}

impl Database {
    /// Starts a transaction, once the one under way has ended.
    pub fn begin(&self) -> Transaction<'_> {
        Transaction::new(self, self.writer.lock())
    }

    /// Like [`Database::begin`], but gives up after `patience`.
    pub fn try_begin(&self, patience: Duration) -> Option<Transaction<'_>> {
        Some(Transaction::new(self, self.writer.try_lock_for(patience)?))
    }
}

impl<'a> Transaction<'a> {
    fn new(database: &'a Database, turn: MutexGuard<'a, ()>) -> Self {
        Self { database, writes: SharedPatch::default(), _turn: turn }
    }

    /// The store with the writes made so far. Drop it before the next write, or that copies them.
    pub fn snapshot(&self) -> Snapshot {
        Snapshot::staged(self.database.snapshot(), Arc::clone(&self.writes))
    }

    /// Like [`Transaction::snapshot`], but `None` before the first write, when caches still hold.
    pub fn staged(&self) -> Option<Snapshot> {
        (!self.writes.read().is_empty()).then(|| self.snapshot())
    }

    pub fn insert(&mut self, quad: Quad) {
        match &quad.graph_name {
            GraphName::NamedNode(graph) => self.create_graph(graph.clone().into()),
            GraphName::BlankNode(graph) => self.create_graph(graph.clone().into()),
            GraphName::DefaultGraph => {}
        }
        self.set(quad, true);
    }

    pub fn remove(&mut self, quad: Quad) {
        self.set(quad, false);
    }

    pub fn create_graph(&mut self, graph: NamedOrBlankNode) {
        self.writes().set_graph(graph, true);
    }

    /// Removes a graph's quads. `admit` sees each before it is held, and can call the whole off.
    pub fn clear_graph<E: From<StorageError>>(
        &mut self,
        graph: GraphNameRef<'_>,
        mut admit: impl FnMut(Quad) -> Result<Quad, E>,
    ) -> Result<(), E> {
        let quads = self.snapshot().quads(None, None, None, Some(graph));
        let quads = quads.map(|quad| admit(quad?)).collect::<Result<Vec<_>, _>>()?;
        quads.into_iter().for_each(|quad| self.remove(quad));
        Ok(())
    }

    /// [Clears](Transaction::clear_graph) a graph, and removes it.
    pub fn drop_graph<E: From<StorageError>>(
        &mut self,
        graph: NamedOrBlankNode,
        admit: impl FnMut(Quad) -> Result<Quad, E>,
    ) -> Result<(), E> {
        self.clear_graph(graph.as_ref().into(), admit)?;
        self.writes().set_graph(graph, false);
        Ok(())
    }

    /// Makes the writes. If they changed anything, `then` hears of it before the next writer starts.
    pub fn commit(mut self, then: impl FnOnce(&Changes)) -> Result<(), StorageError> {
        let changes = Arc::new(self.take_changes()?);
        if !changes.is_empty() {
            self.database.apply(&changes)?;
            self.database.compact_if_due(&changes);
            then(&changes);
        }
        Ok(())
    }

    fn take_changes(&mut self) -> Result<Changes, StorageError> {
        let store = self.database.store();
        let (quads, graphs) = std::mem::take(&mut *self.writes()).into_verdicts();
        let mut changes = Changes::default();
        for (quad, wanted) in quads {
            match (store.contains(&quad)?, wanted) {
                (false, true) => changes.inserted.push(quad),
                (true, false) => changes.removed.push(quad),
                _ => {}
            }
        }
        for (graph, wanted) in graphs {
            match (store.contains_named_graph(&graph)?, wanted) {
                (false, true) => changes.created_graphs.push(graph),
                (true, false) => changes.dropped_graphs.push(graph),
                _ => {}
            }
        }
        Ok(changes)
    }

    fn set(&mut self, quad: Quad, present: bool) {
        self.writes().set_quad(Quad { object: normalize(quad.object), ..quad }, present);
    }

    /// The writes, copied first if a snapshot still reads them.
    fn writes(&mut self) -> RwLockWriteGuard<'_, Patch> {
        if Arc::strong_count(&self.writes) > 1 {
            let copy = self.writes.read().clone();
            self.writes = Arc::new(RwLock::new(copy));
        }
        self.writes.write()
    }
}
