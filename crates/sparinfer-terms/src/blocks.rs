//! A hash set that keeps neighbouring ids in one entry.
//!
//! Terms that are read together get neighbouring ids. A large set of them then needs few entries,
//! and stays in the processor's caches where a plain table would not.

use crate::Id;
use hashbrown::HashMap;
use std::hash::Hash;

/// A set of ids, each of which may come with something more, such as the rest of its row.
#[derive(Clone)]
pub struct IdSet<Rest = ()>(HashMap<(u32, Rest), u32>);

impl<Rest> Default for IdSet<Rest> {
    fn default() -> Self {
        Self(HashMap::new())
    }
}

impl<Rest: Hash + Eq> IdSet<Rest> {
    const BLOCK: usize = u32::BITS as usize;

    #[inline]
    pub fn contains(&self, id: Id, rest: Rest) -> bool {
        let (block, at) = locate(id, Self::BLOCK);
        self.0.get(&(block, rest)).is_some_and(|bits| bits >> at & 1 == 1)
    }

    /// Returns whether the member is new.
    #[inline]
    pub fn insert(&mut self, id: Id, rest: Rest) -> bool {
        let (block, at) = locate(id, Self::BLOCK);
        let bits = self.0.entry((block, rest)).or_default();
        std::mem::replace(bits, *bits | 1 << at) >> at & 1 == 0
    }
}

#[inline]
fn locate(id: Id, block: usize) -> (u32, usize) {
    ((id.index() / block) as u32, id.index() % block)
}

#[cfg(test)]
mod tests {
    use super::*;
    use std::collections::BTreeSet;

    /// Some repeat, some share a block, and the last is no term.
    fn ids() -> impl Iterator<Item = Id> {
        (0..300).map(|n| Id::of_iri(n * n % 211)).chain([Id::NONE])
    }

    #[test]
    fn a_set_agrees_with_a_plain_one() {
        let (mut set, mut plain) = (IdSet::default(), BTreeSet::new());
        for (id, rest) in ids().zip([0, 1, 1].into_iter().cycle()) {
            assert_eq!(set.contains(id, rest), plain.contains(&(id, rest)));
            assert_eq!(set.insert(id, rest), plain.insert((id, rest)));
        }
    }
}
