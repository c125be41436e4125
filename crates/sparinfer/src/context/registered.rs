//! A context under its name, kept up with the store.

use super::gather::{Selection, gather};
use super::{Compiled, Context};
use crate::Error;
use parking_lot::Mutex;
use sparinfer_index::{Budget, Index, Position};
use sparinfer_reason::{Reasoner, Signatures};
use sparinfer_terms::Terms;
use std::sync::Arc;

pub struct Registered {
    name: String,
    given: Context,
    current: Mutex<Option<Current>>,
}

struct Current {
    compiled: Arc<Compiled>,
    reasoner: Arc<Reasoner>,
    /// The last state for which it is known to be right, unless a write may have changed its axioms.
    position: Option<Position>,
}

/// What a query needs of its context, and the state of the store that it is to read.
#[derive(Clone)]
pub struct Ready {
    pub compiled: Arc<Compiled>,
    pub reasoner: Arc<Reasoner>,
    pub index: Arc<Index>,
}

impl Registered {
    pub fn new(name: &str, given: Context) -> Self {
        Self { name: name.into(), given, current: Mutex::default() }
    }

    /// The context for the state that `latest` gives, with what earlier queries have found out.
    pub fn now(
        &self,
        latest: impl FnOnce() -> Arc<Index>,
        budget: &Arc<Budget>,
    ) -> Result<Ready, Error> {
        let mut slot = budget.wait_for(&self.current)?;
        // Taken under the lock, so that the context never has to go back to an earlier state.
        let index = latest();
        let known =
            slot.as_mut().map(|current| (current.reach(&index), Arc::clone(&current.compiled)));
        let compiled = match known {
            Some((true, compiled)) => compiled,
            known => self.compiled_for(&index, known.map(|(_, compiled)| compiled), budget)?,
        };
        let reasoner = match slot.take() {
            Some(current) if Arc::ptr_eq(&current.compiled, &compiled) => current.reasoner,
            _ => compiled.reasoner(&index),
        };
        let position = Some(index.position().clone());
        *slot = Some(Current {
            compiled: Arc::clone(&compiled),
            reasoner: Arc::clone(&reasoner),
            position,
        });
        Ok(Ready { compiled, reasoner, index })
    }

    /// The same for a state outside the engine's series of writes, of which nothing is kept.
    pub fn at(&self, index: Arc<Index>, budget: &Arc<Budget>) -> Result<Ready, Error> {
        let mut slot = budget.wait_for(&self.current)?;
        let known = slot.as_ref().map(|current| Arc::clone(&current.compiled));
        let compiled = self.compiled_for(&index, known, budget)?;
        if slot.as_ref().is_none_or(|current| {
            !Arc::ptr_eq(&current.compiled, &compiled) && current.position.is_none()
        }) {
            let (compiled, reasoner) = (Arc::clone(&compiled), compiled.reasoner(&index));
            *slot = Some(Current { compiled, reasoner, position: None });
        }
        Ok(Ready { reasoner: compiled.reasoner(&index), compiled, index })
    }

    /// The context with every triple of its graphs compiled, for those who show or copy all of it.
    pub fn in_full(&self, ready: Ready, budget: &Arc<Budget>) -> Result<Ready, Error> {
        if ready.compiled.context.graphs.is_empty() {
            return Ok(ready);
        }
        let compiled = Arc::new(Compiled::new(
            &self.name,
            &self.given,
            &ready.index,
            Signatures::all(),
            budget,
        )?);
        Ok(Ready { reasoner: compiled.reasoner(&ready.index), compiled, index: ready.index })
    }

    /// Takes note of the writes up to the latest state, so that those need not stay in memory.
    pub fn follow(&self, latest: &Index) {
        // Whoever is compiling will catch up afterwards.
        if let Some(current) = self.current.try_lock().as_deref_mut().and_then(Option::as_mut) {
            current.reach(latest);
            current.reasoner.follow(latest.position());
        }
    }

    /// What is compiled and known, if anything is.
    pub fn held(&self) -> Option<(Arc<Compiled>, Arc<Reasoner>)> {
        let current = self.current.lock();
        current
            .as_ref()
            .map(|current| (Arc::clone(&current.compiled), Arc::clone(&current.reasoner)))
    }

    pub fn replace_reasoner(&self, reasoner: Reasoner) {
        if let Some(current) = &mut *self.current.lock() {
            current.reasoner = Arc::new(reasoner);
        }
    }

    fn compiled_for(
        &self,
        index: &Arc<Index>,
        known: Option<Arc<Compiled>>,
        budget: &Arc<Budget>,
    ) -> Result<Arc<Compiled>, Error> {
        if let Some(known) = known {
            let again = || {
                gather(
                    &self.given,
                    index,
                    &Arc::new(Terms::new(index.dictionary())),
                    &known.sources,
                    budget,
                )
            };
            if !known.gathered.follows_the_store() || again()? == known.gathered {
                return Ok(known);
            }
        }
        Compiled::new(&self.name, &self.given, index, Signatures::default(), budget).map(Arc::new)
    }
}

impl Current {
    /// Moves on to a later state, unless a write may have changed the axioms. Returns whether it has.
    fn reach(&mut self, index: &Index) -> bool {
        let (Compiled { gathered, sources, .. }, latest) = (&*self.compiled, index.position());
        let is_untouched = |position: &Position| {
            let terms = Terms::new(index.dictionary());
            let mut selection = Selection::new(&terms, sources);
            !position
                .writes_until(latest)
                .any(|changed| gathered.is_touched_by(changed, &mut selection))
        };
        let position =
            self.position.take().filter(|at| !gathered.follows_the_store() || is_untouched(at));
        self.position = position.map(|at| if at.behind(latest) > 0 { latest.clone() } else { at });
        self.position.is_some()
    }
}
