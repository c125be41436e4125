use crate::show_errors;
use sparinfer_syntax::{parse_query, parse_update};

#[test]
fn pragma_errors() {
    let texts = [
        "define input:inferense 'a' ASK {}",
        "define input:sameas 'yes' ASK {}",
        "define get:soft 'replace' ASK {}",
        "define input:identity 'merge' ASK {}",
        "define input:same-as 'maybe' ASK {}",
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
fn dialect_errors() {
    let texts = [
        "ASK { ?s a ?c OPTION (INFERENCE NONE) }",
        "ASK { ?s a ?c OPTION (SAME_AS) }",
        "ASK { ?s a ?c OPTION (IFP) }",
        "ASK { ?s a ?c OPTION (LOOP) }",
        "ASK { ?s a ?o . ?o bif:contains 'a' OPTION (SCORE ?score) }",
        "ASK { ?s a ?c . ?o bif:contains 'a' }",
        "ASK { ?s a ?o OPTION (TRANSITIVE, t_step('step_no') AS ?n) }",
        "ASK { ?s a ?o OPTION (TRANSITIVE, t_max(1000)) }",
        "ASK { { SELECT * { ?s a ?o, ?c } } OPTION (TRANSITIVE, t_in(?s), t_out(?o)) }",
        "ASK { ?s a{3,2} ?o }",
        "ASK { ?s (a{99}){99} ?o }",
        "ASK { FILTER(?a LIKE ?b) }",
        "ASK NOT FROM ?g {}",
        "SELECT ?s COUNT(*) { ?s ?p ?o } ORDER BY 3",
        "define sql:describe-mode 'LOD' DESCRIBE <urn:a>",
    ];
    insta::assert_snapshot!(show_errors(&texts, parse_query));
}

#[cfg(not(feature = "rdf-12"))]
#[test]
fn sparql_12_names_its_feature() {
    for text in
        ["ASK { << ?a ?b ?c >> ?p ?o }", "ASK { ?a ?b ?c {| ?p ?o |} }", "VERSION '1.2' ASK {}"]
    {
        assert!(parse_query(text, None).unwrap_err().help().unwrap().contains("rdf-12"), "{text}");
    }
}

#[test]
fn query_errors() {
    let texts = [
        "define input:inference 'é' SELECT COUNT(*) { ?s ex:p ?o }",
        "SELECT * { ?s fooaf:name ?o }",
        "SELECT * { ?s dct:title ?o }",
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
        "SELECT ?s COUNT(*) { ?s ?p ?o } GROUP BY ?p",
        "SELECT ?s ?s { ?s ?p ?o }",
        "SELECT * { ?s ?p ?o BIND(1 AS ?o) ?a ?b ?c }",
        "SELECT * { VALUES (?a ?b) { (1) } }",
        "ASK { FILTER(?x<?a&&?b>?y) }",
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
