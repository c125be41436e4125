//! An expression that is compiled once and evaluated for many rows, by spareval's own functions.
//!
//! spareval's own entry point for an expression compiles it, regular expressions and all, on every
//! call. So this runs one endless query instead, each row of which evaluates the expression once.

use oxrdf::{Literal, NamedNode, Term, Variable};
use parking_lot::Mutex;
use spareval::{InternalQuad, QueryEvaluator, QueryResults, QuerySolutionIter, QueryableDataset};
use spargebra::Query;
use spargebra::algebra::{Expression, Function, GraphPattern};
use spargebra::term::TriplePattern;
use sparinfer_algebra::edit_expression;
use sparinfer_index::Result;
use sparinfer_terms::{Id, Terms};
use std::convert::Infallible;
use std::sync::Arc;

pub struct PreparedExpression {
    inputs: Arc<Mutex<Vec<Id>>>,
    rows: QuerySolutionIter<'static>,
}

impl PreparedExpression {
    /// Prepares an expression. Its variables other than `inputs` are unbound.
    pub fn new(
        mut expression: Expression,
        inputs: &[Variable],
        base: Option<&str>,
        terms: &Arc<Terms>,
    ) -> Result<Self> {
        let function = |at: usize| NamedNode::new_unchecked(format!("urn:sparinfer:input{at}"));
        let read = |variable: &Variable| match inputs.iter().position(|input| input == variable) {
            Some(at) => Expression::FunctionCall(Function::Custom(function(at)), Vec::new()),
            None => Expression::Coalesce(Vec::new()),
        };
        edit_expression(&mut expression, &mut |part| match part {
            Expression::Variable(variable) => *part = read(variable),
            Expression::Bound(variable) => {
                let is_itself =
                    Expression::SameTerm(Box::new(read(variable)), Box::new(read(variable)));
                *part = Expression::Coalesce(vec![is_itself, Literal::from(false).into()]);
            }
            _ => {}
        });
        let values = Arc::new(Mutex::new(Vec::<Id>::new()));
        let mut evaluator = QueryEvaluator::new().without_optimizations();
        for at in 0..inputs.len() {
            let (values, terms) = (Arc::clone(&values), Arc::clone(terms));
            evaluator = evaluator.with_custom_function(function(at), move |_| {
                let id = values.lock()[at];
                id.is_some().then(|| terms.get(id).into_owned())
            });
        }
        match evaluator.prepare(&endless_query(expression, base)).execute(Endless)? {
            QueryResults::Solutions(rows) => Ok(Self { inputs: values, rows }),
            _ => unreachable!("SELECT gives solutions"),
        }
    }

    /// An expression that gives the effective boolean value of another.
    pub fn truth_of(expression: Expression) -> Expression {
        Expression::Not(Box::new(Expression::Not(Box::new(expression))))
    }

    /// The value, or `None` for what SPARQL calls an error.
    pub fn value(&mut self, inputs: impl IntoIterator<Item = Id>) -> Result<Option<Term>> {
        {
            let mut values = self.inputs.lock();
            values.clear();
            values.extend(inputs);
        }
        Ok(self.rows.next().transpose()?.and_then(|row| row.get(0).cloned()))
    }
}

fn endless_query(expression: Expression, base: Option<&str>) -> Query {
    let [subject, predicate, object, value] = ["s", "p", "o", "value"].map(Variable::new_unchecked);
    let patterns = vec![TriplePattern {
        subject: subject.into(),
        predicate: predicate.into(),
        object: object.into(),
    }];
    let inner = GraphPattern::Extend {
        inner: Box::new(GraphPattern::Bgp { patterns }),
        variable: value.clone(),
        expression,
    };
    Query::Select {
        dataset: None,
        pattern: GraphPattern::Project { inner: Box::new(inner), variables: vec![value] },
        base_iri: base.and_then(|base| base.parse().ok()),
    }
}

/// A dataset whose scan never ends. `None` is its one placeholder term.
struct Endless;

impl QueryableDataset<'static> for Endless {
    type InternalTerm = Option<Term>;
    type Error = Infallible;

    fn internal_quads_for_pattern(
        &self,
        _: Option<&Option<Term>>,
        _: Option<&Option<Term>>,
        _: Option<&Option<Term>>,
        _: Option<Option<&Option<Term>>>,
    ) -> impl Iterator<Item = std::result::Result<InternalQuad<Option<Term>>, Infallible>> + use<>
    {
        std::iter::repeat_with(|| {
            Ok(InternalQuad { subject: None, predicate: None, object: None, graph_name: None })
        })
    }

    fn internalize_term(&self, term: Term) -> std::result::Result<Option<Term>, Infallible> {
        Ok(Some(term))
    }

    fn externalize_term(&self, term: Option<Term>) -> std::result::Result<Term, Infallible> {
        Ok(term.unwrap_or_else(|| Literal::from("").into()))
    }
}
