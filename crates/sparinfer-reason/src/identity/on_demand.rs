//! Finds the aliases of a few names by following their keys and links, without a pass over all.
//!
//! It works in rounds. In a round the things stay as they are, and a fresh solver examines the open
//! ones for shared keys and links; every name that the solver meets is opened too. Then the merges
//! are made. When examining all the open things merges nothing, none of them can have another alias.
//!
//! Between two full rounds come cheap ones, which follow only what has just merged, so that a long
//! series of merges that cause merges is not quadratic.

use super::partition::Partition;
use super::{Identity, Resolver};
use crate::things::{Names, Things};
use hashbrown::{HashMap, HashSet};
use sparinfer_index::Result;
use sparinfer_terms::Id;
use std::cell::{Cell, RefCell};
use std::rc::Rc;
use std::sync::Arc;

/// Settles names, starting from merges that are taken as given. Returns false, with nothing done, if
/// it turns out better to settle all.
pub(super) fn settle(resolver: &Resolver, names: &[Id], given: Partition) -> Result<bool> {
    let identity = &resolver.identity;
    let draft = Rc::new(Draft {
        identity: Arc::clone(identity),
        partition: RefCell::new(given),
        open: RefCell::default(),
        unexamined: RefCell::default(),
        needs_all: Cell::new(false),
    });
    for &name in names {
        draft.thing(name)?;
    }
    let (mut holders, mut is_full) = (HashMap::<Id, Vec<Id>>::new(), true);
    // Each thing tries every clause, which a pass over all does only once.
    let clauses = identity.relations().map(|it| identity.program.definition(it).clauses.len());
    let weight = 1 + clauses.sum::<usize>() / resolver.stored.budget.thresholds.few_clauses;
    loop {
        let mut matcher = resolver.matcher(resolver.solver(draft.clone()).sparing_links());
        while let Some(thing) = draft.next_unexamined() {
            resolver.stored.budget.check()?;
            matcher.match_thing(thing)?;
            if draft.needs_all.get()
                || identity.complete().is_some()
                || resolver.settling_all_pays(weight)?
            {
                return Ok(false);
            }
        }
        matcher
            .held_things
            .iter()
            .for_each(|&(value, holder)| holders.entry(value).or_default().push(holder));
        let (mut partition, mut affected) = (draft.partition.borrow_mut(), Vec::new());
        for (a, b) in matcher.merges {
            let before = [partition.thing(a), partition.thing(b)];
            if !partition.merge(a, b, &resolver.ranking()).is_empty() {
                affected.extend(before.iter().filter_map(|thing| holders.remove(thing)).flatten());
                affected.extend((!identity.is_simple()).then_some(a));
            }
        }
        if affected.is_empty() && (is_full || identity.is_simple()) {
            resolver.publish_some(draft.open.take(), &partition);
            return Ok(true);
        }
        is_full = affected.is_empty();
        let next = if is_full { draft.open.borrow().iter().copied().collect() } else { affected };
        let mut things: Vec<Id> = next.into_iter().map(|name| partition.thing(name)).collect();
        things.sort_unstable();
        things.dedup();
        draft.unexamined.replace(things);
    }
}

/// The things as they stand while some are being settled.
struct Draft {
    identity: Arc<Identity>,
    partition: RefCell<Partition>,
    open: RefCell<HashSet<Id>>,
    unexamined: RefCell<Vec<Id>>,
    /// Whether a rule has asked for every thing that has aliases.
    needs_all: Cell<bool>,
}

impl Draft {
    fn next_unexamined(&self) -> Option<Id> {
        self.unexamined.borrow_mut().pop()
    }

    fn with_partition_of<T>(&self, thing: Id, read: impl Fn(&Partition) -> T) -> T {
        let own = self.partition.borrow();
        if own.count_names(thing) > 1 { read(&own) } else { self.identity.with_partition(read) }
    }
}

impl Things for Draft {
    fn thing(&self, term: Id) -> Result<Id> {
        if !term.is_name() {
            return Ok(term);
        } else if let Some(settled) = self.identity.settled_thing(term) {
            return Ok(settled);
        }
        let thing = self.partition.borrow().thing(term);
        if self.open.borrow_mut().insert(thing) {
            self.unexamined.borrow_mut().push(thing);
        }
        Ok(thing)
    }

    fn names(&self, thing: Id) -> Names {
        self.with_partition_of(thing, |partition| partition.names(thing))
    }

    fn count_names(&self, thing: Id) -> usize {
        self.with_partition_of(thing, |partition| partition.count_names(thing))
    }

    fn merged(&self) -> Result<Vec<Id>> {
        self.needs_all.set(true);
        Ok(Vec::new())
    }

    fn expect(&self, _: usize) -> Result<()> {
        Ok(())
    }
}
