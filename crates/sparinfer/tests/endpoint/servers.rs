//! SPARQL servers on loopback, which do not reason.

use sparinfer::Engine;
use sparinfer::oxigraph::io::RdfFormat;
use sparinfer::oxigraph::model::{GraphName, NamedNode, Quad};
use sparinfer::oxigraph::store::Store;
use sparinfer_server::Config;
use std::net::{SocketAddr, TcpListener, TcpStream};
use std::process::{Child, Command, Stdio};
use std::time::Duration;
use std::{fs, thread};
use tempfile::TempDir;

/// Virtuoso has no default graph of its own.
const DEFAULT: &str = "urn:test:default";
/// From Debian's `libapache-jena-java`, and the packages that it brings.
const JENA_JARS: &str = "jena-arq jena-base jena-core jena-iri commons-codec commons-compress \
    commons-csv commons-io commons-lang3 dexx.collection gson guava httpclient httpcore jackson-core \
    jackson-databind jakarta.json-api jsonld-java protobuf slf4j-api slf4j-nop thrift titanium-json-ld";

pub struct Server {
    address: SocketAddr,
    kind: Kind,
    /// Those of the store that was loaded last.
    graphs: Vec<String>,
    process: Option<Child>,
}

enum Kind {
    /// Without a context, our own server is Oxigraph's evaluator.
    InProcess(Store),
    Oxigraph,
    Jena {
        _folder: TempDir,
    },
    Virtuoso {
        sql: SocketAddr,
        folder: TempDir,
    },
}

impl Server {
    pub fn in_process() -> Self {
        let (listener, store) = (TcpListener::bind("127.0.0.1:0").unwrap(), Store::new().unwrap());
        let engine = Engine::sharing(store.clone());
        let server =
            sparinfer_server::Server::new(listener, engine, Default::default(), Config::default())
                .unwrap();
        let address = server.address().unwrap();
        thread::spawn(|| server.run());
        Self { address, kind: Kind::InProcess(store), graphs: Vec::new(), process: None }
    }

    pub fn oxigraph() -> Self {
        let [address] = free_addresses();
        Self::start(
            Command::new("oxigraph").args(["serve", "--bind", &address.to_string()]),
            address,
            Kind::Oxigraph,
        )
    }

    /// It keeps literals as they are written.
    pub fn jena() -> Self {
        let ([address], folder) = (free_addresses(), TempDir::new().unwrap());
        // Debian's build looks for these messages in the wrong place, and cannot start without them.
        let messages = folder.path().join("xerces/impl/xpath/regex");
        fs::create_dir_all(&messages).unwrap();
        fs::write(messages.join("message.properties"), "").unwrap();
        let jars = JENA_JARS.split_whitespace().map(|jar| format!("/usr/share/java/{jar}.jar:"));
        let source = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/endpoint/Jena.java");
        let mut command = Command::new("java");
        command.args([
            "--class-path",
            &(String::from_iter(jars) + "."),
            source,
            &address.port().to_string(),
        ]);
        command.current_dir(&folder);
        Self::start(&mut command, address, Kind::Jena { _folder: folder })
    }

    /// Replaces the data of [`jena`](Self::jena), without a store in between.
    pub fn load_as_written(&self, trig: impl AsRef<[u8]>) {
        agent().put(format!("http://{}/store", self.address)).send(trig.as_ref()).unwrap();
    }

    pub fn virtuoso(most_rows: usize) -> Self {
        let ([sql, http], folder) = (free_addresses(), TempDir::new().unwrap());
        let settings = format!(
            "[Parameters]\nServerPort = {sql}\nDisableUnixSocket = 1\nDirsAllowed = .\nCaseMode = 2\n\
             [HTTPServer]\nServerPort = {http}\n[SPARQL]\nResultSetMaxRows = {most_rows}\n"
        );
        fs::write(folder.path().join("virtuoso.ini"), settings).unwrap();
        let mut command = Command::new("virtuoso-t");
        command.args(["-f", "-c", "virtuoso.ini"]).current_dir(&folder);
        Self::start(&mut command, http, Kind::Virtuoso { sql, folder })
    }

