use crate::filling::Filling;
use crate::log::{Changes, Version};
use crate::snapshot::Snapshot;
use oxigraph::store::{StorageError, Store};
use parking_lot::Mutex;
use std::sync::{Arc, OnceLock};

/// A store is compacted once it holds this many dead quads more than half of its live ones.
const TOLERATED_QUADS: usize = 4096;
/// Small enough that the store's log of a transaction stays in the processor's cache.
pub const QUADS_PER_COMMIT: usize = 1000;

/// A store, with one writer at a time and any number of readers.
pub struct Database {
    current: Mutex<Current>,
    is_owned: bool,
    /// Set once the store itself has been lent out, after which it is never replaced.
    lent: OnceLock<Store>,
    pub(crate) writer: Mutex<()>,
}

struct Current {
    store: Arc<Filling>,
    /// The last committed state. It means nothing for a shared store, whose writes we do not hear of.
    version: Arc<Version>,
    /// For a store in memory that the database made itself.
    census: Option<Census>,
}

/// Oxigraph's store in memory never frees a deleted quad, so these tell when to copy it.
#[derive(Clone, Copy)]
struct Census {
    live: usize,
    dead: usize,
}

impl Database {
    /// Over a store that others write to as well.
    pub fn shared(store: Store) -> Self {
        Self::over(Filling::none(store), false, None)
    }

    /// Over a store that from now on is written only through [`Database::begin`].
    pub fn owning(store: Store) -> Self {
        Self::over(Filling::none(store), true, None)
    }

    /// Over a new store in memory, which is compacted as quads are deleted. `fill` gives it about
    /// `quads` quads when it is first read or written.
    pub fn filled_by(
        quads: usize,
        fill: impl FnOnce(&Store) -> Result<(), StorageError> + Send + 'static,
    ) -> Result<Self, StorageError> {
        Ok(Self::over(Filling::by(Box::new(fill))?, true, Some(Census { live: quads, dead: 0 })))
    }

    fn over(store: Filling, is_owned: bool, census: Option<Census>) -> Self {
        let current = Current { store: Arc::new(store), version: Arc::default(), census };
        Self {
            current: Mutex::new(current),
            is_owned,
            lent: OnceLock::new(),
            writer: Mutex::default(),
        }
    }

    pub fn is_owned(&self) -> bool {
        self.is_owned
    }

    /// Whether [`store`](Self::store) has nothing to wait for.
    pub fn is_full(&self) -> bool {
        self.current.lock().store.is_full()
    }

    /// The store as it is now. After a later write it may be a stale copy.
    pub fn store(&self) -> Store {
        let store = Arc::clone(&self.current.lock().store);
        store.full().clone()
    }

    /// The store for good, which ends its compaction.
    pub fn lasting_store(&self) -> &Store {
        self.lent.get_or_init(|| {
            self.current.lock().census = None;
            self.store()
        })
    }

    pub fn snapshot(&self) -> Snapshot {
        let Current { store, version, .. } = &*self.current.lock();
        match self.is_owned {
            true => Snapshot::at(Arc::clone(store), Arc::clone(version)),
            false => Snapshot::live(Arc::clone(store)),
        }
    }

    /// Writes to the store. The caller holds the writer's lock.
    pub(crate) fn apply(&self, changes: &Arc<Changes>) -> Result<(), StorageError> {
        let store = self.store();
        let mut transaction = store.start_transaction()?;
        changes.removed.iter().for_each(|quad| transaction.remove(quad));
        for graph in &changes.dropped_graphs {
            transaction.remove_named_graph(graph)?;
        }
        changes.created_graphs.iter().for_each(|graph| transaction.insert_named_graph(graph));
        transaction.extend(&changes.inserted);

        if !self.is_owned {
            return transaction.commit();
        }
        let next = self.current.lock().version.announce(Arc::clone(changes));
        let outcome = transaction.commit();
        // Readers take from an entry only what held before it, which is true even if the commit failed.
        let _previous = std::mem::replace(&mut self.current.lock().version, next);
        outcome
    }

    /// Replaces the store by a copy of what is live in it, once the deletions have paid for that.
    /// Readers go on with the old one. The caller holds the writer's lock.
    pub(crate) fn compact_if_due(&self, changes: &Changes) {
        let is_due = self.current.lock().census.as_mut().is_some_and(|Census { live, dead }| {
            let gone = changes.removed.len() + changes.dropped_graphs.len();
            *live = (*live + changes.inserted.len() + changes.created_graphs.len())
                .saturating_sub(gone);
            *dead += gone;
            *dead > *live / 2 + TOLERATED_QUADS
        });
        // If copying fails, the old store is still whole.
        let Some(Ok(copy)) = is_due.then(|| copy(&self.store())) else { return };
        let mut current = self.current.lock();
        if let Some(census) = &mut current.census {
            census.dead = 0;
            let old = std::mem::replace(&mut current.store, Arc::new(Filling::none(copy)));
            drop((current, old));
        }
    }
}

fn copy(store: &Store) -> Result<Store, StorageError> {
    let (copy, mut quads) = (Store::new()?, store.iter().peekable());
    for graph in store.named_graphs() {
        copy.insert_named_graph(&graph?)?;
    }
    while quads.peek().is_some() {
        let mut transaction = copy.start_transaction()?;
        for quad in quads.by_ref().take(QUADS_PER_COMMIT) {
            transaction.insert(&quad?);
        }
        transaction.commit()?;
    }
    Ok(copy)
}
