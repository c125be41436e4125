//! Inclusions between restrictions: `scm-svf`, `scm-avf` and `scm-hv`.
//!
//! Each restriction is linked to the nearest wider ones only, and transitivity gives the rest, so
//! that no pair of restrictions has to be compared.

use super::Translation;
use crate::hierarchy::{Hierarchy, Inclusion, reach};
use crate::index::TripleIndex;
use crate::schema::Schema;
use hashbrown::HashMap;
use petgraph::Direction::Outgoing;
use sparinfer_terms::Id;
use sparinfer_terms::vocab::*;
use std::collections::BTreeMap;

/// A restriction of a known kind.
#[derive(Clone, Copy)]
struct Restriction {
    class: Id,
    property: Id,
    filler: Id,
}

/// The restrictions of one kind, by their property and filler.
type Restrictions = BTreeMap<(Id, Id), Vec<Restriction>>;

pub(super) fn translate(triples: &TripleIndex, out: &mut Translation) {
    let kinds = [
        (SOME_VALUES_FROM, "scm-svf", ["scm-svf1", "scm-svf2"]),
        (ALL_VALUES_FROM, "scm-avf", ["scm-avf1", "scm-avf2"]),
        (HAS_VALUE, "scm-hv", ["scm-hv"; 2]),
    ];
    let kinds = kinds.map(|kind| (kind, restrictions(triples, kind.0)));
    // A restriction can be the filler of another, so a new inclusion can give more.
    let (mut grew, mut generation) = (true, 0);
    while std::mem::take(&mut grew) {
        for &((kind, family, [by_filler, by_property]), ref restrictions) in &kinds {
            generation += 1;
            for (a, b, relation) in related(&out.schema, kind, restrictions) {
                let (rule, reason, is_reversed) = match relation {
                    SUB_CLASS_OF => (by_filler, [a.filler, relation, b.filler], false),
                    _ => (by_property, [a.property, relation, b.property], kind == ALL_VALUES_FROM),
                };
                let parts = |it: Restriction| {
                    [[it.class, kind, it.filler], [it.class, ON_PROPERTY, it.property]]
                };
                let premises = [&parts(a)[..], &parts(b), &[reason]].concat();
                let (narrower, wider) = if is_reversed { (b, a) } else { (a, b) };
                let inclusion = Inclusion::by_rule(rule, &premises, narrower.class, wider.class);
                grew |=
                    out.sub_class(family, parts(wider)[0], Inclusion { generation, ..inclusion });
            }
        }
    }
}

/// Pairs that agree in one part, with the predicate by which the other part of the first is below
/// that of the second.
fn related(schema: &Schema, kind: Id, all: &Restrictions) -> Vec<(Restriction, Restriction, Id)> {
    // One answer serves every restriction on a property whose filler is below that class.
    let (mut by_filler, mut pairs) = (HashMap::new(), Vec::new());
    for (&(property, filler), alike) in all {
        let on = |property| all.get(&(property, filler));
        let of = |filler| all.get(&(property, filler));
        let (first, by_class) = (alike[0], kind != HAS_VALUE);
        // Those with the same parts include each other, so the first can stand for them all.
        let reflexive = match schema.properties.contains(property) {
            true => Some(SUB_PROPERTY_OF),
            false => (by_class && schema.classes.contains(filler)).then_some(SUB_CLASS_OF),
        };
        for (&other, relation) in alike.iter().zip(reflexive.into_iter().cycle()) {
            pairs.extend([(other, first, relation), (first, other, relation)]);
        }
        for above in nearest(&schema.properties, property, on) {
            pairs.push((first, above[0], SUB_PROPERTY_OF));
        }
        for parent in schema.classes.neighbours(filler, Outgoing).filter(|_| by_class) {
            let above = by_filler.entry((property, parent)).or_insert_with(|| {
                of(parent).map_or_else(|| nearest(&schema.classes, parent, of), |found| vec![found])
            });
            pairs.extend(above.iter().map(|above| (first, above[0], SUB_CLASS_OF)));
        }
    }
    pairs
}

fn restrictions(triples: &TripleIndex, kind: Id) -> Restrictions {
    let mut found = Restrictions::new();
    for [class, _, filler] in triples.with_predicate(kind) {
        for property in triples.objects(class, ON_PROPERTY) {
            found.entry((property, filler)).or_default().push(Restriction {
                class,
                property,
                filler,
            });
        }
    }
    found
}

/// What `look` finds at the first node where it finds anything, on each way up from `start`.
fn nearest<T>(hierarchy: &Hierarchy, start: Id, look: impl Fn(Id) -> Option<T>) -> Vec<T> {
    let mut found = Vec::new();
    reach(hierarchy.neighbours(start, Outgoing), |node| {
        let here = look(node);
        let go_on = here.is_none();
        found.extend(here);
        go_on.then(|| hierarchy.neighbours(node, Outgoing)).into_iter().flatten()
    });
    found
}
