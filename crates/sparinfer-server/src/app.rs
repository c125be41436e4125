use crate::Config;
use sparinfer::Engine;
use sparinfer_catalog::Catalog;
use std::sync::Arc;
use tokio::sync::Semaphore;

/// What all requests share.
pub struct App {
    pub engine: Engine,
    pub catalog: Catalog,
    pub config: Config,
    pub on_loopback: bool,
    pub readers: Arc<Semaphore>,
    pub writers: Arc<Semaphore>,
}

impl App {
    pub fn new(engine: Engine, catalog: Catalog, config: Config, on_loopback: bool) -> Self {
        let slots = || Arc::new(Semaphore::new(config.max_concurrent));
        Self { engine, catalog, on_loopback, readers: slots(), writers: slots(), config }
    }

    /// Whether other machines can reach the server, directly or through a proxy.
    pub fn is_exposed(&self) -> bool {
        !self.on_loopback || !self.config.public_hosts.is_empty()
    }
}
