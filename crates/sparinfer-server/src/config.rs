use sparinfer::QueryOptions;
use sparinfer_fetch::Access;
use std::collections::BTreeMap;
use std::io;
use std::sync::Arc;
use std::time::Duration;

/// How a server behaves. The defaults are the safe ones.
#[derive(Clone)]
pub struct Config {
    /// What every query starts from. Its memory limit also bounds what one request may write.
    pub options: QueryOptions,
    /// Contexts that the engine has from elsewhere than the catalog, which requests cannot edit.
    /// Each has the names of its sources.
    pub fixed_contexts: BTreeMap<String, Vec<String>>,
    /// Labels and namespaces for the names in `/why`, `/same` and `/check`.
    pub prefixes: Vec<(String, String)>,
    pub read_only: bool,
    /// What a write has to show. Without one, only a server on loopback takes writes.
    pub token: Option<String>,
    /// The names under which a proxy forwards to a server on loopback.
    pub public_hosts: Vec<String>,
    pub cors: Cors,
    /// What `SERVICE` and `LOAD` may reach.
    pub access: Access,
    pub timeout: Option<Duration>,
    /// For a request's body, both as sent and once decompressed.
    pub max_body_bytes: usize,
    /// For queries, and again for writes and for large bodies, so that none crowds out another.
    pub max_concurrent: usize,
    /// Forces the store's writes to disk. If there is one, a write is acknowledged only after it.
    pub sync: Option<Arc<dyn Fn() -> io::Result<()> + Send + Sync>>,
}

/// Which other sites' pages may read the server's answers.
#[derive(Clone, Debug, Default)]
pub enum Cors {
    #[default]
    Off,
    Any,
    Origins(Vec<String>),
}

impl Config {
    pub const TIMEOUT: Duration = Duration::from_secs(60);
}

impl Default for Config {
    fn default() -> Self {
        let mut options = QueryOptions::default();
        options.base_iri = Some(sparinfer_files::DEFAULT_BASE.into());
        options.memory_limit = Some(2 << 30);
        Self {
            options,
            fixed_contexts: BTreeMap::new(),
            prefixes: Vec::new(),
            read_only: false,
            token: None,
            public_hosts: Vec::new(),
            cors: Cors::Off,
            access: Access::default(),
            timeout: Some(Self::TIMEOUT),
            max_body_bytes: 64 << 20,
            max_concurrent: 64,
            sync: None,
        }
    }
}
