//! Rules whose body is any pattern. The oracle's random cases cover how they combine.

use crate::answers::{PREFIX, run};
use crate::contexts::Reasoning;
use sparinfer::oxigraph::model::{NamedNode, Triple};
use sparinfer::{Context, Error};

const PEOPLE: &str = ":a a :P ; :nick 'A' ; :name 'Ann' ; :knows :b , :c ; :age 30 .
    :b a :P ; :name 'Bob' ; :knows :c ; :age 30 . :c a :P ; :knows :a . :d a :P .";

/// The `?x :r ?y` that a body gives.
fn pairs(body: &str) -> String {
    Reasoning::with_rules("", &format!("CONSTRUCT {{ ?x :r ?y }} WHERE {body}"), PEOPLE)
        .rows("?x :r ?y")
}

#[test]
fn a_body_means_what_it_does_in_a_query() {
    let plain = Reasoning::new("", PEOPLE);
    for body in [
        "?x a :P OPTIONAL { ?x :nick ?y } OPTIONAL { ?x :name ?y }",
        "?x :age [] OPTIONAL { ?x :nick ?n } ?y :name ?n",
        "?x :knows ?y OPTIONAL { ?y :age ?age FILTER(?x = :a) } FILTER(!BOUND(?age))",
        "?x :knows ?y OPTIONAL { { ?y :age ?age FILTER(?x = :a) } } FILTER(!BOUND(?age))",
        "?x :knows ?y MINUS { ?other :age 30 }",
        "?x :knows ?y OPTIONAL { ?y :nick ?n } MINUS { ?z :name ?n }",
        "?x :knows ?y FILTER(EXISTS { ?y :nick [] } || NOT EXISTS { ?y :age [] })",
        "?x :age ?n OPTIONAL { ?x :nick ?y } FILTER EXISTS { ?z :name|:nick ?y }",
        "?x a :P BIND(EXISTS { ?x :knows/:nick [] } AS ?y)",
        "VALUES (?x ?y) { (:a UNDEF) (:b :a) (UNDEF :c) } ?x :knows ?y",
        "?x :knows* ?y",
        "?x (:knows|^:knows)?/:name ?y",
        "?x !(a|:knows|:r) ?y",
        "SELECT ?x (COUNT(*) AS ?y) { ?x (:knows|:knows)/:knows* [] } GROUP BY ?x",
        "SELECT ?x (SUM(?n) AS ?y) { ?x :knows/:age ?n } GROUP BY ?x HAVING(COUNT(*) > 0)",
        "SELECT ?x (COUNT(*) AS ?y) { SELECT DISTINCT ?x ?n { ?x a :P . [] :age ?n } } GROUP BY ?x",
        "SELECT ?x (COUNT(*) AS ?y) { ?x a :P FILTER EXISTS { ?x :knows [] } } GROUP BY ?x",
        "?x a :P { SELECT (COUNT(?n) AS ?y) { [] :missing ?n } }",
        "?x a :P LATERAL { SELECT ?x ?y { ?x :knows ?y } order by DESC(?y) LIMIT 1 }",
    ] {
        let rows =
            format!("SELECT DISTINCT ?x ?y {{ {{ {body} }} FILTER(isIRI(?x) && BOUND(?y)) }}");
        let expected = plain.rows(&rows);
        assert!(!expected.is_empty(), "{body}");
        assert_eq!(pairs(&format!("{{ {body} }}")), expected, "{body}");
    }
}

#[test]
fn modifiers_act_on_the_body_and_ties_go_by_the_order_of_terms() {
    assert_eq!(pairs("{ ?x :age ?y } ORDER BY ?y LIMIT 1"), ":a 30");
    assert_eq!(pairs("{ ?x :knows ?y } OFFSET 3"), ":c :a");
    assert_eq!(pairs("{ ?x :age ?y ; :knows ?z } GROUP BY ?x ?y HAVING(COUNT(*) > 1)"), ":a 30");
    let listed = "{ BIND(:all AS ?x) { SELECT (GROUP_CONCAT(?n) AS ?y) { NAMES } } }";
    assert_eq!(pairs(&listed.replace("NAMES", "[] :name|:nick ?n")), ":all \"A Ann Bob\"");
    let sorted = "SELECT ?n { [] :name ?n } ORDER BY DESC(?n)";
    assert_eq!(pairs(&listed.replace("NAMES", sorted)), ":all \"Bob Ann\"");
}

