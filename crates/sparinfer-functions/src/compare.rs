//! `=` and `<`, by SPARQL's [operator mapping](https://www.w3.org/TR/sparql11-query/#OperatorMapping).

use crate::library::{Library, Operator};
use crate::{Call, Number, Value};
use sparopt::algebra::Expression;
use std::cmp::Ordering;

pub fn equality() -> Call {
    let mut by_value = order(Expression::Equal, Ordering::is_eq);
    let is_itself_alone = |value: &Value| {
        matches!(value, Value::NamedNode(_) | Value::BlankNode(_) | Value::LangStringLiteral { .. })
    };
    Box::new(move |pair| match pair.iter().any(is_itself_alone) {
        true => Some((pair[0] == pair[1]).into()),
        false => by_value(pair),
    })
}

pub fn order(operator: Operator, holds: fn(Ordering) -> bool) -> Call {
    use spareval::ExpressionTerm::*;
    let library = Library::binary(operator);
    Box::new(move |pair| {
        let ordering = match (&pair[0], &pair[1]) {
            (NamedNode(_) | BlankNode(_), _) => return None,
            (StringLiteral(a), StringLiteral(b)) => a.cmp(b),
            (BooleanLiteral(a), BooleanLiteral(b)) => a.cmp(b),
            // With a time zone on one side only, it may be unknown which is the earlier.
            (DateTimeLiteral(a), DateTimeLiteral(b)) => a.partial_cmp(b)?,
            (DateLiteral(a), DateLiteral(b)) => a.partial_cmp(b)?,
            (a, b) => {
                let Some((a, b)) = Number::of(a).zip(Number::of(b)) else {
                    return library.call(pair);
                };
                return Some(a.compare(b).is_some_and(holds).into());
            }
        };
        Some(holds(ordering).into())
    })
}

/// Why `=` is false whatever the values, for the types that Virtuoso does compare.
pub fn never_equal(pair: &[Value; 2]) -> Option<&'static str> {
    use spareval::ExpressionTerm::*;
    match pair {
        [DateLiteral(_), DateTimeLiteral(_)] | [DateTimeLiteral(_), DateLiteral(_)] => {
            Some("a date never equals a dateTime")
        }
        [BooleanLiteral(_), IntegerLiteral(n)] | [IntegerLiteral(n), BooleanLiteral(_)]
            if matches!(i64::from(*n), 0 | 1) =>
        {
            Some("a boolean never equals a number")
        }
        _ => None,
    }
}
