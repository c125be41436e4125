use crate::harness::*;
use flate2::{Compression, write::GzEncoder};
use std::io::{Read, Write};
use std::net::TcpStream;
use std::time::Duration;

/// Over [`numbers`], these have more rows than any machine gets through.
const ENDLESS_ROWS: &str = "{ ?a :n ?b . ?c :n ?d . ?e :n ?f . ?g :n ?h . ?i :n ?j . ?k :n ?l }";

fn numbers() -> String {
    (0..200).map(|n| format!(":s{n} :n {n} .")).collect()
}

fn endless_count() -> String {
    format!("SELECT (COUNT(*) AS ?n) {ENDLESS_ROWS}")
}

fn gzip(bytes: &[u8]) -> Vec<u8> {
    let mut encoder = GzEncoder::new(Vec::new(), Compression::fast());
    encoder.write_all(bytes).unwrap();
    encoder.finish().unwrap()
}

#[test]
fn a_body_is_limited_as_sent_decompressed_and_parsed() {
    let server = serve(|config| {
        (config.max_body_bytes, config.options.memory_limit) = (100_000, Some(1 << 20))
    });
    let put = |headers: &[_], body: Vec<u8>| {
        server.send("PUT", "/store?default", &[headers, &[TURTLE]].concat(), body)
    };
    let (gzipped, spaces) = ([("content-encoding", "gzip")], |count| vec![b' '; count]);
    put(&[], spaces(100_000)).is(204);
    put(&[], spaces(100_001)).is(413).says("--max-body-size");
    put(&[("transfer-encoding", "chunked")], spaces(100_001)).is(413);
    put(&gzipped, gzip(b"<urn:s> <urn:p> 'packed' .")).is(204);
    put(&gzipped, gzip(&spaces(100_001))).is(413).says("decompressed");
    put(&[], gzip(&spaces(100_001))).is(400).says("over the limit");
    put(&gzipped, b"plain".into()).is(400).says("gzip");
    put(&[("content-encoding", "br")], vec![]).is(415);
    let long_names = format!("PREFIX : <urn:{}> {}", "x".repeat(10_000), ":s :p :o . ".repeat(100));
    put(&[], long_names.into()).is(413).says("--memory-limit");
    server.get("/store?default").says("packed");
}

#[test]
fn a_timeout_stops_the_work() {
    let server = serve_data(&numbers(), |config| config.timeout = Some(Duration::from_millis(300)));
    let values: String =
        (0..8).map(|v| format!("VALUES ?v{v} {{ {} }}", "1 ".repeat(100))).collect();
    for (parameters, query) in [
        ("timeout=999999999", endless_count()),
        ("inference=crm", endless_count()),
        ("", format!("SELECT (COUNT(*) AS ?n) {{ {values} }}")),
    ] {
        server.query(parameters, &query).is(504).says("300ms");
        server.await_queries(0);
    }
    server.query("timeout=20", &endless_count()).is(504).says("20ms");
}

#[test]
fn a_timeout_stops_a_join_that_finds_no_row() {
    // Paths of any length run between two sides, and no ring of an odd length.
    let edge = |n: usize| format!(":l{0} :to :r{1} . :r{1} :to :l{0} .", n / 30, n % 30);
    let server = serve_data(&(0..900).map(edge).collect::<String>(), |_| {});
    let ring: String = (0..11).map(|n| format!("?v{n} :to ?v{} . ", (n + 1) % 11)).collect();
    for form in ["SELECT *", "ASK"] {
        server.query("timeout=100", &format!("{form} {{ {ring} }}")).is(504);
        server.await_queries(0);
    }
}

#[test]
fn a_timeout_stops_the_reasoning() {
    let chain: String = (0..3000).map(|n| format!(":s{n} :next :s{} .", n + 1)).collect();
    let server = serve_data(&chain, |config| config.options.memory_limit = None);
    // The second rule has more matches than any machine gets through.
    let rules = format!(
        "{PREFIXES}CONSTRUCT {{ ?a :next ?c }} WHERE {{ ?a :next ?b . ?b :next ?c }}
         CONSTRUCT {{ ?a :far ?d }} WHERE {{ ?a :next ?b . ?b :next ?c . ?c :next ?d FILTER(STR(?b) < STR(?c)) }}"
    );
    server
        .send("PUT", "/contexts/far", &[("content-type", "application/sparql-query")], rules)
        .is(201);
    server.query("inference=far&timeout=200", "SELECT (COUNT(*) AS ?n) { ?a :far ?b }").is(504);
    server.await_queries(0);
}

