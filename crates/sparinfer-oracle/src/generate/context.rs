//! Axioms and CONSTRUCT rules.

use super::data::triple;
use super::terms::{Text, choice, class, constant, fill, individual, literal, property, word};
use proptest::prelude::*;

/// One axiom in Turtle, or a few that only mean something together.
pub fn axiom() -> impl Strategy<Value = String> {
    let axiom = choice([
        (10, class_axiom()),
        (12, property_axiom()),
        (4, identity_axiom()),
        (1, triple(&individual())),
        (1, vocabulary_axiom()),
    ]);
    fill("$0 .", [&axiom])
}

pub(super) fn property_expression() -> Text {
    choice([
        (24, property()),
        (3, fill("[ owl:inverseOf $0 ]", [&property()])),
        (1, word("rdf:type")),
    ])
}

pub(super) fn class_expression() -> Text {
    let nest = |c: &Text| {
        let p = &property_expression();
        choice([
            (3, fill("[ owl:onProperty $0 ; owl:someValuesFrom $1 ]", [p, c])),
            (1, fill("[ owl:onProperty $0 ; owl:someValuesFrom owl:Thing ]", [p])),
            (3, fill("[ owl:onProperty $0 ; owl:allValuesFrom $1 ]", [p, c])),
            (3, fill("[ owl:onProperty $0 ; owl:hasValue $1 ]", [p, &constant()])),
            (1, fill("[ owl:onProperty $0 ; owl:hasSelf true ]", [p])),
            (3, fill("[ owl:intersectionOf ( $0 $1 ) ]", [c, c])),
            (2, fill("[ owl:unionOf ( $0 $1 ) ]", [c, c])),
            (1, fill("[ owl:oneOf ( $0 $1 ) ]", [&individual(), &constant()])),
        ])
    };
    nest(&choice([(5, class()), (1, nest(&class()))]))
}

fn class_axiom() -> Text {
    let (c, e) = (&class(), &class_expression());
    choice([
        (8, fill("$0 rdfs:subClassOf $1", [c, &word(":A :B :C :A :B :C owl:Thing")])),
        (2, fill("$0 owl:equivalentClass $1", [c, c])),
        (4, fill("$0 rdfs:subClassOf $1", [e, c])),
        (4, fill("$0 rdfs:subClassOf $1", [c, e])),
        (4, fill("$0 owl:equivalentClass $1", [c, e])),
        (1, fill("$0 rdfs:subClassOf $1", [e, e])),
        (1, fill("$0 $1 ( $2 $3 )", [c, &word("owl:intersectionOf owl:unionOf"), c, c])),
        (1, fill("$0 a $1", [&individual(), e])),
    ])
}

fn property_axiom() -> Text {
    let (p, e) = (&property(), &property_expression());
    let class = &choice([(6, class()), (1, class_expression())]);
    choice([
        (6, fill("$0 rdfs:subPropertyOf $1", [e, e])),
        (2, fill("$0 owl:equivalentProperty $1", [p, e])),
        (3, fill("$0 owl:inverseOf $1", [p, e])),
        (6, fill("$0 $1 $2", [e, &word("rdfs:domain rdfs:range"), class])),
        (5, fill("$0 a $1", [e, &word("owl:TransitiveProperty owl:SymmetricProperty")])),
        (2, fill("$0 ptop:transitiveOver $1", [e, e])),
        (3, fill("$0 owl:propertyChainAxiom ( $1 $2 )", [e, e, e])),
        (1, fill("$0 owl:propertyChainAxiom ( $1 $2 $3 )", [p, e, e, e])),
    ])
}

pub(super) fn identity_axiom() -> Text {
    let (p, e, c) = (&property(), &property_expression(), &class());
    let or_thing = &word(":A :B :C owl:Thing");
    let (plain, qualified) = (
        word("owl:maxCardinality owl:cardinality"),
        word("owl:maxQualifiedCardinality owl:qualifiedCardinality"),
    );
    choice([
        (8, fill("$0 a owl:InverseFunctionalProperty", [e])),
        (3, fill("$0 a owl:InverseFunctionalProperty ; virtrdf:nullIFPValue $1", [p, &constant()])),
        (2, fill("$0 virtrdf:nullIFPValue $1", [p, &constant()])),
        (3, fill("$0 a owl:FunctionalProperty", [e])),
        (2, fill("$0 owl:hasKey ( $1 )", [or_thing, e])),
        (2, fill("$0 owl:hasKey ( $1 $2 )", [or_thing, e, e])),
        (2, fill("$0 rdfs:subClassOf [ owl:onProperty $1 ; $2 1 ]", [c, e, &plain])),
        (
            2,
            fill(
                "$0 rdfs:subClassOf [ owl:onProperty $1 ; $2 1 ; owl:onClass $3 ]",
                [c, e, &qualified, or_thing],
            ),
        ),
        (1, fill("$0 rdfs:subPropertyOf owl:sameAs", [p])),
        (4, fill("$0 a $1", [p, &word("si:ApartIfLinked si:ApartIfDifferent si:ApartIfSame")])),
        (1, fill("si:graph a $0", [&word("si:ApartIfSame si:ApartIfDifferent")])),
    ])
}

