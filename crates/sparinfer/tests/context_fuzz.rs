//! Contexts of arbitrary triples over the OWL vocabulary, most of them malformed.

use proptest::prelude::*;
use proptest::sample::select;
use sparinfer::oxigraph::io::RdfFormat;
use sparinfer::oxigraph::sparql::QueryResults;
use sparinfer::oxigraph::store::Store;
use sparinfer::{Context, Engine, Error};
use std::collections::BTreeSet;

const PREFIXES: &str = "PREFIX : <x:>
PREFIX rdf: <http://www.w3.org/1999/02/22-rdf-syntax-ns#>
PREFIX rdfs: <http://www.w3.org/2000/01/rdf-schema#>
PREFIX owl: <http://www.w3.org/2002/07/owl#>
PREFIX ptop: <http://proton.semanticweb.org/protonsys#>
PREFIX virtrdf: <http://www.openlinksw.com/schemas/virtrdf#>
";
const DATA: &str = ":x a :a ; :a :y ; :b 1 . :y a :b ; :a :z ; :b 1 ; :c :x . :z :c :x, 'v' .";

const NAMES: &str = ":a :b :c :x _:m _:n";
const PREDICATES: &str = "rdf:type rdf:first rdf:rest rdfs:subClassOf rdfs:subPropertyOf \
    rdfs:domain rdfs:range owl:equivalentClass owl:equivalentProperty owl:inverseOf owl:sameAs \
    owl:propertyChainAxiom owl:hasKey owl:intersectionOf owl:unionOf owl:oneOf owl:onProperty \
    owl:onClass owl:someValuesFrom owl:allValuesFrom owl:hasValue owl:hasSelf owl:cardinality \
    owl:maxCardinality owl:maxQualifiedCardinality owl:complementOf owl:disjointWith owl:members \
    owl:imports ptop:transitiveOver virtrdf:nullIFPValue :a :b";
const CLASSES: &str = "owl:Thing owl:Nothing owl:Class owl:Restriction owl:AllDifferent \
    owl:SymmetricProperty owl:TransitiveProperty owl:FunctionalProperty \
    owl:InverseFunctionalProperty rdfs:Literal rdf:nil";
const LITERALS: &str = "0 1 2 -1 1.0 true 'v' 99999999999999999999999";

fn word(words: &'static str) -> impl Strategy<Value = String> + Clone {
    select(words.split_whitespace().collect::<Vec<_>>()).prop_map(String::from)
}

/// Any term may stand anywhere, so lists come out broken, cyclic and shared.
fn statement() -> impl Strategy<Value = String> {
    let name = prop_oneof![8 => word(NAMES), 1 => word(PREDICATES), 1 => word(CLASSES)];
    let leaf = prop_oneof![6 => name.clone(), 1 => word(LITERALS)];
    let object = leaf.prop_recursive(2, 8, 3, |inner| {
        let list = prop::collection::vec(inner.clone(), 0..4);
        prop_oneof![
            list.prop_map(|items| format!("( {} )", items.join(" "))),
            (word(PREDICATES), inner.clone()).prop_map(|(p, o)| format!("[ {p} {o} ]")),
            (inner.clone(), word(PREDICATES), inner)
                .prop_map(|(on, p, o)| format!("[ owl:onProperty {on} ; {p} {o} ]")),
        ]
    });
    prop_oneof![
        5 => (name.clone(), word(PREDICATES), object).prop_map(|(s, p, o)| format!("{s} {p} {o} .")),
        1 => (name, word(CLASSES)).prop_map(|(s, class)| format!("{s} a {class} .")),
    ]
}

/// Compiles the context, and gives the facts without blank nodes that hold under it.
fn facts(statements: &[String]) -> Result<BTreeSet<String>, Error> {
    let store = Store::new()?;
    store.load_from_slice(RdfFormat::Turtle, &format!("{PREFIXES}{DATA}")).unwrap();
    let engine = Engine::owning(store);
    engine
        .add_context("c", Context::from_turtle(&format!("{PREFIXES}{}", statements.join("\n")))?)?;
    let report = engine.context_report("c")?;
    assert!(report.gaps.iter().all(|gap| !gap.axiom.is_empty() && !gap.reason.is_empty()));

    let query = "define input:inference 'c' define input:identity 'expanded'
                 SELECT * { ?s ?p ?o FILTER(!isBlank(?s) && !isBlank(?o)) }";
    let QueryResults::Solutions(rows) = engine.query(query)? else { unreachable!() };
    rows.map(|row| Ok(row.map(|row| format!("{} {} {}", row["s"], row["p"], row["o"]))?)).collect()
}

proptest! {
    // With a timeout, the cases run in a child process, so a hang or an overflow is reported too.
    #![proptest_config(ProptestConfig {
        timeout: 60_000,
        failure_persistence: None,
        rng_seed: prop::test_runner::RngSeed::Fixed(1),
        ..ProptestConfig::default()
    })]

    #[test]
    fn any_context_is_answered_or_refused_whatever_its_order(
        mut statements in prop::collection::vec(statement(), 1..10)
    ) {
        let forwards = facts(&statements);
        statements.reverse();
        match (forwards, facts(&statements)) {
            (Ok(forwards), Ok(backwards)) => {
                prop_assert!(forwards.contains("<x:x> <x:a> <x:y>"));
                let difference: Vec<_> = forwards.symmetric_difference(&backwards).collect();
                prop_assert!(difference.is_empty(), "{difference:#?}");
            }
            // Such as one that makes two built-in names one thing.
            (Err(Error::Unsupported(_)), Err(Error::Unsupported(_))) => {}
            (forwards, backwards) => prop_assert!(false, "{:?}", [forwards.err(), backwards.err()]),
        }
    }
}
