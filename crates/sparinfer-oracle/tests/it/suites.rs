//! Checks the oracle itself against cases whose answers were worked out without it.

use oxigraph::io::{RdfFormat, RdfParser};
use oxigraph::sparql::results::{QueryResultsFormat, QueryResultsParser};
use oxigraph::store::Store;
use sparinfer_oracle::{Answer, BASE, NoAnswer, Oracle};
use std::error::Error;
use std::path::{Path, PathBuf};
use std::{env, fs};

/// `SPARINFER_SUITES` names another folder of the same layout as `fixtures`.
#[test]
fn the_oracle_gives_the_expected_answers() {
    let fixtures = Path::new(env!("CARGO_MANIFEST_DIR")).join("../../fixtures");
    let queries = queries(&env::var_os("SPARINFER_SUITES").map_or(fixtures, PathBuf::from));
    let (mut failures, mut passed) = (Vec::new(), 0);
    for query in &queries {
        match check(query) {
            Ok(()) => passed += 1,
            Err(error) if matches!(error.downcast_ref(), Some(NoAnswer::Shacl)) => {
                println!("skipped {}: {error}", query.display())
            }
            Err(error) => failures.push(format!("{}: {error}", query.display())),
        }
    }
    println!("{passed} of {} queries pass", queries.len());
    assert!(!queries.is_empty() && failures.is_empty(), "{}", failures.join("\n"));
}

fn queries(folder: &Path) -> Vec<PathBuf> {
    let paths = fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path());
    let has_answer = |path: &Path| {
        path.extension().is_some_and(|e| e == "rq") && path.with_extension("tsv").exists()
    };
    paths
        .flat_map(|path| if path.is_dir() { queries(&path) } else { vec![path] })
        .filter(|p| has_answer(p))
        .collect()
}

fn check(query: &Path) -> Result<(), Box<dyn Error>> {
    let read = |name| fs::read_to_string(query.with_file_name(name)).unwrap_or_default();
    let store = Store::new()?;
    let parser = RdfParser::from_format(RdfFormat::TriG).with_base_iri(BASE)?;
    store.load_from_slice(parser, &(read("data.ttl") + &read("data.trig")))?;
    let got = Oracle::new(&read("ontology.ttl"), &read("ontology.rq"))?
        .answer(&store, &fs::read_to_string(query)?)?;
    let tsv = fs::File::open(query.with_extension("tsv"))?;
    let expected = Answer::from_results(
        QueryResultsParser::from_format(QueryResultsFormat::Tsv).for_reader(tsv)?.into(),
    )?;
    if got == expected { Ok(()) } else { Err(format!("expected {expected}got {got}").into()) }
}
