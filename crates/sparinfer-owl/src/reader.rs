use crate::error::OwlError;
use crate::functional::Functional;
use crate::mapping::Mapping;
use crate::owl_xml::OwlXml;
use crate::tree::Parser;
use oxiri::Iri;
use oxrdf::Triple;
use std::io::BufRead;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum OwlSyntax {
    Functional,
    Xml,
}

/// Gives the triples of one axiom after another. It ends after an error that is not
/// [local](OwlError::is_local).
pub struct OwlReader<'a> {
    parser: Box<dyn Parser + 'a>,
    mapping: Mapping,
    has_ended: bool,
}

impl<'a> OwlReader<'a> {
    /// The input is UTF-8.
    pub fn new(syntax: OwlSyntax, input: impl BufRead + 'a, base: &str) -> Result<Self, OwlError> {
        let base = Iri::parse(base.to_owned())
            .map_err(|why| OwlError::fatal(0, format!("bad base <{base}>: {why}")))?;
        let parser: Box<dyn Parser> = match syntax {
            OwlSyntax::Functional => Box::new(Functional::new(input, base)?),
            OwlSyntax::Xml => Box::new(OwlXml::new(input, base)?),
        };
        Ok(Self { parser, mapping: Mapping::default(), has_ended: false })
    }

    /// The labels and namespaces that have been declared so far.
    pub fn prefixes(&self) -> impl Iterator<Item = (&str, &str)> {
        self.parser.names().prefixes.iter().map(|(label, iri)| (label.as_str(), iri.as_str()))
    }
}

impl Iterator for OwlReader<'_> {
    type Item = Result<Vec<Triple>, OwlError>;

    fn next(&mut self) -> Option<Self::Item> {
        let tree = (!self.has_ended).then(|| self.parser.next().transpose()).flatten();
        self.has_ended = !matches!(tree, Some(Ok(_)));
        Some(tree?.and_then(|tree| self.mapping.triples_of(tree)))
    }
}
