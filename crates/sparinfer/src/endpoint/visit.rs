//! One query's dealings with the endpoint.

use super::Proxy;
use super::mirror::Mirror;
use crate::standard::dataset_mut;
use crate::{Error, PreparedQuery, QueryOptions};
use spargebra::algebra::QueryDataset;
use sparinfer_reason::Program;
use sparinfer_remote::{Client, Select, Table};
use std::sync::Arc;

pub struct Visit<'a> {
    pub proxy: &'a Proxy,
    pub client: Client,
    /// What goes with every request, so that here it is simply the whole store.
    from: Option<QueryDataset>,
    /// The same, or what the URL says.
    pub dataset: Option<QueryDataset>,
    pub mirror: Arc<Mirror>,
    /// Whether the endpoint holds any `owl:sameAs`, once that is known.
    pub has_links: Option<bool>,
    /// The rules that can fire, once it is known that nothing makes two names one.
    pub program: Option<Arc<Program>>,
}

impl<'a> Visit<'a> {
    /// Also gives the options that remain once the endpoint has been left to choose the graphs.
    pub fn new(
        proxy: &'a Proxy,
        written: Option<QueryDataset>,
        options: &QueryOptions,
    ) -> Result<(Self, QueryOptions), Error> {
        let mut rest = options.clone();
        let (default, named) =
            (std::mem::take(&mut rest.default_graphs), std::mem::take(&mut rest.named_graphs));
        let from = if options.has_dataset() {
            Some(QueryDataset { default, named: Some(named) })
        } else {
            written
        };
        let of_url = proxy.endpoint.dataset();
        if from.is_some() && of_url.is_some() {
            return Err(Error::Unsupported(
                "the URL of the endpoint names the graphs to read, so the query cannot name others"
                    .into(),
            ));
        }
        rest.union_default_graph &= from.is_none();
        let dataset = from.clone().or(of_url);
        let visit = Self {
            proxy,
            client: Client::new(
                proxy.endpoint.clone(),
                options.cancellation.clone(),
                options.memory_limit,
            ),
            mirror: Arc::new(Mirror::new(dataset.as_ref())),
            from,
            dataset,
            has_links: None,
            program: None,
        };
        Ok((visit, rest))
    }

    /// Also gives the query without its dataset.
    pub fn for_query(
        proxy: &'a Proxy,
        query: &PreparedQuery,
    ) -> Result<(Self, PreparedQuery), Error> {
        let mut algebra = query.algebra().clone();
        let (visit, options) = Self::new(proxy, dataset_mut(&mut algebra).take(), &query.options)?;
        Ok((visit, query.changed(algebra, options)))
    }

    pub fn select(&mut self, select: Select) -> Result<Table, Error> {
        Ok(self.client.select(&self.with_dataset(select))?)
    }

    pub fn with_dataset(&self, select: Select) -> Select {
        Select { dataset: self.from.clone(), ..select }
    }

    /// A pattern once for each kind of graph that the dataset has. A named graph binds `?g`.
    pub fn in_each_graph(&self, pattern: &str) -> Vec<String> {
        let (has_default, has_named) = self.dataset.as_ref().map_or((true, true), |dataset| {
            (
                !dataset.default.is_empty(),
                dataset.named.as_ref().is_none_or(|named| !named.is_empty()),
            )
        });
        let in_named = has_named.then(|| format!("GRAPH ?g {{ {pattern} }}"));
        has_default.then(|| pattern.to_owned()).into_iter().chain(in_named).collect()
    }

    pub fn is_virtuoso(&self) -> bool {
        self.proxy.endpoint.is_virtuoso() == Some(true)
    }
}

pub fn union(branches: impl IntoIterator<Item = String>) -> String {
    let groups: Vec<String> =
        branches.into_iter().map(|branch| format!("  {{ {branch} }}")).collect();
    groups.join(" UNION\n")
}
