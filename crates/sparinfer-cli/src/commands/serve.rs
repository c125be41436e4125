use crate::inputs::{Checkpoints, Inputs, Purpose, Session, Timeout, rocksdb, size, sync_log};
use crate::output::ServerLog;
use crate::report;
use anyhow::{Context, Result, ensure};
use clap::Args;
use sparinfer_server::{Config, Cors, Server};
use std::net::{TcpListener, ToSocketAddrs};
use std::num::NonZeroU16;
use std::path::PathBuf;
use std::sync::Arc;
use std::time::Duration;
use std::{env, fs};

/// Serve the SPARQL protocols and the workbench over HTTP
#[derive(Args)]
#[command(after_help = EXAMPLES)]
pub struct Serve {
    /// The host and port to listen on
    #[arg(short, long, value_name = "HOST:PORT", default_value = "localhost:7878")]
    bind: String,
    /// The context for queries that name none
    #[arg(long, value_name = "NAME")]
    default_context: Option<String>,
    /// Refuse every write
    #[arg(long)]
    read_only: bool,
    /// A file that holds the token for writes [default: the variable SPARINFER_TOKEN]
    #[arg(long, value_name = "FILE")]
    token_file: Option<PathBuf>,
    /// The name under which a proxy forwards to this server; repeat for more
    #[arg(long, value_name = "HOST", value_parser = host_name)]
    public_host: Vec<String>,
    /// Let pages of this origin, or with no value of any, read answers; repeat for more
    #[arg(long, value_name = "ORIGIN", num_args = 0..=1, default_missing_value = "*")]
    cors: Vec<String>,
    /// Stop a request after this many seconds; 0 for never
    #[arg(long, value_name = "SECONDS", default_value_t = Config::TIMEOUT.as_secs_f64())]
    timeout_s: f64,
    /// The largest request body, as sent and decompressed [default: 64M]
    #[arg(long, value_name = "SIZE", value_parser = size)]
    max_body_size: Option<usize>,
    /// The most queries at once; likewise for writes, and for large bodies [default: 64]
    #[arg(long, value_name = "N")]
    max_concurrent: Option<NonZeroU16>,
    /// Force each write to disk before acknowledging it, so that it survives a power cut
    #[arg(long, requires = "location", conflicts_with = "read_only")]
    sync: bool,
    #[command(flatten)]
    inputs: Inputs,
}

const EXAMPLES: &str = "\
Examples:
  sparinfer serve --data data.ttl --context crm=ontology.ttl
  sparinfer serve --location db --default-context crm --read-only";

fn host_name(text: &str) -> Result<String, &'static str> {
    let has_port = text.rsplit(']').next().is_some_and(|end| end.contains(':'));
    if has_port || text.contains('/') {
        return Err("give the name alone, such as data.example.org");
    }
    Ok(text.into())
}

impl Serve {
    pub fn run(self) -> Result<()> {
        let mut config = self.config()?;
        // Before the data loads, so that a port in use costs no wait.
        self.listen()?;
        let purpose = if self.read_only { Purpose::Read } else { Purpose::Create };
        let Session { engine, mut options, catalog, given_contexts, prefixes, .. } =
            self.inputs.load_unwatched(purpose, &Timeout::default())?;
        if let Some(name) = &self.default_context {
            engine.context_notices(name)?;
            options.default_context = Some(name.clone());
        }
        if self.inputs.settings.memory_limit.is_none() {
            let available =
                sparinfer_inputs::available_memory().and_then(|bytes| bytes.try_into().ok());
            options.memory_limit = config.options.memory_limit.into_iter().chain(available).min();
        }
        (config.options, config.fixed_contexts) = (options, given_contexts);
        config.prefixes = prefixes;
        if self.inputs.location().is_none() {
            // Freeing a large store only delays the exit.
            std::mem::forget(engine.clone());
        }
        let written = self.inputs.location().filter(|_| !self.read_only);
        let _checkpoints = written.map(|folder| {
            let store = engine.current_store();
            Checkpoints::offer(folder, move |path| rocksdb::back_up(&store, path)).inspect_err(
                |why| report::note(format!("no checkpoints can be made for readers: {why}")),
            )
        });
        if let Some(folder) = written.filter(|_| self.sync).map(PathBuf::from) {
            config.sync = Some(Arc::new(move || sync_log(&folder)));
        }

        let server = Server::new(self.listen()?, engine, catalog, config)?;
        server.stop_on_signals()?;
        if server.lacks_token() {
            report::note(
                "other machines can reach this server and it has no token, so it refuses writes\n  help: set SPARINFER_TOKEN, or give --token-file",
            );
        }
        let _log = (!report::is_quiet()).then(ServerLog::start).transpose()?;
        // Scripts wait for this line, and may learn the port from it.
        report::print(&format!("Listening on http://{}/", server.address()?));
        Ok(server.run()?)
    }

    fn listen(&self) -> Result<TcpListener> {
        let listen = || {
            let mut addresses: Vec<_> = self.bind.to_socket_addrs()?.collect();
            // Of the addresses of `localhost`, every client tries the IPv4 one.
            if addresses.iter().any(|address| address.is_ipv4()) {
                addresses.retain(|address| address.is_ipv4());
            }
            TcpListener::bind(&*addresses)
        };
        listen().with_context(|| format!("cannot listen on {} (--bind HOST:PORT)", self.bind))
    }

    fn config(&self) -> Result<Config> {
        let defaults = Config::default();
        let timeout = Duration::try_from_secs_f64(self.timeout_s).context("bad --timeout-s")?;
        Ok(Config {
            read_only: self.read_only,
            token: self.token()?,
            public_hosts: self.public_host.clone(),
            cors: match self.cors.as_slice() {
                [] => Cors::Off,
                origins if origins.iter().any(|origin| origin == "*") => Cors::Any,
                origins => Cors::Origins(origins.to_vec()),
            },
            access: self.inputs.settings.outside.access(),
            timeout: Some(timeout).filter(|timeout| !timeout.is_zero()),
            max_body_bytes: self.max_body_size.unwrap_or(defaults.max_body_bytes),
            max_concurrent: self
                .max_concurrent
                .map_or(defaults.max_concurrent, |most| most.get().into()),
            ..defaults
        })
    }

    fn token(&self) -> Result<Option<String>> {
        let token = match (&self.token_file, env::var("SPARINFER_TOKEN")) {
            (Some(path), _) => fs::read_to_string(path)
                .with_context(|| format!("cannot read the token in {}", path.display()))?,
            (None, Err(env::VarError::NotPresent)) => return Ok(None),
            (None, token) => token.ok().context("SPARINFER_TOKEN is not text")?,
        };
        let token = token.trim_start_matches('\u{feff}').trim();
        ensure!(!token.is_empty(), "the token is empty");
        ensure!(
            token.bytes().all(|byte| byte.is_ascii_graphic()),
            "a token is one word of ASCII characters"
        );
        Ok(Some(token.into()))
    }
}
