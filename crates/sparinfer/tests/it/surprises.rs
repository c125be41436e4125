//! The notices about identity, each of which is given only where it bears on the answer.

use crate::answers::{PREFIX, engine, run};
use sparinfer::Context;

const AXIOMS: &str = ":id a owl:InverseFunctionalProperty .
    :mail <http://www.openlinksw.com/schemas/virtrdf#nullIFPValue> 'none' .";

fn notices(data: &str, rule: &str, query: &str) -> String {
    let (engine, mut context) =
        (engine(data), Context::from_turtle(&format!("{PREFIX}{AXIOMS}")).unwrap());
    if !rule.is_empty() {
        let rule = format!("{PREFIX}CONSTRUCT {{ ?a owl:sameAs ?b }} {{ {rule} }}");
        context = context.with_rules("r.rq", &rule, None).unwrap();
    }
    engine.add_context("c", context).unwrap();
    run(&engine, &format!("define input:inference 'c' {query}")).unwrap().1.join("\n")
}

#[test]
fn a_count_that_differs_from_the_listed_rows() {
    let data =
        ":a :id 'x' ; :paid 5 ; :city :oslo . :b :id 'x' ; :paid 5 ; :city :rome . :c :paid 6 .";
    for query in [
        "SELECT (COUNT(*) AS ?n) { ?x :paid ?v }",
        "SELECT (COUNT(*) AS ?n) { ?x :paid 5 }",
        "SELECT ?c (SUM(?v) AS ?n) { ?x :city ?c OPTIONAL { ?x :paid ?v } } GROUP BY ?c",
    ] {
        let notice = notices(data, "", query);
        assert!(
            notice.starts_with("an aggregate counted :a :paid 5 and :b :paid 5 once"),
            "{query}: {notice}"
        );
    }
    for query in [
        "SELECT * { ?x :paid ?v }",
        "SELECT (COUNT(*) AS ?n) { ?x :city ?c }",
        "SELECT (COUNT(*) AS ?n) { ?x :paid ?v FILTER(?v > 5) }",
        "SELECT (COUNT(DISTINCT ?x) AS ?n) (MAX(?v) AS ?m) { ?x :paid ?v }",
        "SELECT (COUNT(*) AS ?n) { SELECT DISTINCT ?x { ?x :paid ?v } }",
        "SELECT (COUNT(*) AS ?n) { SERVICE si:asserted { ?x :paid ?v } }",
        "define input:identity 'merged' SELECT (COUNT(*) AS ?n) { ?x :paid ?v }",
    ] {
        assert_eq!(notices(data, "", query), "", "{query}");
    }
}

#[test]
fn a_number_that_joins_a_thing() {
    let query = "SELECT * { ?order :items ?x . ?x :name ?name }";
    let notice =
        |id, items| notices(&format!(":a :id {id} ; :name 'Ann' . :o :items {items} ."), "", query);
    assert!(notice("7", "7").starts_with("the number 7 joined :a because"));
    assert_eq!([notice("7", "8"), notice("'x'", "'x'"), notice("7", ":a")], ["", "", ""]);
}

#[test]
fn a_rule_that_matches_on_a_null_value() {
    let (two, one) =
        (":a :mail 'none' . :b :mail 'none' .", ":a :mail 'none', 'm' . :b :mail 'm' .");
    for rule in [
        "?a :mail ?m . ?b :mail ?m",
        "?a :mail ?m . ?b :mail ?n FILTER(LCASE(?m) = LCASE(?n))",
        "?a :mail ?m BIND(LCASE(?m) AS ?k) ?b :mail ?k",
    ] {
        let notice = notices(two, rule, "ASK {}");
        assert!(
            notice.starts_with("the rule at r.rq:1 merged names on :mail \"none\", which"),
            "{rule}: {notice}"
        );
        assert_eq!(
            (notice.lines().count(), notices(one, rule, "ASK {}")),
            (1, String::new()),
            "{rule}"
        );
        assert_eq!(notices(two, &format!("{rule} FILTER(?m != 'none')"), "ASK {}"), "", "{rule}");
    }
}

#[test]
fn a_rule_that_compares_texts_with_no_block() {
    let notice = |more| notices("", &format!("?a :name ?m . ?b :name ?n . {more}"), "ASK {}");
    for more in [
        "FILTER(si:jaroWinkler(?m, ?n) > 0.9)",
        "?a a :C . ?b a :C BIND(si:editDistance(?m, ?n) AS ?d) FILTER(?d = 1)",
        "FILTER(si:editDistance(?m, ?n) = 1 || si:soundex(?m) = si:soundex(?n))",
    ] {
        assert!(
            notice(more).starts_with("the rule at r.rq:1 compares the texts of every pair"),
            "{more}"
        );
    }
    for more in [
        "?a :zip ?z . ?b :zip ?z FILTER(si:tokenOverlap(?m, ?n) > 0.5)",
        "FILTER(si:editDistance(?m, ?n) < 2 && si:soundex(?m) = si:soundex(?n))",
        "BIND(si:soundex(?m) AS ?k) ?b :code ?k FILTER(si:editDistance(?m, ?n) < 2)",
        "FILTER(?m = ?n && si:editDistance(?m, 'Ann') < 2)",
    ] {
        assert_eq!(notice(more), "", "{more}");
    }
}
