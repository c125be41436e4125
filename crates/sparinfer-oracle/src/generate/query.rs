//! Queries. Every graph pattern starts with a triple pattern or a path over `?x`, and most bind
//! `?y`, so that whatever is put around it has something to join.

use super::terms::{Text, choice, class, constant, fill, graph, individual, property, word};
use super::{PREFIXES, Query};
use proptest::prelude::*;

pub fn query() -> impl Strategy<Value = Query> {
    around(&choice([
        (20, pattern(2)),
        (3, graph_pattern()),
        (2, alias_pattern()),
        (1, schema_pattern()),
    ]))
}

/// A query with `SERVICE si:asserted`, `LATERAL` or a direct type, which not every endpoint can take.
pub(super) fn extended_query() -> impl Strategy<Value = Query> {
    let lateral = fill("$0 LATERAL { $1 }", [&pattern(1), &lateral()]);
    around(&choice([(2, asserted_pattern()), (1, lateral), (3, direct_pattern())]))
}

fn around(pattern: &Text) -> impl Strategy<Value = Query> + use<> {
    let pragmas = prop_oneof![
        20 => Just("define input:inference 'ctx'"),
        2 => Just("define input:inference 'ctx' define input:same-as 'no'"),
        2 => Just("define input:inference 'ctx' define input:key-literals 'no'"),
        1 => Just("define input:same-as 'yes'"),
    ];
    let dataset = prop_oneof![
        24 => Just(("", false)),
        2 => Just(("", true)),
        2 => Just(("FROM :g FROM :h FROM NAMED :g FROM NAMED :h ", false)),
        1 => Just(("FROM :g FROM NAMED :h ", false)),
        1 => Just(("FROM :h ", false)),
    ];
    // A BIND may land where its variable is already in scope.
    let parses = |body: &String| {
        spargebra::SparqlParser::new().parse_query(&format!("{PREFIXES}{body}")).is_ok()
    };
    (pragmas, dataset, form(pattern).prop_filter("a valid query", parses)).prop_map(
        |(pragmas, (from, union_default_graph), body)| Query {
            pragmas,
            body: body.replacen("WHERE", &format!("{from}WHERE"), 1),
            union_default_graph,
        },
    )
}

fn form(pattern: &Text) -> Text {
    let columns = &choice([(2, word("* ?x ?y")), (1, fill("?x $0", [&word("?y ?z ?g")]))]);
    let aggregate = &choice([
        (3, word("COUNT(*) COUNT(?y) COUNT(?z)")),
        (3, fill("COUNT(DISTINCT $0)", [&word("?y ?y ?z *")])),
        (
            1,
            fill(
                "SUM($0IF(isNumeric(?y), ?y, 0))",
                [&prop_oneof![Just(String::new()), Just("DISTINCT ".into())].boxed()],
            ),
        ),
        (1, word("MIN(?y) MAX(?y) SUM(?y)")),
    ]);
    choice([
        (10, fill("SELECT * WHERE { $0 }", [pattern])),
        (3, fill("SELECT $0 WHERE { $1 }", [columns, pattern])),
        (6, fill("SELECT DISTINCT $0 WHERE { $1 }", [columns, pattern])),
        (2, fill("SELECT ($0 AS ?n) WHERE { $1 }", [aggregate, pattern])),
        (
            3,
            fill(
                "SELECT $0 ($1 AS ?n) WHERE { $2 } GROUP BY $0",
                [&word("?x ?x ?x ?g"), aggregate, pattern],
            ),
        ),
        (1, fill("SELECT ?x WHERE { $0 } GROUP BY ?x HAVING(COUNT(*) > 1)", [pattern])),
        (
            1,
            fill(
                "SELECT DISTINCT ?x WHERE { $0 } ORDER BY $1(?x) LIMIT 2",
                [pattern, &word("ASC DESC")],
            ),
        ),
        (1, fill("SELECT ?x WHERE { $0 } ORDER BY ?x LIMIT 3 OFFSET 1", [pattern])),
        (
            1,
            fill(
                "SELECT ?x ?y WHERE { $0 FILTER(!isBlank(?y)) } ORDER BY $1(?y) ?x LIMIT 1",
                [pattern, &word("ASC DESC")],
            ),
        ),
        (
            2,
            fill(
                "SELECT DISTINCT $1 WHERE { $0 ?x $2 ?u }",
                [pattern, &word("?x ?x ?y"), &word(":p :q ?any")],
            ),
        ),
        (1, fill("ASK WHERE { $0 }", [pattern])),
        (1, fill("ASK WHERE { $0 } OFFSET $1", [pattern, &word("1 2 4")])),
        (1, fill("CONSTRUCT { [] :out ?x } WHERE { $0 }", [pattern])),
        (1, fill("DESCRIBE $0 WHERE {}", [&individual()])),
        (
            1,
            fill(
                "CONSTRUCT { ?x :out ?y } WHERE { $0 FILTER(!isBlank(?x) && !isBlank(?y)) }",
                [pattern],
            ),
        ),
    ])
}

