//! What a context takes from the store: its graphs, and those that `owl:imports` names.

use super::Context;
use indexmap::IndexSet;
use oxigraph::model::vocab::rdf;
use oxigraph::model::{GraphName, NamedNode, NamedNodeRef, NamedOrBlankNode, Quad, Term, Triple};
use sparinfer_reason::{Result, Source};
use sparinfer_store::Changes;
use std::hash::{BuildHasher, BuildHasherDefault, DefaultHasher};

const IMPORTS: NamedNodeRef<'_> =
    NamedNodeRef::new_unchecked("http://www.w3.org/2002/07/owl#imports");
const ONTOLOGY: NamedNodeRef<'_> =
    NamedNodeRef::new_unchecked("http://www.w3.org/2002/07/owl#Ontology");
const VERSION: NamedNodeRef<'_> =
    NamedNodeRef::new_unchecked("http://www.w3.org/2002/07/owl#versionIRI");

/// Where the store's part of a context came from.
#[derive(Default, PartialEq)]
pub struct Provenance {
    graphs: IndexSet<GraphName>,
    pub empty_graphs: Vec<GraphName>,
    pub missing_imports: Vec<NamedNode>,
    /// Of the triples, in any order.
    fingerprint: u64,
}

impl Provenance {
    /// Whether the context can differ in another state of the store.
    pub fn follows_the_store(&self) -> bool {
        !self.graphs.is_empty() || !self.missing_imports.is_empty()
    }

    pub fn is_touched_by(&self, changes: &Changes) -> bool {
        let may_supply =
            |quad: &Quad| !self.missing_imports.is_empty() && quad.graph_name.is_named_node();
        self.follows_the_store()
            && (changes.inserted.iter().chain(&changes.removed))
                .any(|quad| self.graphs.contains(&quad.graph_name) || may_supply(quad))
    }
}

pub fn gather(context: &Context, store: &dyn Source) -> Result<(Vec<Triple>, Provenance)> {
    let mut found =
        Provenance { graphs: context.graphs.iter().cloned().collect(), ..Provenance::default() };
    let (mut triples, mut imports, mut read) = (Vec::new(), Imports::default(), 0);
    context.triples.iter().for_each(|triple| imports.note(triple));
    loop {
        while let Some(graph) = found.graphs.get_index(read) {
            let before = triples.len();
            for quad in store.quads(None, None, None, Some(graph.as_ref())) {
                let triple = Triple::from(quad?);
                imports.note(&triple);
                let hash = BuildHasherDefault::<DefaultHasher>::default().hash_one(&triple);
                found.fingerprint = found.fingerprint.wrapping_add(hash);
                triples.push(triple);
            }
            found.empty_graphs.extend((triples.len() == before).then(|| graph.clone()));
            read += 1;
        }
        found.missing_imports.clear();
        for iri in imports.wanted.iter().filter(|iri| !imports.present.contains(stem(iri))) {
            match graph_of(iri, store)? {
                Some(graph) => drop(found.graphs.insert(graph)),
                None => found.missing_imports.push(iri.clone()),
            }
        }
        if read == found.graphs.len() {
            found.missing_imports.sort();
            return Ok((triples, found));
        }
    }
}

#[derive(Default)]
struct Imports {
    wanted: IndexSet<NamedNode>,
    present: IndexSet<String>,
}

impl Imports {
    fn note(&mut self, Triple { subject, predicate, object }: &Triple) {
        match (subject, object) {
            (_, Term::NamedNode(iri)) if *predicate == IMPORTS => self.wanted.insert(iri.clone()),
            (_, Term::NamedNode(iri)) if *predicate == VERSION => {
                self.present.insert(stem(iri).into())
            }
            (NamedOrBlankNode::NamedNode(iri), Term::NamedNode(class)) if *class == ONTOLOGY => {
                self.present.insert(stem(iri).into())
            }
            _ => false,
        };
    }
}

/// Vocabularies are imported with and without the last character of their namespace.
fn stem(iri: &NamedNode) -> &str {
    iri.as_str().trim_end_matches(['#', '/'])
}

/// The named graph that is called after an ontology, or else one that declares it.
fn graph_of(ontology: &NamedNode, store: &dyn Source) -> Result<Option<GraphName>> {
    let iri = ontology.as_ref();
    let quads = (store.quads(None, None, None, Some(iri.into())).take(1))
        .chain(store.quads(Some(iri.into()), Some(rdf::TYPE), Some(ONTOLOGY.into()), None))
        .chain(store.quads(None, Some(VERSION), Some(iri.into()), None));
    let mut graphs = quads.map(|quad| quad.map(|quad| quad.graph_name));
    graphs.find(|graph| !matches!(graph, Ok(GraphName::DefaultGraph))).transpose()
}
