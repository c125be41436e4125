use crate::Config;
use crate::fault::StoreFault;
use crate::progress::Progress;
use crate::revision::Revision;
use crate::slots::Slots;
use sparinfer::Engine;
use sparinfer::oxigraph::model::BlankNode;
use sparinfer_catalog::Catalog;
use std::sync::{Mutex, PoisonError};

const MOST_PREFIXES: usize = 1000;

/// What all requests share.
pub struct App {
    pub engine: Engine,
    pub catalog: Catalog,
    pub config: Config,
    pub on_loopback: bool,
    /// For Digest authentication. It is random, and lasts as long as the process.
    pub nonce: String,
    pub readers: Slots,
    pub writers: Slots,
    pub uploads: Slots,
    pub warming: Progress,
    pub fault: StoreFault,
    pub revision: Revision,
    prefixes: Mutex<Vec<(String, String)>>,
}

impl App {
    pub fn new(engine: Engine, catalog: Catalog, config: Config, on_loopback: bool) -> Self {
        let slots = |kind| Slots::new(config.max_concurrent, kind);
        Self {
            engine,
            catalog,
            on_loopback,
            nonce: BlankNode::default().into_string(),
            readers: slots("queries"),
            writers: slots("writes"),
            uploads: slots("large requests"),
            warming: Progress::default(),
            fault: StoreFault::default(),
            revision: Revision::default(),
            prefixes: Mutex::new(config.prefixes.clone()),
            config,
        }
    }

    /// Those of the files that the server started with, then of those added in the workbench.
    pub fn prefixes(&self) -> Vec<(String, String)> {
        self.prefixes.lock().unwrap_or_else(PoisonError::into_inner).clone()
    }

    /// A label keeps its first meaning.
    pub fn learn_prefixes(&self, declared: &[(String, String)]) {
        let mut known = self.prefixes.lock().unwrap_or_else(PoisonError::into_inner);
        for prefix in declared {
            if known.len() < MOST_PREFIXES && known.iter().all(|(label, _)| *label != prefix.0) {
                known.push(prefix.clone());
            }
        }
    }

    /// The most threads that requests can keep busy: one for each slot.
    pub fn max_threads(&self) -> usize {
        3 * self.config.max_concurrent
    }

    /// Whether other machines can reach the server, directly or through a proxy.
    pub fn is_exposed(&self) -> bool {
        !self.on_loopback || !self.config.public_hosts.is_empty()
    }
}