#[test]
fn an_update_that_times_out_writes_nothing() {
    let server = serve_data(&numbers(), |_| {});
    let text = format!(
        "INSERT DATA {{ :x :y :z }}; INSERT {{ :x :y ?n }} WHERE {{ {} }}",
        endless_count()
    );
    server.send("POST", "/update?timeout=200", &[FORM], form("update", &text)).is(504);
    server.query("", "ASK { :x :y ?z }").says("false");
    server.update("INSERT DATA { :x :y :z }").is(204);
}

#[test]
fn a_disconnect_stops_the_work() {
    let server = serve_data(&numbers(), |config| config.timeout = None);
    let reasoning = format!("define input:inference 'crm' {}", endless_count());
    for query in [endless_count(), reasoning, format!("SELECT * {ENDLESS_ROWS}")] {
        let socket = server.open("1.1", &query);
        server.await_queries(1);
        drop(socket);
        server.await_queries(0);
    }
}

#[test]
fn a_client_that_stops_reading_holds_a_query_slot_and_no_writer() {
    let server = serve_data(&numbers(), |config| config.max_concurrent = 1);
    let mut socket = server.open("1.1", &format!("SELECT * {ENDLESS_ROWS}"));
    socket.read_exact(&mut [0; 100]).unwrap();
    assert_eq!(
        server.query("", "ASK {}").is(503).says("--max-concurrent").header("retry-after"),
        "1"
    );
    server.update("CLEAR ALL").is(204);
    drop(socket);
    server.await_queries(0);
    server.query("", "ASK { ?s ?p ?o }").is(200).says("false");
}

#[test]
fn a_client_that_stops_reading_loses_its_slot_at_the_timeout() {
    let server = serve_data(&numbers(), |config| config.timeout = Some(Duration::from_secs(1)));
    let mut socket = server.open(
        "1.1",
        &format!("SELECT * {{ {ENDLESS_ROWS} BIND('{}' AS ?wide) }}", "x".repeat(20_000)),
    );
    socket.read_exact(&mut [0; 1]).unwrap();
    server.await_queries(0);
}

#[test]
fn working_memory_is_limited() {
    let server = serve_data(&numbers(), |config| config.options.memory_limit = Some(4 << 20));
    for parameters in ["", "inference=crm"] {
        server
            .query(parameters, &format!("SELECT * {ENDLESS_ROWS} ORDER BY ?b"))
            .is(422)
            .says("memory");
    }
    let doubling: String =
        (0..40).map(|n| format!("BIND(CONCAT(?v{n}, ?v{n}) AS ?v{})", n + 1)).collect();
    for parameters in ["", "inference=crm"] {
        for query in [
            format!("SELECT (COUNT(DISTINCT *) AS ?n) {ENDLESS_ROWS}"),
            format!("SELECT (COUNT(*) AS ?n) {ENDLESS_ROWS} GROUP BY ?a ?c ?e ?g ?i ?k"),
            format!("SELECT (GROUP_CONCAT('{}') AS ?all) {ENDLESS_ROWS}", "x".repeat(100)),
        ] {
            let reply = server.query(parameters, &query);
            assert!(
                reply.status == 422 && reply.text.contains("memory"),
                "{parameters} {query}: {reply:?}"
            );
        }
    }
    server.query("", &format!("SELECT ?v40 {{ BIND('x' AS ?v0) {doubling} }}")).is(422);
    let analyze = form("query", &format!("SELECT * {ENDLESS_ROWS} ORDER BY ?b"));
    server.send("POST", "/explain?analyze", &[FORM], analyze).is(422);
    server.update(&format!("INSERT {{ [] :p ?b }} WHERE {ENDLESS_ROWS}")).is(422).says("memory");
    assert_eq!(server.query("", "SELECT * { ?s ?p ?o } ORDER BY ?o").rows().len(), 200);
}

