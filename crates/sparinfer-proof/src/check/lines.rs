//! Lines of Turtle for a context, which need no prefix.

use crate::search::World;
use oxrdf::BlankNode;
use sparinfer_context::KeyPart;
use sparinfer_terms::vocab::{APART_IF_LINKED, DIFFERENT_FROM, INVERSE_OF, NULL_IFP_VALUE};
use sparinfer_terms::{Fact, Id};

/// The line that keeps two names apart, unless one is a blank node.
pub(super) fn keeping_apart(world: &World, [a, b]: [Id; 2]) -> Option<String> {
    let (terms, ontology) = (world.session.terms(), &world.session.context().ontology);
    let line = format!("{} {} {} .", terms.get(a), terms.get(DIFFERENT_FROM), terms.get(b));
    let is_declared = ontology.aparts.iter().any(|apart| {
        apart.axiom[2] == APART_IF_LINKED && apart.properties.contains(&DIFFERENT_FROM)
    });
    (a.is_iri() && b.is_iri()).then(|| match is_declared {
        true => line,
        false => format!("{line} {} a {} .", terms.get(DIFFERENT_FROM), terms.get(APART_IF_LINKED)),
    })
}

/// The line that declares a key value null, and its triples, unless that would have to name a blank node.
pub(super) fn declaring_null(
    world: &World,
    part: &KeyPart,
    value: Id,
) -> Option<(String, Vec<Fact>)> {
    let (session, terms) = (world.session, world.session.terms());
    let mut inverses = session.program().ontology.triples.objects(part.property, INVERSE_OF);
    let named = match part.property.is_iri() {
        true => Some((part.property, part.inverse)),
        false => inverses.find(|other| other.is_iri()).map(|other| (other, !part.inverse)),
    };
    let (property, inverse) = named.filter(|_| !value.is_blank())?;
    let (subject, triples) = if inverse {
        let node = terms.intern(BlankNode::default());
        let subject = format!("[ {} {} ]", terms.get(INVERSE_OF), terms.get(property));
        (subject, vec![[node, INVERSE_OF, property], [node, NULL_IFP_VALUE, value]])
    } else {
        (terms.get(property).to_string(), vec![[property, NULL_IFP_VALUE, value]])
    };
    Some((format!("{subject} {} {} .", terms.get(NULL_IFP_VALUE), terms.get(value)), triples))
}
