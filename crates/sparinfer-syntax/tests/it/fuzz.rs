use crate::canonical;
use proptest::prelude::*;
use proptest::sample::{Index, select};
use spargebra::SparqlParser;
use sparinfer_syntax::{parse_query, parse_rules, parse_update};

const SEEDS: &[&str] = &[
    "SPARQL define input:inference = 'a' define input:default-graph-uri <urn:g> SELECT ?s , COUNT ( * ) { ?s ?p ?o } GROUP BY ?s ;",
    "PREFIX : <urn:> SELECT DISTINCT ?s ( STR( ?o ) AS ?t ) WHERE { ?s :p / :q* ?o , 'é' @fr . FILTER ( ?o < 2 && ?s > 1 ) } LIMIT 1",
    "BASE <http://e/> ASK { { ?s a <c> } UNION { SELECT ?s { ?s ?p ( 1 2.5 ) } } VALUES ( ?a ) { ( <a#b> ) } }",
    "PREFIX : <urn:> CONSTRUCT { ?a :p ?k } WHERE { ?a :q [ :r ?b ] BIND ( LCASE( ?b ) AS ?k ) } CONSTRUCT WHERE { ?a ?b ?c }",
    "PREFIX : <urn:> INSERT DATA { :a :b \"\"\"c\"\"\" } ; DELETE { ?s ?p ?o } WHERE { ?s ?p ?o }",
    "SELECT ?s SUM ( ?o ) AS ?t ( ?t * 2 ) NOT FROM <urn:g> { ?s a { 1 , 2 } ?o . ?o bif:contains 'a' FILTER ( ?o NOT LIKE '[a%' ) } ORDER BY DESC ( 2 )",
    "ASK { ?s rdf:v.1.2 ?o OPTION ( TRANSITIVE , t_max ( 2 ) ) { SELECT ?s ?o { ?s a ?o } } OPTION ( TRANSITIVE , t_in ( ?s ) , t_out ( ?o ) ) } HAVING ( COUNT ( * ) > TRUE )",
    "VERSION '1.2' CONSTRUCT { ?r ?p <<( ?s ?p 1 )>> } WHERE { << ?s ?p ?o ~ ?r >> a ?c {| ?p [] |} }",
    "CLEAR ALL ; PREFIX rdf: <urn:> BASE <urn:b/> CLEAR GRAPH rdf:a ; CLEAR GRAPH <a>",
];
const STRAYS: &[&str] = &[
    "'", "\"", "\\", "#", "\n", "\r", "<", "<<", ">>", "\u{FEFF}", "OPTION", "!", "_:b", ":",
    "\\u00", "?", ".",
];

/// Good texts with a few words dropped, added or run together.
fn mutated() -> impl Strategy<Value = String> {
    let words: Vec<_> =
        SEEDS.iter().flat_map(|seed| seed.split(' ')).chain(STRAYS.iter().copied()).collect();
    let word = prop_oneof![9 => select(words).prop_map(str::to_owned), 1 => ".{0,3}"];
    (select(SEEDS), prop::collection::vec((any::<Index>(), 0..4, word), 0..4)).prop_map(
        |(seed, mutations)| {
            let mut words: Vec<_> = seed.split_inclusive(' ').map(str::to_owned).collect();
            for (index, kind, word) in mutations {
                let index = index.index(words.len());
                match kind {
                    0 => words[index].clear(),
                    1 => words[index] = word,
                    2 => words.insert(index, word + " "),
                    _ => words[index] = words[index].trim_end().to_owned(),
                }
            }
            words.concat()
        },
    )
}

proptest! {
    #![proptest_config(ProptestConfig { failure_persistence: None, cases: ProptestConfig::default().cases * 8, ..ProptestConfig::default() })]

    #[test]
    fn errors_are_short_and_point_into_the_text(text in prop_oneof![9 => mutated(), 1 => any::<String>()]) {
        let errors = [parse_query(&text, None).err(), parse_update(&text, None).err(), parse_rules(&text, None).err()];
        for error in errors.into_iter().flatten() {
            let line = text.split('\n').nth(error.line() - 1);
            prop_assert!(line.is_some_and(|line| error.column() <= line.chars().count() + 1), "{error}");
            prop_assert!(error.message().chars().count() < 200 && !error.message().contains(char::is_control), "{error}");
        }
    }

    #[test]
    fn what_spargebra_accepts_parses_the_same(text in mutated()) {
        // The texts on which we mean to differ, in some builds or in all.
        if ["VERSION", "<<", "~", "{|", "bif:", "rdf:v."].iter().any(|sign| text.contains(sign)) {
            return Ok(());
        }
        if let Ok(expected) = SparqlParser::new().parse_query(&text) {
            prop_assert_eq!(canonical(parse_query(&text, None)?.algebra.to_sse()), canonical(expected.to_sse()));
        }
        if let Ok(expected) = SparqlParser::new().parse_update(&text) {
            prop_assert_eq!(canonical(parse_update(&text, None)?.algebra.to_sse()), canonical(expected.to_sse()));
        }
    }
}
