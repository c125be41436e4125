//! The groups of names, for other systems.

use super::json;
use oxrdf::{NamedNodeRef, NamedOrBlankNode, TripleRef};
use sparinfer_syntax::Prefixes;
use std::io::{self, Write};
use std::str::FromStr;

const SAME_AS: NamedNodeRef = NamedNodeRef::new_unchecked("http://www.w3.org/2002/07/owl#sameAs");

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ExportFormat {
    /// A row for each name, with its representative.
    Csv,
    /// `owl:sameAs` from each other name to the representative, in N-Triples, which is Turtle too.
    Triples,
    Json,
}

impl FromStr for ExportFormat {
    type Err = &'static str;

    fn from_str(name: &str) -> Result<Self, Self::Err> {
        match &*name.to_ascii_lowercase() {
            "csv" => Ok(Self::Csv),
            "nt" | "ntriples" | "n-triples" | "ttl" | "turtle" => Ok(Self::Triples),
            "json" => Ok(Self::Json),
            _ => Err("the formats for all groups are csv, nt, ttl and json"),
        }
    }
}

/// Writes groups, in each of which the representative comes first.
pub fn export(
    groups: &[Vec<NamedOrBlankNode>],
    format: ExportFormat,
    prefixes: &[(String, String)],
    out: &mut impl Write,
) -> io::Result<()> {
    let mut pairs = groups.iter().flat_map(|group| group.iter().map(|name| (name, &group[0])));
    match format {
        ExportFormat::Csv => {
            write!(out, "name,representative\r\n")?;
            pairs.try_for_each(|(name, representative)| {
                write!(out, "{},{}\r\n", cell(name), cell(representative))
            })
        }
        ExportFormat::Triples => pairs
            .filter(|(name, representative)| name != representative)
            .try_for_each(|(name, representative)| {
                writeln!(out, "{} .", TripleRef::new(name, SAME_AS, representative))
            }),
        ExportFormat::Json => {
            let prefixes = Prefixes::new(prefixes.iter().cloned());
            let group =
                |names| json::list(names, |name: &NamedOrBlankNode| json::term(name, &prefixes));
            writeln!(out, "{}", json::object(&[("groups", &json::array(groups, group))]))
        }
    }
}

fn cell(name: &NamedOrBlankNode) -> String {
    let text = match name {
        NamedOrBlankNode::NamedNode(iri) => iri.as_str(),
        NamedOrBlankNode::BlankNode(node) => &node.to_string(),
    };
    // Only a lenient load lets an IRI begin like a spreadsheet's formula.
    let guard = if text.starts_with(['=', '+', '-', '@', '\t', '\r']) { "'" } else { "" };
    if text.contains([',', ';', '"', '\r', '\n']) {
        format!("\"{guard}{}\"", text.replace('"', "\"\""))
    } else {
        format!("{guard}{text}")
    }
}
