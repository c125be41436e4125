//! Derives the facts of a slice again from its stored triples, this time on names and not on things.
//! The first derivation of each fact is its proof.
//!
//! Within a round the merges stay as they are, and triples arrive cheapest first, each joined with
//! those before it. Then the round's ties are merged. A triple whose names have merged arrives
//! again, unless one that now says the same is already there.

mod channels;
mod fire;

use super::classes::Classes;
use super::law::{Bindings, Grounds, Head};
use super::slice::{Instance, Slice};
use super::ties::Ties;
use super::world::World;
use crate::wording::spelling;
use channels::Channels;
use hashbrown::{HashMap, HashSet};
use smallvec::SmallVec;
use sparinfer_context::Key;
use sparinfer_index::{Account, Result};
use sparinfer_terms::vocab::SAME_AS;
use sparinfer_terms::{Fact, Id};
use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::rc::Rc;

/// About how many steps it takes to show that two names are one.
const LINK_COST: u64 = 4;

pub(crate) struct Replay<'a> {
    pub(super) world: &'a World<'a>,
    pub(super) instances: Vec<Rc<Instance>>,
    pub(super) triples: Vec<Triple>,
    pub(super) derivations: Vec<Derivation>,
    pub ties: Ties,
    /// The first derivation of a contradiction.
    pub refutation: Option<usize>,
    classes: Classes<Watcher>,
    channels: Channels,
    queue: BinaryHeap<Reverse<(u64, usize)>>,
    /// The triples that have arrived, as they are spelled, and by the roots of their names.
    spelled: HashSet<(Grounds, Fact)>,
    said: HashSet<(Grounds, Fact)>,
    /// By the instance of a key, the thing, and the values.
    key_ties: HashMap<(usize, Id, Bindings), usize>,
    merges: Vec<(Id, Id)>,
    round: usize,
    /// How many more rows each instance that no merge needs may join. One that runs out waits
    /// until all merges are made, when each fact has one spelling left.
    allowances: Vec<usize>,
    account: Account,
}

pub(super) struct Triple {
    pub grounds: Grounds,
    pub names: Fact,
    pub reason: Reason,
    cost: u64,
    /// The roots of its names when it last arrived, or `None` if another triple says the same.
    roots: Option<Fact>,
}

#[derive(Clone, Copy)]
pub(super) enum Reason {
    Stored,
    /// `owl:sameAs` between two names that were merged before this round.
    Merged(usize),
    Derived(usize),
}

#[derive(Clone)]
pub(super) struct Derivation {
    pub instance: usize,
    pub names: Bindings,
    /// A triple for each premise of the law. It may spell a thing otherwise than `names` does.
    pub premises: SmallVec<[usize; 2]>,
    pub equal: Vec<(Id, Id)>,
    pub round: usize,
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Watcher {
    Triple(usize),
    Instance(usize),
}

impl<'a> Replay<'a> {
    pub(super) fn run(slice: &Slice<'a>) -> Result<Self> {
        let allowance = |instance: &Rc<Instance>| {
            if instance.is_evidence { usize::MAX } else { 4096 + 4 * slice.size() }
        };
        let mut replay = Self {
            world: slice.world,
            instances: slice.instances.clone(),
            triples: Vec::new(),
            derivations: Vec::new(),
            ties: Ties::default(),
            refutation: None,
            classes: Classes::new(),
            channels: Channels::new(slice)?,
            queue: BinaryHeap::new(),
            spelled: HashSet::new(),
            said: HashSet::new(),
            key_ties: HashMap::new(),
            merges: Vec::new(),
            round: 0,
            allowances: slice.instances.iter().map(allowance).collect(),
            account: Account::new(slice.world.session.budget()),
        };
        replay.start(slice)?;
        replay.finish_rounds()?;
        for instance in 0..replay.instances.len() {
            if std::mem::replace(&mut replay.allowances[instance], usize::MAX) == 0 {
                replay.fire(instance, None)?;
            }
        }
        replay.finish_rounds()?;
        Ok(replay)
    }

    fn start(&mut self, slice: &Slice) -> Result<()> {
        let session = self.world.session;
        let mut stored = slice.stored.clone();
        stored.sort_by_key(|(_, triple)| triple.map(|id| spelling(session, id)));
        for (grounds, triple) in stored {
            self.propose(grounds, triple, Reason::Stored, 1)?;
        }
        for (at, instance) in slice.instances.iter().enumerate() {
            let equal = instance.equal.iter().flat_map(|&(a, b)| [a, b]);
            let fixed = instance.fixed.iter().flatten().copied();
            for name in instance.law.constants().chain(fixed).chain(equal) {
                self.watch(name, Watcher::Instance(at))?;
            }
            self.fire(at, None)?;
        }
        Ok(())
    }

