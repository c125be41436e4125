//! What a context takes from the store: its graphs, and those that `owl:imports` names.
//!
//! A graph may hold much data beside a few axioms. So only the triples that are axioms, or can lead to
//! one, are compiled. Reasoning reads the other facts from the store, and a write to those costs nothing.

use super::Context;
use hashbrown::HashMap;
use indexmap::IndexSet;
use oxigraph::model::{GraphName, NamedNode, TermRef};
use sparinfer_context::is_vocabulary;
use sparinfer_index::{Budget, Changed, Graphs, Index, Reader, Result};
use sparinfer_reason::Signatures;
use sparinfer_terms::vocab::{IMPORTS, ONTOLOGY, SAME_AS, THING, TYPE, VERSION_IRI};
use sparinfer_terms::{Fact, Id, Terms};
use std::sync::Arc;

/// Words of the vocabulary that data uses too, and that make no axiom.
const DESCRIPTIVE: [&str; 6] = [
    "http://www.w3.org/2000/01/rdf-schema#label",
    "http://www.w3.org/2000/01/rdf-schema#comment",
    "http://www.w3.org/2000/01/rdf-schema#seeAlso",
    "http://www.w3.org/2000/01/rdf-schema#member",
    "http://www.w3.org/1999/02/22-rdf-syntax-ns#value",
    "http://www.w3.org/2002/07/owl#NamedIndividual",
];

/// The store's part of a context.
#[derive(Default, PartialEq)]
pub struct Gathered {
    /// Sorted.
    pub triples: Vec<Fact>,
    pub graphs: IndexSet<GraphName>,
    pub empty_graphs: Vec<GraphName>,
    pub missing_imports: Vec<NamedNode>,
}

/// Tells the triples that have to be compiled: those in the vocabulary of axioms, and some more kinds.
pub struct Selection<'a> {
    terms: &'a Terms,
    more: &'a Signatures,
    verdicts: HashMap<Id, bool>,
}

impl<'a> Selection<'a> {
    pub fn new(terms: &'a Terms, more: &'a Signatures) -> Self {
        Self { terms, more, verdicts: HashMap::new() }
    }

    fn has(&mut self, [_, predicate, object]: Fact) -> bool {
        let word = if predicate == TYPE { object } else { predicate };
        let makes_axioms = || {
            let is_one = |iri: &str| is_vocabulary(iri) && !DESCRIPTIVE.contains(&iri);
            ![SAME_AS, THING].contains(&word)
                && matches!(self.terms.get(word), TermRef::NamedNode(iri) if is_one(iri.as_str()))
        };
        *self.verdicts.entry(word).or_insert_with(makes_axioms)
            || self.more.contains(predicate, object)
    }
}

impl Gathered {
    /// Whether the context can differ in another state of the store.
    pub fn follows_the_store(&self) -> bool {
        !self.graphs.is_empty() || !self.missing_imports.is_empty()
    }

    /// Whether gathering again may give something else after a write.
    pub fn is_touched_by(&self, changed: &Changed, selection: &mut Selection<'_>) -> bool {
        changed.quads().any(|[subject, predicate, object, graph]| {
            let name = sparinfer_index::graph_name(selection.terms, graph);
            let triple = [subject, predicate, object];
            if self.graphs.contains(&name.into_owned()) {
                // Otherwise no graph is about to gain its first triple, or to lose its last.
                let all_have_axioms = self.empty_graphs.is_empty() && !self.triples.is_empty();
                return !all_have_axioms || selection.has(triple);
            }
            let is_missing = |iri: &NamedNode| name == iri.as_ref().into();
            let declares = predicate == VERSION_IRI || [predicate, object] == [TYPE, ONTOLOGY];
            self.missing_imports.iter().any(|iri| declares || is_missing(iri))
        })
    }
}

pub fn gather(
    context: &Context,
    index: &Arc<Index>,
    terms: &Arc<Terms>,
    more: &Signatures,
    budget: &Arc<Budget>,
) -> Result<Gathered> {
    let reader = |graphs| Reader::new(index, terms, &graphs, budget, true);
    let mut found =
        Gathered { graphs: context.graphs.iter().cloned().collect(), ..Gathered::default() };
    let (mut selection, mut imports, mut read) =
        (Selection::new(terms, more), Imports::default(), 0);
    for triple in context.triples.iter().filter(|triple| Imports::is_noted(triple)) {
        imports.note(terms.intern_triple(triple.clone()), terms);
    }
    loop {
        while let Some(graph) = found.graphs.get_index(read) {
            let mut is_empty = true;
            reader(Graphs::listed([graph.clone()])).any([Id::NONE; 3], |triple| {
                is_empty = false;
                if selection.has(triple) {
                    imports.note(triple, terms);
                    found.triples.push(triple);
                }
                budget.check().map(|()| false)
            })?;
            found.empty_graphs.extend(is_empty.then(|| graph.clone()));
            read += 1;
        }
        found.missing_imports.clear();
        for iri in imports.wanted.iter().filter(|iri| !imports.present.contains(stem(iri.as_str())))
        {
            match graph_of(iri, &reader)? {
                Some(graph) => drop(found.graphs.insert(graph)),
                None => found.missing_imports.push(iri.clone()),
            }
        }
        if read == found.graphs.len() {
            found.missing_imports.sort();
            found.triples.sort_unstable();
            return Ok(found);
        }
    }
}

#[derive(Default)]
struct Imports {
    wanted: IndexSet<NamedNode>,
    present: IndexSet<String>,
}

impl Imports {
    fn is_noted(triple: &oxigraph::model::Triple) -> bool {
        let is = |word: Id, term: TermRef<'_>| matches!(term, TermRef::NamedNode(iri) if iri.as_str() == sparinfer_terms::vocab::IRIS[word.index()]);
        let predicate = triple.predicate.as_ref().into();
        is(IMPORTS, predicate) || is(VERSION_IRI, predicate) || is(ONTOLOGY, triple.object.as_ref())
    }

    fn note(&mut self, [subject, predicate, object]: Fact, terms: &Terms) {
        let named = match [predicate, object] {
            [IMPORTS | VERSION_IRI, _] => object,
            [_, ONTOLOGY] => subject,
            _ => return,
        };
        match terms.get(named) {
            TermRef::NamedNode(iri) if predicate == IMPORTS => self.wanted.insert(iri.into_owned()),
            TermRef::NamedNode(iri) => self.present.insert(stem(iri.as_str()).into()),
            _ => false,
        };
    }
}

/// Vocabularies are imported with and without the last character of their namespace.
fn stem(iri: &str) -> &str {
    iri.trim_end_matches(['#', '/'])
}

/// The named graph that is called after an ontology, or else one that declares it.
fn graph_of(ontology: &NamedNode, reader: &impl Fn(Graphs) -> Reader) -> Result<Option<GraphName>> {
    let (namesake, all) = (GraphName::from(ontology.clone()), reader(Graphs::All));
    if reader(Graphs::listed([namesake.clone()])).any([Id::NONE; 3], |_| Ok(true))? {
        return Ok(Some(namesake));
    }
    let iri = all.terms().intern(ontology.clone());
    let graphs =
        [all.graphs_of([iri, TYPE, ONTOLOGY])?, all.graphs_of([Id::NONE, VERSION_IRI, iri])?];
    Ok(graphs
        .into_iter()
        .flatten()
        .find(|graph| graph.is_some())
        .map(|graph| all.graph_name(graph)))
}
