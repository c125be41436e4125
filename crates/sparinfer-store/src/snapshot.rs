use crate::filling::Filling;
use crate::log::Version;
use crate::patch::{Patch, Pattern, Scan};
use oxigraph::model::{
    GraphNameRef, NamedNodeRef, NamedOrBlankNode, NamedOrBlankNodeRef, Quad, TermRef,
};
use oxigraph::store::{QuadIter, StorageError, Store};
use parking_lot::{Mutex, RwLock};
use std::sync::Arc;

pub(crate) type SharedPatch = Arc<RwLock<Patch>>;

/// A view of the store. Of an owned store, it shows one state for ever; of a shared one, the live state.
#[derive(Clone)]
pub struct Snapshot(Arc<View>);

enum View {
    Live(Arc<Filling>),
    Past { store: Arc<Filling>, history: History },
    Staged { base: Snapshot, writes: SharedPatch },
}

/// What has to be undone to get back to a snapshot's state. Each commit is taken in once.
struct History {
    /// The last state taken in, and the way back from it: `None` until there is a commit to undo.
    reached: Mutex<(Arc<Version>, Option<SharedPatch>)>,
}

impl History {
    /// Call this *after* opening a store iterator: every commit that it sees was announced by then.
    fn catch_up(&self) -> Option<SharedPatch> {
        let (version, undo) = &mut *self.reached.lock();
        while let Some((changes, next)) = version.next() {
            undo.get_or_insert_default().write().undo(changes);
            *version = Arc::clone(next);
        }
        undo.clone()
    }
}

impl Snapshot {
    pub(crate) fn live(store: Arc<Filling>) -> Self {
        Self(Arc::new(View::Live(store)))
    }

    pub(crate) fn at(store: Arc<Filling>, version: Arc<Version>) -> Self {
        Self(Arc::new(View::Past {
            store,
            history: History { reached: Mutex::new((version, None)) },
        }))
    }

    pub(crate) fn staged(base: Snapshot, writes: SharedPatch) -> Self {
        Self(Arc::new(View::Staged { base, writes }))
    }

    /// The quads that match a pattern. With no graph, those of every graph, the default one included.
    pub fn quads(
        &self,
        s: Option<NamedOrBlankNodeRef<'_>>,
        p: Option<NamedNodeRef<'_>>,
        o: Option<TermRef<'_>>,
        g: Option<GraphNameRef<'_>>,
    ) -> Quads {
        let base = match &*self.0 {
            View::Live(store) | View::Past { store, .. } => {
                Quads(Source::Stored(store.full().quads_for_pattern(s, p, o, g)))
            }
            View::Staged { base, .. } => base.quads(s, p, o, g),
        };
        match self.as_it_was(base, || Pattern::new(s, p, o, g)) {
            Patched { base: Some(base), overrule: None } => base,
            patched => Quads(Source::Patched(Box::new(patched))),
        }
    }

    /// Corrects a read of the layer below, which has already begun, to this view.
    pub(crate) fn as_it_was<I>(&self, base: I, pattern: impl FnOnce() -> Pattern) -> Patched<I> {
        let overrule = self.patch().and_then(|patch| {
            let scan = patch.read().scan(pattern())?;
            Some((patch, scan))
        });
        Patched { base: Some(base), overrule }
    }

    /// The store, if that is the layer below.
    pub(crate) fn committed_store(&self) -> Option<&Store> {
        match &*self.0 {
            View::Live(store) | View::Past { store, .. } => Some(store.full()),
            View::Staged { .. } => None,
        }
    }

    pub fn named_graphs(&self) -> Result<Vec<NamedOrBlankNode>, StorageError> {
        let mut graphs = match &*self.0 {
            View::Live(store) | View::Past { store, .. } => {
                store.full().named_graphs().collect::<Result<_, _>>()?
            }
            View::Staged { base, .. } => base.named_graphs()?,
        };
        if let Some(patch) = self.patch() {
            let patch = patch.read();
            graphs.retain(|graph| patch.graph(graph).is_none());
            graphs.extend(patch.present_graphs().cloned());
        }
        Ok(graphs)
    }

    pub fn has_named_graphs(&self) -> Result<bool, StorageError> {
        if let View::Live(store) | View::Past { store, .. } = &*self.0 {
            let first = store.full().named_graphs().next().transpose()?;
            let Some(patch) = self.patch() else { return Ok(first.is_some()) };
            let patch = patch.read();
            match first {
                None => return Ok(patch.present_graphs().next().is_some()),
                Some(graph) if patch.graph(&graph) != Some(false) => return Ok(true),
                Some(_) => {}
            }
        }
        Ok(!self.named_graphs()?.is_empty())
    }

    pub fn contains_named_graph(
        &self,
        graph: NamedOrBlankNodeRef<'_>,
    ) -> Result<bool, StorageError> {
        let stored = match &*self.0 {
            View::Live(store) | View::Past { store, .. } => {
                store.full().contains_named_graph(graph)?
            }
            View::Staged { base, .. } => base.contains_named_graph(graph)?,
        };
        Ok(self.patch().and_then(|patch| patch.read().graph(&graph.into())).unwrap_or(stored))
    }

    pub fn contains(&self, quad: &Quad) -> Result<bool, StorageError> {
        let quad = quad.as_ref();
        let mut found = self.quads(
            Some(quad.subject),
            Some(quad.predicate),
            Some(quad.object),
            Some(quad.graph_name),
        );
        Ok(found.next().transpose()?.is_some())
    }

    /// What overrules a read of the layer below that has already begun.
    fn patch(&self) -> Option<SharedPatch> {
        match &*self.0 {
            View::Live(_) => None,
            View::Past { history, .. } => history.catch_up(),
            View::Staged { writes, .. } => Some(Arc::clone(writes)),
        }
    }
}

/// The answer to [`Snapshot::quads`]. It holds no lock between calls.
pub struct Quads(Source);

#[expect(
    clippy::large_enum_variant,
    reason = "the large variant is the usual one, on the hot path"
)]
enum Source {
    Stored(QuadIter<'static>),
    Patched(Box<Patched<Quads>>),
}

pub(crate) struct Patched<I> {
    base: Option<I>,
    overrule: Option<(SharedPatch, Scan)>,
}

impl Iterator for Quads {
    type Item = Result<Quad, StorageError>;

    fn next(&mut self) -> Option<Self::Item> {
        match &mut self.0 {
            Source::Stored(quads) => quads.next(),
            Source::Patched(patched) => patched.next(),
        }
    }
}

impl<I: Iterator<Item = Result<Quad, StorageError>>> Iterator for Patched<I> {
    type Item = I::Item;

    fn next(&mut self) -> Option<Self::Item> {
        let base = &mut self.base;
        let Some((patch, scan)) = &mut self.overrule else { return base.as_mut()?.next() };
        let stands = |quad: &Self::Item| {
            !quad.as_ref().is_ok_and(|quad| scan.overrules(&patch.read(), quad))
        };
        base.as_mut().and_then(|base| base.find(stands)).or_else(|| {
            *base = None;
            scan.next_present(&patch.read()).map(Ok)
        })
    }
}
