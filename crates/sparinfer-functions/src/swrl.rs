//! The [built-ins of SWRL](https://www.w3.org/submissions/SWRL/#8) that SPARQL 1.1 cannot express. Each is
//! a function from the other arguments to the first.

use crate::library::{Library, Operator};
use crate::strings::{string_text, text_of};
use crate::{Call, Number, Value};
use oxrdf::NamedNode;
use oxsdatatypes::{DateTime, DayTimeDuration, YearMonthDuration};
use sparopt::algebra::Expression;
use std::cmp::Ordering;
use std::ops::RangeInclusive;

pub const NAMESPACE: &str = "http://www.w3.org/2003/11/swrlb#";

pub fn name(function: &NamedNode) -> Option<&str> {
    function.as_str().strip_prefix(NAMESPACE)
}

pub fn arity(name: &str) -> Option<RangeInclusive<usize>> {
    Some(function(name)?.0)
}

/// A function with how many arguments it takes, if there is one.
pub fn function(name: &str) -> Option<(RangeInclusive<usize>, Call)> {
    type Plain = fn(&[Value]) -> Option<Value>;
    let (arity, plain): (_, Plain) = match name {
        "pow" => (2..=2, |all| Some(power(Number::of(&all[0])?, Number::of(&all[1])?)?.into())),
        "roundHalfToEven" => (1..=2, round_half_to_even),
        "sin" => (1..=1, |all| Some(double(Number::of(&all[0])?.to_f64().sin()).into())),
        "cos" => (1..=1, |all| Some(double(Number::of(&all[0])?.to_f64().cos()).into())),
        "tan" => (1..=1, |all| Some(double(Number::of(&all[0])?.to_f64().tan()).into())),
        "translate" => (3..=3, translate),
        "date" => (3..=4, |all| {
            let text = date(all)? + &zone(all.get(3))?;
            text.parse().ok().map(Value::DateLiteral)
        }),
        "time" => (3..=4, |all| time(all)?.parse().ok().map(Value::TimeLiteral)),
        "dateTime" => (6..=7, |all| {
            let text = format!("{}T{}", date(all)?, time(&all[3..])?);
            text.parse().ok().map(Value::DateTimeLiteral)
        }),
        "yearMonthDuration" => (2..=2, |all| of_months(total(all, &[12, 1])?)),
        "dayTimeDuration" => (4..=4, |all| of_seconds(total(all, &[86_400, 3600, 60, 1])?)),
        "multiplyYearMonthDuration" => {
            (2..=2, |all| of_months(months(&all[0])?.times(Number::of(&all[1])?)?))
        }
        // The submission's text and its ontology spell these differently.
        "divideYearMonthDuration" | "divideYearMonthDurations" => {
            (2..=2, |all| of_months(months(&all[0])?.divided_by(Number::of(&all[1])?)?))
        }
        "multiplyDayTimeDuration" | "multiplyDayTimeDurations" => {
            (2..=2, |all| of_seconds(seconds(&all[0])?.times(Number::of(&all[1])?)?))
        }
        "divideDayTimeDuration" => {
            (2..=2, |all| of_seconds(seconds(&all[0])?.divided_by(Number::of(&all[1])?)?))
        }
        "subtractDateTimesYieldingYearMonthDuration" => (2..=2, months_between),
        "addYearMonthDurations" | "addDayTimeDurations" => {
            return Some((1..=100, folding(Expression::Add)));
        }
        "addYearMonthDurationToDateTime"
        | "addYearMonthDurationToDate"
        | "addDayTimeDurationToDateTime"
        | "addDayTimeDurationToDate"
        | "addDayTimeDurationToTime" => return Some((2..=2, folding(Expression::Add))),
        "subtractYearMonthDurations"
        | "subtractDayTimeDurations"
        | "subtractDates"
        | "subtractTimes"
        | "subtractDateTimesYieldingDayTimeDuration"
        | "subtractYearMonthDurationFromDateTime"
        | "subtractYearMonthDurationFromDate"
        | "subtractDayTimeDurationFromDateTime"
        | "subtractDayTimeDurationFromDate"
        | "subtractDayTimeDurationFromTime" => return Some((2..=2, folding(Expression::Subtract))),
        _ => return None,
    };
    Some((arity, Box::new(plain)))
}

fn folding(operator: Operator) -> Call {
    let library = Library::binary(operator);
    Box::new(move |all| {
        all[1..].iter().try_fold(all[0].clone(), |a, b| library.call(&[a, b.clone()]))
    })
}

fn double(number: f64) -> Number {
    Number::Double(number.into())
}

