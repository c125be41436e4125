//! The list of commits. It links forward, so an entry is freed once no snapshot is older than it.

use oxigraph::model::{NamedOrBlankNode, Quad};
use std::sync::{Arc, OnceLock};

/// What a commit really changed: nothing in `inserted` was there before, and all of `removed` was.
/// Literals are in the store's normal form.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Changes {
    pub inserted: Vec<Quad>,
    pub removed: Vec<Quad>,
    pub created_graphs: Vec<NamedOrBlankNode>,
    pub dropped_graphs: Vec<NamedOrBlankNode>,
}

impl Changes {
    pub fn is_empty(&self) -> bool {
        self.inserted.is_empty()
            && self.removed.is_empty()
            && self.created_graphs.is_empty()
            && self.dropped_graphs.is_empty()
    }
}

/// One state of the store, known by the commit that ends it. `C` describes a commit.
#[derive(Default)]
pub struct Version<C = Changes> {
    next: OnceLock<(Arc<C>, Arc<Self>)>,
}

impl<C: Default> Version<C> {
    /// The commit that follows this state, done or under way, and the state after it.
    pub fn next(&self) -> Option<&(Arc<C>, Arc<Self>)> {
        self.next.get()
    }

    /// Announces the commit that ends this state, and returns the state after it.
    pub fn announce(&self, changes: Arc<C>) -> Arc<Self> {
        Arc::clone(&self.next.get_or_init(|| (changes, Arc::default())).1)
    }
}

impl<C> Drop for Version<C> {
    // The derived drop would recurse once per commit.
    fn drop(&mut self) {
        let mut next = self.next.take();
        while let Some(mut version) = next.and_then(|(_, version)| Arc::into_inner(version)) {
            next = version.next.take();
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_long_log_is_freed_without_recursion() {
        let changes = Arc::new(Changes::default());
        let first = Arc::new(Version::default());
        let mut last = Arc::clone(&first);
        for _ in 0..500_000 {
            last = last.announce(Arc::clone(&changes));
        }
        drop(first);
        assert_eq!(Arc::strong_count(&changes), 1);
    }
}
