//! Constructors that simplify as they build, and keep long lists shallow.

use spargebra::algebra::{Expression, GraphPattern};
use spargebra::term::TriplePattern;

pub fn triple(pattern: TriplePattern) -> GraphPattern {
    GraphPattern::Bgp { patterns: vec![pattern] }
}

pub fn join(left: GraphPattern, right: GraphPattern) -> GraphPattern {
    use GraphPattern::Bgp;
    match (left, right) {
        (Bgp { patterns }, other) | (other, Bgp { patterns }) if patterns.is_empty() => other,
        (Bgp { mut patterns }, Bgp { patterns: more }) => {
            patterns.extend(more);
            Bgp { patterns }
        }
        (left, right) => GraphPattern::Join { left: Box::new(left), right: Box::new(right) },
    }
}

pub fn join_all(patterns: impl IntoIterator<Item = GraphPattern>) -> GraphPattern {
    patterns.into_iter().fold(GraphPattern::default(), join)
}

pub fn union(branches: Vec<GraphPattern>) -> GraphPattern {
    let pair = |left, right| GraphPattern::Union { left: Box::new(left), right: Box::new(right) };
    balanced(branches, &pair)
        .unwrap_or(GraphPattern::Values { variables: Vec::new(), bindings: Vec::new() })
}

pub fn filter(inner: GraphPattern, tests: Vec<Expression>) -> GraphPattern {
    match (inner, all(tests)) {
        (inner, None) => inner,
        (GraphPattern::Filter { expr, inner }, Some(test)) => {
            GraphPattern::Filter { expr: Expression::And(Box::new(expr), Box::new(test)), inner }
        }
        (inner, Some(expr)) => GraphPattern::Filter { expr, inner: Box::new(inner) },
    }
}

pub fn all(tests: Vec<Expression>) -> Option<Expression> {
    balanced(tests, &|a, b| Expression::And(Box::new(a), Box::new(b)))
}

pub fn any(tests: Vec<Expression>) -> Option<Expression> {
    balanced(tests, &|a, b| Expression::Or(Box::new(a), Box::new(b)))
}

pub fn not(test: Expression) -> Expression {
    Expression::Not(Box::new(test))
}

pub fn balanced<T>(mut items: Vec<T>, pair: &impl Fn(T, T) -> T) -> Option<T> {
    if items.len() < 2 {
        return items.pop();
    }
    let right = items.split_off(items.len() / 2);
    Some(pair(balanced(items, pair)?, balanced(right, pair)?))
}
