//! The stored triples of one predicate, as sorted arrays of ids.

use crate::workers::both;
use sparinfer_context::Id;
use std::ops::Range;

/// From this many pairs on, the two orders are sorted side by side.
const MANY: usize = 16_384;

pub(crate) struct Pairs {
    /// Subject and object, then object and subject.
    orders: [Order; 2],
}

/// Pairs that are sorted and have no duplicates.
struct Order {
    pairs: Vec<[Id; 2]>,
    /// How many different first ids there are.
    distinct: usize,
    /// The span of the first ids is cut into even buckets, about one for each. These are the
    /// positions at which they start, so that a search reads one bucket and not the whole array.
    starts: Vec<u32>,
    lowest: usize,
    bucket_bits: u32,
}

impl Pairs {
    /// The most that a triple takes: two pairs, and two buckets.
    pub const BYTES_EACH: usize = 2 * size_of::<([Id; 2], u32)>();
    /// Positions have 32 bits.
    pub const MOST: usize = u32::MAX as usize;

    pub fn new(pairs: Vec<[Id; 2]>) -> Self {
        let flipped: Vec<_> = pairs.iter().map(|&[subject, object]| [object, subject]).collect();
        let orders = if pairs.len() < MANY {
            [pairs, flipped].map(Order::new)
        } else {
            both(|| Order::new(pairs), || Order::new(flipped)).into()
        };
        Self { orders }
    }

    pub fn len(&self) -> usize {
        self.orders[0].pairs.len()
    }

    /// How many triples share a subject (place 0) or an object (place 1) on average.
    pub fn fan_out(&self, place: usize) -> f64 {
        self.len() as f64 / self.orders[place].distinct.max(1) as f64
    }

    /// Where the matches are: in the flipped array or not, and at which positions.
    #[inline]
    pub fn find(&self, subject: Id, object: Id) -> (bool, Range<usize>) {
        match (subject, object) {
            (Id::NONE, Id::NONE) => (false, 0..self.len()),
            (Id::NONE, _) => (true, self.orders[1].find(object, Id::NONE)),
            _ => (false, self.orders[0].find(subject, object)),
        }
    }

    /// The subject and object at a position that [`find`](Self::find) gave.
    #[inline]
    pub fn get(&self, flipped: bool, at: usize) -> [Id; 2] {
        let [first, second] = self.orders[usize::from(flipped)].pairs[at];
        if flipped { [second, first] } else { [first, second] }
    }
}

impl Order {
    fn new(mut pairs: Vec<[Id; 2]>) -> Self {
        pairs.sort_unstable_by_key(|&pair| as_number(pair));
        pairs.dedup();
        pairs.shrink_to_fit();
        let distinct = pairs.chunk_by(|a, b| a[0] == b[0]).count();
        let [lowest, highest] =
            [pairs.first(), pairs.last()].map(|pair| pair.map_or(0, |pair| pair[0].index()));
        let bucket_bits =
            (highest - lowest + 1).div_ceil(distinct.max(1)).next_power_of_two().ilog2();
        let mut starts = Vec::with_capacity(((highest - lowest) >> bucket_bits) + 2);
        for (at, pair) in pairs.iter().enumerate() {
            starts.resize(((pair[0].index() - lowest) >> bucket_bits) + 1, at as u32);
        }
        starts.push(pairs.len() as u32);
        Self { pairs, distinct, starts, lowest, bucket_bits }
    }

    /// The positions of the pairs with a first id, and with a second unless that is open.
    #[inline]
    fn find(&self, first: Id, second: Id) -> Range<usize> {
        let bucket = first.index().checked_sub(self.lowest).map(|past| past >> self.bucket_bits);
        let Some(&[start, end]) = bucket.and_then(|at| self.starts.get(at..at + 2)) else {
            return 0..0;
        };
        let (start, pairs) = (start as usize, &self.pairs[start as usize..end as usize]);
        if second.is_some() {
            let wanted = as_number([first, second]);
            let found = pairs.binary_search_by_key(&wanted, |&pair| as_number(pair));
            return found.map_or(0..0, |at| start + at..start + at + 1);
        }
        start + pairs.partition_point(|pair| pair[0] < first)
            ..start + pairs.partition_point(|pair| pair[0] <= first)
    }
}

/// Sorts as the pair does, in one comparison.
#[inline]
fn as_number([first, second]: [Id; 2]) -> u64 {
    (first.index() as u64) << 32 | second.index() as u64
}

#[cfg(test)]
mod tests {
    use super::*;
    use oxrdf::Literal;
    use sparinfer_context::Terms;
    use std::collections::BTreeSet;

    #[test]
    fn every_search_finds_what_a_scan_does() {
        let terms = Terms::default();
        let ids: Vec<Id> = (0..90).map(|n| terms.intern(Literal::from(n))).collect();
        // Subjects in two clusters far apart, with runs of many lengths, and repeats.
        let pair = |n: usize| [ids[5 + n * n % 7 + n % 3 / 2 * 70], ids[3 + n * 5 % 83]];
        for len in [0, 1, 2, 40, MANY] {
            let all: BTreeSet<_> = (0..len).map(pair).collect();
            let pairs = Pairs::new((0..len).map(pair).collect());
            let ends = || ids.iter().copied().chain([Id::NONE]);
            for wanted in ends().flat_map(|subject| ends().map(move |object| [subject, object])) {
                let (flipped, positions) = pairs.find(wanted[0], wanted[1]);
                let fits = |pair: &[Id; 2]| {
                    (0..2).all(|at| wanted[at].is_none() || wanted[at] == pair[at])
                };
                let found = positions.map(|at| pairs.get(flipped, at));
                assert!(found.eq(all.iter().copied().filter(fits)), "{wanted:?} among {len}");
            }
        }
    }
}
