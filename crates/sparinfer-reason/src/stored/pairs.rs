//! The stored triples of one predicate, as sorted arrays of ids.

use rayon::slice::ParallelSliceMut;
use sparinfer_context::Id;
use std::ops::Range;

pub(crate) struct Pairs {
    /// Subject and object, then object and subject. Each is sorted and has no duplicates.
    sorted: [Vec<[Id; 2]>; 2],
    /// How many different subjects and objects there are.
    pub distinct: [usize; 2],
}

impl Pairs {
    pub const BYTES_EACH: usize = 4 * size_of::<Id>();

    pub fn new(mut pairs: Vec<[Id; 2]>) -> Self {
        pairs.par_sort_unstable();
        pairs.dedup();
        pairs.shrink_to_fit();
        let mut flipped: Vec<_> =
            pairs.iter().map(|&[subject, object]| [object, subject]).collect();
        flipped.par_sort_unstable();
        let sorted = [pairs, flipped];
        let distinct = sorted.each_ref().map(|pairs| pairs.chunk_by(|a, b| a[0] == b[0]).count());
        Self { sorted, distinct }
    }

    pub fn len(&self) -> usize {
        self.sorted[0].len()
    }

    /// Where the matches are: in the flipped array or not, and at which positions.
    pub fn find(&self, subject: Id, object: Id) -> (bool, Range<usize>) {
        let flipped = subject.is_none() && object.is_some();
        let pairs = &self.sorted[usize::from(flipped)];
        let first = if flipped { object } else { subject };
        if first.is_none() {
            return (false, 0..pairs.len());
        }
        if !flipped && object.is_some() {
            return (false, pairs.binary_search(&[subject, object]).map_or(0..0, |at| at..at + 1));
        }
        let start = pairs.partition_point(|pair| pair[0] < first);
        // Most runs are short, so gallop to the end and do not search the whole rest.
        let rest = &pairs[start..];
        let mut bound = 1;
        while rest.get(bound - 1).is_some_and(|pair| pair[0] == first) {
            bound *= 2;
        }
        (
            flipped,
            start..start + rest[..bound.min(rest.len())].partition_point(|pair| pair[0] == first),
        )
    }

    /// The subject and object at a position that [`find`](Self::find) gave.
    #[inline]
    pub fn get(&self, flipped: bool, at: usize) -> [Id; 2] {
        let [first, second] = self.sorted[usize::from(flipped)][at];
        if flipped { [second, first] } else { [first, second] }
    }
}
