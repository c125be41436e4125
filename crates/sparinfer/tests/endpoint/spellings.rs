//! Stores that keep a literal as it was written, and terms that no request can name.

use crate::cases::{Question, Trial};
use crate::servers::Server;
use sparinfer::oxigraph::io::{RdfFormat, RdfParser};
use sparinfer::oxigraph::model::{Dataset, GraphName, NamedNode, Quad};
use sparinfer::oxigraph::sparql::SparqlEvaluator;
use sparinfer::{Endpoint, Engine};
use sparinfer_oracle::Answer;

const PREFIXES: &str = "PREFIX : <urn:x:> PREFIX owl: <http://www.w3.org/2002/07/owl#> \
    PREFIX rdfs: <http://www.w3.org/2000/01/rdf-schema#> PREFIX xsd: <http://www.w3.org/2001/XMLSchema#>\n";

/// Two spellings of one term, and a term that comes close.
const LITERALS: [[&str; 3]; 12] = [
    ["10.50", "+010.500", "1.05e1"],
    ["'5'^^xsd:int", "05", "5.0e0"],
    ["1.0E3", "1000.0e0", "1000"],
    ["'1.50'^^xsd:float", "'15e-1'^^xsd:float", "1.5e0"],
    ["'1'^^xsd:boolean", "true", "1"],
    [
        "'2020-01-01T12:00:00+00:00'^^xsd:dateTime",
        "'2020-01-01T12:00:00.000Z'^^xsd:dateTime",
        "'2020-01-01T13:00:00+01:00'^^xsd:dateTime",
    ],
    ["'12:00:00+00:00'^^xsd:time", "'12:00:00.0Z'^^xsd:time", "'12:00:00'^^xsd:time"],
    [
        "'12:00:00.50+01:00'^^xsd:time",
        "'12:00:00.500+01:00'^^xsd:time",
        "'12:00:00.05+01:00'^^xsd:time",
    ],
    ["'2020-01-01+00:00'^^xsd:date", "'2020-01-01-00:00'^^xsd:date", "'2020-01-01'^^xsd:date"],
    ["'2020+00:00'^^xsd:gYear", "'2020-00:00'^^xsd:gYear", "'2020Z'"],
    ["'PT60M'^^xsd:duration", "'PT3600S'^^xsd:duration", "'PT1H'^^xsd:dayTimeDuration"],
    ["'colour'@en-GB", "'colour'@en-gb", "'colour'@en"],
];

const HAS_VALUE: &str = ":C owl:equivalentClass [ owl:onProperty :p ; owl:hasValue FIRST ] .";
const SEVERAL: &str = "[ owl:onProperty :p ; owl:hasValue FIRST ] rdfs:subClassOf :C .
                       [ owl:onProperty :p ; owl:hasValue 'other' ] rdfs:subClassOf :C .";

/// The data as it is written, and what to ask of it. `FIRST` stands for the first spelling.
fn trial([first, second, near]: [&str; 3], axioms: &str, queries: &[&str]) -> (String, Trial) {
    let data = format!(
        "{PREFIXES} :a :p {first} ; a :C ; :name 'A' . :b :p {second} ; :name 'B' . :c :p {near} ; :name 'C' .
         :d a :C . :e :q {second} ."
    );
    let mut trial = Trial::new(&data, &format!("{PREFIXES}{axioms}").replace("FIRST", first), "");
    trial.questions.extend(queries.iter().map(|query| {
        Question {
            name: format!("{first}: {query}"),
            text: format!(
                "define input:inference 'ctx' define input:same-as 'no' {PREFIXES}{query}"
            )
            .replace("FIRST", first),
            union_default_graph: false,
        }
    }));
    (data, trial)
}

fn without_keys(literals: [&str; 3]) -> [(String, Trial); 3] {
    let members = "SELECT ?x { ?x a :C }";
    let of_values = [
        members,
        "SELECT ?x { ?x :p FIRST }",
        "SELECT (COUNT(*) AS ?n) { :a :p ?value }",
        "SELECT ?y { :d :p ?value . ?y :q ?value }",
    ];
    [
        trial(literals, HAS_VALUE, &of_values),
        trial(literals, SEVERAL, &[members]),
        trial(literals, ":q rdfs:subPropertyOf :p .", &["SELECT ?x { ?x :p+ FIRST }"]),
    ]
}

