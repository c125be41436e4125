//! The routes behind the workbench. The page itself is tested in a browser, in `tests/clients`.

use crate::harness::*;
use serde_json::{Value, json};
use sparinfer::oxigraph::model::{Term, Variable};
use sparinfer::oxigraph::sparql::results::{
    QueryResultsFormat, QueryResultsParser, SliceQueryResultsParserOutput,
};

const SHOP: &str = r#"
    :a a :Person; :email "e"; :name "Ann"; :knows :c .
    :b :email "e"; :placed :o1, :o2 .
    :c a :Person; :name "Cy"; :placed :o3; :nick "C"; :knows :d .
    :o1 :total 4 . :o2 :total 3 . :o3 :total 1 .
    :g { :d :name "Di" }"#;

fn post(server: &Running, route: &str, query: &str, (name, value): (&str, Value)) -> Reply {
    let value: String = form_urlencoded::byte_serialize(value.to_string().as_bytes()).collect();
    let body = format!("{}&{name}={value}", form("query", query));
    server.send("POST", &format!("/workbench/{route}?inference=crm"), &[FORM], body)
}

/// Checks the triples behind a row. Both write `<urn:x:a>` as `:a`. A link is `:a = :b`, and a
/// name that stands for its aliases is `all of :a`.
#[track_caller]
fn check(query: &str, row: &[(&str, &str)], expected: &[&str]) {
    let term = |text: &str| match text.strip_prefix(':') {
        Some(local) => json!(format!("<urn:x:{local}>")),
        None if text.is_empty() => Value::Null,
        None => json!(text),
    };
    let row = row.iter().map(|&(column, value)| (column, term(value))).collect();
    let trace = post(&serve_data(SHOP, |_| {}), "trace", query, ("row", row)).is(200).json();
    let short = |found: &Value| {
        let terms = found["terms"].as_array().unwrap().iter().chain([&found["graph"]]);
        let text = terms.filter_map(Value::as_str).collect::<Vec<_>>().join(" ");
        text.replace("<http://www.w3.org/1999/02/22-rdf-syntax-ns#type>", "a")
            .replace("^^<http://www.w3.org/2001/XMLSchema#integer>", "")
            .replace("<http://www.w3.org/2002/07/owl#sameAs>", "=")
            .replace("urn:x", "")
            .replace(['<', '>', '"'], "")
    };
    let mut found: Vec<_> = trace["matches"].as_array().unwrap().iter().map(short).collect();
    let things = trace["things"].as_array().unwrap().iter();
    found.extend(things.map(|thing| short(&json!({ "terms": ["all of", thing] }))));
    found.sort();
    assert_eq!(found, expected, "{query}");
    assert_eq!(trace["is_partial"], false);
}

#[test]
fn a_trace_fills_in_what_the_row_hides() {
    let ann = [("n", "\"Ann\"")];
    check("SELECT ?n { ?p a :Agent; :name ?n }", &ann, &[":a :name Ann", ":a a :Agent"]);
    check(
        "SELECT ?n { [] :knows/:nick []; :name ?n }",
        &ann,
        &[":a :knows :c", ":a :name Ann", ":c :nick C"],
    );
    check("SELECT (LCASE(?m) AS ?n) { ?p :name ?m }", &[("n", "\"cy\"")], &[":c :name Cy"]);
    check("ASK { :o1 :total ?t FILTER((?t + 1) * 2 = 10) }", &[], &[":o1 :total 4"]);
}

#[test]
fn a_trace_holds_only_the_branches_that_matched() {
    let union = "SELECT * { { ?p :name ?n } UNION { ?p :nick ?n } }";
    check(union, &[("p", ":c"), ("n", "\"C\"")], &[":c :nick C"]);
    let optional = "SELECT ?k { ?p a :Person OPTIONAL { ?p :nick ?k } }";
    check(optional, &[("k", "\"C\"")], &[":c :nick C", ":c a :Person"]);
    check(optional, &[("k", "")], &[":a a :Person"]);
    let anyone = "SELECT ?who { ?p a :Person OPTIONAL { ?p :nick []; :knows ?who } }";
    check(anyone, &[("who", ":d")], &[":c :knows :d", ":c :nick C", ":c a :Person"]);
}

#[test]
fn a_trace_enters_groups_and_sub_selects() {
    let sums = "SELECT (SUM(?t) AS ?sum) { ?p :placed/:total ?t } GROUP BY ?p";
    let seven = [("sum", "\"7\"^^<http://www.w3.org/2001/XMLSchema#integer>")];
    let orders = [":a :placed :o1", ":a :placed :o2", ":o1 :total 4", ":o2 :total 3", "all of :a"];
    check(sums, &seven, &orders);
    let nested = "SELECT ?n { ?p :name ?n { SELECT ?p { ?p :placed ?n } } }";
    check(
        nested,
        &[("n", "\"Ann\"")],
        &[":a :name Ann", ":a = :b", ":b :placed :o1", ":b :placed :o2"],
    );
}

