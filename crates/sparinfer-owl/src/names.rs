//! From what is written to terms.

use oxiri::Iri;
use oxrdf::{BlankNode, Literal, NamedNode};
use std::collections::{BTreeMap, HashMap};

pub const OWL: &str = "http://www.w3.org/2002/07/owl#";
pub const PLAIN_LITERAL: &str = "http://www.w3.org/1999/02/22-rdf-syntax-ns#PlainLiteral";
pub const RDFS: &str = "http://www.w3.org/2000/01/rdf-schema#";
/// These need no declaration.
const STANDARD_PREFIXES: [(&str, &str); 5] = [
    ("owl", OWL),
    ("rdf", "http://www.w3.org/1999/02/22-rdf-syntax-ns#"),
    ("rdfs", RDFS),
    ("xml", sparinfer_xml::XML),
    ("xsd", "http://www.w3.org/2001/XMLSchema#"),
];

#[derive(Default)]
pub struct Names {
    pub prefixes: BTreeMap<String, String>,
    anonymous: HashMap<String, BlankNode>,
}

impl Names {
    /// The IRI of `prefix:local`.
    pub fn abbreviated(&self, name: &str) -> Result<NamedNode, String> {
        let (prefix, local) = name.split_once(':').unwrap_or(("", name));
        let standard = || STANDARD_PREFIXES.iter().find(|(label, _)| *label == prefix).map(|p| p.1);
        let namespace = self.prefixes.get(prefix).map(String::as_str).or_else(standard);
        let namespace = namespace.ok_or_else(|| format!("the prefix of {name} is not declared"))?;
        absolute(&format!("{namespace}{local}"))
    }

    pub fn anonymous(&mut self, label: &str) -> BlankNode {
        self.anonymous.entry(label.trim_start_matches("_:").into()).or_default().clone()
    }
}

pub fn absolute(iri: &str) -> Result<NamedNode, String> {
    NamedNode::new(iri).map_err(|why| format!("<{iri}> is no IRI: {why}"))
}

pub fn resolve(base: &Iri<String>, iri: &str) -> Result<NamedNode, String> {
    let resolved = base.resolve(iri).map_err(|why| format!("<{iri}> is no IRI: {why}"))?;
    Ok(NamedNode::new_unchecked(resolved.into_inner()))
}

/// A string, in a language unless that is empty.
pub fn plain_literal(text: &str, language: &str) -> Result<Literal, String> {
    if language.is_empty() {
        return Ok(text.into());
    }
    Literal::new_language_tagged_literal(text, language)
        .map_err(|why| format!("\"{language}\" is no language tag: {why}"))
}
