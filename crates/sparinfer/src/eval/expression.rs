//! Expressions. Logic and identity are worked out on ids, and `sparinfer-functions` computes the rest.

use super::hint::is_plain_string;
use super::{Boxed, Frame, Slot};
use oxrdf::{BlankNode, Literal, Term, TermRef, Variable};
use spargebra::algebra::Expression;
use sparinfer_index::Result;
use sparinfer_reason::PreparedExpression;
use sparinfer_terms::Id;

/// Gives [`Id::NONE`] for what SPARQL calls an error.
pub enum Value {
    Slot(Slot),
    Shown(Vec<Slot>),
    Representative(Box<Value>),
    Truth(Box<Test>),
    /// The node of a row, and a label.
    Blank(Box<[Value; 2]>),
    Computed(PreparedExpression, Vec<Value>),
}

/// Gives `None` for an error. See [`si::Function`](sparinfer_rewrite::si::Function).
pub enum Test {
    Same(Vec<Slot>),
    Exactly([Value; 2]),
    SameTerm([Value; 2]),
    /// `=` with any of a list.
    OneOf {
        value: Value,
        list: Vec<Value>,
        as_things: bool,
        literals: Option<PreparedExpression>,
    },
    Apart([Value; 3]),
    Stepped([Value; 3]),
    Bound(Slot),
    IsLiteral(Value),
    Exists(Boxed),
    Not(Box<Test>),
    All(Vec<Test>),
    Any(Vec<Test>),
    /// The prepared gives a boolean.
    Computed(PreparedExpression, Vec<Value>),
}

impl Value {
    /// The value of a whole expression.
    #[inline]
    pub fn evaluate(&mut self, frame: &mut Frame) -> Result<Id> {
        let value = self.get(frame)?;
        frame.faults.settle(value.is_some());
        Ok(value)
    }

    #[inline]
    fn get(&mut self, frame: &mut Frame) -> Result<Id> {
        let term = match self {
            Self::Slot(slot) => return Ok(frame.row[*slot]),
            Self::Shown(slots) => return Ok(frame.shown(slots)),
            Self::Representative(value) => return value.get(frame).and_then(|id| frame.thing(id)),
            Self::Truth(test) => test.truth(frame)?.map(|truth| Literal::from(truth).into()),
            Self::Blank(values) => blank_node(get_all(values, frame)?, frame),
            Self::Computed(prepared, inputs) => compute(prepared, inputs, frame)?,
        };
        term.map_or(Ok(Id::NONE), |term| frame.session.intern_computed(term))
    }
}

impl Test {
    /// Whether a whole `FILTER` lets the row pass.
    #[inline]
    pub fn holds(&mut self, frame: &mut Frame) -> Result<bool> {
        let truth = self.truth(frame)?;
        frame.faults.settle(truth.is_some());
        Ok(truth == Some(true))
    }

    fn truth(&mut self, frame: &mut Frame) -> Result<Option<bool>> {
        Ok(match self {
            Self::Same(slots) => {
                let shown = frame.shown(slots);
                for term in slots.iter().map(|&slot| frame.row[slot]).filter(|term| term.is_some())
                {
                    if !frame.meets(term, shown)? {
                        return Ok(Some(false));
                    }
                }
                Some(true)
            }
            Self::Exactly(values) => {
                let [a, b] = get_all(values, frame)?;
                Some(a == b || a.is_none() || b.is_none())
            }
            Self::SameTerm(values) => {
                let [a, b] = get_all(values, frame)?;
                (a.is_some() && b.is_some()).then_some(a == b)
            }
            Self::OneOf { value, list, as_things, literals } => {
                let a = value.get(frame)?;
                decide(list, true, |b| {
                    let b = b.get(frame)?;
                    equal([a, b], *as_things, literals, frame)
                })?
            }
            Self::Apart(values) => {
                let [literal, subject, name] = get_all(values, frame)?;
                Some(!(literal.is_literal() && name.is_name() && frame.meets(subject, name)?))
            }
            Self::Stepped(values) => {
                let [literal, other_end, name] = get_all(values, frame)?;
                Some(!(literal.is_literal() && name.is_name() && literal == other_end))
            }
            Self::Bound(slot) => Some(frame.row[*slot].is_some()),
            Self::IsLiteral(value) => {
                let id = value.get(frame)?;
                id.is_some().then(|| id.is_literal() && frame.session.terms().get(id).is_literal())
            }
            Self::Exists(cursor) => {
                cursor.open(frame)?;
                Some(cursor.next(frame)?)
            }
            Self::Not(test) => test.truth(frame)?.map(|truth| !truth),
            Self::All(tests) => decide(tests, false, |test| test.truth(frame))?,
            Self::Any(tests) => decide(tests, true, |test| test.truth(frame))?,
            Self::Computed(prepared, inputs) => compute(prepared, inputs, frame)?.map(is_true),
        })
    }
}

