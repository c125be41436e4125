//! Virtuoso's `bif:` functions. Those on text take any IRI or literal, and give a plain string.

use crate::call::CompileError;
use crate::strings::text_of;
use crate::text_search::Search;
use crate::{Call, Number, Value};
use oxrdf::NamedNode;
use oxsdatatypes::{DateTime, DayTimeDuration, Decimal, Double, TimezoneOffset, YearMonthDuration};
use spargebra::algebra::Expression;
use std::ops::RangeInclusive;

const DAY: i64 = 86_400;

pub fn name(function: &NamedNode) -> Option<&str> {
    let iri = function.as_str();
    iri.strip_prefix("bif:").or(iri.strip_prefix("http://www.openlinksw.com/schemas/bif#"))
}

/// A function with how many arguments it takes, if we have it.
pub fn function(
    name: &str,
    arguments: &[Expression],
) -> Result<Option<(RangeInclusive<usize>, Call)>, CompileError> {
    type Plain = fn(&[Value]) -> Option<Value>;
    let (arity, plain): (_, Plain) = match name.to_ascii_lowercase().as_str() {
        "contains" => return Ok(Some((2..=2, contains(arguments.get(1))?))),
        "concat" => {
            (0..=usize::MAX, |all| string(all.iter().map(text_of).collect::<Option<String>>()?))
        }
        "lower" | "lcase" => (1..=1, |all| string(text_of(&all[0])?.to_lowercase())),
        "upper" | "ucase" => (1..=1, |all| string(text_of(&all[0])?.to_uppercase())),
        "length" => (1..=1, |all| count(text_of(&all[0])?.chars().count())),
        "trim" => (1..=2, |all| trim(all, true, true)),
        "ltrim" => (1..=2, |all| trim(all, true, false)),
        "rtrim" => (1..=2, |all| trim(all, false, true)),
        "replace" => (3..=3, |all| {
            let [text, old, new] = [text_of(&all[0])?, text_of(&all[1])?, text_of(&all[2])?];
            string(if old.is_empty() { text.into() } else { text.replace(&*old, &new) })
        }),
        "substring" => (3..=3, |all| part(&all[0], size(&all[1])?.checked_sub(1)?, size(&all[2])?)),
        "subseq" => (2..=3, |all| {
            let (start, end) = (size(&all[1])?, all.get(2).map_or(Some(usize::MAX), size)?);
            part(&all[0], start, end.checked_sub(start)?)
        }),
        "left" => (2..=2, |all| part(&all[0], 0, size(&all[1])?)),
        "right" => (2..=2, |all| {
            let length = text_of(&all[0])?.chars().count();
            part(&all[0], length.saturating_sub(size(&all[1])?), length)
        }),
        "strstr" => (2..=2, |all| {
            count(text_of(&all[0])?.split_once(&*text_of(&all[1])?)?.0.chars().count())
        }),
        "mod" => {
            (2..=2, |all| Some(Number::from(whole(&all[0])?.checked_rem(whole(&all[1])?)?).into()))
        }
        "power" => (2..=2, |all| double(float(&all[0])?.powf(float(&all[1])?))),
        "sqrt" => (1..=1, |all| double(float(&all[0])?.sqrt())),
        "exp" => (1..=1, |all| double(float(&all[0])?.exp())),
        "log" => (1..=1, |all| double(float(&all[0])?.ln())),
        "log10" => (1..=1, |all| double(float(&all[0])?.log10())),
        "sin" => (1..=1, |all| double(float(&all[0])?.sin())),
        "cos" => (1..=1, |all| double(float(&all[0])?.cos())),
        "tan" => (1..=1, |all| double(float(&all[0])?.tan())),
        "pi" => (0..=0, |_| double(std::f64::consts::PI)),
        "datediff" => (3..=3, |all| Some(Number::from(date_difference(all)?).into())),
        "dateadd" => (3..=3, add_to_date),
        _ => return Ok(None),
    };
    Ok(Some((arity, Box::new(plain))))
}

fn contains(written: Option<&Expression>) -> Result<Call, CompileError> {
    let mut last = None;
    if let Some(Expression::Literal(words)) = written {
        let search = Search::parse(words.value()).map_err(|why| {
            CompileError::Misused(format!("bif:contains cannot search for {words}: {why}"))
        })?;
        last = Some((words.value().to_owned(), search));
    }
    Ok(Box::new(move |all| {
        let words = text_of(&all[1])?;
        if last.as_ref().is_none_or(|(known, _)| *known != words) {
            last = Some((words.to_string(), Search::parse(&words).ok()?));
        }
        // Virtuoso searches an index of strings, so any other term just does not match.
        let text = match &all[0] {
            Value::OtherTypedLiteral { value, .. } => Some(value.into()),
            other => crate::strings::string_text(other),
        };
        let (_, search) = last.as_ref()?;
        Some(text.is_some_and(|text| search.finds(&text)).into())
    }))
}

