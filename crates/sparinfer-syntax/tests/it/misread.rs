//! Standard texts that spargebra gets wrong. When one of these fails on spargebra's side, the
//! respelling for it in `src/misread.rs` can go.

use crate::canonical;
use spargebra::SparqlParser;
use sparinfer_syntax::{parse_query, parse_update};

#[test]
fn queries() {
    for (text, meaning) in [
        (
            "ASK { VALUES ?v { :v1.4.2 :a\\.b.c.d } }",
            "ASK { VALUES ?v { <urn:v1.4.2> <urn:a.b.c.d> } }",
        ),
        ("ASK { :𠮷田 a ?c }", "ASK { <urn:𠮷田> a ?c }"),
        ("ASK { ?s ?p TRUE FILTER(False) }", "ASK { ?s ?p true FILTER(false) }"),
        ("ASK { FILTER(CONCAT (?a)) }", "ASK { FILTER(CONCAT(?a)) }"),
        ("ASK { FILTER(COALESCE\n(?a, BNODE ())) }", "ASK { FILTER(COALESCE(?a, BNODE())) }"),
        ("SELECT ?b {} GROUP BY (?a AS ?b)", "SELECT ?b {} GROUP BY ?a (COALESCE(?a) AS ?b)"),
        (
            "SELECT (COUNT(*) AS ?n) (?n * 2 AS ?m) (BOUND(?m) AS ?k) {}",
            "SELECT (COUNT(*) AS ?n) (COALESCE(?n) * 2 AS ?m) (BOUND(?m) AS ?k) {}",
        ),
        (
            "ASK {} HAVING(COUNT(*) > 1)",
            "ASK { SELECT (0 AS ?_no_column) {} HAVING(COUNT(*) > 1) }",
        ),
        (
            "CONSTRUCT { ?s a ?k } WHERE { ?s ?p ?o } GROUP BY (?s) STR(?p) (STR(?o) AS ?k) LIMIT 1",
            "CONSTRUCT { ?s a ?k } { SELECT ?k ?s { ?s ?p ?o } GROUP BY ?s STR(?p) (STR(?o) AS ?k) LIMIT 1 }",
        ),
        (
            "CONSTRUCT WHERE { ?s a :b.c.d } GROUP BY ?s",
            "CONSTRUCT { ?s a <urn:b.c.d> } { SELECT ?s { ?s a <urn:b.c.d> } GROUP BY ?s }",
        ),
        (
            "DESCRIBE ?s { ?s ?p ?o } GROUP BY ?s ORDER BY COUNT(*)",
            "DESCRIBE ?s { SELECT ?s { ?s ?p ?o } GROUP BY ?s ORDER BY COUNT(*) }",
        ),
    ] {
        let text = format!("PREFIX : <urn:> {text}");
        let theirs =
            |text| SparqlParser::new().parse_query(text).ok().map(|it| canonical(it.to_sse()));
        let ours = canonical(parse_query(&text, None).unwrap().algebra.to_sse());
        assert_eq!(Some(ours), theirs(meaning), "{text}");
        assert_ne!(theirs(&text), theirs(meaning), "spargebra now reads {text}");
    }
}

#[test]
fn a_prologue_before_each_operation() {
    let text = "PREFIX a: <urn:a:> CLEAR GRAPH a:g ; PREFIX a: <urn:b:> PREFIX c: <urn:c:> CLEAR GRAPH a:g ;
        BASE <http://e/> CLEAR GRAPH c:g ; CLEAR GRAPH <g>";
    let meaning = "CLEAR GRAPH <urn:a:g> ; CLEAR GRAPH <urn:b:g> ; CLEAR GRAPH <urn:c:g> ; CLEAR GRAPH <http://e/g>";
    assert_eq!(
        parse_update(text, None).unwrap().algebra,
        SparqlParser::new().parse_update(meaning).unwrap()
    );
    assert!(SparqlParser::new().parse_update(text).is_err(), "spargebra now reads it");
}

#[test]
fn what_is_not_sparql_is_refused() {
    let mut texts = vec!["ASK { FILTER(?x<?a&&?b>?y) }", "SELECT (COUNT(COUNT(*)) AS ?n) {}"];
    texts.extend(cfg!(feature = "rdf-12").then_some("ASK { BIND(<<( 'a' a ?c )>> AS ?t) }"));
    for text in texts {
        assert!(parse_query(text, None).is_err(), "{text}");
        assert!(SparqlParser::new().parse_query(text).is_ok(), "spargebra now refuses {text}");
    }
}
