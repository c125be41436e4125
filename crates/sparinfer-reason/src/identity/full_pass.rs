//! Finds all the things of a dataset at once.

use super::forward::Forward;
use super::{Complete, Matcher, Partition, Resolver};
use sparinfer_index::{Result, Table};
use sparinfer_terms::Id;
use std::rc::Rc;

/// The joint fixpoint of identity and inference, from merges that are known to hold.
///
/// A round finds all the matches among the things as they are. Its merges may give more, so
/// another round follows, or if they are few, only their consequences are followed.
pub(super) fn find_all(resolver: &Resolver, known: Partition) -> Result<Complete> {
    let Resolver { identity, stored, .. } = resolver;
    let (mut all, mut patience) =
        (Complete { partition: known, ..Complete::default() }, stored.budget.thresholds.few_facts);
    loop {
        let before = all.partition.clone();
        let things = Complete { partition: before.clone(), ..Complete::default() };
        let mut matcher = resolver.matcher(resolver.solver(Rc::new(things)).sparing_links());
        matcher.match_all()?;
        for inverse in &identity.program.evidence().inverses {
            let facts = matcher.solver.all([Id::NONE, inverse.relation(), Id::NONE])?;
            all.add_inputs(inverse.relation(), &facts, stored.terms());
        }
        let Matcher { merges, held_things, effort, solver, .. } = matcher;
        let is_partial = solver.is_partial();
        drop(solver);
        all.effort = effort + all.inverses.values().map(Table::rows).sum::<usize>();
        let mut forward = Forward::new(resolver, all, before, Vec::new());
        let merged = forward.merge(merges);
        let has_grown = |&(value, _): &(Id, Id)| forward.has_changed(value);
        let is_done = merged == 0 || identity.is_simple() && !held_things.iter().any(has_grown);
        // An endpoint would be asked for each name, unless all the evidence has been fetched.
        let is_cheap = stored.index().source().scans_are_cheap() || identity.is_simple();
        let are_few = merged * stored.budget.thresholds.facts_per_merge
            < effort + stored.budget.thresholds.few_facts;
        if is_done || !is_partial && is_cheap && are_few && forward.run(effort + patience)? {
            let found = forward.all.partition.around(&identity.pinned);
            return Ok(Complete {
                fits_program: found.size() == identity.aliases.size(),
                ..forward.all
            });
        }
        (all, patience) = (forward.all, patience.saturating_mul(2));
    }
}
