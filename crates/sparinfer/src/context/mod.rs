//! Contexts: as users give them, compiled, and kept up with the store.

mod blocks;
mod compile;
mod contents;
mod gather;
mod merge_order;
mod registered;
mod report;

use compile::Compiled;
pub(crate) use registered::{Ready, Registered};
pub use report::ContextReport;

use crate::Error;
use hashbrown::HashMap;
use oxigraph::io::RdfSyntaxError;
use oxigraph::model::{BlankNode, GraphName, NamedNode, NamedOrBlankNode, Term, Triple};
use oxttl::TurtleParser;
use sparinfer_functions::CustomFunctions;
use sparinfer_syntax::{RuleText, USUAL_PREFIXES};
use std::sync::Arc;

/// Axioms and rules to reason with. Give it a name with [`Engine::add_context`](crate::Engine::add_context).
///
/// ```
/// use sparinfer::Context;
///
/// let rule = "CONSTRUCT { ?p <urn:key> ?key } WHERE { ?p <urn:email> ?e BIND(LCASE(?e) AS ?key) }";
/// let context = Context::from_turtle("<urn:key> a owl:InverseFunctionalProperty .")?
///     .with_rules("keys.rq", rule, None)?
///     .with_preferred_prefixes(["urn:crm:".to_owned()]);
/// # Ok::<_, sparinfer::Error>(())
/// ```
#[derive(Clone, Debug, Default)]
pub struct Context {
    triples: Vec<Triple>,
    graphs: Vec<GraphName>,
    rules: Vec<(String, RuleText)>,
    custom: CustomFunctions,
    preferred_prefixes: Vec<String>,
}

impl Context {
    /// A context with no axiom, under which only `owl:sameAs` has an effect.
    pub fn new() -> Self {
        Self::default()
    }

    /// A context with the triples of a Turtle text. The usual prefixes, such as `rdfs:` and `owl:`,
    /// need no declaration.
    pub fn from_turtle(text: &str) -> Result<Self, Error> {
        let parser = USUAL_PREFIXES.iter().fold(TurtleParser::new(), |parser, &(label, iri)| {
            parser.clone().with_prefix(label, iri).unwrap_or(parser)
        });
        let triples = parser.for_slice(text.trim_start_matches('\u{FEFF}'));
        let mut triples = triples.collect::<Result<Vec<_>, _>>().map_err(RdfSyntaxError::from)?;
        // A label in the text is not the data's blank node of the same label.
        let mut fresh = HashMap::<_, BlankNode>::new();
        for triple in &mut triples {
            if let NamedOrBlankNode::BlankNode(node) = &mut triple.subject {
                *node = fresh.entry(node.clone()).or_default().clone();
            }
            if let Term::BlankNode(node) = &mut triple.object {
                *node = fresh.entry(node.clone()).or_default().clone();
            }
        }
        Ok(Self::new().with_triples(triples))
    }

    pub(crate) fn reads_graphs(&self) -> bool {
        !self.graphs.is_empty()
    }

    /// Adds triples.
    #[must_use]
    pub fn with_triples(mut self, triples: impl IntoIterator<Item = Triple>) -> Self {
        self.triples.extend(triples);
        self
    }

    /// Adds the triples of a graph of the store. The context follows edits to that graph.
    #[must_use]
    pub fn with_graph(mut self, graph: impl Into<GraphName>) -> Self {
        self.graphs.push(graph.into());
        self
    }

    /// Adds the SPARQL `CONSTRUCT` rules of a text. Errors and proofs refer to it by `file_name`.
    pub fn with_rules(
        mut self,
        file_name: &str,
        text: &str,
        base: Option<&str>,
    ) -> Result<Self, Error> {
        let rules = sparinfer_syntax::parse_rules(text, base)
            .map_err(|error| Error::Rule { file: file_name.into(), error })?;
        self.rules.extend(rules.into_iter().map(|rule| (file_name.to_owned(), rule)));
        Ok(self)
    }

    /// Defines a function for the rules, as [`QueryOptions::with_custom_function`] does for a query.
    ///
    /// It must always give the same value for the same arguments: the engine remembers what keys merged.
    ///
    /// ```
    /// use sparinfer::oxigraph::model::{Literal, NamedNode, Term};
    /// use sparinfer::oxigraph::{sparql::QueryResults, store::Store};
    /// use sparinfer::{Context, Engine};
    ///
    /// let rule = "CONSTRUCT { ?x <urn:key> ?key } { ?x <urn:phone> ?phone BIND(<urn:digits>(?phone) AS ?key) }";
    /// let context = Context::from_turtle("<urn:key> a owl:InverseFunctionalProperty .")?
    ///     .with_rules("keys.rq", rule, None)?
    ///     .with_custom_function(NamedNode::new("urn:digits")?, |arguments| match arguments {
    ///         [Term::Literal(text)] => Some(Literal::from(text.value().replace([' ', '-'], "")).into()),
    ///         _ => None,
    ///     });
    ///
    /// let store = Store::new()?;
    /// store.update("INSERT DATA { <urn:a> <urn:phone> '555 01' . <urn:b> <urn:phone> '55-501' }")?;
    /// let engine = Engine::owning(store);
    /// engine.add_context("crm", context)?;
    /// let answer = engine.query("define input:inference 'crm' ASK { <urn:a> owl:sameAs <urn:b> }")?;
    /// assert!(matches!(answer, QueryResults::Boolean(true)));
    /// # Ok::<_, Box<dyn std::error::Error>>(())
    /// ```
    ///
    /// [`QueryOptions::with_custom_function`]: crate::QueryOptions::with_custom_function
    #[must_use]
    pub fn with_custom_function(
        mut self,
        name: NamedNode,
        evaluator: impl Fn(&[Term]) -> Option<Term> + Send + Sync + 'static,
    ) -> Self {
        self.custom.functions.insert(name, Arc::new(evaluator));
        self
    }

    /// Makes an IRI that starts with one of these, the earlier the better, represent its thing.
    #[must_use]
    pub fn with_preferred_prefixes(mut self, prefixes: impl IntoIterator<Item = String>) -> Self {
        self.preferred_prefixes.extend(prefixes);
        self
    }
}
