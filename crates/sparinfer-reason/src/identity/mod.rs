//! Which names are one thing, found on demand and kept for later queries.

pub(crate) mod key_values;
mod partition;
mod settle;

pub(crate) use partition::Partition;

use crate::error::Result;
use crate::program::{Program, Relation};
use crate::solver::Conditions;
use crate::stored::{Credit, Stored};
use crate::things::{Names, Things};
use hashbrown::HashSet;
use parking_lot::{Mutex, RwLock};
use sparinfer_context::Id;
use sparinfer_context::vocab::SAME_AS;
use std::cell::RefCell;
use std::rc::Rc;
use std::sync::{Arc, OnceLock};
use std::time::Duration;

/// What finding the aliases of one name costs, in scanned triples.
const NAME_COST: usize = 32;

/// The identity relation of one dataset, as far as it is known.
pub(crate) struct Identity {
    pub program: Arc<Program>,
    /// Whether `owl:sameAs` merges, and some such fact may hold.
    pub follows_links: bool,
    preferred_prefixes: Arc<[String]>,
    /// Every thing, once a pass over the whole dataset has been made.
    complete: OnceLock<Partition>,
    partial: RwLock<Partial>,
    /// Held while names are being settled, so that a settled thing never grows.
    settling: Mutex<()>,
    credit: Credit,
}

#[derive(Default)]
struct Partial {
    /// The names all of whose aliases are known.
    settled: HashSet<Id>,
    partition: Partition,
}

impl Identity {
    pub fn new(program: Arc<Program>, same_as: bool, preferred_prefixes: Arc<[String]>) -> Self {
        Self {
            follows_links: same_as && program.may_link(),
            program,
            preferred_prefixes,
            complete: OnceLock::new(),
            partial: RwLock::default(),
            settling: Mutex::new(()),
            credit: Credit::new(256 * NAME_COST),
        }
    }

    /// Whether anything could make two names one, or a literal stand for a name.
    pub fn is_in_play(&self) -> bool {
        self.follows_links || !self.program.keys.is_empty()
    }

    pub fn bytes(&self) -> usize {
        let partial = self.partial.read();
        8 * partial.settled.len()
            + 32 * (partial.partition.len() + self.complete.get().map_or(0, Partition::len))
    }

    /// Reads the settled things.
    #[inline]
    pub fn with_partition<T>(&self, read: impl FnOnce(&Partition) -> T) -> T {
        match self.complete.get() {
            Some(partition) => read(partition),
            None => {
                let partial = self.partial.read();
                read(self.complete.get().unwrap_or(&partial.partition))
            }
        }
    }

    #[inline]
    fn settled_thing(&self, name: Id) -> Option<Id> {
        if let Some(partition) = self.complete.get() {
            return Some(partition.thing(name));
        }
        let partial = self.partial.read();
        partial.settled.contains(&name).then(|| partial.partition.thing(name))
    }

    /// The relations in which a name's own evidence is found.
    fn evidence(&self) -> impl Iterator<Item = Relation> + '_ {
        let properties =
            self.program.keys.iter().flat_map(|key| &key.parts).map(|part| part.property);
        let relation = |predicate| Relation { predicate, object: Id::NONE, single_step: false };
        properties.chain(self.follows_links.then_some(SAME_AS)).map(relation)
    }
}

/// One query's access to an [`Identity`]. It settles each name that it is asked about.
pub(crate) struct Resolver {
    pub identity: Arc<Identity>,
    /// The whole dataset.
    pub stored: Rc<Stored>,
    /// Not those of the query's own solvers, one of which may be using its own just now.
    conditions: Rc<RefCell<Conditions>>,
}

impl Resolver {
    pub fn new(identity: &Arc<Identity>, stored: &Rc<Stored>) -> Self {
        Self {
            identity: Arc::clone(identity),
            stored: Rc::clone(stored),
            conditions: Rc::default(),
        }
    }

    /// Settles some names, or all for `None`, starting from merges that are taken as given.
    pub fn settle(&self, names: Option<&[Id]>, given: Partition) -> Result<()> {
        let _turn = loop {
            self.stored.budget.check()?;
            if let Some(turn) = self.identity.settling.try_lock_for(Duration::from_millis(20)) {
                break turn;
            }
        };
        if self.identity.complete.get().is_some() {
            Ok(())
        } else {
            settle::settle(self, names, given)
        }
    }

    /// Whether so many names have been asked about that one pass over all is now cheaper. If so,
    /// what that pass reads has been cached, in parallel.
    fn whole_pass_pays(&self, names: usize) -> Result<bool> {
        self.identity.credit.earn(names.saturating_mul(NAME_COST));
        self.identity.credit.due().map_or(Ok(false), |most| self.fill_evidence(most))
    }

    fn fill_evidence(&self, most: usize) -> Result<bool> {
        let mut predicates = HashSet::new();
        for relation in self.identity.evidence() {
            let definition = self.identity.program.definition(relation);
            let stored = definition
                .lookups
                .iter()
                .filter(|lookup| lookup.in_store && lookup.predicate.is_iri());
            predicates.extend(stored.map(|lookup| lookup.predicate));
        }
        self.stored.fill(predicates.into_iter().map(|predicate| (predicate, most)))
    }
}

impl Things for Resolver {
    #[inline]
    fn thing(&self, term: Id) -> Result<Id> {
        if !term.is_name() {
            return Ok(term);
        }
        loop {
            if let Some(thing) = self.identity.settled_thing(term) {
                return Ok(thing);
            }
            self.settle(Some(&[term]), Partition::default())?;
        }
    }

    fn names(&self, thing: Id) -> Names {
        self.identity.with_partition(|partition| partition.names(thing))
    }

    fn count_names(&self, thing: Id) -> usize {
        self.identity.with_partition(|partition| partition.count_names(thing))
    }

    fn merged(&self) -> Result<Vec<Id>> {
        self.settle(None, Partition::default())?;
        Ok(self
            .identity
            .with_partition(|partition| partition.groups().map(|group| group[0]).collect()))
    }

    fn expect(&self, names: usize) -> Result<()> {
        if self.identity.complete.get().is_none() && self.whole_pass_pays(names)? {
            self.settle(None, Partition::default())?;
        }
        Ok(())
    }
}
