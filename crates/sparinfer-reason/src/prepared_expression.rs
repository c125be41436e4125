//! An expression that is compiled once, and evaluated on ids for many rows.

use oxrdf::{Term, Variable};
use oxsdatatypes::DateTime;
use smallvec::SmallVec;
use spareval::QueryEvaluationError;
use spargebra::algebra::Expression;
use sparinfer_functions::{CompileError, CustomFunctions, Evaluator, Fault};
use sparinfer_index::{Budget, Error, Result};
use sparinfer_terms::{Id, Terms};
use std::sync::Arc;

pub struct PreparedExpression {
    evaluator: Evaluator,
    terms: Arc<Terms>,
}

impl PreparedExpression {
    /// Prepares an expression. Its variables other than `inputs` are unbound.
    pub fn new(
        expression: Expression,
        inputs: &[Variable],
        base: Option<&str>,
        custom: &CustomFunctions,
        terms: &Arc<Terms>,
    ) -> Result<Self> {
        let evaluator =
            Evaluator::new(&expression, inputs, base, custom).map_err(|error| match error {
                CompileError::Unknown(iri) => {
                    QueryEvaluationError::UnsupportedCustomFunction(iri).into()
                }
                CompileError::Misused(message) => Error::Unsupported(message.into()),
            })?;
        Ok(Self { evaluator, terms: Arc::clone(terms) })
    }

    /// What stands for `NOW()` in a query and in its rules.
    pub fn now(budget: &Budget) -> Expression {
        budget.now.get_or_init(|| DateTime::now().into()).clone().into()
    }

    /// An expression that gives the effective boolean value of another.
    pub fn truth_of(expression: Expression) -> Expression {
        Expression::Not(Box::new(Expression::Not(Box::new(expression))))
    }

    /// The value, or `None` for what SPARQL calls an error.
    pub fn value(&mut self, inputs: impl IntoIterator<Item = Id>) -> Result<Option<Term>> {
        let ids: SmallVec<[Id; 4]> = inputs.into_iter().collect();
        Ok(self.evaluator.value(|at| ids[at].is_some().then(|| self.terms.get(ids[at]))))
    }

    /// The type error of the last evaluation, if it had one.
    pub fn take_fault(&mut self) -> Option<Fault> {
        self.evaluator.take_fault()
    }
}
