//! `ORDER BY`, as [SPARQL defines it](https://www.w3.org/TR/sparql11-query/#modOrderBy).

use super::rows::{Replay, Rows};
use super::{Boxed, Value};
use hashbrown::HashMap;
use oxrdf::TermRef;
use oxsdatatypes::{DateTime, Decimal, Double, Duration, TimezoneOffset};
use spareval::ExpressionTerm;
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
            let first = keys[0].0.get(frame)?;
            let too_late = if descends[0] { Ordering::Less } else { Ordering::Greater };
            if last_kept.as_ref().is_some_and(|last| Key::of(first, &terms).cmp(last) == too_late) {
                frame.session.budget().check()?;
                continue;
            }
            columns[0].push(first);
            for (column, (key, _)) in columns.iter_mut().zip(&mut keys).skip(1) {
                column.push(key.get(frame)?);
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
    /// The bits of a double in their order, and how far from it the exact value is.
    Number(i64, Decimal),
    /// Seconds since the start of year 1, with no time zone read as UTC.
    Instant(Decimal),
    Duration(i64, Decimal),
    Text(&'a str, Option<&'a str>, &'a str),
}

impl<'a> Key<'a> {
    pub fn of(id: Id, terms: &'a Terms) -> Self {
        match id.is_some().then(|| terms.get(id)) {
            None => Self::Unbound,
            Some(TermRef::BlankNode(node)) => Self::Blank(node.as_str()),
            Some(TermRef::NamedNode(iri)) => Self::Iri(iri.as_str()),
            Some(term @ TermRef::Literal(literal)) => Self::of_value(term.into_owned().into())
                .unwrap_or(Self::Text(
                    literal.value(),
                    literal.language(),
                    literal.datatype().as_str(),
                )),
            #[allow(unreachable_patterns, reason = "only RDF 1.2 has triple terms")]
            Some(_) => Self::Unbound,
        }
    }

    fn of_value(term: ExpressionTerm) -> Option<Self> {
        use ExpressionTerm::*;
        match term {
            IntegerLiteral(n) => Some(Self::number(n.into(), Some(n.into()))),
            DecimalLiteral(n) => Some(Self::number(n.into(), Some(n))),
            FloatLiteral(n) => Some(Self::number(n.into(), None)),
            DoubleLiteral(n) => Some(Self::number(n, None)),
            DateTimeLiteral(instant) => Self::instant(instant),
            DateLiteral(date) => Self::instant(date.try_into().ok()?),
            TimeLiteral(time) => Self::instant(format!("2000-01-01T{time}").parse().ok()?),
            GYearLiteral(year) => Some(Self::number(Double::from(year.year() as f64), None)),
            DurationLiteral(span) => Self::duration(span),
            DayTimeDurationLiteral(span) => Self::duration(span.into()),
            YearMonthDurationLiteral(span) => Self::duration(span.into()),
            _ => None,
        }
    }

    fn number(approximate: Double, exact: Option<Decimal>) -> Self {
        let bits = (f64::from(approximate) + 0.0).to_bits() as i64;
        let error = exact.and_then(|exact| exact.checked_sub(Decimal::try_from(approximate).ok()?));
        Self::Number(if bits < 0 { bits ^ i64::MAX } else { bits }, error.unwrap_or_default())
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
