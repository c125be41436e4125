//! The joint fixpoint of identity and inference.
//!
//! It works in rounds. In a round the things stay as they are, and a fresh solver examines the open
//! ones for shared keys and links; every name that the solver meets is opened too. Then the merges
//! are made. When examining all the open things merges nothing, none of them can have another alias.
//!
//! Between two full rounds come cheap ones, which follow only what has just merged, so that a long
//! series of merges that cause merges is not quadratic.

use super::key_values::{canonical, is_null, spellings};
use super::partition::{Partition, Ranking};
use super::{Identity, Resolver};
use crate::budget::Account;
use crate::error::Result;
use crate::solver::Solver;
use crate::things::{Names, Things};
use hashbrown::{HashMap, HashSet};
use sparinfer_context::vocab::{SAME_AS, TYPE};
use sparinfer_context::{Id, Key, KeyPart};
use std::cell::{Cell, RefCell};
use std::rc::Rc;
use std::sync::Arc;

pub(super) fn settle(resolver: &Resolver, names: Option<&[Id]>, given: Partition) -> Result<()> {
    let draft = Rc::new(Draft {
        identity: Arc::clone(&resolver.identity),
        partition: RefCell::new(given),
        open: RefCell::default(),
        unexamined: RefCell::default(),
        is_whole: Cell::new(false),
        needs_whole: Cell::new(names.is_none()),
    });
    for &name in names.unwrap_or_default() {
        draft.thing(name)?;
    }
    let mut search = Search {
        resolver,
        draft: Rc::clone(&draft),
        signatures: HashMap::new(),
        tails: HashMap::new(),
        holders: HashMap::new(),
        asked: HashSet::new(),
        merges: Vec::new(),
        account: Account::new(&resolver.stored.budget),
    };
    search.run()?;
    draft.publish();
    Ok(())
}

/// The things as they stand while they are being settled.
struct Draft {
    identity: Arc<Identity>,
    partition: RefCell<Partition>,
    open: RefCell<HashSet<Id>>,
    unexamined: RefCell<Vec<Id>>,
    /// Whether every name of the dataset is being settled.
    is_whole: Cell<bool>,
    needs_whole: Cell<bool>,
}

impl Draft {
    fn widen(&self) {
        self.is_whole.set(true);
        self.unexamined.take();
        let mut partition = self.partition.borrow_mut();
        self.identity.with_partition(|settled| {
            settled.groups().for_each(|group| partition.insert(group.clone()))
        });
    }

    fn publish(&self) {
        let (partition, mut partial) = (self.partition.take(), self.identity.partial.write());
        if self.is_whole.get() {
            tracing::debug!(aliased_names = partition.len(), "settled every name");
            self.identity.complete.get_or_init(|| partition);
            *partial = Default::default();
            return;
        }
        partial.settled.extend(self.open.take());
        for group in partition.groups() {
            partial.settled.extend(group);
            partial.partition.insert(group.clone());
        }
    }

    fn with_partition_of<T>(&self, thing: Id, read: impl Fn(&Partition) -> T) -> T {
        let own = self.partition.borrow();
        if self.is_whole.get() || own.count_names(thing) > 1 {
            read(&own)
        } else {
            self.identity.with_partition(read)
        }
    }
}

impl Things for Draft {
    fn thing(&self, term: Id) -> Result<Id> {
        if !term.is_name() {
            return Ok(term);
        }
        let thing = self.partition.borrow().thing(term);
        if self.is_whole.get() {
            return Ok(thing);
        }
        if let Some(settled) = self.identity.settled_thing(term) {
            return Ok(settled);
        }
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
        self.needs_whole.set(true);
        Ok(self.partition.borrow().groups().map(|group| group[0]).collect())
    }

    fn expect(&self, _: usize) -> Result<()> {
        Ok(())
    }
}

