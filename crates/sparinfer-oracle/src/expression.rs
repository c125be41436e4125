//! Expressions. Logic and equality are spelled out here, and Oxigraph computes the functions.

use crate::Result;
use crate::symbol::Symbol;
use crate::things::Things;
use oxigraph::model::{BlankNode, Literal, Variable};
use spareval::QueryEvaluator;
use spargebra::algebra::{Expression, Function, GraphPattern};
use sparopt::algebra::Expression as Call;
use std::collections::BTreeSet;

/// The function that gives the blank node with a label, which SPARQL cannot write as a constant.
pub const BLANK_NODE: &str = "urn:sparinfer:blankNode";

/// A term, and the things it stands for when compared with a name.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Value {
    pub term: Symbol,
    pub stands_for: BTreeSet<Symbol>,
}

impl Value {
    pub fn new(term: Symbol, things: &Things) -> Self {
        Self { term, stands_for: things.stood_for_by(term) }
    }

    /// A value that is the same only as its own term.
    pub fn exact(term: Symbol) -> Self {
        Self { term, stands_for: BTreeSet::new() }
    }

    /// The comparison that a join makes.
    pub fn meets(&self, other: &Self) -> bool {
        let has_name = self.term.is_name() || other.term.is_name();
        self.term == other.term || has_name && !self.stands_for.is_disjoint(&other.stands_for)
    }
}

/// What an expression can see.
pub trait Scope {
    fn things(&self) -> &Things;
    fn variable(&self, name: &str) -> Option<Value>;
    fn exists(&self, pattern: &GraphPattern) -> Result<bool>;
    /// The value of `BNODE`, `UUID` or `STRUUID`.
    fn new_term(&self, function: &Function, arguments: &[Option<Symbol>])
    -> Result<Option<Symbol>>;
}

pub fn holds(expression: &Expression, scope: &impl Scope) -> Result<bool> {
    Ok(truth(expression, scope)? == Some(true))
}

/// `None` is SPARQL's error value.
pub fn evaluate(expression: &Expression, scope: &impl Scope) -> Result<Option<Value>> {
    use Expression as E;
    let boolean = |value: Option<bool>| value.map(|value| Symbol::new(Literal::from(value)));
    let operand = |e| Ok(evaluate(e, scope)?.map(|value| value.term));
    // Oxigraph takes a name to be at most itself, where the standard has an error.
    let literal = |e| Ok(operand(e)?.filter(|term| !term.is_name()));
    let binary = |operator, a, b| Ok(operate(operator, literal(a)?, literal(b)?));
    let term = match expression {
        E::Variable(variable) => return Ok(scope.variable(variable.as_str())),
        E::NamedNode(node) => Some(Symbol::new(node.clone())),
        E::Literal(literal) => Some(Symbol::new(literal.clone())),
        E::Bound(variable) => boolean(Some(scope.variable(variable.as_str()).is_some())),
        E::Exists(pattern) => boolean(Some(scope.exists(pattern)?)),
        E::Not(a) => boolean(not(truth(a, scope)?)),
        E::Or(a, b) => boolean(or(truth(a, scope)?, truth(b, scope)?)),
        E::And(a, b) => boolean(not(or(not(truth(a, scope)?), not(truth(b, scope)?)))),
        E::Equal(a, b) => boolean(equal(a, b, scope)?),
        E::In(a, list) => boolean(
            list.iter().try_fold(Some(false), |found, b| Ok(or(found, equal(a, b, scope)?)))?,
        ),
        E::SameTerm(a, b) => boolean(operand(a)?.zip(operand(b)?).map(|(a, b)| a == b)),
        E::If(test, yes, no) => match truth(test, scope)? {
            Some(test) => operand(if test { yes } else { no })?,
            None => None,
        },
        E::Coalesce(list) => list.iter().try_fold(None, |first, e| Ok(first.or(operand(e)?)))?,
        E::Greater(a, b) => binary(Call::Greater, a, b)?,
        E::GreaterOrEqual(a, b) => binary(Call::GreaterOrEqual, a, b)?,
        E::Less(a, b) => binary(Call::Less, a, b)?,
        E::LessOrEqual(a, b) => binary(Call::LessOrEqual, a, b)?,
        E::Add(a, b) => binary(Call::Add, a, b)?,
        E::Subtract(a, b) => binary(Call::Subtract, a, b)?,
        E::Multiply(a, b) => binary(Call::Multiply, a, b)?,
        E::Divide(a, b) => binary(Call::Divide, a, b)?,
        E::UnaryPlus(a) => compute(&Call::UnaryPlus(argument(0).into()), &[operand(a)?]),
        E::UnaryMinus(a) => compute(&Call::UnaryMinus(argument(0).into()), &[operand(a)?]),
        E::FunctionCall(Function::Custom(name), list) if *name == BLANK_NODE => match &list[..] {
            [E::Literal(label)] => Some(Symbol::new(BlankNode::new_unchecked(label.value()))),
            _ => None,
        },
        E::FunctionCall(function, list) => {
            let arguments = list.iter().map(operand).collect::<Result<Vec<_>>>()?;
            if sparinfer_algebra::draws_at_random(expression) {
                scope.new_term(function, &arguments)?
            } else {
                call(function.clone(), &arguments)
            }
        }
    };
    Ok(term.map(|term| Value::new(term, scope.things())))
}

fn equal(a: &Expression, b: &Expression, scope: &impl Scope) -> Result<Option<bool>> {
    Ok(match (evaluate(a, scope)?, evaluate(b, scope)?) {
        (Some(a), Some(b)) if a.term.is_name() || b.term.is_name() => Some(a.meets(&b)),
        (Some(a), Some(b)) => operate(Call::Equal, Some(a.term), Some(b.term)).and_then(as_boolean),
        _ => None,
    })
}

fn truth(expression: &Expression, scope: &impl Scope) -> Result<Option<bool>> {
    Ok(evaluate(expression, scope)?.and_then(|value| as_boolean(value.term)))
}

pub fn as_boolean(term: Symbol) -> Option<bool> {
    QueryEvaluator::new().evaluate_effective_boolean_value_expression(
        &argument(0),
        [(&parameter(0), term.term.clone())],
    )
}

fn not(a: Option<bool>) -> Option<bool> {
    a.map(|a| !a)
}

fn or(a: Option<bool>, b: Option<bool>) -> Option<bool> {
    if a == Some(true) || b == Some(true) { Some(true) } else { a.and(b) }
}

type Operator = fn(Box<Call>, Box<Call>) -> Call;

pub fn operate(operator: Operator, a: Option<Symbol>, b: Option<Symbol>) -> Option<Symbol> {
    compute(&operator(argument(0).into(), argument(1).into()), &[a, b])
}

pub fn call(function: Function, arguments: &[Option<Symbol>]) -> Option<Symbol> {
    compute(&Call::FunctionCall(function, (0..arguments.len()).map(argument).collect()), arguments)
}

fn compute(call: &Call, arguments: &[Option<Symbol>]) -> Option<Symbol> {
    let parameters: Vec<_> = (0..arguments.len()).map(parameter).collect();
    let terms: Vec<_> =
        arguments.iter().map(|a| a.map(|a| a.term.clone())).collect::<Option<_>>()?;
    QueryEvaluator::new().evaluate_expression(call, parameters.iter().zip(terms)).map(Symbol::new)
}

fn parameter(position: usize) -> Variable {
    Variable::new_unchecked(position.to_string())
}

fn argument(position: usize) -> Call {
    parameter(position).into()
}
