//! The closed schema: what the `scm-*` rules conclude, answered on demand.

use crate::hierarchy::Hierarchy;
use crate::index::TripleIndex;
use petgraph::Direction::{Incoming, Outgoing};
use sparinfer_terms::vocab::*;
use sparinfer_terms::{Fact, Id, Pattern, matches};

#[derive(Default)]
pub(crate) struct Schema {
    pub classes: Hierarchy,
    pub properties: Hierarchy,
}

/// The predicates whose facts the schema answers in full.
pub(crate) const CLOSED_PREDICATES: [Id; 6] =
    [SUB_CLASS_OF, SUB_PROPERTY_OF, EQUIVALENT_CLASS, EQUIVALENT_PROPERTY, DOMAIN, RANGE];

impl Schema {
    /// Adds the facts that match a pattern whose predicate is one of [`CLOSED_PREDICATES`].
    pub fn matching(&self, triples: &TripleIndex, pattern: Pattern, found: &mut Vec<Fact>) {
        let [subject, predicate, object] = pattern;
        if subject.is_none() && object.is_some() {
            let subjects = self.subjects(triples, predicate, object);
            found.extend(subjects.into_iter().map(|subject| [subject, predicate, object]));
            return;
        }
        let subjects =
            if subject.is_some() { vec![subject] } else { self.all_subjects(triples, predicate) };
        for subject in subjects {
            let objects = self.objects(triples, subject, predicate).into_iter();
            found.extend(
                objects
                    .filter(|&o| object.is_none() || o == object)
                    .map(|o| [subject, predicate, o]),
            );
        }
    }

    pub fn direct_inclusions(&self, pattern @ [narrower, predicate, wider]: Pattern) -> Vec<Fact> {
        let hierarchy = self.hierarchy(predicate);
        if narrower.is_none() {
            return hierarchy.neighbours(wider, Incoming).map(|n| [n, predicate, wider]).collect();
        }
        let above = hierarchy.neighbours(narrower, Outgoing).map(|w| [narrower, predicate, w]);
        above.filter(|&fact| matches(pattern, fact)).collect()
    }

    pub fn uses(&self, triples: &TripleIndex, predicate: Id) -> bool {
        match predicate {
            DOMAIN | RANGE => triples.has([Id::NONE, predicate, Id::NONE]),
            _ => self.hierarchy(predicate).nodes().next().is_some(),
        }
    }

    fn hierarchy(&self, predicate: Id) -> &Hierarchy {
        if matches!(predicate, SUB_CLASS_OF | EQUIVALENT_CLASS) {
            &self.classes
        } else {
            &self.properties
        }
    }

    fn all_subjects(&self, triples: &TripleIndex, predicate: Id) -> Vec<Id> {
        match predicate {
            DOMAIN | RANGE => {
                self.properties.down(triples.with_predicate(predicate).map(|fact| fact[0]))
            }
            _ => self.hierarchy(predicate).nodes().collect(),
        }
    }

    fn objects(&self, triples: &TripleIndex, subject: Id, predicate: Id) -> Vec<Id> {
        let hierarchy = self.hierarchy(predicate);
        match predicate {
            DOMAIN | RANGE => {
                let properties = hierarchy.up([subject]).into_iter();
                self.classes
                    .up(properties.flat_map(|property| triples.objects(property, predicate)))
            }
            EQUIVALENT_CLASS | EQUIVALENT_PROPERTY => hierarchy.equivalents(subject),
            _ => hierarchy.up(hierarchy.contains(subject).then_some(subject)),
        }
    }

    fn subjects(&self, triples: &TripleIndex, predicate: Id, object: Id) -> Vec<Id> {
        let hierarchy = self.hierarchy(predicate);
        match predicate {
            DOMAIN | RANGE => {
                let classes = self.classes.down([object]).into_iter();
                hierarchy.down(classes.flat_map(|class| triples.subjects(predicate, class)))
            }
            EQUIVALENT_CLASS | EQUIVALENT_PROPERTY => hierarchy.equivalents(object),
            _ => hierarchy.down(hierarchy.contains(object).then_some(object)),
        }
    }
}