pub(super) fn pattern(depth: u32) -> Text {
    if depth == 0 {
        return joins();
    }
    let (p, next) = (&pattern(depth - 1), &choice([(4, next_triple()), (1, pattern(depth - 1))]));
    choice([
        (12, joins()),
        (3, fill("$0 OPTIONAL { $1 }", [p, next])),
        (1, fill("$0 OPTIONAL { $1 FILTER($2) }", [p, next, &test()])),
        (2, fill("$0 MINUS { $1 }", [p, next])),
        (3, fill("{ $0 } UNION { $1 }", [p, p])),
        (2, fill("{ $0 } { $1 }", [p, next])),
        (3, fill("$0 FILTER($1)", [p, &test()])),
        (3, fill("$0 FILTER($1)", [p, &exists()])),
        (1, fill("$0 $1", [&values(), p])),
        (1, fill("$0 $1", [p, &values()])),
        (1, fill("BIND($0 AS $1) { $2 }", [&constant(), &word("?x ?y"), p])),
        (1, fill("$0 BIND($1 AS ?w)", [p, &choice([(2, operand()), (1, test()), (1, exists())])])),
        (1, fill("$0 BIND($1 AS ?w) ?w $2 ?u .", [p, &operand(), &property()])),
        (2, fill("{ $0 } $1", [&sub_select(p), next])),
        (1, fill("$0 { $1 }", [p, &sub_select(p)])),
    ])
}

fn sub_select(pattern: &Text) -> Text {
    choice([
        (2, fill("SELECT $0 { $1 }", [&word("?x ?y *"), pattern])),
        (2, fill("SELECT DISTINCT $0 { $1 }", [&word("?x ?y *"), pattern])),
        (1, fill("SELECT ?x (COUNT(*) AS ?c) { $0 } GROUP BY ?x", [pattern])),
    ])
}

fn joins() -> Text {
    let verb = &choice([(10, property()), (1, word("a")), (2, word("?v")), (5, path(2))]);
    let first = &choice([
        (10, fill("?x $0 ?y .", [verb])),
        (3, fill("?x a $0 .", [&class()])),
        (2, fill("$0 $1 ?x .", [&individual(), verb])),
        (2, fill("?x $0 $1 .", [verb, &constant()])),
        (
            1,
            fill(
                "$0 $1 $2 .",
                [&choice([(2, word("?x")), (1, constant())]), verb, &word("?x ?x []")],
            ),
        ),
    ]);
    let next = &choice([(6, next_triple()), (1, fill("$0 $1 ?z .", [&word("?x ?y"), &path(2)]))]);
    choice([
        (6, first.clone()),
        (4, fill("$0 $1", [first, next])),
        (1, fill("$0 $1 $2", [first, next, next])),
    ])
}

fn next_triple() -> Text {
    let (known, verb) = (&word("?x ?y"), &choice([(10, property()), (1, word("a ?v ?u"))]));
    choice([
        (6, fill("$0 $1 ?z .", [known, verb])),
        (4, fill("?z $0 $1 .", [verb, known])),
        (4, fill("$0 a $1 .", [known, &class()])),
        (2, fill("$0 $1 $2 .", [known, verb, known])),
        (1, fill("$0 $1 $2 .", [known, verb, &constant()])),
        (
            1,
            fill("$0 $1 $2 .", [&constant(), verb, &choice([(1, known.clone()), (1, constant())])]),
        ),
    ])
}

