//! Parses [OWL/XML](https://www.w3.org/TR/owl2-xml-serialization/). An element is a form of functional
//! syntax, whose first arguments are in attributes.

use crate::error::OwlError;
use crate::names::{Names, OWL, PLAIN_LITERAL, absolute, plain_literal, resolve};
use crate::tree::{Parser, Tree, Value, check_depth};
use oxiri::Iri;
use oxrdf::vocab::{rdf, xsd};
use oxrdf::{Literal, NamedNode};
use sparinfer_xml::{Element, Event, XML, XmlReader, is_blank};
use std::io::BufRead;

pub struct OwlXml<R> {
    xml: XmlReader<R>,
    base: Iri<String>,
    names: Names,
    ontology: Option<String>,
    is_inside: bool,
}

impl<R: BufRead> OwlXml<R> {
    pub fn new(input: R, base: Iri<String>) -> Result<Self, OwlError> {
        let xml = XmlReader::new(input)?;
        Ok(Self { xml, base, names: Names::default(), ontology: None, is_inside: false })
    }

    fn header(&mut self) -> Result<Tree, OwlError> {
        let root = self.child(&mut String::new())?.filter(|root| root.name.is(OWL, "Ontology"));
        let expected = || self.xml.error(format!("OWL/XML begins with <Ontology xmlns=\"{OWL}\">"));
        let (root, offset) = (root.ok_or_else(expected)?, self.xml.offset());
        self.base = self.base_of(&root, &self.base)?;
        self.ontology = attribute(&root, "ontologyIRI").map(Into::into);
        let iris =
            ["ontologyIRI", "versionIRI"].into_iter().map_while(|name| attribute(&root, name));
        let iris = iris.map(|iri| Value::term(resolve(&self.base, iri.trim())).at(offset));
        Ok(Value::Form("Ontology".into(), iris.collect()).at(offset))
    }

    /// Reads the rest of an element. `FacetRestriction` is the one that gives two trees.
    fn element(
        &mut self,
        element: &Element,
        base: &Iri<String>,
        depth: usize,
        trees: &mut Vec<Tree>,
    ) -> Result<(), OwlError> {
        let (offset, base) = (self.xml.offset(), &self.base_of(element, base)?);
        check_depth(depth, offset)?;
        let given = |name| attribute(element, name);
        let first = [
            given("IRI").or(given("facet")).map(|iri| Value::term(self.iri(base, iri))),
            given("abbreviatedIRI").map(|name| Value::term(self.names.abbreviated(name.trim()))),
            given("cardinality").map(|digits| Value::count(digits.trim())),
        ];
        let mut arguments = Vec::from_iter(first.into_iter().flatten().map(|v| v.at(offset)));
        let (from_attributes, mut text) = (arguments.len(), String::new());
        while let Some(child) = self.child(&mut text)? {
            self.element(&child, base, depth + 1, &mut arguments)?;
        }

        let name = element.name.local();
        let holds_text = matches!(name, "Literal" | "IRI" | "AbbreviatedIRI" | "Import");
        let value = match name {
            _ if *element.name.namespace != *OWL => {
                Value::Bad(format!("<{}> is not in the namespace of OWL", element.name))
            }
            _ if holds_text && arguments.len() > from_attributes => {
                Value::Bad(format!("<{name}> holds text, and no elements"))
            }
            _ if !holds_text && !is_blank(&text) => Value::Bad(format!("<{name}> holds no text")),
            "Literal" => Value::term(self.literal(element, base, text)),
            "IRI" => Value::term(self.iri(base, &text)),
            "AbbreviatedIRI" => Value::term(self.names.abbreviated(text.trim())),
            "Import" => {
                Value::Form(name.into(), vec![Value::term(self.iri(base, &text)).at(offset)])
            }
            "AnonymousIndividual" => {
                let label = given("nodeID").ok_or("<AnonymousIndividual> needs a nodeID".into());
                Value::term(label.map(|label| self.names.anonymous(label)))
            }
            "FacetRestriction" => {
                trees.append(&mut arguments);
                return Ok(());
            }
            "Prefix" => match (given("name"), given("IRI").map(|iri| self.iri(base, iri))) {
                (Some(label), Some(Ok(iri))) => {
                    self.names
                        .prefixes
                        .insert(label.trim_end_matches(':').into(), iri.into_string());
                    return Ok(());
                }
                (_, Some(Err(why))) => Value::Bad(why),
                _ => Value::Bad("<Prefix> needs a name and an IRI".into()),
            },
            _ => Value::Form(name.into(), arguments),
        };
        trees.push(value.at(offset));
        Ok(())
    }

