//! A set of rows of ids in which a write costs little: a large sorted array that all versions share,
//! and two small ones of what has been added and removed since.

use sparinfer_terms::Id;
use std::sync::Arc;

/// `added` has no row of `base`, and `removed` has only rows of it. Each is sorted, without repeats.
#[derive(Clone, Default)]
pub(crate) struct Sorted<const N: usize> {
    base: Arc<Base<N>>,
    added: Arc<[[Id; N]]>,
    removed: Arc<[[Id; N]]>,
}

#[derive(Default)]
struct Base<const N: usize> {
    rows: Vec<[Id; N]>,
    /// How many different first ids there are.
    distinct: usize,
    /// The span of the first ids is cut into even buckets, about one for each. These are the
    /// positions at which they start, so that a search reads one bucket and not the whole array.
    starts: Vec<u32>,
    lowest: usize,
    bucket_bits: u32,
}

/// The rows that begin with some ids.
#[derive(Clone, Copy)]
pub(crate) struct Run<'a, const N: usize> {
    base: &'a [[Id; N]],
    added: &'a [[Id; N]],
    removed: &'a [[Id; N]],
}

impl<const N: usize> Sorted<N> {
    pub fn new(rows: Vec<[Id; N]>) -> Self {
        Self { base: Arc::new(Base::new(sorted(rows))), ..Self::default() }
    }

    /// The set with some rows more and others fewer. No row is among both.
    pub fn changed(&self, added: Vec<[Id; N]>, removed: Vec<[Id; N]>) -> Self {
        if added.is_empty() && removed.is_empty() {
            return self.clone();
        }
        let by_base = |rows| -> (Vec<_>, Vec<_>) {
            sorted(rows).into_iter().partition(|&row| !self.base.starting(row).is_empty())
        };
        let ((restored, new), (hidden, withdrawn)) = (by_base(added), by_base(removed));
        let (added, removed) =
            (merged(&self.added, &new, &withdrawn), merged(&self.removed, &hidden, &restored));
        // Each write copies the small arrays, and a merge the large one. The root balances the two.
        if added.len() + removed.len() > 8 * self.base.rows.len().isqrt() {
            let base = Base::new(merged(&self.base.rows, &added, &removed));
            return Self { base: Arc::new(base), ..Self::default() };
        }
        Self { base: Arc::clone(&self.base), added: added.into(), removed: removed.into() }
    }

    /// The rows that begin as `start` does, up to its first [`Id::NONE`].
    #[inline]
    pub fn starting(&self, start: [Id; N]) -> Run<'_, N> {
        Run {
            base: self.base.starting(start),
            added: starting(&self.added, start),
            removed: starting(&self.removed, start),
        }
    }

    pub fn all(&self) -> Run<'_, N> {
        self.starting([Id::NONE; N])
    }

    /// The ids of removed rows too. One that went to another term would bring its row back to life.
    pub fn ids(&self) -> impl Iterator<Item = Id> + '_ {
        self.base.rows.iter().chain(&*self.added).flatten().copied()
    }

    /// About how many different first ids there are.
    pub fn distinct(&self) -> usize {
        self.base.distinct
    }

    pub fn bytes(&self) -> usize {
        let rows = self.base.rows.len() + self.added.len() + self.removed.len();
        rows * size_of::<[Id; N]>() + size_of_val(&self.base.starts[..])
    }
}

impl<const N: usize> Base<N> {
    fn new(mut rows: Vec<[Id; N]>) -> Self {
        rows.shrink_to_fit();
        let (Some(first), Some(last)) = (rows.first(), rows.last()) else { return Self::default() };
        let (lowest, highest) = (first[0].index(), last[0].index());
        let distinct = rows.chunk_by(|a, b| a[0] == b[0]).count();
        let bucket_bits = (highest - lowest + 1).div_ceil(distinct).next_power_of_two().ilog2();
        let mut starts = Vec::with_capacity(((highest - lowest) >> bucket_bits) + 2);
        for (at, row) in rows.iter().enumerate() {
            starts.resize(((row[0].index() - lowest) >> bucket_bits) + 1, at as u32);
        }
        starts.push(rows.len() as u32);
        Self { rows, distinct, starts, lowest, bucket_bits }
    }

    #[inline]
    fn starting(&self, start: [Id; N]) -> &[[Id; N]] {
        if start[0].is_none() {
            return &self.rows;
        }
        let bucket = start[0].index().checked_sub(self.lowest).map(|past| past >> self.bucket_bits);
        match bucket.and_then(|at| self.starts.get(at..at + 2)) {
            Some(&[from, to]) => starting(&self.rows[from as usize..to as usize], start),
            _ => &[],
        }
    }
}

impl<'a, const N: usize> Run<'a, N> {
    pub fn len(self) -> usize {
        self.base.len() + self.added.len() - self.removed.len()
    }

