//! `GROUP BY` and the [set functions](https://www.w3.org/TR/sparql11-query/#setFunctions).

use super::order::Key;
use super::rows::{Replay, Rows};
use super::{Boxed, Frame, Slot, Value};
use hashbrown::DefaultHashBuilder;
use indexmap::IndexSet;
use oxrdf::vocab::xsd;
use oxrdf::{Literal, TermRef};
use oxsdatatypes::{Decimal, Double, Float, Integer};
use smallvec::SmallVec;
use spareval::ExpressionTerm;
use spargebra::algebra::AggregateFunction;
use sparinfer_index::{Account, Result};
use sparinfer_terms::{Id, IdSet, Terms};

pub struct Aggregate {
    pub slot: Slot,
    pub function: AggregateFunction,
    /// One value, or for `COUNT(*)` those that `DISTINCT` tells apart.
    pub values: Vec<Value>,
    pub counts_rows: bool,
    pub is_distinct: bool,
}

type Tuple = SmallVec<[Id; 4]>;

pub fn group(
    mut inner: Boxed,
    keys: Vec<Slot>,
    mut aggregates: Vec<Aggregate>,
    rows: Rows,
) -> Boxed {
    Box::new(Replay::new(rows, move |frame, rows| {
        let mut groups = IndexSet::<Tuple, DefaultHashBuilder>::default();
        groups.extend(keys.is_empty().then(Tuple::new));
        let mut columns: Vec<Column> = aggregates.iter().map(|_| Column::default()).collect();
        let account = frame.account();
        inner.open(frame)?;
        while inner.next(frame)? {
            frame.session.budget().check()?;
            let mut group = 0;
            if !keys.is_empty() {
                let is_new;
                (group, is_new) =
                    groups.insert_full(keys.iter().map(|&slot| frame.row[slot]).collect());
                account.charge(
                    usize::from(is_new) * (48 + size_of::<Accumulator>() * columns.len()),
                )?;
            }
            for (column, aggregate) in columns.iter_mut().zip(&mut aggregates) {
                column.add(group, aggregate, frame, &account)?;
            }
        }
        for (group, key) in groups.iter().enumerate() {
            keys.iter().zip(key).for_each(|(&slot, &term)| frame.row[slot] = term);
            for (column, aggregate) in columns.iter_mut().zip(&aggregates) {
                let state = column.states.get_mut(group).map(std::mem::take).unwrap_or_default();
                frame.row[aggregate.slot] = state.finish(&aggregate.function, frame)?;
            }
            rows.keep(frame)?;
        }
        Ok(())
    }))
}

/// One aggregate, for all the groups.
#[derive(Default)]
struct Column {
    states: Vec<Accumulator>,
    /// For `DISTINCT`: each first value, with its group and the other values.
    seen: IdSet<(u32, Tuple)>,
}

impl Column {
    #[inline]
    fn add(
        &mut self,
        group: usize,
        aggregate: &mut Aggregate,
        frame: &mut Frame,
        account: &Account,
    ) -> Result<()> {
        if group == self.states.len() {
            self.states.push(Accumulator::default());
        }
        let mut values = Tuple::new();
        for value in &mut aggregate.values {
            values.push(value.get(frame)?);
        }
        let term = values.first().copied().unwrap_or(Id::NONE);
        if aggregate.is_distinct {
            let others = Tuple::from_slice(values.get(1..).unwrap_or_default());
            if !self.seen.insert(term, (group as u32, others)) {
                return Ok(());
            }
            account.charge(48)?;
        }
        let state = &mut self.states[group];
        if aggregate.counts_rows {
            state.count += 1;
            return Ok(());
        }
        account.charge(state.add(&aggregate.function, term, frame.session.terms()))
    }
}

#[derive(Default)]
struct Accumulator {
    count: i64,
    so_far: SoFar,
}

#[derive(Default)]
enum SoFar {
    #[default]
    Nothing,
    Error,
    Chosen(Id),
    Sum(Number),
    /// With the language that all the parts have, if any.
    Text(String, Option<String>),
}

