//! Queries as Virtuoso's users type them.

use crate::answers::{PREFIX, check, check_noting, engine, run};
use sparinfer::{Context, Error, QueryOptions};

const BIRDS: &str = ":a a :Bird . :b a :Bird . :c a :Fish .";

#[test]
fn columns_are_keys_and_have_numbers() {
    let engine = engine(BIRDS);
    check(&engine, "SELECT ?type COUNT(*) { ?s a ?type } ORDER BY ASC(2)", ":Fish 1, :Bird 2");
    check(
        &engine,
        "SELECT STRLEN(STR(?t)) AS ?k, COUNT(*) { ?s a ?t } ORDER BY DESC(2)",
        "8 2, 8 1",
    );
    check(&engine, "SELECT ?t COUNT(*) { ?s a ?t } ORDER BY ?callret-1", ":Fish 1, :Bird 2");
    check(&engine, "SELECT ?t ?s { ?s a ?t } ORDER BY 2 LIMIT 1", ":Bird :a");
    check_noting(
        &engine,
        "SELECT ?s { ?s a ?t } ORDER BY DESC(1) ?s",
        ":a, :b, :c",
        Some("sorts nothing"),
    );
}

#[test]
fn like_matches_the_whole_text() {
    let engine = engine(":a :name 'Ann (B.)'@en . :b :name 'Joan 5%' .");
    for (test, expected) in [
        ("?n LIKE 'Ann%'", ":a"),
        ("?n LIKE 'ann%'", ""),
        ("?n LIKE '%(B.)' || ?s like '*:_' && ?n NOT LIKE 'A%'", ":a, :b"),
        (r"LCASE(?n) LIKE '[i-k]%\\%'", ":b"),
    ] {
        check(&engine, &format!("SELECT ?s {{ ?s :name ?n FILTER({test}) }}"), expected);
    }
}

#[test]
fn words_are_searched_wherever_the_group_binds_the_text() {
    let engine = engine(":a :label 'Old Bridge' ; :n 1 . :b :label 'Cambridge' .");
    check(&engine, "SELECT ?s { ?s :label ?l . ?l <bif:contains> \"'bridge'\" }", ":a");
    check(
        &engine,
        "SELECT ?s { ?l bif:contains 'bridge' OPTIONAL { ?x :n ?n } ?s :label ?l }",
        ":a",
    );
    check(
        &engine,
        "SELECT ?s ?l { ?s :label [] OPTIONAL { ?s :label ?l . ?l bif:contains 'old' } }",
        ":a \"Old Bridge\", :b -",
    );

    let rule = format!(
        "{PREFIX}CONSTRUCT {{ ?s a :Bridge }} WHERE {{ ?s :label ?l . ?l bif:contains 'bridge' }}"
    );
    engine
        .add_context("rule", Context::new().with_rules("rules.rq", &rule, None).unwrap())
        .unwrap();
    assert_eq!(
        run(&engine, "define input:inference 'rule' SELECT * { ?s a :Bridge }").unwrap().0,
        ":a"
    );
}

#[test]
fn what_we_lack_is_named() {
    let engine = engine(":a <bif:near> :b .");
    let error = run(&engine, "ASK { FILTER(sql:rank(1)) }").unwrap_err();
    assert!(error.to_string().contains("<sql:rank>"), "{error}");
    check_noting(
        &engine,
        "SELECT ?o { :a bif:near ?o }",
        ":b",
        Some("bif:near is an ordinary predicate"),
    );
    check_noting(&engine, "ASK { ?s geo:asWKT ?o }", "false", Some("wgs84_pos"));
}

#[test]
fn transitive_patterns() {
    let engine = engine(":a :p :b, :c . :b :p :d . :c :p :d . :d :p :a . :e :q :d .");
    let from_a = |options| format!("SELECT ?x {{ :a :p ?x OPTION (TRANSITIVE, {options}) }}");
    check(&engine, &from_a("t_distinct"), ":b, :c, :d");
    check(&engine, &from_a("t_distinct, t_min(0)"), ":a, :b, :c, :d");
    check(&engine, &from_a("t_distinct, t_max(50)"), ":b, :c, :d");
    check(&engine, &from_a("t_max(2)"), ":b, :c, :d, :d");
    check_noting(&engine, &from_a("t_no_cycles"), ":b, :c, :d", Some("each pair once"));
    let either_way = "SELECT ?y { { SELECT ?x ?y { { ?x :q ?y } UNION { ?y :p ?m . ?m :p ?x } } }
        OPTION (TRANSITIVE, t_distinct, t_in(?x), t_out(?y), t_max(2)) FILTER(?x = :e) }";
    check(&engine, either_way, ":a, :d");
}

#[test]
fn graphs_can_be_left_out() {
    let engine = engine(":a :p 0 . :g { :a :p 1 } :h { :a :p 2 }");
    check(&engine, "SELECT ?o NOT FROM :g { :a :p ?o }", "0, 2");
    check(&engine, "SELECT ?o FROM :g NOT FROM :h FROM :h { :a :p ?o }", "1");
    check(&engine, "SELECT ?o FROM :g NOT FROM :g { :a :p ?o }", "");
    check(&engine, "SELECT ?g NOT FROM NAMED :g { GRAPH ?g {} }", ":h");
}

#[test]
fn describe_has_modes() {
    let engine = engine(":a :p [ :q 1 ] . :b :r :a .");
    let mode = |mode| format!("define sql:describe-mode '{mode}' DESCRIBE :a");
    check(&engine, &mode("SPO"), ":a :p []");
    check(&engine, &mode("CBD"), ":a :p [], [] :q 1");
    check(&engine, &mode("OBJCBD"), ":b :r :a");
    check(&engine, &mode("SCBD"), ":a :p [], :b :r :a, [] :q 1");
    check(&engine, &mode(""), ":a :p [], :b :r :a");
    let (triples, notices) = run(&engine, "DESCRIBE :a").unwrap();
    assert_eq!(triples, ":a :p [], [] :q 1");
    assert!(notices[0].contains("sql:describe-mode"));
}

#[test]
fn only_what_is_standard_has_a_standard_form() {
    let standard = |text| engine("").prepare(text, &QueryOptions::default())?.to_standard_sparql();
    assert!(
        standard("ASK { ?s a ?o FILTER(?o LIKE 'a%') }")
            .unwrap()
            .contains("REGEX(STR(?o), \"^a.*$\"")
    );
    for text in [
        "ASK { ?s a ?o . ?o bif:contains 'a' }",
        "ASK NOT FROM <urn:g> {}",
        "define sql:describe-mode 'CBD' DESCRIBE <urn:a>",
    ] {
        assert!(matches!(standard(text), Err(Error::Unsupported(_))), "{text}");
    }
}
