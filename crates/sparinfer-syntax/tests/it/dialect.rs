use crate::canonical;
use spargebra::SparqlParser;
use sparinfer_syntax::{IdentityMode, Pragmas, parse_query, parse_update};

#[track_caller]
fn check(typed: &str, standard: &str) {
    let expected = SparqlParser::new().parse_query(standard).unwrap();
    assert_eq!(
        canonical(parse_query(typed, None).unwrap().algebra.to_sse()),
        canonical(expected.to_sse())
    );
}

#[test]
fn pragmas_in_every_spelling() {
    for prologue in [
        r#"define input:inference "urn:c""#,
        "DEFINE INPUT:Inference 'urn:c'",
        "Define input:inference=<urn:c>",
        "define input:inference = '''urn:c'''",
        r#"define input:inference "urn:\u0063""#,
        "\u{FEFF}SPARQL # from isql\r\ndefine # why\r\n input:inference 'urn:c'",
        "PREFIX u: <urn:> define input:inference u:c PREFIX v: <urn:v>",
        "define sql:log-enable 3 define input:inference 'urn:c' define output:format 'CSV'",
        "define sql:select-option 'order', 'loop' define input:inference 'urn:c'",
        "define input:inference 'urn:c' define input:inference <urn:c>",
    ] {
        let parsed = parse_query(&format!("{prologue}\nASK {{}} ; # done"), None).unwrap();
        assert_eq!(
            parsed.pragmas,
            Pragmas { inference: Some("urn:c".into()), ..Pragmas::default() },
            "{prologue}"
        );
    }
}

#[test]
fn every_pragma_is_read() {
    let text = "define input:identity 'Merged' define input:same-as 'yes' define input:key-literals 'no' ASK {}";
    let expected = Pragmas {
        inference: None,
        identity: Some(IdentityMode::Merged),
        same_as: Some(true),
        key_literals: Some(false),
        ..Pragmas::default()
    };
    assert_eq!(parse_query(text, None).unwrap().pragmas, expected);
}

#[test]
fn graph_pragmas_add_to_the_dataset() {
    check("define input:default-graph-uri <urn:a> ASK {}", "ASK FROM <urn:a> {}");
    check(
        "define input:default-graph-uri 'urn:a' define input:default-graph-uri 'urn:b' define input:named-graph-uri <urn:n> ASK FROM <urn:b> {}",
        "ASK FROM <urn:b> FROM <urn:a> FROM NAMED <urn:n> {}",
    );
    let update = parse_update(
        "SPARQL define input:default-graph-uri <urn:a> DELETE { ?s ?p ?o } WHERE { ?s ?p ?o };",
        None,
    );
    let standard =
        SparqlParser::new().parse_update("DELETE { ?s ?p ?o } USING <urn:a> WHERE { ?s ?p ?o }");
    assert_eq!(update.unwrap().algebra, standard.unwrap());
}

#[test]
fn usual_prefixes_yield_to_declared_ones() {
    check("ASK { ?a ptop:p ?b }", "ASK { ?a <http://proton.semanticweb.org/protonsys#p> ?b }");
    check("PREFIX owl: <urn:> ASK { ?a owl:p ?b }", "ASK { ?a <urn:p> ?b }");
    let parsed = parse_query(
        "PREFIX a: <x/> PREFIX b: <urn:> PREFIX a: <y/> ASK { ?s a owl:Class }",
        Some("http://e/"),
    )
    .unwrap();
    assert_eq!(parsed.prefixes, [("a".into(), "http://e/y/".into()), ("b".into(), "urn:".into())]);
}

#[test]
fn unnamed_columns_are_named_by_position() {
    check("SELECT COUNT(*) {}", "SELECT (COUNT(*) AS ?callret_0) {}");
    check("SELECT (COUNT(*)) {}", "SELECT (COUNT(*) AS ?callret_0) {}");
    check("SELECT count(*) as ?n WHERE {}", "SELECT (COUNT(*) AS ?n) {}");
    check("SELECT DISTINCT(?s) { ?s ?p ?o }", "SELECT DISTINCT ?s { ?s ?p ?o }");
    check(
        "SELECT ?s, MIN(?o)MAX(?o) { ?s ?p ?o } GROUP BY ?s",
        "SELECT ?s (MIN(?o) AS ?callret_1) (MAX(?o) AS ?callret_2) { ?s ?p ?o } GROUP BY ?s",
    );
    check("SELECT STR(?callret_0) {}", "SELECT (STR(?callret_0) AS ?callret_0_) {}");
    check("ASK { SELECT COUNT(*) {} }", "ASK { SELECT (COUNT(*) AS ?callret_0) {} }");
}

#[test]
fn standard_text_is_untouched() {
    for text in [
        "SELECT * { ?s ?p 'define input:inference \"x\" OPTION (' } # SELECT COUNT(*) ;",
        "PREFIX define: <urn:> PREFIX option: <urn:> SELECT ?define { ?define option: (define:select) }",
        "SELECT * { FILTER(?a<1 && ?b>2) FILTER(?a<?b||?c>'(') ?s <urn:p> (<urn:a#x> <urn:b(>) }",
        "SELECT DISTINCT (1 AS ?x) WHERE { VALUES (?a ?b) { (<urn:a> <urn:b#'>) } }",
        "PREFIX : <urn:> SELECT?x{?x a:C;:p\\.\\( '''a''b\n''',-1.e3.FILTERregex(?x,'a')}",
        "BASE <http://e/a/> PREFIX : <b#> BASE <../c/> DESCRIBE :x <y>",
        "ASK { {?a ?b 1} UNION {?a ?b 2} UNION {?a ?b 3} UNION {?a ?b 4} FILTER(1 || 2 || (3 || 4) || 5) }",
    ] {
        check(text, text);
    }
}
