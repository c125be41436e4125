//! SPARQL that needs no reasoning.

use crate::answers::{PREFIX, check, check_noting, engine, run};
use sparinfer::oxigraph::model::{NamedNode, Quad, Variable};
use sparinfer::oxigraph::sparql::{CancellationToken, QueryResults, QuerySolutionIter};
use sparinfer::{Engine, Error, Notice, QueryOptions, Remote};
use std::io;
use std::sync::Arc;

#[test]
fn same_as_is_a_predicate_like_any_other() {
    let engine = engine(":a owl:sameAs :a, :b ; :p 1 . :b owl:sameAs :c .");
    let rows = |query| run(&engine, query).unwrap().0;
    assert_eq!(rows("SELECT ?s ?o { ?s owl:sameAs ?o FILTER(true) }"), ":a :a, :a :b, :b :c");
    assert_eq!(rows("SELECT ?o { :b owl:sameAs+ ?o }"), ":c");
    assert_eq!(rows("ASK { FILTER EXISTS { :b owl:sameAs :a } }"), "false");
    assert_eq!(rows("ASK { FILTER EXISTS { :b :p 1 } }"), "false");
}

#[test]
fn a_union_of_graphs_is_a_set() {
    check(
        &engine(":g { :a :p 1 } :h { :a :p 1, 2 }"),
        "SELECT ?o FROM :g FROM :h { ?s :p ?o }",
        "1, 2",
    );
}

#[test]
fn lateral_runs_for_each_row() {
    let engine = engine(":a a :T ; :n 1, 2 . :b a :T ; :n 3, 4 . :c a :T .");
    let top = "SELECT ?s ?n { ?s a :T LATERAL { SELECT ?s ?n { ?s :n ?n } ORDER BY DESC(?n) LIMIT 1 } } ORDER BY ?s";
    check(&engine, top, ":a 2, :b 4");
    check(
        &engine,
        "SELECT ?s ?m { ?s :n 1 LATERAL { SELECT (MAX(?n) AS ?m) { ?s :n ?n } } }",
        ":a 4",
    );
    check(&engine, "SELECT ?m { :a :n ?n LATERAL { BIND(?n * 2 AS ?m) } }", "2, 4");
}

#[test]
fn a_service_may_be_named_by_a_variable() {
    struct Echo;
    impl Remote for Echo {
        fn load(&self, _: &NamedNode) -> io::Result<Box<dyn Iterator<Item = io::Result<Quad>>>> {
            Err(io::ErrorKind::Unsupported.into())
        }

        fn select(&self, endpoint: &NamedNode, _: &str) -> io::Result<QuerySolutionIter<'static>> {
            let row = Ok(vec![Some(endpoint.clone().into())]);
            Ok(QuerySolutionIter::from_tuples([Variable::new_unchecked("o")].into(), [row]))
        }
    }
    let mut options = QueryOptions::default();
    options.remote = Some(Arc::new(Echo));
    let text = "SELECT ?at ?o { VALUES ?at { <urn:a> <urn:b> } SERVICE ?at { [] a ?o } }";
    let results = engine("").prepare(text, &options).unwrap().execute();
    let Ok(QueryResults::Solutions(rows)) = results else { panic!("no rows") };
    assert_eq!(rows.map(Result::unwrap).filter(|row| row["at"] == row["o"]).count(), 2);
}

#[test]
fn one_string_gives_one_blank_node_within_a_row() {
    let engine = engine(":a :city 'New York' . :b :city 'New York' .");
    let nodes =
        "?s :city ?c BIND(BNODE(?c) AS ?x) BIND(BNODE('New York') AS ?y) BIND(BNODE('') AS ?z)";
    let query =
        format!("SELECT (COUNT(DISTINCT ?x) AS ?n) {{ {nodes} FILTER(?x = ?y && ?x != ?z) }}");
    check(&engine, &query, "2");
}

#[test]
fn aggregates_and_order_take_long_numbers_and_any_term() {
    let engine =
        engine(":a :n 9223372036854775808, 9223372036854775807, 9223372036854775809, 10 .");
    check(
        &engine,
        "SELECT (SUM(?n) AS ?sum) (MAX(?n) AS ?max) { ?s :n ?n }",
        "27670116110564327434 9223372036854775809",
    );
    let sorted = "10, 9223372036854775807, 9223372036854775808, 9223372036854775809";
    check(&engine, "SELECT ?n { ?s :n ?n } ORDER BY ?n", sorted);
    check(
        &engine,
        "SELECT (GROUP_CONCAT(?v) AS ?all) { VALUES ?v { :a 1 'b'@en } }",
        "\"urn:a 1 b\"",
    );
    check(&engine, "ASK { ?s :n ?n } GROUP BY ?s HAVING(COUNT(*) > 4)", "false");
    check(
        &engine,
        "CONSTRUCT { ?s a :Many } { ?s :n ?n } GROUP BY ?s HAVING(COUNT(*) > 3)",
        ":a rdf:type :Many",
    );
}

