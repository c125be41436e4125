//! The endpoint as a [`Source`]: it answers from what has been fetched, and notes what has not.

use super::index::{Index, Quad};
use hashbrown::{HashMap, HashSet};
use oxrdf::{
    GraphName, GraphNameRef, NamedNode, NamedNodeRef, NamedOrBlankNode, NamedOrBlankNodeRef, Term,
    TermRef, Triple,
};
use parking_lot::Mutex;
use spargebra::algebra::QueryDataset;
use sparinfer_index::{Quads, Result, Source};
use sparinfer_terms::{Id, Pattern, Terms};
use std::collections::BTreeSet;
use std::sync::Arc;

pub struct Mirror {
    pub terms: Arc<Terms>,
    pub state: Arc<Mutex<Fetched>>,
}

#[derive(Default)]
pub struct Fetched {
    /// The quads that have no blank node.
    pub ground: Index,
    /// The others. They all came in one reply, outside which their labels mean nothing.
    pub blank: Index,
    pub fetched: HashSet<Lookup>,
    /// The lookups of that one reply.
    pub fetched_blank: BTreeSet<Lookup>,
    pub answers: HashMap<Question, bool>,
    pub graphs: Option<Vec<NamedNode>>,
    /// How the endpoint has written a literal, where that is not how it is kept here.
    pub spellings: HashMap<Id, Vec<Term>>,
    /// How many samples of a lookup have been taken.
    pub samples: HashMap<Lookup, usize>,
    /// Whether the endpoint keeps `true` and `false` as 1 and 0, as Virtuoso may.
    pub truths_are_numbers: bool,
    pub missing: Missing,
}

/// What a round asked for in vain.
#[derive(Default)]
pub struct Missing {
    pub questions: BTreeSet<Question>,
    pub graphs: bool,
    pub lookups: BTreeSet<Lookup>,
    /// To be fetched only where a triple has a blank node.
    pub blank: BTreeSet<Lookup>,
}

/// The triples of all graphs with a predicate and a key. The predicate may be open.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Lookup {
    pub predicate: Id,
    pub key: Key,
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Key {
    None,
    Subject(Id),
    Object(Id),
}

/// Whether there is any triple of a kind.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Question {
    Predicate(Id),
    Class(Id),
    Graph(Id),
}

impl Mirror {
    pub fn new(dataset: Option<&QueryDataset>) -> Self {
        let graphs = dataset.and_then(|dataset| dataset.named.clone());
        Self {
            terms: Arc::default(),
            state: Arc::new(Mutex::new(Fetched { graphs, ..Fetched::default() })),
        }
    }

    /// `None` for a blank node that did not come from the endpoint.
    fn id(&self, term: Option<TermRef<'_>>) -> Option<Id> {
        match term.map(TermRef::into_owned) {
            None => Some(Id::NONE),
            Some(node @ Term::BlankNode(_)) => self.terms.find(&node),
            Some(term) => Some(self.terms.intern_kept(term)),
        }
    }

    fn as_number(&self, truth: Id) -> Option<Id> {
        let TermRef::Literal(literal) = truth.is_literal().then(|| self.terms.get(truth))? else {
            return None;
        };
        let number = i64::from(literal.value() == "true");
        (literal.datatype() == oxrdf::vocab::xsd::BOOLEAN)
            .then(|| self.terms.intern_kept(oxrdf::Literal::from(number)))
    }

    fn ask(&self, question: Question) -> bool {
        let mut state = self.state.lock();
        let answer = state.answers.get(&question).copied();
        state.missing.questions.extend(answer.is_none().then_some(question));
        answer.unwrap_or(false)
    }
}

impl Missing {
    pub fn is_empty(&self) -> bool {
        self.questions.is_empty()
            && !self.graphs
            && self.lookups.is_empty()
            && self.blank.is_empty()
    }
}

impl Lookup {
    /// The narrowest lookup for a pattern. A blank node cannot be named, so it is no key.
    pub fn of([subject, predicate, object]: Pattern) -> Self {
        let key = match () {
            () if subject.is_iri() => Key::Subject(subject),
            () if object.is_some() && !object.is_blank() && !subject.is_blank() => {
                Key::Object(object)
            }
            () => Key::None,
        };
        Self { predicate, key }
    }

    /// This lookup and those that find all it does.
    pub fn widenings(self) -> [Self; 4] {
        let Self { predicate, key } = self;
        [(predicate, key), (predicate, Key::None), (Id::NONE, key), (Id::NONE, Key::None)]
            .map(|(predicate, key)| Self { predicate, key })
    }
}

