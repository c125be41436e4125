//! Rules with any pattern in their bodies, and cases in which they wait for each other.
//!
//! Most heads use `:s`, `:t`, `:D` and `:E`, which the data does not, so that not every case is one circle.

use super::beyond_rl::beyond_rl_axiom;
use super::context::{axiom, identity_axiom};
use super::query::{extended_query, pattern};
use super::terms::{Text, choice, constant, fill, individual, property, word};
use super::{Case, PREFIXES, Query, query, rule, statement, thresholds, update};
use proptest::collection::vec;
use proptest::prelude::*;
use sparinfer_syntax::parse_rules;

/// A case with several such rules, asked for everything, for single facts, and at random.
pub fn layered() -> impl Strategy<Value = Case> {
    let any_axiom = (axiom(), any::<u8>()).prop_map(|(text, bits)| with_new_words(&text, bits));
    let axioms = vec(
        choice([
            (1, fill("$0 .", [&identity_axiom()])),
            (5, any_axiom.boxed()),
            (1, beyond_rl_axiom()),
        ]),
        0..=6,
    );
    let plain_rule = (rule(), any::<u8>()).prop_map(|(text, bits)| with_new_words(&text, bits));
    let rules = vec(
        choice([(12, layered_rule()), (3, rule_from_a_query()), (2, plain_rule.boxed())]),
        1..=5,
    );
    let random = (prop_oneof![3 => query(), 1 => extended_query()], any::<u8>())
        .prop_map(|(query, bits)| Query { body: with_new_words(&query.body, bits), ..query });
    let updates = prop_oneof![2 => Just(Vec::new()), 1 => vec(update(), 1..=3)];
    let parts = (axioms, rules, vec(statement(), 10..=22), vec(goal(), 3), random, updates);
    (parts, thresholds()).prop_map(
        |((axioms, rules, statements, goals, random, updates), thresholds)| {
            let goals = goals.iter().map(String::as_str).chain(["?s ?p ?o"]);
            let queries = goals.map(Query::matching).chain([random]);
            Case { axioms, rules, statements, queries: queries.collect(), updates, thresholds }
        },
    )
}

fn with_new_words(text: &str, bits: u8) -> String {
    let renamings = [(":r ", ":s "), (":q ", ":t "), (":C ", ":D "), (":B ", ":E ")];
    let chosen = renamings.iter().enumerate().filter(|(at, _)| bits >> at & 1 == 1);
    chosen.fold(text.into(), |text, (_, (old, new))| text.replace(old, new))
}

fn goal() -> Text {
    let (p, c, name) = (&word(":s :s :s :t :t :p"), &word(":D :D :E :A"), &individual());
    let value = &choice([(2, constant()), (1, word("0 1 2"))]);
    choice([
        (3, fill("$0 $1 ?y", [name, p])),
        (3, fill("?x $0 $1", [p, value])),
        (2, fill("?x $0 ?y", [p])),
        (2, fill("?x a $0", [c])),
        (1, fill("$0 $1 ?y", [name, &word("a ?v si:directType")])),
        (2, fill("VALUES ?x { :a :b :c :d :e } FILTER EXISTS { ?x a $0 }", [c])),
        (2, fill("?x $0 ?y FILTER NOT EXISTS { ?x $1 ?y }", [&property(), p])),
        (2, fill("?x $0 ?y . ?y $1 ?z", [p, &word("a :s :t ^:s ^:t")])),
        (1, fill("GRAPH ?g { ?x $0 ?y }", [&word("a :s :t")])),
    ])
}

fn verb() -> Text {
    word(":p :p :q :q :r :r :s :s :t")
}

fn class() -> Text {
    word(":A :A :B :C :D :D :E")
}

