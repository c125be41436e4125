//! `GROUP BY` and aggregates.

use super::rows::{Replay, Rows};
use super::{Boxed, Frame, Slot, Value};
use hashbrown::DefaultHashBuilder;
use indexmap::IndexSet;
use smallvec::SmallVec;
use spargebra::algebra::AggregateFunction;
use sparinfer_functions::{CustomAggregate, Fault};
use sparinfer_index::{Account, Result};
use sparinfer_reason::Accumulator;
use sparinfer_terms::{Id, IdSet};

pub struct Aggregate {
    pub slot: Slot,
    pub function: AggregateFunction,
    /// If the host defines the function.
    pub custom: Option<CustomAggregate>,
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
                let state = column.states.get_mut(group).map(std::mem::take);
                let state = state.unwrap_or_else(|| Accumulator::new(aggregate.custom.as_ref()));
                frame.row[aggregate.slot] = state
                    .finish(&aggregate.function, |term| frame.session.intern_computed(term))?;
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
            self.states.push(Accumulator::new(aggregate.custom.as_ref()));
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
            state.add_row();
            return Ok(());
        }
        let (terms, had_failed) = (frame.session.terms(), state.has_failed());
        let bytes = state.add(&aggregate.function, term, terms);
        if !had_failed && state.has_failed() {
            let value = term.is_some().then(|| terms.get(term).into_owned());
            frame.faults.report(Fault::of_aggregate(aggregate.function.to_string(), value));
        }
        account.charge(bytes)
    }
}
