//! What queries on one context and one state of a store can share.

use crate::context::{CompiledContext, pinned_names};
use crate::error::Result;
use crate::identity::{Identity, Partition, Resolver};
use crate::program::Program;
use crate::stored::{Cache, Graphs, Source, Stored};
use hashbrown::{HashMap, HashSet};
use oxrdf::{Quad, TermRef};
use parking_lot::Mutex;
use sparinfer_context::{Id, Ontology, Terms};
use std::rc::Rc;
use std::sync::{Arc, OnceLock};

/// How many datasets keep their identity classes.
const DATASETS: usize = 32;

pub struct Knowledge {
    pub context: Arc<CompiledContext>,
    pub(crate) cache: Arc<Cache>,
    /// The program for as long as the names of the context have no aliases.
    program: OnceLock<Arc<Program>>,
    /// By dataset, and by whether `owl:sameAs` merges.
    identities: Mutex<HashMap<(Graphs, bool), Arc<Prepared>>>,
}

/// An identity relation in which the names of the context are settled.
struct Prepared {
    identity: Arc<Identity>,
    /// The names of the context that have aliases, with those.
    aliases: Partition,
    reads: OnceLock<HashSet<Id>>,
}

impl Knowledge {
    /// Starts with nothing known. Caches stop growing at `cache_size` bytes.
    pub fn new(context: Arc<CompiledContext>, source: Arc<dyn Source>, cache_size: usize) -> Self {
        let terms = Arc::new(Terms::extending(Arc::clone(&context.terms)));
        let cache = Arc::new(Cache::new(source, terms, cache_size));
        Self { context, cache, program: OnceLock::new(), identities: Mutex::default() }
    }

    /// Shares only the stored triples, with a context whose ids are those of [`terms`](Self::terms).
    pub(crate) fn under(&self, context: CompiledContext) -> Self {
        let (context, cache) = (Arc::new(context), Arc::clone(&self.cache));
        Self { context, cache, program: OnceLock::new(), identities: Mutex::default() }
    }

    pub fn terms(&self) -> &Arc<Terms> {
        &self.cache.terms
    }

    pub fn source(&self) -> &Arc<dyn Source> {
        &self.cache.source
    }

    /// Whether queries have left more behind than the cache size allows, so that it should go.
    pub fn is_overfull(&self) -> bool {
        let identities: usize =
            self.identities.lock().values().map(|prepared| prepared.identity.bytes()).sum();
        self.cache.bytes() + identities > self.cache.limit || self.cache.terms.is_nearly_full()
    }

    /// What still holds after a write, for the state that it made.
    pub fn advanced(&self, source: Arc<dyn Source>, inserted: &[Quad], removed: &[Quad]) -> Self {
        // A term with no id is in no cache. Interning the predicate covers readers that are running.
        let predicates: HashSet<_> =
            inserted.iter().chain(removed).map(|quad| &quad.predicate).collect();
        let changed: HashSet<Id> =
            predicates.into_iter().map(|iri| self.terms().intern(iri.clone())).collect();
        let id = |term: TermRef<'_>| self.terms().find(term).unwrap_or(Id::NONE);
        let added: HashSet<_> = inserted
            .iter()
            .map(|quad| (id(quad.predicate.as_ref().into()), id(quad.object.as_ref())))
            .collect();
        let survives = |program: &Program, aliases: &Partition| {
            !added.iter().any(|&(predicate, object)| {
                program.assumes_none(aliases.thing(predicate), aliases.thing(object))
            })
        };
        let mut identities = self.identities.lock().clone();
        identities.retain(|_, prepared| {
            let Prepared { identity, aliases, reads } = &**prepared;
            let reads = reads.get_or_init(|| identity.program.identity_predicates());
            let is_read = |&predicate: &Id| {
                reads.contains(&aliases.thing(predicate)) || reads.contains(&Id::NONE)
            };
            survives(&identity.program, aliases) && !changed.iter().any(is_read)
        });
        let program = self.program.get().filter(|program| survives(program, &Partition::default()));
        Self {
            context: Arc::clone(&self.context),
            cache: Arc::new(self.cache.advanced(source, &changed)),
            program: program.map_or_else(OnceLock::new, |program| Arc::clone(program).into()),
            identities: Mutex::new(identities),
        }
    }

    /// The identity relation of a dataset, which `stored` reads.
    pub(crate) fn identity(
        &self,
        graphs: &Graphs,
        same_as: bool,
        stored: &Rc<Stored>,
    ) -> Result<Arc<Identity>> {
        let key = (graphs.clone(), same_as);
        if let Some(prepared) = self.identities.lock().get(&key) {
            return Ok(Arc::clone(&prepared.identity));
        }
        let prepared = Arc::new(self.prepare(same_as, stored)?);
        let mut identities = self.identities.lock();
        if identities.len() >= DATASETS {
            identities.clear();
        }
        Ok(Arc::clone(&identities.entry(key).or_insert(prepared).identity))
    }

    /// Settles the names of the context. Nearly always they have no aliases; otherwise the context
    /// is translated again with things for names, which may give more.
    fn prepare(&self, same_as: bool, stored: &Rc<Stored>) -> Result<Prepared> {
        let mut aliases = Partition::default();
        let mut program = match self.program.get() {
            Some(program) => Arc::clone(program),
            None => {
                let program = self.program_for(&self.context.ontology, &aliases, stored)?;
                Arc::clone(self.program.get_or_init(|| program))
            }
        };
        let mut names = std::borrow::Cow::Borrowed(&self.context.names[..]);
        loop {
            let identity = Arc::new(Identity::new(
                program,
                same_as,
                Arc::clone(&self.context.preferred_prefixes),
            ));
            let mut found = Partition::default();
            if identity.is_in_play() || aliases.len() > 0 {
                Resolver::new(&identity, stored).settle(Some(&names), aliases.clone())?;
                identity.with_partition(|partition| {
                    for &name in names.iter() {
                        if partition.count_names(name) > 1 && found.count_names(name) == 1 {
                            found.insert(partition.names(name));
                        }
                    }
                });
            }
            if found.len() == aliases.len() && found.groups().count() == aliases.groups().count() {
                return Ok(Prepared { identity, aliases, reads: OnceLock::new() });
            }
            aliases = found;
            let ontology = self.context.specialised(&aliases, self.terms(), &stored.budget)?;
            names.to_mut().extend(pinned_names(&ontology));
            program = self.program_for(&ontology, &aliases, stored)?;
        }
    }

    fn program_for(
        &self,
        ontology: &Arc<Ontology>,
        aliases: &Partition,
        stored: &Stored,
    ) -> Result<Arc<Program>> {
        let is_stored = |predicate, object| {
            stored.budget.check()?;
            for predicate in aliases.names(predicate) {
                for object in aliases.names(object) {
                    if self.source().has(self.terms(), [Id::NONE, predicate, object])? {
                        return Ok(true);
                    }
                }
            }
            Ok(false)
        };
        Program::new(Arc::clone(ontology), is_stored).map(Arc::new)
    }
}
