//! The XSD constructors, which [cast as XPath does](https://www.w3.org/TR/xpath-functions-31/#casting).
//!
//! The store keeps every kind of integer as `xsd:integer`, so `xsd:byte(…)` checks the range and
//! gives one of those.

use crate::library::Library;
use crate::strings::text_of;
use crate::{Call, Number, Value};
use oxrdf::vocab::xsd;
use oxrdf::{Literal, NamedNode, NamedNodeRef, Term};
use regex::Regex;
use spargebra::algebra::Function;
use std::fmt::{Display, UpperExp};
use std::ops::RangeInclusive;

const NAMESPACE: &str = "http://www.w3.org/2001/XMLSchema#";
const SPACES: [char; 4] = [' ', '\t', '\n', '\r'];

pub fn name(datatype: NamedNodeRef<'_>) -> Option<&str> {
    datatype.as_str().strip_prefix(NAMESPACE)
}

/// The values of an integer type. An end of `i128` stands for no bound.
pub fn integer_range(datatype: NamedNodeRef<'_>) -> Option<RangeInclusive<i128>> {
    let signed = |bits: u32| -(1 << (bits - 1))..=(1 << (bits - 1)) - 1;
    let unsigned = |bits: u32| 0..=(1 << bits) - 1;
    Some(match name(datatype)? {
        "integer" => i128::MIN..=i128::MAX,
        "long" => signed(64),
        "int" => signed(32),
        "short" => signed(16),
        "byte" => signed(8),
        "unsignedLong" => unsigned(64),
        "unsignedInt" => unsigned(32),
        "unsignedShort" => unsigned(16),
        "unsignedByte" => unsigned(8),
        "nonNegativeInteger" => 0..=i128::MAX,
        "positiveInteger" => 1..=i128::MAX,
        "nonPositiveInteger" => i128::MIN..=0,
        "negativeInteger" => i128::MIN..=-1,
        _ => return None,
    })
}

pub fn to(datatype: &NamedNode) -> Option<Call> {
    if let Some(range) = integer_range(datatype.as_ref()) {
        return Some(Box::new(move |from| integer(&from[0], &range).map(Into::into)));
    }
    let by_library = |datatype: NamedNode| {
        let library = Library::function(&Function::Custom(datatype), 1);
        move |from: &[Value]| match written(&from[0]) {
            Some(text) => library.call(&[Value::StringLiteral(text.into())]),
            None => library.call(from),
        }
    };
    Some(match name(datatype.as_ref())? {
        "string" => Box::new(|from| string(&from[0]).map(Value::StringLiteral)),
        "decimal" => Box::new(|from| Some(number(&from[0], false)?.to_decimal()?.into())),
        "double" => Box::new(|from| Some(Value::DoubleLiteral(float(&from[0])?.into()))),
        "float" => Box::new(|from| Some(Value::FloatLiteral((float(&from[0])? as f32).into()))),
        "boolean" => Box::new(|from| match written(&from[0]) {
            Some(text) => text.parse().ok().map(Value::BooleanLiteral),
            None => Some(number(&from[0], false)?.is_true().into()),
        }),
        "dateTime" | "date" | "time" | "duration" | "yearMonthDuration" | "dayTimeDuration"
        | "gYear" | "gYearMonth" | "gMonth" | "gMonthDay" | "gDay" => {
            Box::new(by_library(datatype.clone()))
        }
        "dateTimeStamp" => {
            let date_time = by_library(xsd::DATE_TIME.into());
            let has_zone = |value: &Value| matches!(value, Value::DateTimeLiteral(at) if at.timezone().is_some());
            Box::new(move |from| date_time(from).filter(has_zone))
        }
        "normalizedString" => Box::new(|from| {
            Some(typed(string(&from[0])?.replace(SPACES, " "), xsd::NORMALIZED_STRING))
        }),
        name => {
            let (form, datatype) = (Regex::new(form_of(name)?).ok()?, datatype.clone());
            Box::new(move |from| {
                let text = collapsed(&string(&from[0])?);
                form.is_match(&text).then(|| typed(text, datatype.as_ref()))
            })
        }
    })
}

