//! Parses [RDF/XML](https://www.w3.org/TR/rdf12-xml/#section-Infoset-Grammar).
//!
//! Oxigraph's parser misreads a good deal of ordinary XML, mostly without an error. `tests/it/rdf_xml.rs`
//! lists the cases, and fails once Oxigraph reads one rightly. When none is left, this module can go.

mod attributes;
mod literal;
mod scope;

use crate::nesting::{MAX_TRIPLE_NESTING, too_deep};
use attributes::{Attributes, is_syntax_word};
use oxigraph::model::vocab::rdf;
use oxigraph::model::{BlankNode, Literal, NamedNode, NamedOrBlankNode, Term, Triple};
use scope::{RDF, Scope};
use sparinfer_xml::{Element, Event, XmlError, XmlReader, is_blank};
use std::collections::{BTreeMap, HashSet};
use std::io::BufRead;

pub struct RdfXml<R> {
    xml: XmlReader<R>,
    outermost: Scope,
    open: Vec<(Scope, Role)>,
    /// For each open `parseType="Triple"`, the triples inside it, which are not asserted.
    quoted: Vec<Vec<Triple>>,
    ids: HashSet<NamedNode>,
    found: Found,
    pub prefixes: BTreeMap<String, String>,
}

/// What one XML event has brought.
#[derive(Default)]
pub struct Found {
    /// Where it began.
    pub offset: u64,
    pub triples: Vec<Triple>,
    /// Mistakes after which the rest of the file still makes sense.
    pub mistakes: Vec<XmlError>,
}

/// What an open element is. Node elements and property elements alternate.
enum Role {
    Root,
    Node {
        subject: NamedOrBlankNode,
        items: u64,
    },
    Property {
        start: Start,
        object: Option<NamedOrBlankNode>,
        text: String,
        datatype: Option<NamedNode>,
    },
    Collection {
        start: Start,
        members: Vec<NamedOrBlankNode>,
    },
    Triple(Start),
}

/// A statement whose object is still to come.
struct Start {
    subject: NamedOrBlankNode,
    predicate: NamedNode,
    /// The `rdf:Statement` of `rdf:ID`.
    id: Option<NamedNode>,
    reifiers: Vec<NamedOrBlankNode>,
}

impl<R: BufRead> RdfXml<R> {
    /// If `lenient`, IRIs and language tags that are not valid are let through.
    pub fn new(input: R, base: &str, lenient: bool) -> Result<Self, XmlError> {
        Ok(Self {
            xml: XmlReader::new(input)?,
            outermost: Scope::new(base, lenient),
            open: Vec::new(),
            quoted: Vec::new(),
            ids: HashSet::new(),
            found: Found::default(),
            prefixes: BTreeMap::new(),
        })
    }

    /// Reads one XML event. The caller empties what it is given.
    pub fn read(&mut self) -> Result<Option<&mut Found>, XmlError> {
        match self.xml.read()? {
            None => return Ok(None),
            Some(Event::Start(element)) => self.start(element)?,
            Some(Event::End) => self.end().map_err(|why| self.xml.error(why))?,
            Some(Event::Text(more)) => match self.open.last_mut() {
                Some((_, Role::Property { text, object: None, .. })) => *text += &more,
                _ if is_blank(&more) => {}
                _ => return Err(self.xml.error("this text is not the value of a property")),
            },
            Some(Event::Aside(_)) => {}
        }
        self.found.offset = self.xml.offset();
        Ok(Some(&mut self.found))
    }

    fn start(&mut self, element: Element) -> Result<(), XmlError> {
        if self.open.is_empty() {
            let labelled = self.xml.prefixes().filter(|(label, _)| *label != "xml");
            self.prefixes.extend(labelled.map(|(label, iri)| (label.into(), iri.into())));
        }
        let offset = self.xml.offset();
        let error = |message| XmlError { offset, message };
        let outer = self.open.last().map_or(&self.outermost, |(scope, _)| scope);
        let scope = outer.inside(&element).map_err(error)?;
        let (name, mut attributes) = Attributes::of(element, &scope).map_err(error)?;
        let role = match self.open.last_mut() {
            None if name.as_str().strip_prefix(RDF) == Some("RDF") => {
                // They are said of the file, and of no node in it.
                attributes.properties.clear();
                Role::Root
            }
            Some((_, Role::Node { subject, items })) => {
                let (subject, predicate) =
                    (subject.clone(), predicate(name, items).map_err(error)?);
                let (id, reifiers) =
                    (attributes.id.take(), std::mem::take(&mut attributes.reifiers));
                let start =
                    Start { subject, predicate, id: self.unique(id).map_err(error)?, reifiers };
                if attributes.is_xml_literal() {
                    self.left_over(&attributes);
                    let text = literal::canonical_content(&mut self.xml)?;
                    self.state(start, Literal::new_typed_literal(text, rdf::XML_LITERAL));
                    return Ok(());
                }
                self.property(start, &mut attributes, &scope).map_err(error)?
            }
            _ => self.node(name, &mut attributes).map_err(error)?,
        };
        self.left_over(&attributes);
        self.open.push((scope, role));
        Ok(())
    }

