//! `ORDER BY`, as [SPARQL defines it](https://www.w3.org/TR/sparql11-query/#modOrderBy).

use super::rows::{Replay, Rows};
use super::{Boxed, Value};
use hashbrown::HashMap;
use sparinfer_index::sort_in_parallel;
use sparinfer_reason::SortKey;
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
        let (mut columns, mut last_kept) = (vec![Vec::new(); keys.len()], None::<SortKey<'_>>);
        inner.open(frame)?;
        while inner.next(frame)? {
            let first = keys[0].0.evaluate(frame)?;
            let too_late = if descends[0] { Ordering::Less } else { Ordering::Greater };
            if last_kept
                .as_ref()
                .is_some_and(|last| SortKey::of(first, &terms).cmp(last) == too_late)
            {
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
                last_kept = columns[0].last().map(|&id| SortKey::of(id, &terms));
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
    let mut keys: Vec<_> = ranks.keys().map(|&id| (SortKey::of(id, terms), id)).collect();
    sort_in_parallel(&mut keys, Ord::cmp);
    for (rank, equals) in (0..).zip(keys.chunk_by(|a, b| a.0 == b.0)) {
        ranks.extend(equals.iter().map(|&(_, id)| (id, if descends { !rank } else { rank })));
    }
    column.iter().map(|id| ranks[id]).collect()
}
