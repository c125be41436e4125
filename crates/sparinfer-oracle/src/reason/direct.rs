//! `si:directType` and `si:directSubClassOf`, in both their spellings.

use super::facts::Facts;
use crate::symbol::Symbol;
use crate::things::{Things, Triple};

pub const DIRECT_TYPE: [&str; 2] = ["si:directType", "sesame:directType"];
const DIRECT_SUBCLASS: [&str; 2] = ["si:directSubClassOf", "sesame:directSubClassOf"];

pub fn is_direct(predicate: Symbol) -> bool {
    predicate.iri().is_some_and(|iri| iri.contains("direct"))
        && [DIRECT_TYPE, DIRECT_SUBCLASS].concat().iter().any(|it| Symbol::word(it) == predicate)
}

pub fn types(facts: &Facts, axioms: &Facts, things: &Things) -> Vec<Triple> {
    let [a, subclass] = ["rdf:type", "rdfs:subClassOf"].map(|word| things.word(word));
    let tops = ["owl:NamedIndividual", "owl:Thing", "rdfs:Resource"].map(|word| things.word(word));
    let is_below =
        |c, d| axioms.contains([c, subclass, d]) || tops.contains(&d) && !tops.contains(&c);
    let is_direct = |&(x, c): &(Symbol, Symbol)| {
        let is_lower = |b: Symbol| b.iri().is_some() && is_below(b, c) && !is_below(c, b);
        x.is_name() && c.iri().is_some() && !facts.objects(x, a).any(is_lower)
    };
    spelled(DIRECT_TYPE, facts.pairs(a).filter(is_direct), axioms)
}

pub fn subclasses(axioms: &Facts, things: &Things) -> Vec<Triple> {
    let subclass = things.word("rdfs:subClassOf");
    let is_below = |c: Symbol, d: Symbol| {
        c.iri().and(d.iri()).is_some()
            && axioms.contains([c, subclass, d])
            && !axioms.contains([d, subclass, c])
    };
    let is_direct = |&(c, d): &(Symbol, Symbol)| {
        is_below(c, d) && !axioms.objects(c, subclass).any(|m| is_below(c, m) && is_below(m, d))
    };
    spelled(DIRECT_SUBCLASS, axioms.pairs(subclass).filter(is_direct), axioms)
}

/// A word that the context puts in its hierarchy of properties is an ordinary property.
fn spelled(
    words: [&str; 2],
    pairs: impl Iterator<Item = (Symbol, Symbol)>,
    axioms: &Facts,
) -> Vec<Triple> {
    let subproperty = Symbol::word("rdfs:subPropertyOf");
    let mut predicates = words.map(Symbol::word).to_vec();
    predicates.retain(|&it| axioms.objects(it, subproperty).all(|above| above == it));
    pairs.flat_map(|(s, o)| predicates.iter().map(move |&p| [s, p, o])).collect()
}
