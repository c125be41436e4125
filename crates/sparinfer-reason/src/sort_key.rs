//! The order of terms, as [`ORDER BY`](https://www.w3.org/TR/sparql11-query/#modOrderBy) has it.

use oxrdf::TermRef;
use oxrdf::vocab::xsd;
use oxsdatatypes::{DateTime, Decimal, Duration, TimezoneOffset};
use spareval::ExpressionTerm;
use sparinfer_functions::Number;
use sparinfer_terms::{Id, Terms};

/// A total order that agrees with `<` wherever that is defined.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
pub enum SortKey<'a> {
    Unbound,
    Blank(&'a str),
    Iri(&'a str),
    Number((i64, Decimal)),
    /// Seconds since the start of year 1, with no time zone read as UTC.
    Instant(Decimal),
    Duration(i64, Decimal),
    Text(&'a str, Option<&'a str>, &'a str),
    Triple(Vec<SortKey<'a>>),
}

impl<'a> SortKey<'a> {
    pub fn of(id: Id, terms: &'a Terms) -> Self {
        if id.is_some() { Self::of_term(terms.get(id)) } else { Self::Unbound }
    }

    fn of_term(term: TermRef<'a>) -> Self {
        match term {
            TermRef::BlankNode(node) => Self::Blank(node.as_str()),
            TermRef::NamedNode(iri) => Self::Iri(iri.as_str()),
            TermRef::Literal(literal) => {
                let text =
                    Self::Text(literal.value(), literal.language(), literal.datatype().as_str());
                let is_string = literal.datatype() == xsd::STRING || literal.language().is_some();
                if is_string {
                    text
                } else {
                    Self::of_value(term.into_owned().into()).unwrap_or(text)
                }
            }
            #[cfg(feature = "rdf-12")]
            TermRef::Triple(triple) => {
                let parts =
                    [(&triple.subject).into(), (&triple.predicate).into(), (&triple.object).into()];
                Self::Triple(parts.map(Self::of_term).into())
            }
            #[allow(unreachable_patterns, reason = "a host may turn on Oxigraph's RDF 1.2 alone")]
            _ => Self::Triple(Vec::new()),
        }
    }

    fn of_value(term: ExpressionTerm) -> Option<Self> {
        use ExpressionTerm::*;
        let number = |number: Number| Self::Number(number.sort_key());
        match term {
            DateTimeLiteral(instant) => Self::instant(instant),
            DateLiteral(date) => Self::instant(date.try_into().ok()?),
            TimeLiteral(time) => Self::instant(format!("2000-01-01T{time}").parse().ok()?),
            GYearLiteral(year) => Some(number(year.year().into())),
            DurationLiteral(span) => Self::duration(span),
            DayTimeDurationLiteral(span) => Self::duration(span.into()),
            YearMonthDurationLiteral(span) => Self::duration(span.into()),
            other => Number::of(&other).map(number),
        }
    }

    fn instant(instant: DateTime) -> Option<Self> {
        let origin: DateTime = "0001-01-01T00:00:00Z".parse().ok()?;
        Some(Self::Instant(
            instant.adjust(Some(TimezoneOffset::UTC))?.checked_sub(origin)?.as_seconds(),
        ))
    }

    fn duration(span: Duration) -> Option<Self> {
        let minutes = (span.days().checked_mul(24)?.checked_add(span.hours())?).checked_mul(60)?
            + span.minutes();
        let seconds = Decimal::from(minutes).checked_mul(60)?.checked_add(span.seconds())?;
        Some(Self::Duration(span.years() * 12 + span.months(), seconds))
    }
}
