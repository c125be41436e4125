//! Short names for IRIs, in text meant for people.

use oxrdf::vocab::xsd;
use oxrdf::{LiteralRef, TermRef};
use sparinfer_syntax::USUAL_PREFIXES;

/// Prefix labels with their namespaces. Of two with one label, the earlier counts.
#[derive(Clone, Debug)]
pub struct Prefixes(Vec<(String, String)>);

impl Default for Prefixes {
    fn default() -> Self {
        Self::new([])
    }
}

impl Prefixes {
    /// The given prefixes, and then the usual ones.
    pub fn new(declared: impl IntoIterator<Item = (String, String)>) -> Self {
        let usual = USUAL_PREFIXES
            .iter()
            .map(|&(label, namespace)| (label.to_owned(), namespace.to_owned()));
        let mut labels = hashbrown::HashSet::new();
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
        let is_plain = |local: &str| {
            local.chars().all(|c| c.is_ascii_alphanumeric() || c == '_' || c == '-')
                && !local.starts_with('-')
        };
        let fitting = self
            .0
            .iter()
            .rev()
            .filter(|(_, namespace)| iri.strip_prefix(namespace).is_some_and(is_plain));
        fitting.max_by_key(|(_, namespace)| namespace.len())
    }

    /// A term as Turtle and SPARQL write it.
    pub fn term<'a>(&self, term: impl Into<TermRef<'a>>) -> String {
        match term.into() {
            TermRef::NamedNode(iri) => match self.prefix_of(iri.as_str()) {
                Some((label, namespace)) => format!("{label}:{}", &iri.as_str()[namespace.len()..]),
                None => iri.to_string(),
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
