//! What is said of everything: `owl:Thing rdfs:subClassOf` a restriction.
//!
//! Nothing is an `owl:Thing` for merely existing, so these rules leave that premise out.

use super::{Translation, X, Y, link, member};
use crate::gaps::{Gap, cardinality};
use crate::index::TripleIndex;
use sparinfer_terms::vocab::*;
use sparinfer_terms::{Id, Terms};

const REASON: &str = "of every individual, only owl:allValuesFrom and a maximum of 1 are applied; \
                      the rest holds for what is stated to be an owl:Thing";

/// Returns the classes that hold everything. Their maximum cardinalities are left to the keys.
pub(super) fn translate(triples: &TripleIndex, terms: &Terms, out: &mut Translation) -> Vec<Id> {
    let classes = out.schema.classes.up([THING]);
    for &class in &classes[1..] {
        let axiom = [THING, SUB_CLASS_OF, class];
        for filler in triples.objects(class, ALL_VALUES_FROM) {
            for property in triples.objects(class, ON_PROPERTY) {
                out.rule("thing-avf", axiom, member(Y, filler), [link(X, property, Y)]);
            }
        }
        let is_applied = triples.matching([class, Id::NONE, Id::NONE]).any(|[_, kind, value]| {
            kind == ALL_VALUES_FROM
                || kind == INTERSECTION_OF && class.is_blank()
                || MAXIMUMS.contains(&kind) && cardinality(terms, value) == Some(1)
        });
        if !is_applied && class != RESOURCE {
            out.gaps.push(Gap::new(axiom, REASON, true));
        }
    }
    classes
}
