//! [SPARQL Update](https://www.w3.org/TR/sparql11-update/). Only `WHERE` reasons: the templates
//! apply to stored triples, exactly as instantiated.

mod copy;
mod remote;
mod staying;
mod template;
#[cfg(test)]
mod tests;
mod transaction;

pub use remote::Remote;
pub(crate) use remote::Services;
pub(crate) use template::FreshNodes;
pub use transaction::Transaction;

use crate::{Engine, Error, Notice, PreparedQuery, QueryOptions};
use oxigraph::model::{GraphName, NamedNode, Quad};
use oxigraph::sparql::QuerySolutionIter;
use spargebra::algebra::{GraphPattern, GraphTarget, QueryDataset};
use spargebra::term::{GroundQuadPattern, QuadPattern};
use spargebra::{GraphUpdateOperation, Query, Update};
use sparinfer_syntax::{Parsed, Pragmas};
use transaction::Changed;

impl Engine {
    /// Runs a SPARQL update. Its operations take effect together or not at all, and each sees those
    /// before it.
    ///
    /// It reasons only under its own `define input:inference`, never by
    /// [`QueryOptions::default_context`]. The graphs of the options stand for `USING`.
    ///
    /// ```
    /// use sparinfer::oxigraph::store::Store;
    /// use sparinfer::{Engine, QueryOptions};
    ///
    /// let engine = Engine::owning(Store::new()?);
    /// engine.update("INSERT DATA { <urn:ann> foaf:name 'Ann' }", &QueryOptions::default())?;
    /// assert_eq!(engine.store().len()?, 1);
    /// # Ok::<_, Box<dyn std::error::Error>>(())
    /// ```
    pub fn update(&self, text: &str, options: &QueryOptions) -> Result<Vec<Notice>, Error> {
        Ok(self.update_counting(None, text, options)?.0)
    }

    /// Like [`update`](Engine::update), with `graph` in place of the default graph in its data,
    /// templates and patterns, as if each operation began with `WITH`.
    pub fn update_with(
        &self,
        graph: NamedNode,
        text: &str,
        options: &QueryOptions,
    ) -> Result<Vec<Notice>, Error> {
        Ok(self.update_counting(Some(graph), text, options)?.0)
    }

    /// For the server's workbench: an update, with how much it changed.
    #[doc(hidden)]
    pub fn update_counting(
        &self,
        with: Option<NamedNode>,
        text: &str,
        options: &QueryOptions,
    ) -> Result<(Vec<Notice>, Changed), Error> {
        let _span = tracing::info_span!("update").entered();
        let Parsed { pragmas, algebra, .. } =
            sparinfer_syntax::parse_update(text, options.defaults())?;
        if let Some(name) = &pragmas.inference {
            let known = self.context_names();
            if !known.contains(name) {
                return Err(Error::UnknownContext { name: name.clone(), known });
            }
        }
        // As in Virtuoso, the one graph that a pragma has an update read is the one it writes.
        let with = if let [graph] = &*pragmas.default_graphs { Some(graph.clone()) } else { with };
        let has_copies = copy::are_written(text, &algebra)?;
        self.write_counting(options, |transaction| {
            let mut run = Run {
                engine: self,
                update: &algebra,
                pragmas,
                options: QueryOptions { default_context: None, ..options.clone() },
                with,
                transaction,
                missed: Vec::new(),
                notices: Vec::new(),
            };
            for operation in &algebra.operations {
                match copy::ends(operation).filter(|_| has_copies) {
                    Some((from, to)) => run.transaction.add_graph(&from, &to)?,
                    None => run.apply(operation)?,
                }
            }
            run.note_what_stays()?;
            Ok(run.notices)
        })
    }
}

/// An update under way.
struct Run<'a, 't> {
    engine: &'a Engine,
    update: &'a Update,
    pragmas: Pragmas,
    options: QueryOptions,
    /// The graph that stands in for the default one.
    with: Option<NamedNode>,
    transaction: &'a mut Transaction<'t>,
    /// Quads to delete that were not stored.
    missed: Vec<Quad>,
    notices: Vec<Notice>,
}

impl Run<'_, '_> {
    fn apply(&mut self, operation: &GraphUpdateOperation) -> Result<(), Error> {
        self.transaction.budget.check()?;
        match operation {
            GraphUpdateOperation::InsertData { data } => {
                let mut fresh = FreshNodes::default();
                let quads = data
                    .iter()
                    .map(|quad| self.admit(fresh.data(quad)))
                    .collect::<Result<_, _>>()?;
                self.write(Vec::new(), quads)
            }
            GraphUpdateOperation::DeleteData { data } => {
                let quads = data
                    .iter()
                    .map(|quad| self.admit(template::ground(quad)))
                    .collect::<Result<_, _>>()?;
                self.write(quads, Vec::new())
            }
            GraphUpdateOperation::DeleteInsert { delete, insert, using, pattern } => {
                self.delete_insert(delete, insert, using.as_ref(), pattern)
            }
            GraphUpdateOperation::Load { silent, source, destination } => {
                match self.load(source, template::graph_name(destination)) {
                    Err(Error::Remote { .. }) if *silent => Ok(()),
                    outcome => outcome,
                }
            }
            GraphUpdateOperation::Create { silent, graph } => {
                if !silent && self.transaction.contains_graph(graph)? {
                    return Err(Error::Update(format!(
                        "the graph {graph} exists already; CREATE SILENT allows that"
                    )));
                }
                self.transaction.create_graph(graph.clone());
                Ok(())
            }
            GraphUpdateOperation::Clear { silent, graph } => {
                let graphs = self.graphs(graph, *silent)?;
                graphs.iter().try_for_each(|graph| self.transaction.clear_graph(graph.as_ref()))
            }
            GraphUpdateOperation::Drop { silent, graph } => {
                let graphs = self.graphs(graph, *silent)?;
                graphs.iter().try_for_each(|graph| self.transaction.drop_graph(graph))
            }
        }
    }

