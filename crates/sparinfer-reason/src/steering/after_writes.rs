//! Brings the things of all groups from one state of the store to another, at the cost of the change.
//!
//! Where each piece of evidence is one stored triple, a group rests on another only through a key value.
//! So unless a write reaches a key value with aliases, only the groups that it mentions are merged again.

use super::Steering;
use crate::identity::{Partition, SteeredState, is_of_a_list};
use crate::solver::Solver;
use indexmap::IndexSet;
use sparinfer_index::Result;
use sparinfer_terms::Id;

impl Steering {
    /// Makes the things of this state known, and the start of later repairs.
    pub(super) fn publish_all(&self, things: Partition) {
        let things = self.state().all.get_or_init(|| things).clone();
        let (position, mut newest) =
            (self.groups.stored.index().position().clone(), self.identity.history.steered.lock());
        if let Some(all) = self.identity.complete().filter(|_| self.is_simple())
            && newest.as_ref().is_none_or(|known| known.position.behind(&position) > 0)
        {
            *newest = Some(SteeredState { position, groups: all.partition.clone(), things });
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
            match self.repaired(old, &new.partition)? {
                Some(things) => self.publish_all(things),
                None => *self.identity.history.steered.lock() = None,
            }
        }
        Ok(())
    }

    fn repaired(&self, old: SteeredState, groups: &Partition) -> Result<Option<Partition>> {
        let (stored, mut solver, mut names) = (&self.groups.stored, self.solver(), IndexSet::new());
        if !self.is_simple() {
            return Ok(None);
        }
        for quad @ [subject, predicate, object, _] in
            old.position.changes_to(stored.index().position()).quads()
        {
            let is_read = self.identity.is_steered_by(quad);
            if is_read && is_of_a_list(quad) {
                return Ok(None);
            } else if is_read || self.identity.depends_on([subject, predicate, object]) {
                names.extend([subject, object].into_iter().filter(|end| end.is_name()));
            }
        }
        // The groups of those names, before and after.
        let (mut at, mut seen) = (0, IndexSet::new());
        while let Some(&name) = names.get_index(at) {
            at += 1;
            for (side, partition) in [&old.groups, groups].into_iter().enumerate() {
                if partition.count_names(name) > 1 && seen.insert((side, partition.thing(name))) {
                    names.extend(partition.names(name));
                }
            }
        }
        let (mut things, mut changed) = (old.things, Vec::new());
        for name in names {
            let has_aliases = [&old.groups, groups].map(|it| it.count_names(name) > 1);
            if groups.thing(name) == name {
                if has_aliases != [false; 2] && self.is_a_key_value(&mut solver, name)? {
                    return Ok(None);
                }
                changed.extend(has_aliases[1].then_some(name));
            }
            things.dissolve(name);
        }
        let mut wanted = IndexSet::<Id>::from_iter(changed.iter().copied());
        let before = things.bytes();
        self.each_thing(changed, |group, own| {
            if wanted.swap_remove(&group) {
                own.into_iter().for_each(|names| things.insert(names));
            }
        })?;
        stored.index().count_beside(things.bytes() - before);
        Ok(Some(things))
    }

    fn is_a_key_value(&self, solver: &mut Solver, group: Id) -> Result<bool> {
        for key in &self.groups.program.keys {
            if solver.has(key.parts[0].fact(Id::NONE, group))? {
                return Ok(true);
            }
        }
        Ok(false)
    }
}
