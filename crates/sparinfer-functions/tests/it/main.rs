mod extensions;
mod standard;
mod upstream;

use oxrdf::{Dataset, Term};
use spareval::{ExpressionTerm, QueryEvaluator, QueryResults};
use spargebra::algebra::{Expression, GraphPattern};
use spargebra::{Query, SparqlParser};
use sparinfer_algebra::{expressions, query_pattern};
use sparinfer_functions::{CompileError, Evaluator};

const PREFIXES: &str = "PREFIX xsd: <http://www.w3.org/2001/XMLSchema#> PREFIX bif: <bif:>
    PREFIX si: <urn:sparinfer:> PREFIX fn: <http://www.w3.org/2005/xpath-functions#>";

fn query(expression: &str) -> Query {
    SparqlParser::new()
        .parse_query(&format!("{PREFIXES} SELECT ({expression} AS ?value) {{}}"))
        .unwrap()
}

fn parse(text: &str) -> Expression {
    match query_pattern(&query(text)) {
        GraphPattern::Project { inner, .. } => expressions(inner)[0].clone(),
        other => panic!("{text} gives {other}"),
    }
}

/// A function that spareval lacks counts as an error.
fn by_spareval(text: &str) -> Option<Term> {
    let data = Dataset::new();
    match QueryEvaluator::new().without_optimizations().prepare(&query(text)).execute(&data).ok()? {
        QueryResults::Solutions(mut rows) => rows.next()?.ok()?.get("value").cloned(),
        _ => None,
    }
}

fn compile(text: &str) -> Result<Evaluator, CompileError> {
    Evaluator::new(&parse(text), &[], None, &Default::default())
}

/// A constant, or `error`.
fn constant(text: &str) -> Option<Term> {
    let term: Term = match parse(Some(text).filter(|&text| text != "error")?) {
        Expression::Literal(literal) => literal.into(),
        Expression::NamedNode(iri) => iri.into(),
        other => panic!("{other} is no constant"),
    };
    Some(ExpressionTerm::from(term).into())
}

/// The two sides of each line of the form `expression → value`.
fn cases(table: &str) -> impl Iterator<Item = (&str, Option<Term>)> {
    let lines = table.lines().map(str::trim).filter(|line| !line.is_empty());
    lines.map(|line| line.split_once(" → ").unwrap()).map(|(text, value)| (text, constant(value)))
}

fn check(table: &str) {
    let wrong = cases(table).filter_map(|(text, expected)| {
        let value = compile(text).unwrap().value(|_| None);
        (value != expected).then(|| format!("{text} gives {value:?}"))
    });
    assert_eq!(wrong.collect::<Vec<_>>(), [""; 0]);
}
