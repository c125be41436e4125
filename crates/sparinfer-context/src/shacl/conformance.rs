//! What a constraint asks of a node, in a form that can be joined, negated or combined.

use crate::sparql::{all, any, exists, filter, is_empty, join, not, union};
use spargebra::algebra::{Expression, GraphPattern};
use sparinfer_algebra::visit_expression;

/// Patterns to match and tests to pass. They are about a variable that something else binds.
#[derive(Default)]
pub(super) struct Conformance {
    patterns: Vec<GraphPattern>,
    tests: Vec<Expression>,
}

impl Conformance {
    pub fn matching(pattern: GraphPattern) -> Self {
        Self { patterns: vec![pattern], tests: Vec::new() }
    }

    pub fn passing(test: Expression) -> Self {
        Self { patterns: Vec::new(), tests: vec![test] }
    }

    pub fn without(pattern: GraphPattern, tests: impl IntoIterator<Item = Expression>) -> Self {
        Self::passing(not(exists(filter(pattern, tests))))
    }

    pub fn is_trivial(&self) -> bool {
        self.patterns.is_empty() && self.tests.is_empty()
    }

    pub fn add(&mut self, other: Self) {
        self.patterns.extend(other.patterns);
        self.tests.extend(other.tests);
    }

    pub fn into_pattern(self) -> GraphPattern {
        filter(join(self.patterns), self.tests)
    }

    pub fn into_test(self) -> Expression {
        if self.patterns.is_empty() { all(self.tests) } else { exists(self.into_pattern()) }
    }

    fn reads_triples(&self) -> bool {
        let mut found = !self.patterns.iter().all(is_empty);
        for test in &self.tests {
            visit_expression(test, &mut |part| found |= matches!(part, Expression::Exists(_)));
        }
        found
    }

    /// `||` would close the patterns under it, and `UNION` does not.
    pub fn either(cases: Vec<Self>) -> Self {
        if !cases.iter().any(Self::reads_triples) {
            return Self::passing(any(cases.into_iter().map(Self::into_test)));
        }
        let can_join = cases.iter().all(|case| case.tests.is_empty() && case.reads_triples());
        let branches = union(cases.into_iter().map(Self::into_pattern));
        if can_join { Self::matching(branches) } else { Self::passing(exists(branches)) }
    }
}
