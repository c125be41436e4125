//! `GROUP BY` and the [set functions](https://www.w3.org/TR/sparql11-query/#setFunctions).

use super::order::Key;
use super::rows::{Replay, Rows};
use super::{Boxed, Frame, Slot, Value};
use hashbrown::DefaultHashBuilder;
use indexmap::IndexSet;
use oxrdf::{Literal, Term};
use smallvec::SmallVec;
use spargebra::algebra::AggregateFunction;
use sparinfer_functions::{Fault, Number, lexical_form};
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
            values.push(value.evaluate(frame)?);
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
        let (terms, had_failed) = (frame.session.terms(), matches!(state.so_far, SoFar::Error));
        let bytes = state.add(&aggregate.function, term, terms);
        if !had_failed && matches!(state.so_far, SoFar::Error) {
            let value = term.is_some().then(|| terms.get(term).into_owned());
            frame.faults.report(Fault::of_aggregate(aggregate.function.to_string(), value));
        }
        account.charge(bytes)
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
    Text(String),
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
            (GroupConcat { separator }, so_far) => {
                let (separator, part) =
                    (separator.as_deref().unwrap_or(" "), lexical_form(terms.get(id)));
                bytes = separator.len() + part.map_or(0, str::len);
                match (so_far, part) {
                    (_, None) => SoFar::Error,
                    (SoFar::Text(text), Some(part)) => SoFar::Text(text + separator + part),
                    (_, Some(part)) => SoFar::Text(part.into()),
                }
            }
            (_, SoFar::Sum(sum)) => Number::of_term(terms.get(id))
                .and_then(|n| sum.plus(n))
                .map_or(SoFar::Error, SoFar::Sum),
            _ => Number::of_term(terms.get(id)).map_or(SoFar::Error, SoFar::Sum),
        };
        bytes
    }

    fn finish(self, function: &AggregateFunction, frame: &Frame) -> Result<Id> {
        use AggregateFunction::*;
        let term: Option<Term> = match (function, self.so_far) {
            (_, SoFar::Chosen(id)) => return Ok(id),
            (Count, _) => Some(Literal::from(self.count).into()),
            (Sum | Avg, SoFar::Nothing) => Some(Literal::from(0).into()),
            (GroupConcat { .. }, SoFar::Nothing) => Some(Literal::from("").into()),
            (Avg, SoFar::Sum(sum)) => sum.divided_by(self.count.into()).map(Into::into),
            (_, SoFar::Sum(sum)) => Some(sum.into()),
            (_, SoFar::Text(text)) => Some(Literal::from(text).into()),
            (_, SoFar::Nothing | SoFar::Error) => None,
        };
        term.map_or(Ok(Id::NONE), |term| frame.session.intern_computed(term))
    }
}