#[test]
fn a_trace_shows_names_as_the_row_does() {
    check("SELECT ?p { ?p :email ?e }", &[("p", ":b")], &[":b :email e"]);
    check(
        "SELECT DISTINCT ?p { ?p :placed :o1 }",
        &[("p", ":a")],
        &[":a :placed :o1", "all of :a"],
    );
}

#[test]
fn a_trace_has_the_merges_of_comparisons() {
    let (ann, linked) = ([("n", "\"Ann\"")], [":a :name Ann", ":a = :b"]);
    check("SELECT ?n { ?p :name ?n FILTER(?p = :b) }", &ann, &linked);
    check("SELECT ?n { ?p :name ?n FILTER(?p IN (:c, :b)) }", &ann, &linked);
    check("SELECT ?n { ?p :name ?n FILTER(?p = IRI('urn:x:b')) }", &ann, &linked);
    check("SELECT ?n { ?p :name ?n VALUES ?p { :b :c } }", &ann, &linked);
    check("SELECT ?n { ?p :name ?m BIND(IF(?p = :b, ?m, '') AS ?n) }", &ann, &linked);
    check("SELECT ?n { ?p :name ?n FILTER(?p IN (:a, :b)) }", &ann, &[":a :name Ann"]);
    check("SELECT ?n { ?p :name ?n FILTER('e' = ?p) }", &ann, &[":a :email e", ":a :name Ann"]);
    check("SELECT ?n { 'e' :name ?n }", &ann, &[":a :email e", ":a :name Ann"]);
    let optional = "SELECT ?n { ?p :name ?n OPTIONAL { ?q :placed :o1 FILTER(?p = ?q) } }";
    check(optional, &ann, &[":a :name Ann", ":a = :b", ":b :placed :o1"]);
}

#[test]
fn a_trace_enters_tests_and_asserted_patterns() {
    let ann = [("n", "\"Ann\"")];
    let exists = "SELECT ?n { ?p :name ?n FILTER EXISTS { ?p :placed :o2 } }";
    check(exists, &ann, &[":a :name Ann", ":a = :b", ":b :placed :o2"]);
    let asserted = "SELECT ?n { ?p :name ?n SERVICE si:asserted { SELECT ?p { ?p :placed :o2 } } }";
    check(asserted, &ann, &[":a :name Ann", ":a = :b", ":b :placed :o2"]);
}

#[test]
fn a_group_rests_on_each_record_that_it_counted() {
    let both = [":a :email e", ":a = :b", ":b :email e", "all of :a"];
    let asserted =
        "SELECT ?p (COUNT(*) AS ?n) { SERVICE si:asserted { ?p :email ?e } } GROUP BY ?p";
    check(asserted, &[("p", ":a")], &both);
    let stored =
        "define input:identity 'stored' SELECT ?p (COUNT(*) AS ?n) { ?p :email ?e } GROUP BY ?p";
    check(stored, &[("p", ":a")], &both);
}

#[test]
fn every_row_is_found_again() {
    let server = serve_data(&format!("_:n :email 'e'; :nick 'N' . {SHOP}"), |_| {});
    for query in [
        "SELECT * { ?s ?p ?o }",
        "SELECT DISTINCT ?s ?k { ?s :email [] OPTIONAL { ?s :nick ?k } }",
        "SELECT ?n (NOW() AS ?t) (BNODE() AS ?b) { ?p :name ?n }",
        "SELECT * { { SELECT ?p (RAND() AS ?r) { ?p :name [] } } ?p :email ?e }",
        "SELECT ?p (GROUP_CONCAT(STR(?o)) AS ?all) (SAMPLE(?o) AS ?one) { ?p :placed ?o } GROUP BY ?p",
        "SELECT (COUNT(*) AS ?n) { ?s :nothing ?o }",
        "SELECT DISTINCT ?x { VALUES ?x { :b :c } }",
        "SELECT * { ?p :name [] { SELECT ?p { { SELECT ?p { ?p :placed [] } } } } }",
        "SELECT * { ?p :name ?n { SELECT ?p (COUNT(*) AS ?c) { ?p :placed [] } GROUP BY ?p } }",
        "SELECT DISTINCT ?x ?y { ?x owl:sameAs ?y }",
        "SELECT * { ?x :knows* ?y }",
    ] {
        for mode in ["auto", "stored", "merged", "expanded"] {
            let query = format!("define input:identity '{mode}' {query}");
            let answer = server.query("inference=crm&format=json", &query).is(200).text.clone();
            let parser = QueryResultsParser::from_format(QueryResultsFormat::Json);
            let Ok(SliceQueryResultsParserOutput::Solutions(rows)) = parser.for_slice(&answer)
            else {
                panic!("{query} gave no rows");
            };
            let rows = Vec::from_iter(rows.map(Result::unwrap));
            assert!(!rows.is_empty(), "{query}");
            for row in rows.iter().step_by(rows.len().div_ceil(8)) {
                let cell = |name: &Variable| {
                    (name.as_str().to_owned(), row.get(name).map(Term::to_string))
                };
                let cells = row.variables().iter().map(cell).collect();
                let trace = post(&server, "trace", &query, ("row", cells)).is(200).json();
                assert_eq!(trace["is_found"], true, "{query}: {row:?}");
            }
        }
    }
}

