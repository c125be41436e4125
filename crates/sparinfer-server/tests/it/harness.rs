use sparinfer::oxigraph::io::RdfFormat;
use sparinfer::oxigraph::store::Store;
use sparinfer::{Context, Engine};
use sparinfer_catalog::Catalog;
use sparinfer_server::{Config, Server};
use std::io::Write;
use std::net::{SocketAddr, TcpListener, TcpStream};
use std::thread::{self, JoinHandle};
use std::time::Duration;
use ureq::http::{HeaderMap, Request};

pub const PREFIXES: &str = "PREFIX : <urn:x:> PREFIX owl: <http://www.w3.org/2002/07/owl#> \
    PREFIX rdfs: <http://www.w3.org/2000/01/rdf-schema#>\n";
/// Under the context `crm`, `:a` and `:b` are one person.
pub const PEOPLE: &str =
    r#":a a :Person; :email "e"; :name "Ann" . :b a :Person; :email "e" . :g { :c :name "Çem" }"#;
pub const CRM: &str = ":email a owl:InverseFunctionalProperty . :Person rdfs:subClassOf :Agent .";
pub const COUNT_PEOPLE: &str = "SELECT (COUNT(DISTINCT ?p) AS ?n) { ?p a :Person }";
pub const FORM: (&str, &str) = ("content-type", "application/x-www-form-urlencoded");
pub const TURTLE: (&str, &str) = ("content-type", "text/turtle");

/// A server that stops when this is dropped.
pub struct Running {
    pub address: SocketAddr,
    pub stop: Box<dyn Fn() + Send + Sync>,
    thread: Option<JoinHandle<()>>,
    agent: ureq::Agent,
}

pub fn serve(configure: impl FnOnce(&mut Config)) -> Running {
    serve_data(PEOPLE, configure)
}

pub fn serve_data(trig: &str, configure: impl FnOnce(&mut Config)) -> Running {
    let store = Store::new().unwrap();
    store.load_from_slice(RdfFormat::TriG, &format!("{PREFIXES}{trig}")).unwrap();
    let engine = Engine::owning(store);
    engine.add_context("crm", Context::from_turtle(&format!("{PREFIXES}{CRM}")).unwrap()).unwrap();
    let mut config = Config {
        fixed_contexts: [("crm".into(), vec!["crm.ttl".into()])].into(),
        ..Config::default()
    };
    configure(&mut config);
    let listener = TcpListener::bind("127.0.0.1:0").unwrap();
    let server = Server::new(listener, engine, Catalog::default(), config).unwrap();
    Running {
        address: server.address().unwrap(),
        stop: Box::new(server.stopper()),
        thread: Some(thread::spawn(|| server.run().unwrap())),
        agent: ureq::Agent::config_builder()
            .http_status_as_error(false)
            .max_redirects(0)
            .proxy(None)
            .build()
            .into(),
    }
}

impl Running {
    pub fn try_send(
        &self,
        method: &str,
        path: &str,
        headers: &[(&str, &str)],
        body: impl AsRef<[u8]>,
    ) -> Result<Reply, ureq::Error> {
        let request =
            Request::builder().method(method).uri(format!("http://{}{path}", self.address));
        let request =
            headers.iter().fold(request, |request, (name, value)| request.header(*name, *value));
        let response = match method {
            "POST" | "PUT" => self.agent.run(request.body(body.as_ref())?),
            _ => self.agent.run(request.body(())?),
        };
        let (head, body) = response?.into_parts();
        Ok(Reply {
            status: head.status.as_u16(),
            headers: head.headers,
            text: body.into_with_config().read_to_string()?,
        })
    }

    pub fn send(
        &self,
        method: &str,
        path: &str,
        headers: &[(&str, &str)],
        body: impl AsRef<[u8]>,
    ) -> Reply {
        self.try_send(method, path, headers, body).unwrap()
    }

    pub fn get(&self, path: &str) -> Reply {
        self.send("GET", path, &[], "")
    }

    /// Posts a query, with more `parameters`, for an answer in CSV.
    pub fn query(&self, parameters: &str, text: &str) -> Reply {
        self.send(
            "POST",
            &format!("/sparql?{parameters}"),
            &[FORM, ("accept", "text/csv, */*;q=0.1")],
            form("query", text),
        )
    }

    pub fn update(&self, text: &str) -> Reply {
        self.send("POST", "/update", &[FORM], form("update", text))
    }

    /// Sends a query and reads nothing.
    pub fn open(&self, version: &str, text: &str) -> TcpStream {
        self.open_for("csv", version, text)
    }

    pub fn open_for(&self, format: &str, version: &str, text: &str) -> TcpStream {
        let mut socket = TcpStream::connect(self.address).unwrap();
        let request = format!(
            "GET /sparql?format={format}&{} HTTP/{version}\r\nHost: localhost\r\nConnection: close\r\n\r\n",
            form("query", text)
        );
        socket.write_all(request.as_bytes()).unwrap();
        socket
    }

    pub fn await_queries(&self, count: usize) {
        self.await_running("queries", count);
    }

    /// Waits until `/health` counts so many of a kind of work. Only a hang uses up the patience.
    pub fn await_running(&self, kind: &str, count: usize) {
        for _ in 0..6000 {
            if self.get("/health").json()[kind] == count {
                return;
            }
            thread::sleep(Duration::from_millis(10));
        }
        panic!("the number of running {kind} never came to {count}");
    }
}

impl Drop for Running {
    fn drop(&mut self) {
        (self.stop)();
        self.thread.take().unwrap().join().unwrap();
    }
}

/// A form with one field of SPARQL.
pub fn form(name: &str, text: &str) -> String {
    form_urlencoded::Serializer::new(String::new())
        .append_pair(name, &format!("{PREFIXES}{text}"))
        .finish()
}

#[derive(Debug)]
pub struct Reply {
    pub status: u16,
    pub headers: HeaderMap,
    pub text: String,
}

impl Reply {
    #[track_caller]
    pub fn is(&self, status: u16) -> &Self {
        assert_eq!(self.status, status, "{}", self.text);
        self
    }

    #[track_caller]
    pub fn says(&self, part: &str) -> &Self {
        assert!(self.text.contains(part), "{part:?} is not in {:?}", self.text);
        self
    }

    /// The rows of a CSV answer, sorted.
    #[track_caller]
    pub fn rows(&self) -> Vec<String> {
        let mut rows: Vec<_> = self.is(200).text.lines().skip(1).map(String::from).collect();
        rows.sort();
        rows
    }

    /// All values of a header, one to a line.
    pub fn header(&self, name: &str) -> String {
        self.headers
            .get_all(name)
            .iter()
            .map(|value| value.to_str().unwrap())
            .collect::<Vec<_>>()
            .join("\n")
    }

    pub fn json(&self) -> serde_json::Value {
        serde_json::from_str(&self.text).unwrap()
    }
}