#[test]
fn long_lists_of_values_do_not_multiply() {
    let numbers = String::from_iter((0..500).map(|n| format!("{n} ")));
    let body = format!("{{ VALUES ?y {{ {numbers} }} VALUES ?z {{ {numbers} }} ?x :age ?y , ?z }}");
    assert_eq!(pairs(&body), ":a 30, :b 30");
}

#[test]
fn no_triple_pattern_matches_the_variable_of_a_failed_bind() {
    assert_eq!(pairs("{ ?x :nick [] BIND(1 / 0 AS ?k) OPTIONAL { ?y :age ?k } }"), "");
    assert_eq!(
        pairs("{ ?x :nick ?y BIND(1 / 0 AS ?k) FILTER NOT EXISTS { [] :age ?k } }"),
        ":a \"A\""
    );
}

#[test]
fn new_terms_are_the_same_in_every_query_and_every_engine() {
    let rules =
        "CONSTRUCT { ?x :id ?id ; :card [ :of ?x ] } WHERE { ?x :age [] BIND(UUID() AS ?id) }";
    let [one, other] = [(); 2].map(|()| Reasoning::with_rules("", rules, PEOPLE));
    assert_eq!(one.rows("?x :id ?id"), other.rows("?x :id ?id"));
    let text = one.rows("SELECT (STR(?id) AS ?text) { :b :id ?id }");
    assert_eq!(other.rows(&format!("?x :id <{}>", text.trim_matches('"'))), ":b");
    assert_eq!(one.rows("?x :card [ :of ?y ]"), ":a :a, :b :b");
}

#[test]
fn a_rule_that_makes_nodes_without_end_is_named() {
    let rules = "CONSTRUCT { ?y a :P } WHERE { ?x a :P BIND(IRI(CONCAT(STR(?x), STRUUID(), STR(?x))) AS ?y) }";
    let endless = Reasoning::with_rules("", rules, ":a a :P .");
    let error = run(&endless.0, "define input:inference 'c' SELECT * { ?x a :P }").unwrap_err();
    assert!(error.to_string().contains("the rule at r.rq:1 seems to invent"), "{error}");
}

#[test]
fn the_context_alone_gives_no_axiom_by_way_of_a_closed_part() {
    let rules = "CONSTRUCT { :P rdfs:subClassOf :Q } WHERE {
        SERVICE si:asserted { SELECT (COUNT(*) AS ?n) { [] a :P } } FILTER(?n = 0) }";
    assert_eq!(Reasoning::with_rules("", rules, PEOPLE).rows("?x a :Q"), "");
}

#[test]
fn a_closed_rule_merges_nothing_and_is_told_so() {
    let axioms = ":twin rdfs:subPropertyOf owl:sameAs . owl:sameAs rdfs:subPropertyOf :like .
        :key a owl:InverseFunctionalProperty .";
    let rules = "CONSTRUCT { ?x :twin :a ; :key 'Bob' } WHERE { ?x a :P MINUS { ?x :knows [] } }";
    let case = Reasoning::with_rules(axioms, rules, PEOPLE);
    assert_eq!(case.rows("?x :twin ?y"), ":d :a");
    assert_eq!(case.rows("{ ?x :like ?y } UNION { ?x owl:sameAs ?y } UNION { ?x :name :d }"), "");
    assert_eq!(case.notices().matches("merges nothing; to merge, put").count(), 2);
}

#[test]
fn merges_by_stored_triples_follow_writes() {
    let rules = "CONSTRUCT { ?x :key ?age } WHERE { SERVICE si:asserted { ?x :age ?age MINUS { ?x :odd [] } } }";
    let case = Reasoning::with_rules(":key a owl:InverseFunctionalProperty .", rules, PEOPLE);
    for (update, aliases) in [("", ":a :b, :b :a"), ("INSERT", ""), ("DELETE", ":a :b, :b :a")] {
        if !update.is_empty() {
            case.0
                .update(&format!("{PREFIX}{update} DATA {{ :b :odd 1 }}"), &case.options())
                .unwrap();
        }
        assert_eq!(case.rows("?x owl:sameAs ?y"), aliases, "after {update}");
    }
}

