//! The graphs whose union is read.

use oxrdf::GraphName;
use sparinfer_terms::{Id, Terms};
use std::sync::Arc;

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Graphs {
    All,
    Listed(Arc<[GraphName]>),
}

impl Graphs {
    pub fn listed(graphs: impl IntoIterator<Item = GraphName>) -> Self {
        let mut seen = hashbrown::HashSet::new();
        Self::Listed(graphs.into_iter().filter(|graph| seen.insert(graph.clone())).collect())
    }

    pub fn contains(&self, graph: &GraphName) -> bool {
        !matches!(self, Self::Listed(graphs) if !graphs.contains(graph))
    }

    /// The union of these and some more.
    #[must_use]
    pub fn with(&self, more: &[GraphName]) -> Self {
        match self {
            Self::Listed(graphs) if !more.is_empty() => {
                Self::listed(graphs.iter().chain(more).cloned())
            }
            _ => self.clone(),
        }
    }

    pub(crate) fn ids(&self, terms: &Terms) -> GraphIds {
        let Self::Listed(graphs) = self else { return GraphIds::ALL };
        let ids = graphs.iter().map(|graph| graph_id(graph.clone(), |name| terms.intern(name)));
        let mut ids: Vec<Id> = ids.collect();
        ids.sort_unstable();
        GraphIds { has_default: ids.pop_if(|id| id.is_none()).is_some(), named: Some(ids) }
    }
}

/// The same as ids.
pub(crate) struct GraphIds {
    pub has_default: bool,
    /// Sorted. `None` is every named graph.
    pub named: Option<Vec<Id>>,
}

impl GraphIds {
    pub const ALL: Self = Self { has_default: true, named: None };
    /// Past this many graphs, one filtered probe is cheaper than a probe of each.
    const FEW: usize = 4;

    #[inline]
    pub fn contains(&self, graph: Id) -> bool {
        match &self.named {
            _ if graph.is_none() => self.has_default,
            Some(named) => named.binary_search(&graph).is_ok(),
            None => true,
        }
    }

    /// The named graphs to probe one by one, unless it is better to probe all at once and filter.
    pub fn one_by_one(&self, has_bound_end: bool) -> Option<&[Id]> {
        self.named.as_deref().filter(|named| named.len() <= Self::FEW || !has_bound_end)
    }
}

/// The id of a graph's name, or [`Id::NONE`] for the default graph.
pub(crate) fn graph_id(graph: GraphName, intern: impl FnOnce(oxrdf::Term) -> Id) -> Id {
    match graph {
        GraphName::NamedNode(iri) => intern(iri.into()),
        GraphName::BlankNode(node) => intern(node.into()),
        GraphName::DefaultGraph => Id::NONE,
    }
}