    fn delete_insert(
        &mut self,
        delete: &[GroundQuadPattern],
        insert: &[QuadPattern],
        using: Option<&QueryDataset>,
        pattern: &GraphPattern,
    ) -> Result<(), Error> {
        let has_graphs =
            !(self.options.default_graphs.is_empty() && self.options.named_graphs.is_empty());
        if using.is_some() && has_graphs {
            return Err(Error::Update(
                "the graphs to read are given both beside the update and in it, by USING or WITH"
                    .into(),
            ));
        }
        let with = self.with.clone().filter(|_| !has_graphs);
        let dataset =
            using.cloned().or(with.map(|graph| QueryDataset { default: vec![graph], named: None }));
        let (rows, query) = self.select(dataset, pattern.clone(), &self.pragmas, &self.options)?;
        let (mut deleted, mut inserted) = (Vec::new(), Vec::new());
        for row in rows {
            let (row, mut fresh) = (row?, FreshNodes::default());
            for quad in delete.iter().filter_map(|quad| template::fill_ground(quad, &row)) {
                deleted.push(self.admit(quad)?);
            }
            for quad in insert.iter().filter_map(|quad| fresh.fill(quad, &row)) {
                inserted.push(self.admit(quad)?);
            }
        }
        for notice in query.update_notices() {
            if !self.notices.contains(&notice) {
                self.notices.push(notice);
            }
        }
        // It holds the state before these writes.
        drop(query);
        self.write(deleted, inserted)
    }

    /// The rows of `SELECT *`, over the store with the writes so far.
    fn select(
        &self,
        dataset: Option<QueryDataset>,
        pattern: GraphPattern,
        pragmas: &Pragmas,
        options: &QueryOptions,
    ) -> Result<(QuerySolutionIter<'static>, PreparedQuery), Error> {
        let mut variables = Vec::new();
        pattern.on_in_scope_variable(|variable| {
            if !variables.contains(variable) {
                variables.push(variable.clone());
            }
        });
        let pattern = GraphPattern::Project { inner: Box::new(pattern), variables };
        let query = Query::Select { dataset, pattern, base_iri: self.update.base_iri.clone() };
        self.engine.select_on(self.transaction.writes.staged(), query, pragmas, options)
    }

    fn load(&mut self, source: &NamedNode, graph: GraphName) -> Result<(), Error> {
        let failed = |error| Error::Remote { iri: source.clone(), error };
        let remote = self.options.remote.clone().ok_or_else(remote::off).map_err(failed)?;
        let mut quads = Vec::new();
        for quad in remote.load(source).map_err(failed)? {
            let mut quad = quad.map_err(failed)?;
            if quad.graph_name.is_default_graph() || !graph.is_default_graph() {
                quad.graph_name = graph.clone();
            }
            quads.push(self.admit(quad)?);
        }
        if let GraphName::NamedNode(name) = graph {
            self.transaction.create_graph(name);
        }
        self.write(Vec::new(), quads)
    }

    fn graphs(&self, target: &GraphTarget, silent: bool) -> Result<Vec<GraphName>, Error> {
        Ok(match target {
            GraphTarget::NamedNode(graph)
                if !silent && !self.transaction.contains_graph(graph)? =>
            {
                return Err(Error::Update(format!(
                    "there is no graph {graph}; SILENT allows that"
                )));
            }
            GraphTarget::NamedNode(graph) => vec![graph.clone().into()],
            GraphTarget::DefaultGraph => vec![GraphName::DefaultGraph],
            GraphTarget::NamedGraphs => self.transaction.named_graphs()?,
            GraphTarget::AllGraphs => {
                [self.transaction.named_graphs()?, vec![GraphName::DefaultGraph]].concat()
            }
        })
    }

    fn write(&mut self, deleted: Vec<Quad>, inserted: Vec<Quad>) -> Result<(), Error> {
        if self.pragmas.inference.is_some() || self.pragmas.same_as == Some(true) {
            let before = self.transaction.writes.snapshot();
            for quad in &deleted {
                if !before.contains(quad)? {
                    self.missed.push(quad.clone());
                }
            }
        }
        deleted.into_iter().for_each(|quad| self.transaction.writes.remove(quad));
        inserted.into_iter().for_each(|quad| self.transaction.writes.insert(quad));
        Ok(())
    }

    /// Gives a quad to write its graph, and counts it against the limits.
    fn admit(&mut self, mut quad: Quad) -> Result<Quad, Error> {
        if let (GraphName::DefaultGraph, Some(graph)) = (&quad.graph_name, &self.with) {
            quad.graph_name = graph.clone().into();
        }
        self.transaction.budget.admit(quad)
    }
}
