use oxigraph::model::vocab::{rdf, rdfs};
use oxigraph::model::{GraphNameRef, NamedNodeRef};
use spargebra::algebra::GraphPattern;
use sparinfer_context::algebra::subpatterns;
use sparinfer_store::Snapshot;
use std::fmt;

/// Something that the answer alone would not tell you.
#[non_exhaustive]
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Notice {
    /// The query reads the default graph, and all the data is in named graphs.
    EmptyDefaultGraph,
    /// The data holds axioms, and the query names no context.
    AxiomsInData,
    /// The context has axioms that are not applied, or only partly.
    UnappliedAxioms {
        /// The context's name.
        context: String,
        /// How many. [`Engine::context_report`](crate::Engine::context_report) lists them.
        count: usize,
    },
    /// The context imports an ontology that is in none of its files or of the store's graphs.
    MissingImport {
        /// The ontology.
        iri: String,
    },
    /// The context is taken from a graph that has no triples.
    EmptyContextGraph {
        /// The graph, as SPARQL writes it.
        graph: String,
    },
    /// A rule tells names apart and can lead to merges.
    OrderDependentRule {
        /// Its file and line.
        rule: String,
    },
    /// Triples that an update was to delete hold only by inference or under an alias, so they stay.
    TriplesStay {
        /// How many.
        count: usize,
        /// One of them.
        example: String,
    },
}

impl fmt::Display for Notice {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::EmptyDefaultGraph => {
                f.write_str("the default graph is empty: the data is in named graphs")
            }
            Self::AxiomsInData => f.write_str(
                "the data holds axioms, which do not apply since the query names no context",
            ),
            Self::UnappliedAxioms { context, count: 1 } => {
                write!(f, "1 axiom of the context \"{context}\" is not applied, or only partly")
            }
            Self::UnappliedAxioms { context, count } => {
                write!(
                    f,
                    "{count} axioms of the context \"{context}\" are not applied, or only partly"
                )
            }
            Self::MissingImport { iri } => write!(
                f,
                "the context imports <{iri}>, which is not among its files or the store's graphs, \
                 and nothing is fetched"
            ),
            Self::EmptyContextGraph { graph } => {
                write!(f, "the context is taken from the graph {graph}, which has no triples")
            }
            Self::OrderDependentRule { rule } => write!(
                f,
                "the rule at {rule} tells names apart and can merge names, so its result \
                 may depend on the order of merging"
            ),
            Self::TriplesStay { count: 1, example } => {
                write!(
                    f,
                    "a triple to delete holds only by inference or under an alias, and stays: {example}"
                )
            }
            Self::TriplesStay { count, example } => write!(
                f,
                "{count} triples to delete hold only by inference or under an alias, and stay, such as {example}"
            ),
        }
    }
}

// A store that fails here gives no notice. The query itself then reports the failure.

pub(crate) fn has_only_named_graphs(store: &Snapshot) -> bool {
    let has_quads = |graph| store.quads(None, None, None, graph).next().is_some();
    store.has_named_graphs().unwrap_or(false)
        && !has_quads(Some(GraphNameRef::DefaultGraph))
        && has_quads(None)
}

pub(crate) fn reads_default_graph(pattern: &GraphPattern) -> bool {
    match pattern {
        GraphPattern::Bgp { patterns } => !patterns.is_empty(),
        GraphPattern::Path { .. } => true,
        GraphPattern::Graph { .. } | GraphPattern::Service { .. } => false,
        other => subpatterns(other).into_iter().any(reads_default_graph),
    }
}

pub(crate) fn holds_axioms(store: &Snapshot) -> bool {
    let owl = |name| format!("http://www.w3.org/2002/07/owl#{name}");
    let has = |predicate, object: Option<&str>| {
        let object = object.map(|iri| NamedNodeRef::new_unchecked(iri).into());
        matches!(store.quads(None, Some(predicate), object, None).next(), Some(Ok(_)))
    };
    let predicates =
        ["equivalentClass", "equivalentProperty", "inverseOf", "hasKey", "propertyChainAxiom"]
            .map(owl);
    let kinds = [
        "InverseFunctionalProperty",
        "FunctionalProperty",
        "TransitiveProperty",
        "SymmetricProperty",
    ]
    .map(owl);
    [rdfs::SUB_CLASS_OF, rdfs::SUB_PROPERTY_OF, rdfs::DOMAIN, rdfs::RANGE]
        .into_iter()
        .any(|p| has(p, None))
        || predicates.iter().any(|iri| has(NamedNodeRef::new_unchecked(iri), None))
        || kinds.iter().any(|kind| has(rdf::TYPE, Some(kind)))
}
