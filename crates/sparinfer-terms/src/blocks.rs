//! A set of ids that keeps neighbouring ones together.
//!
//! Terms that are read together get neighbouring ids. A large set of them then needs few entries,
//! and stays in the processor's caches where a plain hash table would not.

use crate::Id;
use hashbrown::HashMap;
use std::hash::Hash;

const BLOCK: usize = u32::BITS as usize;
/// A bitmap may take this many words for each entry of the hash table that it replaces.
const WORDS_PER_ENTRY: usize = 64;

/// A set of ids, each of which may come with something more, such as the rest of its row.
#[derive(Clone)]
pub struct IdSet<Rest = ()>(Form<Rest>);

#[derive(Clone)]
enum Form<Rest> {
    /// A word of bits for each block of ids and rest.
    Sparse(HashMap<(u32, Rest), u32>),
    /// One bitmap, for as long as all members have the same rest, as those of a class do.
    Dense(Rest, Vec<u32>),
}

impl<Rest> Default for IdSet<Rest> {
    fn default() -> Self {
        Self(Form::Sparse(HashMap::new()))
    }
}

impl<Rest: Hash + Eq + Clone> IdSet<Rest> {
    #[inline]
    pub fn contains(&self, id: Id, rest: Rest) -> bool {
        let (block, at) = (id.index() / BLOCK, id.index() % BLOCK);
        let bits = match &self.0 {
            Form::Sparse(blocks) => blocks.get(&(block as u32, rest)),
            Form::Dense(common, words) => words.get(block).filter(|_| *common == rest),
        };
        bits.is_some_and(|bits| bits >> at & 1 == 1)
    }

    /// Returns whether the member is new.
    #[inline]
    pub fn insert(&mut self, id: Id, rest: Rest) -> bool {
        let (block, at) = (id.index() / BLOCK, id.index() % BLOCK);
        let set = |bits: &mut u32| std::mem::replace(bits, *bits | 1 << at) >> at & 1 == 0;
        match &mut self.0 {
            Form::Dense(common, words) if *common == rest && block < words.len() => {
                set(&mut words[block])
            }
            Form::Sparse(blocks) if blocks.len() < blocks.capacity() => {
                set(blocks.entry((block as u32, rest)).or_default())
            }
            _ => set(self.grow(block, rest)),
        }
    }

    /// Makes room for a block, in whichever form suits the set now.
    #[cold]
    fn grow(&mut self, block: usize, rest: Rest) -> &mut u32 {
        let fits = |last: usize, entries: usize| last < WORDS_PER_ENTRY * entries;
        match &mut self.0 {
            Form::Dense(common, words) => {
                let used = || (0..).zip(words.iter()).filter(|&(_, &bits)| bits != 0);
                if *common == rest && fits(block, used().count()) {
                    words.resize(2 * block, 0);
                } else {
                    self.0 = Form::Sparse(
                        used().map(|(at, &bits)| ((at, common.clone()), bits)).collect(),
                    );
                }
            }
            Form::Sparse(blocks) => {
                let are_alike = blocks.keys().all(|(_, other)| *other == rest);
                let last = || blocks.keys().map(|&(at, _)| at as usize).fold(block, usize::max);
                if are_alike && fits(last(), blocks.len()) {
                    let mut words = vec![0; 2 * last() + 1];
                    blocks.iter().for_each(|(&(at, _), &bits)| words[at as usize] = bits);
                    self.0 = Form::Dense(rest.clone(), words);
                }
            }
        }
        match &mut self.0 {
            Form::Dense(_, words) => &mut words[block],
            Form::Sparse(blocks) => {
                blocks.reserve(1);
                blocks.entry((block as u32, rest)).or_default()
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use std::collections::BTreeSet;

    #[test]
    fn a_set_agrees_with_a_plain_one_as_it_changes_its_form() {
        let (mut set, mut plain) = (IdSet::default(), BTreeSet::new());
        let near = (0..3000).map(|n| (Id::of_iri(n * n % 2111 + n * 3), 0));
        let far = [(Id::NONE, 0), (Id::of_iri(9_000_000), 0)];
        let mixed = (0..300).map(|n| (Id::of_iri(n * 7), n % 3));
        for (id, rest) in near.clone().chain(far).chain(near).chain(mixed) {
            assert_eq!(set.contains(id, rest), plain.contains(&(id, rest)));
            assert!(!set.contains(id, 9));
            assert_eq!(set.insert(id, rest), plain.insert((id, rest)));
        }
        assert!(plain.iter().all(|&(id, rest)| set.contains(id, rest)));
    }
}
