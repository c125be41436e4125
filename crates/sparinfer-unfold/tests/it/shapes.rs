//! What unfolding writes, and what it says when it refuses. The engine's tests check the answers.

use crate::unfold;
use sparinfer_oracle::generate::PREFIXES;
use sparinfer_unfold::{Dialect, MAX_NESTING, MAX_PATTERNS};

/// A context that begins with `CONSTRUCT` is a rule.
fn show(context: &str, query: &str, dialect: Dialect) -> String {
    let (axioms, rules) =
        if context.starts_with("CONSTRUCT") { ("", context) } else { (context, "") };
    let query = format!("define input:same-as 'no' {PREFIXES}{query}");
    unfold(axioms, rules, &query, dialect)
        .map_or_else(|why| format!("refused: {why}\n"), |[_, text]| text)
}

fn show_all(cases: &[(&str, &str)], dialect: Dialect) -> String {
    let each = cases.iter().map(|(context, query)| {
        format!("# {context}\n# {query}\n{}", show(context, query, dialect))
    });
    each.collect::<Vec<_>>().join("\n")
}

#[test]
fn hierarchies_and_rules() {
    let pets = ":Cat rdfs:subClassOf :Pet . :feeds rdfs:range :Pet .";
    insta::assert_snapshot!(show_all(
        &[
            (pets, "SELECT * { ?x a :Pet }"),
            (pets, "SELECT (COUNT(*) AS ?n) { ?x a :Pet ; :age ?age }"),
            (pets, "SELECT ?x { :ann :feeds ?x . ?x a :Pet }"),
            (pets, "SELECT ?x { :ann :owns ?x . ?x a :Pet }"),
            (pets, "SELECT * { :tom a ?class }"),
            (pets, "SELECT * { GRAPH ?g { ?x a :Pet } }"),
            (":Cat rdfs:subClassOf :Pet . :tom a :Cat .", "ASK { ?x a :Pet }"),
            (
                "CONSTRUCT { ?x :key ?k } WHERE { ?x :email ?e FILTER(?e != '') BIND(LCASE(?e) AS ?k) }",
                "SELECT * { ?who :key ?key }"
            ),
        ],
        Dialect::Standard
    ));
}

#[test]
fn linear_recursion() {
    let (pairs, members) = ("SELECT * { ?x :p ?y }", "SELECT * { ?x a :C }");
    insta::assert_snapshot!(show_all(
        &[
            (":p a owl:TransitiveProperty , owl:SymmetricProperty .", pairs),
            (":p ptop:transitiveOver :q .", pairs),
            (
                ":p owl:propertyChainAxiom ( :even :q ) . :even owl:propertyChainAxiom ( :p :q ) .",
                pairs
            ),
            ("[ owl:onProperty :p ; owl:someValuesFrom :C ] rdfs:subClassOf :C .", members),
            (":q rdfs:subPropertyOf :p .", "SELECT * { :a :p* ?y }"),
        ],
        Dialect::Standard
    ));
}

#[test]
fn the_basic_dialect() {
    insta::assert_snapshot!(show_all(
        &[
            (
                ":p a owl:TransitiveProperty . :B rdfs:subClassOf :C .",
                "SELECT * { ?x :p :a ; a :C }"
            ),
            (":a a :C .", "SELECT * { ?x a :C }"),
        ],
        Dialect::Basic { steps: 2 }
    ));
}

#[test]
fn refusals() {
    let pairs = "SELECT * { ?x :p ?y }";
    insta::assert_snapshot!(show_all(
        &[
            (":email a owl:InverseFunctionalProperty .", pairs),
            (":p owl:propertyChainAxiom ( :up :p :down ) .", pairs),
            ("CONSTRUCT { ?x :p ?z } WHERE { ?x :p ?y . ?y :p ?z FILTER(?x != ?z) }", pairs),
            (":p a owl:TransitiveProperty . :a :p :b .", pairs),
            (
                ":C rdfs:subClassOf [ owl:onProperty :p ; owl:someValuesFrom :D ] .",
                "SELECT * { :a a ?class }"
            ),
            (":p a owl:SymmetricProperty .", "SELECT * { :a :p+ ?y }"),
            (":a :p :b .", "SELECT * { GRAPH ?g { ?x :p ?y } }"),
            (":a :p :b .", "SELECT * { :a owl:sameAs ?y }"),
            (":a :p :b .", "DESCRIBE :a"),
        ],
        Dialect::Standard
    ));
    let links = unfold("", "", "ASK { ?s ?p ?o }", Dialect::Standard).unwrap_err();
    assert!(links.to_string().contains("define input:same-as \"no\""), "{links}");
}

#[test]
fn a_join_of_unions_grows_by_their_sum() {
    let axioms: String = (0..10).map(|n| format!(":p{n} rdfs:subPropertyOf :p . ")).collect();
    let chain: String = (0..10).map(|n| format!("?x{n} :p ?x{} . ", n + 1)).collect();
    let text = show(&axioms, &format!("SELECT * {{ {chain} }}"), Dialect::Standard);
    assert_eq!(text.matches(" :p").count(), 10 * 11);
}

#[test]
fn size_and_nesting_are_limited() {
    let wide: String =
        (0..MAX_PATTERNS).map(|n| format!(":q{n} rdfs:subPropertyOf :p0 . ")).collect();
    let deep: String = (0..MAX_NESTING)
        .map(|n| format!(":p{n} owl:propertyChainAxiom ( :q :p{} ) . ", n + 1))
        .collect();
    let [wide, deep] =
        [wide, deep].map(|axioms| show(&axioms, "ASK { ?x :p0 ?y }", Dialect::Standard));
    assert_eq!(wide, "refused: unfolding :p0 passes the limit of 2000 triple patterns\n");
    assert_eq!(deep, "refused: unfolding :p0 passes the limit of 24 rules one inside the other\n");
}
