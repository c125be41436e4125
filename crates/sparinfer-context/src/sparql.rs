//! Short ways to write SPARQL's algebra.

use hashbrown::HashMap;
use oxrdf::vocab::xsd;
use oxrdf::{Literal, Variable};
use spargebra::algebra::{Expression, GraphPattern};
use spargebra::term::{NamedNodePattern, TermPattern, TriplePattern};
use sparinfer_algebra::{edit_expression, expressions, query_pattern, visit_pattern};
use std::cell::RefCell;

/// A template such as `STRLEN(?0) <= ?1`, with each number replaced by that argument.
pub(crate) fn formula(template: &'static str, arguments: &[Expression]) -> Expression {
    thread_local! {
        static PARSED: RefCell<HashMap<&'static str, Expression>> = RefCell::default();
    }
    let mut expression = PARSED
        .with_borrow_mut(|all| all.entry(template).or_insert_with(|| parse(template)).clone());
    edit_expression(&mut expression, &mut |part| {
        if let Expression::Variable(number) = part {
            *part = arguments[number.as_str().parse::<usize>().expect("a number")].clone();
        }
    });
    expression
}

fn parse(template: &str) -> Expression {
    let query = sparinfer_syntax::parse_query(&format!("ASK {{ FILTER({template}) }}"), None);
    let (query, mut found) = (query.expect("a template is SPARQL").algebra, Vec::new());
    visit_pattern(query_pattern(&query), &mut |pattern| found.extend(expressions(pattern)));
    found[0].clone()
}

pub(crate) fn integer(number: i128) -> Expression {
    Literal::new_typed_literal(number.to_string(), xsd::INTEGER).into()
}

pub(crate) fn all(tests: impl IntoIterator<Item = Expression>) -> Expression {
    balanced(tests, |a, b| Expression::And(a.into(), b.into()))
        .unwrap_or_else(|| Literal::from(true).into())
}

pub(crate) fn any(tests: impl IntoIterator<Item = Expression>) -> Expression {
    balanced(tests, |a, b| Expression::Or(a.into(), b.into()))
        .unwrap_or_else(|| Literal::from(false).into())
}

pub(crate) fn not(test: Expression) -> Expression {
    match test {
        Expression::Not(inner) if matches!(*inner, Expression::Exists(_)) => *inner,
        test => Expression::Not(test.into()),
    }
}

/// False where the test is an error, so that its negation is true there.
pub(crate) fn or_false(test: Expression) -> Expression {
    Expression::Coalesce(vec![test, Literal::from(false).into()])
}

pub(crate) fn exists(pattern: GraphPattern) -> Expression {
    Expression::Exists(pattern.into())
}

pub(crate) fn triple(
    subject: impl Into<TermPattern>,
    predicate: impl Into<NamedNodePattern>,
    object: impl Into<TermPattern>,
) -> TriplePattern {
    TriplePattern { subject: subject.into(), predicate: predicate.into(), object: object.into() }
}

pub(crate) fn atom(
    subject: impl Into<TermPattern>,
    predicate: impl Into<NamedNodePattern>,
    object: impl Into<TermPattern>,
) -> GraphPattern {
    GraphPattern::Bgp { patterns: vec![triple(subject, predicate, object)] }
}

/// Whether this is `{}`.
pub(crate) fn is_empty(pattern: &GraphPattern) -> bool {
    matches!(pattern, GraphPattern::Bgp { patterns } if patterns.is_empty())
}

pub(crate) fn join(parts: impl IntoIterator<Item = GraphPattern>) -> GraphPattern {
    let pair = |left, right| match (left, right) {
        (GraphPattern::Bgp { mut patterns }, GraphPattern::Bgp { patterns: more }) => {
            patterns.extend(more);
            GraphPattern::Bgp { patterns }
        }
        (left, right) => GraphPattern::Join { left: left.into(), right: right.into() },
    };
    balanced(parts.into_iter().filter(|part| !is_empty(part)), pair).unwrap_or_default()
}

pub(crate) fn union(branches: impl IntoIterator<Item = GraphPattern>) -> GraphPattern {
    balanced(branches, |a, b| GraphPattern::Union { left: a.into(), right: b.into() })
        .unwrap_or_else(|| filter(GraphPattern::default(), [Literal::from(false).into()]))
}

pub(crate) fn filter(
    inner: GraphPattern,
    tests: impl IntoIterator<Item = Expression>,
) -> GraphPattern {
    let tests = Vec::from_iter(tests);
    if tests.is_empty() {
        return inner;
    }
    GraphPattern::Filter { expr: all(tests), inner: inner.into() }
}

pub(crate) fn bind(inner: GraphPattern, variable: &Variable, value: Expression) -> GraphPattern {
    GraphPattern::Extend { inner: inner.into(), variable: variable.clone(), expression: value }
}

pub(crate) fn select(variables: impl Into<Vec<Variable>>, inner: GraphPattern) -> GraphPattern {
    GraphPattern::Project { inner: inner.into(), variables: variables.into() }
}

/// Combines in a tree of the least depth, since a list in a context may be long.
fn balanced<T>(parts: impl IntoIterator<Item = T>, pair: impl Fn(T, T) -> T) -> Option<T> {
    let mut level = Vec::from_iter(parts);
    while level.len() > 1 {
        let mut rest = std::mem::take(&mut level).into_iter();
        while let Some(first) = rest.next() {
            level.push(match rest.next() {
                Some(second) => pair(first, second),
                None => first,
            });
        }
    }
    level.pop()
}

/// Makes variables that no author would write.
#[derive(Default)]
pub(crate) struct Fresh(usize);

impl Fresh {
    pub fn variable(&mut self) -> Variable {
        self.0 += 1;
        Variable::new_unchecked(format!("v·{}", self.0))
    }
}
