//! Corrections that make a later state of the store read as an earlier one, or show uncommitted
//! writes. Each says that one quad is there, or is not.

use crate::log::Changes;
use hashbrown::{DefaultHashBuilder, HashMap};
use indexmap::IndexMap;
use oxigraph::model::{
    GraphName, GraphNameRef, NamedNode, NamedNodeRef, NamedOrBlankNode, NamedOrBlankNodeRef, Quad,
    Term, TermRef,
};
use smallvec::SmallVec;
use sparinfer_terms::normalize;
use std::hash::BuildHasher;

/// Verdicts are only appended, so a reader that notes their number keeps a stable view as more arrive.
#[derive(Clone, Default)]
pub(crate) struct Patch {
    quads: IndexMap<Quad, bool, DefaultHashBuilder>,
    graphs: IndexMap<NamedOrBlankNode, bool, DefaultHashBuilder>,
    /// Positions in `quads`, ascending, by the hash of each part of the quad.
    by_part: HashMap<u64, SmallVec<[usize; 2]>>,
}

#[derive(Hash)]
enum Part<'a> {
    Subject(NamedOrBlankNodeRef<'a>),
    Predicate(NamedNodeRef<'a>),
    Object(TermRef<'a>),
    Graph(GraphNameRef<'a>),
}

impl Patch {
    pub fn set_quad(&mut self, quad: Quad, present: bool) {
        let parts = [
            Part::Subject(quad.subject.as_ref()),
            Part::Predicate(quad.predicate.as_ref()),
            Part::Object(quad.object.as_ref()),
            Part::Graph(quad.graph_name.as_ref()),
        ];
        let keys = parts.map(|part| self.key(part));
        if let (position, None) = self.quads.insert_full(quad, present) {
            for key in keys {
                let positions = self.by_part.entry(key).or_default();
                // Two parts of one quad may hash alike.
                if positions.last() != Some(&position) {
                    positions.push(position);
                }
            }
        }
    }

    pub fn set_graph(&mut self, graph: NamedOrBlankNode, present: bool) {
        self.graphs.insert(graph, present);
    }

    /// Records the state before a commit. An earlier commit's verdict stands.
    pub fn undo(&mut self, changes: &Changes) {
        for (quads, present) in [(&changes.inserted, false), (&changes.removed, true)] {
            for quad in quads {
                if !self.quads.contains_key(quad) {
                    self.set_quad(quad.clone(), present);
                }
            }
        }
        for (graphs, present) in [(&changes.created_graphs, false), (&changes.dropped_graphs, true)]
        {
            for graph in graphs {
                self.graphs.entry(graph.clone()).or_insert(present);
            }
        }
    }

    pub fn is_empty(&self) -> bool {
        self.quads.is_empty() && self.graphs.is_empty()
    }

    pub fn graph(&self, graph: &NamedOrBlankNode) -> Option<bool> {
        self.graphs.get(graph).copied()
    }

    pub fn present_graphs(&self) -> impl Iterator<Item = &NamedOrBlankNode> {
        self.graphs.iter().filter_map(|(graph, present)| present.then_some(graph))
    }

    pub fn into_verdicts(
        self,
    ) -> (impl Iterator<Item = (Quad, bool)>, impl Iterator<Item = (NamedOrBlankNode, bool)>) {
        (self.quads.into_iter(), self.graphs.into_iter())
    }

    /// Starts reading the verdicts that may match a pattern, or gives `None` when none can.
    pub fn scan(&self, pattern: Pattern) -> Option<Scan> {
        let mut narrowest = (self.quads.len(), None);
        for part in pattern.parts() {
            let key = self.key(part);
            narrowest = narrowest.min((self.by_part.get(&key)?.len(), Some(key)));
        }
        let (remaining, key) = narrowest;
        (remaining > 0).then_some(Scan { pattern, key, remaining, known: self.quads.len() })
    }

    fn key(&self, part: Part<'_>) -> u64 {
        self.quads.hasher().hash_one(part)
    }
}

/// A cursor over the verdicts that a patch held when the scan began.
pub(crate) struct Scan {
    pattern: Pattern,
    key: Option<u64>,
    remaining: usize,
    known: usize,
}

impl Scan {
    pub fn overrules(&self, patch: &Patch, quad: &Quad) -> bool {
        patch.quads.get_index_of(quad).is_some_and(|position| position < self.known)
    }

    pub fn next_present(&mut self, patch: &Patch) -> Option<Quad> {
        let positions = self.key.map(|key| &patch.by_part[&key]);
        while self.remaining > 0 {
            self.remaining -= 1;
            let position = positions.map_or(self.remaining, |positions| positions[self.remaining]);
            let (quad, present) = patch.quads.get_index(position)?;
            if *present && self.pattern.matches(quad) {
                return Some(quad.clone());
            }
        }
        None
    }
}

pub(crate) struct Pattern {
    subject: Option<NamedOrBlankNode>,
    predicate: Option<NamedNode>,
    object: Option<Term>,
    graph: Option<GraphName>,
}

impl Pattern {
    pub fn new(
        subject: Option<NamedOrBlankNodeRef<'_>>,
        predicate: Option<NamedNodeRef<'_>>,
        object: Option<TermRef<'_>>,
        graph: Option<GraphNameRef<'_>>,
    ) -> Self {
        Self {
            subject: subject.map(Into::into),
            predicate: predicate.map(Into::into),
            object: object.map(|object| normalize(object.into())),
            graph: graph.map(Into::into),
        }
    }

    fn parts(&self) -> impl Iterator<Item = Part<'_>> {
        [
            self.subject.as_ref().map(|subject| Part::Subject(subject.as_ref())),
            self.predicate.as_ref().map(|predicate| Part::Predicate(predicate.as_ref())),
            self.object.as_ref().map(|object| Part::Object(object.as_ref())),
            self.graph.as_ref().map(|graph| Part::Graph(graph.as_ref())),
        ]
        .into_iter()
        .flatten()
    }

    fn matches(&self, quad: &Quad) -> bool {
        self.subject.as_ref().is_none_or(|subject| *subject == quad.subject)
            && self.predicate.as_ref().is_none_or(|predicate| *predicate == quad.predicate)
            && self.object.as_ref().is_none_or(|object| *object == quad.object)
            && self.graph.as_ref().is_none_or(|graph| *graph == quad.graph_name)
    }
}
