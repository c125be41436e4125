//! A store whose first contents are put into it only when they are needed.

use oxigraph::store::{StorageError, Store};
use parking_lot::Mutex;
use std::sync::Once;

type Fill = Box<dyn FnOnce(&Store) -> Result<(), StorageError> + Send>;

pub(crate) struct Filling {
    store: Store,
    fill: Mutex<Option<Fill>>,
    done: Once,
}

impl Filling {
    pub fn none(store: Store) -> Self {
        let filling = Self { store, fill: Mutex::new(None), done: Once::new() };
        filling.full();
        filling
    }

    /// A new store in memory.
    pub fn by(fill: Fill) -> Result<Self, StorageError> {
        Ok(Self { store: Store::new()?, fill: Mutex::new(Some(fill)), done: Once::new() })
    }

    /// The store, once it is full. The first to ask fills it, and the others wait.
    #[inline]
    pub fn full(&self) -> &Store {
        self.done.call_once(|| {
            let filled = self.fill.lock().take().map_or(Ok(()), |fill| fill(&self.store));
            filled.expect("a store in memory takes every quad");
        });
        &self.store
    }

    pub fn is_full(&self) -> bool {
        self.done.is_completed()
    }
}
