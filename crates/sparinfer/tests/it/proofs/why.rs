use super::*;
use insta::assert_snapshot;

#[test]
fn a_stored_triple_names_its_graphs() {
    let mut case = case("", ":a :p :b . :g { :a :p :b }");
    assert_snapshot!(case.why(":a :p :b"), @":a :p :b  [stored in the default graph]");
    case.options.union_default_graph = true;
    assert_snapshot!(case.why(":a :p :b"), @":a :p :b  [stored in :g and the default graph]");
}

#[test]
fn the_shortest_derivation_wins_even_in_a_cycle() {
    let case = case(
        ":A rdfs:subClassOf :B . :B rdfs:subClassOf :C . :C rdfs:subClassOf :A . :p rdfs:range :C .",
        ":x a :A . :y :p :x .",
    );
    assert_eq!(case.rules(":x a :C"), ["stored", "prp-rng"]);
    assert_eq!(case.rules(":x a :B"), ["stored", "cax-sco"]);
}

#[test]
fn a_transitive_run_is_one_step() {
    let case = case(":in a owl:TransitiveProperty .", ":a :in :b . :b :in :c . :c :in :a, :d .");
    assert_snapshot!(case.why(":a :in :d"), @r"
    :a :in :d  [inferred by prp-trp]
    │  by :in a owl:TransitiveProperty
    ├─ :a :in :b  [stored in the default graph]
    ├─ :b :in :c  [stored in the default graph]
    └─ :c :in :d  [stored in the default graph]
    ");
}

#[test]
fn the_chain_between_two_names_is_a_shortest_one() {
    let data = ":a :email 1 . :b :email 1 ; :phone 2 . :c :phone 2 ; :email 3 . :d :email 3 ; owl:sameAs :e . :g { :e owl:sameAs :a }";
    assert_snapshot!(case(KEYS, data).why(":a :d"), @r"
    :a owl:sameAs :d  [a chain of 2 links]
    ├─ :a owl:sameAs :e  [the link read backwards]
    │  └─ :e owl:sameAs :a  [stored in :g]
    └─ :e owl:sameAs :d  [the link read backwards]
       └─ :d owl:sameAs :e  [stored in the default graph]
    ");
}

#[test]
fn a_merge_that_rests_on_a_merge_proves_that_one_first() {
    // Once :x and :y are one, they are also evidence that their accounts are, which would be a circle.
    let ontology =
        format!("{KEYS} :account a owl:InverseFunctionalProperty, owl:FunctionalProperty .");
    let case = case(
        &ontology,
        ":x :account :a1 . :y :account :a2 . :a1 :email 1 . :m :email 1 ; :phone 2 . :a2 :phone 2 .",
    );
    assert_snapshot!(case.why(":x :y"), @r"
    :x owl:sameAs :y  [both have :account :a1]
    │  by :account a owl:InverseFunctionalProperty
    ├─ :x :account :a1  [stored in the default graph]
    └─ :y :account :a1  [under another name]
       ├─ :y :account :a2  [stored in the default graph]
       └─ :a2 owl:sameAs :a1  [a chain of 2 links]
          ├─ :a2 owl:sameAs :m  [both have :phone 2]
          │  │  by :phone a owl:InverseFunctionalProperty
          │  ├─ :a2 :phone 2  [stored in the default graph]
          │  └─ :m :phone 2  [stored in the default graph]
          └─ :m owl:sameAs :a1  [both have :email 1]
             │  by :email a owl:InverseFunctionalProperty
             ├─ :m :email 1  [stored in the default graph]
             └─ :a1 :email 1  [stored in the default graph]
    ");
}

#[test]
fn an_inferred_axiom_has_a_proof_of_its_own() {
    let case = case(
        ":Key rdfs:subClassOf owl:InverseFunctionalProperty . :id a :Key .",
        ":a :id 1 . :b :id 1.0 .",
    );
    assert_snapshot!(case.why(":a :b"), @r#"
    :a owl:sameAs :b  [both have :id 1]
    │  by :id a owl:InverseFunctionalProperty
    ├─ :a :id 1  [stored in the default graph]
    ├─ :b :id "1"^^xsd:decimal  [stored in the default graph]
    └─ :id a owl:InverseFunctionalProperty  [inferred by cax-sco]
       │  by :Key rdfs:subClassOf owl:InverseFunctionalProperty
       └─ :id a :Key  [in the context]
    "#);
}

#[test]
fn a_property_under_another_name() {
    let case = case(KEYS, ":address owl:sameAs :email . :a :email 1 . :b :address 1 .");
    assert_eq!(case.rules(":a :b"), ["stored", "stored", "stored", "eq-rep", "prp-ifp"]);
}

#[test]
fn a_users_rule_is_quoted() {
    let rule = "CONSTRUCT { ?x :email ?key }\nWHERE { ?x :mail ?m BIND(LCASE(?m) AS ?key) }";
    assert_snapshot!(case_with_rules(KEYS, rule, ":a :mail 'A' . :b :email 'a' .").why(":a :b"), @r#"
    :a owl:sameAs :b  [both have :email "a"]
    │  by :email a owl:InverseFunctionalProperty
    ├─ :a :email "a"  [inferred by the rule at r.rq:1]
    │  │  by CONSTRUCT { ?x :email ?key }
    │  │     WHERE { ?x :mail ?m BIND(LCASE(?m) AS ?key) }
    │  └─ :a :mail "A"  [stored in the default graph]
    └─ :b :email "a"  [stored in the default graph]
    "#);
}

#[test]
fn a_rule_may_need_two_names_to_be_still_apart() {
    let rule = "CONSTRUCT { ?x owl:sameAs ?y } WHERE { ?x :id ?i . ?y :id ?i FILTER(?x != ?y) }";
    let case = case_with_rules("", rule, ":a :id 1 . :b :id 1 .");
    assert_eq!(case.rules(":a :b")[..3], ["stored", "stored", "construct"]);
}

#[test]
fn a_rule_may_compute_the_other_name() {
    let rule = "CONSTRUCT { ?x owl:sameAs ?y } WHERE { ?x a :Old BIND(IRI(REPLACE(STR(?x), 'old', 'new')) AS ?y) }";
    assert_eq!(
        case_with_rules("", rule, ":old1 a :Old .").rules(":old1 :new1"),
        ["stored", "construct"]
    );
}

#[test]
fn a_literal_stands_for_its_holder() {
    let case = case(KEYS, ":mary :knows 'j', :kim . :kim :email 'k' . :g { :john :email 'j' }");
    assert_eq!(case.rules(":mary :knows :john"), ["stored", "stored", "key-literal"]);
    assert_eq!(case.rules(":mary :knows 'k'"), ["stored", "stored", "key-literal"]);
}

#[track_caller]
fn misses(ontology: &str, data: &str, terms: &str) -> Vec<&'static str> {
    let explanation = case(ontology, data).why(terms);
    assert!(explanation.proof.is_none());
    explanation.near_misses.iter().map(|miss| miss.kind).collect()
}

#[test]
fn near_misses_between_two_names() {
    let ontology = format!(
        "{KEYS} :email virtrdf:nullIFPValue 'none' . :login rdfs:subPropertyOf :email . :Firm owl:hasKey (:land :vat) ."
    );
    for (data, expected) in [
        (":a :login 'none' . :b :login 'none' .", &["null-value"][..]),
        (":a :email 'Ann' . :b :email 'ann' .", &["letter-case"]),
        (":a :email <mailto:A> . :b :email <mailto:a> .", &["letter-case"]),
        (":a :phone '55 01 ' . :b :phone '5501' .", &["whitespace"]),
        (":a :phone '1' . :b :phone 1 .", &["datatype"]),
        (":a :email 'x'@en . :b :email 'x' .", &["datatype"]),
        (":a :email 'mailto:a' . :b :email <mailto:a> .", &["datatype"]),
        (":a a :Firm ; :land 1 ; :vat 2 . :b a :Firm ; :land 1 ; :vat 3 .", &["part-of-key"]),
        (":a a :Firm ; :land 1 ; :vat 2 . :b :land 1 ; :vat 2 .", &["not-a-member"]),
        (":a :email 'x' . :b :phone 'x' .", &["different-keys"]),
        (":a :name 'x' . :b :name 'x' .", &["not-a-key"]),
        (":a :email 'x' .", &["unknown-term"]),
        (":a :email 'x' . :b :email 'y' .", &[]),
    ] {
        assert_eq!(misses(&ontology, data, ":a :b"), expected, "{data}");
    }
}

#[test]
fn near_misses_of_a_fact() {
    assert_eq!(misses("", ":b :p :a .", ":a :p :b"), ["reversed"]);
    assert_eq!(misses("", ":g { :a :p :b }", ":a :p :b"), ["other-graph"]);
    assert_snapshot!(case("", ":a :p 'ann '@en, 'Bo' .").why(":a :p 'Ann'"), @r#"
    :a :p "Ann" does not hold
      - :a :p "ann "@en holds, which differs only in letter case, white space and datatype or language tag
      - :a has :p "Bo"
    "#);
}

#[test]
fn what_keeps_two_names_apart_and_which_merge_won() {
    let ontology = format!("{KEYS} :born a <urn:sparinfer:ApartIfDifferent> .");
    let data =
        ":a :phone 1 ; :born 1970 . :b :phone 1 ; :email 2 ; :born 1990 . :c :phone 1 ; :email 2 .";
    let case = case(&ontology, data);
    let kept = Vec::from_iter(case.why(":a :c").near_misses.into_iter().map(|miss| miss.message));
    assert!(kept[0].ends_with("keeps them apart: :a has :born 1970 and :b has 1990"), "{kept:?}");
    assert_eq!(kept[1], "the merge of :c with :b won");
    assert_eq!(case.rules(":b :c"), ["stored", "stored", "prp-ifp"]);

    let forget = "DELETE DATA { <http://example.org/a> <http://example.org/born> 1970 }";
    case.engine.update(forget, &QueryOptions::default()).unwrap();
    assert!(case.why(":a :c").proof.is_some());
}
