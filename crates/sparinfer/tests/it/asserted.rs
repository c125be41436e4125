//! `SERVICE si:asserted`.

use crate::answers::{PREFIX, check, check_noting, engine, run};
use sparinfer::{Context, Error, QueryOptions};

const SHOP: &str = ":a :mail 'm' ; :paid 10 . :b :mail 'm' ; :paid 10 ; :name 'Bo' . :g { :b :paid 1 } :h { :a :paid 2 }";

#[test]
fn the_pattern_sees_stored_triples_and_its_rows_join_as_things() {
    let engine = engine(SHOP);
    let axioms =
        format!("{PREFIX}:mail a owl:InverseFunctionalProperty . :paid rdfs:domain :Payer .");
    engine.add_context("c", Context::from_turtle(&axioms).unwrap()).unwrap();
    for (query, expected) in [
        ("SELECT (SUM(?n) AS ?t) { ?s :paid ?n }", "10"),
        ("SELECT ?s (SUM(?n) AS ?t) { SERVICE si:asserted { ?s :paid ?n } } GROUP BY ?s", ":a 20"),
        (
            "SELECT ?s ?name { SERVICE si:asserted { ?s :paid [] } ?s :name ?name }",
            ":a \"Bo\", :b \"Bo\"",
        ),
        ("ASK { SERVICE si:asserted { :a :name ?n } }", "false"),
        ("ASK { SERVICE si:asserted { { ?s a ?c } UNION { ?s rdfs:domain ?c } } }", "false"),
        ("SELECT ?c { :a a ?c FILTER NOT EXISTS { SERVICE si:asserted { [] a ?c } } }", ":Payer"),
        ("SELECT ?g ?s { GRAPH ?g { SERVICE si:asserted { ?s :paid ?n } } }", ":g :b, :h :a"),
        // An aggregate inside leaves the mode `stored`.
        (
            "SELECT ?s ?n { ?s :paid [] SERVICE si:asserted { SELECT (COUNT(*) AS ?n) { [] :paid [] } } }",
            ":a 2, :b 2",
        ),
    ] {
        let (rows, _) = run(&engine, &format!("define input:inference 'c' {query}")).unwrap();
        assert_eq!(rows, expected, "{query}");
    }
}

#[test]
fn it_reads_the_dataset_and_the_state_of_its_query() {
    let engine = engine(SHOP);
    check(&engine, "SELECT ?n FROM :g { SERVICE si:asserted { ?s :paid ?n } }", "1");
    let failing = "ASK { SERVICE si:asserted { :a :paid ?n FILTER(LCASE(?n)) } }";
    check_noting(&engine, failing, "false", Some("LCASE(10)"));
    let text = "INSERT DATA { :c :new 1 } ; INSERT { ?s :seen ?n } WHERE { SERVICE si:asserted { ?s :new ?n } }";
    engine.update(&format!("{PREFIX}{text}"), &QueryOptions::default()).unwrap();
    check(&engine, "SELECT ?s { ?s :seen 1 }", ":c");
}

#[test]
fn it_has_no_standard_form() {
    let body = "{ SERVICE si:asserted { ?s ?p ?o } }";
    let query = engine("").prepare(&format!("ASK {body}"), &QueryOptions::default()).unwrap();
    assert!(matches!(query.to_standard_sparql(), Err(Error::Unsupported(_))));
}