#[track_caller]
fn check(trial: &Trial, question: &Question, got: &Answer) {
    let expected = trial.answer(&trial.local(), question).unwrap();
    assert!(!got.is_empty() && *got == expected, "{}\nhere: {expected}there: {got}", question.name);
}

/// A `Dataset` is not a store: it keeps each literal as it is.
#[test]
fn a_printed_query_finds_each_spelling() {
    for (data, trial) in LITERALS.into_iter().flat_map(without_keys) {
        let quads = RdfParser::from_format(RdfFormat::TriG).for_slice(&data);
        let dataset = Dataset::from_iter(quads.map(Result::unwrap));
        for question in &trial.questions {
            let text =
                trial.prepare(&trial.local(), question).unwrap().to_standard_sparql().unwrap();
            let query = SparqlEvaluator::new().parse_query(&text).unwrap();
            let got = query.on_queryable_dataset(&dataset).execute().and_then(Answer::from_results);
            check(&trial, question, &got.unwrap());
        }
    }
}

#[test]
#[ignore = "needs Apache Jena"]
fn keys_and_values_match_each_spelling_in_jena() {
    let server = Server::jena();
    let engine = Engine::remote(Endpoint::new(&server.url(false)).unwrap()).unwrap();
    for literals in LITERALS {
        let queries = ["SELECT ?name { :a :name ?name }", "SELECT ?name { :b :name ?name }"];
        let key = trial(literals, ":p a owl:InverseFunctionalProperty .", &queries);
        for (data, trial) in without_keys(literals).into_iter().chain([key]) {
            server.load_as_written(data);
            for question in &trial.questions {
                check(&trial, question, &trial.answer(&engine, question).unwrap());
            }
        }
    }
}

#[test]
fn an_iri_that_is_not_valid_is_followed() {
    let (_, trial) =
        trial(LITERALS[0], ":k a owl:InverseFunctionalProperty .", &["SELECT ?p ?o { :z ?p ?o }"]);
    let iri = |name: &str| NamedNode::new_unchecked(format!("urn:x:{name}"));
    for [s, p, o] in
        [["z", "k", "a key>"], ["a name", "k", "a key>"], ["a name", "a verb", "found"]]
    {
        trial.store.insert(&Quad::new(iri(s), iri(p), iri(o), GraphName::DefaultGraph)).unwrap();
    }
    assert!(through_our_server(&trial).contains("found"));
}

#[test]
#[cfg(feature = "rdf-12")]
fn triple_terms_and_base_directions_come_through() {
    let ask = |data: &str| {
        let queries = [
            "SELECT ?o { :z :source ?o }",
            "SELECT ?key { :r :k ?key }",
            "SELECT ?source ?o { ?r ?reifies <<( :s :p ?o )>> ; :source ?source }",
        ];
        let (_, trial) = trial(LITERALS[0], ":k a owl:InverseFunctionalProperty .", &queries);
        trial.store.load_from_slice(RdfFormat::Turtle, &format!("{PREFIXES}{data}")).unwrap();
        trial
    };
    for key in ["<<( :s :p 1 )>>", "'x'@ar--rtl"] {
        let trial = ask(&format!(":s :p 1 ~ :r {{| :source :book ; :k {key} |}} . :z :k {key} ."));
        assert!(through_our_server(&trial).contains("book"));
    }
}

/// The answers, each of which has been checked.
fn through_our_server(trial: &Trial) -> String {
    let mut server = Server::in_process();
    server.load(&trial.store);
    let engine = Engine::remote(Endpoint::new(&server.url(false)).unwrap()).unwrap();
    let answers = trial.questions.iter().map(|question| {
        let answer = trial.answer(&engine, question).unwrap();
        check(trial, question, &answer);
        answer.to_string()
    });
    answers.collect()
}