/// What the text of a type must match, once its spaces are collapsed.
fn form_of(name: &str) -> Option<&'static str> {
    Some(match name {
        "token" | "anyURI" => "",
        "language" => "^[a-zA-Z]{1,8}(-[a-zA-Z0-9]{1,8})*$",
        "NMTOKEN" => r"^[\w.:-]+$",
        "Name" => r"^[\p{L}_:][\w.:-]*$",
        "NCName" => r"^[\p{L}_][\w.-]*$",
        "hexBinary" => "^([0-9a-fA-F]{2})*$",
        "base64Binary" => "^(([A-Za-z0-9+/] ?){4})*(([A-Za-z0-9+/] ?){2}(= ?=|[A-Za-z0-9+/] ?=))?$",
        _ => return None,
    })
}

pub fn collapsed(text: &str) -> String {
    text.split(SPACES).filter(|word| !word.is_empty()).collect::<Vec<_>>().join(" ")
}

fn typed(text: String, datatype: NamedNodeRef<'_>) -> Value {
    Term::from(Literal::new_typed_literal(text, datatype)).into()
}

/// The text of a string that is to be read as a value.
fn written(value: &Value) -> Option<&str> {
    let text = match value {
        Value::StringLiteral(text) => text,
        Value::OtherTypedLiteral { value, datatype }
            if [xsd::TOKEN, xsd::NORMALIZED_STRING].contains(&datatype.as_ref()) =>
        {
            value
        }
        _ => return None,
    };
    Some(text.trim_matches(SPACES))
}

fn number(value: &Value, is_integer: bool) -> Option<Number> {
    match (written(value), value) {
        (Some(text), _) => Number::parse(text, is_integer),
        (_, Value::BooleanLiteral(truth)) => Some(i64::from(bool::from(*truth)).into()),
        _ => Number::of(value),
    }
}

fn integer(value: &Value, range: &RangeInclusive<i128>) -> Option<Number> {
    let integer = match written(value).map(str::parse::<i64>) {
        Some(Ok(small)) => small.into(),
        _ => number(value, true)?.to_integer()?,
    };
    let clamped = match &integer {
        Number::Integer(small) => i64::from(*small).into(),
        wide => text_of(&wide.clone().into())?.parse().unwrap_or(wide.to_f64() as i128),
    };
    range.contains(&clamped).then_some(integer)
}

fn float(value: &Value) -> Option<f64> {
    let Some(text) = written(value) else { return Some(number(value, false)?.to_f64()) };
    // Rust also reads "infinity" and "nan".
    let is_valid = matches!(text, "INF" | "+INF" | "-INF" | "NaN")
        || text.bytes().all(|byte| byte.is_ascii_digit() || b"+-.eE".contains(&byte));
    text.parse().ok().filter(|_| is_valid)
}

pub fn string(value: &Value) -> Option<String> {
    match value {
        Value::FloatLiteral(n) if n.is_finite() => Some(float_text(f32::from(*n))),
        Value::DoubleLiteral(n) if n.is_finite() => Some(float_text(f64::from(*n))),
        other => text_of(other).map(Into::into),
    }
}

/// Plain from a millionth up to a million, and otherwise as `2.5E9`.
fn float_text(number: impl Into<f64> + Display + UpperExp + Copy) -> String {
    let scientific = format!("{number:E}");
    let exponent = scientific.rsplit('E').next().and_then(|digits| digits.parse::<i32>().ok());
    if exponent.is_some_and(|exponent| (-6..6).contains(&exponent)) {
        number.to_string()
    } else if scientific.contains('.') {
        scientific
    } else {
        scientific.replace('E', ".0E")
    }
}