#[test]
fn a_variable_predicate_that_the_context_binds_makes_no_circle() {
    let axioms = ":name a :Required .";
    let rules = "CONSTRUCT { ?x :lacks ?p } WHERE { ?x a :P . ?p a :Required FILTER NOT EXISTS { ?x ?p [] } }
        CONSTRUCT { ?x :name '?' } WHERE { ?x a :P FILTER NOT EXISTS { ?x :knows [] } }";
    let case = Reasoning::with_rules(axioms, rules, PEOPLE);
    assert_eq!(case.rows("?x :lacks :name"), ":c");
    assert!(case.0.context_report("c").unwrap().circles.is_empty());
}

#[test]
fn a_circle_is_named_by_the_report_and_by_check() {
    let rules = "CONSTRUCT { ?x :age 0 } WHERE { ?x a :P FILTER NOT EXISTS { ?x :age [] } }";
    let case = Reasoning::with_rules("", rules, PEOPLE);
    let check = case.0.check(&case.options(), &Default::default()).unwrap();
    assert_eq!(check.findings(), 0);
    for text in [case.report(), check.to_string()] {
        assert!(text.contains("the rule at r.rq:1 waits for itself"), "{text}");
    }
}

#[test]
fn a_proof_shows_what_was_absent_after_every_merge() {
    let axioms = ":mail a owl:InverseFunctionalProperty .";
    let rules = "CONSTRUCT { ?x a :Q } WHERE { ?x a :P FILTER NOT EXISTS { ?x :out [] } }
        CONSTRUCT { ?x a :Q } WHERE { ?x :mail [] { SELECT ?x (COUNT(*) AS ?n) { ?x :out [] } GROUP BY ?x } }";
    let case = Reasoning::with_rules(
        axioms,
        rules,
        ":a a :P ; :mail 1 . :b :mail 1 ; :out 2 , 3 . :c a :P .",
    );
    let part = |name| {
        let proof = case.why_member(name, "Q");
        let part = proof.steps().iter().flat_map(|step| &step.closed).next().unwrap();
        (part.kind, part.count, part.matches.len())
    };
    assert_eq!([part("a"), part("c")], [("counted", 2, 2), ("absent", 0, 0)]);
}

#[test]
fn a_proof_does_not_say_that_a_failed_bind_could_have_matched() {
    let rules = "CONSTRUCT { ?x a :Q } WHERE { ?x a :P BIND(1 / 0 AS ?k) FILTER NOT EXISTS { ?x :knows ?k } }";
    let proof = Reasoning::with_rules("", rules, PEOPLE).why_member("a", "Q");
    assert!(proof.to_string().contains("where nothing matches { :a :knows UNDEF . }"), "{proof}");
}

#[test]
fn direct_types_are_closed_in_a_rule_and_have_proofs() {
    let axioms = ":P rdfs:subClassOf :Top . :Lone rdfs:subClassOf :P .";
    let rules = "CONSTRUCT { ?x a :Plain } WHERE { ?x si:directType :P }
        CONSTRUCT { ?x a :Lone } WHERE { ?x a :P MINUS { ?x :knows [] } }";
    let case = Reasoning::with_rules(axioms, rules, PEOPLE);
    assert_eq!(case.rows(":d si:directType ?c FILTER(?c != :Plain)"), ":Lone");
    assert_eq!(case.rows("VALUES ?p { si:directType } ?x ?p ?c"), "");
    assert_eq!(case.rows(":Lone si:directSubClassOf+ ?c"), ":P, :Top");
    assert_eq!(case.why_member("a", "Plain").steps()[0].closed[0].count, 1);
}

#[test]
fn a_standard_form_is_refused_by_the_name_of_the_rule() {
    for (body, reason) in [
        ("{ ?x :r 1 } WHERE { ?x a :P MINUS { ?x :age [] } }", "is closed"),
        ("{ ?x :r [] } WHERE { ?x a :P }", "makes new nodes"),
        ("{ ?x :r 1 } WHERE { SERVICE si:asserted { ?x a :P } }", "has SERVICE si:asserted"),
    ] {
        let case = Reasoning::with_rules("", &format!("CONSTRUCT {body}"), "");
        let query = format!("define input:same-as 'no' {PREFIX} ASK {{ ?x :r ?y }}");
        let refusal = case.0.prepare(&query, &case.options()).unwrap().to_standard_sparql();
        assert!(
            matches!(refusal, Err(Error::Unsupported(ref why)) if why.contains("r.rq:1") && why.contains(reason)),
            "{refusal:?}"
        );
    }
}