    pub fn iter(self) -> impl Iterator<Item = [Id; N]> + 'a {
        self.base.iter().filter(move |row| self.has_kept(row)).chain(self.added).copied()
    }

    /// Offers the rows after the first `skip` places until one is taken, and then gives the number
    /// of places passed. A removed row still has its place.
    #[inline]
    pub fn find_from(self, skip: usize, mut take: impl FnMut([Id; N]) -> bool) -> Option<usize> {
        let base = self.base.get(skip..).unwrap_or_default();
        if let Some(at) = base.iter().position(|row| self.has_kept(row) && take(*row)) {
            return Some(skip + at + 1);
        }
        let passed = skip.max(self.base.len());
        let added = self.added.get(passed - self.base.len()..)?;
        added.iter().position(|row| take(*row)).map(|at| passed + at + 1)
    }

    pub fn places(self) -> usize {
        self.base.len() + self.added.len()
    }

    #[inline]
    fn has_kept(self, row: &[Id; N]) -> bool {
        self.removed.is_empty()
            || self.removed.binary_search_by_key(&key(*row), |&r| key(r)).is_err()
    }
}

/// Sorts as the row does, in one comparison.
#[inline]
fn key<const N: usize>(row: [Id; N]) -> u128 {
    row.iter().fold(0, |key, id| key << 32 | id.index() as u128)
}

fn sorted<const N: usize>(mut rows: Vec<[Id; N]>) -> Vec<[Id; N]> {
    rows.sort_unstable_by_key(|&row| key(row));
    rows.dedup();
    rows
}

#[inline]
fn starting<const N: usize>(rows: &[[Id; N]], start: [Id; N]) -> &[[Id; N]] {
    if rows.is_empty() {
        return rows;
    }
    // `Id::NONE` sorts after every term, so `start` itself is the upper bound.
    let lowest = start
        .iter()
        .fold(0, |key, id| key << 32 | (id.index() * usize::from(id.is_some())) as u128);
    let rows = &rows[rows.partition_point(|&row| key(row) < lowest)..];
    &rows[..rows.partition_point(|&row| key(row) <= key(start))]
}

/// The rows of `old` and `added`, less those of `removed`. All three are sorted.
fn merged<const N: usize>(
    mut old: &[[Id; N]],
    added: &[[Id; N]],
    removed: &[[Id; N]],
) -> Vec<[Id; N]> {
    let mut edits: Vec<_> = added.iter().map(|&row| (row, true)).collect();
    edits.extend(removed.iter().map(|&row| (row, false)));
    edits.sort_by_key(|&(row, _)| key(row));
    let mut rows = Vec::with_capacity(old.len() + added.len());
    for (edited, is_added) in edits {
        let (before, rest) = old.split_at(old.partition_point(|&row| key(row) < key(edited)));
        rows.extend_from_slice(before);
        rows.extend(is_added.then_some(edited));
        old = rest.strip_prefix(&[edited]).unwrap_or(rest);
    }
    rows.extend_from_slice(old);
    rows
}

#[cfg(test)]
mod tests {
    use super::*;
    use oxrdf::Literal;
    use proptest::collection::vec;
    use proptest::prelude::*;
    use sparinfer_terms::Terms;
    use std::collections::BTreeSet;

    /// First ids in two clusters far apart, so that some buckets are crowded and others empty.
    fn row() -> impl Strategy<Value = [usize; 2]> {
        (prop_oneof![3..9_usize, 70..73_usize], 0..12_usize).prop_map(Into::into)
    }

    proptest! {
        #![proptest_config(ProptestConfig::with_cases(32))]
        #[test]
        fn every_search_finds_what_a_plain_set_holds(
            first in vec(row(), 0..100),
            writes in vec((vec(row(), 0..40), vec(row(), 0..40)), 0..8),
        ) {
            let terms = Terms::default();
            let ids: Vec<Id> = (0..80).map(|n| terms.intern(Literal::from(n))).collect();
            let rows = |rows: &[[usize; 2]]| Vec::from_iter(rows.iter().map(|row| row.map(|n| ids[n])));
            let (mut set, mut plain) = (Sorted::new(rows(&first)), BTreeSet::from_iter(rows(&first)));
            for (added, mut removed) in writes {
                removed.retain(|row| !added.contains(row));
                set = set.changed(rows(&added), rows(&removed));
                plain.extend(rows(&added));
                rows(&removed).iter().for_each(|row| _ = plain.remove(row));
                let starts = ids.iter().flat_map(|&id| [Id::NONE, ids[0], ids[5]].map(|next| [id, next]));
                for start in starts.chain([[Id::NONE; 2]]) {
                    let fits = |row: &[Id; 2]| (0..2).all(|at| start[at].is_none() || start[at] == row[at]);
                    let (run, mut found, mut skip) = (set.starting(start), Vec::new(), 0);
                    while let Some(passed) = run.find_from(skip, |row| { found.push(row); true }) {
                        skip = passed;
                    }
                    prop_assert!(run.iter().eq(found.iter().copied()) && run.len() == found.len());
                    found.sort_unstable();
                    prop_assert_eq!(found, Vec::from_iter(plain.iter().copied().filter(fits)));
                }
            }
        }
    }
}
