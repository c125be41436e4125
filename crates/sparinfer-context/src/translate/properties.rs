//! Inverses, symmetry, transitivity and chains.

use super::{Translation, X, Y, link};
use crate::index::TripleIndex;
use crate::rule::Arg;
use sparinfer_terms::vocab::*;
use sparinfer_terms::{Fact, Id};

pub(super) fn translate(triples: &TripleIndex, out: &mut Translation) {
    for axiom @ [a, _, b] in triples.with_predicate(INVERSE_OF) {
        out.rule("prp-inv1", axiom, link(Y, b, X), [link(X, a, Y)]);
        out.rule("prp-inv2", axiom, link(Y, a, X), [link(X, b, Y)]);
        out.fact("scm-inv", axiom, [b, INVERSE_OF, a]);
    }
    for axiom @ [property, ..] in triples.matching([Id::NONE, TYPE, SYMMETRIC_PROPERTY]) {
        out.rule("prp-symp", axiom, link(Y, property, X), [link(X, property, Y)]);
        out.fact("scm-inv", axiom, [property, INVERSE_OF, property]);
    }
    for axiom @ [property, ..] in triples.matching([Id::NONE, TYPE, TRANSITIVE_PROPERTY]) {
        chain(out, "prp-trp", axiom, &[property, property]);
    }
    for axiom @ [property, _, over] in triples.with_predicate(TRANSITIVE_OVER) {
        chain(out, "transitiveOver", axiom, &[property, over]);
    }
    for axiom in triples.with_predicate(PROPERTY_CHAIN_AXIOM) {
        let steps = out.list(triples, axiom);
        if !steps.is_empty() {
            chain(out, "prp-spo2", axiom, &steps);
        }
    }
}

/// The subject of `axiom` links the two ends of `steps`.
fn chain(out: &mut Translation, rule: &'static str, axiom: Fact, steps: &[Id]) {
    let body =
        steps.iter().enumerate().map(|(at, &step)| link(Arg::Var(at), step, Arg::Var(at + 1)));
    out.rule(rule, axiom, link(X, axiom[0], Arg::Var(steps.len())), body.collect::<Vec<_>>());
}