struct Search<'a> {
    resolver: &'a Resolver,
    draft: Rc<Draft>,
    /// For a key, by its position, a value of its first part and a tail: some thing that has them.
    signatures: HashMap<(u32, Id, u32), Id>,
    /// Numbers the values that compound keys have for their other parts.
    tails: HashMap<Vec<Id>, u32>,
    /// For a thing that is a key value: those that hold it, to be examined again if it merges.
    holders: HashMap<Id, Vec<Id>>,
    /// The key values whose holders have been opened in this round.
    asked: HashSet<(usize, Id)>,
    merges: Vec<(Id, Id)>,
    account: Account,
}

impl Search<'_> {
    fn run(&mut self) -> Result<()> {
        let (draft, is_simple) = (Rc::clone(&self.draft), self.is_simple());
        let mut is_full = true;
        loop {
            if draft.needs_whole.get() && !draft.is_whole.get() {
                self.resolver.fill_evidence(usize::MAX)?;
                draft.widen();
                is_full = true;
            }
            self.round(is_full)?;
            let affected = self.merge(is_simple);
            if draft.needs_whole.get() && !draft.is_whole.get() {
                continue;
            }
            if affected.is_empty() && (is_full || is_simple) {
                return Ok(());
            }
            is_full = affected.is_empty();
            let next =
                if is_full { draft.open.borrow().iter().copied().collect() } else { affected };
            let partition = draft.partition.borrow();
            let mut things: Vec<Id> = next.into_iter().map(|name| partition.thing(name)).collect();
            things.sort_unstable();
            things.dedup();
            draft.unexamined.replace(things);
        }
    }

    /// Whether all evidence is one stored triple for each name. Then a merge can give more only by
    /// making two key values one, and the cheap rounds miss nothing.
    fn is_simple(&self) -> bool {
        let identity = &self.resolver.identity;
        let is_plain = |key: &Key| {
            key.parts.len() == 1 && key.member_class.is_none() && key.value_class.is_none()
        };
        identity.program.keys.iter().all(is_plain)
            && identity.evidence().all(|relation| {
                let definition = identity.program.definition(relation);
                let reads_merges =
                    definition.lookups.iter().any(|lookup| lookup.predicate == SAME_AS);
                definition.is_direct(Id::NONE) && (relation.predicate == SAME_AS || !reads_merges)
            })
    }

    fn round(&mut self, is_full: bool) -> Result<()> {
        let (Resolver { identity, stored, conditions }, draft) =
            (self.resolver, Rc::clone(&self.draft));
        let mut solver =
            Solver::new(&identity.program, stored, Rc::clone(&draft) as Rc<dyn Things>, conditions);
        self.asked = HashSet::new();
        if is_full && draft.is_whole.get() {
            draft.unexamined.take();
            return self.examine(&mut solver, Id::NONE);
        }
        loop {
            let Some(thing) = draft.unexamined.borrow_mut().pop() else { return Ok(()) };
            stored.budget.check()?;
            self.examine(&mut solver, thing)?;
            if !draft.is_whole.get()
                && (draft.needs_whole.get() || self.resolver.whole_pass_pays(1)?)
            {
                draft.needs_whole.set(true);
                return Ok(());
            }
        }
    }

    /// Looks for the links and keys of one thing, or of all for [`Id::NONE`].
    fn examine(&mut self, solver: &mut Solver, thing: Id) -> Result<()> {
        let identity = &*self.resolver.identity;
        if identity.follows_links {
            let mut links = solver.all([thing, SAME_AS, Id::NONE])?;
            if thing.is_some() {
                links.extend(solver.all([Id::NONE, SAME_AS, thing])?);
            }
            let between_names =
                links.into_iter().filter(|[a, _, b]| a != b && a.is_name() && b.is_name());
            self.merges.extend(between_names.map(|[a, _, b]| (a, b)));
        }
        for (at, key) in identity.program.keys.iter().enumerate() {
            let mut others = HashMap::new();
            let goal = key.parts[0].fact(thing, Id::NONE);
            let facts = if thing.is_none() { solver.all_once(goal)? } else { solver.all(goal)? };
            for fact in facts {
                let (holder, value) = key.parts[0].split(fact);
                if !holder.is_name() || !is_member(solver, holder, key.member_class)? {
                    continue;
                }
                let Some(value) = self.key_value(solver, key, &key.parts[0], holder, value)? else {
                    continue;
                };
                if key.parts.len() == 1 {
                    self.sign(solver, at, value, 0, holder)?;
                    continue;
                }
                if !others.contains_key(&holder) {
                    others.insert(holder, self.tails_of(solver, key, holder)?);
                }
                for &tail in &others[&holder] {
                    self.sign(solver, at, value, tail, holder)?;
                }
            }
        }
        Ok(())
    }

    /// Each combination of a holder's values for the parts of a key after the first.
    fn tails_of(&mut self, solver: &mut Solver, key: &Key, holder: Id) -> Result<Vec<u32>> {
        let mut combinations = vec![Vec::new()];
        for part in &key.parts[1..] {
            let shorter = std::mem::take(&mut combinations);
            for fact in solver.all(part.fact(holder, Id::NONE))? {
                if let Some(value) =
                    self.key_value(solver, key, part, holder, part.split(fact).1)?
                {
                    self.account.charge(shorter.len() * size_of::<Vec<Id>>())?;
                    combinations
                        .extend(shorter.iter().map(|values| [&values[..], &[value]].concat()));
                }
            }
        }
        let number = |tail| {
            let next = self.tails.len() as u32;
            *self.tails.entry(tail).or_insert(next)
        };
        Ok(combinations.into_iter().map(number).collect())
    }

    /// A value as it compares, unless it does not count.
    fn key_value(
        &mut self,
        solver: &mut Solver,
        key: &Key,
        part: &KeyPart,
        holder: Id,
        value: Id,
    ) -> Result<Option<Id>> {
        let terms = self.resolver.stored.terms();
        if is_null(terms, part, value) || !is_member(solver, value, key.value_class)? {
            return Ok(None);
        }
        if value.is_name() {
            self.holders.entry(value).or_default().push(holder);
        }
        Ok(Some(canonical(terms, value)))
    }

    /// Notes that a holder has these values of a key, and opens the others that may have them.
    fn sign(
        &mut self,
        solver: &mut Solver,
        key: usize,
        value: Id,
        tail: u32,
        holder: Id,
    ) -> Result<()> {
        if !self.draft.is_whole.get() && self.asked.insert((key, value)) {
            let part = &self.resolver.identity.program.keys[key].parts[0];
            for spelling in spellings(solver, self.resolver.stored.terms(), part, value)? {
                solver.all(part.fact(Id::NONE, spelling))?;
            }
        }
        self.account.charge(32)?;
        let other = *self.signatures.entry((key as u32, value, tail)).or_insert(holder);
        if other != holder {
            self.merges.push((other, holder));
        }
        Ok(())
    }

    /// Makes the merges of a round, and returns the things that should be examined again.
    fn merge(&mut self, is_simple: bool) -> Vec<Id> {
        let ranking = Ranking {
            terms: self.resolver.stored.terms(),
            preferred_prefixes: &self.resolver.identity.preferred_prefixes,
        };
        let (mut partition, mut affected) = (self.draft.partition.borrow_mut(), Vec::new());
        for (a, b) in self.merges.drain(..) {
            let before = [partition.thing(a), partition.thing(b)];
            if partition.merge(a, b, &ranking) {
                // While only some names are open, a value's new names may have holders that are not.
                let is_whole = self.draft.is_whole.get();
                let replaced =
                    before.into_iter().filter(|&thing| !is_whole || thing != partition.thing(a));
                affected.extend(replaced.filter_map(|thing| self.holders.remove(&thing)).flatten());
                affected.extend((!is_simple).then_some(a));
            }
        }
        affected
    }
}

fn is_member(solver: &mut Solver, thing: Id, class: Option<Id>) -> Result<bool> {
    class.map_or(Ok(true), |class| solver.has([thing, TYPE, class]))
}