fn string(text: String) -> Option<Value> {
    Some(Value::StringLiteral(text))
}

fn count(number: usize) -> Option<Value> {
    Some(Number::from(number as i64).into())
}

fn double(number: f64) -> Option<Value> {
    number.is_finite().then(|| Value::DoubleLiteral(number.into()))
}

fn float(value: &Value) -> Option<f64> {
    Some(Number::of(value)?.to_f64())
}

fn whole(value: &Value) -> Option<i64> {
    if let Number::Integer(n) = Number::of(value)?.to_integer()? { Some(n.into()) } else { None }
}

fn size(value: &Value) -> Option<usize> {
    whole(value)?.try_into().ok()
}

fn part(text: &Value, start: usize, length: usize) -> Option<Value> {
    string(text_of(text)?.chars().skip(start).take(length).collect())
}

fn trim(all: &[Value], start: bool, end: bool) -> Option<Value> {
    let (text, dropped) = (text_of(&all[0])?, all.get(1).map_or(Some(" ".into()), text_of)?);
    let text = text.trim_start_matches(|character| start && dropped.contains(character));
    string(text.trim_end_matches(|character| end && dropped.contains(character)).into())
}

fn instant(value: &Value) -> Option<DateTime> {
    match value {
        Value::DateTimeLiteral(instant) => Some(*instant),
        Value::DateLiteral(date) => (*date).try_into().ok(),
        _ => None,
    }
}

enum Unit {
    Months(i64),
    Seconds(i64),
}

fn unit(name: &Value) -> Option<Unit> {
    Some(match text_of(name)?.to_ascii_lowercase().as_str() {
        "year" => Unit::Months(12),
        "month" => Unit::Months(1),
        "day" => Unit::Seconds(DAY),
        "hour" => Unit::Seconds(3600),
        "minute" => Unit::Seconds(60),
        "second" => Unit::Seconds(1),
        _ => return None,
    })
}

/// Years, months and days are counted on the calendar, in UTC. Shorter units count as they elapse.
fn date_difference(all: &[Value]) -> Option<i64> {
    let in_utc = |value| instant(value)?.adjust(Some(TimezoneOffset::UTC));
    let (from, to) = (in_utc(&all[1])?, in_utc(&all[2])?);
    let seconds = |at: DateTime| {
        let since = at.checked_sub("0001-01-01T00:00:00Z".parse::<DateTime>().ok()?)?;
        Some(f64::from(Double::from(since.as_seconds())).floor() as i64)
    };
    match unit(&all[0])? {
        Unit::Months(each) => {
            let month =
                |at: DateTime| at.year().checked_mul(12)?.checked_add(i64::from(at.month()) - 1);
            month(to)?.div_euclid(each).checked_sub(month(from)?.div_euclid(each))
        }
        Unit::Seconds(DAY) => Some(seconds(to)?.div_euclid(DAY) - seconds(from)?.div_euclid(DAY)),
        Unit::Seconds(each) => Some(seconds(to)?.checked_sub(seconds(from)?)? / each),
    }
}

/// A day that the new month lacks runs over into the next, as it does in Virtuoso.
fn add_to_date(all: &[Value]) -> Option<Value> {
    let (unit, amount, start) = (unit(&all[0])?, whole(&all[1])?, instant(&all[2])?);
    let span = |seconds: i64| DayTimeDuration::new(Decimal::from(seconds));
    let end = match unit {
        Unit::Months(each) => {
            let days = span(i64::from(start.day() - 1) * DAY);
            let months = YearMonthDuration::new(amount.checked_mul(each)?);
            let first = start.checked_sub_day_time_duration(days)?;
            first.checked_add_year_month_duration(months)?.checked_add_day_time_duration(days)?
        }
        Unit::Seconds(each) => {
            start.checked_add_day_time_duration(span(amount.checked_mul(each)?))?
        }
    };
    Some(match (&all[2], unit) {
        (Value::DateLiteral(_), Unit::Months(_) | Unit::Seconds(DAY)) => {
            Value::DateLiteral(end.try_into().ok()?)
        }
        _ => Value::DateTimeLiteral(end),
    })
}