impl Fetched {
    /// Notes a miss, unless all the matches of the pattern are here.
    fn require(&mut self, pattern: Pattern) {
        let lookup = Lookup::of(pattern);
        let by_object = Lookup::of([Id::NONE, pattern[1], pattern[2]]);
        let mut covering = lookup.widenings().into_iter().chain(by_object.widenings());
        let needs_blanks = lookup.key == Key::None && pattern.iter().any(|term| term.is_blank());
        if covering.any(|wider| {
            self.fetched.contains(&wider) || needs_blanks && self.fetched_blank.contains(&wider)
        }) {
            return;
        }
        if needs_blanks { &mut self.missing.blank } else { &mut self.missing.lookups }
            .insert(lookup);
    }
}

impl Source for Mirror {
    fn quads(
        &self,
        subject: Option<NamedOrBlankNodeRef<'_>>,
        predicate: Option<NamedNodeRef<'_>>,
        object: Option<TermRef<'_>>,
        graph: Option<GraphNameRef<'_>>,
    ) -> Quads {
        let ids =
            [subject.map(Into::into), predicate.map(Into::into), object].map(|term| self.id(term));
        let ([Some(subject), Some(predicate), Some(object)], false) =
            (ids, graph.is_some_and(|graph| graph.is_blank_node()))
        else {
            return Box::new(std::iter::empty());
        };
        let graph = graph.map(|graph| match graph {
            GraphNameRef::NamedNode(iri) => self.terms.intern_kept(iri),
            _ => Id::NONE,
        });
        let (pattern, state) = ([subject, predicate, object], self.state.lock());
        let number = self.as_number(object).filter(|_| state.truths_are_numbers);
        let mut found = Vec::new();
        for stored in [object].into_iter().chain(number) {
            for index in [&state.ground, &state.blank] {
                let asked = |([s, p, o], graph): Quad| {
                    ([s, p, if object.is_some() { object } else { o }], graph)
                };
                found.extend(index.matching([subject, predicate, stored]).into_iter().map(asked));
            }
        }
        let (terms, state) = (Arc::clone(&self.terms), Arc::clone(&self.state));
        let quads = found.into_iter().filter(move |quad| graph.is_none_or(|graph| graph == quad.1));
        // A reader that stops before the end has missed nothing.
        let end = std::iter::from_fn(move || {
            state.lock().require(pattern);
            None
        });
        Box::new(quads.filter_map(move |quad| spelled(&terms, quad)).map(Ok).chain(end))
    }

    fn named_graphs(&self) -> Result<Vec<NamedOrBlankNode>> {
        let mut state = self.state.lock();
        state.missing.graphs |= state.graphs.is_none();
        Ok(state.graphs.iter().flatten().cloned().map(Into::into).collect())
    }

    fn has_named_graph(&self, graph: NamedOrBlankNodeRef<'_>) -> Result<bool> {
        let NamedOrBlankNodeRef::NamedNode(graph) = graph else { return Ok(false) };
        let listed = self
            .state
            .lock()
            .graphs
            .as_ref()
            .map(|graphs| graphs.iter().any(|other| *other == graph));
        Ok(listed.unwrap_or_else(|| self.ask(Question::Graph(self.terms.intern_kept(graph)))))
    }

    /// A yes only forgoes a shortcut, so it is not worth a request.
    fn has_named_graphs(&self) -> Result<bool> {
        Ok(self.state.lock().graphs.as_ref().is_none_or(|graphs| !graphs.is_empty()))
    }

    fn scans_are_cheap(&self) -> bool {
        false
    }

    fn has(&self, terms: &Terms, [_, predicate, object]: Pattern) -> Result<bool> {
        let own = |term: Id| self.terms.intern_kept(terms.get(term).into_owned());
        Ok(match () {
            () if !predicate.is_iri() => predicate.is_none(),
            () if object.is_blank() && self.terms.find(terms.get(object)).is_none() => false,
            () if predicate == sparinfer_terms::vocab::TYPE && object.is_iri() => {
                self.ask(Question::Class(own(object)))
            }
            () => self.ask(Question::Predicate(own(predicate))),
        })
    }
}

fn spelled(terms: &Terms, (triple, graph): Quad) -> Option<oxrdf::Quad> {
    let [subject, predicate, object] = triple.map(|term| terms.get(term).into_owned());
    let graph = match graph {
        Id::NONE => GraphName::DefaultGraph,
        name => NamedNode::try_from(terms.get(name).into_owned()).ok()?.into(),
    };
    Some(Triple::from_terms(subject, predicate, object).ok()?.in_graph(graph))
}
