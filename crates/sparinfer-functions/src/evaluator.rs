//! An expression as a tree that is built once and evaluated for many rows.

use crate::call::{self, CompileError};
use crate::fault::{Fault, Kind};
use crate::{Call, CustomFunctions, Number, Value, compare, pattern, xpath};
use oxrdf::{Term, TermRef, Variable};
use spargebra::algebra::{Expression, Function};
use sparinfer_algebra::operands;
use std::sync::Arc;

pub struct Evaluator {
    root: Node,
    fault: Option<Fault>,
}

enum Node {
    Constant(Value),
    Input(usize),
    Bound(usize),
    /// Has no value, and is no fault of the data.
    Unbound,
    Not(Box<Node>),
    /// `||` if the truth that decides is true, and `&&` if it is false.
    Logic(bool, Vec<Node>),
    If(Vec<Node>),
    Coalesce(Vec<Node>),
    /// `=` between the first and any of the others.
    OneOf(Call, Vec<Node>),
    /// With its name, as SPARQL writes it.
    Call(Call, Arc<str>, Vec<Node>),
}

/// One evaluation.
struct Row<'a, 't> {
    input: &'a dyn Fn(usize) -> Option<TermRef<'t>>,
    fault: Option<Fault>,
    /// The arguments of the calls that are under way.
    stack: Vec<Value>,
}

impl Evaluator {
    /// Variables other than `inputs` are unbound.
    pub fn new(
        expression: &Expression,
        inputs: &[Variable],
        base: Option<&str>,
        custom: &CustomFunctions,
    ) -> Result<Self, CompileError> {
        Ok(Self { root: Node::new(expression, inputs, base, custom)?, fault: None })
    }

    /// `input` gives each input by its position. `None` is what SPARQL calls an error.
    pub fn value<'t>(&mut self, input: impl Fn(usize) -> Option<TermRef<'t>>) -> Option<Term> {
        let mut row = Row { input: &input, fault: None, stack: Vec::new() };
        let value = self.root.value(&mut row);
        self.fault = row.fault.filter(|fault| value.is_none() || !fault.is_error());
        value.map(Into::into)
    }

    /// What went wrong in the last evaluation, unless it was only that an input was unbound.
    pub fn take_fault(&mut self) -> Option<Fault> {
        self.fault.take()
    }
}

impl Node {
    fn new(
        expression: &Expression,
        inputs: &[Variable],
        base: Option<&str>,
        custom: &CustomFunctions,
    ) -> Result<Self, CompileError> {
        use Expression as E;
        let node = |part| Self::new(part, inputs, base, custom);
        let parts = || operands(expression).into_iter().map(node).collect::<Result<Vec<_>, _>>();
        if let E::FunctionCall(Function::Custom(iri), _) = expression
            && let Some(call) = custom.call(iri)
        {
            return Ok(Self::Call(call, iri.to_string().into(), parts()?));
        } else if let Some(standard) = xpath::standard_form(expression)? {
            return Self::new(&standard, inputs, base, custom);
        }
        let mut parts = parts()?;
        let position = |variable| inputs.iter().position(|input| input == variable);
        Ok(match expression {
            E::NamedNode(iri) => Self::Constant(iri.clone().into()),
            E::Literal(literal) => Self::Constant(Term::from(literal.clone()).into()),
            E::Variable(variable) => position(variable).map_or(Self::Unbound, Self::Input),
            E::Bound(name) => position(name).map_or(Self::Constant(false.into()), Self::Bound),
            E::Not(_) => Self::Not(Box::new(parts.remove(0))),
            E::Or(..) => Self::Logic(true, parts),
            E::And(..) => Self::Logic(false, parts),
            E::If(..) => Self::If(parts),
            E::Coalesce(_) => Self::Coalesce(parts),
            E::Equal(..) | E::In(..) => Self::OneOf(compare::equality(), parts),
            E::FunctionCall(function @ (Function::Regex | Function::Replace), _) => {
                let name = function.to_string().into();
                pattern::resolve(expression)
                    .map_or(Self::Unbound, |call| Self::Call(call, name, parts))
            }
            _ => {
                let (call, name) = call::resolve(expression, base)?;
                Self::Call(call, name.into(), parts)
            }
        })
    }

    fn value(&mut self, row: &mut Row<'_, '_>) -> Option<Value> {
        match self {
            Self::Constant(value) => Some(value.clone()),
            Self::Input(at) => Some((row.input)(*at)?.into_owned().into()),
            Self::Bound(at) => Some((row.input)(*at).is_some().into()),
            Self::Unbound => None,
            Self::Not(operand) => Some((!operand.truth(row)?).into()),
            Self::Logic(decisive, parts) => decide(parts, *decisive, |part| part.truth(row)),
            Self::If(parts) => {
                let branch = if parts[0].truth(row)? { 1 } else { 2 };
                parts[branch].value(row)
            }
            Self::Coalesce(parts) => parts.iter_mut().find_map(|part| part.value(row)),
            // `IN ()` is false even of an error.
            Self::OneOf(_, parts) if parts.len() == 1 => Some(false.into()),
            Self::OneOf(equal, parts) => {
                let mut pair = [parts[0].value(row)?, false.into()];
                decide(&mut parts[1..], true, |other| {
                    pair[1] = other.value(row)?;
                    let outcome = equal(&pair).as_ref().and_then(truth);
                    if outcome.is_none() {
                        row.fault = Some(Fault::new(Kind::Call("=".into()), pair.to_vec()));
                    } else if let Some(why) = compare::never_equal(&pair) {
                        row.fault = Some(Fault::new(Kind::NeverEqual(why), pair.to_vec()));
                    }
                    outcome
                })
            }
            Self::Call(call, name, parts) => {
                let start = row.stack.len();
                let pushed = parts.iter_mut().try_for_each(|part| {
                    let argument = part.value(row)?;
                    row.stack.push(argument);
                    Some(())
                });
                let value = pushed.and_then(|()| call(&row.stack[start..]));
                if pushed.is_some() && value.is_none() {
                    let arguments = row.stack.split_off(start);
                    row.fault = Some(Fault::new(Kind::Call(Arc::clone(name)), arguments));
                }
                row.stack.truncate(start);
                value
            }
        }
    }

    fn truth(&mut self, row: &mut Row<'_, '_>) -> Option<bool> {
        let value = self.value(row)?;
        let truth = truth(&value);
        if truth.is_none() {
            row.fault = Some(Fault::new(Kind::Truth, vec![value]));
        }
        truth
    }
}

fn decide(
    parts: &mut [Node],
    decisive: bool,
    mut truth: impl FnMut(&mut Node) -> Option<bool>,
) -> Option<Value> {
    let mut outcome = Some(!decisive);
    for part in parts {
        match truth(part) {
            Some(truth) if truth == decisive => return Some(decisive.into()),
            Some(_) => {}
            None => outcome = None,
        }
    }
    outcome.map(Into::into)
}

/// The [effective boolean value](https://www.w3.org/TR/sparql12-query/#ebv).
pub fn truth(value: &Value) -> Option<bool> {
    match value {
        Value::BooleanLiteral(truth) => Some((*truth).into()),
        Value::StringLiteral(text) => Some(!text.is_empty()),
        other => Some(Number::of(other)?.is_true()),
    }
}
