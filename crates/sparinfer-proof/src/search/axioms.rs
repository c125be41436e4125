//! What a rule rests on in the context.

use sparinfer_context::{Ontology, Origin, Rule, TripleIndex, reach};
use sparinfer_terms::vocab::*;
use sparinfer_terms::{Fact, Id};

const LISTS: &[Id] = &[INTERSECTION_OF, UNION_OF, ONE_OF, PROPERTY_CHAIN_AXIOM, HAS_KEY, MEMBERS];

/// For a rule whose axiom is an inclusion between two restrictions: that inclusion.
pub(super) fn between_restrictions(rule: &Rule) -> Option<Fact> {
    let is_one =
        matches!(rule.origin, Origin::Axiom { rule: "scm-svf" | "scm-avf" | "scm-hv", .. });
    is_one.then(|| [rule.body[0][2].value(&[]), SUB_CLASS_OF, rule.head[2].value(&[])])
}

/// The triples of a rule's axiom that need a proof, because the context does not have them as they are.
pub(super) fn unwritten(rule: &Rule, ontology: &Ontology, written: &TripleIndex) -> Vec<Fact> {
    let Origin::Axiom { triple: main, .. } = rule.origin else { return Vec::new() };
    let (mut triples, index) =
        (vec![between_restrictions(rule).unwrap_or(main)], &ontology.triples);
    if RESTRICTION_KINDS.contains(&triples[0][1]) {
        let about = [ON_PROPERTY, ON_CLASS].map(|p| index.matching([main[0], p, Id::NONE]));
        let is_used = |triple: &Fact| rule.constants().any(|id| id == triple[2]);
        triples.extend(about.into_iter().flatten().filter(is_used));
    } else if LISTS.contains(&main[1]) {
        let cells = reach([main[2]], |cell| index.objects(cell, REST));
        let links = cells.into_iter().flat_map(|cell| [FIRST, REST].map(|p| [cell, p, Id::NONE]));
        triples.extend(links.flat_map(|link| index.matching(link)));
    }
    triples.retain(|&triple| !written.has(triple));
    triples
}
