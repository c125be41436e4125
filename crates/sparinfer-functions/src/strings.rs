//! The functions that queries call on every row, for the arguments that they usually get.

use crate::{Number, Value};
use oxrdf::vocab::xsd;
use oxrdf::{Term, TermRef};
use spargebra::algebra::Function;
use std::borrow::Cow;

/// `None` leaves the call to the library, which knows the other cases and the errors.
pub fn common_case(function: &Function, arguments: &[Value]) -> Option<Value> {
    use Function::*;
    let first = arguments.first()?;
    let is_name = matches!(first, Value::NamedNode(_) | Value::BlankNode(_));
    Some(match function {
        Str => Value::StringLiteral(text_of(first)?.into()),
        IsIri => matches!(first, Value::NamedNode(_)).into(),
        IsBlank => matches!(first, Value::BlankNode(_)).into(),
        IsLiteral if is_name || tagged(first).is_some() => (!is_name).into(),
        Datatype => match first.clone().into() {
            Term::Literal(literal) => literal.datatype().into_owned().into(),
            _ => return None,
        },
        Year => match first {
            Value::DateLiteral(date) => Number::from(date.year()).into(),
            Value::DateTimeLiteral(instant) => Number::from(instant.year()).into(),
            _ => return None,
        },
        Concat => {
            let (mut whole, mut common) = (String::new(), tagged(first)?.1);
            for part in arguments {
                let (text, language) = tagged(part)?;
                whole += text;
                common = common.filter(|_| common == language);
            }
            string(whole, common)
        }
        _ => on_text(function, tagged(first)?, &arguments[1..])?,
    })
}

fn on_text(
    function: &Function,
    (text, tag): (&str, Option<&str>),
    rest: &[Value],
) -> Option<Value> {
    use Function::*;
    let other = || Some(tagged(rest.first()?).filter(|it| it.1.is_none() || it.1 == tag)?.0);
    let part = |found: Option<&str>| string(found.unwrap_or("").into(), found.and(tag));
    Some(match function {
        Lang => string(tag.unwrap_or("").into(), None),
        LangMatches if tag.is_none() => language_matches(text, other()?).into(),
        StrLen => Number::from(text.chars().count() as i64).into(),
        LCase => string(text.to_lowercase(), tag),
        UCase => string(text.to_uppercase(), tag),
        Contains => text.contains(other()?).into(),
        StrStarts => text.starts_with(other()?).into(),
        StrEnds => text.ends_with(other()?).into(),
        StrBefore => part(text.split_once(other()?).map(|(before, _)| before)),
        StrAfter => part(text.split_once(other()?).map(|(_, after)| after)),
        SubStr => {
            let rounded =
                |value| Some(Number::Double(Number::of(value)?.to_f64().into()).round()?.to_f64());
            let start = rounded(rest.first()?)?;
            let end =
                rest.get(1).map_or(Some(f64::INFINITY), |length| Some(start + rounded(length)?))?;
            let within = |&(at, _): &(u32, char)| start <= at.into() && end > at.into();
            let chosen = (1..).zip(text.chars()).skip_while(|it| !within(it)).take_while(within);
            string(chosen.map(|(_, character)| character).collect(), tag)
        }
        _ => return None,
    })
}

fn language_matches(tag: &str, range: &str) -> bool {
    match tag.split_at_checked(range.len()) {
        _ if range == "*" => !tag.is_empty(),
        Some((start, rest)) => {
            start.eq_ignore_ascii_case(range) && (rest.is_empty() || rest.starts_with('-'))
        }
        None => false,
    }
}

fn tagged(value: &Value) -> Option<(&str, Option<&str>)> {
    match value {
        Value::StringLiteral(text) => Some((text, None)),
        Value::LangStringLiteral { value, language } => Some((value, Some(language))),
        _ => None,
    }
}

fn string(value: String, language: Option<&str>) -> Value {
    match language {
        Some(language) => Value::LangStringLiteral { value, language: language.into() },
        None => Value::StringLiteral(value),
    }
}

/// What `STR` gives.
pub fn lexical_form(term: TermRef<'_>) -> Option<&str> {
    match term {
        TermRef::NamedNode(iri) => Some(iri.as_str()),
        TermRef::Literal(literal) => Some(literal.value()),
        _ => None,
    }
}

/// The same, of a value.
pub fn text_of(value: &Value) -> Option<Cow<'_, str>> {
    match (tagged(value), value) {
        (Some((text, _)), _) => Some(text.into()),
        (_, Value::NamedNode(iri)) => Some(iri.as_str().into()),
        _ => Some(lexical_form(Term::from(value.clone()).as_ref())?.to_owned().into()),
    }
}

/// The text of a string, with or without a language and a base direction.
pub fn string_text(value: &Value) -> Option<Cow<'_, str>> {
    let is_string = tagged(value).is_some()
        || matches!(value.clone().into(), Term::Literal(it) if it.language().is_some() || it.datatype() == xsd::STRING);
    is_string.then(|| text_of(value))?
}

/// Another text, with the language and base direction of a string.
pub fn tagged_like(model: &Value, text: String) -> Option<Value> {
    if let Some((_, language)) = tagged(model) {
        return Some(string(text, language));
    }
    // Only some builds of the library can name a direction, but those can all read one.
    let written = Term::from(model.clone()).to_string();
    let (_, tag) = written.rsplit_once('"')?;
    Some(format!("{}{tag}", oxrdf::Literal::from(text)).parse::<Term>().ok()?.into())
}
