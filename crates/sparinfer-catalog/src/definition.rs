use serde::{Deserialize, Serialize};
use sparinfer::oxigraph::io::{RdfFormat, RdfParser};
use sparinfer::oxigraph::model::{GraphName, NamedNode, Triple};
use sparinfer::{Context, Error};
use std::fmt;

/// What a context is made of, in a form that can be stored.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Definition {
    pub parts: Vec<Part>,
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(tag = "kind", rename_all = "kebab-case")]
pub enum Part {
    /// A copy of an ontology.
    Triples {
        file: Option<String>,
        ntriples: String,
    },
    /// A copy of a rule file.
    Rules {
        file: Option<String>,
        text: String,
        base: String,
    },
    /// A graph of the store, as it is at each query.
    Graph {
        iri: String,
    },
    DefaultGraph,
    /// A namespace whose IRIs are chosen as representatives before others.
    PreferredPrefix {
        prefix: String,
    },
}

impl Definition {
    /// Adds a part, in place of an equal one or of an older copy of its file.
    pub fn add(&mut self, part: Part) {
        let is_superseded =
            |old: &&mut Part| **old == part || (old.file().is_some() && old.file() == part.file());
        match self.parts.iter_mut().find(is_superseded) {
            Some(old) => *old = part,
            None => self.parts.push(part),
        }
    }

    /// The `preferred` prefixes go before the definition's own.
    pub fn to_context(&self, preferred: &[String]) -> Result<Context, Error> {
        let (mut context, mut preferred) = (Context::new(), preferred.to_vec());
        for part in &self.parts {
            match part {
                Part::Triples { ntriples, .. } => {
                    // Lenient, to take back whatever a lenient reading of the source gave.
                    let quads =
                        RdfParser::from_format(RdfFormat::NTriples).lenient().for_slice(ntriples);
                    let triples: Result<Vec<_>, _> =
                        quads.map(|quad| quad.map(Triple::from)).collect();
                    context = context.with_triples(triples.map_err(Error::Rdf)?);
                }
                Part::Rules { file, text, base } => {
                    context =
                        context.with_rules(file.as_deref().unwrap_or("rules"), text, Some(base))?
                }
                Part::Graph { iri } => context = context.with_graph(NamedNode::new_unchecked(iri)),
                Part::DefaultGraph => context = context.with_graph(GraphName::DefaultGraph),
                Part::PreferredPrefix { prefix } => preferred.push(prefix.clone()),
            }
        }
        Ok(context.with_preferred_prefixes(preferred))
    }
}

impl Part {
    pub fn triples(file: Option<String>, triples: impl IntoIterator<Item = Triple>) -> Self {
        let ntriples = triples.into_iter().map(|triple| format!("{triple} .\n")).collect();
        Self::Triples { file, ntriples }
    }

    /// A graph that has an IRI, or else the default one.
    pub fn graph(graph: &GraphName) -> Self {
        match graph {
            GraphName::NamedNode(name) => Self::Graph { iri: name.as_str().into() },
            _ => Self::DefaultGraph,
        }
    }

    pub fn file(&self) -> Option<&str> {
        match self {
            Self::Triples { file, .. } | Self::Rules { file, .. } => file.as_deref(),
            _ => None,
        }
    }
}

impl fmt::Display for Part {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Triples { ntriples, .. } => match ntriples.lines().count() {
                1 => f.write_str("1 triple"),
                count => write!(f, "{count} triples"),
            },
            Self::Rules { .. } => f.write_str("rules"),
            Self::Graph { iri } => write!(f, "the graph <{iri}>"),
            Self::DefaultGraph => f.write_str("the default graph"),
            Self::PreferredPrefix { prefix } => write!(f, "the preferred prefix <{prefix}>"),
        }?;
        self.file().map_or(Ok(()), |file| write!(f, " from {file}"))
    }
}
