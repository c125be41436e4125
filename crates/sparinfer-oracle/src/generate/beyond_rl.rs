//! Classes beyond OWL 2 RL and SWRL rules, among other axioms.

use super::context::{axiom, class_expression, property_expression};
use super::query::extended_query;
use super::swrl::swrl_rule;
use super::terms::{Text, choice, class, fill, individual, literal, property, word};
use super::{Case, Query, statement, thresholds, update};
use proptest::collection::vec;
use proptest::prelude::*;

pub fn beyond_rl() -> impl Strategy<Value = Case> {
    let axioms =
        vec(choice([(6, beyond_rl_axiom()), (1, swrl_rule()), (6, axiom().boxed())]), 3..=8);
    let statements = vec(choice([(5, statement().boxed()), (1, value())]), 12..=24);
    let goal = choice([
        (2, fill("?x a $0", [&class()])),
        (1, fill("$0 a ?y", [&individual()])),
        (1, fill("$0 a $1", [&individual(), &class()])),
    ]);
    let updates = prop_oneof![2 => Just(Vec::new()), 1 => vec(update(), 1..=2)];
    (axioms, statements, goal, vec(extended_query(), 2), updates, thresholds()).prop_map(
        |(axioms, statements, goal, mut queries, updates, thresholds)| {
            queries.extend([&goal, "?s ?p ?o"].map(Query::matching));
            Case { axioms, rules: Vec::new(), statements, queries, updates, thresholds }
        },
    )
}

pub(super) fn beyond_rl_axiom() -> Text {
    let (p, c) = (&property_expression(), &class());
    let filler = &choice([(8, class()), (1, word("owl:Thing")), (1, class_expression())]);
    let new = &choice([
        (2, fill("[ owl:onProperty $0 ; owl:minCardinality $1 ]", [p, &word("1 1 1 2")])),
        (
            2,
            fill(
                "[ owl:onProperty $0 ; owl:minQualifiedCardinality 1 ; owl:onClass $1 ]",
                [p, filler],
            ),
        ),
        (4, fill("[ owl:onProperty $0 ; owl:someValuesFrom $1 ]", [p, &data_range()])),
        (
            2,
            fill(
                "[ owl:onProperty $0 ; owl:minQualifiedCardinality 1 ; owl:onDataRange $1 ]",
                [p, &data_range()],
            ),
        ),
        (2, fill("[ owl:intersectionOf ( owl:Thing $0 ) ]", [filler])),
    ]);
    let nested = &choice([
        (6, new.clone()),
        (1, fill("[ $0 ( $1 $2 ) ]", [&word("owl:intersectionOf owl:unionOf"), c, new])),
        (1, fill("[ owl:onProperty $0 ; owl:someValuesFrom $1 ]", [p, new])),
    ]);
    let of_everything = &choice([
        (3, fill("owl:allValuesFrom $0", [filler])),
        (1, fill("$0 1", [&word("owl:maxCardinality")])),
        (1, fill("owl:maxQualifiedCardinality 1 ; owl:onClass $0", [filler])),
    ]);
    choice([
        (6, fill("$0 $1 $2 .", [nested, &word("rdfs:subClassOf owl:equivalentClass"), c])),
        (1, fill("$0 rdfs:subClassOf $1 .", [c, nested])),
        (2, fill("owl:Thing rdfs:subClassOf [ owl:onProperty $0 ; $1 ] .", [p, of_everything])),
        (2, fill("$0 rdfs:subClassOf $1 .", [c, &word(":A :B :C owl:Thing owl:NamedIndividual")])),
        (
            1,
            fill(
                "$0 a rdfs:Datatype ; owl:equivalentClass $1 . \
                 [ owl:onProperty $2 ; owl:someValuesFrom $0 ] rdfs:subClassOf $3 .",
                [&any::<u32>().prop_map(|it| format!(":range{it}")).boxed(), &data_range(), p, c],
            ),
        ),
    ])
}

pub(super) fn data_range() -> Text {
    let bound = &word("xsd:minInclusive xsd:minExclusive xsd:maxInclusive xsd:maxExclusive");
    let (length, string) = (&word("xsd:length xsd:minLength xsd:maxLength"), &word("xsd:string"));
    let restricted = "[ a rdfs:Datatype ; owl:onDatatype $0 ; owl:withRestrictions ( [ $1 $2 ] ) ]";
    choice([
        (
            4,
            word(
                "xsd:integer xsd:decimal xsd:string xsd:byte xsd:positiveInteger xsd:double rdfs:Literal",
            ),
        ),
        (3, fill(restricted, [&word("xsd:integer xsd:decimal"), bound, &word("1 2")])),
        (1, fill(restricted, [string, length, &word("1 2")])),
        (1, fill(restricted, [string, &word("xsd:pattern"), &word("'[a-l]' 'K|m' 'k+'")])),
        (
            1,
            fill(
                restricted,
                [&word("rdf:PlainLiteral"), &word("rdf:langRange"), &word("'en' '*'")],
            ),
        ),
        (2, fill("[ a rdfs:Datatype ; owl:oneOf ( $0 $1 ) ]", [&literal(), &literal()])),
    ])
}

/// A literal near the edge of some range.
fn value() -> Text {
    let edge = word("0 -1 1.5 2.0 128 1e0 'kk' 'km' '' '1' 'k'@en-gb 'k'@de true");
    fill("$0 $1 $2 .", [&individual(), &property(), &edge])
}
