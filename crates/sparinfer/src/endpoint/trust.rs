//! What an endpoint is left to evaluate.

use oxrdf::vocab::xsd;
use spargebra::Query;
use spargebra::algebra::{
    AggregateExpression, AggregateFunction, Expression, Function, GraphPattern,
};
use sparinfer_algebra::{
    draws_at_random, expressions, query_pattern, visit_expression, visit_pattern,
};
use sparinfer_rewrite::walk::{in_scope, is_block};
use sparinfer_unfold::Refusal;

/// A proxy must not lend its credentials to the endpoint's own functions, or to its `SERVICE`.
pub fn anywhere(query: &Query) -> Result<(), Refusal> {
    let namespace = xsd::STRING.as_str().trim_end_matches("string");
    let is_foreign = |part: &Expression| matches!(part, Expression::FunctionCall(Function::Custom(iri), _) if !iri.as_str().starts_with(namespace));
    let reaches_out = |part: &GraphPattern| {
        matches!(part, GraphPattern::Service { .. })
            || has_aggregate(part, |name| matches!(name, AggregateFunction::Custom(_)))
    };
    if matches!(query, Query::Describe { .. }) {
        Err(Refusal::new("each engine decides for itself what DESCRIBE gives"))
    } else if has(query_pattern(query), reaches_out, is_foreign) {
        Err(Refusal::new("it has a SERVICE, or a function that SPARQL does not define"))
    } else {
        Ok(())
    }
}

/// Virtuoso 7 gives wrong answers, and no error, for many ways to nest unions in other operators.
/// It also has no booleans, and sorts, sums and skips in its own way. So it only joins, and counts.
pub fn on_virtuoso(query: &Query) -> Result<(), Refusal> {
    use GraphPattern::{Distinct, Extend, Group, Project, Reduced, Slice};
    // A path with `|` is a union too.
    let mut query = query.clone();
    sparinfer_rewrite::spell_out(&mut query);
    let mut pattern = query_pattern(&query);
    loop {
        pattern = match pattern {
            Project { inner, .. }
            | Distinct { inner }
            | Reduced { inner }
            | Slice { inner, start: 0, .. } => inner,
            Extend { inner, expression: Expression::Variable(_), .. } => inner,
            Group { inner, aggregates, .. }
                if aggregates.iter().all(|(_, each)| is_count(each)) =>
            {
                pattern = inner;
                break;
            }
            _ => break,
        };
    }
    if is_block(pattern) && !in_scope(pattern).is_empty() {
        Ok(())
    } else {
        Err(Refusal::new("Virtuoso is trusted only to join triple patterns and count the rows"))
    }
}

fn is_count(aggregate: &AggregateExpression) -> bool {
    matches!(
        aggregate,
        AggregateExpression::CountSolutions { distinct: false }
            | AggregateExpression::FunctionCall {
                name: AggregateFunction::Count,
                expr: Expression::Variable(_),
                ..
            }
    )
}

/// Whether each run gives the same rows, in an order that does not matter.
pub fn may_be_paged(pattern: &GraphPattern) -> bool {
    let picks = |part: &GraphPattern| {
        matches!(
            part,
            GraphPattern::OrderBy { .. }
                | GraphPattern::Slice { .. }
                | GraphPattern::Reduced { .. }
        ) || has_aggregate(part, |name| {
            matches!(name, AggregateFunction::Sample | AggregateFunction::GroupConcat { .. })
        })
    };
    !has(pattern, picks, |part| {
        draws_at_random(part) || matches!(part, Expression::FunctionCall(Function::Now, _))
    })
}

/// Whether any pattern or expression in a pattern passes a test.
pub fn has(
    pattern: &GraphPattern,
    of_pattern: impl Fn(&GraphPattern) -> bool,
    of_expression: impl Fn(&Expression) -> bool,
) -> bool {
    let mut found = false;
    visit_pattern(pattern, &mut |part| {
        found |= of_pattern(part);
        for expression in expressions(part) {
            visit_expression(expression, &mut |part| found |= of_expression(part));
        }
    });
    found
}

fn has_aggregate(pattern: &GraphPattern, test: impl Fn(&AggregateFunction) -> bool) -> bool {
    let GraphPattern::Group { aggregates, .. } = pattern else { return false };
    aggregates.iter().any(|(_, aggregate)| matches!(aggregate, AggregateExpression::FunctionCall { name, .. } if test(name)))
}
