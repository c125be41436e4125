//! A user's rule, whose body is evaluated as a query is.

use super::closed;
use super::data_range::DataRange;
use crate::query::{Evaluator, Row, Seen};
use crate::slot::{Atom, Slot, atom};
use crate::symbol::Symbol;
use crate::things::{Things, Triple};
use crate::{Result, new_terms};
use oxigraph::model::Literal;
use spargebra::algebra::{Expression, Function, GraphPattern, OrderExpression};
use spargebra::term::TriplePattern;
use sparinfer_algebra::{
    draws_at_random, edit_children, edit_expression, edit_pattern, expressions, expressions_mut,
    is_asserted, visit_expression, visit_pattern,
};

#[derive(Clone)]
pub struct Construct {
    /// Keeps its new nodes apart from those of other rules.
    number: usize,
    pub head: Vec<Atom>,
    /// With no guard, and with its closed patterns marked.
    pub body: GraphPattern,
    /// SWRL can ask that a variable's value lie in a data range.
    pub ranges: Vec<(String, DataRange)>,
    pub is_closed: bool,
    pub reads_stored: bool,
}

impl Construct {
    pub fn new(number: usize, head: &[TriplePattern], body: &GraphPattern) -> Self {
        let body = if let GraphPattern::Project { inner, .. } = body { inner } else { body };
        let mut body = closed::without_guards(body, head);
        let (mut calls, mut reads_stored) = (0, false);
        edit_pattern(&mut body, &mut |pattern| {
            reads_stored |= is_asserted(pattern);
            if let GraphPattern::Slice { inner, .. } = pattern {
                break_ties(inner);
            }
            for expression in expressions_mut(pattern) {
                edit_expression(expression, &mut |part| {
                    // Each such call learns its place, so that no two give one value.
                    if draws_at_random(part)
                        && let Expression::FunctionCall(_, arguments) = part
                        && arguments.is_empty()
                    {
                        calls += 1;
                        arguments.push(Literal::from(format!("call {calls}")).into());
                    }
                    if draws_at_random(part)
                        && let Expression::FunctionCall(_, arguments) = part
                    {
                        arguments.push(Literal::from(number as u64).into());
                    }
                });
            }
        });
        closed::mark(&mut body);
        let is_closed = !closed::closed_atoms(&body).is_empty()
            || has(&body, |it| matches!(it, Expression::FunctionCall(Function::Now, _)));
        let head = head.iter().map(atom).collect();
        Self { number, head, body, ranges: Vec::new(), is_closed, reads_stored }
    }

    /// Closed patterns read `earlier`, and the others `current`.
    pub fn conclusions(
        &self,
        current: &Seen,
        earlier: &Seen,
        things: &Things,
    ) -> Result<Vec<Triple>> {
        let evaluator = Evaluator::of_rule(current, earlier, things);
        let is_in_range = |row: &Row| {
            let mut ranges = self.ranges.iter();
            ranges.all(|(name, range)| row.get(name).is_some_and(|value| range.holds(value.term)))
        };
        let mut facts = Vec::new();
        for row in evaluator.rows(&self.body)?.into_iter().filter(is_in_range) {
            let term = |slot: &Slot| -> Result<Option<Symbol>> {
                Ok(match slot {
                    Slot::Constant(constant) => Some(*constant),
                    Slot::Variable(name) if name.starts_with("_:") => {
                        let place = format!("{name} {}", self.number);
                        Some(new_terms::make(&Function::BNode, &place, &row.terms())?)
                    }
                    Slot::Variable(name) => row.get(name).map(|value| value.term),
                })
            };
            for [s, p, o] in &self.head {
                if let (Some(s), Some(p), Some(o)) = (term(s)?, term(p)?, term(o)?) {
                    facts.push(things.fact([s, p, o]));
                }
            }
        }
        Ok(facts)
    }

    /// The rule with only those heads that spell out a predicate, if it has any.
    pub fn concluding(&self, predicate: Symbol, things: &Things) -> Option<Self> {
        let mut rule = self.clone();
        rule.head.retain(|head| head[1].constant().map(|it| things.of(it)) == Some(predicate));
        (!rule.head.is_empty()).then_some(rule)
    }

    /// The body less all that lies inside `SERVICE si:asserted`.
    pub fn reasoned_body(&self) -> GraphPattern {
        let mut body = self.body.clone();
        edit_pattern(&mut body, &mut |part| {
            if is_asserted(part) {
                *part = GraphPattern::default();
            }
        });
        body
    }

    /// Whether a merge can take away one of this rule's matches.
    pub fn tells_names_apart(&self) -> bool {
        use Expression::{FunctionCall, Not, SameTerm};
        use Function::{IsBlank, IsIri, Str};
        !self.is_closed
            && has(&self.reasoned_body(), |part| {
                matches!(part, Not(_) | SameTerm(..) | FunctionCall(Str | IsIri | IsBlank, _))
            })
    }

    pub fn without_telling_names_apart(&self) -> Self {
        fn drop_filters(pattern: &mut GraphPattern) {
            if !is_asserted(pattern) {
                edit_children(pattern, &mut drop_filters);
            }
            if let GraphPattern::Filter { inner, .. } = pattern {
                *pattern = std::mem::take(&mut **inner);
            }
        }
        let mut rule = self.clone();
        if self.tells_names_apart() {
            drop_filters(&mut rule.body);
        }
        rule
    }
}

/// Sorts the rows of a sub-select by each of its columns, after its own keys.
fn break_ties(select: &mut GraphPattern) {
    match select {
        GraphPattern::Distinct { inner } => break_ties(inner),
        GraphPattern::Project { inner, variables } => {
            let (rows, mut expression) = match std::mem::take(&mut **inner) {
                GraphPattern::OrderBy { inner, expression } => (inner, expression),
                unsorted => (unsorted.into(), Vec::new()),
            };
            expression.extend(variables.iter().map(|it| OrderExpression::Asc(it.clone().into())));
            **inner = GraphPattern::OrderBy { inner: rows, expression };
        }
        _ => {}
    }
}

fn has(pattern: &GraphPattern, test: impl Fn(&Expression) -> bool) -> bool {
    let mut found = false;
    visit_pattern(pattern, &mut |part| {
        for expression in expressions(part) {
            visit_expression(expression, &mut |part| found |= test(part));
        }
    });
    found
}
