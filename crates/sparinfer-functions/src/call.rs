//! Finds the code for an operator or a function.

use crate::library::{Library, Operator};
use crate::{Call, Number, Value, cast, compare, matching, strings, swrl, virtuoso, xpath};
use oxiri::Iri;
use oxrdf::{BlankNode, NamedNode, Term};
use spargebra::algebra::{Expression, Function};
use sparopt::algebra::Expression as Theirs;
use std::cmp::Ordering;
use std::ops::RangeInclusive;

/// An expression that cannot be evaluated for any row.
#[derive(Debug, thiserror::Error)]
pub enum CompileError {
    #[error("there is no function {0}")]
    Unknown(NamedNode),
    #[error("{0}")]
    Misused(String),
}

/// False for the functions of our own, of Virtuoso, of XPath and of SWRL, which another engine may lack.
pub fn is_portable(function: &NamedNode) -> bool {
    [virtuoso::name, xpath::name, matching::name, swrl::name]
        .iter()
        .all(|it| it(function).is_none())
}

/// The code for the top of an expression, and its name.
pub fn resolve(
    expression: &Expression,
    base: Option<&str>,
) -> Result<(Call, String), CompileError> {
    use Expression as E;
    let (call, sign): (Call, _) = match expression {
        E::FunctionCall(Function::Custom(iri), arguments) => return custom(iri, arguments),
        E::FunctionCall(function, arguments) => {
            return Ok((built_in(function, arguments.len(), base), function.to_string()));
        }
        E::Less(..) => (compare::order(Theirs::Less, Ordering::is_lt), "<"),
        E::LessOrEqual(..) => (compare::order(Theirs::LessOrEqual, Ordering::is_le), "<="),
        E::Greater(..) => (compare::order(Theirs::Greater, Ordering::is_gt), ">"),
        E::GreaterOrEqual(..) => (compare::order(Theirs::GreaterOrEqual, Ordering::is_ge), ">="),
        E::Add(..) => (addition(), "+"),
        E::Subtract(..) => (arithmetic(Number::minus, Theirs::Subtract), "-"),
        E::Multiply(..) => (arithmetic(Number::times, Theirs::Multiply), "*"),
        E::Divide(..) => (arithmetic(Number::divided_by, Theirs::Divide), "/"),
        E::UnaryPlus(_) => (signed(Some, Theirs::UnaryPlus), "+"),
        E::UnaryMinus(_) => (signed(Number::negated, Theirs::UnaryMinus), "-"),
        E::SameTerm(..) => {
            let term = |value: &Value| Term::from(value.clone());
            (Box::new(move |pair| Some((term(&pair[0]) == term(&pair[1])).into())), "sameTerm")
        }
        _ => return Err(CompileError::Misused("EXISTS cannot be evaluated here".into())),
    };
    Ok((call, sign.into()))
}

/// Dates and durations are the library's.
fn arithmetic(on_numbers: fn(Number, Number) -> Option<Number>, operator: Operator) -> Call {
    let library = Library::binary(operator);
    Box::new(move |pair| match (Number::of(&pair[0]), Number::of(&pair[1])) {
        (Some(a), Some(b)) => on_numbers(a, b).map(Into::into),
        _ => library.call(pair),
    })
}

/// The library wants the date before the duration.
fn addition() -> Call {
    let mut add = arithmetic(Number::plus, Theirs::Add);
    Box::new(move |pair| add(pair).or_else(|| add(&[pair[1].clone(), pair[0].clone()])))
}

fn signed(on_number: fn(Number) -> Option<Number>, operator: fn(Box<Theirs>) -> Theirs) -> Call {
    let library = Library::unary(operator);
    Box::new(move |operand| match Number::of(&operand[0]) {
        Some(number) => on_number(number).map(Into::into),
        None => library.call(operand),
    })
}

fn built_in(function: &Function, arity: usize, base: Option<&str>) -> Call {
    let numeric = |change: fn(Number) -> Option<Number>| -> Call {
        Box::new(move |operand| change(Number::of(&operand[0])?).map(Into::into))
    };
    match function {
        Function::Abs => numeric(Number::abs),
        Function::Ceil => numeric(Number::ceil),
        Function::Floor => numeric(Number::floor),
        Function::Round => numeric(Number::round),
        Function::IsNumeric => Box::new(|operand| Some(Number::of(&operand[0]).is_some().into())),
        Function::Iri => iri(base.and_then(|base| base.parse().ok())),
        // Where one string has to give one node within a row, the rewrite has seen to it.
        Function::BNode => Box::new(|label| {
            matches!(label, [] | [Value::StringLiteral(_)])
                .then(|| Value::BlankNode(BlankNode::default()))
        }),
        _ => {
            let (function, library) = (function.clone(), Library::function(function, arity));
            Box::new(move |all| strings::common_case(&function, all).or_else(|| library.call(all)))
        }
    }
}

fn iri(base: Option<Iri<String>>) -> Call {
    Box::new(move |operand| match (&operand[0], &base) {
        (iri @ Value::NamedNode(_), _) => Some(iri.clone()),
        (Value::StringLiteral(text), Some(base)) => {
            Some(NamedNode::from(base.resolve(text).ok()?).into())
        }
        (Value::StringLiteral(text), None) => Some(NamedNode::new(text).ok()?.into()),
        _ => None,
    })
}

fn custom(iri: &NamedNode, arguments: &[Expression]) -> Result<(Call, String), CompileError> {
    let unknown = || CompileError::Unknown(iri.clone());
    let (name, (arity, call)) = if let Some(name) = cast::name(iri.as_ref()) {
        (format!("xsd:{name}"), (1..=1, cast::to(iri).ok_or_else(unknown)?))
    } else if let Some(name) = virtuoso::name(iri) {
        (iri.as_str().to_owned(), virtuoso::function(name, arguments)?.ok_or_else(unknown)?)
    } else if let Some(name) = matching::name(iri) {
        (format!("si:{name}"), matching::function(name).ok_or_else(unknown)?)
    } else if let Some(name) = swrl::name(iri) {
        (format!("swrlb:{name}"), swrl::function(name).ok_or_else(unknown)?)
    } else {
        return Err(unknown());
    };
    check_arity(&name, arity, arguments.len())?;
    Ok((call, name))
}

pub fn check_arity(
    name: &str,
    arity: RangeInclusive<usize>,
    given: usize,
) -> Result<(), CompileError> {
    let wanted = match (*arity.start(), *arity.end()) {
        _ if arity.contains(&given) => return Ok(()),
        (1, 1) => "1 argument".to_owned(),
        (least, most) if least == most => format!("{least} arguments"),
        (least, most) => format!("{least} to {most} arguments"),
    };
    Err(CompileError::Misused(format!("{name} takes {wanted}, and is given {given}")))
}
