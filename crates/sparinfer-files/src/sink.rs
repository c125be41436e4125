//! Where every parser puts its quads. It renames their blank nodes, sums them up, and sends them on.

use crate::lines::Numbered;
use crate::validity::{check_iris, check_tag};
use crate::{FileError, Place, Source, Summary};
use oxigraph::model::vocab::{rdf, xsd};
use oxigraph::model::{
    BlankNode, GraphName, Literal, NamedNodeRef, NamedOrBlankNode, Quad, Term, TermRef, Triple,
};
use sparinfer_terms::normalize;
use std::collections::HashMap;

/// Small enough to stay in the processor's cache between parser and loader.
const BATCH_QUADS: usize = 1000;
const OWL_ONTOLOGY: &str = "http://www.w3.org/2002/07/owl#Ontology";
const OWL_VERSION_IRI: &str = "http://www.w3.org/2002/07/owl#versionIRI";

/// Some quads, on their way from the parser's thread.
pub enum Batch {
    Plain(Vec<Quad>),
    Numbered(Numbered),
}

/// Each method that takes quads answers whether more are wanted.
pub struct Sink<'a> {
    pub summary: Summary,
    source: &'a Source,
    emit: &'a mut dyn FnMut(Batch) -> bool,
    batch: Vec<Quad>,
    first_blank_node: u128,
    blank_nodes: HashMap<BlankNode, u32>,
}

impl<'a> Sink<'a> {
    pub fn new(
        source: &'a Source,
        first_blank_node: u128,
        emit: &'a mut dyn FnMut(Batch) -> bool,
    ) -> Self {
        let (summary, batch, blank_nodes) = Default::default();
        Self { summary, source, emit, batch, first_blank_node, blank_nodes }
    }

    /// Takes the triples of each statement or row, until it is told to stop or one is fatally wrong.
    pub fn push_each<T: IntoIterator<Item = Triple>, E>(
        &mut self,
        graph: &GraphName,
        statements: impl Iterator<Item = Result<T, E>>,
        can_skip: impl Fn(&E) -> bool,
        placed: impl Fn(E) -> FileError,
    ) -> Result<(), FileError> {
        for statement in statements {
            match statement {
                Ok(triples) => {
                    if !triples.into_iter().all(|triple| self.push(triple.in_graph(graph.clone())))
                    {
                        break;
                    }
                }
                Err(error) if can_skip(&error) => self.skip(|| placed(error)),
                Err(error) => return Err(placed(error)),
            }
        }
        Ok(())
    }

    pub fn push(&mut self, mut quad: Quad) -> bool {
        if let NamedOrBlankNode::BlankNode(node) = &mut quad.subject {
            self.rename(node);
        }
        self.take_in(&mut quad.object);
        if let GraphName::BlankNode(node) = &mut quad.graph_name {
            self.rename(node);
        }
        if quad.graph_name.is_default_graph() {
            self.note_ontology(
                quad.subject.as_ref().into(),
                quad.predicate.as_ref().into(),
                quad.object.as_ref(),
            );
        }
        self.summary.quads += 1;
        self.batch.push(quad);
        self.batch.len() < BATCH_QUADS || self.flush()
    }

    /// For a quad of a lenient parser, which has looked at no IRI and no language tag.
    pub fn push_unchecked(&mut self, mut quad: Quad, place: impl Fn() -> Option<Place>) -> bool {
        let source = self.source;
        let error = |why| FileError { place: place().map(Box::new), ..FileError::new(source, why) };
        if let Err(why) = check_iris(&quad) {
            self.skip(|| error(why));
            return true;
        } else if let Err(why) = check_tag(&mut quad) {
            self.summary.bad_tags += 1;
            self.summary.first_bad_tag.get_or_insert_with(|| error(why));
        }
        self.push(quad)
    }

    pub fn push_numbered(&mut self, mut numbered: Numbered) -> bool {
        let mut may_declare = false;
        for term in &mut numbered.terms {
            match term {
                Term::NamedNode(iri) => {
                    may_declare |= *iri == OWL_ONTOLOGY || *iri == OWL_VERSION_IRI
                }
                _ => self.take_in(term),
            }
        }
        let term = |place: u32| numbered.terms[place as usize].as_ref();
        for &[subject, predicate, object, graph] in numbered.quads.iter().filter(|_| may_declare) {
            if graph == Numbered::DEFAULT_GRAPH {
                self.note_ontology(term(subject), term(predicate), term(object));
            }
        }
        self.summary.quads += numbered.quads.len() as u64;
        (self.emit)(Batch::Numbered(numbered))
    }

    pub fn skip(&mut self, error: impl FnOnce() -> FileError) {
        self.summary.skipped += 1;
        self.summary.first_skipped.get_or_insert_with(error);
    }

    pub fn declare<'p>(&mut self, prefixes: impl Iterator<Item = (&'p str, &'p str)>) {
        let valid = prefixes.filter(|(_, iri)| NamedNodeRef::new(iri).is_ok());
        self.summary.prefixes = valid.map(|(label, iri)| (label.into(), iri.into())).collect();
        self.summary.prefixes.sort();
    }

    pub fn finish(mut self) -> Summary {
        self.flush();
        self.summary
    }

    fn flush(&mut self) -> bool {
        let batch = std::mem::replace(&mut self.batch, Vec::with_capacity(BATCH_QUADS));
        (self.emit)(Batch::Plain(batch))
    }

    fn take_in(&mut self, term: &mut Term) {
        match term {
            Term::NamedNode(_) => {}
            Term::BlankNode(node) => self.rename(node),
            Term::Literal(literal) => {
                if self.summary.first_respelled.is_none() && !is_surely_canonical(literal) {
                    let stored = Some(normalize(term.clone())).filter(|stored| stored != term);
                    self.summary.first_respelled = stored.map(|stored| (term.clone(), stored));
                }
            }
            Term::Triple(triple) => {
                if let NamedOrBlankNode::BlankNode(node) = &mut triple.subject {
                    self.rename(node);
                }
                self.take_in(&mut triple.object);
            }
        }
    }

    fn note_ontology(&mut self, subject: TermRef<'_>, predicate: TermRef<'_>, object: TermRef<'_>) {
        use TermRef::NamedNode as Iri;
        let declared = match (subject, predicate, object) {
            (_, Iri(predicate), Iri(version)) if predicate == OWL_VERSION_IRI => version,
            (Iri(ontology), Iri(rdf::TYPE), Iri(class)) if class == OWL_ONTOLOGY => ontology,
            _ => return,
        };
        self.summary.ontologies.push(declared.into_owned());
    }

    fn rename(&mut self, node: &mut BlankNode) {
        let next = self.blank_nodes.len() as u32;
        let number = *self.blank_nodes.entry(node.clone()).or_insert(next);
        *node = BlankNode::new_from_unique_id(self.first_blank_node + u128::from(number));
    }
}

/// Spares the commonest literals a trip through their value.
fn is_surely_canonical(literal: &Literal) -> bool {
    let is_plain_number = || literal.value().starts_with(|c| matches!(c, '1'..='9'));
    literal.datatype() == xsd::STRING
        || literal.language().is_some()
        || literal.datatype() == xsd::INTEGER && is_plain_number()
}