    /// The next element inside the open one. The text before it is added to `text`.
    fn child(&mut self, text: &mut String) -> Result<Option<Element>, OwlError> {
        loop {
            match self.xml.read()? {
                Some(Event::Start(element)) => return Ok(Some(element)),
                Some(Event::Text(more)) => *text += &more,
                Some(Event::Aside(_)) => {}
                Some(Event::End) | None => return Ok(None),
            }
        }
    }

    fn literal(
        &self,
        element: &Element,
        base: &Iri<String>,
        text: String,
    ) -> Result<Literal, String> {
        let datatype =
            attribute(element, "datatypeIRI").map(|iri| self.iri(base, iri)).transpose()?;
        let is_text = |iri: &NamedNode| {
            *iri == PLAIN_LITERAL || *iri == rdf::LANG_STRING || *iri == xsd::STRING
        };
        match datatype.filter(|datatype| !is_text(datatype)) {
            Some(datatype) => Ok(Literal::new_typed_literal(text, datatype)),
            None => plain_literal(&text, element.attribute(XML, "lang").unwrap_or_default()),
        }
    }

    /// Protégé makes the ontology's IRI the base, and cuts that text off every IRI that begins with
    /// it. So under `http://a/b` it writes `http://a/b/c` as `/c`, which XML would resolve to `http://a/c`.
    fn iri(&self, base: &Iri<String>, iri: &str) -> Result<NamedNode, String> {
        let iri = iri.trim();
        let is_cut_off = self.ontology.as_deref() == Some(base.as_str())
            && !["#", "./", "../", "//"].iter().any(|start| iri.starts_with(start))
            && (base.ends_with('#') || !iri.starts_with(char::is_alphanumeric));
        if is_cut_off && Iri::parse(iri).is_err() {
            return absolute(&format!("{base}{iri}"));
        }
        resolve(base, iri)
    }

    fn base_of(&self, element: &Element, outer: &Iri<String>) -> Result<Iri<String>, OwlError> {
        let Some(base) = element.attribute(XML, "base") else { return Ok(outer.clone()) };
        let bad = |why| self.xml.error(format!("the base <{base}> is no IRI: {why}")).into();
        outer.resolve(base).map_err(bad)
    }
}

impl<R: BufRead> Parser for OwlXml<R> {
    fn next(&mut self) -> Result<Option<Tree>, OwlError> {
        if !std::mem::replace(&mut self.is_inside, true) {
            return self.header().map(Some);
        }
        let (mut trees, mut text) = (Vec::new(), String::new());
        while trees.is_empty() {
            match self.child(&mut text)? {
                _ if !is_blank(&text) => Err(self.xml.error("there is stray text before this"))?,
                Some(element) => self.element(&element, &self.base.clone(), 0, &mut trees)?,
                None if self.xml.read()?.is_none() => break,
                None => Err(self.xml.error("the ontology was closed before this"))?,
            }
        }
        Ok(trees.pop())
    }

    fn names(&self) -> &Names {
        &self.names
    }
}

fn attribute<'a>(element: &'a Element, name: &str) -> Option<&'a str> {
    element.attribute("", name).or_else(|| element.attribute(OWL, name))
}
