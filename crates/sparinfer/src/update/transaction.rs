use crate::{Engine, Error};
use oxigraph::model::{GraphName, GraphNameRef, NamedOrBlankNode, NamedOrBlankNodeRef, Quad};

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
        let mut transaction = Transaction(self.database().begin());
        let outcome = edit(&mut transaction)?;
        transaction.commit(self)?;
        Ok(outcome)
    }
}

/// The writes of one [`Engine::write`]. They are held in memory until it ends.
pub struct Transaction<'a>(pub(super) sparinfer_store::Transaction<'a>);

impl Transaction<'_> {
    /// Adds a quad, and its graph if that is new.
    pub fn insert(&mut self, quad: impl Into<Quad>) {
        self.0.insert(quad.into());
    }

    /// Removes a quad, if it is stored.
    pub fn remove(&mut self, quad: impl Into<Quad>) {
        self.0.remove(quad.into());
    }

    /// Whether a named graph exists, after the writes so far. It may be empty.
    pub fn contains_graph<'g>(
        &self,
        graph: impl Into<NamedOrBlankNodeRef<'g>>,
    ) -> Result<bool, Error> {
        Ok(self.0.snapshot().contains_named_graph(graph.into())?)
    }

    /// Adds an empty graph, unless one of that name exists.
    pub fn create_graph(&mut self, graph: impl Into<NamedOrBlankNode>) {
        self.0.create_graph(graph.into());
    }

    /// Removes a graph with its triples. The default graph is left empty.
    pub fn drop_graph<'g>(&mut self, graph: impl Into<GraphNameRef<'g>>) -> Result<(), Error> {
        Ok(match graph.into() {
            GraphNameRef::NamedNode(name) => self.0.drop_graph(name.into()),
            GraphNameRef::BlankNode(name) => self.0.drop_graph(name.into()),
            GraphNameRef::DefaultGraph => self.0.clear_graph(GraphNameRef::DefaultGraph),
        }?)
    }

    /// Removes every graph and triple.
    pub fn drop_all(&mut self) -> Result<(), Error> {
        self.named_graphs()?
            .iter()
            .chain([&GraphName::DefaultGraph])
            .try_for_each(|graph| self.drop_graph(graph))
    }

    pub(super) fn clear_graph(&mut self, graph: &GraphName) -> Result<(), Error> {
        Ok(self.0.clear_graph(graph.as_ref())?)
    }

    pub(super) fn named_graphs(&self) -> Result<Vec<GraphName>, Error> {
        Ok(self.0.snapshot().named_graphs()?.into_iter().map(Into::into).collect())
    }

    pub(super) fn commit(self, engine: &Engine) -> Result<(), Error> {
        Ok(self.0.commit(|changes| engine.committed(changes))?)
    }
}