/// Axioms about the built-in vocabulary, and axioms that must first be inferred.
fn vocabulary_axiom() -> Text {
    let (p, c) = (&property(), &class());
    let kind = word("owl:InverseFunctionalProperty owl:TransitiveProperty owl:SymmetricProperty");
    choice([
        (2, fill("$0 a $1", [c, &word("owl:Class rdfs:Class")])),
        (2, fill("$0 a $1", [p, &word("owl:ObjectProperty rdf:Property :Closed")])),
        (2, fill(":Kind rdfs:subClassOf $0 . $1 a :Kind", [&kind, p])),
        (2, fill(":kindOf rdfs:subPropertyOf rdfs:subClassOf . $0 :kindOf $1", [c, c])),
        (2, fill("rdf:type ptop:transitiveOver $0", [&word(":p rdfs:subClassOf")])),
        (
            2,
            fill(
                "$0 $1 rdf:type",
                [p, &word("rdfs:subPropertyOf owl:equivalentProperty owl:inverseOf")],
            ),
        ),
        (1, fill("$0 rdfs:subPropertyOf $1", [&word("rdfs:subClassOf owl:sameAs"), p])),
        (1, fill("$0 owl:sameAs $1", [c, c])),
        (1, fill("$0 owl:sameAs $1", [p, p])),
        (1, fill("$0 a owl:SymmetricProperty", [&word("owl:inverseOf owl:equivalentClass")])),
    ])
}

/// One CONSTRUCT rule. None invents values without end.
pub fn rule() -> impl Strategy<Value = String> {
    let (p, c) = (&property(), &class());
    let end = &choice([(8, word("?x ?y")), (1, individual())]);
    let head = &choice([
        (12, fill("$0 $1 $2", [end, p, end])),
        (6, fill("$0 a $1", [end, c])),
        (2, fill("$0 $1 $2", [end, p, &constant()])),
        (2, fill("?x $0 ?y . ?y a $1", [p, c])),
        (1, fill("$0 owl:sameAs $1", [end, end])),
        (1, word("?x ?y").prop_map(|class| format!("?x a {class}")).boxed()),
    ]);
    let test = &choice([
        (2, fill("?x $0 ?y", [&word("= !=")])),
        (2, fill("?y $0 $1", [&word("= !="), &constant()])),
        (2, fill("$0(?y)", [&word("isLiteral isIRI")])),
        (1, fill("?y >= $0", [&word("1 2")])),
        (1, fill("STR(?x) < STR($0)", [&word("?y 'http://example.org/c'")])),
    ]);
    let body = &choice([
        (3, fill("?x $0 ?y", [p])),
        (4, fill("?x $0 ?z . ?z $1 ?y", [p, p])),
        (2, fill("?x $0 ?z . ?y $1 ?z", [p, p])),
        (3, fill("?x $0 ?y . $1 a $2", [p, end, c])),
        (1, fill("?x a $0 . ?y $1 $2", [c, p, &constant()])),
        (1, fill("?x a ?y . ?x $0 []", [p])),
        (4, fill("?x $0 ?y FILTER($1)", [p, test])),
        (2, fill("?x $0 ?z BIND($1(?z) AS ?y)", [p, &word("LCASE LCASE UCASE ABS")])),
        (1, fill("?x $0 ?z BIND(LCASE(?z) AS ?k) ?y $1 ?k", [p, p])),
        (1, fill("?x a $0 BIND($1 AS ?y)", [c, &choice([(1, individual()), (1, literal())])])),
        (1, fill("?x $0 ?z . ?z owl:sameAs ?y", [p])),
        (1, fill("?x owl:sameAs $0", [&word("?y")])),
        (1, fill("?x ?v ?y . ?y ?v $0", [&individual()])),
    ]);
    choice([
        (12, fill("CONSTRUCT { $0 } WHERE { $1 }", [head, body])),
        (
            1,
            fill(
                "CONSTRUCT { ?x ?v ?y } WHERE { ?v a :Closed . ?x ?v ?z . ?z $0 ?y }",
                [&word("?v :p")],
            ),
        ),
        (1, fill("CONSTRUCT { ?y ?v ?x } WHERE { ?x ?v ?y . ?x a $0 . ?y $1 [] }", [c, p])),
    ])
}
