//! Compiles expressions and aggregates. Their `EXISTS` have been planned with the node.

use super::Planner;
use super::tree::Node;
use crate::eval::{Aggregate, Slot, Test, Value};
use oxrdf::Variable;
use spareval::QueryEvaluationError;
use spargebra::algebra::{self, AggregateExpression, AggregateFunction, Expression};
use sparinfer_algebra::{operands, operands_mut};
use sparinfer_index::Result;
use sparinfer_reason::PreparedExpression;
use sparinfer_rewrite::si::Function;

impl<'q> Planner<'q> {
    pub(super) fn value(&mut self, expression: &'q Expression, node: &Node<'q>) -> Result<Value> {
        Ok(match (expression, Function::of(expression)) {
            (Expression::Variable(_) | Expression::NamedNode(_) | Expression::Literal(_), _) => {
                Value::Slot(self.copied(expression)[0])
            }
            (_, Some((Function::Shown, _))) => Value::Shown(self.copied(expression).into_vec()),
            (_, Some((Function::Representative, [name]))) => {
                Value::Representative(Box::new(self.value(name, node)?))
            }
            (_, Some((Function::Blank, [row, label]))) => {
                Value::Blank(Box::new([self.value(row, node)?, self.value(label, node)?]))
            }
            _ if is_ours(expression) => Value::Truth(Box::new(self.test(expression, node)?)),
            _ => {
                let (prepared, inputs) = self.prepared(expression, |e| e, node)?;
                Value::Computed(prepared, inputs)
            }
        })
    }

    pub(super) fn test(&mut self, test: &'q Expression, node: &Node<'q>) -> Result<Test> {
        use Expression::*;
        let mut value = |expression| self.value(expression, node);
        Ok(match (test, Function::of(test)) {
            (_, Some((Function::Same, members))) => {
                Test::Same(members.iter().flat_map(|member| self.copied(member)).collect())
            }
            (_, Some((Function::Exactly, [a, b]))) => Test::Exactly([value(a)?, value(b)?]),
            (_, Some((Function::Apart, [a, b, c]))) => {
                Test::Apart([value(a)?, value(b)?, value(c)?])
            }
            (_, Some((Function::Stepped, [a, b, c]))) => {
                Test::Stepped([value(a)?, value(b)?, value(c)?])
            }
            (_, Some((Function::Equal | Function::In, _))) | (Equal(..) | In(..), _) => {
                let mut list = operands(test).into_iter().map(value).collect::<Result<Vec<_>>>()?;
                let as_things = Function::of(test).is_some();
                Test::OneOf { value: list.remove(0), list, as_things, literals: None }
            }
            (SameTerm(a, b), _) => Test::SameTerm([value(a)?, value(b)?]),
            (FunctionCall(algebra::Function::IsLiteral, list), _) if list.len() == 1 => {
                Test::IsLiteral(value(&list[0])?)
            }
            (Bound(variable), _) => Test::Bound(self.slot(variable)),
            (Not(a), _) => Test::Not(Box::new(self.test(a, node)?)),
            (And(a, b), _) => Test::All(vec![self.test(a, node)?, self.test(b, node)?]),
            (Or(a, b), _) => Test::Any(vec![self.test(a, node)?, self.test(b, node)?]),
            (Exists(pattern), _) => {
                let plan = node.exists.iter().find(|(own, _)| std::ptr::eq(*own, &**pattern));
                Test::Exists(self.build(&plan.expect("a node has a plan for each EXISTS").1)?)
            }
            _ => {
                let (prepared, inputs) = self.prepared(test, PreparedExpression::truth_of, node)?;
                Test::Computed(prepared, inputs)
            }
        })
    }

    pub(super) fn aggregate(
        &mut self,
        (variable, aggregate): &'q (Variable, AggregateExpression),
        node: &Node<'q>,
    ) -> Result<Aggregate> {
        let slot: Slot = self.slot(variable);
        let (function, arguments, counts_rows, is_distinct) = match aggregate {
            AggregateExpression::CountSolutions { .. } => {
                (&AggregateFunction::Count, &[][..], true, false)
            }
            AggregateExpression::FunctionCall { name, expr, distinct } => {
                match Function::of(expr) {
                    Some((Function::Row, columns)) => (name, columns, true, *distinct),
                    _ => (name, std::slice::from_ref(expr), false, *distinct),
                }
            }
        };
        let values =
            arguments.iter().map(|argument| self.value(argument, node)).collect::<Result<_>>()?;
        let custom = match function {
            AggregateFunction::Custom(iri) => {
                let unknown = || QueryEvaluationError::UnsupportedCustomFunction(iri.clone());
                Some(self.custom.aggregates.get(iri).ok_or_else(unknown)?.clone())
            }
            _ => None,
        };
        Ok(Aggregate { slot, function: function.clone(), custom, values, counts_rows, is_distinct })
    }

    /// Compiles an expression, with the parts that are ours as its inputs.
    fn prepared(
        &mut self,
        expression: &'q Expression,
        wrap: fn(Expression) -> Expression,
        node: &Node<'q>,
    ) -> Result<(PreparedExpression, Vec<Value>)> {
        let (mut theirs, mut variables, mut inputs) = (expression.clone(), Vec::new(), Vec::new());
        let mut parts = vec![(expression, &mut theirs)];
        while let Some((original, copy)) = parts.pop() {
            if is_ours(original) {
                inputs.push(self.value(original, node)?);
                variables.push(Variable::new_unchecked(inputs.len().to_string()));
                *copy = variables[variables.len() - 1].clone().into();
            } else if matches!(original, Expression::FunctionCall(algebra::Function::Now, _)) {
                *copy = PreparedExpression::now(self.frame.session.budget());
            } else {
                parts.extend(operands(original).into_iter().zip(operands_mut(copy)));
            }
        }
        let (base, terms) = (self.base.map(|base| base.as_str()), self.frame.session.terms());
        Ok((PreparedExpression::new(wrap(theirs), &variables, base, self.custom, terms)?, inputs))
    }
}

fn is_ours(expression: &Expression) -> bool {
    matches!(expression, Expression::Variable(_) | Expression::Bound(_) | Expression::Exists(_))
        || Function::of(expression).is_some()
}
