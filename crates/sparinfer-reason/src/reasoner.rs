//! A context on a store: what queries under it share, and how that follows the writes.

use crate::context::{CompiledContext, pinned_names};
use crate::identity::{Complete, History, Identity, Partition, Resolver};
use crate::program::{Narrowing, Program};
use hashbrown::{HashMap, HashSet};
use parking_lot::Mutex;
use sparinfer_context::Ontology;
use sparinfer_index::{Changed, Graphs, Index, Position, Reader, Result};
use sparinfer_terms::{Dictionary, Id};
use std::rc::Rc;
use std::sync::Arc;

/// How many datasets keep their things.
const DATASETS: usize = 32;
/// Things that no query asks for are dropped once this many more quads have been written than it took
/// to find them. Until then those writes stay in memory.
const PATIENCE: usize = 16_384;
/// How many stored triples of one kind, such as `rdfs:subClassOf`, rules may be narrowed to.
pub(crate) const STORED_SCHEMA: usize = 1000;

pub struct Reasoner {
    pub context: Arc<CompiledContext>,
    /// The one that the ids of the context are of.
    pub dictionary: Arc<Dictionary>,
    /// For as long as the names of the context have no aliases.
    program: Mutex<Option<Fitted>>,
    identities: Mutex<HashMap<Dataset, Dated>>,
}

/// A union of graphs, and whether `owl:sameAs` merges in it.
type Dataset = (Graphs, bool);

/// A program, less the rules that cannot fire on the store. It only ever gains rules.
#[derive(Clone)]
struct Fitted {
    program: Arc<Program>,
    position: Position,
    /// The kinds of triples that have turned up by then, though the program counts on there being none.
    gained: HashSet<(Id, Id)>,
    /// Whether a triple has turned up that its narrowing does not allow for. It is then made anew.
    is_too_narrow: bool,
}

/// An identity in which the names of the context are settled.
struct Dated {
    identity: Arc<Identity>,
    /// The last state that it is known to be right for. `None` once a write has changed its evidence.
    position: Option<Position>,
    last_used: u64,
}

/// The complete things of one dataset, as a candidate for eviction.
pub struct KnownThings {
    /// By [`Index::tick`].
    pub last_used: u64,
    dataset: Dataset,
    identity: Arc<Identity>,
    newest: (Position, Arc<Complete>),
}

impl Reasoner {
    /// Starts with nothing known.
    pub fn new(context: Arc<CompiledContext>, dictionary: &Arc<Dictionary>) -> Self {
        let dictionary = Arc::clone(dictionary);
        Self { context, dictionary, program: Mutex::default(), identities: Mutex::default() }
    }

    /// Takes note of the writes up to the latest state. Repairs are left to the next query.
    pub fn follow(&self, latest: &Position) {
        self.program.lock().iter_mut().for_each(|fitted| fitted.reach(latest));
        for dated in self.identities.lock().values_mut() {
            dated.reach(latest);
            let is_neglected = |(position, all): &mut (Position, Arc<Complete>)| {
                position.behind(latest) > all.effort + PATIENCE
            };
            dated.identity.history.newest.lock().take_if(is_neglected);
            let mut steered = dated.identity.history.steered.lock();
            steered.take_if(|it| it.position.behind(latest) > it.groups.effort + PATIENCE);
        }
    }

    pub fn known_things(&self) -> Vec<KnownThings> {
        let known = |(dataset, dated): (&Dataset, &Dated)| {
            dated.position.iter().for_each(|position| dated.identity.hand_down(position));
            let (dataset, identity) = (dataset.clone(), Arc::clone(&dated.identity));
            let newest = identity.history.newest.lock().clone()?;
            Some(KnownThings { last_used: dated.last_used, dataset, identity, newest })
        };
        self.identities.lock().iter().filter_map(known).collect()
    }

