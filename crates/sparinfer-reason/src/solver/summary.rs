//! Aggregates, `DISTINCT`, `ORDER BY` and `LIMIT` in a rule. Ties go by the order of terms, so the
//! result does not depend on the order in which the rows were found.

use crate::accumulator::Accumulator;
use crate::sort_key::SortKey;
use hashbrown::HashSet;
use indexmap::IndexMap;
use smallvec::SmallVec;
use spargebra::algebra::AggregateFunction;
use sparinfer_context::{Aggregate, Summary};
use sparinfer_index::{Reader, Result};
use sparinfer_terms::{Id, Terms};
use std::cmp::Reverse;

pub(super) type Row = SmallVec<[Id; 4]>;

pub(super) fn summarise(
    summary: &Summary,
    mut rows: Vec<Row>,
    stored: &Reader,
) -> Result<Vec<Row>> {
    let terms = stored.terms();
    match *summary {
        Summary::Rows => Ok(rows),
        Summary::Slice { shown, ref descends, is_distinct, rows: ref kept } => {
            rows.sort_by_cached_key(|row| {
                let keys = row[shown..].iter().zip(descends).map(|(&id, &descends)| {
                    let key = SortKey::of(id, terms);
                    if descends { Err(Reverse(key)) } else { Ok(key) }
                });
                (Vec::from_iter(keys), in_order(&row[..shown], terms))
            });
            rows.iter_mut().for_each(|row| row.truncate(shown));
            let mut seen = HashSet::new();
            rows.retain(|row| !is_distinct || seen.insert(row.clone()));
            Ok(rows.into_iter().take(kept.end).skip(kept.start).collect())
        }
        Summary::Group { keys, ref aggregates, is_ordered } => {
            let mut groups = IndexMap::<&[Id], Vec<&Row>>::new();
            groups.extend((keys == 0).then(Default::default));
            rows.iter().for_each(|row| groups.entry(&row[..keys]).or_default().push(row));
            let group = |(key, rows): (&[Id], Vec<&Row>)| {
                let values = aggregates.iter().map(|it| value(it, &rows, is_ordered, stored));
                key.iter().copied().map(Ok).chain(values).collect()
            };
            groups.into_iter().map(group).collect()
        }
    }
}

fn value(aggregate: &Aggregate, rows: &[&Row], is_ordered: bool, stored: &Reader) -> Result<Id> {
    let (terms, mut seen) = (stored.terms(), HashSet::new());
    let function = aggregate.function.as_ref().unwrap_or(&AggregateFunction::Count);
    let mut values = Vec::from_iter(rows.iter().map(|row| &row[aggregate.columns.clone()]));
    values.retain(|&value| !aggregate.is_distinct || seen.insert(value));
    if !is_ordered && *function != AggregateFunction::Count {
        values.sort_by_cached_key(|value| in_order(value, terms));
    }
    let mut state = Accumulator::default();
    for value in values {
        match aggregate.function {
            Some(_) => _ = state.add(function, value[0], terms),
            None => state.add_row(),
        }
    }
    state.finish(function, |term| stored.check_growth().map(|()| terms.intern(term)))
}

/// Equal values, such as 1 and 1.0, go by their spelling.
fn in_order<'a>(row: &[Id], terms: &'a Terms) -> Vec<(SortKey<'a>, Option<(&'a str, &'a str)>)> {
    let spelling = |id: Id| match id.is_some().then(|| terms.get(id))? {
        oxrdf::TermRef::Literal(literal) => Some((literal.value(), literal.datatype().as_str())),
        _ => None,
    };
    row.iter().map(|&id| (SortKey::of(id, terms), spelling(id))).collect()
}