#[test]
fn large_bodies_at_once_are_limited_and_small_ones_go_on() {
    let server = serve(|config| config.max_concurrent = 1);
    let large = format!("ASK {{}} {}", " ".repeat(100_000));
    let head = "POST /sparql HTTP/1.1\r\nHost: localhost\r\nContent-Length: 200000\r\n\r\n";
    let mut unfinished = TcpStream::connect(server.address).unwrap();
    write!(unfinished, "{head}{large}").unwrap();
    server.await_running("uploads", 1);
    server.query("", &large).is(503).says("large requests");
    server.query("", "ASK {}").is(200);
    drop(unfinished);
    server.await_running("uploads", 0);
    server.query("", &large).is(200);
}

#[test]
fn a_long_answer_arrives_whole() {
    let server = serve_data(&numbers(), |_| {});
    let mut expected: Vec<_> =
        (0..200).flat_map(|b| (0..200).map(move |d| format!("urn:x:s{b},{d}"))).collect();
    expected.sort();
    let reply = server.query("", "SELECT ?a ?d { ?a :n ?b . ?c :n ?d }");
    assert_eq!(reply.header("transfer-encoding"), "chunked");
    assert!(reply.rows() == expected);
}

#[test]
fn the_deepest_queries_allowed_fit_the_stack() {
    let server = serve(|_| {});
    let nested = format!("{}{}", "?s a :Agent OPTIONAL { ".repeat(100), "}".repeat(100));
    let sum = format!("?s a :Person FILTER({} > 0)", ["1"; 240].join(" + "));
    let binds: String = (0..240).map(|n| format!("BIND(?s AS ?v{n}) ")).collect();
    for pattern in [nested, sum, format!("?s a :Person {binds}")] {
        for parameters in ["", "inference=crm"] {
            server.query(parameters, &format!("SELECT * {{ {pattern} }}")).is(200);
        }
    }
}

#[test]
fn absurd_nesting_is_refused_and_a_long_values_block_is_not() {
    let server = serve(|_| {});
    server
        .query("", &format!("ASK {}{}", "{".repeat(100_000), "}".repeat(100_000)))
        .is(400)
        .says("limit");
    let nested = format!("{}1{}", "{\"urn:p\":".repeat(100_000), "}".repeat(100_000));
    server
        .send("PUT", "/store?default", &[("content-type", "application/ld+json")], nested)
        .is(400);
    let nested = format!("<urn:s> <urn:p> {}", "[ <urn:p> ".repeat(100_000));
    server.send("PUT", "/store?default", &[TURTLE], nested).is(400);
    let nested = format!("INSERT DATA {{ :s :p {} }}", "(".repeat(100_000));
    server.update(&nested).is(400).says("limit");
    server
        .send(
            "PUT",
            "/contexts/deep",
            &[("content-type", "application/sparql-query")],
            "{".repeat(100_000),
        )
        .is(400)
        .says("limit");
    let rows: String = (0..100_000).map(|n| format!("{n} ")).collect();
    assert_eq!(
        server.query("", &format!("SELECT (COUNT(*) AS ?n) {{ VALUES ?v {{ {rows} }} }}")).rows(),
        ["100000"]
    );
}

#[test]
fn shutdown_lets_an_answer_end() {
    let server = serve_data(&numbers(), |_| {});
    let mut socket = server.open(
        "1.1",
        &format!(
            "SELECT * {{ ?a :n ?b BIND('{}' AS ?wide) VALUES ?v {{ 1 2 3 4 }} }}",
            "x".repeat(20_000)
        ),
    );
    socket.read_exact(&mut [0; 100]).unwrap();
    (server.stop)();
    let mut rest = Vec::new();
    socket.read_to_end(&mut rest).unwrap();
    assert!(rest.len() > 800 * 20_000 && rest.ends_with(b"\r\n0\r\n\r\n"));
}
