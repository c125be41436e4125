//! `SERVICE` and `LOAD`. The other end is always a server or a folder that the test has set up.

use crate::harness::*;
use std::io::{BufRead, BufReader, ErrorKind, Read, Write};
use std::net::{Shutdown, SocketAddr, TcpListener};
use std::{fs, thread};

/// A listener that nothing may connect to.
struct Untouched(TcpListener);

impl Untouched {
    fn new() -> Self {
        Self(TcpListener::bind("127.0.0.1:0").unwrap())
    }

    fn url(&self) -> String {
        format!("http://{}/", self.0.local_addr().unwrap())
    }

    fn check(self) {
        self.0.set_nonblocking(true).unwrap();
        assert_eq!(self.0.accept().unwrap_err().kind(), ErrorKind::WouldBlock);
    }
}

/// The address of a server that gives every request this response.
fn mock(response: String) -> SocketAddr {
    let listener = TcpListener::bind("127.0.0.1:0").unwrap();
    let address = listener.local_addr().unwrap();
    thread::spawn(move || {
        for mut socket in listener.incoming().flatten() {
            BufReader::new(&socket).lines().find(|line| line.as_ref().unwrap().is_empty());
            socket.write_all(response.as_bytes()).unwrap();
            // To close with the request's body unread would reset the connection.
            _ = socket.shutdown(Shutdown::Write).and(socket.read_to_end(&mut Vec::new()));
        }
    });
    address
}

#[test]
fn an_answer_that_breaks_off_does_not_look_complete() {
    let rows = String::from_iter((0..1000).map(|n| format!(":s :p 'a{n:01000}' . ")));
    let server = serve_data(&(rows + r":s :p 'b\u0001' ."), |_| {});
    let query = "SELECT ?x { :s :p ?x } ORDER BY ?x";
    assert!(server.try_send("POST", "/sparql?format=xml", &[FORM], form("query", query)).is_err());

    // HTTP/1.0 has no way to tell a cut from an end.
    let mut text = String::new();
    server.open_for("xml", "1.0", query).read_to_string(&mut text).unwrap();
    assert!(text.starts_with("HTTP/1.0 200"));
    assert!(text.lines().last().unwrap().starts_with("\"ERROR: this answer is incomplete"));
}

/// What a query gets from a `SERVICE` that gives this response.
fn through_service(status: &str, media_type: &str, body: &str) -> Reply {
    let address = mock(format!("HTTP/1.0 {status}\r\nContent-Type: {media_type}\r\n\r\n{body}"));
    let server = serve(|config| config.access.hosts = vec![address.to_string()]);
    server.query("", &format!("SELECT ?x {{ SERVICE <http://{address}/> {{ ?x ?p ?o }} }}"))
}

#[test]
fn a_service_may_send_a_bad_iri_but_not_half_an_answer() {
    let (json, head) = ("application/sparql-results+json", r#"{"head":{"vars":["x"]},"results":{"#);
    let rows = r#""bindings":[{"x":{"type":"uri","value":"urn:a b"}}"#;
    assert_eq!(through_service("200 OK", json, &format!("{head}{rows}]}}}}")).rows(), ["urn:a b"]);
    through_service("200 OK", json, &format!("{head}{rows}")).is(502);
    let refusal = through_service("403 Forbidden", json, "{\n\"message\": \"Say who you are\"}");
    refusal.is(502).says("403 Forbidden: Say who you are");
}

#[test]
fn the_network_is_off_by_default() {
    let (server, other) = (serve(|_| {}), Untouched::new());
    let url = other.url();
    server
        .query("", &format!("SELECT * {{ SERVICE <{url}> {{ ?s ?p ?o }} }}"))
        .is(403)
        .says("--allow-remote");
    server.query("", &format!("SELECT * {{ SERVICE SILENT <{url}> {{ ?s ?p ?o }} }}")).is(200);
    server
        .update(&format!("INSERT {{ ?s ?p ?o }} WHERE {{ SERVICE <{url}> {{ ?s ?p ?o }} }}"))
        .is(403);
    server.update(&format!("LOAD <{url}>")).is(403).says("--allow-remote");
    server.update(&format!("LOAD SILENT <{url}>")).is(204);
    other.check();
}

#[test]
fn an_allowed_host_is_queried_and_loaded() {
    let other = serve_data(":a :age 30 .", |_| {});
    let server = serve(|config| config.access.hosts = vec![other.address.to_string()]);
    let url = format!("http://{}", other.address);
    let federated =
        format!("SELECT ?n ?age {{ ?s :name ?n SERVICE <{url}/sparql> {{ ?s :age ?age }} }}");
    assert_eq!(server.query("", &federated).rows(), ["Ann,30"]);
    server.update(&format!("LOAD <{url}/store?default> INTO GRAPH :copy")).is(204);
    assert_eq!(server.query("", "SELECT ?age { GRAPH :copy { :a :age ?age } }").rows(), ["30"]);
    server.update(&format!("LOAD <{url}/nothing>")).is(502).says("404");
}

#[test]
fn a_redirect_has_to_be_allowed_too() {
    let other = Untouched::new();
    let address = mock(format!("HTTP/1.0 302 Found\r\nLocation: {}\r\n\r\n", other.url()));
    let server = serve(|config| config.access.hosts = vec![address.to_string()]);
    server.update(&format!("LOAD <http://{address}/>")).is(403).says("--allow-remote");
    other.check();
}

#[cfg(unix)]
#[test]
fn load_reads_only_the_allowed_folders() {
    let root = tempfile::tempdir().unwrap();
    let open = root.path().join("open");
    fs::create_dir(&open).unwrap();
    fs::write(open.join("a b.ttl"), "<urn:x:file> <urn:x:is> 'open' .").unwrap();
    fs::write(root.path().join("private.ttl"), "<urn:x:file> <urn:x:is> 'private' .").unwrap();
    std::os::unix::fs::symlink("../private.ttl", open.join("link.ttl")).unwrap();
    let load = |name: &str| format!("LOAD <file://{}/{name}>", open.display());

    serve(|_| {}).update(&load("a%20b.ttl")).is(403).says("--allow-files");
    let server = serve(|config| config.access.folders = vec![open.clone()]);
    server.update(&load("a%20b.ttl")).is(204);
    for name in ["../private.ttl", "%2e%2e/private.ttl", "link.ttl"] {
        server.update(&load(name)).is(403);
    }
    assert_eq!(server.query("", "SELECT ?is { :file :is ?is }").rows(), ["open"]);
}
