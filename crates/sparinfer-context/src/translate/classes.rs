//! Class expressions: the `cls-*` rules that conclude a fact, and `owl:hasSelf`.

use super::{Translation, X, Y, link, member, unless_thing};
use crate::hierarchy::Inclusion;
use crate::index::TripleIndex;
use crate::rule::Arg;
use oxrdf::Literal;
use sparinfer_terms::Terms;
use sparinfer_terms::vocab::*;

pub(super) fn translate(triples: &TripleIndex, terms: &Terms, out: &mut Translation) {
    for axiom @ [class, ..] in triples.with_predicate(INTERSECTION_OF) {
        let parts = out.list(triples, axiom);
        for &part in &parts {
            out.sub_class("cls-int2", axiom, Inclusion::by_axiom("scm-int", axiom, class, part));
        }
        if !parts.is_empty() {
            let body: Vec<_> = parts.iter().map(|&part| member(X, part)).collect();
            out.rule("cls-int1", axiom, member(X, class), body);
        }
    }
    for axiom @ [class, ..] in triples.with_predicate(UNION_OF) {
        for part in out.list(triples, axiom) {
            out.sub_class("cls-uni", axiom, Inclusion::by_axiom("scm-uni", axiom, part, class));
        }
    }
    for axiom @ [class, ..] in triples.with_predicate(ONE_OF) {
        for individual in out.list(triples, axiom) {
            out.fact("cls-oo", axiom, [individual, TYPE, class]);
        }
    }
    for axiom @ [class, _, filler] in triples.with_predicate(SOME_VALUES_FROM) {
        for property in out.restricted(triples, axiom) {
            let value = link(X, property, Y);
            match unless_thing(filler) {
                Some(filler) => {
                    out.rule("cls-svf1", axiom, member(X, class), [value, member(Y, filler)])
                }
                None => out.rule("cls-svf2", axiom, member(X, class), [value]),
            }
        }
    }
    for axiom @ [class, _, filler] in triples.with_predicate(ALL_VALUES_FROM) {
        for property in out.restricted(triples, axiom) {
            out.rule("cls-avf", axiom, member(Y, filler), [member(X, class), link(X, property, Y)]);
        }
    }
    for axiom @ [class, _, value] in triples.with_predicate(HAS_VALUE) {
        for property in out.restricted(triples, axiom) {
            let has_value = link(X, property, Arg::Const(value));
            out.rule("cls-hv1", axiom, has_value, [member(X, class)]);
            out.rule("cls-hv2", axiom, member(X, class), [has_value]);
        }
    }
    for axiom @ [class, _, flag] in triples.with_predicate(HAS_SELF) {
        if terms.get(flag) != Literal::from(true).as_ref().into() {
            out.malformed(axiom, "owl:hasSelf has a meaning only with the value true");
            continue;
        }
        for property in out.restricted(triples, axiom) {
            out.rule("cls-self1", axiom, link(X, property, X), [member(X, class)]);
            out.rule("cls-self2", axiom, member(X, class), [link(X, property, X)]);
        }
    }
}
