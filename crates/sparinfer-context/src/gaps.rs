//! The axioms that the rules do not cover, so that none is dropped in silence.

use crate::hierarchy::reach;
use crate::index::TripleIndex;
use hashbrown::HashSet;
use oxrdf::TermRef;
use sparinfer_terms::vocab::*;
use sparinfer_terms::{Fact, Id, Terms};

#[derive(Clone, Debug)]
pub struct Gap {
    /// The main triple of the axiom.
    pub triple: Fact,
    pub reason: &'static str,
    /// Whether some of its meaning is applied.
    pub partly: bool,
}

/// Which side of an inclusion a class expression stands on.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Side {
    Narrower,
    Wider,
}

const NO_DATATYPES: &str = "there is no reasoning about datatypes";
const NO_MINIMUM: &str = "a minimum cardinality is outside OWL 2 RL";

/// Predicates and objects that mark an axiom with no rule at all.
const NEVER_APPLIED: &[(Id, Id, &str)] = &[
    (MIN_CARDINALITY, Id::NONE, NO_MINIMUM),
    (MIN_QUALIFIED_CARDINALITY, Id::NONE, NO_MINIMUM),
    (
        DISJOINT_UNION_OF,
        Id::NONE,
        "owl:disjointUnionOf is outside OWL 2 RL; use owl:unionOf and owl:AllDisjointClasses",
    ),
    (ON_PROPERTIES, Id::NONE, NO_DATATYPES),
    (ON_DATATYPE, Id::NONE, NO_DATATYPES),
    (ON_DATA_RANGE, Id::NONE, NO_DATATYPES),
    (DATATYPE_COMPLEMENT_OF, Id::NONE, NO_DATATYPES),
    (TYPE, REFLEXIVE_PROPERTY, "a reflexive property is outside OWL 2 RL"),
    (TYPE, SWRL_RULE, "SWRL is not read; write the rule as a SPARQL CONSTRUCT"),
];

/// Expressions that OWL 2 RL allows on one side only, with the side that it does not allow.
const ONE_SIDED: &[(Id, Side, &str)] = &[
    (
        SOME_VALUES_FROM,
        Side::Wider,
        "as a superclass it is outside OWL 2 RL: no unnamed value is inferred",
    ),
    (
        UNION_OF,
        Side::Wider,
        "as a superclass it is outside OWL 2 RL: there is no reasoning by cases",
    ),
    (ONE_OF, Side::Wider, "as a superclass it is outside OWL 2 RL: there is no reasoning by cases"),
    (ALL_VALUES_FROM, Side::Narrower, NO_MEMBERS),
    (COMPLEMENT_OF, Side::Narrower, NO_MEMBERS),
];

const NO_MEMBERS: &str =
    "as a subclass it is outside OWL 2 RL: no member is inferred from what is absent";

pub(crate) fn outside_the_profile(triples: &TripleIndex, terms: &Terms) -> Vec<Gap> {
    let mut gaps = Vec::new();
    let mut gap = |triple, reason, partly| gaps.push(Gap { triple, reason, partly });
    for &(predicate, object, reason) in NEVER_APPLIED {
        triples
            .matching([Id::NONE, predicate, object])
            .for_each(|triple| gap(triple, reason, false));
    }
    let sides = sides(triples);
    for &(predicate, side, reason) in ONE_SIDED {
        for triple in triples.with_predicate(predicate) {
            if sides.contains(&(triple[0], side)) {
                gap(triple, reason, true);
            } else if predicate == SOME_VALUES_FROM && is_datatype(triples, terms, triple[2]) {
                gap(triple, NO_DATATYPES, true);
            }
        }
    }
    for kind in [MAX_CARDINALITY, MAX_QUALIFIED_CARDINALITY, CARDINALITY, QUALIFIED_CARDINALITY] {
        for triple in triples.with_predicate(kind) {
            match cardinality(terms, triple[2]) {
                None => gap(triple, "its cardinality is not a whole number", false),
                Some(2..) => gap(triple, "a cardinality above 1 is outside OWL 2 RL", false),
                Some(1) if matches!(kind, CARDINALITY | QUALIFIED_CARDINALITY) => {
                    gap(triple, "it is applied as a maximum: no unnamed value is inferred", true);
                }
                _ if sides.contains(&(triple[0], Side::Narrower)) => gap(triple, NO_MEMBERS, true),
                _ => {}
            }
        }
    }
    for triple @ [class, ..] in triples.matching([Id::NONE, TYPE, RESTRICTION]) {
        if !triples
            .matching([class, Id::NONE, Id::NONE])
            .any(|fact| RESTRICTION_KINDS.contains(&fact[1]))
        {
            gap(triple, "the restriction has no value, class or cardinality", false);
        }
    }
    for predicate in [
        SUB_CLASS_OF,
        SUB_PROPERTY_OF,
        EQUIVALENT_CLASS,
        EQUIVALENT_PROPERTY,
        INVERSE_OF,
        DOMAIN,
        RANGE,
    ] {
        for triple in triples.with_predicate(predicate).filter(|triple| triple[2].is_literal()) {
            gap(triple, "it has a literal in place of a class or property", true);
        }
    }
    gaps
}

/// The number that a cardinality's literal gives, whatever its datatype.
pub fn cardinality(terms: &Terms, number: Id) -> Option<u64> {
    match terms.get(number) {
        TermRef::Literal(literal) => literal.value().trim().parse().ok(),
        _ => None,
    }
}

fn is_datatype(triples: &TripleIndex, terms: &Terms, class: Id) -> bool {
    class == LITERAL
        || triples.has([class, TYPE, DATATYPE])
        || matches!(terms.get(class), TermRef::NamedNode(iri) if iri.as_str().starts_with("http://www.w3.org/2001/XMLSchema#"))
}

/// The sides on which each class expression is used. One with an IRI may be used on both.
fn sides(triples: &TripleIndex) -> HashSet<(Id, Side)> {
    let both = |class| [(class, Side::Narrower), (class, Side::Wider)];
    let mut used = Vec::new();
    for &[subject, predicate, object] in triples.all() {
        match predicate {
            SUB_CLASS_OF => used.extend([(subject, Side::Narrower), (object, Side::Wider)]),
            EQUIVALENT_CLASS => used.extend([subject, object].into_iter().flat_map(both)),
            DOMAIN | RANGE | TYPE => used.push((object, Side::Wider)),
            HAS_KEY => used.push((subject, Side::Narrower)),
            INTERSECTION_OF | UNION_OF | ONE_OF | COMPLEMENT_OF | ON_PROPERTY
                if subject.is_iri() =>
            {
                used.extend(both(subject));
            }
            _ => {}
        }
    }
    used.retain(|&(class, _)| triples.has([class, Id::NONE, Id::NONE]));
    let all = reach(used, |(class, side)| {
        let lists = [INTERSECTION_OF, UNION_OF]
            .into_iter()
            .flat_map(move |kind| triples.objects(class, kind));
        let parts = lists.flat_map(|list| triples.list(list).unwrap_or_default());
        let fillers = [SOME_VALUES_FROM, ALL_VALUES_FROM]
            .into_iter()
            .flat_map(move |kind| triples.objects(class, kind));
        parts.chain(fillers).map(move |part| (part, side))
    });
    all.into_iter().collect()
}