    fn finish_rounds(&mut self) -> Result<()> {
        loop {
            while let Some(Reverse((_, at))) = self.queue.pop() {
                let Triple { grounds, names, .. } = self.triples[at];
                if self.spelled.insert((grounds, names)) {
                    self.channels.add(at, grounds, self.world.things_of(names)?);
                    names.into_iter().try_for_each(|name| self.watch(name, Watcher::Triple(at)))?;
                    self.arrive(at)?;
                }
            }
            if self.merges.is_empty() {
                return Ok(());
            }
            self.merge()?;
        }
    }

    fn merge(&mut self) -> Result<()> {
        self.round += 1;
        let mut moved = Vec::new();
        for (a, b) in std::mem::take(&mut self.merges) {
            if self.classes.merge(a, b, &mut moved) {
                let thing = self.world.session.thing(a)?;
                for grounds in [Grounds::Context, Grounds::Default, Grounds::Whole] {
                    if self.channels.has(grounds, [thing, SAME_AS, thing]) {
                        self.propose(
                            grounds,
                            [a, SAME_AS, b],
                            Reason::Merged(self.round),
                            LINK_COST,
                        )?;
                    }
                }
            }
        }
        moved.sort_unstable_by_key(|&watcher| match watcher {
            Watcher::Triple(at) => (self.triples[at].cost, watcher),
            Watcher::Instance(_) => (u64::MAX, watcher),
        });
        moved.dedup();
        moved.into_iter().try_for_each(|watcher| match watcher {
            Watcher::Triple(at) if self.triples[at].roots.is_none() => Ok(()),
            Watcher::Triple(at) => self.arrive(at),
            Watcher::Instance(at) => self.fire(at, None),
        })
    }

    fn propose(&mut self, grounds: Grounds, names: Fact, reason: Reason, cost: u64) -> Result<()> {
        self.account.charge(4 * size_of::<Triple>())?;
        self.queue.push(Reverse((cost, self.triples.len())));
        self.triples.push(Triple { grounds, names, reason, cost, roots: None });
        Ok(())
    }

    fn arrive(&mut self, at: usize) -> Result<()> {
        let Triple { grounds, names, roots: before, .. } = self.triples[at];
        let roots = names.map(|name| self.classes.root(name));
        self.triples[at].roots = self.said.insert((grounds, roots)).then_some(roots);
        if self.triples[at].roots.is_none() {
            return Ok(());
        }
        let listeners =
            self.channels.index(at, grounds, self.world.things_of(names)?, before, roots);
        listeners
            .into_iter()
            .try_for_each(|(instance, premise)| self.fire(instance, Some((premise, at))))
    }

    fn watch(&mut self, name: Id, watcher: Watcher) -> Result<()> {
        if self.world.is_merged(self.world.session.thing(name)?) {
            self.classes.watch(name, watcher);
        }
        Ok(())
    }

    pub fn are_one(&self, a: Id, b: Id) -> bool {
        self.classes.root(a) == self.classes.root(b)
    }

    /// Whether all the names of a thing have been merged.
    pub fn joins_all(&self, thing: Id) -> bool {
        self.world.session.names(thing).into_iter().all(|name| self.are_one(name, thing))
    }

    /// The triple that gives a fact at the least cost, with the chains to the names asked for.
    pub fn best_triple(&self, grounds: Grounds, names: Fact) -> Option<usize> {
        let distances = names.map(|name| {
            let mut distances = HashMap::<Id, u64>::from([(name, 0)]);
            for (name, [near, _]) in self.ties.tree(name, None, usize::MAX) {
                distances.insert(name, distances[&near.name] + LINK_COST);
            }
            distances
        });
        let cost = |(at, triple): (usize, &Triple)| {
            let [s, p, o] = [0, 1, 2].map(|place| distances[place].get(&triple.names[place]));
            (triple.grounds == grounds).then_some((triple.cost.saturating_add(s? + p? + o?), at))
        };
        self.triples.iter().enumerate().filter_map(cost).min().map(|(_, at)| at)
    }

    pub fn names_in(&self, derivation: usize) -> &[Id] {
        &self.derivations[derivation].names
    }

    /// The key and the values by which a derivation puts a name in a tie, unless it is a link.
    pub fn key_values(&self, derivation: usize) -> Option<(&Key, &[Id])> {
        let Derivation { instance, names, .. } = &self.derivations[derivation];
        match &self.instances[*instance].law.head {
            Head::Key(key) => Some((key, &names[1..])),
            _ => None,
        }
    }
}
