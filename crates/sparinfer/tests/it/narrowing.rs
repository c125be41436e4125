//! Rules with a variable predicate or class are narrowed to the schema. No answer may show that.

use crate::answers::PREFIX;
use crate::contexts::Reasoning;

fn rule(query: &str) -> String {
    format!(
        "[] sh:targetNode :any ; sh:rule [ sh:construct '''PREFIX : <urn:> CONSTRUCT {query}''' ] . "
    )
}

fn mutual() -> String {
    rule("{ ?y ?p ?x } { ?x ?p ?y . ?p a :Mutual }") + ":knows a :Mutual . "
}

fn write(reasoning: &Reasoning, update: &str) {
    reasoning.0.update(&format!("{PREFIX}{update}"), &Default::default()).unwrap();
}

#[test]
fn a_write_may_add_to_the_schema() {
    // Aliases in the context give it a second program.
    for aliases in ["", ":knows owl:sameAs :met ."] {
        let reasoning = Reasoning::new(&(mutual() + aliases), ":a :knows :b ; :likes :c .");
        assert_eq!(reasoning.rows("?x :likes|:knows :a"), ":b");
        write(&reasoning, "INSERT DATA { :likes a :Mutual }");
        assert_eq!(reasoning.rows("?x :likes|:knows :a"), ":b, :c");
        write(&reasoning, "DELETE DATA { :likes a :Mutual }");
        assert_eq!(reasoning.rows("?x :likes|:knows :a"), ":b");
    }
}

#[test]
fn other_rules_may_add_to_the_schema() {
    for (context, triple) in [
        (":Kin rdfs:subClassOf :Mutual .".into(), ":likes a :Kin"),
        (":mirrors rdfs:domain :Mutual .".into(), ":likes :mirrors 1"),
        (
            rule("{ ?x a ?c } { ?x :kind ?k . ?k :class ?c }") + ":likes :kind :k .",
            ":k :class :Mutual",
        ),
        (
            rule("{ ?x a ?c } { ?x :kind ?k BIND(IRI(CONCAT('urn:M', ?k)) AS ?c) }"),
            ":likes :kind 'utual'",
        ),
        (
            rule("{ ?x ?q ?y } { ?x ?p ?y . ?p :as ?q }") + ":is :as rdf:type .",
            ":likes :is :Mutual",
        ),
        (rule("{ ?x ?p ?v } { ?x :copies ?y . ?y ?p ?v }"), ":likes :copies :knows"),
        (
            rule(
                "{ ?c a :Mutual } { ?x :has ?y BIND(IF(isBlank(?y), IRI(CONCAT('urn:new', 'x')), ?y) AS ?c) }",
            ),
            ":z :has :likes",
        ),
        (String::new(), ":knows owl:sameAs :likes"),
        (":likes a :Both .".into(), ":Both owl:sameAs :Mutual"),
    ] {
        let reasoning = Reasoning::new(&(mutual() + &context), ":a :likes :c .");
        assert_eq!(reasoning.rows(":c :likes ?x"), "", "{context}");
        write(&reasoning, &format!("INSERT DATA {{ {triple} }}"));
        assert_eq!(reasoning.rows(":c :likes ?x"), ":a", "{context}");
    }
}

#[test]
fn an_instance_may_merge_things() {
    let context = rule("{ ?x ?q ?y } { ?x ?p ?y . ?p :as ?q }");
    let reasoning = Reasoning::new(&context, ":a :twin :b . :c owl:sameAs :d .");
    assert_eq!(reasoning.rows(":a owl:sameAs ?x"), "");
    write(&reasoning, "INSERT DATA { :twin :as owl:sameAs }");
    assert_eq!(reasoning.rows(":a owl:sameAs ?x"), ":b");
}

#[test]
fn a_proof_has_the_triples_of_the_schema() {
    let context =
        rule("{ ?x a ?new } { ?x a ?old . ?old :replacedBy ?new }") + ":Hall :replacedBy :Room .";
    let proof = Reasoning::new(&context, ":a a :Hall .").why_member("a", "Room");
    assert_eq!(
        Vec::from_iter(proof.steps().iter().map(|it| it.rule)),
        ["stored", "context", "shacl"]
    );
}

#[test]
fn a_rule_for_any_class_gives_the_classes_above_it() {
    let hierarchy = String::from_iter((0..9).map(|at| format!(":C{at} rdfs:subClassOf :Top . ")));
    let context = rule("{ ?x a ?c } { ?x :kind ?k . ?k :class ?c }") + &hierarchy;
    let reasoning =
        Reasoning::new(&context, ":a :kind [ :class :C7 ] . :b :kind [ :class :Other ] .");
    assert_eq!(reasoning.rows("?x a :Top"), ":a");
    assert_eq!(reasoning.rows("?x :kind [] FILTER NOT EXISTS { ?x a :Top }"), ":b");
}

#[test]
fn the_data_may_extend_the_schema_with_names_that_come_to_merge() {
    let context = rule("{ ?x a ?wide } { ?x a ?class . ?class rdfs:subClassOf ?wide }");
    let reasoning =
        Reasoning::new(&context, ":Own rdfs:subClassOf :Top . :a a :Own . :b a :Alias , :Late .");
    for (update, members) in [
        ("INSERT DATA { :c a :Own }", ":a, :c"),
        ("INSERT DATA { :Alias owl:sameAs :Own }", ":a, :b, :c"),
        ("DELETE DATA { :Alias owl:sameAs :Own }", ":a, :c"),
        ("INSERT DATA { :Late rdfs:subClassOf :Top }", ":a, :b, :c"),
        ("DELETE DATA { :Own rdfs:subClassOf :Top }", ":b"),
    ] {
        reasoning.rows("?x a :Top");
        write(&reasoning, update);
        assert_eq!(reasoning.rows("?x a :Top"), members, "{update}");
    }
}

#[test]
fn a_proof_follows_the_merges_of_the_schema_in_the_data() {
    let context = rule("{ ?x a ?wide } { ?x a ?class . ?class rdfs:subClassOf ?wide }");
    let data = ":Own rdfs:subClassOf :Top . :Alias owl:sameAs :Own . :b a :Alias .";
    let proof = Reasoning::new(&context, data).why_member("b", "Top").to_string();
    for premise in [":Own rdfs:subClassOf :Top", ":Alias owl:sameAs :Own", ":b a :Alias"] {
        assert!(proof.contains(premise), "{proof}");
    }
}
