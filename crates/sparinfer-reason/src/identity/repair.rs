//! Brings every thing of a dataset from one state of the store to another, at the cost of the change.
//!
//! This is "delete and rederive", with things in place of facts. A removal can split, so each thing
//! whose merge may have rested on a removed triple is dissolved, and then those whose merge may have
//! rested on such a thing. An addition can only merge, so the added triples and the names of the
//! dissolved things are then followed forwards.

use super::Resolver;
use super::complete::Complete;
use super::doubt::{Change, Doubt};
use super::forward::Forward;
use super::key_values::aliased_null;
use sparinfer_index::{Changed, Result};
use sparinfer_terms::Id;
use std::rc::Rc;

/// `None` if it is better, or only right, to find the things afresh.
pub(super) fn repair(
    resolver: &Resolver,
    old: &Complete,
    changed: &Changed,
) -> Result<Option<Complete>> {
    let Resolver { identity, stored, .. } = resolver;
    let change @ Change { added, removed } = &Change::new(resolver, changed);
    if identity.program.evidence().reads_asserted && !change.is_empty() {
        return Ok(None);
    }
    // A value that became null by a merge may have proved others before, and now matches no key.
    if !removed.is_empty() && aliased_null(&identity.program.keys, &old.partition).is_some() {
        return Ok(None);
    }
    let (mut all, mut most) = (old.clone(), old.worth_a_repair(stored));
    all.effort = (all.effort + added.len()).saturating_sub(removed.len());
    all.stale += removed.len();
    if all.stale > most || changed.quads().any(|[s, p, o, _]| identity.rules_out([s, p, o])) {
        return Ok(None);
    }
    // A rule that has just come to matter may compute from triples that were there before.
    for inverse in &identity.program.evidence().inverses {
        if !all.inverses.contains_key(&inverse.relation()) {
            let facts = resolver.solver(Rc::new(old.clone())).all([
                Id::NONE,
                inverse.relation(),
                Id::NONE,
            ])?;
            all.add_inputs(inverse.relation(), &facts, stored.terms());
        }
    }
    let doubt = Doubt { resolver, states: &[&all], change };
    let Some(dissolved) = doubt.names(removed.clone(), Vec::new(), &mut most)? else {
        return Ok(None);
    };
    dissolved.iter().for_each(|&name| _ = all.partition.dissolve(name));
    all.stale += dissolved.len() / 2;
    let before = all.partition.clone();
    let mut forward = Forward::new(resolver, all, before, added.clone());
    forward.reopen(&dissolved);
    Ok(forward.run(most)?.then_some(forward.all))
}
