use crate::show_errors;
use sparinfer_syntax::{parse_query, parse_update};

#[test]
fn pragma_errors() {
    let texts = [
        "define input:inferense 'a' ASK {}",
        "define input:sameas 'yes' ASK {}",
        "define get:soft 'replace' ASK {}",
        "define input:identity 'merge' ASK {}",
        "define input:same-as 'true' ASK {}",
        "define input:inference 'a' define input:inference 'b' ASK {}",
        "define input:inference people ASK {}",
        "define input:default-graph-uri 'g' ASK {}",
        "define",
        "ASK { define input:inference 'a' }",
        "define input:inference 'a'",
        "ASK { ?s a ?c OPTION (INFERENCE 'hr') }",
        "ASK { ?s ?p ?o OPTION(TRANSITIVE, t_in(?s)) }",
    ];
    insta::assert_snapshot!(show_errors(&texts, parse_query));
}

#[test]
fn query_errors() {
    let texts = [
        "define input:inference 'é' SELECT COUNT(*) { ?s ex:p ?o }",
        "SELECT * { ?s fooaf:name ?o }",
        "SELECT * { ?s ?p ?o FILTER bif:contains(?o, 'a') }",
        "SELECT * { <john> ?p ?o }",
        "SELECT * { <http://e/a b> ?p ?o }",
        "SELECT * { ?s ?p 'abc }",
        "SELECT * { ?s ?p ?o FILTER REGEX(?o, '\\d') }",
        "SELCT * { ?s ?p ?o }",
        "SELECT * WHER { ?s ?p ?o }",
        "define input:inference\r\n'a' SELECT * {\r\n  ?s ?p ?o ?a ?b ?c .\r\n  ?d ?e ?f }",
        "SELECT * { ?s ?p }",
        "SELECT * { ?s ?p ?o OPTIONAL { ?a ?b ?c }",
        "SELECT * { ?s ?p ?o } }",
        "SELECT * { ?s ?p ?o FILTER(STR(?o ?p) = 'a long string') }",
        "SELECT * { ?s ?p ?o FILTER(LOWER(?o) = 'a long string') }",
        "SELECT * { ?s ?p ?o FILTER((?o = 1) }",
        "SELECT * { ?s ?p ?o } LIMIT",
        "SELECT * { ?s ?p ?o } LIMIT 1 ORDER BY ?s",
        "SELECT ?s COUNT(*) { ?s ?p ?o }",
        "SELECT ?s ?s { ?s ?p ?o }",
        "SELECT * { ?s ?p ?o BIND(1 AS ?o) ?a ?b ?c }",
        "SELECT * { VALUES (?a ?b) { (1) } }",
        "ASK { << ?a ?b ?c >> ?p ?o }",
        "PREFIX ex <urn:> ASK {}",
        "@prefix ex: <urn:> . ASK {}",
        "INSERT DATA {}",
        "ASK {\u{a0}}",
    ];
    insta::assert_snapshot!(show_errors(&texts, parse_query));
}

#[test]
fn update_errors() {
    let texts = ["SELECT * {}", "INSERT DATA { ?s a <urn:c> }", "CLEAR ALL ; DORP ALL"];
    insta::assert_snapshot!(show_errors(&texts, parse_update));
}

#[test]
fn positions_count_lines_and_characters_but_no_byte_order_mark() {
    let place =
        |text| parse_query(text, None).map(drop).map_err(|error| (error.line(), error.column()));
    assert_eq!(place("\u{FEFF}ASK { 'é' x:y 1 }"), Err((1, 11)));
    assert_eq!(place("define\ninput:inference\n'a'\nASK { ] }"), Err((4, 7)));
}
