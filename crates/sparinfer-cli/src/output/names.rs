//! Terms as a person reads them.

use oxigraph::model::vocab::xsd;
use oxigraph::model::{Literal, Term};
use sparinfer_syntax::USUAL_PREFIXES;
use std::borrow::Cow;
use std::fmt::Write;

/// Prefix names and their namespaces. Of two declarations of a name, the first holds.
#[derive(Clone, Default)]
pub struct Prefixes(Vec<(String, String)>);

impl From<Prefixes> for Vec<(String, String)> {
    fn from(prefixes: Prefixes) -> Self {
        prefixes.0
    }
}

impl Prefixes {
    pub fn extend(&mut self, declared: impl IntoIterator<Item = (String, String)>) {
        for (name, namespace) in declared {
            if self.0.iter().all(|(known, _)| *known != name) {
                self.0.push((name, namespace));
            }
        }
    }

    /// A query's own prefixes, then these, then the usual ones.
    pub fn under(&self, query: &[(String, String)]) -> Self {
        let usual = USUAL_PREFIXES.iter().map(|&(name, namespace)| (name.into(), namespace.into()));
        let mut all = Self::default();
        all.extend(query.iter().chain(&self.0).cloned().chain(usual));
        all
    }

    /// The name and namespace that leave the least of `iri`.
    pub fn best_for(&self, iri: &str) -> Option<&(String, String)> {
        let is_name = |local: &str| {
            local.chars().all(|c| c.is_alphanumeric() || "_-.".contains(c))
                && !local.starts_with(['-', '.'])
                && !local.ends_with('.')
        };
        let fitting = self.0.iter().filter(|(_, ns)| iri.strip_prefix(ns).is_some_and(is_name));
        fitting.min_by_key(|(_, namespace)| iri.len() - namespace.len())
    }

    /// A term as Turtle would have it, on one line and safe for a terminal.
    pub fn term(&self, term: &Term) -> String {
        let text = match term {
            Term::NamedNode(node) => self.iri(node.as_str()),
            Term::Literal(literal) => self.literal(literal),
            other => other.to_string(),
        };
        escape_controls(&text).into_owned()
    }

    fn iri(&self, iri: &str) -> String {
        match self.best_for(iri) {
            Some((name, namespace)) => format!("{name}:{}", &iri[namespace.len()..]),
            None => format!("<{iri}>"),
        }
    }

    fn literal(&self, literal: &Literal) -> String {
        let (value, datatype) = (literal.value(), literal.datatype());
        if is_number(literal) || datatype == xsd::BOOLEAN && matches!(value, "true" | "false") {
            value.to_owned()
        } else if literal.language().is_some() || datatype == xsd::STRING {
            literal.to_string()
        } else {
            format!("{}^^{}", Literal::new_simple_literal(value), self.iri(datatype.as_str()))
        }
    }
}

pub fn is_number(literal: &Literal) -> bool {
    [xsd::INTEGER, xsd::DECIMAL, xsd::DOUBLE, xsd::FLOAT].contains(&literal.datatype())
        && literal.value().parse::<f64>().is_ok_and(f64::is_finite)
}

/// Spells out the characters that would command a terminal, or reverse the text around them.
pub fn escape_controls(text: &str) -> Cow<'_, str> {
    let is_unsafe = |c: char| {
        c.is_control() && c != '\t'
            || matches!(c, '\u{2028}'..='\u{202e}' | '\u{2066}'..='\u{2069}')
    };
    if !text.contains(is_unsafe) {
        return text.into();
    }
    let mut escaped = String::new();
    for c in text.chars() {
        if is_unsafe(c) {
            let _ = write!(escaped, "\\u{:04X}", u32::from(c));
        } else {
            escaped.push(c);
        }
    }
    escaped.into()
}
