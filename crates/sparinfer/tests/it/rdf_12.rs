//! Triple terms, annotations and base directions.

use crate::answers::{PREFIX, check, engine, run};
use sparinfer::{Context, Engine, QueryOptions};
use sparinfer_oracle::{Answer, Oracle};

const CLAIMS: &str = ":ann :age 030 ~ :r {| :by :bob |} . :bob :says <<( :cat :says <<( :cat :is :cat )>> )>>, 'hi' .";

#[test]
fn patterns_match_inside_triple_terms() {
    let engine = engine(CLAIMS);
    check(&engine, "SELECT ?s ?n ?by { ?s :age ?n {| :by ?by |} FILTER(true) }", ":ann 30 :bob");
    check(&engine, "SELECT ?r { ?r rdf:reifies <<( :ann :age +30 )>> FILTER(true) }", ":r");
    check(
        &engine,
        "SELECT ?x ?p { ?who :says <<( [] :says <<( ?x ?p ?x )>> )>> FILTER(true) }",
        ":cat :is",
    );
    check(&engine, "SELECT ?s { ?s :says+ <<( ?s ?p ?o )>> }", "");
    check(&engine, "ASK { :cat :is :cat }", "false");
}

#[test]
fn an_annotation_is_looked_up_from_its_triple() {
    let plan = |query| {
        let prepared =
            engine(CLAIMS).prepare(&format!("{PREFIX}{query}"), &QueryOptions::default());
        prepared.unwrap().explain().unwrap()
    };
    assert!(plan("SELECT * { :ann :age ?n {| :by ?by |} }").contains("bind TRIPLE(:ann, :age, ?n"));
    assert!(plan("SELECT * { ?s :age ?n {| :by :bob |} }").contains("bind SUBJECT("));
}

#[test]
fn a_triple_term_is_no_literal_and_sorts_last() {
    let engine = engine(CLAIMS);
    check(&engine, "SELECT ?o { :bob :says ?o FILTER isLiteral(?o) }", "\"hi\"");
    let sorted = "SELECT (COALESCE(OBJECT(?t), ?t) AS ?o) { VALUES ?t { <<( :a :p 10 )>> <<( :a :p 9 )>> 'z' } } ORDER BY ?t";
    check(&engine, sorted, "\"z\", 9, 10");
    check(&engine, "SELECT (REPLACE('ab'@en--rtl, 'a', '\"') AS ?t) {}", "\"\\\"b\"@en--rtl");
}

#[test]
fn templates_build_triple_terms() {
    let engine = engine(CLAIMS);
    let update =
        |text| engine.update(&format!("{PREFIX}{text}"), &QueryOptions::default()).unwrap();
    check(
        &engine,
        "CONSTRUCT { :a :p <<( ?s :was ?n )>>, <<( ?n :p 1 )>> } { ?s :age ?n }",
        ":a :p <<( <urn:ann> <urn:was> \"30\"^^<http://www.w3.org/2001/XMLSchema#integer> )>>",
    );
    update(
        "INSERT { _:new :of <<( _:new :age ?n )>> } WHERE { ?s :age ?n } ; INSERT DATA { _:b :of <<( _:b :age 01 )>> }",
    );
    check(&engine, "SELECT ?n { ?x :of <<( ?x :age ?n )>> FILTER(true) }", "1, 30");
    update("DELETE { ?x :of <<( ?x :age 1 )>> } WHERE { ?x :of [] }");
    check(&engine, "SELECT ?n { ?x :of <<( ?x :age ?n )>> FILTER(true) }", "30");
}

fn reasoning(data: &str, ontology: &str, rules: &str) -> Engine {
    let engine = engine(data);
    let context = Context::from_turtle(&format!("{PREFIX}{ontology}")).unwrap();
    let context = context.with_rules("rules.rq", &format!("{PREFIX}{rules}"), None).unwrap();
    engine.add_context("c", context).unwrap();
    engine
}

#[test]
fn a_triple_term_is_opaque_to_reasoning() {
    let data = ":a owl:sameAs :b . :b :name 'Bo' . :r :of <<( :a :owns :x )>> . :s :of <<( :b :owns :x )>> .";
    let ontology = ":owns <http://www.w3.org/2000/01/rdf-schema#domain> :Owner .";
    let (engine, oracle) =
        (reasoning(data, ontology, ""), Oracle::new(&format!("{PREFIX}{ontology}"), "").unwrap());
    for (query, expected) in [
        ("ASK { ?x a :Owner }", "false"),
        ("SELECT ?r { ?r :of <<( :b :owns :x )>> }", ":s"),
        ("SELECT ?r { ?r :of <<( :b ?p [] )>> }", ":s"),
        ("SELECT (COUNT(DISTINCT ?t) AS ?n) { ?r :of ?t }", "2"),
        // Once a variable has taken a name out, it is a name like any other.
        (
            "SELECT ?r ?who ?name { ?r :of <<( ?who :owns :x )>> . ?who :name ?name }",
            ":r :a \"Bo\", :s :b \"Bo\"",
        ),
        ("SELECT DISTINCT ?who { ?r :of <<( ?who :owns :x )>> }", ":a"),
    ] {
        let query = format!("define input:inference 'c' {query}");
        assert_eq!(run(&engine, &query).unwrap().0, expected, "{query}");
        let query = format!("{PREFIX}{query}");
        let ours = Answer::from_results(engine.query(&query).unwrap()).unwrap();
        assert!(
            oracle.answer(engine.store(), &query).unwrap() == ours,
            "the oracle differs on {query}"
        );
    }
}

#[test]
fn rules_read_and_build_triple_terms() {
    let rules = "CONSTRUCT { ?s :ageBy ?by } WHERE { ?s :age [] {| :by ?by |} }
        CONSTRUCT { ?by :holds <<( ?s a :Aged )>> } WHERE { ?s :ageBy ?by }
        CONSTRUCT { ?r a :Known } WHERE { ?r rdf:reifies <<( :ann :age 30 )>> }";
    let engine = reasoning(CLAIMS, "", rules);
    let rows = |query| run(&engine, &format!("define input:inference 'c' {query}")).unwrap().0;
    assert_eq!(rows("SELECT ?by ?s { ?by :holds <<( ?s a :Aged )>> }"), ":bob :ann");
    assert_eq!(rows("SELECT ?r { ?r a :Known }"), ":r");
    assert!(
        Context::new()
            .with_rules("r.rq", "CONSTRUCT { ?s ?p <<( [] ?p ?o )>> } WHERE { ?s ?p ?o }", None)
            .is_err()
    );
}