    /// The same with only some of its [`known_things`](Self::known_things), on the index that has
    /// taken the place of the latest one.
    pub fn retaining(&self, index: &Index, known: Vec<KnownThings>) -> Self {
        let dated = |KnownThings { last_used, dataset, identity, newest }| {
            let history = History::starting_from(newest);
            let identity =
                Arc::new(identity.successor(Arc::clone(&identity.program), Arc::new(history)));
            (dataset, Dated { identity, position: None, last_used })
        };
        // The new index may have forgotten the terms that a program took from the store.
        let mut program =
            self.program.lock().clone().filter(|it| it.program.stored_terms().is_empty());
        program.iter_mut().for_each(|fitted| fitted.reach(index.position()));
        Self {
            program: Mutex::new(program),
            identities: Mutex::new(known.into_iter().map(dated).collect()),
            ..Self::new(Arc::clone(&self.context), index.dictionary())
        }
    }

    /// The identity relation of a dataset, in the state that `stored` reads.
    pub(crate) fn identity(
        &self,
        graphs: &Graphs,
        same_as: bool,
        stored: &Rc<Reader>,
    ) -> Result<Arc<Identity>> {
        let (dataset, index) = ((graphs.clone(), same_as), stored.index());
        let here = index.position();
        let mut earlier = None;
        if let Some(dated) = self.identities.lock().get_mut(&dataset) {
            dated.last_used = index.tick();
            if dated.reach(here) {
                return Ok(Arc::clone(&dated.identity));
            }
            earlier = Some(Arc::clone(&dated.identity));
        }
        let identity = self.prepare(earlier, same_as, stored)?;
        identity.hand_down(here);
        let mut identities = self.identities.lock();
        if let Some(dated) = identities.get_mut(&dataset) {
            // Another query may have been quicker, for this state or for a later one.
            if dated.reach(here) {
                return Ok(Arc::clone(&dated.identity));
            } else if dated.position.is_some() {
                return Ok(identity);
            }
        } else if identities.len() >= DATASETS {
            let oldest = identities.values().map(|dated| dated.last_used).min();
            identities.retain(|_, dated| Some(dated.last_used) != oldest);
        }
        let (position, last_used) = (Some(here.clone()), index.tick());
        identities.insert(dataset, Dated { identity: Arc::clone(&identity), position, last_used });
        Ok(identity)
    }

    /// Repairs the things of an earlier state, or else settles the names of the context. Nearly always
    /// those have no aliases; otherwise the context is translated again with things for names, which
    /// may give more.
    fn prepare(
        &self,
        earlier: Option<Arc<Identity>>,
        same_as: bool,
        stored: &Rc<Reader>,
    ) -> Result<Arc<Identity>> {
        let (context, mut program) = (&self.context, self.program(stored)?);
        let mut history = Arc::default();
        let is_akin =
            |it: &Arc<Identity>| !it.aliases.is_empty() || it.program.is_narrowed_like(&program);
        if let Some(earlier) = earlier.filter(is_akin) {
            let is_as_written = earlier.aliases.is_empty();
            let program = if is_as_written { &program } else { &earlier.program };
            let next =
                Arc::new(earlier.successor(Arc::clone(program), Arc::clone(&earlier.history)));
            if Resolver::new(&next, stored).catch_up()? {
                return Ok(next);
            } else if is_as_written {
                history = Arc::clone(&earlier.history);
            }
        }
        let (mut pinned, mut aliases) = (Arc::clone(&context.names), Partition::default());
        loop {
            for &name in program.stored_terms().iter().filter(|id| id.is_name()) {
                Arc::make_mut(&mut pinned).insert(name);
            }
            let (prefixes, names) =
                (Arc::clone(&context.preferred_prefixes), (Arc::clone(&pinned), aliases.clone()));
            let identity = Arc::new(Identity::new(program, same_as, prefixes, names, history));
            if !identity.is_in_play() && aliases.is_empty() {
                return Ok(identity);
            }
            let mut names = Vec::from_iter(pinned.iter().copied());
            names.sort_unstable();
            Resolver::new(&identity, stored).settle(&names, aliases.clone())?;
            let found = identity.with_partition(|partition| partition.around(&pinned));
            if found.size() == aliases.size() {
                return Ok(identity);
            }
            (aliases, history) = (found, Arc::default());
            let ontology = context.specialised(&aliases, stored.terms(), &stored.budget)?;
            Arc::make_mut(&mut pinned).extend(pinned_names(&ontology));
            program = fit(&ontology, &aliases, stored, STORED_SCHEMA)?;
        }
    }

