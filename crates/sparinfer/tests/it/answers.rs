//! Answers as short texts, for tests that give the right one by hand.

use sparinfer::oxigraph::io::RdfFormat;
use sparinfer::oxigraph::model::Term;
use sparinfer::oxigraph::sparql::QueryResults;
use sparinfer::oxigraph::store::Store;
use sparinfer::{Context, Engine, Error, QueryOptions};
use sparinfer_syntax::Prefixes;

pub const PREFIX: &str = "PREFIX : <urn:> PREFIX owl: <http://www.w3.org/2002/07/owl#> ";

/// Copies of a line, in which `#` is the line's number and `+` the next.
pub fn numbered(count: usize, line: &str) -> String {
    let copy = |at: usize| line.replace('#', &at.to_string()).replace('+', &(at + 1).to_string());
    (0..count).map(|at| copy(at) + "\n").collect()
}

/// With the empty context `none`.
pub fn engine(trig: &str) -> Engine {
    let store = Store::new().unwrap();
    store.load_from_slice(RdfFormat::TriG, &format!("{PREFIX}{trig}")).unwrap();
    let engine = Engine::owning(store);
    engine.add_context("none", Context::new()).unwrap();
    engine
}

/// The rows between commas, sorted unless the query sorts them, and the notices.
pub fn run(engine: &Engine, query: &str) -> Result<(String, Vec<String>), Error> {
    let prepared = engine.prepare(&format!("{PREFIX}{query}"), &QueryOptions::default())?;
    let prefixes = Prefixes::new([(String::new(), "urn:".into())]);
    let line = |terms: &[Option<Term>]| {
        let cell = |term: &Option<Term>| match term {
            None => "-".into(),
            Some(Term::BlankNode(_)) => "[]".into(),
            Some(term) => prefixes.term(term),
        };
        terms.iter().map(cell).collect::<Vec<_>>().join(" ")
    };
    let mut rows = match prepared.execute()? {
        QueryResults::Solutions(rows) => rows.map(|row| Ok(line(row?.values()))).collect(),
        QueryResults::Graph(triples) => triples
            .map(|it| {
                it.map(|it| line(&[it.subject.into(), it.predicate.into(), it.object].map(Some)))
            })
            .collect::<Result<Vec<_>, _>>(),
        QueryResults::Boolean(value) => Ok(vec![value.to_string()]),
    }?;
    if !query.contains("ORDER BY") {
        rows.sort();
    }
    let notices = [prepared.notices(), &prepared.run_notices()].concat();
    Ok((rows.join(", "), notices.iter().map(ToString::to_string).collect()))
}

/// Checks a query with no context and under an empty one. `notice` is a part of the only one.
#[track_caller]
pub fn check_noting(engine: &Engine, query: &str, expected: &str, notice: Option<&str>) {
    for query in [query.to_owned(), format!("define input:inference 'none' {query}")] {
        let (rows, notices) = run(engine, &query).unwrap();
        assert_eq!(rows, expected, "{query}");
        assert_eq!(notices.len(), notice.iter().count(), "{query}: {notices:?}");
        assert!(notice.is_none_or(|part| notices[0].contains(part)), "{query}: {notices:?}");
    }
}

#[track_caller]
pub fn check(engine: &Engine, query: &str, expected: &str) {
    check_noting(engine, query, expected, None);
}
