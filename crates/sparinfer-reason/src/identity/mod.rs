//! Which names are one thing.
//!
//! Names are settled `on_demand` at first. Once so many have been asked for that it pays, a
//! `full_pass` finds the `complete` partition, and from then on each write only calls for its `repair`.

mod complete;
mod doubt;
mod forward;
mod full_pass;
pub(crate) mod key_values;
mod matcher;
mod on_demand;
mod partition;
mod repair;
mod resolver;

pub(crate) use complete::Complete;
pub(crate) use doubt::{Change, Doubt};
pub(crate) use matcher::Matcher;
pub use matcher::Tie;
pub(crate) use partition::{Partition, Ranking};
pub(crate) use resolver::Resolver;

use crate::program::{Program, Relation};
use hashbrown::{HashMap, HashSet};
use parking_lot::{Mutex, RwLock};
use sparinfer_context::Key;
use sparinfer_index::{Credit, IdQuad, Position};
use sparinfer_terms::vocab::*;
use sparinfer_terms::{Fact, Id};
use std::sync::atomic::AtomicUsize;
use std::sync::{Arc, OnceLock};

/// How many triples the first try at a pass over all names may scan.
const FIRST_PASS: usize = 8192;

/// The identity relation of one dataset in one state, as far as it is known.
pub(crate) struct Identity {
    pub program: Arc<Program>,
    /// Whether `owl:sameAs` merges, and some such fact may hold.
    pub follows_links: bool,
    /// The names that the program takes to be things, and the aliases that it knows them to have.
    pub pinned: Arc<HashSet<Id>>,
    pub aliases: Partition,
    pub history: Arc<History>,
    pub same_as: bool,
    preferred_prefixes: Arc<[String]>,
    complete: OnceLock<Arc<Complete>>,
    partial: RwLock<Partial>,
    /// Held while some names are being settled, so that a settled thing never grows.
    settling: Mutex<()>,
    is_simple: OnceLock<bool>,
    pub steered: Steered,
}

/// What is known of the things once [declarations](crate::steering) have kept some names apart.
#[derive(Default)]
pub(crate) struct Steered {
    pub all: OnceLock<Partition>,
    /// The groups that are settled, and their things.
    pub some: RwLock<(HashSet<Id>, Partition)>,
    /// Held while groups are being settled.
    pub turn: Mutex<()>,
    /// What has gone on settling groups one by one.
    pub spent: AtomicUsize,
    /// If names that the rules mention are in groups: the rules for their things, and those things.
    pub program: OnceLock<(Arc<Program>, Partition)>,
    pub is_simple: OnceLock<bool>,
    /// For each name, the `owl:AllDifferent` lists that have it.
    pub lists: OnceLock<HashMap<Id, Vec<Id>>>,
}

#[derive(Clone)]
pub(crate) struct SteeredState {
    pub position: Position,
    pub groups: Arc<Complete>,
    pub things: Partition,
}

#[derive(Default)]
struct Partial {
    /// The names all of whose aliases are known.
    settled: HashSet<Id>,
    partition: Partition,
}

/// What the identities of one dataset share, from state to state.
pub(crate) struct History {
    /// The last complete partition, with the state that it is of.
    pub newest: Mutex<Option<(Position, Arc<Complete>)>>,
    /// The last state for which declarations were applied to all groups.
    pub steered: Mutex<Option<SteeredState>>,
    /// Held while a complete partition is found or repaired, so that it is done once for all askers.
    turn: Mutex<()>,
    credit: Credit,
}

impl Default for History {
    fn default() -> Self {
        Self {
            newest: Mutex::default(),
            steered: Mutex::default(),
            turn: Mutex::default(),
            credit: Credit::new(FIRST_PASS),
        }
    }
}

impl History {
    pub fn starting_from(newest: (Position, Arc<Complete>)) -> Self {
        Self { newest: Mutex::new(Some(newest)), ..Self::default() }
    }
}

impl Identity {
    pub fn new(
        program: Arc<Program>,
        same_as: bool,
        preferred_prefixes: Arc<[String]>,
        (pinned, aliases): (Arc<HashSet<Id>>, Partition),
        history: Arc<History>,
    ) -> Self {
        Self {
            follows_links: same_as && program.may_link(),
            program,
            pinned,
            aliases,
            history,
            same_as,
            preferred_prefixes,
            complete: OnceLock::new(),
            partial: RwLock::default(),
            settling: Mutex::new(()),
            is_simple: OnceLock::new(),
            steered: Steered::default(),
        }
    }