    fn program(&self, stored: &Reader) -> Result<Arc<Program>> {
        let here = stored.index().position();
        let mut known = self.program.lock().clone();
        known.iter_mut().for_each(|fitted| fitted.reach(here));
        let mut fitted = match known.filter(|fitted| !fitted.is_too_narrow) {
            Some(fitted) => fitted,
            None => {
                let program =
                    fit(&self.context.ontology, &Partition::default(), stored, STORED_SCHEMA)?;
                Fitted {
                    program,
                    position: here.clone(),
                    gained: HashSet::new(),
                    is_too_narrow: false,
                }
            }
        };
        if !fitted.gained.is_empty() {
            fitted.program = Arc::new(fitted.program.widened(&std::mem::take(&mut fitted.gained))?);
        }
        let program = Arc::clone(&fitted.program);
        *self.program.lock() = Some(fitted);
        Ok(program)
    }
}

impl Fitted {
    /// Makes it right for another state too, which may be an earlier one.
    fn reach(&mut self, other: &Position) {
        let mut note = |changed: &Changed| {
            for &[subject, predicate, object, _] in &changed.added {
                self.is_too_narrow |= self.program.is_too_narrow_for([subject, predicate, object]);
                if self.program.assumes_none(predicate, object) {
                    self.gained.extend([(predicate, Id::NONE), (predicate, object)]);
                }
            }
        };
        if other.behind(&self.position) > 0 {
            note(&self.position.changes_to(other));
        } else {
            self.position.writes_until(other).for_each(note);
            self.position = other.clone();
        }
    }
}

impl Dated {
    /// Moves on to a later state, if no write until then has touched the evidence. Returns whether the
    /// identity is right for the given state.
    fn reach(&mut self, other: &Position) -> bool {
        let Some(position) = self.position.take() else { return false };
        let identity = &self.identity;
        let matters = |changed: &Changed| {
            changed.quads().any(|quad @ [s, p, o, _]| {
                identity.depends_on([s, p, o])
                    || identity.rules_out([s, p, o])
                    || identity.is_steered_by(quad)
            })
        };
        if other.behind(&position) > 0 {
            let is_right = !other.writes_until(&position).any(matters);
            self.position = Some(position);
            return is_right;
        }
        let is_right = !position.writes_until(other).any(matters);
        identity.hand_down(if is_right { other } else { &position });
        self.position = is_right.then(|| other.clone());
        is_right
    }
}

impl KnownThings {
    /// Every term that it needs in order to reach the latest state, with repeats.
    pub fn ids<'a>(&'a self, latest: &Position) -> impl Iterator<Item = Id> + use<'a> {
        let (position, all) = &self.newest;
        let written = position.writes_until(latest).flat_map(Changed::quads).flatten();
        let program = &self.identity.program;
        let taken = program.stored_terms().iter().chain(&*self.identity.pinned).copied();
        all.ids().chain(written).chain(program.ontology.ids()).chain(taken)
    }

    pub fn bytes(&self) -> usize {
        self.newest.1.bytes()
    }
}

/// The program for an ontology whose names have these aliases, on the store as it is. Its rules may take
/// in some of the store's schema triples, and are then right only if the names in those have no other aliases.
pub(crate) fn fit(
    ontology: &Arc<Ontology>,
    aliases: &Partition,
    stored: &Reader,
    most_stored: usize,
) -> Result<Arc<Program>> {
    let is_stored = |predicate, object| {
        stored.budget.check()?;
        for predicate in aliases.names(predicate) {
            for object in aliases.names(object) {
                if stored.is_anywhere([Id::NONE, predicate, object])? {
                    return Ok(true);
                }
            }
        }
        Ok(false)
    };
    let narrowing = Narrowing::new(ontology, aliases, stored, most_stored)?.map(Arc::new);
    Program::narrowed(Arc::clone(ontology), narrowing, is_stored).map(Arc::new)
}
