//! Stored triples, and writes to them.

use super::terms::{Text, choice, class, constant, fill, graph, individual, property, word};
use proptest::prelude::*;

/// One triple in TriG, in the default graph or a named one.
pub fn statement() -> impl Strategy<Value = String> {
    let triple = triple(&choice([(12, individual()), (2, word("_:x _:y"))]));
    choice([(5, fill("$0 .", [&triple])), (3, fill("$0 { $1 }", [&graph(), &triple]))])
}

/// A SPARQL update without reasoning.
pub fn update() -> impl Strategy<Value = String> {
    let triple = triple(&individual());
    let quad = choice([(2, triple.clone()), (1, fill("GRAPH $0 { $1 }", [&graph(), &triple]))]);
    let predicate = word(":p :q :r a owl:sameAs");
    choice([
        (4, fill("INSERT DATA { $0 . $1 }", [&quad, &quad])),
        (1, fill("INSERT DATA { $0 owl:sameAs $1 }", [&individual(), &individual()])),
        (1, fill("DELETE DATA { $0 . $1 }", [&quad, &quad])),
        (2, fill("DELETE WHERE { $0 ?p ?o }", [&individual()])),
        (2, fill("DELETE WHERE { ?s $0 ?o }", [&predicate])),
        (1, fill("DELETE WHERE { GRAPH ?g { ?s $0 ?o } }", [&predicate])),
        (
            1,
            fill(
                "DELETE { ?s $0 ?o } INSERT { ?s $1 ?o } WHERE { ?s $0 ?o }",
                [&property(), &property()],
            ),
        ),
        (1, fill("CLEAR GRAPH $0", [&graph()])),
        (1, fill("ADD $0 TO DEFAULT", [&graph()])),
    ])
}

pub(super) fn triple(name: &Text) -> Text {
    let object = choice([(3, name.clone()), (4, constant())]);
    choice([
        (130, fill("$0 $1 $2", [name, &property(), &object])),
        (50, fill("$0 a $1", [name, &class()])),
        (8, fill("$0 owl:sameAs $1", [name, name])),
        (1, fill("$0 owl:sameAs $1", [&class(), &class()])),
        (1, fill("$0 owl:sameAs $1", [&property(), &word(":p :q :r :s rdf:type")])),
        (1, fill("$0 owl:sameAs $1", [&graph(), &word(":a :g :h")])),
        (3, fill("$0 $1 $2", [&word(":A :B :g"), &property(), &object])),
        // In the data these are facts, and must not act as axioms.
        (2, fill("$0 rdfs:subClassOf $1", [&class(), &class()])),
        (
            2,
            fill(
                "$0 a $1",
                [
                    &property(),
                    &word(":Closed owl:TransitiveProperty owl:InverseFunctionalProperty"),
                ],
            ),
        ),
    ])
}
