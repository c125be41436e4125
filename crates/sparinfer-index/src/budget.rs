//! What a query may spend: time until it is cancelled, and working memory. It also carries the
//! query's thresholds, since it reaches every layer.

use crate::error::{Error, Result};
use oxrdf::Literal;
use parking_lot::{Mutex, MutexGuard};
use spareval::CancellationToken;
use sparinfer_thresholds::Thresholds;
use std::cell::Cell;
use std::sync::Arc;
use std::sync::OnceLock;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::time::Duration;

#[derive(Default)]
pub struct Budget {
    pub thresholds: Thresholds,
    /// What `NOW()` gives throughout the query, once it has been called.
    pub now: OnceLock<Literal>,
    cancellation: Option<CancellationToken>,
    /// It counts as cancelled after so many steps, or when it has to wait.
    step_limit: Option<usize>,
    memory_limit: Option<usize>,
    used: AtomicUsize,
    /// How often it has been checked or charged: a measure of work that no clock sways.
    steps: AtomicUsize,
}

impl Budget {
    pub fn new(
        cancellation: Option<CancellationToken>,
        step_limit: Option<usize>,
        memory_limit: Option<usize>,
        thresholds: Thresholds,
    ) -> Arc<Self> {
        let (used, steps, now) = Default::default();
        Arc::new(Self { thresholds, now, cancellation, step_limit, memory_limit, used, steps })
    }

    /// Fails once the query is cancelled. Every loop that can run long calls this.
    #[inline]
    pub fn check(&self) -> Result<()> {
        let steps = self.count_step();
        match (&self.cancellation, self.step_limit) {
            (Some(token), _) if token.is_cancelled() => Err(Error::Cancelled),
            (_, Some(limit)) if steps > limit => Err(Error::Cancelled),
            _ => Ok(()),
        }
    }

    /// Threads may lose each other's counts, which is cheaper than an atomic addition.
    #[inline]
    fn count_step(&self) -> usize {
        let steps = self.steps.load(Ordering::Relaxed).wrapping_add(1);
        self.steps.store(steps, Ordering::Relaxed);
        steps
    }

    /// Takes a lock that may be held for long, unless the query is cancelled meanwhile.
    pub fn wait_for<'a, T>(&self, lock: &'a Mutex<T>) -> Result<MutexGuard<'a, T>> {
        loop {
            if let Some(guard) = lock.try_lock_for(Duration::from_millis(20)) {
                return Ok(guard);
            }
            self.check()?;
            if self.step_limit.is_some() {
                return Err(Error::Cancelled);
            }
        }
    }

    /// Fails unless `bytes` more than the accounts hold are within the limit.
    pub fn allows(&self, bytes: usize) -> Result<()> {
        match self.memory_limit {
            Some(limit) if self.used.load(Ordering::Relaxed) + bytes > limit => Err(Error::Limit(
                format!("the query needs more than its limit of {limit} bytes of working memory")
                    .into(),
            )),
            _ => Ok(()),
        }
    }
}

impl Drop for Budget {
    fn drop(&mut self) {
        tracing::trace!(steps = *self.steps.get_mut(), "work done");
    }
}

/// Memory that one structure holds. Dropping the account gives it back.
pub struct Account {
    budget: Arc<Budget>,
    reported: Cell<usize>,
    unreported: Cell<usize>,
}

impl Account {
    const BATCH: usize = 4096;

    pub fn new(budget: &Arc<Budget>) -> Self {
        Self { budget: Arc::clone(budget), reported: Cell::new(0), unreported: Cell::new(0) }
    }

    #[inline]
    pub fn charge(&self, bytes: usize) -> Result<()> {
        self.budget.count_step();
        self.unreported.set(self.unreported.get() + bytes);
        if self.unreported.get() < Self::BATCH {
            return Ok(());
        }
        let bytes = self.unreported.take();
        self.reported.set(self.reported.get() + bytes);
        self.budget.used.fetch_add(bytes, Ordering::Relaxed);
        self.budget.allows(0)?;
        self.budget.check()
    }

    pub fn release(&self) {
        self.unreported.set(0);
        self.budget.used.fetch_sub(self.reported.take(), Ordering::Relaxed);
    }
}

impl Drop for Account {
    fn drop(&mut self) {
        self.release();
    }
}
