use crate::{Engine, Error, QueryOptions};
use oxigraph::model::{GraphName, GraphNameRef, NamedOrBlankNode, NamedOrBlankNodeRef, Quad};
use oxigraph::sparql::CancellationToken;
use std::fmt;
use std::time::Duration;

impl Engine {
    /// Writes to the store: all that `edit` does if it succeeds, and nothing if it fails.
    ///
    /// Writers take turns, so `edit` must not itself call `write` or [`update`](Engine::update).
    /// Queries never wait for a writer, nor a writer for them.
    ///
    /// ```
    /// use sparinfer::oxigraph::model::{GraphName, NamedNode, Quad};
    /// use sparinfer::oxigraph::store::Store;
    /// use sparinfer::{Engine, Error};
    ///
    /// let engine = Engine::owning(Store::new()?);
    /// let (ann, knows) = (NamedNode::new("urn:ann")?, NamedNode::new("urn:knows")?);
    /// engine.write(|transaction| {
    ///     transaction.insert(Quad::new(ann.clone(), knows, ann, GraphName::DefaultGraph));
    ///     Ok::<_, Error>(())
    /// })?;
    /// assert_eq!(engine.store().len()?, 1);
    /// # Ok::<_, Box<dyn std::error::Error>>(())
    /// ```
    pub fn write<T, E: From<Error>>(
        &self,
        edit: impl FnOnce(&mut Transaction<'_>) -> Result<T, E>,
    ) -> Result<T, E> {
        self.write_within(&QueryOptions { memory_limit: None, ..QueryOptions::default() }, edit)
    }

    /// Like [`write`](Engine::write), but it fails, with nothing written, once the options'
    /// cancellation comes or the writes pass their memory limit.
    pub fn write_within<T, E: From<Error>>(
        &self,
        options: &QueryOptions,
        edit: impl FnOnce(&mut Transaction<'_>) -> Result<T, E>,
    ) -> Result<T, E> {
        Ok(self.write_counting(options, edit)?.0)
    }

    /// For the server's workbench: the same, with how much it changed.
    #[doc(hidden)]
    pub fn write_counting<T, E: From<Error>>(
        &self,
        options: &QueryOptions,
        edit: impl FnOnce(&mut Transaction<'_>) -> Result<T, E>,
    ) -> Result<(T, Changed), E> {
        self.ensure_local()?;
        let budget = Budget {
            cancellation: options.cancellation.clone(),
            limit: options.memory_limit.unwrap_or(usize::MAX),
            bytes: 0,
        };
        let writes = loop {
            budget.check()?;
            if let Some(writes) = self.database().try_begin(Duration::from_millis(20)) {
                break writes;
            }
        };
        let mut transaction = Transaction { writes, budget };
        let outcome = edit(&mut transaction)?;
        transaction.budget.check()?;
        let mut changed = Changed::default();
        let committed = transaction.writes.commit(|changes| {
            changed = Changed { inserted: changes.inserted.len(), removed: changes.removed.len() };
            self.committed(changes);
        });
        committed.map_err(Error::from)?;
        Ok((outcome, changed))
    }
}

/// How many quads a write has added that were not stored, and removed that were.
#[doc(hidden)]
#[derive(Clone, Copy, Debug, Default)]
pub struct Changed {
    pub inserted: usize,
    pub removed: usize,
}

/// The writes of one [`Engine::write`]. They are held in memory until it ends.
///
/// ```
/// use sparinfer::oxigraph::{model::NamedNode, store::Store};
///
/// let graph = NamedNode::new("urn:crm")?;
/// let exists = sparinfer::Engine::owning(Store::new()?).write(|transaction| {
///     transaction.create_graph(graph.clone());
///     transaction.contains_graph(&graph)
/// })?;
/// assert!(exists);
/// # Ok::<_, Box<dyn std::error::Error>>(())
/// ```
pub struct Transaction<'a> {
    pub(super) writes: sparinfer_store::Transaction<'a>,
    pub(super) budget: Budget,
}

impl Transaction<'_> {
    /// Adds a quad, and its graph if that is new.
    pub fn insert(&mut self, quad: impl Into<Quad>) {
        // Once it is refused, so is the commit.
        if let Ok(quad) = self.budget.admit(quad.into()) {
            self.writes.insert(quad);
        }
    }

    /// Removes a quad, if it is stored.
    pub fn remove(&mut self, quad: impl Into<Quad>) {
        if let Ok(quad) = self.budget.admit(quad.into()) {
            self.writes.remove(quad);
        }
    }

    /// Whether a named graph exists, after the writes so far. It may be empty.
    pub fn contains_graph<'g>(
        &self,
        graph: impl Into<NamedOrBlankNodeRef<'g>>,
    ) -> Result<bool, Error> {
        Ok(self.writes.snapshot().contains_named_graph(graph.into())?)
    }

