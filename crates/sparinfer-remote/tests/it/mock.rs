//! An HTTP server on loopback that answers as a test tells it to.

use oxrdf::Variable;
use sparinfer_remote::{Client, Endpoint, RemoteError, Select, Table};
use std::io::{BufRead, BufReader, Read, Write};
use std::net::TcpListener;
use std::sync::{Arc, Mutex};

#[derive(Clone, Debug)]
pub struct Received {
    /// The request line and the headers.
    pub head: String,
    pub query: String,
}

pub struct Mock {
    pub url: String,
    received: Arc<Mutex<Vec<Received>>>,
}

impl Mock {
    /// `respond` gets the number of the request and its query, and gives the whole response.
    pub fn start(respond: impl Fn(usize, &str) -> String + Send + 'static) -> Self {
        Self::start_with(None, respond)
    }

    pub fn start_with(
        tls: Option<Arc<rustls::ServerConfig>>,
        respond: impl Fn(usize, &str) -> String + Send + 'static,
    ) -> Self {
        let listener = TcpListener::bind("127.0.0.1:0").unwrap();
        let url = format!(
            "http{}://{}/sparql",
            if tls.is_some() { "s" } else { "" },
            listener.local_addr().unwrap()
        );
        let received = Arc::<Mutex<Vec<Received>>>::default();
        let log = Arc::clone(&received);
        std::thread::spawn(move || {
            let answer = |request: Received| {
                log.lock().unwrap().push(request.clone());
                let number = log.lock().unwrap().len() - 1;
                respond(number, &request.query)
            };
            for stream in listener.incoming().flatten() {
                // A client that gives up is part of some tests.
                let _ = match &tls {
                    Some(tls) => serve(
                        rustls::StreamOwned::new(
                            rustls::ServerConnection::new(tls.clone()).unwrap(),
                            stream,
                        ),
                        answer,
                    ),
                    None => serve(stream, answer),
                };
            }
        });
        Self { url, received }
    }

    pub fn endpoint(&self) -> Endpoint {
        Endpoint::new(&self.url).unwrap()
    }

    pub fn received(&self) -> Vec<Received> {
        self.received.lock().unwrap().clone()
    }
}

fn serve(stream: impl Read + Write, answer: impl Fn(Received) -> String) -> std::io::Result<()> {
    let (mut stream, mut head) = (BufReader::new(stream), String::new());
    while stream.read_line(&mut head)? > 2 {}
    let length = head
        .lines()
        .find_map(|line| line.strip_prefix("content-length: "))
        .map_or(0, |n| n.parse().unwrap());
    let mut body = vec![0; length];
    stream.read_exact(&mut body)?;
    let in_url = head.split([' ', '?']).nth(2).unwrap_or_default().as_bytes();
    let mut parameters = form_urlencoded::parse(in_url).chain(form_urlencoded::parse(&body));
    let query = parameters.find(|(name, _)| name == "query").unwrap_or_default().1.into_owned();
    stream.get_mut().write_all(answer(Received { head, query }).as_bytes())?;
    stream.get_mut().flush()
}

pub fn response(status: u16, headers: &[&str], body: &str) -> String {
    let headers: String = headers.iter().map(|header| format!("{header}\r\n")).collect();
    format!(
        "HTTP/1.1 {status} X\r\n{headers}Connection: close\r\nContent-Length: {}\r\n\r\n{body}",
        body.len()
    )
}

pub const XML: &str = "Content-Type: application/sparql-results+xml; charset=UTF-8";

/// A result with one column.
pub fn xml(variable: &str, terms: impl IntoIterator<Item = String>) -> String {
    let rows: String = terms
        .into_iter()
        .map(|term| format!("<result><binding name='{variable}'>{term}</binding></result>"))
        .collect();
    format!(
        "<sparql xmlns='http://www.w3.org/2005/sparql-results#'><head><variable name='{variable}'/></head><results>{rows}</results></sparql>"
    )
}

pub fn one_row() -> String {
    response(200, &[XML], &xml("x", ["<uri>urn:a</uri>".to_owned()]))
}

pub fn query() -> Select {
    let (head, body) = ("SELECT ?x".to_owned(), "WHERE { ?x ?p ?o }".to_owned());
    Select {
        head,
        body,
        variables: vec![Variable::new_unchecked("x")],
        may_be_paged: true,
        ..Select::default()
    }
}

pub fn ask(endpoint: Endpoint) -> Result<Table, RemoteError> {
    Client::new(endpoint, None, None).select(&query())
}
