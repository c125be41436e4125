use crate::log::{Changes, Version};
use crate::snapshot::Snapshot;
use crate::transaction::Transaction;
use oxigraph::store::{StorageError, Store};
use parking_lot::Mutex;
use std::sync::Arc;
use std::time::Duration;

/// A store, with one writer at a time and any number of readers.
pub struct Database {
    store: Store,
    /// The last committed state. A shared store has none, as we do not hear of the host's writes.
    current: Option<Mutex<Arc<Version>>>,
    writer: Mutex<()>,
}

impl Database {
    /// Over a store that others write to as well.
    pub fn shared(store: Store) -> Self {
        Self { store, current: None, writer: Mutex::default() }
    }

    /// Over a store that from now on is written only through [`Database::begin`].
    pub fn owning(store: Store) -> Self {
        Self { store, current: Some(Mutex::default()), writer: Mutex::default() }
    }

    pub fn is_owned(&self) -> bool {
        self.current.is_some()
    }

    pub fn store(&self) -> &Store {
        &self.store
    }

    pub fn snapshot(&self) -> Snapshot {
        match &self.current {
            Some(current) => Snapshot::at(self.store.clone(), Arc::clone(&current.lock())),
            None => Snapshot::live(self.store.clone()),
        }
    }

    /// Starts a transaction, once the one under way has ended.
    pub fn begin(&self) -> Transaction<'_> {
        Transaction::new(self, self.writer.lock())
    }

    /// Like [`Database::begin`], but gives up after `patience`.
    pub fn try_begin(&self, patience: Duration) -> Option<Transaction<'_>> {
        Some(Transaction::new(self, self.writer.try_lock_for(patience)?))
    }

    /// Writes to the store. The caller holds the writer's lock.
    pub(crate) fn apply(&self, changes: &Arc<Changes>) -> Result<(), StorageError> {
        let mut transaction = self.store.start_transaction()?;
        changes.removed.iter().for_each(|quad| transaction.remove(quad));
        for graph in &changes.dropped_graphs {
            transaction.remove_named_graph(graph)?;
        }
        changes.created_graphs.iter().for_each(|graph| transaction.insert_named_graph(graph));
        transaction.extend(&changes.inserted);

        let Some(current) = &self.current else { return transaction.commit() };
        let next = current.lock().announce(Arc::clone(changes));
        let outcome = transaction.commit();
        // Readers take from an entry only what held before it, which is true even if the commit failed.
        let _previous = std::mem::replace(&mut *current.lock(), next);
        outcome
    }
}
