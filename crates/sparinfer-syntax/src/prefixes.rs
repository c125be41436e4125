//! Short names for IRIs, in text meant for people.

use crate::USUAL_PREFIXES;
use oxrdf::vocab::xsd;
use oxrdf::{LiteralRef, TermRef};

/// Prefix labels with their namespaces. Of two with one label, the earlier counts.
#[derive(Clone, Debug)]
pub struct Prefixes(Vec<(String, String)>);

impl Default for Prefixes {
    fn default() -> Self {
        Self::new([])
    }
}

impl From<Prefixes> for Vec<(String, String)> {
    fn from(prefixes: Prefixes) -> Self {
        prefixes.0
    }
}

impl Prefixes {
    /// The given prefixes, and then the usual ones.
    pub fn new(declared: impl IntoIterator<Item = (String, String)>) -> Self {
        let usual = USUAL_PREFIXES
            .iter()
            .map(|&(label, namespace)| (label.to_owned(), namespace.to_owned()));
        let mut labels = std::collections::HashSet::new();
        Self(
            declared
                .into_iter()
                .chain(usual)
                .filter(|(label, _)| labels.insert(label.clone()))
                .collect(),
        )
    }

    /// Each label with its namespace.
    pub fn iter(&self) -> impl Iterator<Item = (&str, &str)> {
        self.0.iter().map(|(label, namespace)| (label.as_str(), namespace.as_str()))
    }

    /// The prefix that shortens an IRI most, as its label and namespace.
    pub fn prefix_of(&self, iri: &str) -> Option<&(String, String)> {
        let is_name = |local: &str| {
            local.chars().all(|c| c.is_alphanumeric() || "_-.".contains(c))
                && !local.starts_with(['-', '.'])
                && !local.ends_with('.')
        };
        let fitting = self
            .0
            .iter()
            .rev()
            .filter(|(_, namespace)| iri.strip_prefix(namespace).is_some_and(is_name));
        fitting.max_by_key(|(_, namespace)| namespace.len())
    }

    /// An IRI as the label of that prefix, and the rest.
    pub fn split<'a>(&'a self, iri: &'a str) -> Option<(&'a str, &'a str)> {
        self.prefix_of(iri).map(|(label, namespace)| (label.as_str(), &iri[namespace.len()..]))
    }

    /// A term as Turtle and SPARQL write it. Parsers disagree on dots and on letters beyond ASCII in
    /// a prefixed name, so an IRI with those is written in full.
    pub fn term<'a>(&self, term: impl Into<TermRef<'a>>) -> String {
        match term.into() {
            TermRef::NamedNode(iri) => match self.split(iri.as_str()) {
                Some((label, local)) if local.is_ascii() && !local.contains('.') => {
                    format!("{label}:{local}")
                }
                _ => iri.to_string(),
            },
            TermRef::Literal(literal) if is_bare(literal) => literal.value().to_owned(),
            TermRef::Literal(literal)
                if literal.language().is_none() && literal.datatype() != xsd::STRING =>
            {
                format!(
                    "{}^^{}",
                    LiteralRef::new_simple_literal(literal.value()),
                    self.term(literal.datatype())
                )
            }
            other => other.to_string(),
        }
    }
}

fn is_bare(literal: LiteralRef<'_>) -> bool {
    let value = literal.value();
    literal.datatype() == xsd::INTEGER
        && !value.is_empty()
        && value.bytes().all(|byte| byte.is_ascii_digit())
        || literal.datatype() == xsd::BOOLEAN && matches!(value, "true" | "false")
}
