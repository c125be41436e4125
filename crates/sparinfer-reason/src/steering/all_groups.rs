//! Finds the things of all groups at the cost of those in doubt, at first and after a write.
//!
//! At first, a group is in doubt if a declaration may bite in it. After a write, it is if the write changes
//! what the declarations read of it, or may reach one of its ties. So is any that may rest on such a group.

use super::Steering;
use crate::identity::{Change, Complete, Doubt, Partition, Resolver, SteeredState, is_of_a_list};
use hashbrown::HashSet;
use sparinfer_index::{Changed, Result};
use sparinfer_terms::Id;
use std::sync::Arc;

impl Steering {
    pub(super) fn settle_all(&self) -> Result<()> {
        let (state, stored) = (self.state(), &self.groups.stored);
        if state.all.get().is_some() {
            return Ok(());
        }
        let groups = self.groups.things.merged()?;
        let turn = stored.budget.wait_for(&state.turn)?;
        if state.all.get().is_some() {
            return Ok(());
        } else if let Some(things) = self.split_where_it_bites()? {
            self.publish_all(things);
            return Ok(());
        }
        drop(turn);
        self.settle(groups)?;
        self.publish_all(state.some.read().1.clone());
        Ok(())
    }

    /// Makes the things of this state known, and the start of later repairs.
    fn publish_all(&self, things: Partition) {
        let things = self.state().all.get_or_init(|| things).clone();
        let (position, mut newest) =
            (self.groups.stored.index().position().clone(), self.identity.history.steered.lock());
        if let Some(all) = self.identity.complete().filter(|all| !all.computes_from_names)
            && newest.as_ref().is_none_or(|known| known.position.behind(&position) > 0)
        {
            *newest = Some(SteeredState { position, groups: Arc::clone(all), things });
        }
    }

    /// Settles every group, if those of another state can be brought to this one.
    pub(super) fn catch_up(&self) -> Result<()> {
        let (state, stored) = (self.state(), &self.groups.stored);
        if state.all.get().is_some() {
            return Ok(());
        }
        let (Some(old), Some(new)) =
            (self.identity.history.steered.lock().clone(), self.identity.complete())
        else {
            return Ok(());
        };
        let _turn = stored.budget.wait_for(&state.turn)?;
        if state.all.get().is_none() {
            match self.repaired(old, new)? {
                Some(things) => self.publish_all(things),
                None => *self.identity.history.steered.lock() = None,
            }
        }
        Ok(())
    }

    fn split_where_it_bites(&self) -> Result<Option<Partition>> {
        let Some(all) = self.identity.complete() else { return Ok(None) };
        let mut biting = Vec::new();
        for names in all.partition.groups() {
            self.groups.stored.budget.check()?;
            biting.extend(self.marks(names[0])?.may_bite().then_some(names[0]));
        }
        self.revised(all.partition.clone(), &[all], &Changed::default(), biting)
    }

    fn repaired(&self, old: SteeredState, new: &Complete) -> Result<Option<Partition>> {
        let changed = old.position.changes_to(self.groups.stored.index().position());
        let marked = || changed.quads().filter(|&quad| self.identity.is_steered_by(quad));
        if marked().any(is_of_a_list) {
            return Ok(None);
        }
        let names = marked().map(|[subject, ..]| subject).collect();
        self.revised(old.things, &[new, &old.groups], &changed, names)
    }

    /// Some things, with the groups merged again that a change or some names put in doubt. The first of
    /// the `states` has today's groups. `None` if the doubt cannot be confined.
    fn revised(
        &self,
        mut things: Partition,
        states: &[&Complete],
        changed: &Changed,
        names: Vec<Id>,
    ) -> Result<Option<Partition>> {
        let (identity, stored) = (&self.identity, &self.groups.stored);
        if states[0].computes_from_names || identity.program.evidence().hides_names {
            return Ok(None);
        }
        let resolver = &Resolver::new(identity, stored).sharing(&self.groups.comparisons);
        let change = &Change::new(resolver, changed);
        let (triples, mut most) =
            ([&change.added[..], &change.removed].concat(), states[0].worth_a_repair(stored));
        let names = Doubt { resolver, states, change }.names(triples, names, &mut most)?;
        let Some(mut due) = names.filter(|_| !resolver.has_computed_from_names()) else {
            return Ok(None);
        };
        due.iter().for_each(|&name| _ = things.dissolve(name));
        let groups = &states[0].partition;
        due.retain(|&name| groups.thing(name) == name && groups.count_names(name) > 1);
        let (mut wanted, before) = (HashSet::<Id>::from_iter(due.clone()), things.bytes());
        self.each_thing(due, |group, own| {
            if wanted.remove(&group) {
                own.into_iter().for_each(|names| things.insert(names));
            }
        })?;
        stored.index().count_beside(things.bytes() - before);
        Ok(Some(things))
    }
}
