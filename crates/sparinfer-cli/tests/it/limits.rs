//! Each limit of `docs/limits.md`, passed by far, in a process with little memory and time.

use crate::sandbox::{Sandbox, assert_mentions};
use flate2::{Compression, read::GzEncoder};
use std::io::{self, BufRead, BufReader, Read};
use std::process::Stdio;

/// Each thread reserves address space for its stack, so their number is fixed.
const CONFINED: &str =
    "ulimit -v 2097152; export RAYON_NUM_THREADS=2 TOKIO_WORKER_THREADS=2; exec timeout 300";

#[track_caller]
fn refuses(sandbox: &Sandbox, arguments: &str, expected: &str) {
    let error = sandbox.refusal(&format!("{CONFINED} sparinfer query {arguments}"));
    assert_mentions(&error, expected);
    assert!(error.len() < 2000, "the refusal quotes too much: {}…", &error[..2000]);
}

#[track_caller]
fn refuses_query(query: &str, expected: &str) {
    let sandbox = Sandbox::customers().file("q.rq", query);
    refuses(&sandbox, "-d data.ttl -o ontology.ttl --query-file q.rq", expected);
}

#[track_caller]
fn refuses_data(name: &str, content: &str, expected: &str) {
    refuses(&Sandbox::new().file(name, content), &format!("-d {name} -q 'ASK {{}}'"), expected);
}

fn answer(query: &str) -> String {
    let command = "sparinfer query -d data.ttl -o ontology.ttl --query-file q.rq";
    Sandbox::customers().file("q.rq", query).answer(&format!("{CONFINED} {command}"))
}

fn each(count: usize, text: impl Fn(usize) -> String) -> String {
    (0..count).map(text).collect()
}

#[test]
fn size_of_a_query() {
    refuses_query(&format!("ASK {{}} #{}", "x".repeat(64 << 20)), "limit of 64 MiB");
    refuses(&Sandbox::new(), "--query-file /dev/zero", "limit of 256 MiB");
}

#[test]
fn tokens_of_a_query() {
    refuses_query(&format!("ASK {{ {} }}", "()".repeat(30_000_000)), "limit of 8000000 words");
}

#[test]
fn nesting() {
    for (open, close) in [("{", "}"), ("FILTER(", ")"), ("[ a ", "]")] {
        let query = format!("ASK {{ {}{} }}", open.repeat(100_000), close.repeat(100_000));
        refuses_query(&query, "limit of 128");
    }
    let deepest = format!("ASK {} ?x a <Customer> {}", "{".repeat(128), "}".repeat(128));
    assert_eq!(answer(&deepest), "true\n");
}

#[test]
fn operators_in_a_row() {
    let unions =
        |count| format!("ASK {{ {} {{ ?x a <Customer> }} }}", "{ ?x a 1 } UNION ".repeat(count));
    refuses_query(&unions(100_000), "limit of 10000");
    assert_eq!(answer(&unions(2000)), "true\n");
}

#[test]
fn depth_of_the_algebra() {
    let optionals = |count| {
        let optionals = each(count, |n| format!("OPTIONAL {{ ?x <p{n}> ?v{n} }}"));
        format!("ASK {{ ?x a <Customer> {optionals} }}")
    };
    refuses_query(&optionals(1000), "limit of 256");
    assert_eq!(answer(&optionals(200)), "true\n");
}

#[test]
fn functions_that_are_parsed_twice() {
    let nested = format!("{}?x{}", "SUBSTR(".repeat(60), ", 1)".repeat(60));
    refuses_query(&format!("ASK {{ FILTER({nested}) }}"), "nest too deeply");
}

#[test]
fn columns_under_a_context() {
    let variables = each(600, |n| format!("?v{n} "));
    refuses_query(&format!("SELECT DISTINCT {variables} {{ ?v0 <email> ?v1 }}"), "512");
}

/// Spelled out, this is 100 to the power of 40 branches.
#[test]
fn a_rewriting_does_not_multiply_out() {
    let axioms = each(4000, |n| format!(":p{n} rdfs:subPropertyOf :q{} .\n", n % 40));
    let facts = each(40, |n| format!(":x :p{n} {n} ."));
    let sandbox = Sandbox::new().turtle("o.ttl", &axioms).turtle("d.ttl", &facts);
    let query = format!("SELECT ?x {{ {} }}", each(40, |n| format!("?x <q{n}> ?v{n} . ")));
    let command = format!("{CONFINED} sparinfer query -d d.ttl -o o.ttl -q '{query}'");
    assert_eq!(sandbox.answer(&command), "?x\n<http://example.org/x>\n");
}

#[test]
fn a_values_block_of_100_000_rows_is_ordinary() {
    let rows = each(100_000, |n| format!("(<http://shop.example/u{n}> {n}) "));
    let query = format!("SELECT ?n {{ VALUES (?x ?n) {{ {rows} }} ?x <phone> ?phone }}");
    assert_mentions(&answer(&query), "\n1042\n");
}

#[test]
fn rules_in_a_file() {
    let rules = each(100_000, |n| format!("CONSTRUCT {{ ?x a <C{n}> }} {{ ?x a <D> }}\n"));
    refuses(&Sandbox::new().file("r.rq", rules), "-o r.rq -q 'ASK {}'", "limit of 10000");
}