#[test]
fn too_many_alternatives_are_refused() {
    let unions = "{ ?x :p ?y } UNION { ?y :p ?x } ".repeat(15);
    let rule = format!("{PREFIX} CONSTRUCT {{ ?x :r ?y }} WHERE {{ {unions} }}");
    let context = Context::new().with_rules("r.rq", &rule, None).unwrap();
    let error = Reasoning::new("", "").0.add_context("c", context).unwrap_err();
    assert!(error.to_string().contains("limit of 20000 alternatives"), "{error}");
}

#[test]
fn many_layers_do_not_overflow_the_stack() {
    let layer = |at| {
        format!("CONSTRUCT {{ ?x a :C{} }} WHERE {{ ?x a :P MINUS {{ ?x a :C{at} }} }}", at + 1)
    };
    let deep = Reasoning::with_rules("", &String::from_iter((0..1000).map(layer)), ":a a :P .");
    assert_eq!([deep.rows("?x a :C999"), deep.rows("?x a :C1000")], [":a", ""]);
}

#[test]
fn a_computed_key_is_found_backwards_from_what_a_closed_rule_gives() {
    let rules = "CONSTRUCT { ?x :key ?key } { ?x :mail ?mail BIND(LCASE(?mail) AS ?key) }
        CONSTRUCT { ?x :mail ?old } { ?x :old ?old FILTER NOT EXISTS { ?x :gone [] } }";
    let data = ":a :mail 'A' . :b :mail 'a' . :c :old 'C' .";
    let case = Reasoning::with_rules(":key a owl:InverseFunctionalProperty .", rules, data);
    case.0.warm("c", &case.options(), |_, _| ()).unwrap();
    assert_eq!(case.rows("?x :key 'c'"), ":c");
}

#[test]
fn a_proof_says_of_a_minus_only_what_is_so() {
    let data = ":a :price 10 ; :cost 10 . :bob :banned true .";
    let shown = |right: &str| {
        let rules = format!("CONSTRUCT {{ ?x a :Q }} {{ ?x :price ?price MINUS {{ {right} }} }}");
        let proof = Reasoning::with_rules("", &rules, data).why_member("a", "Q");
        let parts = proof.steps().iter().flat_map(|step| &step.closed);
        String::from_iter(parts.map(|part| part.pattern.as_str()))
    };
    assert_eq!(shown("?x :banned true"), "{ :a :banned true . }");
    assert_eq!(shown("?x :owes []"), "{ :a :owes _:any1 . }");
    assert_eq!(shown("?other :banned true"), "");
    let out_of_scope = shown("?x :cost ?cost FILTER(?cost >= ?price)");
    assert!(out_of_scope.contains("?cost >= ?price_in_minus"), "{out_of_scope}");
    let partly_shared = shown("{ ?x :banned true } UNION { ?other :banned true }");
    assert!(partly_shared.contains("(?x_in_minus, :a)"), "{partly_shared}");
}

#[test]
fn a_rule_with_an_unknown_function_is_left_out_and_named() {
    let rules =
        "CONSTRUCT { ?x a :Q } { ?x a :P }\nCONSTRUCT { ?x a ?c } { ?x a :P BIND(:f(?x) AS ?c) }";
    let case = Reasoning::with_rules("", rules, ":a a :P .");
    assert_eq!(case.rows("?x a :Q"), ":a");
    case.assert_leaves_out("there is no function <urn:f>");
    case.assert_leaves_out("the rule at r.rq:2");
}

#[test]
fn why_names_the_closed_rule_that_a_merge_would_need() {
    let rules = "CONSTRUCT { ?x a :Living } { ?x :ssn [] FILTER NOT EXISTS { ?x :died [] } }";
    let case =
        Reasoning::with_rules(":Living owl:hasKey (:ssn) .", rules, ":a :ssn 1 . :b :ssn 1 .");
    let [a, same, b] =
        ["urn:a", "http://www.w3.org/2002/07/owl#sameAs", "urn:b"].map(NamedNode::new_unchecked);
    let answer = case.0.why(&Triple::new(a, same, b), &case.options(), &Default::default());
    assert!(answer.unwrap().to_string().contains("the rule at r.rq:1 is closed"));
}
