//! Each printed standard query gives on plain Oxigraph what the engine gives.

use crate::cases::{Question, Trial, extended, fixtures, random, without_keys};
use sparinfer::Error;
use sparinfer::oxigraph::sparql::SparqlEvaluator;
use sparinfer_oracle::Answer;
use sparinfer_oracle::generate::{Case, PREFIXES};

const PRAGMAS: [&str; 3] = [
    "define input:inference 'ctx' define input:same-as 'no'",
    "define input:inference 'ctx' define input:same-as 'no' define input:identity 'merged'",
    "define input:inference 'ctx' define input:same-as 'no' define input:identity 'expanded'",
];

#[test]
fn a_printed_query_gives_the_answers_of_the_engine() {
    compare(random(200, without_identity));
}

#[test]
fn so_does_one_under_rules_with_any_pattern_unless_it_is_refused() {
    compare(extended(100, without_identity));
}

fn without_identity(case: &mut Case, number: u64) {
    without_keys(case);
    case.queries.iter_mut().for_each(|query| query.pragmas = PRAGMAS[number as usize % 3]);
}

#[test]
fn so_does_one_under_shacl_rules_swrl_or_data_ranges() {
    let mut trials = fixtures();
    for trial in &mut trials {
        let kinds = ["shacl", "swrl", "data-ranges", "minimum"];
        trial.questions.retain(|it| kinds.iter().any(|kind| it.name.contains(kind)));
        for question in &mut trial.questions {
            let pragma = "define input:inference \"ctx\"";
            question.text = format!("{}\n{}", PRAGMAS[0], question.text.replace(pragma, ""));
        }
    }
    compare(trials);
}

fn compare(trials: impl IntoIterator<Item = Trial>) {
    let (mut asked, mut printed, mut changed) = (0, 0, 0);
    for trial in trials {
        let engine = trial.local();
        let on_oxigraph = |text: &str| {
            let query = SparqlEvaluator::new()
                .parse_query(text)
                .unwrap_or_else(|error| panic!("{error}\n{text}"));
            query.on_store(&trial.store).execute().and_then(Answer::from_results).unwrap()
        };
        for question in &trial.questions {
            asked += 1;
            let standard = match trial.prepare(&engine, question).unwrap().to_standard_sparql() {
                Err(Error::Unsupported(_)) => continue,
                outcome => outcome.unwrap(),
            };
            let (expected, got) =
                (trial.answer(&engine, question).unwrap(), on_oxigraph(&standard));
            assert!(
                got == expected,
                "{}{standard}the engine: {expected}Oxigraph: {got}",
                question.name
            );
            printed += 1;
            let plain =
                question.text.split_once('\n').unwrap().1.replace("SERVICE si:asserted", "");
            changed += usize::from(got != on_oxigraph(&plain));
        }
    }
    println!(
        "{printed} of {asked} queries have a standard form, and reasoning changes {changed} answers"
    );
    assert!(printed * 4 > asked && changed * 10 > printed);
}

#[test]
fn a_class_of_what_relates_to_itself_is_no_recursion() {
    let ontology = ":C owl:equivalentClass [ owl:onProperty :p ; owl:hasSelf true ] .";
    let data = ":a a :C . :b :p :b . :c :p :b .";
    let trial = Trial::new(&format!("{PREFIXES}{data}"), &format!("{PREFIXES}{ontology}"), "");
    for pattern in ["?x a :C", "?s :p ?o", "?x :p ?x"] {
        let text = format!("{} {PREFIXES} SELECT * {{ {pattern} }}", PRAGMAS[0]);
        let question = Question { name: String::new(), text, union_default_graph: false };
        let standard = trial.prepare(&trial.local(), &question).unwrap().to_standard_sparql();
        let query = SparqlEvaluator::new().parse_query(&standard.unwrap()).unwrap();
        let got = query.on_store(&trial.store).execute().and_then(Answer::from_results).unwrap();
        assert!(got == trial.answer(&trial.local(), &question).unwrap(), "{got}");
        assert!(!got.is_empty());
    }
}
