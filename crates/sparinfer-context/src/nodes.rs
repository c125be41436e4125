//! Reads structures that triples spell out in the words of one namespace, such as shapes and facets.

use crate::index::TripleIndex;
use crate::rule::Rule;
use oxrdf::{BlankNodeRef, Literal, NamedNode, NamedNodeRef, Term, TermRef};
use spargebra::algebra::Expression;
use sparinfer_functions::SWRLB;
use sparinfer_syntax::Prefixes;
use sparinfer_terms::vocab::TYPE;
use sparinfer_terms::{Fact, Id, Terms};
use std::sync::LazyLock;

/// An error says why the structure cannot be applied.
pub(crate) type Result<T> = std::result::Result<T, String>;

pub(crate) const SH: &str = "http://www.w3.org/ns/shacl#";
/// TopBraid's additions to SHACL.
pub(crate) const DASH: &str = "http://datashapes.org/dash#";
pub(crate) const SWRL: &str = "http://www.w3.org/2003/11/swrl#";
/// What Protégé notes about a rule.
pub(crate) const SWRLA: &str = "http://swrl.stanford.edu/ontologies/3.3/swrla.owl#";
pub(crate) const XSD: &str = "http://www.w3.org/2001/XMLSchema#";

/// In SPARQL a blank node is a variable. So one of the context is this IRI, with its label.
const STAND_IN: &str = "urn:sparinfer:blank:";

#[derive(Clone, Copy)]
pub(crate) struct Nodes<'a> {
    pub triples: &'a TripleIndex,
    pub terms: &'a Terms,
    pub namespace: &'static str,
}

impl<'a> Nodes<'a> {
    /// The local name of an IRI in the namespace.
    pub fn word(self, id: Id) -> Option<&'a str> {
        self.iri(id).ok()?.as_str().strip_prefix(self.namespace)
    }

    pub fn id(self, word: &str) -> Option<Id> {
        self.terms.find(&NamedNode::new_unchecked(format!("{}{word}", self.namespace)))
    }

    /// The triples with a word as their predicate.
    pub fn uses(self, word: &str) -> impl Iterator<Item = Fact> + use<'a> {
        self.id(word).into_iter().flat_map(|predicate| self.triples.with_predicate(predicate))
    }

    /// The triples that give a word as a type.
    pub fn members(self, word: &str) -> impl Iterator<Item = Fact> + use<'a> {
        self.id(word).into_iter().flat_map(|class| self.triples.matching([Id::NONE, TYPE, class]))
    }

    /// What a node has under the words of the namespace.
    pub fn properties(self, node: Id) -> impl Iterator<Item = (&'a str, Id)> {
        let about = self.triples.matching([node, Id::NONE, Id::NONE]);
        about.filter_map(move |[_, predicate, value]| Some((self.word(predicate)?, value)))
    }

    pub fn values(self, node: Id, word: &'a str) -> impl Iterator<Item = Id> {
        self.properties(node).filter(move |found| found.0 == word).map(|found| found.1)
    }

    pub fn optional(self, node: Id, word: &'a str) -> Result<Option<Id>> {
        let mut values = self.values(node, word);
        match (values.next(), values.next()) {
            (value, None) => Ok(value),
            _ => Err(format!("it has several values of {}", self.spelt(word))),
        }
    }

    pub fn one(self, node: Id, word: &'a str) -> Result<Id> {
        self.optional(node, word)?.ok_or_else(|| format!("it lacks {}", self.spelt(word)))
    }

    pub fn has_flag(self, node: Id, word: &'a str, flag: bool) -> bool {
        self.values(node, word).any(|value| self.text(value) == Ok(Literal::from(flag).value()))
    }

    pub fn list(self, head: Id) -> Result<Vec<Id>> {
        Ok(self.triples.list(head)?)
    }

    pub fn text(self, id: Id) -> Result<&'a str> {
        match self.terms.get(id) {
            TermRef::Literal(literal) => Ok(literal.value()),
            _ => Err(format!("it has {} in place of a literal", self.name(id))),
        }
    }

    pub fn iri(self, id: Id) -> std::result::Result<NamedNodeRef<'a>, &'static str> {
        match self.terms.get(id) {
            TermRef::NamedNode(iri) => Ok(iri),
            _ => Err("it has a blank node or a literal in place of an IRI"),
        }
    }

    /// A term for a pattern. [`with_blank_nodes`] undoes what this does to a blank node.
    pub fn constant(self, id: Id) -> Term {
        match self.terms.get(id) {
            TermRef::BlankNode(node) => {
                NamedNode::new_unchecked(format!("{STAND_IN}{}", node.as_str())).into()
            }
            other => other.into_owned(),
        }
    }

    pub fn expression(self, id: Id) -> Result<Expression> {
        match self.terms.get(id) {
            TermRef::NamedNode(iri) => Ok(iri.into_owned().into()),
            TermRef::Literal(literal) => Ok(literal.into_owned().into()),
            _ => Err("it compares with a term that is neither an IRI nor a literal".into()),
        }
    }

    /// A term, for a message.
    pub fn name(self, id: Id) -> String {
        if id.is_blank() { "[…]".into() } else { spell(self.terms.get(id), None) }
    }

    pub fn spelt(self, word: &str) -> String {
        spell(&NamedNode::new_unchecked(format!("{}{word}", self.namespace)), None)
    }
}

/// A term by some prefixes, or else by those of the rule languages.
pub(crate) fn spell<'a>(term: impl Into<TermRef<'a>>, prefixes: Option<&Prefixes>) -> String {
    static LANGUAGES: LazyLock<Prefixes> = LazyLock::new(|| {
        let all = [("sh", SH), ("swrl", SWRL), ("swrlb", SWRLB)];
        Prefixes::new(all.map(|(label, namespace)| (label.into(), namespace.into())))
    });
    let term = term.into();
    let fits = |prefixes: &&Prefixes| match term {
        TermRef::NamedNode(iri) => prefixes.prefix_of(iri.as_str()).is_some(),
        _ => true,
    };
    prefixes.filter(fits).unwrap_or(&LANGUAGES).term(term)
}

/// The rule with the context's blank nodes in place of the IRIs that stood in for them.
pub(crate) fn with_blank_nodes(rule: Rule, terms: &Terms) -> Rule {
    let node = |id| match terms.get(id) {
        TermRef::NamedNode(iri) => {
            terms.find(BlankNodeRef::new_unchecked(iri.as_str().strip_prefix(STAND_IN)?))
        }
        _ => None,
    };
    let has_one = rule.constants().any(|id| node(id).is_some());
    if has_one { rule.map_constants(|id| node(id).unwrap_or(id)) } else { rule }
}