#[test]
fn values_that_rules_invent() {
    for (start, next) in [("0", "?v + 1"), ("'a'", "CONCAT(?v, ?v)")] {
        let rule = format!("CONSTRUCT {{ ?x <v> ?w }} {{ ?x <v> ?v BIND({next} AS ?w) }}");
        let sandbox =
            Sandbox::new().turtle("d.ttl", &format!(":a :v {start} .")).file("r.rq", rule);
        refuses(
            &sandbox,
            "-d d.ttl -o r.rq -q 'SELECT (COUNT(*) AS ?n) { ?x <v> ?v }'",
            "r.rq:1 seems to invent",
        );
    }
}

/// The closure of this chain has five billion pairs.
fn long_chain() -> Sandbox {
    let links = each(100_000, |n| format!("<x:{n}> <http://example.org/next> <x:{}> .\n", n + 1));
    Sandbox::new().file("d.nt", links).turtle("o.ttl", ":next a owl:TransitiveProperty .")
}

#[test]
fn working_memory() {
    let sandbox = long_chain();
    for (context, query) in [
        ("-o o.ttl", "SELECT * { ?a <next> ?b } ORDER BY ?b"),
        ("", "SELECT * { ?a <next> ?b . ?c <next> ?d } ORDER BY ?b"),
    ] {
        let arguments = format!("-d d.nt {context} --memory-limit 20M -q '{query}'");
        refuses(&sandbox, &arguments, "working memory");
    }
}

#[test]
fn time() {
    let query = "SELECT (COUNT(*) AS ?n) { ?a <next> ?b . ?c <next> ?d FILTER(?a != ?d) }";
    refuses(
        &long_chain(),
        &format!("-d d.nt --timeout-s 0.2 -q '{query}'"),
        "limit of --timeout-s",
    );
}

#[test]
fn a_server_refuses_the_absurd_and_goes_on() {
    let sandbox = Sandbox::new();
    let mut shell =
        sandbox.shell(&format!("{CONFINED} sparinfer serve --bind 127.0.0.1:0 --quiet"));
    let mut server = shell.stderr(Stdio::piped()).spawn().unwrap();
    let mut log = BufReader::new(server.stderr.take().unwrap()).lines();
    let greeting = log.next().unwrap().unwrap();
    let url = format!("{}query", greeting.strip_prefix("Listening on ").unwrap());
    let config = ureq::Agent::config_builder().proxy(None).http_status_as_error(false);
    let agent = ureq::Agent::from(config.build());
    let status = |gzipped: &[u8]| {
        let request = agent.post(&url).content_type("application/sparql-query");
        request
            .header("Content-Encoding", "gzip")
            .send(gzipped)
            .map(|reply| reply.status().as_u16())
            .ok()
    };
    let gzip = |text: &mut dyn Read| {
        let mut gzipped = Vec::new();
        GzEncoder::new(text, Compression::best()).read_to_end(&mut gzipped).unwrap();
        gzipped
    };
    let statuses = [
        status(&gzip(&mut io::repeat(b' ').take(1 << 20)).repeat(4096)),
        status(&gzip(&mut b"ASK ".chain(io::repeat(b'{').take(100_000)))),
        status(&gzip(&mut &b"ASK {}"[..])),
    ];
    // `timeout` passes this signal on, as it would not that of `Child::kill`.
    sandbox.run(&format!("kill {}", server.id()));
    server.wait().unwrap();
    assert_eq!(statuses, [413, 400, 200].map(Some));
}

#[test]
fn size_of_a_term() {
    for flag in ["", "--lenient"] {
        let endless = "{ printf '<x:s> <x:p> \"'; tr '\\0' x </dev/zero; } 2>/dev/null";
        let command = format!("{endless} | ({CONFINED} sparinfer query -d - {flag} -q 'ASK {{}}')");
        assert_mentions(&Sandbox::new().refusal(&command), "limit of 16 MiB");
    }
}

#[test]
fn nesting_of_json() {
    refuses_data("a.jsonld", &r#"{"x:p":"#.repeat(100_000), "limit of 256");
}

#[test]
fn xml_entities() {
    let file = |before: &str, entities: &str, text: &str| {
        format!(
            "{before}<!DOCTYPE rdf:RDF [<!ENTITY e0 \"{}\">{entities}]>
             <rdf:RDF xmlns:rdf=\"http://www.w3.org/1999/02/22-rdf-syntax-ns#\">
             <rdf:Description><rdf:value>{text}</rdf:value></rdf:Description></rdf:RDF>",
            "x".repeat(30_000)
        )
    };
    let doubling = each(40, |n| format!("<!ENTITY e{} \"&e{n};&e{n};\">", n + 1));
    let long_comment = format!("<!-- {} -->", "x".repeat(100_000));
    refuses_data("a.rdf", &file("", &doubling, "&e40;"), "more than 65536 bytes");
    refuses_data("a.rdf", &file(&long_comment, &doubling, "&e40;"), "more than 65536 bytes");
    refuses_data("a.rdf", &file("", "", &"&e0;".repeat(1_000_000)), "10 times its size");
}

#[test]
fn stars_inside_stars_do_not_multiply_the_work() {
    let path = format!("{}<placed>{}", "(".repeat(60), ")*".repeat(60));
    let query = format!("ASK {{ ?x {path} ?y FILTER(STR(?y) = \"\") }}");
    let command =
        format!("sparinfer query -d data.ttl -o ontology.ttl --timeout-s 60 -q '{query}'");
    assert_eq!(Sandbox::customers().answer(&command), "false\n");
}
