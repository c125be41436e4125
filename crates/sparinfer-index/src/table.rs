//! The stored triples of one predicate, in each order that a search needs.

use crate::graphs::GraphIds;
use crate::sorted::{Run, Sorted};
use crate::workers::both;
use sparinfer_terms::Id;

/// From this many rows on, the orders are sorted side by side.
const MANY: usize = 16_384;

/// Subject, object and graph. [`Id::NONE`] is the default graph.
pub(crate) type Row = [Id; 3];

/// A version of a table never changes, and shares most of its memory with the next.
#[derive(Clone, Default)]
pub struct Table {
    /// The default graph, as subject and object, and as object and subject.
    default: [Sorted<2>; 2],
    /// The named graphs, with each row rotated left by 0, 1 and 2 places. The known places of any
    /// search come first in one of those.
    named: [Sorted<3>; 3],
}

impl Table {
    /// About what a triple of the default graph takes: two pairs, and two buckets.
    pub(crate) const BYTES_EACH: usize = 2 * size_of::<([Id; 2], u32)>();
    /// Positions have 32 bits.
    pub(crate) const MOST: usize = u32::MAX as usize;

    pub fn new(rows: &[Row]) -> Self {
        let forwards = || (Sorted::new(pairs(rows, 0)), Sorted::new(rotated(rows, 0)));
        let backwards =
            || (Sorted::new(pairs(rows, 1)), [1, 2].map(|by| Sorted::new(rotated(rows, by))));
        let ((by_subject, first), (by_object, [second, third])) =
            if rows.len() < MANY { (forwards(), backwards()) } else { both(forwards, backwards) };
        Self { default: [by_subject, by_object], named: [first, second, third] }
    }

    /// The next version. No row is both added and removed.
    pub fn changed(&self, added: &[Row], removed: &[Row]) -> Self {
        Self {
            default: [0, 1]
                .map(|at| self.default[at].changed(pairs(added, at), pairs(removed, at))),
            named: [0, 1, 2]
                .map(|by| self.named[by].changed(rotated(added, by), rotated(removed, by))),
        }
    }

    /// Offers the subject and object of each row that matches, in any graph, until one is taken.
    pub fn any(&self, ends: [Id; 2], mut take: impl FnMut([Id; 2]) -> bool) -> bool {
        self.find(&GraphIds::ALL, ends, &mut 0, |[subject, object, _]| take([subject, object]))
    }

    /// Offers the rows that match until one is taken, and returns whether one was. A later search
    /// with the same `passed` goes on after that one.
    #[inline]
    pub(crate) fn find(
        &self,
        graphs: &GraphIds,
        ends: [Id; 2],
        passed: &mut usize,
        mut take: impl FnMut(Row) -> bool,
    ) -> bool {
        let mut before = 0;
        if graphs.has_default {
            let (run, is_flipped) = self.default_run(ends);
            let row =
                |[a, b]: [Id; 2]| if is_flipped { [b, a, Id::NONE] } else { [a, b, Id::NONE] };
            if let Some(at) = run.find_from(*passed, |pair| take(row(pair))) {
                *passed = at;
                return true;
            }
            before = run.places();
        }
        self.has_named()
            && self.named_runs(graphs, ends).any(|(run, by)| {
                let offer = |row| {
                    let row = rotate(row, 3 - by);
                    graphs.contains(row[2]) && take(row)
                };
                let found = run.find_from(passed.saturating_sub(before), offer);
                *passed = found.map_or(*passed, |at| before + at);
                before += run.places();
                found.is_some()
            })
    }

    /// Each subject (place 0) or object (place 1) of the default graph once, or at times twice.
    pub(crate) fn default_ends(&self, place: usize) -> impl Iterator<Item = Id> + '_ {
        let mut last = Id::NONE;
        let ends = self.default[place].all().iter().map(|[end, _]| end);
        ends.filter(move |&end| std::mem::replace(&mut last, end) != end)
    }

    /// How many rows match. With many graphs listed, it may count those of others too.
    pub(crate) fn count(&self, graphs: &GraphIds, ends: [Id; 2]) -> usize {
        let default = if graphs.has_default { self.default_run(ends).0.len() } else { 0 };
        default + self.named_runs(graphs, ends).map(|(run, _)| run.len()).sum::<usize>()
    }

    /// How many rows match, in any graph.
    pub fn count_all(&self, ends: [Id; 2]) -> usize {
        self.count(&GraphIds::ALL, ends)
    }

    pub fn rows(&self) -> usize {
        self.count_all([Id::NONE; 2])
    }

    /// How many triples share a subject (place 0) or an object (place 1) on average.
    pub(crate) fn fan_out(&self, place: usize) -> f64 {
        let distinct = self.default[place].distinct() + self.named[place].distinct();
        self.rows() as f64 / distinct.max(1) as f64
    }

    /// Every id that must keep its meaning while the table lasts, with repeats.
    pub fn ids(&self) -> impl Iterator<Item = Id> + '_ {
        self.default[0].ids().chain(self.named[0].ids())
    }

    /// Without the text of the terms.
    pub fn bytes(&self) -> usize {
        let orders =
            self.default.iter().map(Sorted::bytes).chain(self.named.iter().map(Sorted::bytes));
        4 * size_of::<Self>() + orders.sum::<usize>()
    }

    #[inline]
    pub(crate) fn has_named(&self) -> bool {
        self.named[0].distinct() > 0
    }

    #[inline]
    fn default_run(&self, [subject, object]: [Id; 2]) -> (Run<'_, 2>, bool) {
        let is_flipped = subject.is_none() && object.is_some();
        let start = if is_flipped { [object, subject] } else { [subject, object] };
        (self.default[usize::from(is_flipped)].starting(start), is_flipped)
    }

    /// The runs to read, each with how far its rows are rotated.
    fn named_runs<'a>(
        &'a self,
        graphs: &'a GraphIds,
        [subject, object]: [Id; 2],
    ) -> impl Iterator<Item = (Run<'a, 3>, usize)> {
        let each = graphs.one_by_one(subject.is_some() || object.is_some());
        each.unwrap_or(&[Id::NONE]).iter().map(move |&graph| {
            let row = [subject, object, graph];
            let by = match row.map(Id::is_some) {
                [false, true, _] => 1,
                [_, false, true] => 2,
                _ => 0,
            };
            (self.named[by].starting(rotate(row, by)), by)
        })
    }
}

/// The rows of the default graph, with the subject (place 0) or the object (place 1) first.
fn pairs(rows: &[Row], first: usize) -> Vec<[Id; 2]> {
    rows.iter().filter(|row| row[2].is_none()).map(|row| [row[first], row[1 - first]]).collect()
}

fn rotated(rows: &[Row], by: usize) -> Vec<Row> {
    rows.iter().filter(|row| row[2].is_some()).map(|&row| rotate(row, by)).collect()
}

#[inline]
fn rotate(row: Row, by: usize) -> Row {
    [row[by % 3], row[(by + 1) % 3], row[(by + 2) % 3]]
}