fn path(depth: u32) -> Text {
    let p = &property();
    if depth == 0 {
        return choice([
            (16, p.clone()),
            (4, fill("(^$0)", [p])),
            (1, word("a")),
            (1, fill("!($0|a)", [p])),
            (1, fill("!($0|^$1)", [p, p])),
            (1, fill("($0|owl:sameAs)", [p])),
        ]);
    }
    let inner = &choice([(3, path(0)), (1, path(depth - 1))]);
    choice([
        (1, inner.clone()),
        (5, fill("($0)$1", [inner, &word("+ + * * ?")])),
        (2, fill("($0/$1)", [inner, inner])),
        (2, fill("($0|$1)", [inner, inner])),
    ])
}

fn operand() -> Text {
    choice([
        (4, word("?x ?y")),
        (1, constant()),
        (1, word("STR(?y) COALESCE(?z,?x) IF(isLiteral(?y),?x,?y)")),
    ])
}

fn test() -> Text {
    let (variable, constant) = (&word("?x ?x ?y ?y ?z"), &constant());
    let other = &choice([(1, variable.clone()), (1, constant.clone())]);
    let simple = &choice([
        (6, fill("$0 $1 $2", [variable, &word("= != !="), other])),
        (1, fill("$0 IN ($1, $2)", [variable, constant, other])),
        (1, fill("$0 NOT IN ($1, $2)", [variable, constant, other])),
        (1, fill("$0($1, $2)", [&word("sameTerm !sameTerm"), variable, other])),
        (2, fill("$0($1)", [&word("isIRI isLiteral !isBlank BOUND !BOUND"), variable])),
        (1, fill("STR($0) < 'http://example.org/c'", [variable])),
    ]);
    choice([(5, simple.clone()), (1, fill("$0 $1 $2", [simple, &word("|| &&"), simple]))])
}

/// Only bodies on which the readings of `EXISTS` in use agree.
fn exists() -> Text {
    let next = &next_triple();
    let body = choice([
        (6, next.clone()),
        (2, fill("$0 $1", [next, next])),
        (1, fill("{ $0 } UNION { $1 }", [next, next])),
        (1, fill("?x $0 ?e FILTER(?e $1 ?y)", [&property(), &word("= !=")])),
        (1, fill("?x $0 ?e FILTER NOT EXISTS { ?e $1 ?y }", [&property(), &property()])),
        (1, fill("?x $0+ ?y", [&property()])),
    ]);
    choice([(1, fill("EXISTS { $0 }", [&body])), (1, fill("NOT EXISTS { $0 }", [&body]))])
}

fn values() -> Text {
    let cell = &choice([(8, constant()), (1, word("UNDEF :nobody"))]);
    choice([
        (3, fill("VALUES $0 { $1 $2 $3 }", [&word("?x ?y"), cell, cell, cell])),
        (1, fill("VALUES (?x ?y) { ($0 $1) ($2 UNDEF) }", [cell, cell, cell])),
        (1, fill("VALUES ?v { $0 rdf:type }", [&property()])),
    ])
}

fn graph_pattern() -> Text {
    let (p, next) = (&pattern(1), &next_triple());
    let name = &choice([(2, word("?g")), (1, graph())]);
    choice([
        (8, fill("GRAPH $0 { $1 }", [name, p])),
        (2, fill("GRAPH $0 { $1 } $2", [name, p, next])),
        (2, fill("GRAPH $0 { $1 } GRAPH $2 { $3 }", [name, p, &word("?g ?h :h"), next])),
        (1, fill("$0 OPTIONAL { GRAPH $1 { $2 } }", [p, name, next])),
        (1, fill("$0 FILTER EXISTS { GRAPH $1 { $2 } }", [p, name, next])),
        (1, fill("VALUES ?g { :a $0 } GRAPH ?g { $1 }", [&graph(), p])),
        (1, fill("GRAPH ?g { $0 } FILTER(?g $1 $2)", [p, &word("= !="), &word(":g :a ?x")])),
        (1, fill("?g $0 ?k . GRAPH ?g { $1 }", [&property(), p])),
    ])
}

