//! The closed schema: what the `scm-*` rules conclude, and by which step, answered on demand.

use crate::hierarchy::Hierarchy;
use crate::index::TripleIndex;
use crate::rule::{Origin, Rule};
use sparinfer_terms::vocab::*;
use sparinfer_terms::{Fact, Id, Pattern};

#[derive(Default)]
pub(crate) struct Schema {
    pub classes: Hierarchy,
    pub properties: Hierarchy,
}

/// The predicates whose facts the schema answers in full.
pub(crate) const CLOSED_PREDICATES: [Id; 6] =
    [SUB_CLASS_OF, SUB_PROPERTY_OF, EQUIVALENT_CLASS, EQUIVALENT_PROPERTY, DOMAIN, RANGE];

impl Schema {
    /// Adds the facts that match a pattern with one of [`CLOSED_PREDICATES`] and a subject or an object.
    pub fn matching(&self, triples: &TripleIndex, pattern: Pattern, found: &mut Vec<Fact>) {
        let [subject, predicate, object] = pattern;
        if subject.is_none() {
            let subjects = self.subjects(triples, predicate, object);
            found.extend(subjects.into_iter().map(|subject| [subject, predicate, object]));
        } else {
            let objects = self.objects(triples, subject, predicate).into_iter();
            let wanted = objects.filter(|&other| object.is_none() || other == object);
            found.extend(wanted.map(|object| [subject, predicate, object]));
        }
    }

    /// The last step to a fact that [`matching`](Self::matching) gives and no triple states.
    pub fn derivation(&self, triples: &TripleIndex, fact: Fact) -> Option<Rule> {
        let [subject, predicate, object] = fact;
        let by =
            |rule, premises: &[Fact]| Some(Rule::ground(Origin::BuiltIn(rule), fact, premises));
        let both_ways = |below| [[subject, below, object], [object, below, subject]];
        let (by_class, by_property) = match predicate {
            SUB_CLASS_OF | SUB_PROPERTY_OF => return self.derivation_of_inclusion(triples, fact),
            EQUIVALENT_CLASS => return by("scm-eqc2", &both_ways(SUB_CLASS_OF)),
            EQUIVALENT_PROPERTY => return by("scm-eqp2", &both_ways(SUB_PROPERTY_OF)),
            DOMAIN => ("scm-dom1", "scm-dom2"),
            _ => ("scm-rng1", "scm-rng2"),
        };
        let properties = self.properties.up([subject]).into_iter();
        let stated =
            Vec::from_iter(properties.flat_map(|p| triples.matching([p, predicate, Id::NONE])));
        if let Some(&axiom) = stated.iter().find(|axiom| axiom[2] == object) {
            return by(by_property, &[axiom, [subject, SUB_PROPERTY_OF, axiom[0]]]);
        }
        let class = stated.iter().find(|axiom| self.classes.up([axiom[2]]).contains(&object))?[2];
        by(by_class, &[[subject, predicate, class], [class, SUB_CLASS_OF, object]])
    }

    fn derivation_of_inclusion(&self, triples: &TripleIndex, fact: Fact) -> Option<Rule> {
        let ([narrower, predicate, wider], hierarchy) = (fact, self.hierarchy(fact[1]));
        let (transitive, reflexive, declarations) = match predicate {
            SUB_CLASS_OF => ("scm-sco", "scm-cls", CLASS_DECLARATIONS),
            _ => ("scm-spo", "scm-prp", PROPERTY_DECLARATIONS),
        };
        let mut declared = declarations.iter().map(|&kind| [narrower, TYPE, kind]);
        let (rule, edges) = if narrower != wider {
            (transitive, hierarchy.way_up(narrower, wider))
        } else if let Some(declaration) = declared.find(|&triple| triples.has(triple)) {
            return Some(Rule::ground(Origin::BuiltIn(reflexive), fact, &[declaration]));
        } else {
            (reflexive, vec![hierarchy.first_edge_at(narrower)?])
        };
        if edges.first()?.ends == (narrower, wider) {
            let (origin, premises) = edges[0].reason.as_deref()?;
            return Some(Rule::ground(origin.clone(), fact, premises));
        }
        let premises =
            Vec::from_iter(edges.iter().map(|edge| [edge.ends.0, predicate, edge.ends.1]));
        Some(Rule::ground(Origin::BuiltIn(rule), fact, &premises))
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

    pub fn all_subjects(&self, triples: &TripleIndex, predicate: Id) -> Vec<Id> {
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