/// SPARQL's `||` if `decisive` is true, and `&&` if it is false.
fn decide<T>(
    parts: &mut [T],
    decisive: bool,
    mut truth: impl FnMut(&mut T) -> Result<Option<bool>>,
) -> Result<Option<bool>> {
    let mut outcome = Some(!decisive);
    for part in parts {
        match truth(part)? {
            Some(truth) if truth == decisive => return Ok(Some(decisive)),
            Some(_) => {}
            None => outcome = None,
        }
    }
    Ok(outcome)
}

fn equal(
    [a, b]: [Id; 2],
    as_things: bool,
    literals: &mut Option<PreparedExpression>,
    frame: &mut Frame,
) -> Result<Option<bool>> {
    if a.is_none() || b.is_none() {
        return Ok(None);
    } else if a.is_name() || b.is_name() {
        return Ok(Some(a == b || as_things && frame.meets(a, b)?));
    } else if is_plain_string(frame, a) && is_plain_string(frame, b) {
        return Ok(Some(a == b));
    }
    let prepared = match literals {
        Some(prepared) => prepared,
        None => {
            let inputs = ["a", "b"].map(Variable::new_unchecked);
            let [a, b] = inputs.clone().map(|input| Box::new(input.into()));
            literals.insert(PreparedExpression::new(
                Expression::Equal(a, b),
                &inputs,
                None,
                &Default::default(),
                frame.session.terms(),
            )?)
        }
    };
    let value = prepared.value([a, b])?;
    frame.faults.meet(prepared.take_fault());
    Ok(value.map(is_true))
}

fn compute(
    prepared: &mut PreparedExpression,
    inputs: &mut [Value],
    frame: &mut Frame,
) -> Result<Option<Term>> {
    let inputs = inputs.iter_mut().map(|input| input.get(frame));
    let value = prepared.value(inputs.collect::<Result<smallvec::SmallVec<[Id; 4]>>>()?)?;
    frame.faults.meet(prepared.take_fault());
    Ok(value)
}

/// The row's node is drawn at random, so mixing the id of a label into it gives a new one.
fn blank_node([row, label]: [Id; 2], frame: &Frame) -> Option<Term> {
    let TermRef::BlankNode(row) = frame.session.terms().get(row) else { return None };
    let id = row.unique_id()? ^ (label.index() as u128 + 1);
    (label.is_some() && is_plain_string(frame, label))
        .then(|| BlankNode::new_from_unique_id(id).into())
}

fn get_all<const N: usize>(values: &mut [Value; N], frame: &mut Frame) -> Result<[Id; N]> {
    let mut terms = [Id::NONE; N];
    for (term, value) in terms.iter_mut().zip(values) {
        *term = value.get(frame)?;
    }
    Ok(terms)
}

fn is_true(term: Term) -> bool {
    matches!(term, Term::Literal(literal) if literal.value() == "true")
}
