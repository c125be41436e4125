//! Oxigraph keeps `10.50` as `10.5`, and `"5"^^xsd:int` as `5`. Most stores keep a literal as it was
//! written, so a pattern with our form of it would miss theirs.

use oxrdf::vocab::{rdf, xsd};
use oxrdf::{Literal, LiteralRef, NamedNodeRef, Term};
use spareval::ExpressionTerm as Value;
use spargebra::algebra::{Expression, Function};
use sparinfer_rewrite::build::{all, not};

/// The test that `term` is some spelling of a literal in the store's form, if that has several.
/// For a term of another kind it is false, or an error.
pub fn same_value(term: &Expression, literal: LiteralRef<'_>) -> Option<Expression> {
    let call = |function| Expression::FunctionCall(function, vec![term.clone()]);
    let among = |function, options: Vec<Expression>| match <[_; 1]>::try_from(options) {
        Ok([only]) => Expression::Equal(call(function).into(), only.into()),
        Err(several) => Expression::In(call(function).into(), several),
    };
    let of_type = |datatypes: &[NamedNodeRef<'_>]| {
        among(Function::Datatype, datatypes.iter().map(|iri| iri.into_owned().into()).collect())
    };
    let own_type = of_type(&[literal.datatype()]);
    let equal = Expression::Equal(term.clone().into(), Box::new(literal.into_owned().into()));
    let (clock, zone) = split_zone(literal.value());
    let zones = if zone == "Z" { &["Z", "+00:00", "-00:00"][..] } else { &[zone] };
    let tests = match Value::from(Term::from(literal)) {
        Value::IntegerLiteral(_) => {
            vec![equal, not(of_type(&[xsd::DECIMAL, xsd::FLOAT, xsd::DOUBLE]))]
        }
        _ if literal.value() == "NaN" => return None,
        Value::BooleanLiteral(_)
        | Value::DecimalLiteral(_)
        | Value::FloatLiteral(_)
        | Value::DoubleLiteral(_)
        | Value::DurationLiteral(_)
        | Value::YearMonthDurationLiteral(_)
        | Value::DayTimeDurationLiteral(_) => vec![equal, own_type],
        // The same instant in another time zone is another term.
        Value::DateTimeLiteral(_) => {
            vec![
                equal,
                among(Function::Tz, zones.iter().map(|&zone| Literal::from(zone).into()).collect()),
            ]
        }
        // SPARQL has no `=` for the rest, so these go by their text.
        Value::TimeLiteral(_) => {
            let zeros = if clock.contains('.') { "0*" } else { "([.]0+)?" };
            let zone = if zone == "Z" { "(Z|[+-]00:00)".into() } else { zone.replace('+', "[+]") };
            let pattern = Literal::from(format!("^{}{zeros}{zone}$", clock.replace('.', "[.]")));
            vec![
                Expression::FunctionCall(
                    Function::Regex,
                    vec![call(Function::Str), pattern.into()],
                ),
                own_type,
            ]
        }
        Value::DateLiteral(_)
        | Value::GYearLiteral(_)
        | Value::GYearMonthLiteral(_)
        | Value::GMonthLiteral(_)
        | Value::GMonthDayLiteral(_)
        | Value::GDayLiteral(_)
            if zone == "Z" =>
        {
            let texts = zones.iter().map(|zone| Literal::from(format!("{clock}{zone}")).into());
            vec![among(Function::Str, texts.collect()), own_type]
        }
        _ => return None,
    };
    all(tests)
}

/// `"colour"@en-GB` for `"colour"@en-gb`, as [BCP 47](https://www.rfc-editor.org/rfc/rfc5646#section-2.1.1)
/// has people write it. A test for any case would make a lookup by label read every label.
pub fn with_usual_case(literal: LiteralRef<'_>) -> Option<Literal> {
    let tag = literal.language().filter(|_| literal.datatype() == rdf::LANG_STRING)?;
    let (mut usual, mut is_extension) = (Vec::new(), false);
    for part in tag.split('-') {
        usual.push(match part.len() {
            _ if usual.is_empty() || is_extension || !part.is_ascii() => part.to_owned(),
            2 => part.to_ascii_uppercase(),
            4 => part[..1].to_ascii_uppercase() + &part[1..],
            _ => part.to_owned(),
        });
        is_extension |= part.len() == 1;
    }
    let usual = usual.join("-");
    (usual != tag).then(|| Literal::new_language_tagged_literal_unchecked(literal.value(), usual))
}

/// A date or a time, and its time zone, which may be empty.
fn split_zone(text: &str) -> (&str, &str) {
    let length = match text.as_bytes() {
        [.., b'Z'] => 1,
        [.., b'+' | b'-', _, _, b':', b'0'..=b'9', b'0'..=b'9'] => 6,
        _ => 0,
    };
    text.split_at(text.len() - length)
}