    /// The identity of the same dataset in another state, of which nothing is known yet.
    pub fn successor(&self, program: Arc<Program>, history: Arc<History>) -> Self {
        let names = (Arc::clone(&self.pinned), self.aliases.clone());
        Self::new(program, self.same_as, Arc::clone(&self.preferred_prefixes), names, history)
    }

    /// Whether anything could make two names one, or a literal stand for a name.
    pub fn is_in_play(&self) -> bool {
        self.follows_links || !self.program.keys.is_empty()
    }

    #[inline]
    pub fn complete(&self) -> Option<&Arc<Complete>> {
        self.complete.get()
    }

    /// Makes the complete partition, if there is one, the start of later repairs. It is that of the
    /// state at `position`.
    pub fn hand_down(&self, position: &Position) {
        let mut newest = self.history.newest.lock();
        if let Some(all) = self.complete().filter(|all| all.fits_program)
            && newest.as_ref().is_none_or(|(known, _)| known.behind(position) > 0)
        {
            *newest = Some((position.clone(), Arc::clone(all)));
        }
    }

    /// Whether adding or removing a stored triple can change the things.
    pub fn depends_on(&self, [_, predicate, object]: Fact) -> bool {
        let signatures = &self.program.evidence().signatures;
        signatures.contains(self.aliases.thing(predicate), self.aliases.thing(object))
            || self.program.evidence().reads_asserted && signatures.contains(predicate, object)
    }

    /// Whether a declaration that keeps things apart may read a quad.
    pub fn is_steered_by(&self, quad @ [_, predicate, _, graph]: IdQuad) -> bool {
        let ontology = &self.program.ontology;
        ontology.aparts.iter().flat_map(|apart| &apart.properties).any(|&property| {
            property == predicate
                || property == GRAPH && graph.is_some()
                || property == DIFFERENT_FROM && is_of_a_list(quad)
        })
    }

    /// Whether the program counts on the store having no triple like this.
    pub fn rules_out(&self, triple: Fact) -> bool {
        let fact @ [_, predicate, object] = triple.map(|id| self.aliases.thing(id));
        self.program.assumes_none(predicate, object) || self.program.is_too_narrow_for(fact)
    }

    fn may_be_stored(&self, predicate: Id) -> bool {
        !self.program.assumes_none(self.aliases.thing(predicate), Id::NONE)
    }

    /// Whether the program mentions a name, or an alias of it.
    fn is_pinned(&self, name: Id) -> bool {
        self.pinned.contains(&name) || self.aliases.count_names(name) > 1
    }

    /// Reads the settled things.
    #[inline]
    pub fn with_partition<T>(&self, read: impl FnOnce(&Partition) -> T) -> T {
        match self.complete() {
            Some(all) => read(&all.partition),
            None => read(&self.partial.read().partition),
        }
    }

    #[inline]
    fn settled_thing(&self, name: Id) -> Option<Id> {
        if let Some(all) = self.complete() {
            return Some(all.partition.thing(name));
        }
        let partial = self.partial.read();
        partial.settled.contains(&name).then(|| partial.partition.thing(name))
    }

    /// The relations in which a name's own evidence is found.
    fn relations(&self) -> impl Iterator<Item = Relation> + '_ {
        let properties =
            self.program.keys.iter().flat_map(|key| &key.parts).map(|part| part.property);
        properties.chain(self.follows_links.then_some(SAME_AS)).map(Relation::whole)
    }

    /// Whether all evidence is one stored triple for each name. Then a merge can give more only by
    /// making two key values one.
    pub fn is_simple(&self) -> bool {
        let is_plain = |key: &Key| {
            key.parts.len() == 1 && key.member_class.is_none() && key.value_class.is_none()
        };
        let is_stated = |relation: Relation| {
            let definition = self.program.definition(relation);
            let reads_merges = definition.lookups.iter().any(|lookup| lookup.predicate == SAME_AS);
            definition.is_direct(Id::NONE) && (relation.predicate == SAME_AS || !reads_merges)
        };
        *self.is_simple.get_or_init(|| {
            self.program.keys.iter().all(is_plain) && self.relations().all(is_stated)
        })
    }
}

/// Whether a quad may be part of an `owl:AllDifferent`.
pub(crate) fn is_of_a_list([_, predicate, object, _]: IdQuad) -> bool {
    [FIRST, REST, MEMBERS, DISTINCT_MEMBERS].contains(&predicate) || object == ALL_DIFFERENT
}
