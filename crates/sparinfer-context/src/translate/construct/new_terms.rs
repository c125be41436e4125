//! `BNODE`, `UUID`, `STRUUID`, and the blank nodes of a head.
//!
//! Each call gets the name of its *site* as its one argument. The reasoner makes the new term from that
//! and from the solution so far, so that it is the same in every query.

use super::{Result, places};
use crate::rule::Origin;
use indexmap::IndexSet;
use oxrdf::Literal;
use spargebra::algebra::{Expression, Function, GraphPattern};
use spargebra::term::{TermPattern, TriplePattern};
use sparinfer_algebra::{draws_at_random, edit_expression, edit_pattern, expressions_mut};

/// Names the sites of a body, and returns each blank node of the head with the call that makes it.
pub(super) fn name_sites(
    body: &mut GraphPattern,
    head: &[TriplePattern],
    origin: &Origin,
) -> Result<Vec<(TermPattern, Expression)>> {
    let nodes = head.iter().flat_map(places).filter(|it| matches!(it, TermPattern::BlankNode(_)));
    let (nodes, mut functions) = (IndexSet::<_>::from_iter(nodes), Vec::new());
    edit_calls(body, |function, _| {
        functions.push(function.clone());
        None
    });
    if functions.contains(&Function::Rand) {
        return Err("a rule cannot hold RAND: it must give the same facts each time it runs".into());
    } else if nodes.is_empty() && functions.is_empty() {
        return Ok(Vec::new());
    }
    let (rule, mut count) = (name_of(body, head, origin), 0);
    let call = |function: &Function, site: &dyn std::fmt::Display| {
        Expression::FunctionCall(
            function.clone(),
            vec![Literal::from(format!("{site} {rule}")).into()],
        )
    };
    edit_calls(body, |function, label| {
        count += 1;
        Some(label.map_or_else(
            || call(function, &count),
            |label| {
                let length = Expression::FunctionCall(Function::StrLen, vec![label.clone()]);
                let is_text = Expression::FunctionCall(Function::IsNumeric, vec![length]);
                Expression::If(is_text.into(), call(function, label).into(), label.clone().into())
            },
        ))
    });
    let made = |(at, node)| (node, call(&Function::BNode, &format!("head {at}")));
    Ok(nodes.into_iter().enumerate().map(made).collect())
}

/// Offers each call that draws at random, with its argument, to be replaced.
fn edit_calls(
    body: &mut GraphPattern,
    mut edit: impl FnMut(&Function, Option<&Expression>) -> Option<Expression>,
) {
    edit_pattern(body, &mut |pattern| {
        for expression in expressions_mut(pattern) {
            edit_expression(expression, &mut |part| {
                if let Expression::FunctionCall(function, arguments) = &*part
                    && draws_at_random(part)
                    && let Some(other) = edit(function, arguments.first())
                {
                    *part = other;
                }
            });
        }
    });
}

/// What tells a rule from the others, and is the same each time that it is read.
fn name_of(body: &GraphPattern, head: &[TriplePattern], origin: &Origin) -> String {
    if let Origin::Construct { line, text, .. } = origin {
        return format!("{line} {text}");
    }
    let head = Vec::from_iter(head.iter().map(ToString::to_string)).join(" ");
    let text = format!("{} {head} {body}", origin.place().unwrap_or_default());
    // The parser draws long numbers to name blank nodes and aggregates.
    let is_drawn = |word: &&str| word.len() > 24 && word.chars().all(|it| it.is_ascii_hexdigit());
    text.split([' ', ':', '?', ')']).filter(|word| !is_drawn(word)).collect()
}
