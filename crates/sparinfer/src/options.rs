use crate::Remote;
use oxigraph::model::{GraphName, NamedNode};
use oxigraph::sparql::CancellationToken;
use spargebra::algebra::QueryDataset;
use sparinfer_index::{Budget, Graphs};
use sparinfer_reason::{Dataset, Settings};
use sparinfer_syntax::{IdentityMode, Pragmas};
use sparinfer_thresholds::Thresholds;
use std::sync::Arc;

/// What a query's text leaves open. Start from the default, and set the fields that you need.
#[non_exhaustive]
#[derive(Clone, Default)]
pub struct QueryOptions {
    /// What relative IRIs resolve against.
    pub base_iri: Option<String>,
    /// The context for a query that names none.
    pub default_context: Option<String>,
    /// The identity mode for a query that names none.
    pub identity: Option<IdentityMode>,
    /// Makes the default graph the union of all graphs, unless a dataset is given.
    pub union_default_graph: bool,
    /// With `named_graphs`, a dataset that takes the place of `FROM` and `FROM NAMED`.
    pub default_graphs: Vec<NamedNode>,
    /// See `default_graphs`.
    pub named_graphs: Vec<NamedNode>,
    /// Stops the query from another thread, in the middle of reasoning too.
    pub cancellation: Option<CancellationToken>,
    /// The most bytes of working memory that reasoning, sorting and grouping may take.
    pub memory_limit: Option<usize>,
    /// How `LOAD` and `SERVICE` reach outside the store. Without it, they fail.
    pub remote: Option<Arc<dyn Remote>>,
    /// For the property tests.
    #[doc(hidden)]
    pub thresholds: Thresholds,
}

impl QueryOptions {
    /// How to reason for a query with this dataset and these pragmas.
    pub(crate) fn settings(&self, dataset: Option<&QueryDataset>, pragmas: &Pragmas) -> Settings {
        Settings {
            dataset: self.dataset(dataset),
            same_as: pragmas.same_as.unwrap_or(true),
            key_literals: pragmas.key_literals.unwrap_or(true),
            may_stop_early: false,
            budget: self.budget(),
        }
    }

    pub(crate) fn budget(&self) -> Arc<Budget> {
        Budget::new(self.cancellation.clone(), self.memory_limit, self.thresholds)
    }

    fn dataset(&self, named_by_query: Option<&QueryDataset>) -> Dataset {
        let listed = |default: &[NamedNode], named: Option<&Vec<NamedNode>>| Dataset {
            default: Graphs::listed(default.iter().cloned().map(GraphName::from)),
            named: named.map(|named| named.iter().cloned().map(Into::into).collect()),
        };
        match named_by_query {
            _ if self.has_dataset() => listed(&self.default_graphs, Some(&self.named_graphs)),
            Some(QueryDataset { default, named }) => listed(default, named.as_ref()),
            None if self.union_default_graph => Dataset { default: Graphs::All, named: None },
            None => Dataset { default: Graphs::listed([GraphName::DefaultGraph]), named: None },
        }
    }

    pub(crate) fn has_dataset(&self) -> bool {
        !self.default_graphs.is_empty() || !self.named_graphs.is_empty()
    }
}
