//! What the XML formats cannot hold. Their serialisers would write it all the same.

use oxigraph::io::RdfFormat;
use oxigraph::model::{TermRef, TripleRef};
use std::io::{Error, ErrorKind, Result};

/// Fails for a literal with a character that XML 1.0 forbids.
pub(crate) fn check_xml_term(term: TermRef<'_>) -> Result<()> {
    let TermRef::Literal(literal) = term else { return Ok(()) };
    let is_forbidden = |c: &char| {
        matches!(c, '\0'..='\u{1F}' | '\u{FFFE}' | '\u{FFFF}') && !matches!(c, '\t' | '\n' | '\r')
    };
    literal.value().chars().find(is_forbidden).map_or(Ok(()), |character| {
        Err(refusal(format!("XML cannot hold the character U+{:04X}", u32::from(character))))
    })
}

/// Fails for a triple that would make a document of this format malformed.
pub fn check_triple(format: RdfFormat, triple: TripleRef<'_>) -> Result<()> {
    if format != RdfFormat::RdfXml {
        return Ok(());
    }
    let is_in_a_name = |c: &char| c.is_alphanumeric() || matches!(c, '_' | '-' | '.');
    let mut ending = triple.predicate.as_str().chars().rev().take_while(is_in_a_name);
    if !ending.any(|c| c.is_alphabetic() || c == '_') {
        let predicate = triple.predicate;
        return Err(refusal(format!("RDF/XML cannot hold {predicate}, which ends in no XML name")));
    }
    check_xml_term(triple.object)
}

fn refusal(why: String) -> Error {
    Error::new(ErrorKind::InvalidInput, format!("{why}: ask for another format"))
}
