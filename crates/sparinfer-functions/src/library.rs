//! One operator or function, as spareval computes it.

use crate::Value;
use oxrdf::{Term, Variable};
use spareval::QueryEvaluator;
use spargebra::algebra::Function;
use sparopt::algebra::Expression;
use std::cell::OnceCell;

pub type Operator = fn(Box<Expression>, Box<Expression>) -> Expression;

/// spareval compiles the call anew each time, which takes longer than most functions do.
pub struct Library {
    build: Box<dyn Fn(Vec<Expression>) -> Expression>,
    /// Most calls never come here, so this waits for the first that does.
    built: OnceCell<Box<(QueryEvaluator, Expression, Vec<Variable>)>>,
    arity: usize,
}

impl Library {
    pub fn unary(operator: fn(Box<Expression>) -> Expression) -> Self {
        Self::new(1, move |operand| operator(operand[0].clone().into()))
    }

    pub fn binary(operator: Operator) -> Self {
        Self::new(2, move |pair| operator(pair[0].clone().into(), pair[1].clone().into()))
    }

    pub fn function(function: &Function, arity: usize) -> Self {
        let function = function.clone();
        Self::new(arity, move |arguments| Expression::FunctionCall(function.clone(), arguments))
    }

    fn new(arity: usize, build: impl Fn(Vec<Expression>) -> Expression + 'static) -> Self {
        Self { build: Box::new(build), built: OnceCell::new(), arity }
    }

    pub fn call(&self, arguments: &[Value]) -> Option<Value> {
        let (evaluator, call, parameters) = &**self.built.get_or_init(|| {
            let names =
                Vec::from_iter((0..self.arity).map(|at| Variable::new_unchecked(at.to_string())));
            let call = (self.build)(names.iter().cloned().map(Into::into).collect());
            Box::new((QueryEvaluator::new(), call, names))
        });
        let terms = arguments.iter().cloned().map(Term::from);
        evaluator.evaluate_expression(call, parameters.iter().zip(terms)).map(Into::into)
    }
}
