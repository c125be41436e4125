//! The axioms that the rules do not cover, so that none is dropped in silence.

use crate::data_range::DataRanges;
use crate::hierarchy::reach;
use crate::index::TripleIndex;
use crate::rule::Origin;
use crate::swrl;
use hashbrown::HashSet;
use oxrdf::TermRef;
use sparinfer_terms::vocab::*;
use sparinfer_terms::{Fact, Id, Terms};
use std::borrow::Cow;

#[derive(Clone, Debug)]
pub struct Gap {
    pub source: Source,
    pub reason: Cow<'static, str>,
    /// Whether some of its meaning is applied.
    pub partly: bool,
}

#[derive(Clone, Debug)]
pub enum Source {
    /// The main triple of an axiom, or of a SHACL or SWRL rule.
    Triple(Fact),
    /// A `CONSTRUCT` rule.
    Rule(Origin),
}

impl Gap {
    pub fn new(triple: Fact, reason: impl Into<Cow<'static, str>>, partly: bool) -> Self {
        Self { source: Source::Triple(triple), reason: reason.into(), partly }
    }
}

/// Which side of an inclusion a class expression stands on.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Side {
    Narrower,
    Wider,
}

const NO_VALUES: &str = "as a superclass it is outside OWL 2 RL: no unnamed value is inferred";
const ABOVE_ONE: &str = "a cardinality above 1 is outside OWL 2 RL";
const UNCHECKED: &str = "it only limits literals, and `check` does not test them against it";

/// Predicates and objects that mark an axiom with no rule at all.
const NEVER_APPLIED: &[(Id, Id, &str)] = &[
    (
        DISJOINT_UNION_OF,
        Id::NONE,
        "owl:disjointUnionOf is outside OWL 2 RL; use owl:unionOf and owl:AllDisjointClasses",
    ),
    (ON_PROPERTIES, Id::NONE, "a restriction on several properties is outside OWL 2 RL"),
    (TYPE, REFLEXIVE_PROPERTY, "a reflexive property is outside OWL 2 RL"),
];

/// Expressions that OWL 2 RL allows on one side only, with the side that it does not allow.
const ONE_SIDED: &[(Id, Side, &str)] = &[
    (SOME_VALUES_FROM, Side::Wider, NO_VALUES),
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
    let mut gap =
        |triple, reason: &'static str, partly| gaps.push(Gap::new(triple, reason, partly));
    for &(predicate, object, reason) in NEVER_APPLIED {
        triples
            .matching([Id::NONE, predicate, object])
            .for_each(|triple| gap(triple, reason, false));
    }
    let (sides, ranges) = (sides(triples, terms), DataRanges::new(triples, terms));
    for &(predicate, side, reason) in ONE_SIDED {
        for triple @ [class, ..] in triples.with_predicate(predicate) {
            if sides.contains(&(class, side)) && !ranges.has(class) {
                gap(triple, reason, true);
            }
        }
    }
    for predicate in [RANGE, ALL_VALUES_FROM] {
        for triple @ [.., range] in triples.with_predicate(predicate) {
            if !ranges.is_built_in(range) && ranges.has(range) {
                gap(triple, UNCHECKED, true);
            }
        }
    }
    for kind in [MIN_CARDINALITY, MIN_QUALIFIED_CARDINALITY] {
        for triple @ [class, _, number] in triples.with_predicate(kind) {
            match cardinality(terms, number) {
                None => gap(triple, "its cardinality is not a whole number", false),
                Some(2..) => gap(triple, ABOVE_ONE, false),
                Some(1) if sides.contains(&(class, Side::Wider)) => gap(triple, NO_VALUES, true),
                Some(0) if sides.contains(&(class, Side::Narrower)) => gap(
                    triple,
                    "it holds everything, and nothing is a member for merely existing",
                    true,
                ),
                _ => {}
            }
        }
    }
    for kind in MAXIMUMS {
        for triple in triples.with_predicate(kind) {
            match cardinality(terms, triple[2]) {
                None => gap(triple, "its cardinality is not a whole number", false),
                Some(2..) => gap(triple, ABOVE_ONE, false),
                _ if triples.has([triple[0], ON_DATA_RANGE, Id::NONE]) => {
                    gap(triple, UNCHECKED, false)
                }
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

/// The sides on which each class expression is used. One with an IRI may be used on both.
fn sides(triples: &TripleIndex, terms: &Terms) -> HashSet<(Id, Side)> {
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
    let rules = swrl::enabled(triples, terms).map(|it| swrl::Implication::read(it, triples, terms));
    for rule in rules.flatten() {
        for (atoms, side) in [(rule.body, Side::Narrower), (rule.head, Side::Wider)] {
            used.extend(atoms.iter().filter_map(|atom| match atom.predicate {
                swrl::Predicate::Class(class) => Some((class, side)),
                _ => None,
            }));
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
