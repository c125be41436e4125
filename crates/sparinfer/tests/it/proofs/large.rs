//! Sizes at which recursion would overflow a test's stack, and a quadratic search would pass the
//! limit on memory.

use super::*;
use crate::answers::numbered;

const N: usize = 5000;

/// A case with `N` lines, in which `#` is the line's number and `+` the next.
fn large(ontology: &str, line: &str, more: &str) -> Case {
    let mut case = case(ontology, &(numbered(N, line) + more));
    case.options.memory_limit = Some(20_000 * N);
    case
}

#[test]
fn a_long_transitive_run() {
    let case = large(":p a owl:TransitiveProperty, owl:SymmetricProperty .", ":n# :p :n+ .", "");
    assert_eq!(case.rules(&format!(":n0 :p :n{N}")).len(), N + 1);
}

#[test]
fn a_deep_proof_prints_in_linear_size() {
    let explanation = large(":p ptop:transitiveOver :q .", ":n# :q :n+ .", ":a :p :n0 .")
        .why(&format!(":a :p :n{N}"));
    assert_eq!(explanation.proof.as_ref().unwrap().steps().len(), 2 * N + 1);
    assert!(explanation.to_string().len() < 400 * N);
}

#[test]
fn a_deep_hierarchy() {
    let case = case(&numbered(N, ":C# rdfs:subClassOf :C+ ."), ":a a :C0 .");
    assert_eq!(case.rules(&format!(":a a :C{N}")).len(), N + 1);
    assert_eq!(case.rules(&format!(":C0 rdfs:subClassOf :C{N}")).len(), N + 1);
}

#[test]
fn a_long_chain_of_keys() {
    let case = large(KEYS, ":n# :email #, + .", "");
    assert_eq!(case.rules(&format!(":n0 :n{}", N - 1)).len(), 3 * (N - 1) + 1);
}

#[test]
fn a_long_series_of_merges_that_cause_merges() {
    let case = large(
        ":of a owl:InverseFunctionalProperty .",
        ":a+ :of :a# . :b+ :of :b# .",
        ":a0 owl:sameAs :b0 .",
    );
    let rules = case.rules(&format!(":a{N} :b{N}"));
    assert_eq!(rules.iter().filter(|&&rule| rule == "prp-ifp").count(), N);
}

#[test]
fn one_value_that_many_share() {
    let ontology = format!(
        "{KEYS} :login rdfs:subPropertyOf :email . :near owl:propertyChainAxiom (:city [ owl:inverseOf :city ]) ."
    );
    let case = large(&ontology, ":n# :login 'none', # ; :city :oslo .", "");
    assert_eq!(case.rules(":n7 :n4000").len(), 5);
    assert_eq!(case.same(":n7").aliases.len(), N - 1);
    assert!(case.rules(":n7 :near :n4000").contains(&"prp-spo2"));
    assert_eq!(case.check().suspicious_values.listed[0].suggestion.as_ref().unwrap().things, N);
}

#[test]
fn a_rule_that_links_all_who_share_a_value() {
    let rule = "CONSTRUCT { ?a owl:sameAs ?b } WHERE { ?a :mail ?m . ?b :mail ?m }";
    let mut case = case_with_rules("", rule, &numbered(N, ":n# :mail 'none' ."));
    case.options.memory_limit = Some(20_000 * N);
    assert_eq!(case.rules(":n7 :n4000")[..3], ["stored", "stored", "construct"]);
    assert_eq!(case.check().group_sizes[&N], 1);
}

#[test]
fn placeholders_in_each_part_of_a_key() {
    let line = ":n# a :T ; :a '?', 'a#' ; :b '?', 'b#' ; :c '?', 'c#' .";
    let found = large(":T owl:hasKey (:a :b :c) .", line, "").check().suspicious_values;
    assert_eq!((found.count, found.listed[0].records), (1, N));
}

#[test]
fn a_recursion_that_hands_its_answers_on() {
    let rules = "CONSTRUCT { ?x :above ?y } WHERE { ?x :on ?y } \
                 CONSTRUCT { ?x :above ?z } WHERE { ?x :on ?y . ?y :above ?z } \
                 CONSTRUCT { ?x a :Held } WHERE { ?x :above ?y . ?y :holds ?z }";
    let data = numbered(N, ":n# :on :n+ .") + &format!(":n{N} :holds 1 .");
    let mut case = case_with_rules("", rules, &data);
    case.options.memory_limit = Some(20_000 * N);
    assert_eq!(case.rules(":n0 a :Held").len(), 2 * N + 2);
}

#[test]
fn a_group_that_is_too_large_to_order_is_refused_with_the_value_to_blame() {
    let ontology = format!("{KEYS} :born a <urn:sparinfer:ApartIfDifferent> .");
    let case = large(&ontology, ":m# :phone 'none' ; :born # . :n# :phone 'none' .", "");
    let error = case.engine.groups(&case.options).unwrap_err().to_string();
    assert!(error.contains("10000 of them share <http://example.org/phone> \"none\""), "{error}");
}