#[test]
fn a_trace_covers_graphs_paths_and_built_triples() {
    check("SELECT ?n { GRAPH ?g { ?p :name ?n } }", &[("n", "\"Di\"")], &[":d :name Di :g"]);
    check("SELECT ?x { :a :knows+ ?x }", &[("x", ":d")], &[":a (:knows)+ :d"]);
    let triple = [("subject", ":c"), ("predicate", ":label"), ("object", "\"C\"")];
    check(
        "CONSTRUCT { ?p :label ?k; :other ?n } { ?p :nick ?k; :name ?n }",
        &triple,
        &[":c :name Cy", ":c :nick C"],
    );
    check("DESCRIBE :c", &triple, &[":c :label C"]);
    check("SELECT ?n { ?p :name ?n }", &[("n", "\"Nobody\"")], &[]);
}

#[test]
fn a_long_trace_says_that_it_is_partial() {
    let data: String = (0..100).map(|n| format!(":n{n} a :Person . ")).collect();
    let query = "SELECT (COUNT(*) AS ?n) { ?p a :Agent }";
    let row = json!({ "n": "\"100\"^^<http://www.w3.org/2001/XMLSchema#integer>" });
    let trace = post(&serve_data(&data, |_| {}), "trace", query, ("row", row)).is(200).json();
    assert_eq!(trace["is_partial"], true);
    assert_eq!(trace["matches"].as_array().unwrap().len(), 25);
}

#[test]
fn names_with_aliases_get_their_representatives() {
    let server = serve_data(&format!("_:n :email 'e' . {SHOP}"), |_| {});
    let blank = server.query("", "SELECT ?p { ?p :email ?e FILTER isBlank(?p) }").rows().remove(0);
    let names = || ("names", json!(["<urn:x:b>", "<urn:x:c>", blank]));
    assert_eq!(
        post(&server, "names", "ASK {}", names()).is(200).json(),
        json!({
            "representatives": [["<urn:x:b>", "<urn:x:a>"], [blank, "<urn:x:a>"]],
            "unsteady": [],
        })
    );
    assert_eq!(
        post(&server, "names", "ASK FROM :g {}", names()).is(200).json(),
        json!({
            "representatives": [],
            "unsteady": [],
        })
    );
}

#[test]
fn a_proof_heeds_the_pragmas_and_the_graphs_of_its_query() {
    let server = serve_data(":a owl:sameAs :b . :g { :b a :Person } :h { :c a :Person }", |_| {});
    let holds = |query: &str, place: &str| {
        let fact = "subject=<urn:x:a>&object=<urn:x:Agent>\
            &predicate=<http://www.w3.org/1999/02/22-rdf-syntax-ns%23type>";
        let body = format!("{}&{fact}&{place}", form("query", query));
        server.send("POST", "/workbench/why?inference=crm", &[FORM], body).is(200).json()["holds"]
            == true
    };
    assert!(holds("ASK {}", "graph=urn:x:g"));
    assert!(holds("ASK {}", "whole"));
    assert!(!holds("ASK {}", ""));
    assert!(!holds("ASK {}", "graph=urn:x:h"));
    assert!(!holds("ASK FROM :g {}", ""));
    assert!(!holds("define input:same-as 'no' ASK {}", "whole"));
}

#[test]
fn malformed_rows_and_names_are_refused() {
    let server = serve(|_| {});
    post(&server, "trace", "ASK {}", ("row", json!([1]))).is(400).says("bad `row`");
    post(&server, "trace", "DESCRIBE :a", ("row", json!({}))).is(400).says("needs a subject");
    post(&server, "names", "ASK {}", ("names", json!(["<a b>"]))).is(400).says("no RDF term");
}