#[test]
fn a_path_may_count_its_steps() {
    let engine = engine(":a :p :b, :c . :b :p :d . :c :p :d . :d :p :e .");
    check(&engine, "SELECT ?x { :a :p{1,2} ?x }", ":b, :c, :d, :d");
    check(&engine, "SELECT ?x { :b :p{2,} ?x }", ":e");
    check(&engine, "SELECT ?x { :e ^:p{,2} ?x }", ":b, :c, :d, :e");
    check(&engine, "SELECT ?x { :a :p{0} ?x }", ":a");
    check(&engine, "SELECT ?x { :b (:p{2}|!:q{1})/^:p ?x }", ":b, :c, :d");
}

#[test]
fn a_type_error_that_costs_a_row_or_a_value_gets_one_notice() {
    let engine =
        engine(":a :n 1 ; :on '2020-01-01'^^<http://www.w3.org/2001/XMLSchema#date> . :b :m 2 .");
    let noting = |query, rows, notice| check_noting(&engine, query, rows, Some(notice));
    noting("SELECT ?s { ?s :n ?n FILTER REGEX(?s, 'a') }", "", "REGEX(:a, \"a\") has no value");
    noting("SELECT (CONCAT('n', ?n) AS ?t) { ?s :n ?n }", "-", "CONCAT(\"n\", 1) has no value");
    noting("ASK { ?s :on ?d FILTER(?d < NOW()) }", "false", "^^xsd:date < ");
    noting("ASK { ?s :on ?d FILTER(?d = NOW()) }", "false", "a date never equals a dateTime");
    noting(
        "SELECT (SUM(?n) AS ?t) { ?s ?p [] OPTIONAL { ?s :n ?n } }",
        "-",
        "SUM has no value for a group in which",
    );
    noting("SELECT (AVG(?s) AS ?t) { ?s :n 1 }", "-", "AVG has no value for a group that holds :a");
    noting(r"ASK { FILTER REGEX('aa', '(a)\\1') }", "false", "back-references are not supported");
    noting(
        "SELECT (COUNT(*) AS ?n) { ?s ?p ?o } HAVING(?n > 1)",
        "",
        "?n is still unbound in HAVING",
    );

    check(&engine, "SELECT ?s { ?s ?p ?o FILTER(isNumeric(?o) && ?o > 1) }", ":b");
    check(&engine, "SELECT ?s { ?s :n ?o FILTER(LCASE(?o) = '' || ?o = 1) }", ":a");
    check(&engine, "SELECT (COALESCE(LCASE(?o), 0) AS ?t) { ?s :n ?o }", "0");
    check(&engine, "SELECT ?s { ?s :m [] OPTIONAL { ?s :n ?n } FILTER(?n > 0) }", "");
}

#[test]
fn an_update_tells_of_a_type_error() {
    let text = format!("{PREFIX}INSERT {{ ?s :t ?t }} WHERE {{ ?s :n ?n BIND(LCASE(?n) AS ?t) }}");
    let notices = engine(":a :n 1 .").update(&text, &QueryOptions::default()).unwrap();
    assert!(
        matches!(&notices[..], [Notice::TypeError { example }] if example.starts_with("LCASE(1)"))
    );
}

#[test]
fn limits_hold_whoever_evaluates() {
    let store =
        engine(&String::from_iter((0..200).map(|n| format!(":s :p {n} .")))).store().clone();
    let count = |engine: &Engine, text: &str, options: &QueryOptions| -> Result<usize, Error> {
        match engine.prepare(&format!("{PREFIX}{text}"), options)?.execute()? {
            QueryResults::Solutions(rows) => Ok(rows.collect::<Result<Vec<_>, _>>()?.len()),
            _ => Ok(1),
        }
    };
    let (mut small, mut cancelled) = (QueryOptions::default(), QueryOptions::default());
    small.memory_limit = Some(100_000);
    cancelled.cancellation.insert(CancellationToken::new()).cancel();
    for engine in [Engine::owning(store.clone()), Engine::sharing(store)] {
        let pairs = "{ ?s :p ?a . ?s :p ?b }";
        assert_eq!(count(&engine, &format!("SELECT * {pairs}"), &small).unwrap(), 40_000);
        assert!(matches!(
            count(&engine, &format!("SELECT DISTINCT * {pairs}"), &small),
            Err(Error::Limit(_))
        ));
        for form in ["SELECT *", "SELECT (COUNT(*) AS ?n)"] {
            assert!(matches!(
                count(&engine, &format!("{form} {pairs}"), &cancelled),
                Err(Error::Cancelled)
            ));
        }
    }
}
