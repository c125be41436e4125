//! Class expressions: the `cls-*` rules that conclude a fact, and those beyond OWL 2 RL.

use super::{Translation, X, Y, link, member, unless_thing};
use crate::data_range::DataRanges;
use crate::gaps::cardinality;
use crate::hierarchy::Inclusion;
use crate::index::TripleIndex;
use crate::rule::{Arg, Condition, Formula, Origin, Rule};
use oxrdf::{Literal, Variable};
use sparinfer_terms::vocab::*;
use sparinfer_terms::{Fact, Id, Terms};
use std::sync::Arc;

pub(super) fn translate(triples: &TripleIndex, terms: &Terms, out: &mut Translation) {
    let ranges = DataRanges::new(triples, terms);
    for axiom @ [class, ..] in triples.with_predicate(INTERSECTION_OF) {
        let parts = out.list(triples, axiom);
        for &part in &parts {
            out.sub_class("cls-int2", axiom, Inclusion::by_axiom("scm-int", axiom, class, part));
        }
        let has_others = parts.iter().any(|&part| part != THING);
        let needed = parts.iter().filter(|&&part| part != THING || !has_others);
        let body = Vec::from_iter(needed.map(|&part| member(X, part)));
        if !body.is_empty() {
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
            if ranges.has(filler) {
                with_value_in(ranges, filler, "cls-svf-data", axiom, property, out);
            }
        }
    }
    for kind in [MIN_CARDINALITY, MIN_QUALIFIED_CARDINALITY] {
        let is_one = |axiom: &Fact| cardinality(terms, axiom[2]) == Some(1);
        for axiom in triples.with_predicate(kind).filter(is_one) {
            minimum_of_one(triples, ranges, axiom, out);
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

/// Whatever has such a value is a member.
fn minimum_of_one(
    triples: &TripleIndex,
    ranges: DataRanges<'_>,
    axiom: Fact,
    out: &mut Translation,
) {
    let [class, kind, _] = axiom;
    let fillers = match kind {
        MIN_CARDINALITY => vec![THING],
        _ => {
            triples.objects(class, ON_CLASS).chain(triples.objects(class, ON_DATA_RANGE)).collect()
        }
    };
    if fillers.is_empty() {
        out.malformed(axiom, "the qualified restriction has no owl:onClass or owl:onDataRange");
    }
    for property in out.restricted(triples, axiom) {
        let (head, value) = (member(X, class), link(X, property, Y));
        for &filler in &fillers {
            if filler == THING {
                out.rule("cls-minc", axiom, head, [value]);
            } else if triples.has([class, ON_DATA_RANGE, filler]) || ranges.has(filler) {
                with_value_in(ranges, filler, "cls-minqc-data", axiom, property, out);
            } else {
                out.rule("cls-minqc", axiom, head, [value, member(Y, filler)]);
            }
        }
    }
}

/// Whatever has a value in a data range is a member of the subject of `axiom`.
fn with_value_in(
    ranges: DataRanges<'_>,
    range: Id,
    rule: &'static str,
    axiom: Fact,
    property: Id,
    out: &mut Translation,
) {
    let value = Variable::new_unchecked("y");
    let expression = match ranges.test(range, &value.clone().into()) {
        Ok(test) => test,
        Err(reason) => return out.malformed(axiom, reason),
    };
    let test = Formula { expression, inputs: vec![(value, 1)], iris: Vec::new(), base: None };
    let origin = Origin::Axiom { rule, triple: axiom };
    let plain = Rule::new(origin, member(X, axiom[0]), [link(X, property, Y)]);
    out.rules.push(Rule { conditions: vec![Condition::Filter(Arc::new(test))], ..plain });
}
