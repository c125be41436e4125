//! Where stored triples come from.

use crate::error::Result;
use oxrdf::{
    GraphName, GraphNameRef, NamedNodeRef, NamedOrBlankNode, NamedOrBlankNodeRef, Quad, TermRef,
};
use sparinfer_context::{Id, Pattern, Terms};
use std::sync::Arc;

pub type Quads = Box<dyn Iterator<Item = Result<Quad>> + Send>;

/// One state of a store. Literals come in the form that [`Terms::intern`] gives them.
pub trait Source: Send + Sync {
    /// The quads that match, where `None` matches anything, the default graph too.
    fn quads(
        &self,
        subject: Option<NamedOrBlankNodeRef<'_>>,
        predicate: Option<NamedNodeRef<'_>>,
        object: Option<TermRef<'_>>,
        graph: Option<GraphNameRef<'_>>,
    ) -> Quads;

    fn named_graphs(&self) -> Result<Vec<NamedOrBlankNode>>;

    fn has_named_graph(&self, graph: NamedOrBlankNodeRef<'_>) -> Result<bool>;

    fn has_named_graphs(&self) -> Result<bool>;

    /// Whether to read more than a query needs, for estimates and to fill caches.
    fn scans_are_cheap(&self) -> bool {
        true
    }

    /// False only if no quad of any graph matches.
    fn has(&self, terms: &Terms, pattern: Pattern) -> Result<bool> {
        let mut quads = Graphs::All.read(|s, p, o, g| self.quads(s, p, o, g), terms, pattern);
        Ok(quads.next().transpose()?.is_some())
    }
}

/// The graphs whose union is read.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Graphs {
    All,
    Listed(Arc<[GraphName]>),
}

impl Graphs {
    /// Past this many graphs, one filtered probe is cheaper than a probe of each.
    const FEW: usize = 4;

    pub fn listed(graphs: impl IntoIterator<Item = GraphName>) -> Self {
        let mut seen = hashbrown::HashSet::new();
        Self::Listed(graphs.into_iter().filter(|graph| seen.insert(graph.clone())).collect())
    }

    /// The matching quads. A triple comes once for each graph that has it.
    pub(crate) fn quads(&self, source: &dyn Source, terms: &Terms, pattern: Pattern) -> Quads {
        self.read(|s, p, o, g| source.quads(s, p, o, g), terms, pattern)
    }

    fn read<'a>(
        &'a self,
        quads: impl Fn(
            Option<NamedOrBlankNodeRef<'a>>,
            Option<NamedNodeRef<'a>>,
            Option<TermRef<'a>>,
            Option<GraphNameRef<'a>>,
        ) -> Quads,
        terms: &'a Terms,
        pattern: Pattern,
    ) -> Quads {
        let [subject, predicate, object] =
            pattern.map(|id: Id| id.is_some().then(|| terms.get(id)));
        let subject = match subject {
            None => None,
            Some(TermRef::NamedNode(iri)) => Some(iri.into()),
            Some(TermRef::BlankNode(node)) => Some(node.into()),
            Some(_) => return Box::new(std::iter::empty()),
        };
        let predicate = match predicate {
            None => None,
            Some(TermRef::NamedNode(iri)) => Some(iri),
            Some(_) => return Box::new(std::iter::empty()),
        };
        let in_graph = |graph| quads(subject, predicate, object, graph);
        match self {
            Self::All => in_graph(None),
            Self::Listed(graphs) if graphs.len() == 1 => in_graph(Some(graphs[0].as_ref())),
            Self::Listed(graphs)
                if graphs.len() > Self::FEW && (subject.is_some() || object.is_some()) =>
            {
                let graphs = Arc::clone(graphs);
                Box::new(in_graph(None).filter(move |quad| {
                    quad.as_ref().map_or(true, |q| graphs.contains(&q.graph_name))
                }))
            }
            Self::Listed(graphs) => {
                let each: Vec<Quads> =
                    graphs.iter().map(|graph| in_graph(Some(graph.as_ref()))).collect();
                Box::new(each.into_iter().flatten())
            }
        }
    }
}
