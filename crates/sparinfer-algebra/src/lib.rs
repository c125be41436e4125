//! The one place that knows the children of each node of spargebra's algebra. Internal to `sparinfer`.

mod paths;
pub mod triple_terms;
mod variables;

pub use paths::{may_be_empty, path_predicates};
pub use variables::{edit_variables, ends, mentioned_variables};

use spargebra::algebra::{AggregateExpression, Expression, GraphPattern, OrderExpression};

/// Defines a function for shared references, and its twin for mutable ones.
macro_rules! children {
    ($operands:ident, $subpatterns:ident, $expressions:ident, $iter:ident $(, $mutable:tt)?) => {
        /// The expressions directly inside an expression. The pattern of `EXISTS` is not entered.
        pub fn $operands(expression: &$($mutable)? Expression) -> Vec<&$($mutable)? Expression> {
            use Expression::*;
            match expression {
                NamedNode(_) | Literal(_) | Variable(_) | Bound(_) | Exists(_) => Vec::new(),
                UnaryPlus(a) | UnaryMinus(a) | Not(a) => vec![a],
                Or(a, b) | And(a, b) | Equal(a, b) | SameTerm(a, b) | Greater(a, b) | GreaterOrEqual(a, b)
                | Less(a, b) | LessOrEqual(a, b) | Add(a, b) | Subtract(a, b) | Multiply(a, b)
                | Divide(a, b) => vec![a, b],
                If(a, b, c) => vec![a, b, c],
                In(a, list) => [&$($mutable)? **a].into_iter().chain(list).collect(),
                Coalesce(list) | FunctionCall(_, list) => list.$iter().collect(),
            }
        }

        /// The patterns directly inside a pattern, apart from those in its expressions.
        pub fn $subpatterns(pattern: &$($mutable)? GraphPattern) -> Vec<&$($mutable)? GraphPattern> {
            use GraphPattern::*;
            match pattern {
                Bgp { .. } | Path { .. } | Values { .. } => Vec::new(),
                Join { left, right } | LeftJoin { left, right, .. } | Lateral { left, right }
                | Union { left, right } | Minus { left, right } => vec![left, right],
                Filter { inner, .. } | Graph { inner, .. } | Extend { inner, .. } | OrderBy { inner, .. }
                | Project { inner, .. } | Distinct { inner } | Reduced { inner } | Slice { inner, .. }
                | Group { inner, .. } | Service { inner, .. } => vec![inner],
            }
        }

        /// The expressions of a pattern itself.
        pub fn $expressions(pattern: &$($mutable)? GraphPattern) -> Vec<&$($mutable)? Expression> {
            match pattern {
                GraphPattern::Filter { expr, .. } | GraphPattern::Extend { expression: expr, .. } => vec![expr],
                GraphPattern::LeftJoin { expression, .. } => expression.$iter().collect(),
                GraphPattern::OrderBy { expression, .. } => {
                    expression.$iter().map(|(OrderExpression::Asc(key) | OrderExpression::Desc(key))| key).collect()
                }
                GraphPattern::Group { aggregates, .. } => aggregates
                    .$iter()
                    .filter_map(|(_, aggregate)| match aggregate {
                        AggregateExpression::FunctionCall { expr, .. } => Some(expr),
                        AggregateExpression::CountSolutions { .. } => None,
                    })
                    .collect(),
                _ => Vec::new(),
            }
        }
    };
}

children!(operands, subpatterns, expressions, iter);
children!(operands_mut, subpatterns_mut, expressions_mut, iter_mut, mut);

/// The tests that an expression joins with `&&`.
pub fn conjuncts(expression: &Expression) -> Vec<&Expression> {
    let (mut found, mut rest) = (Vec::new(), vec![expression]);
    while let Some(expression) = rest.pop() {
        match expression {
            Expression::And(a, b) => rest.extend([&**b, &**a]),
            test => found.push(test),
        }
    }
    found
}

/// Visits an expression and all that it is made of, parents first, outside `EXISTS`.
pub fn visit_expression<'a>(expression: &'a Expression, visit: &mut impl FnMut(&'a Expression)) {
    visit(expression);
    for operand in operands(expression) {
        visit_expression(operand, visit);
    }
}

/// Like [`visit_expression`], but operands first.
pub fn edit_expression(expression: &mut Expression, edit: &mut dyn FnMut(&mut Expression)) {
    for operand in operands_mut(expression) {
        edit_expression(operand, edit);
    }
    edit(expression);
}

/// Visits a pattern and every pattern in it, those of `EXISTS` too, children first.
pub fn visit_pattern<'a>(pattern: &'a GraphPattern, visit: &mut dyn FnMut(&'a GraphPattern)) {
    for child in subpatterns(pattern) {
        visit_pattern(child, visit);
    }
    for expression in expressions(pattern) {
        visit_expression(expression, &mut |part| {
            if let Expression::Exists(inner) = part {
                visit_pattern(inner, visit);
            }
        });
    }
    visit(pattern);
}

/// Like [`visit_pattern`], with leave to change what is visited.
pub fn edit_pattern(pattern: &mut GraphPattern, edit: &mut dyn FnMut(&mut GraphPattern)) {
    edit_children(pattern, &mut |child| edit_pattern(child, edit));
    edit(pattern);
}

/// Edits the patterns directly inside a pattern, those of `EXISTS` too.
pub fn edit_children(pattern: &mut GraphPattern, edit: &mut dyn FnMut(&mut GraphPattern)) {
    subpatterns_mut(pattern).into_iter().for_each(&mut *edit);
    for expression in expressions_mut(pattern) {
        edit_expression(expression, &mut |part| {
            if let Expression::Exists(inner) = part {
                edit(inner);
            }
        });
    }
}

/// The pattern of a query of any form.
pub fn query_pattern(query: &spargebra::Query) -> &GraphPattern {
    use spargebra::Query::*;
    let (Select { pattern, .. }
    | Construct { pattern, .. }
    | Describe { pattern, .. }
    | Ask { pattern, .. }) = query;
    pattern
}

pub fn query_pattern_mut(query: &mut spargebra::Query) -> &mut GraphPattern {
    use spargebra::Query::*;
    let (Select { pattern, .. }
    | Construct { pattern, .. }
    | Describe { pattern, .. }
    | Ask { pattern, .. }) = query;
    pattern
}

/// Whether a variable is in scope after a pattern.
pub fn binds(pattern: &GraphPattern, variable: &spargebra::term::Variable) -> bool {
    let mut found = false;
    pattern.on_in_scope_variable(|other| found |= other == variable);
    found
}

/// Whether this very call, whatever its operands, gives a new value each time.
pub fn draws_at_random(expression: &Expression) -> bool {
    use spargebra::algebra::Function::{BNode, Rand, StrUuid, Uuid};
    matches!(expression, Expression::FunctionCall(BNode | Rand | StrUuid | Uuid, _))
}

/// The service whose pattern is plain SPARQL over the stored triples.
pub const ASSERTED: &str = "urn:sparinfer:asserted";

pub fn is_asserted(pattern: &GraphPattern) -> bool {
    use spargebra::term::NamedNodePattern::NamedNode;
    matches!(pattern, GraphPattern::Service { name: NamedNode(iri), .. } if iri.as_str() == ASSERTED)
}
