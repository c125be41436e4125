//! `ORDER BY`, as [SPARQL defines it](https://www.w3.org/TR/sparql11-query/#modOrderBy).

use super::rows::{Replay, Rows};
use super::{Boxed, Value};
use hashbrown::HashMap;
use oxrdf::TermRef;
use oxrdf::vocab::xsd;
use oxsdatatypes::{DateTime, Decimal, Duration, TimezoneOffset};
use spareval::ExpressionTerm;
use sparinfer_functions::Number;
use sparinfer_index::sort_in_parallel;
use sparinfer_terms::{Id, Terms};
use std::cmp::Ordering;
use std::sync::Arc;

/// What sorting takes for each key of each row.
const KEY_BYTES: usize = 64;

/// Sorts by keys, each with whether it descends. Ties keep their order.
///
/// If only the `top` rows are wanted, the rest are dropped batch by batch. From then on, a row whose
/// first key comes after that of the last one kept is not even taken in.
pub fn sort(
    mut inner: Boxed,
    mut keys: Vec<(Value, bool)>,
    top: Option<usize>,
    rows: Rows,
) -> Boxed {
    let descends: Vec<bool> = keys.iter().map(|&(_, descends)| descends).collect();
    Box::new(Replay::new(rows, move |frame, rows| {
        let (terms, account) = (Arc::clone(frame.session.terms()), frame.account());
        let top = top.unwrap_or(usize::MAX);
        let most = top.saturating_add(top.max(frame.session.budget().thresholds.top_k_batch));
        let (mut columns, mut last_kept) = (vec![Vec::new(); keys.len()], None::<Key<'_>>);
        inner.open(frame)?;
        while inner.next(frame)? {
            let first = keys[0].0.evaluate(frame)?;
            let too_late = if descends[0] { Ordering::Less } else { Ordering::Greater };
            if last_kept.as_ref().is_some_and(|last| Key::of(first, &terms).cmp(last) == too_late) {
                frame.session.budget().check()?;
                continue;
            }
            columns[0].push(first);
            for (column, (key, _)) in columns.iter_mut().zip(&mut keys).skip(1) {
                column.push(key.evaluate(frame)?);
            }
            account.charge(KEY_BYTES * keys.len())?;
            rows.keep(frame)?;
            if columns[0].len() == most {
                let kept = &order(&columns, &descends, &terms)[..top];
                rows.select(kept)?;
                for column in &mut columns {
                    *column = kept.iter().map(|&row| column[row]).collect();
                }
                last_kept = columns[0].last().map(|&id| Key::of(id, &terms));
                account.release();
                account.charge(KEY_BYTES * keys.len() * top)?;
            }
        }
        rows.select(&order(&columns, &descends, &terms))
    }))
}

/// The positions of the rows, sorted by their keys.
fn order(columns: &[Vec<Id>], descends: &[bool], terms: &Terms) -> Vec<usize> {
    let ranks: Vec<Vec<u32>> =
        columns.iter().zip(descends).map(|(column, &down)| ranks(column, down, terms)).collect();
    let mut order: Vec<usize> = (0..columns[0].len()).collect();
    let of = |row: usize| ranks.iter().map(move |column| column[row]);
    sort_in_parallel(&mut order, |&a, &b| of(a).cmp(of(b)).then(a.cmp(&b)));
    order
}

/// Each term is decoded once, and rows are then compared by number.
fn ranks(column: &[Id], descends: bool, terms: &Terms) -> Vec<u32> {
    let mut ranks: HashMap<Id, u32> = column.iter().map(|&id| (id, 0)).collect();
    let mut keys: Vec<_> = ranks.keys().map(|&id| (Key::of(id, terms), id)).collect();
    sort_in_parallel(&mut keys, Ord::cmp);
    for (rank, equals) in (0..).zip(keys.chunk_by(|a, b| a.0 == b.0)) {
        ranks.extend(equals.iter().map(|&(_, id)| (id, if descends { !rank } else { rank })));
    }
    column.iter().map(|id| ranks[id]).collect()
}

/// A total order that agrees with `<` wherever that is defined.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
pub enum Key<'a> {
    Unbound,
    Blank(&'a str),
    Iri(&'a str),
    Number((i64, Decimal)),
    /// Seconds since the start of year 1, with no time zone read as UTC.
    Instant(Decimal),
    Duration(i64, Decimal),
    Text(&'a str, Option<&'a str>, &'a str),
    Triple(Vec<Key<'a>>),
}

impl<'a> Key<'a> {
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
