mod extensions;
mod standard;
mod upstream;

use oxrdf::Term;
use spareval::ExpressionTerm;
use spargebra::algebra::{Expression, GraphPattern};
use spargebra::{Query, SparqlParser};
use sparinfer_functions::{CompileError, Evaluator};

const PREFIXES: &str = "PREFIX xsd: <http://www.w3.org/2001/XMLSchema#> PREFIX bif: <bif:>
    PREFIX fn: <http://www.w3.org/2005/xpath-functions#>";

fn parse(text: &str) -> Expression {
    match SparqlParser::new().parse_query(&format!("{PREFIXES} ASK {{ FILTER({text}) }}")) {
        Ok(Query::Ask { pattern: GraphPattern::Project { inner, .. }, .. })
            if let GraphPattern::Filter { expr, .. } = &*inner =>
        {
            expr.clone()
        }
        other => panic!("{text} gives {other:?}"),
    }
}

fn compile(text: &str) -> Result<Evaluator, CompileError> {
    Evaluator::new(&parse(text), &[], None)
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