    fn start(command: &mut Command, address: SocketAddr, kind: Kind) -> Self {
        let process = command.stdout(Stdio::null()).stderr(Stdio::null()).spawn();
        let process = process.unwrap_or_else(|error| panic!("cannot run {command:?}: {error}"));
        let mut server = Self { address, kind, graphs: Vec::new(), process: Some(process) };
        let listens = (0..1200).any(|_| {
            thread::sleep(Duration::from_millis(100));
            let status = server.process.as_mut().and_then(|process| process.try_wait().unwrap());
            assert_eq!(status, None, "{command:?} has ended");
            TcpStream::connect(address).is_ok()
        });
        assert!(listens, "{command:?} did not start");
        server
    }

    /// Replaces the data.
    pub fn load(&mut self, data: &Store) {
        let names = data.named_graphs().map(|graph| graph.unwrap().to_string());
        let old = std::mem::replace(&mut self.graphs, names.collect());
        let creation: String =
            self.graphs.iter().map(|graph| format!("; CREATE SILENT GRAPH {graph}")).collect();
        let update = format!("DROP ALL {creation}");
        match &self.kind {
            Kind::InProcess(store) => {
                store.update(&update).unwrap();
                store.extend(data.iter().map(Result::unwrap)).unwrap();
            }
            Kind::Oxigraph => {
                let post = |route| agent().post(format!("http://{}/{route}", self.address));
                post("update").send_form([("update", update)]).unwrap();
                let quads = data.dump_to_writer(RdfFormat::NQuads, Vec::new()).unwrap();
                post("store").content_type("application/n-quads").send(quads).unwrap();
            }
            Kind::Jena { .. } => {
                self.load_as_written(data.dump_to_writer(RdfFormat::TriG, Vec::new()).unwrap())
            }
            Kind::Virtuoso { sql, folder } => {
                let line = |mut quad: Quad| {
                    if quad.graph_name == GraphName::DefaultGraph {
                        quad.graph_name = NamedNode::new_unchecked(DEFAULT).into();
                    }
                    format!("{quad} .\n")
                };
                fs::write(
                    folder.path().join("data.nq"),
                    data.iter().map(|quad| line(quad.unwrap())).collect::<String>(),
                )
                .unwrap();
                let clear: String =
                    old.iter().map(|graph| format!("SPARQL CLEAR GRAPH {graph}; ")).collect();
                let script = format!(
                    "exec={clear}SPARQL CLEAR GRAPH <{DEFAULT}>; \
                     DB.DBA.TTLP(file_to_string('data.nq'), '', '{DEFAULT}', 512);"
                );
                // A new database has this account. isql exits with 0 even after an error.
                let output = Command::new("isql-vt")
                    .args([&sql.to_string(), "dba", "dba", &script])
                    .output()
                    .unwrap();
                let printed =
                    String::from_utf8_lossy(&[output.stdout, output.stderr].concat()).into_owned();
                assert!(printed.contains("Done.") && !printed.contains("Error"), "{printed}");
            }
        }
    }

    /// The URL for a query that has a `FROM`, or for one that has none.
    pub fn url(&self, has_from: bool) -> String {
        let mut url = format!("http://{}/sparql", self.address);
        if matches!(self.kind, Kind::Virtuoso { .. }) && !has_from {
            url += &format!("?default-graph-uri={DEFAULT}");
            url.extend(
                self.graphs
                    .iter()
                    .map(|graph| format!("&named-graph-uri={}", graph.trim_matches(['<', '>']))),
            );
        }
        url
    }
}

impl Drop for Server {
    fn drop(&mut self) {
        if let Some(process) = &mut self.process {
            _ = process.kill().and_then(|()| process.wait());
        }
    }
}

fn agent() -> ureq::Agent {
    ureq::Agent::config_builder().proxy(None).build().into()
}

fn free_addresses<const N: usize>() -> [SocketAddr; N] {
    [(); N]
        .map(|()| TcpListener::bind("127.0.0.1:0").unwrap())
        .map(|listener| listener.local_addr().unwrap())
}
