//! A context under its name, with what is known under it about the current state of the store.

use super::gather::gather;
use super::{Compiled, Context};
use crate::Error;
use crate::source::State;
use parking_lot::Mutex;
use sparinfer_reason::{Knowledge, Source};
use sparinfer_store::{Changes, Database};
use std::sync::Arc;

pub struct Registered {
    name: String,
    given: Context,
    /// Held while a state is taken and made current, so that no commit slips in between.
    current: Mutex<Current>,
}

#[derive(Default)]
struct Current {
    compiled: Option<Arc<Compiled>>,
    /// Whether the store's part of the context has been checked since it could last have changed.
    is_checked: bool,
    /// Kept only for an owned store, of whose writes we hear.
    knowledge: Option<Arc<Knowledge>>,
}

impl Registered {
    pub fn new(name: &str, given: Context) -> Self {
        Self { name: name.into(), given, current: Mutex::default() }
    }

    /// The context and the caches for the last committed state.
    pub fn now(
        &self,
        database: &Database,
        cache_size: usize,
    ) -> Result<(Arc<Compiled>, Arc<Knowledge>), Error> {
        let mut current = self.current.lock();
        if let Current { compiled: Some(compiled), is_checked: true, knowledge: Some(knowledge) } =
            &*current
            && !knowledge.is_overfull()
        {
            return Ok((Arc::clone(compiled), Arc::clone(knowledge)));
        }
        let state = Arc::new(State(database.snapshot()));
        let compiled = match current.compiled.clone() {
            Some(compiled) if current.is_checked => compiled,
            known => self.compiled_for(&*state, known)?,
        };
        let is_of_use = |known: &Arc<Knowledge>| {
            Arc::ptr_eq(&known.context, &compiled.context) && !known.is_overfull()
        };
        let knowledge = (current.knowledge.take().filter(is_of_use)).unwrap_or_else(|| {
            Arc::new(Knowledge::new(Arc::clone(&compiled.context), state, cache_size))
        });
        *current = Current {
            is_checked: database.is_owned() || !compiled.provenance.follows_the_store(),
            knowledge: database.is_owned().then(|| Arc::clone(&knowledge)),
            compiled: Some(Arc::clone(&compiled)),
        };
        Ok((compiled, knowledge))
    }

    /// The same for any other state, of which nothing is kept.
    pub fn at(
        &self,
        state: Arc<dyn Source>,
        cache_size: usize,
    ) -> Result<(Arc<Compiled>, Arc<Knowledge>), Error> {
        let known = self.current.lock().compiled.clone();
        let compiled = self.compiled_for(&*state, known)?;
        let knowledge = Knowledge::new(Arc::clone(&compiled.context), state, cache_size);
        Ok((compiled, Arc::new(knowledge)))
    }

    /// Drops what a commit has touched. The caller keeps other writers waiting.
    pub fn committed(&self, database: &Database, changes: &Changes) {
        let mut current = self.current.lock();
        current.is_checked &=
            !current.compiled.as_ref().is_some_and(|c| c.provenance.is_touched_by(changes));
        current.knowledge = current.knowledge.take().map(|knowledge| {
            let state = Arc::new(State(database.snapshot()));
            Arc::new(knowledge.advanced(state, &changes.inserted, &changes.removed))
        });
    }

    pub fn drop_caches(&self) {
        self.current.lock().knowledge = None;
    }

    fn compiled_for(
        &self,
        state: &dyn Source,
        known: Option<Arc<Compiled>>,
    ) -> Result<Arc<Compiled>, Error> {
        if let Some(known) = known.as_ref().filter(|known| !known.provenance.follows_the_store()) {
            return Ok(Arc::clone(known));
        }
        let (stored, provenance) = gather(&self.given, state)?;
        match known {
            Some(known) if known.provenance == provenance => Ok(known),
            _ => Compiled::new(&self.name, &self.given, stored, provenance).map(Arc::new),
        }
    }
}
