//! Hierarchies, equivalences, domains and ranges.

use super::{Translation, X, Y, link, member};
use crate::hierarchy::Inclusion;
use crate::index::TripleIndex;
use sparinfer_terms::vocab::*;

pub(super) fn translate(triples: &TripleIndex, out: &mut Translation) {
    for axiom @ [narrower, _, wider] in triples.with_predicate(SUB_CLASS_OF) {
        out.sub_class("cax-sco", axiom, Inclusion::stated(narrower, wider));
    }
    for axiom @ [a, _, b] in triples.with_predicate(EQUIVALENT_CLASS) {
        out.sub_class("cax-eqc1", axiom, Inclusion::by_rule("scm-eqc1", &[axiom], a, b));
        out.sub_class("cax-eqc2", axiom, Inclusion::by_rule("scm-eqc1", &[axiom], b, a));
    }
    for axiom @ [narrower, _, wider] in triples.with_predicate(SUB_PROPERTY_OF) {
        out.sub_property("prp-spo1", axiom, Inclusion::stated(narrower, wider));
    }
    for axiom @ [a, _, b] in triples.with_predicate(EQUIVALENT_PROPERTY) {
        out.sub_property("prp-eqp1", axiom, Inclusion::by_rule("scm-eqp1", &[axiom], a, b));
        out.sub_property("prp-eqp2", axiom, Inclusion::by_rule("scm-eqp1", &[axiom], b, a));
    }
    for axiom @ [property, _, class] in triples.with_predicate(DOMAIN) {
        out.rule("prp-dom", axiom, member(X, class), [link(X, property, Y)]);
    }
    for axiom @ [property, _, class] in triples.with_predicate(RANGE) {
        out.rule("prp-rng", axiom, member(Y, class), [link(X, property, Y)]);
    }
    for class in CLASS_DECLARATIONS.iter().flat_map(|&kind| triples.subjects(TYPE, kind)) {
        out.schema.classes.declare(class);
    }
    for property in PROPERTY_DECLARATIONS.iter().flat_map(|&kind| triples.subjects(TYPE, kind)) {
        out.schema.properties.declare(property);
    }
    for class in triples.subjects(TYPE, OWL_CLASS) {
        out.fact("scm-cls", [class, TYPE, OWL_CLASS], [class, TYPE, RDFS_CLASS]);
    }
}
