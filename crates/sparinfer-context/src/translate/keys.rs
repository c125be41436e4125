//! The sources of identity, what holds them back, and the values that both ignore.

use super::{Translation, unless_thing};
use crate::gaps::cardinality;
use crate::hierarchy::reach;
use crate::index::TripleIndex;
use crate::rule::{Apart, Key, KeyPart, Origin};
use crate::schema::Schema;
use hashbrown::HashMap;
use petgraph::Direction::{Incoming, Outgoing};
use sparinfer_terms::vocab::*;
use sparinfer_terms::{Id, Terms};

/// `universal` are the classes that hold everything.
pub(super) fn translate(
    triples: &TripleIndex,
    terms: &Terms,
    universal: &[Id],
    out: &mut Translation,
) {
    let nulls = null_values(triples, &out.schema);
    let part = |property, inverse| {
        let nulls = nulls.get(&(property, inverse)).cloned().unwrap_or_default();
        KeyPart { property, inverse, nulls }
    };
    let key = |rule, triple, parts| {
        let origin = Origin::Axiom { rule, triple };
        Key { parts, member_class: None, value_class: None, is_ifp: false, origin }
    };
    for axiom in triples.matching([Id::NONE, TYPE, INVERSE_FUNCTIONAL_PROPERTY]) {
        out.keys.push(Key { is_ifp: true, ..key("prp-ifp", axiom, vec![part(axiom[0], false)]) });
    }
    for axiom in triples.matching([Id::NONE, TYPE, FUNCTIONAL_PROPERTY]) {
        out.keys.push(key("prp-fp", axiom, vec![part(axiom[0], true)]));
    }
    for kind in [APART_IF_LINKED, APART_IF_DIFFERENT, APART_IF_SAME] {
        for axiom @ [property, ..] in triples.matching([Id::NONE, TYPE, kind]) {
            let properties = out.schema.properties.down([property]);
            out.aparts.push(Apart { axiom, part: part(property, false), properties });
        }
    }
    for axiom in triples.with_predicate(HAS_KEY) {
        let parts: Vec<_> =
            out.list(triples, axiom).into_iter().map(|property| part(property, false)).collect();
        if !parts.is_empty() {
            out.keys
                .push(Key { member_class: unless_thing(axiom[0]), ..key("prp-key", axiom, parts) });
        }
    }
    for kind in MAXIMUMS {
        for axiom @ [class, _, number] in triples.with_predicate(kind) {
            let properties = out.restricted(triples, axiom);
            if cardinality(terms, number) != Some(1) {
                continue;
            }
            let (rule, fillers) = match kind {
                MAX_CARDINALITY | CARDINALITY => ("cls-maxc2", vec![None]),
                _ => ("cls-maxqc", triples.objects(class, ON_CLASS).map(unless_thing).collect()),
            };
            if fillers.is_empty() && !triples.has([class, ON_DATA_RANGE, Id::NONE]) {
                out.malformed(axiom, "the qualified restriction has no owl:onClass");
            }
            for &property in &properties {
                for &member_class in &fillers {
                    let parts = vec![part(property, true)];
                    let key = match universal.contains(&class) {
                        true => key("thing-maxc", [THING, SUB_CLASS_OF, class], parts),
                        false => Key { value_class: Some(class), ..key(rule, axiom, parts) },
                    };
                    out.keys.push(Key { member_class, ..key });
                }
            }
        }
    }
}

/// The null values of each property, read forwards or as its inverse.
fn null_values(triples: &TripleIndex, schema: &Schema) -> HashMap<(Id, bool), Vec<Id>> {
    let mut nulls = HashMap::<_, Vec<_>>::new();
    for [declared, _, value] in triples.with_predicate(NULL_IFP_VALUE) {
        for direction in [Incoming, Outgoing] {
            let related = reach([(declared, false)], |(property, inverse)| {
                let inverses = triples
                    .objects(property, INVERSE_OF)
                    .chain(triples.subjects(INVERSE_OF, property));
                let symmetric =
                    triples.has([property, TYPE, SYMMETRIC_PROPERTY]).then_some(property);
                let turned = inverses.chain(symmetric).map(move |other| (other, !inverse));
                schema
                    .properties
                    .neighbours(property, direction)
                    .map(move |other| (other, inverse))
                    .chain(turned)
            });
            for property in related {
                nulls.entry(property).or_default().push(value);
            }
        }
    }
    nulls
}