    /// Adds an empty graph, unless one of that name exists.
    pub fn create_graph(&mut self, graph: impl Into<NamedOrBlankNode>) {
        self.writes.create_graph(graph.into());
    }

    /// Removes a graph with its triples. The default graph is left empty.
    pub fn drop_graph<'g>(&mut self, graph: impl Into<GraphNameRef<'g>>) -> Result<(), Error> {
        let admit = |quad| self.budget.admit(quad);
        match graph.into() {
            GraphNameRef::NamedNode(name) => self.writes.drop_graph(name.into(), admit),
            GraphNameRef::BlankNode(name) => self.writes.drop_graph(name.into(), admit),
            GraphNameRef::DefaultGraph => {
                self.writes.clear_graph(GraphNameRef::DefaultGraph, admit)
            }
        }
    }

    /// Removes every graph and triple.
    pub fn drop_all(&mut self) -> Result<(), Error> {
        self.named_graphs()?
            .iter()
            .chain([&GraphName::DefaultGraph])
            .try_for_each(|graph| self.drop_graph(graph))
    }

    pub(super) fn clear_graph(&mut self, graph: GraphNameRef<'_>) -> Result<(), Error> {
        self.writes.clear_graph(graph, |quad| self.budget.admit(quad))
    }

    pub(super) fn add_graph(&mut self, from: &GraphName, to: &GraphName) -> Result<(), Error> {
        let quads = self.writes.snapshot().quads(None, None, None, Some(from.as_ref()));
        let copies = quads.map(|quad| self.budget.admit(Quad { graph_name: to.clone(), ..quad? }));
        copies
            .collect::<Result<Vec<_>, _>>()?
            .into_iter()
            .for_each(|quad| self.writes.insert(quad));
        Ok(())
    }

    pub(super) fn named_graphs(&self) -> Result<Vec<GraphName>, Error> {
        Ok(self.writes.snapshot().named_graphs()?.into_iter().map(Into::into).collect())
    }
}

impl fmt::Debug for Transaction<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Transaction").field("bytes", &self.budget.bytes).finish_non_exhaustive()
    }
}

/// What a transaction may still do. Once a check fails, every later one does.
pub(super) struct Budget {
    cancellation: Option<CancellationToken>,
    limit: usize,
    bytes: usize,
}

impl Budget {
    /// Counts a quad to insert or to remove.
    pub fn admit(&mut self, quad: Quad) -> Result<Quad, Error> {
        self.bytes = self.bytes.saturating_add(sparinfer_store::weight(&quad));
        self.check().map(|()| quad)
    }

    pub fn check(&self) -> Result<(), Error> {
        if self.cancellation.as_ref().is_some_and(CancellationToken::is_cancelled) {
            return Err(Error::Cancelled);
        }
        if self.bytes > self.limit {
            let limit = self.limit;
            return Err(Error::Limit(format!(
                "these writes need more than the memory limit of {limit} bytes: split them, or raise it"
            )));
        }
        Ok(())
    }
}