    fn node(&mut self, name: NamedNode, attributes: &mut Attributes) -> Result<Role, String> {
        let word = name.as_str().strip_prefix(RDF);
        if word.is_some_and(|word| is_syntax_word(word) || word == "li") {
            return Err(format!("{name} cannot be the name of a node element"));
        }
        let id = self.unique(attributes.id.take())?;
        let subject = match (id, attributes.about.take(), attributes.node_id.take()) {
            (Some(iri), None, None) | (None, Some(iri), None) => NamedOrBlankNode::from(iri),
            (None, None, label) => label.unwrap_or_default().into(),
            _ => return Err("an element has only one of rdf:about, rdf:ID and rdf:nodeID".into()),
        };
        // These mean nothing here, and are harmless.
        (attributes.parse_type, attributes.datatype) = (None, None);
        if word != Some("Description") {
            self.add(Triple::new(subject.clone(), rdf::TYPE, name));
        }
        self.describe(&subject, attributes);
        match self.open.last_mut() {
            Some((_, Role::Property { object: object @ None, text, .. })) if is_blank(text) => {
                *object = Some(subject.clone());
            }
            Some((_, Role::Property { .. })) => {
                return Err("the property around this element has a value already; \
                            for markup in a literal, give it rdf:parseType=\"Literal\""
                    .into());
            }
            Some((_, Role::Collection { members, .. })) => members.push(subject.clone()),
            _ => {}
        }
        Ok(Role::Node { subject, items: 0 })
    }

    fn property(
        &mut self,
        start: Start,
        attributes: &mut Attributes,
        scope: &Scope,
    ) -> Result<Role, String> {
        match attributes.parse_type.take().as_deref() {
            Some("Resource") => {
                let subject = NamedOrBlankNode::from(BlankNode::default());
                self.state(start, subject.clone());
                return Ok(Role::Node { subject, items: 0 });
            }
            Some("Collection") => return Ok(Role::Collection { start, members: Vec::new() }),
            Some(_) if self.quoted.len() == MAX_TRIPLE_NESTING => return Err(too_deep()),
            Some(_) => {
                scope.ensure_triple_terms()?;
                self.quoted.push(Vec::new());
                return Ok(Role::Triple(start));
            }
            None => {}
        }
        let object = match (attributes.resource.take(), attributes.node_id.take()) {
            (Some(_), Some(_)) => {
                return Err("an element has rdf:resource or rdf:nodeID, not both".into());
            }
            (Some(iri), None) => Some(iri.into()),
            (None, None) if attributes.properties.is_empty() => None,
            (None, label) => Some(label.unwrap_or_default().into()),
        };
        object.iter().for_each(|object| self.describe(object, attributes));
        Ok(Role::Property {
            start,
            object,
            text: String::new(),
            datatype: attributes.datatype.take(),
        })
    }

    fn end(&mut self) -> Result<(), String> {
        match self.open.pop() {
            Some((_, Role::Property { start, object: Some(object), .. })) => {
                self.state(start, object)
            }
            Some((scope, Role::Property { start, text, datatype, .. })) => {
                match scope.literal(text, datatype) {
                    Ok(literal) => self.state(start, literal),
                    Err(why) => self.found.mistakes.push(self.xml.error(why)),
                }
            }
            Some((_, Role::Collection { start, members })) => {
                let list = members.into_iter().rev().fold(Term::from(rdf::NIL), |rest, first| {
                    let cell = BlankNode::default();
                    self.add(Triple::new(cell.clone(), rdf::FIRST, first));
                    self.add(Triple::new(cell.clone(), rdf::REST, rest));
                    cell.into()
                });
                self.state(start, list);
            }
            Some((_, Role::Triple(start))) => {
                let inside = <[Triple; 1]>::try_from(self.quoted.pop().unwrap_or_default());
                let [triple] =
                    inside.map_err(|_| "rdf:parseType=\"Triple\" holds exactly one triple")?;
                self.state(start, triple);
            }
            Some((_, Role::Root | Role::Node { .. })) | None => {}
        }
        Ok(())
    }

    /// States the properties that are written as attributes.
    fn describe(&mut self, subject: &NamedOrBlankNode, attributes: &mut Attributes) {
        for (predicate, object) in attributes.properties.drain(..) {
            self.add(Triple::new(subject.clone(), predicate, object));
        }
    }

    fn state(
        &mut self,
        Start { subject, predicate, id, reifiers }: Start,
        object: impl Into<Term>,
    ) {
        let triple = Triple::new(subject, predicate, object);
        if let Some(id) = id {
            self.add(Triple::new(id.clone(), rdf::TYPE, rdf::STATEMENT));
            self.add(Triple::new(id.clone(), rdf::SUBJECT, triple.subject.clone()));
            self.add(Triple::new(id.clone(), rdf::PREDICATE, triple.predicate.clone()));
            self.add(Triple::new(id, rdf::OBJECT, triple.object.clone()));
        }
        for reifier in reifiers {
            self.add(Triple::new(reifier, rdf::REIFIES, triple.clone()));
        }
        self.add(triple);
    }

    fn add(&mut self, triple: Triple) {
        self.quoted.last_mut().unwrap_or(&mut self.found.triples).push(triple);
    }

    fn unique(&mut self, id: Option<NamedNode>) -> Result<Option<NamedNode>, String> {
        match id {
            Some(id) if !self.outermost.is_lenient && !self.ids.insert(id.clone()) => {
                Err(format!("{id} is the rdf:ID of two elements"))
            }
            id => Ok(id),
        }
    }

    /// An attribute that no rule of the grammar has taken would otherwise be lost in silence.
    fn left_over(&mut self, attributes: &Attributes) {
        let misplaced = attributes.left_over().map(|why| self.xml.error(why));
        self.found.mistakes.extend(misplaced);
    }
}

fn predicate(name: NamedNode, items: &mut u64) -> Result<NamedNode, String> {
    match name.as_str().strip_prefix(RDF) {
        Some("li") => {
            *items += 1;
            Ok(NamedNode::new_unchecked(format!("{RDF}_{items}")))
        }
        Some(word) if is_syntax_word(word) || word == "Description" => {
            Err(format!("{name} cannot be the name of a property element"))
        }
        _ => Ok(name),
    }
}
