//! Keeping things apart, where the random cases seldom reach.

use crate::answers::{PREFIX, engine, run};
use sparinfer::{Context, Engine};

fn steered(axioms: &str, rules: &str, data: &str) -> Engine {
    let (engine, mut context) =
        (engine(data), Context::from_turtle(&format!("{PREFIX}{axioms}")).unwrap());
    if !rules.is_empty() {
        context = context.with_rules("r.rq", &format!("{PREFIX}{rules}"), None).unwrap();
    }
    engine.add_context("c", context).unwrap();
    engine
}

fn rows(engine: &Engine, query: &str) -> String {
    run(engine, &format!("define input:inference 'c' {query}")).unwrap().0
}

/// Runs each update in turn, and checks the pairs of names that are then one thing.
#[track_caller]
fn assert_pairs_after(engine: &Engine, steps: &[(&str, &str)]) {
    for &(update, pairs) in steps {
        engine.update(&format!("{PREFIX}{update}"), &Default::default()).unwrap();
        let found = rows(engine, "SELECT * { ?a owl:sameAs ?b FILTER(STR(?a) < STR(?b)) }");
        assert_eq!(found, pairs, "{update}");
    }
}

#[test]
fn only_a_variable_predicate_of_a_query_sees_a_link_that_is_held_back() {
    let engine = steered(
        ":not a <urn:sparinfer:ApartIfLinked> .",
        "CONSTRUCT { ?s :via ?p } { ?s ?p :b }",
        ":a owl:sameAs :b ; :not :b .",
    );
    assert_eq!(rows(&engine, "SELECT ?p { :a :via ?p }"), ":not");
    assert_eq!(rows(&engine, "SELECT ?p { :a ?p :b }"), ":not, owl:sameAs");
    assert_eq!(rows(&engine, "SELECT ?s ?o { VALUES ?p { owl:sameAs } ?s ?p ?o }"), ":a :b");
    assert_eq!(rows(&engine, "ASK { :a owl:sameAs :b }"), "false");
}

#[test]
fn all_groups_follow_writes() {
    let axioms = ":key a owl:InverseFunctionalProperty . :born a <urn:sparinfer:ApartIfDifferent> .
        owl:differentFrom a <urn:sparinfer:ApartIfLinked> . :x owl:differentFrom :y .";
    let engine = steered(
        axioms,
        "",
        ":a :key 1 ; :born 1 . :b :key 1, 2 . :c :key 2 ; :born 2 . :x :key 9 . :y :key 9 .",
    );
    assert_pairs_after(
        &engine,
        &[
            ("INSERT DATA { :d :key 3 . :e :key 3 }", ":a :b, :d :e"),
            ("DELETE DATA { :a :key 1 }", ":b :c, :d :e"),
            ("INSERT DATA { :b :born 1 }", ":d :e"),
            ("INSERT DATA { :f :key :d . :g :key :e }", ":d :e, :f :g"),
            ("INSERT DATA { :d owl:differentFrom :e }", ""),
            ("INSERT DATA { :z :key 9 }", ":x :z"),
            ("INSERT DATA { [] a owl:AllDifferent ; owl:members (:x :z) }", ":y :z"),
            ("DELETE DATA { :d owl:differentFrom :e }", ":d :e, :f :g, :y :z"),
        ],
    );
}

#[test]
fn groups_that_rules_make_follow_writes_to_the_groups_that_they_rest_on() {
    let engine = steered(
        ":born a <urn:sparinfer:ApartIfDifferent> . :Pet owl:hasKey (:owner :name) .",
        "CONSTRUCT { ?a owl:sameAs ?b } { ?a :first ?f ; :last ?l BIND(CONCAT(?f, ?l) AS ?key) ?b :login ?key }",
        ":a :login 'xy' ; :born 1 . :b :first 'x' ; :last 'y' . :c :first 'x' ; :last 'y' ; :born 2 .
         :p a :Pet ; :owner :a ; :name 'Rex' . :q a :Pet ; :owner :c ; :name 'Rex' .",
    );
    assert_pairs_after(
        &engine,
        &[
            ("INSERT DATA { :d :login 'other' }", ":a :b"),
            ("DELETE DATA { :c :born 2 }", ":a :b, :a :c, :b :c, :p :q"),
            ("INSERT DATA { :b :born 2 }", ":a :c, :p :q"),
            ("INSERT DATA { :p :born 1 . :q :born 2 }", ":a :c"),
            ("DELETE DATA { :a :login 'xy' }", ""),
            ("INSERT DATA { :d :login 'xy' }", ":b :c, :b :d, :c :d"),
        ],
    );
}

#[test]
fn a_misspelt_declaration_is_listed() {
    let engine = steered(":born a <urn:sparinfer:ApartIfDiferent> .", "", "");
    assert_eq!(engine.context_report("c").unwrap().gaps.len(), 1);
}
