//! Inclusions between restrictions: `scm-svf`, `scm-avf` and `scm-hv`.
//!
//! Each restriction is linked to the nearest wider ones only, and transitivity gives the rest, so
//! that no pair of restrictions has to be compared.

use super::Translation;
use crate::hierarchy::{Hierarchy, reach};
use crate::index::TripleIndex;
use hashbrown::HashMap;
use petgraph::Direction::Outgoing;
use sparinfer_terms::Id;
use sparinfer_terms::vocab::*;
use std::collections::BTreeMap;

pub(super) fn translate(triples: &TripleIndex, out: &mut Translation) {
    let kinds =
        [(SOME_VALUES_FROM, "scm-svf"), (ALL_VALUES_FROM, "scm-avf"), (HAS_VALUE, "scm-hv")];
    let kinds = kinds.map(|(kind, rule)| (kind, rule, restrictions(triples, kind)));
    // A restriction can be the filler of another, so a new inclusion can give more.
    let mut grew = true;
    while std::mem::take(&mut grew) {
        for (kind, rule, restrictions) in &kinds {
            // One answer serves every restriction on a property whose filler is below that class.
            let mut by_filler = HashMap::new();
            let mut inclusions = Vec::new();
            for (&(property, filler), classes) in restrictions {
                let on = |property| restrictions.get(&(property, filler));
                let of = |filler| restrictions.get(&(property, filler));
                let mut include = |narrower: &[Id], wider: &[Id]| {
                    inclusions.extend(narrower.iter().map(|&class| (class, wider[0], filler)));
                };
                let Translation { schema, .. } = &*out;
                let by_class = *kind != HAS_VALUE;
                if schema.properties.contains(property)
                    || by_class && schema.classes.contains(filler)
                {
                    include(classes, classes);
                    classes.iter().for_each(|&class| include(classes.split_at(1).0, &[class]));
                }
                for wider in nearest(&schema.properties, property, on) {
                    if *kind == ALL_VALUES_FROM {
                        include(wider, classes)
                    } else {
                        include(classes, wider)
                    }
                }
                if by_class {
                    for parent in schema.classes.neighbours(filler, Outgoing) {
                        let wider = by_filler.entry((property, parent)).or_insert_with(|| {
                            of(parent).map_or_else(
                                || nearest(&schema.classes, parent, of),
                                |found| vec![found],
                            )
                        });
                        wider.iter().for_each(|wider| include(classes, wider));
                    }
                }
            }
            for (narrower, wider, filler) in inclusions {
                let filler = triples.objects(wider, *kind).next().unwrap_or(filler);
                grew |= out.sub_class(rule, [wider, *kind, filler], narrower, wider);
            }
        }
    }
}

/// The restrictions of one kind, by their property and filler.
fn restrictions(triples: &TripleIndex, kind: Id) -> BTreeMap<(Id, Id), Vec<Id>> {
    let mut found = BTreeMap::<_, Vec<_>>::new();
    for [class, _, filler] in triples.with_predicate(kind) {
        for property in triples.objects(class, ON_PROPERTY) {
            found.entry((property, filler)).or_default().push(class);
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
