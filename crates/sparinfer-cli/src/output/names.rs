//! Terms as a person reads them.

use oxigraph::model::vocab::xsd;
use oxigraph::model::{Literal, Term, Triple};
use sparinfer_syntax::Prefixes;
use std::borrow::Cow;
use std::fmt::Write;

/// A term much as Turtle would have it, on one line and safe for a terminal.
pub fn readable(term: &Term, prefixes: &Prefixes) -> String {
    let text = match term {
        Term::NamedNode(node) => iri(node.as_str(), prefixes),
        Term::Literal(value) => literal(value, prefixes),
        Term::BlankNode(node) => node.to_string(),
        Term::Triple(triple) => {
            let Triple { subject, predicate, object } = (**triple).clone();
            let parts =
                [subject.into(), predicate.into(), object].map(|part| readable(&part, prefixes));
            format!("<<( {} )>>", parts.join(" "))
        }
    };
    escape_controls(&text).into_owned()
}

fn iri(iri: &str, prefixes: &Prefixes) -> String {
    prefixes
        .split(iri)
        .map_or_else(|| format!("<{iri}>"), |(label, local)| format!("{label}:{local}"))
}

fn literal(literal: &Literal, prefixes: &Prefixes) -> String {
    let (value, datatype) = (literal.value(), literal.datatype());
    if is_number(literal) || datatype == xsd::BOOLEAN && matches!(value, "true" | "false") {
        value.to_owned()
    } else if literal.language().is_some() || datatype == xsd::STRING {
        literal.to_string()
    } else {
        format!("{}^^{}", Literal::new_simple_literal(value), iri(datatype.as_str(), prefixes))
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
