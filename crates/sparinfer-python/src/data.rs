//! An engine, and the writes that it has yet to see.
//!
//! What a new store in memory is given waits in a loader, which builds the index several times faster
//! than transactions would. The first question makes an engine of it.

use crate::failure::{Failure, Result};
use oxigraph::model::{NamedNode, Quad};
use parking_lot::{Mutex, MutexGuard};
use sparinfer::{Context, Engine, Error, Notice, QueryOptions, Transaction};
use sparinfer_fetch::Access;
use sparinfer_index::Loader;
use std::mem::take;
use std::path::PathBuf;

pub struct Data {
    pub place: Place,
    pub memory_limit: Option<usize>,
    pub access: Access,
    /// Held for long, and so only by tasks.
    state: Mutex<State>,
    latest: Mutex<Latest>,
}

pub enum Place {
    Memory,
    Folder(PathBuf),
    ReadOnly,
    Endpoint,
}

pub struct State {
    engine: Engine,
    /// For as long as the engine is empty and in memory.
    pub loader: Option<Loader>,
    /// What that engine has, for the one that will take its place.
    contexts: Vec<(String, Context)>,
}

#[derive(Default)]
pub struct Latest {
    /// Single quads, which are written together.
    added: Vec<Quad>,
    /// The engine, if it has seen all and has been asked since.
    warm: Option<Engine>,
    /// Grows with each change.
    pub version: u64,
    told: Vec<Notice>,
    /// What the files have declared.
    pub prefixes: Vec<(String, String)>,
    /// The classes of the tables that have been loaded.
    pub tables: Vec<NamedNode>,
}

impl Data {
    pub fn new(engine: Engine, place: Place, memory_limit: Option<usize>, access: Access) -> Self {
        let loader = matches!(place, Place::Memory).then(Loader::default);
        let state = Mutex::new(State { engine, loader, contexts: Vec::new() });
        Self { place, memory_limit, access, state, latest: Mutex::default() }
    }

    pub fn latest(&self) -> MutexGuard<'_, Latest> {
        self.latest.lock()
    }

    /// The engine and its version, if a point query is likely to find all that it needs ready.
    pub fn warm(&self) -> Option<(Engine, u64)> {
        let latest = self.latest();
        Some((latest.warm.clone()?, latest.version))
    }

    /// False for a notice about a context that has been told already. Every query would repeat it.
    pub fn is_news(&self, notice: &Notice) -> bool {
        use Notice::{MissingImport, OrderDependentRule, UnappliedAxioms};
        if !matches!(
            notice,
            UnappliedAxioms { .. } | MissingImport { .. } | OrderDependentRule { .. }
        ) {
            return true;
        }
        let told = &mut self.latest().told;
        let is_new = !told.contains(notice);
        told.extend(is_new.then(|| notice.clone()));
        is_new
    }

    /// The engine, with all that has been given so far.
    pub fn settled(&self) -> Result<Engine> {
        let mut state = self.state.lock();
        self.settle(&mut state)?;
        let mut latest = self.latest();
        if latest.added.is_empty() && !matches!(self.place, Place::Endpoint) {
            latest.warm = Some(state.engine.clone());
        }
        Ok(state.engine.clone())
    }

    fn settle(&self, state: &mut State) -> Result<()> {
        let added = take(&mut self.latest().added);
        let Some(loader) = &mut state.loader else {
            let add = |transaction: &mut Transaction<'_>, added: Vec<Quad>| {
                added.into_iter().for_each(|quad| transaction.insert(quad));
                Ok(())
            };
            return if added.is_empty() { Ok(()) } else { state.engine.write(|it| add(it, added)) };
        };
        added.into_iter().for_each(|quad| loader.add(quad));
        if loader.is_empty() { Ok(()) } else { state.finish_loading() }
    }

    /// Only for a store in memory.
    pub fn add_later(&self, quad: Quad) {
        self.changed().added.push(quad);
    }

    /// Hands over the loader, if there still is one.
    pub fn with_loader<T>(&self, work: impl FnOnce(&mut Loader) -> T) -> Option<T> {
        let mut state = self.state.lock();
        let outcome = work(state.loader.as_mut()?);
        drop(self.changed());
        Some(outcome)
    }

    /// Has the engine write, and forces that to disk.
    pub fn write<T>(&self, work: impl FnOnce(&Engine) -> Result<T>) -> Result<T> {
        let outcome = self.write_unsynced(work)?;
        self.sync().map(|()| outcome)
    }

    pub fn write_unsynced<T>(&self, work: impl FnOnce(&Engine) -> Result<T>) -> Result<T> {
        if let Place::ReadOnly = self.place {
            return Err(Failure::os("the store was opened read-only"));
        }
        let mut state = self.state.lock();
        self.settle(&mut state)?;
        (state.loader, state.contexts) = Default::default();
        let engine = state.engine.clone();
        drop(state);
        let outcome = work(&engine);
        drop(self.changed());
        outcome
    }

    pub fn sync(&self) -> Result<()> {
        let Place::Folder(folder) = &self.place else { return Ok(()) };
        sparinfer_inputs::sync_log(folder).map_err(|why| {
            Failure::os(format!("the write is made, but cannot be forced to disk: {why}"))
        })
    }

    pub fn set_context(&self, name: &str, context: Context, limits: &QueryOptions) -> Result<()> {
        let mut state = self.state.lock();
        self.settle(&mut state)?;
        let copy = state.loader.is_some().then(|| (name.to_owned(), context.clone()));
        state.engine.add_context_within(name, context, limits)?;
        state.contexts.retain(|(other, _)| other != name);
        state.contexts.extend(copy);
        self.changed().told.clear();
        Ok(())
    }

    fn changed(&self) -> MutexGuard<'_, Latest> {
        let mut latest = self.latest();
        (latest.warm, latest.version) = (None, latest.version + 1);
        latest
    }
}

impl State {
    fn finish_loading(&mut self) -> Result<()> {
        self.engine = Engine::loaded(self.loader.take().unwrap_or_default())?;
        let contexts = take(&mut self.contexts).into_iter();
        let added = Vec::from_iter(contexts.map(|(name, it)| self.engine.add_context(&name, it)));
        Ok(added.into_iter().collect::<std::result::Result<(), Error>>()?)
    }
}
