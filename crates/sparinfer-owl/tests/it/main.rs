mod fuzz;
mod mapping;

use sparinfer_owl::{OwlError, OwlReader, OwlSyntax};

/// One ontology that has every construct, in three syntaxes.
const FUNCTIONAL: &str = include_str!("everything.ofn");
const XML: &str = include_str!("everything.owx");
const TURTLE: &str = include_str!("everything.ttl");

fn read(syntax: OwlSyntax, text: impl AsRef<[u8]>) -> Result<Vec<oxrdf::Triple>, OwlError> {
    let axioms = OwlReader::new(syntax, text.as_ref(), "http://example.org/")?;
    Ok(axioms.collect::<Result<Vec<_>, _>>()?.concat())
}