impl Accumulator {
    /// Returns how many bytes that took.
    fn add(&mut self, function: &AggregateFunction, id: Id, terms: &Terms) -> usize {
        use AggregateFunction::*;
        self.count += i64::from(id.is_some());
        let mut bytes = 0;
        self.so_far = match (function, std::mem::take(&mut self.so_far)) {
            (Sample, SoFar::Nothing) if id.is_some() => SoFar::Chosen(id),
            (Count | Sample, so_far) => so_far,
            (_, SoFar::Error) => SoFar::Error,
            _ if id.is_none() => SoFar::Error,
            (Min, SoFar::Chosen(best)) if Key::of(best, terms) <= Key::of(id, terms) => {
                SoFar::Chosen(best)
            }
            (Max, SoFar::Chosen(best)) if Key::of(best, terms) >= Key::of(id, terms) => {
                SoFar::Chosen(best)
            }
            (Min | Max, _) => SoFar::Chosen(id),
            (GroupConcat { separator }, so_far) => match terms.get(id) {
                TermRef::Literal(part)
                    if part.datatype() == xsd::STRING || part.language().is_some() =>
                {
                    let separator = separator.as_deref().unwrap_or(" ");
                    bytes = separator.len() + part.value().len();
                    match so_far {
                        SoFar::Text(text, language) => SoFar::Text(
                            text + separator + part.value(),
                            language.filter(|language| Some(&**language) == part.language()),
                        ),
                        _ => SoFar::Text(part.value().into(), part.language().map(Into::into)),
                    }
                }
                _ => SoFar::Error,
            },
            (_, SoFar::Sum(sum)) => {
                Number::of(terms.get(id)).and_then(|n| sum.plus(n)).map_or(SoFar::Error, SoFar::Sum)
            }
            _ => Number::of(terms.get(id)).map_or(SoFar::Error, SoFar::Sum),
        };
        bytes
    }

    fn finish(self, function: &AggregateFunction, frame: &Frame) -> Result<Id> {
        use AggregateFunction::*;
        let literal = match (function, self.so_far) {
            (_, SoFar::Chosen(id)) => return Ok(id),
            (Count, _) => Some(Literal::from(self.count)),
            (Sum | Avg, SoFar::Nothing) => Some(Literal::from(0)),
            (GroupConcat { .. }, SoFar::Nothing) => Some(Literal::from("")),
            (Avg, SoFar::Sum(sum)) => sum.divided_by(self.count.into()),
            (_, SoFar::Sum(sum)) => Some(sum.literal()),
            (_, SoFar::Text(text, None)) => Some(text.into()),
            (_, SoFar::Text(text, Some(language))) => {
                Some(Literal::new_language_tagged_literal_unchecked(text, language))
            }
            (_, SoFar::Nothing | SoFar::Error) => None,
        };
        literal.map_or(Ok(Id::NONE), |literal| frame.session.intern_computed(literal.into()))
    }
}

#[derive(Clone, Copy)]
enum Number {
    Integer(Integer),
    Decimal(Decimal),
    Float(Float),
    Double(Double),
}

impl Number {
    fn of(term: TermRef<'_>) -> Option<Self> {
        if let TermRef::Literal(literal) = term
            && literal.datatype() == xsd::INTEGER
        {
            return literal.value().parse().ok().map(Self::Integer);
        }
        match term.into_owned().into() {
            ExpressionTerm::DecimalLiteral(n) => Some(Self::Decimal(n)),
            ExpressionTerm::FloatLiteral(n) => Some(Self::Float(n)),
            ExpressionTerm::DoubleLiteral(n) => Some(Self::Double(n)),
            _ => None,
        }
    }

    /// The sum, in the wider of the two types.
    fn plus(self, other: Self) -> Option<Self> {
        use Number::*;
        Some(match (self, other) {
            (Integer(a), Integer(b)) => Integer(a.checked_add(b)?),
            (Decimal(a), Integer(b)) | (Integer(b), Decimal(a)) => Decimal(a.checked_add(b)?),
            (Decimal(a), Decimal(b)) => Decimal(a.checked_add(b)?),
            (Float(a), Integer(b)) | (Integer(b), Float(a)) => Float(a + b.into()),
            (Float(a), Decimal(b)) | (Decimal(b), Float(a)) => Float(a + b.into()),
            (Float(a), Float(b)) => Float(a + b),
            (Double(a), Integer(b)) | (Integer(b), Double(a)) => Double(a + b.into()),
            (Double(a), Decimal(b)) | (Decimal(b), Double(a)) => Double(a + b.into()),
            (Double(a), Float(b)) | (Float(b), Double(a)) => Double(a + b.into()),
            (Double(a), Double(b)) => Double(a + b),
        })
    }

    fn divided_by(self, count: Integer) -> Option<Literal> {
        Some(match self {
            Self::Integer(sum) => Decimal::from(sum).checked_div(count)?.into(),
            Self::Decimal(sum) => sum.checked_div(count)?.into(),
            Self::Float(sum) => (sum / count.into()).into(),
            Self::Double(sum) => (sum / count.into()).into(),
        })
    }

    fn literal(self) -> Literal {
        match self {
            Self::Integer(n) => n.into(),
            Self::Decimal(n) => n.into(),
            Self::Float(n) => n.into(),
            Self::Double(n) => n.into(),
        }
    }
}
