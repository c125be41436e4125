use crate::xml_output::{KeepingReturns, check_term, refusal};
use oxigraph::io::{RdfFormat, RdfSerializer, WriterQuadSerializer};
use oxigraph::model::{QuadRef, TermRef, TripleRef};
use std::io::{Result, Write};

/// Writes RDF. What the format cannot hold is [invalid input](std::io::ErrorKind::InvalidInput), where
/// Oxigraph's serializers would write a file that nobody can read.
pub struct GraphWriter<W: Write> {
    format: RdfFormat,
    serializer: WriterQuadSerializer<KeepingReturns<W>>,
}

impl<W: Write> GraphWriter<W> {
    /// The prefixes are for Turtle and its kin.
    pub fn new<'a>(
        format: RdfFormat,
        prefixes: impl IntoIterator<Item = (&'a str, &'a str)>,
        out: W,
    ) -> Self {
        let mut serializer = RdfSerializer::from_format(format);
        if matches!(format, RdfFormat::Turtle | RdfFormat::TriG | RdfFormat::N3) {
            for (label, iri) in prefixes {
                serializer = serializer.clone().with_prefix(label, iri).unwrap_or(serializer);
            }
        }
        let out = KeepingReturns { out, is_xml: format == RdfFormat::RdfXml };
        Self { format, serializer: serializer.for_writer(out) }
    }

    pub fn write(&mut self, quad: QuadRef<'_>) -> Result<()> {
        check(self.format, quad.into())?;
        self.serializer.serialize_quad(quad)
    }

    pub fn finish(self) -> Result<W> {
        Ok(self.serializer.finish()?.out)
    }
}

fn check(format: RdfFormat, TripleRef { predicate, object, .. }: TripleRef<'_>) -> Result<()> {
    match (format, object) {
        (RdfFormat::JsonLd { .. } | RdfFormat::N3, TermRef::Triple(_)) => {
            Err(refusal(format!("{format} cannot hold the triple term {object}")))
        }
        (RdfFormat::N3, TermRef::Literal(literal)) if literal.direction().is_some() => {
            Err(refusal(format!("{format} cannot hold the base direction of {object}")))
        }
        (RdfFormat::RdfXml, _) if !ends_in_xml_name(predicate.as_str()) => {
            Err(refusal(format!("RDF/XML cannot hold {predicate}, which ends in no XML name")))
        }
        (RdfFormat::RdfXml, TermRef::Triple(triple)) => check(format, triple.as_ref()),
        (RdfFormat::RdfXml, _) => check_term(object),
        _ => Ok(()),
    }
}

fn ends_in_xml_name(iri: &str) -> bool {
    let is_in_a_name = |c: &char| c.is_alphanumeric() || matches!(c, '_' | '-' | '.');
    iri.chars().rev().take_while(is_in_a_name).any(|c| c.is_alphabetic() || c == '_')
}