/// A rule whose body is the pattern of a random query.
fn rule_from_a_query() -> Text {
    let head =
        choice([(2, fill("?x $0 ?y", [&word(":s :t")])), (1, fill("?x a $0", [&word(":D :E")]))]);
    let body =
        (pattern(2), any::<u8>()).prop_map(|(text, bits)| with_new_words(&text, bits & bits >> 4));
    // Whether an `owl:sameAs` step of a path holds for a name with no alias is left open.
    let parses = |rule: &String| {
        !rule.contains("sameAs") && parse_rules(&format!("{PREFIXES}{rule}"), None).is_ok()
    };
    let rule = fill("CONSTRUCT { $0 } WHERE { $1 }", [&head, &body.boxed()]);
    rule.prop_filter("a valid rule", parses).boxed()
}

pub(super) fn layered_rule() -> Text {
    let (p, c) = (&word(":s :s :s :s :t :t :t :p"), &word(":D :D :D :E :E :A"));
    let head = &choice([
        (10, fill("?x $0 ?y", [p])),
        (2, fill("?y $0 ?x", [p])),
        (8, fill("$0 a $1", [&word("?x ?x ?y"), c])),
        (2, fill("?x $0 $1", [p, &constant()])),
        (2, fill("?x $0 ?y ; a $1", [p, c])),
        (1, fill("?x $0 ?y ; owl:sameAs ?y", [p])),
    ]);
    let new_nodes = &choice([
        (2, fill("?x $0 [ a $1 ]", [p, c])),
        (2, fill("?x $0 [ $1 ?y ]", [p, p])),
        (1, fill("_:n $0 ?x . _:m $1 _:n", [p, p])),
    ]);
    let (body, pair) = (&body(), &pair());
    // A rule that reads no blank node cannot make nodes without end.
    let named = &fill("{ $0 } FILTER(isIRI(?x) && !isBlank(?y))", [body]);
    let columns = &word("?x ?y");
    choice([
        (24, fill("CONSTRUCT { $0 } WHERE { $1 }", [head, body])),
        (2, fill("CONSTRUCT { $0 } WHERE { $1 FILTER NOT EXISTS { $0 } }", [head, pair])),
        (1, fill("CONSTRUCT { $0 } WHERE { $1 } ORDER BY $2 ?x ?y LIMIT 2", [head, pair, &key()])),
        (2, fill("CONSTRUCT { $0 } WHERE { SELECT DISTINCT ?x ?y { $1 } }", [new_nodes, named])),
        (
            1,
            fill(
                "CONSTRUCT { $0 } WHERE { ?x $1 ?y . $2 :r ?z }",
                [new_nodes, &word(":q :r"), columns],
            ),
        ),
        (1, fill("CONSTRUCT { ?x $0 [] } WHERE { SELECT ?x { $1 } }", [p, named])),
        (
            1,
            fill(
                "CONSTRUCT { ?x $0 ?n . ?n a $1 } WHERE { { SELECT ?x ?y { $2 } } BIND(BNODE() AS ?n) }",
                [p, c, named],
            ),
        ),
    ])
}