/// Exact if the exponent is an integer.
fn power(mut base: Number, exponent: Number) -> Option<Number> {
    let Number::Integer(exponent) = exponent else {
        return Some(double(base.to_f64().powf(exponent.to_f64())));
    };
    let (exponent, mut product) = (i64::from(exponent), Number::from(1));
    let mut rest = exponent.unsigned_abs();
    while rest > 0 {
        if rest % 2 == 1 {
            product = product.times(base.clone())?;
        }
        rest /= 2;
        if rest > 0 {
            base = base.clone().times(base)?;
        }
    }
    if exponent < 0 { Number::from(1).divided_by(product) } else { Some(product) }
}

fn round_half_to_even(all: &[Value]) -> Option<Value> {
    let to_even = |number: Number| {
        let doubled = number.clone().minus(number.clone().floor()?)?.times(2.into())?;
        match doubled.compare(1.into()) {
            Some(Ordering::Equal) => number.divided_by(2.into())?.round()?.times(2.into()),
            _ => number.round(),
        }
    };
    let number = Number::of(&all[0])?;
    let Some(places) = all.get(1) else { return Some(to_even(number)?.into()) };
    let scale = power(10.into(), Number::of(places)?.to_integer()?)?;
    Some(to_even(number.times(scale.clone())?)?.divided_by(scale)?.into())
}

/// Each character that the second has becomes the one in that place of the third, or is dropped.
fn translate(all: &[Value]) -> Option<Value> {
    let (text, from, to) = (string_text(&all[0])?, string_text(&all[1])?, string_text(&all[2])?);
    let swap = |it| from.chars().position(|c| c == it).map_or(Some(it), |at| to.chars().nth(at));
    Some(Value::StringLiteral(text.chars().filter_map(swap).collect()))
}

fn whole(value: &Value) -> Option<i64> {
    let number = Number::of(value)?;
    match number.to_integer()? {
        Number::Integer(whole) if number.compare(Number::Integer(whole))?.is_eq() => {
            Some(whole.into())
        }
        _ => None,
    }
}

fn date(parts: &[Value]) -> Option<String> {
    let (year, month, day) = (whole(&parts[0])?, whole(&parts[1])?, whole(&parts[2])?);
    let sign = if year < 0 { "-" } else { "" };
    Some(format!("{sign}{:04}-{month:02}-{day:02}", year.unsigned_abs()))
}

fn time(parts: &[Value]) -> Option<String> {
    let (hours, minutes, seconds) = (whole(&parts[0])?, whole(&parts[1])?, Number::of(&parts[2])?);
    let padding = if seconds.to_f64() < 10.0 { "0" } else { "" };
    let seconds = text_of(&seconds.to_decimal()?.into())?.into_owned();
    Some(format!("{hours:02}:{minutes:02}:{padding}{seconds}{}", zone(parts.get(3))?))
}

fn zone(value: Option<&Value>) -> Option<String> {
    value.map_or(Some(String::new()), |value| Some(string_text(value)?.into()))
}

fn total(parts: &[Value], units: &[i64]) -> Option<Number> {
    let add =
        |sum: Number, (part, &unit): (_, &i64)| sum.plus(Number::of(part)?.times(unit.into())?);
    parts.iter().zip(units).try_fold(0.into(), add)
}

fn months(value: &Value) -> Option<Number> {
    let duration = match *value {
        Value::YearMonthDurationLiteral(duration) => duration,
        Value::DurationLiteral(duration) => duration.try_into().ok()?,
        _ => return None,
    };
    Some((duration.years() * 12 + duration.months()).into())
}

fn seconds(value: &Value) -> Option<Number> {
    let duration = match *value {
        Value::DayTimeDurationLiteral(duration) => duration,
        Value::DurationLiteral(duration) => duration.try_into().ok()?,
        _ => return None,
    };
    Some(Number::Decimal(duration.as_seconds()))
}

fn of_months(months: Number) -> Option<Value> {
    let months = whole(&months.round()?.into())?;
    Some(Value::YearMonthDurationLiteral(YearMonthDuration::new(months)))
}

fn of_seconds(seconds: Number) -> Option<Value> {
    let Number::Decimal(seconds) = seconds.to_decimal()? else { return None };
    Some(Value::DayTimeDurationLiteral(DayTimeDuration::new(seconds)))
}

/// The whole months from the second to the first.
fn months_between(pair: &[Value]) -> Option<Value> {
    let moment = |value: &Value| match *value {
        Value::DateTimeLiteral(moment) => Some(moment),
        Value::DateLiteral(date) => DateTime::try_from(date).ok(),
        _ => None,
    };
    let (end, start) = (moment(&pair[0])?, moment(&pair[1])?);
    let end = start.timezone_offset().map_or(Some(end), |zone| end.adjust(Some(zone)))?;
    let month = |at: DateTime| at.year().checked_mul(12)?.checked_add(at.month().into());
    let months = month(end)?.checked_sub(month(start)?)?;
    let reached = start.checked_add_year_month_duration(YearMonthDuration::new(months))?;
    let overshoots = reached.partial_cmp(&end)? == months.cmp(&0);
    of_months((months - if overshoots { months.signum() } else { 0 }).into())
}
