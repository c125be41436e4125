use crate::Config;
use crate::fault::StoreFault;
use crate::progress::Progress;
use crate::slots::Slots;
use sparinfer::Engine;
use sparinfer::oxigraph::model::BlankNode;
use sparinfer_catalog::Catalog;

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
            config,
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