/// Binds `?x`, and mostly `?y`.
fn body() -> Text {
    let (pair, next, c, p) = (&pair(), &next(), &class(), &verb());
    let inner = &choice([
        (10, next.clone()),
        (2, fill("$0 $1", [next, next])),
        (1, fill("{ $0 } UNION { $1 }", [next, next])),
        (1, fill("?x $0 ?e FILTER(?e $1 ?y)", [p, &word("= !=")])),
        (
            2,
            fill(
                "?x $0 ?e FILTER NOT EXISTS { ?e $1 }",
                [p, &choice([(1, fill("a $0", [c])), (1, fill("$0 ?y", [p]))])],
            ),
        ),
        (1, fill("?x $0+ ?y", [p])),
        (1, fill("SERVICE si:asserted { $0 }", [next])),
    ]);
    let simple = &choice([
        (10, fill("$0 FILTER NOT EXISTS { $1 }", [pair, inner])),
        (3, fill("$0 FILTER EXISTS { $1 }", [pair, inner])),
        (
            1,
            fill(
                "$0 FILTER(EXISTS { $1 } $2 EXISTS { $3 })",
                [pair, next, &word("|| && ||! &&!"), next],
            ),
        ),
        (1, fill("?x $0 ?z BIND(EXISTS { ?z $1 ?w } AS ?y)", [p, p])),
        (4, fill("$0 MINUS { $1 }", [pair, inner])),
        (2, fill("?x a $0 OPTIONAL { ?x $1 ?y }", [c, p])),
        (
            2,
            fill(
                "?x $0 ?z OPTIONAL { ?z $1 ?w } BIND(COALESCE(?w, $2) AS ?y)",
                [p, p, &word("?z 0 :a")],
            ),
        ),
        (
            1,
            fill(
                "$0 OPTIONAL { ?y $1 ?o FILTER(?o != ?x) } FILTER($2(?o))",
                [pair, p, &word("BOUND !BOUND")],
            ),
        ),
        (1, fill("?x $0 ?z BIND(LCASE(?z) AS ?k) OPTIONAL { ?y $1 ?k }", [p, p])),
        (1, fill("$0 BIND(LCASE(?y) AS ?k) FILTER NOT EXISTS { ?x $1 ?k }", [pair, p])),
        (2, Just("?x si:directType ?y".into()).boxed()),
        (1, fill("$0 ?x si:directType $1", [pair, c])),
        (8, summary()),
        (4, asserted()),
        (5, pair.clone()),
    ]);
    choice([
        (12, simple.clone()),
        (2, fill("{ $0 } UNION { $1 }", [simple, simple])),
        (2, fill("{ $0 } $1", [simple, &fill("?x $0 ?u .", [p])])),
        (1, fill("{ $0 } FILTER NOT EXISTS { ?x a $1 }", [simple, c])),
    ])
}

/// An open pattern that binds both `?x` and `?y`.
fn pair() -> Text {
    let (p, c, name) = (&verb(), &class(), &individual());
    choice([
        (16, fill("?x $0 ?y .", [p])),
        (2, fill("?y $0 ?x .", [p])),
        (2, fill("?x $0 ?m . ?m $1 ?y .", [p, p])),
        (2, fill("?x $0 ?y . $1 a $2 .", [p, &word("?x ?y"), c])),
        (1, fill("?x a $0 . ?y a $1 .", [c, c])),
        (2, fill("{ ?x $0 ?y } UNION { ?y $1 ?x }", [p, p])),
        (2, fill("?x $0+ ?y .", [p])),
        (
            2,
            fill(
                "?x a $0 ; $1 ?y .",
                [c, &fill("($0|$1)$2", [p, &word(":q ^:p ^:s :p/:q"), &word("* + ?")])],
            ),
        ),
        (1, fill("?x $0 ?y . VALUES $1 { $2 $3 UNDEF }", [p, &word("?x ?y"), name, &constant()])),
        (1, fill("VALUES (?x ?y) { ($0 $1) ($2 $3) }", [name, &constant(), name, name])),
        (1, fill("VALUES ?v { $0 $1 } ?x ?v ?y .", [p, p])),
        (1, fill("{ SELECT DISTINCT ?x ?y { ?x $0 ?z . ?z $1 ?y } }", [p, p])),
    ])
}

fn next() -> Text {
    let (known, p) = (&word("?x ?x ?y"), &verb());
    choice([
        (6, fill("$0 a $1 .", [known, &class()])),
        (5, fill("$0 $1 ?z .", [known, p])),
        (3, fill("?z $0 $1 .", [p, known])),
        (3, fill("$0 $1 $2 .", [known, p, &word("?x ?y ?y")])),
        (2, fill("$0 $1 $2 .", [known, p, &constant()])),
        (1, fill("$0 $1 ?z .", [&individual(), p])),
    ])
}

fn key() -> Text {
    word("?x ?y DESC(?x) DESC(?y)")
}

