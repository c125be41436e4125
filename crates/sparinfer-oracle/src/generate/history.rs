//! Long runs of small writes, under contexts in which many things make names one.

use super::context::{axiom, identity_axiom};
use super::terms::{Text, choice, class, fill, graph, property, word};
use super::{Case, Query, layers, query, rule, thresholds};
use proptest::collection::vec;
use proptest::prelude::*;
use proptest::sample::Index;

/// A case whose updates keep adding and removing the same few triples, so that things merge and split.
pub fn history() -> impl Strategy<Value = Case> {
    history_under(choice([(3, merging_rule()), (1, rule().boxed())]), 0)
}

/// The same under rules with any pattern, of which some lead to merges.
pub fn layered_history() -> impl Strategy<Value = Case> {
    history_under(choice([(1, layers::merging_rule()), (1, layers::layered_rule())]), 1).prop_map(
        |mut case| {
            case.axioms.push(":s a owl:InverseFunctionalProperty .".into());
            case
        },
    )
}

/// The same with a key and a declaration that keeps things apart.
pub fn steered_history() -> impl Strategy<Value = Case> {
    let kind = word("si:ApartIfLinked si:ApartIfDifferent si:ApartIfSame");
    let axioms =
        fill("$0 a owl:InverseFunctionalProperty . $1 a $2 .", [&property(), &property(), &kind]);
    (history_under(merging_rule(), 0), axioms).prop_map(|(mut case, axioms)| {
        case.axioms.push(axioms);
        case
    })
}

fn history_under(rule: Text, fewest: usize) -> impl Strategy<Value = Case> {
    let axioms = vec(choice([(3, fill("$0 .", [&identity_axiom()])), (4, axiom().boxed())]), 1..=5);
    let rules = vec(rule, fewest..=fewest + 2);
    let toggles = vec(vec(vec(any::<Index>(), 1..=2), 1..=2), 10..=24);
    let parts = (query(), axioms, rules, vec(quad(), 10..=22), toggles, thresholds());
    parts.prop_map(|(query, axioms, rules, quads, toggles, thresholds)| {
        let mut is_stored = Vec::from_iter((0..quads.len()).map(|at| at % 2 == 0));
        let statements = quads.iter().step_by(2).map(|quad| quad.replace("GRAPH ", "")).collect();
        let mut toggle = |index: &Index| {
            let at = index.index(quads.len());
            is_stored[at] ^= true;
            format!("{} DATA {{ {} }}", if is_stored[at] { "INSERT" } else { "DELETE" }, quads[at])
        };
        let mut commit =
            |indexes: &Vec<Index>| Vec::from_iter(indexes.iter().map(&mut toggle)).join(" ; ");
        let updates = toggles
            .iter()
            .map(|commits| Vec::from_iter(commits.iter().map(&mut commit)).join("\n"));
        let everything = Query::matching(
            "{ ?s ?p ?o } UNION { ?s owl:sameAs ?o } UNION { :h ?p ?v . ?s ?p ?v }",
        );
        Case {
            axioms,
            rules,
            statements,
            queries: vec![everything, query],
            updates: updates.collect(),
            thresholds,
        }
    })
}

/// Mostly about names that no context mentions, since a merge of those starts identity afresh.
fn quad() -> Text {
    let name = &word(":h :i :j :k :l :m :h :i :j :k :l :m :a");
    let value = &word("'k' 'k' 'K' 'm' 'M' 1 1.0 1e0 'http://example.org/i'");
    let triple = choice([
        (8, fill("$0 $1 $2", [name, &property(), value])),
        (6, fill("$0 $1 $2", [name, &property(), name])),
        (4, fill("$0 a $1", [name, &class()])),
        (1, fill("$0 owl:sameAs $1", [name, name])),
    ]);
    choice([(5, fill("$0 .", [&triple])), (1, fill("GRAPH $0 { $1 }", [&graph(), &triple]))])
}

/// A rule that computes a key, or concludes `owl:sameAs`.
fn merging_rule() -> Text {
    let (p, c) = (&property(), &class());
    let pairs = choice([
        (2, fill("?x $0 ?v . ?y $1 ?v", [p, p])),
        (2, fill("?x $0 ?v . ?y $0 ?v FILTER(?x != ?y)", [p])),
        (2, fill("?x $0 ?v ; $1 ?w . ?y $0 ?v ; $1 ?w", [p, p])),
        (2, fill("?x $0 ?v . ?y $1 ?w FILTER(?v = ?w)", [p, p])),
        (1, fill("?x $0 ?v . ?y $1 ?w FILTER(LCASE(?v) = LCASE(?w))", [p, p])),
        (2, fill("?v $0 ?x, ?y . ?v a $1", [p, c])),
        (3, fill("?x $0 ?v BIND(LCASE(?v) AS ?k) ?y $1 ?k", [p, p])),
        (2, fill("{ ?x $0 ?v BIND(LCASE(?v) AS ?k) } { ?y $1 ?w BIND(LCASE(?w) AS ?k) }", [p, p])),
        (2, fill("?x $0 ?v ; $1 ?z BIND(UCASE(?v) AS ?k) ?y $2 ?k ; $1 ?z", [p, p, p])),
        (1, fill("?x $0 ?v FILTER(isLiteral(?v)) BIND(IRI(LCASE(?v)) AS ?y)", [p])),
        (1, fill("?x $0 ?v FILTER(isLiteral(?v)) BIND(IRI(LCASE(?v)) AS ?z) ?z $1 ?y", [p, p])),
    ]);
    let values = choice([
        (3, fill("?x $0 ?v BIND(LCASE(?v) AS ?k)", [p])),
        (1, fill("?x $0 ?v BIND(UCASE(?v) AS ?u) BIND(LCASE(?u) AS ?k)", [p])),
        (2, fill("?x $0 ?v ; $1 ?w BIND(IF(?v = LCASE(?w), ?v, UCASE(?w)) AS ?k)", [p, p])),
        (1, fill("?x $0 ?z . ?z $1 ?v BIND(LCASE(?v) AS ?k)", [p, p])),
    ]);
    choice([
        (3, fill("CONSTRUCT { ?x owl:sameAs ?y } WHERE { $0 }", [&pairs])),
        (2, fill("CONSTRUCT { ?x $0 ?k } WHERE { $1 }", [p, &values])),
    ])
}