fn alias_pattern() -> Text {
    let (joins, name) = (&joins(), &individual());
    let link =
        &word("owl:sameAs owl:sameAs owl:sameAs ^owl:sameAs owl:sameAs+ (owl:sameAs|^owl:sameAs)");
    choice([
        (2, fill("?x $0 ?y", [link])),
        (2, fill("$0 $1 ?x", [name, link])),
        (1, fill("$0 (owl:sameAs|^owl:sameAs)* ?x . $1", [name, &next_triple()])),
        (2, fill("?x $0 ?y . $1", [link, &next_triple()])),
        (1, fill("?x $0 ?y . $1 FILTER($2)", [link, &next_triple(), &test()])),
        (2, fill("$0 ?x $1 ?k", [joins, link])),
        (1, fill("$0 OPTIONAL { ?x $1 ?k }", [joins, link])),
        (1, fill("$0 FILTER NOT EXISTS { ?x $1 $2 }", [joins, link, name])),
        (1, fill("VALUES ?x { $0 $1 } ?x $2 ?y", [name, name, link])),
        (1, fill("GRAPH ?g { ?x $0 ?y }", [link])),
    ])
}

fn schema_pattern() -> Text {
    let verb = &word(
        "rdfs:subClassOf rdfs:subClassOf rdfs:subPropertyOf owl:equivalentClass owl:equivalentProperty \
         owl:inverseOf rdfs:domain rdfs:range rdfs:subClassOf+",
    );
    choice([
        (4, fill("?x $0 ?y", [verb])),
        (1, fill("$0 ?x ?y", [&word(":A :B :p :q")])),
        (1, fill("?x a ?y . ?y rdfs:subClassOf $0", [&class()])),
        (1, fill("?x ?v ?y . ?v rdfs:subPropertyOf $0", [&property()])),
        (1, fill("?x a/rdfs:subClassOf* $0", [&word("?y :A")])),
        (1, fill("GRAPH ?g { ?x $0 ?y }", [verb])),
    ])
}

fn lateral() -> Text {
    let p = &property();
    choice([
        (1, next_triple()),
        (1, fill("OPTIONAL { ?x $0 ?l }", [p])),
        (1, fill("?l $0 ?e FILTER(?e = ?x)", [p])),
        (2, fill("SELECT ?x ?l { ?x $0 ?l FILTER(isIRI(?l)) } ORDER BY ?l LIMIT 1", [p])),
        (1, fill("SELECT ?x (COUNT(*) AS ?l) { ?x $0 ?y } GROUP BY ?x", [p])),
    ])
}

fn asserted_pattern() -> Text {
    let (p, next) = (&pattern(1), &next_triple());
    let inside = &choice([(6, p.clone()), (1, sub_select(p)), (1, alias_pattern())]);
    let stored = &fill("SERVICE si:asserted { $0 }", [inside]);
    choice([
        (2, stored.clone()),
        (3, fill("$0 $1", [stored, next])),
        (3, fill("$0 $1", [&joins(), stored])),
        (1, fill("$0 FILTER($1)", [stored, &test()])),
        (2, fill("$0 $1 { $2 }", [&joins(), &word("OPTIONAL MINUS"), stored])),
        (2, fill("$0 FILTER NOT EXISTS { $1 }", [&joins(), stored])),
        (1, fill("GRAPH ?g { SERVICE si:asserted { $0 } $1 }", [p, next])),
    ])
}

fn direct_pattern() -> Text {
    let (of, c) = (
        &word("si:directType si:directType <http://www.openrdf.org/schema/sesame#directType>"),
        &class(),
    );
    let below = &word("si:directSubClassOf si:directSubClassOf si:directSubClassOf+");
    choice([
        (3, fill("?x $0 ?y", [of])),
        (2, fill("?x $0 $1", [of, c])),
        (2, fill("$0 $1 ?x", [&individual(), of])),
        (2, fill("$0 $1 $2 ?k", [&joins(), &word("?x ?y"), of])),
        (1, fill("?x a ?y FILTER NOT EXISTS { ?x $0 ?y }", [of])),
        (2, fill("?x $0 $1", [below, &word("?y ?y :A")])),
        (1, fill("?x $0/$1 ?y", [of, below])),
        (1, fill("GRAPH ?g { ?x $0 ?y }", [&choice([(3, of.clone()), (1, below.clone())])])),
    ])
}