/// A sub-select with an aggregate, `LIMIT` or `OFFSET`.
fn summary() -> Text {
    let (p, c, pair) = (&verb(), &class(), &pair());
    let rows = &choice([
        (8, fill("?x $0 ?z", [p])),
        (2, fill("?z $0 ?x", [p])),
        (2, fill("?x $0 ?m . ?m $1 ?z", [p, p])),
        (1, fill("?x $0+ ?z", [p])),
        (1, fill("{ ?x $0 ?z } UNION { ?x $1 ?z }", [p, p])),
        (1, fill("?x $0 ?z FILTER NOT EXISTS { ?z a $1 }", [p, c])),
        (1, fill("SERVICE si:asserted { ?x $0 ?z }", [&property()])),
    ]);
    let aggregate = &choice([
        (4, word("COUNT(*) COUNT(?z)")),
        (2, fill("COUNT(DISTINCT $0)", [&word("?z ?z *")])),
        (3, word("MIN(?z) MAX(?z) SAMPLE(?z) SUM(?z)")),
        (2, word("SUM(IF(isNumeric(?z),?z,0)) AVG(IF(isNumeric(?z),?z,0)) GROUP_CONCAT(STR(?z))")),
    ]);
    choice([
        (8, fill("{ SELECT ?x ($0 AS ?y) { $1 } GROUP BY ?x }", [aggregate, rows])),
        (
            2,
            fill(
                "{ SELECT ?x (COUNT(?z) AS ?y) { ?x a $0 OPTIONAL { ?x $1 ?z } } GROUP BY ?x }",
                [c, p],
            ),
        ),
        (2, fill("?x a $0 { SELECT ($1 AS ?y) { $2 } }", [c, aggregate, rows])),
        (
            2,
            fill(
                "$0 { SELECT ?x { $1 } GROUP BY ?x HAVING(COUNT(*) $2) }",
                [pair, rows, &word(">1 =1")],
            ),
        ),
        (1, fill("{ SELECT ?x (COUNT(*) AS ?y) { $0 } GROUP BY ?x ?z }", [rows])),
        (2, fill("{ SELECT ?x ?y { $0 } ORDER BY $1 LIMIT $2 }", [pair, &key(), &word("1 2 3")])),
        (1, fill("$0 { SELECT DISTINCT ?x { $1 } $2 1 }", [pair, rows, &word("LIMIT OFFSET")])),
        (
            1,
            fill(
                "?x a $0 LATERAL { SELECT ?x ?y { ?x $1 ?y } ORDER BY $2 LIMIT 1 }",
                [c, p, &key()],
            ),
        ),
    ])
}

fn asserted() -> Text {
    let (p, c) = (&property(), &word(":A :B :C"));
    let stored = &choice([
        (4, fill("?x $0 ?y", [p])),
        (2, fill("?x $0 ?y ; $1 ?w", [p, p])),
        (2, fill("?x $0 ?y FILTER NOT EXISTS { ?x $1 ?w }", [p, p])),
        (1, fill("?x a $0 OPTIONAL { ?x $1 ?w } BIND(COALESCE(?w, 'k') AS ?y)", [c, p])),
        (2, fill("SELECT ?x (COUNT(*) AS ?y) { ?x $0 ?w } GROUP BY ?x", [p])),
        (1, fill("?x $0 ?y", [&word("owl:sameAs :p+ a")])),
    ]);
    choice([
        (2, fill("SERVICE si:asserted { $0 }", [stored])),
        (1, fill("$0 SERVICE si:asserted { $1 }", [&next(), stored])),
    ])
}

/// An open rule that concludes `owl:sameAs`, or a property that may be a key.
pub(super) fn merging_rule() -> Text {
    let (pair, next) = (&pair(), &next());
    let body = &choice([
        (4, asserted()),
        (2, pair.clone()),
        (2, fill("$0 FILTER EXISTS { $1 }", [pair, next])),
        (1, fill("{ $0 } UNION { $1 }", [pair, &asserted()])),
    ]);
    choice([
        (2, fill("CONSTRUCT { ?x $0 ?y } WHERE { $1 }", [&property(), body])),
        (2, fill("CONSTRUCT { ?x :s ?y } WHERE { $0 }", [body])),
        (1, fill("CONSTRUCT { ?x owl:sameAs ?y } WHERE { $0 }", [body])),
    ])
}
