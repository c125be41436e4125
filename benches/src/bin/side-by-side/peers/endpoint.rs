use anyhow::{Context, Result, bail, ensure};
use sparinfer::Engine;
use sparinfer_bench::Answer;
use sparinfer_catalog::Catalog;
use sparinfer_server::{Config, Server};
use std::fs::File;
use std::net::{SocketAddr, TcpListener, TcpStream};
use std::path::Path;
use std::process::{Command, Stdio};
use std::thread;
use std::time::{Duration, Instant};
use ureq::Agent;

const TIME_TO_START: Duration = Duration::from_secs(120);

/// A running SPARQL server, asked over one kept-alive connection. Dropping it stops the server.
pub struct Endpoint {
    address: SocketAddr,
    agent: Agent,
    pub(super) default_graph: Option<&'static str>,
    stop: Box<dyn FnMut()>,
}

impl Endpoint {
    /// What `sparinfer serve --quiet` runs, on threads of this process.
    pub fn ours(engine: Engine) -> Result<Self> {
        let listener = TcpListener::bind("127.0.0.1:0")?;
        let server = Server::new(listener, engine, Catalog::default(), Config::default())?;
        let endpoint = Self::new(server.address()?, server.stopper());
        thread::spawn(|| server.run());
        Ok(endpoint)
    }

    /// Starts a program that takes `--bind`, on a free port.
    pub fn bound(command: &mut Command, log: &Path) -> Result<Self> {
        let [address] = super::free_addresses()?;
        Self::start(command.args(["--bind", &address.to_string()]), address, log)
    }

    /// Starts a program, and waits until it listens at `address`.
    pub(super) fn start(command: &mut Command, address: SocketAddr, log: &Path) -> Result<Self> {
        let (program, file) = (command.get_program().display().to_string(), File::create(log)?);
        command.stdin(Stdio::null()).stdout(file.try_clone()?).stderr(file);
        let mut child = command.spawn().context(format!("cannot run {program}"))?;
        let started = Instant::now();
        while TcpStream::connect(address).is_err() {
            if child.try_wait()?.is_some() || started.elapsed() > TIME_TO_START {
                _ = child.kill();
                bail!("{program} did not start: see {}", log.display());
            }
            thread::sleep(Duration::from_millis(100));
        }
        Ok(Self::new(address, move || _ = child.kill().and_then(|()| child.wait())))
    }

    fn new(address: SocketAddr, stop: impl FnMut() + 'static) -> Self {
        let agent = Agent::config_builder().proxy(None).http_status_as_error(false).build().into();
        Self { address, agent, default_graph: None, stop: Box::new(stop) }
    }

    pub fn url(&self) -> String {
        let graph = self.default_graph.map(|graph| format!("?default-graph-uri={graph}"));
        format!("http://{}/sparql{}", self.address, graph.unwrap_or_default())
    }

    /// Asks for JSON, and reads all of it.
    pub fn ask(&self, query: &str) -> Result<Answer> {
        self.ask_for("application/sparql-results+json", query).map(Answer::Json)
    }

    pub fn ask_for(&self, media_type: &str, query: &str) -> Result<Vec<u8>> {
        let mut response = (self.agent.get(format!("http://{}/sparql", self.address)))
            .header("Accept", media_type)
            .query("query", query)
            .query_pairs(self.default_graph.map(|graph| ("default-graph-uri", graph)))
            .call()?;
        let body = response.body_mut().with_config().read_to_vec()?;
        ensure!(
            response.status() == 200,
            "{}: {}",
            response.status(),
            String::from_utf8_lossy(&body)
        );
        Ok(body)
    }

    pub fn update(&self, update: &str) -> Result<()> {
        let request = self.agent.post(format!("http://{}/update", self.address));
        let status = request.content_type("application/sparql-update").send(update)?.status();
        ensure!(status.is_success(), "the server refused {update}: {status}");
        Ok(())
    }

    /// Waits until our server has done what it does in the background.
    pub fn wait_until_warm(&self) -> Result<()> {
        let started = Instant::now();
        loop {
            let mut reply = self.agent.get(format!("http://{}/health", self.address)).call()?;
            let health: serde_json::Value = serde_json::from_reader(reply.body_mut().as_reader())?;
            if health["warming"].is_null() {
                return Ok(());
            }
            ensure!(started.elapsed() < TIME_TO_START, "the server is still warming: {health}");
            thread::sleep(Duration::from_millis(50));
        }
    }

    /// Adds a Turtle file to the default graph, by the Graph Store Protocol.
    pub(super) fn upload(&self, file: &Path) -> Result<()> {
        let request = self.agent.post(format!("http://{}/store?default", self.address));
        let status = request.content_type("text/turtle").send(File::open(file)?)?.status();
        ensure!(status.is_success(), "the server refused {}: {status}", file.display());
        Ok(())
    }
}

impl Drop for Endpoint {
    fn drop(&mut self) {
        (self.stop)();
    }
}
