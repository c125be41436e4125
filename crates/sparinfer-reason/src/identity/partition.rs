//! Names grouped into things.

use crate::things::Names;
use hashbrown::HashSet;
use oxrdf::TermRef;
use smallvec::smallvec;
use sparinfer_terms::vocab::is_built_in;
use sparinfer_terms::{Id, Paged, Terms};

/// Only names that have an alias are held. A copy is cheap, and shares memory until it changes.
#[derive(Clone, Default)]
pub(crate) struct Partition {
    /// By the place of a name: the number of its group, from 1.
    group_of: Paged<u32>,
    /// The representative comes first. A group that was merged into another or dissolved is empty.
    groups: Paged<Names>,
    last_group: u32,
    len: usize,
    things: usize,
}

impl Partition {
    #[inline]
    fn number(&self, name: Id) -> Option<usize> {
        self.group_of.get(name.index()).map(|&number| number as usize).filter(|&number| number > 0)
    }

    #[inline]
    fn group(&self, name: Id) -> Option<&Names> {
        self.groups.get(self.number(name)?)
    }

    #[inline]
    pub fn thing(&self, name: Id) -> Id {
        self.group(name).map_or(name, |group| group[0])
    }

    /// The same for any term. What is no name stands for itself.
    #[inline]
    pub fn thing_of(&self, term: Id) -> Id {
        if term.is_name() { self.thing(term) } else { term }
    }

    pub fn names(&self, name: Id) -> Names {
        self.group(name).map_or_else(|| smallvec![name], |group| Names::from_slice(group))
    }

    #[inline]
    pub fn count_names(&self, name: Id) -> usize {
        self.group(name).map_or(1, Names::len)
    }

    pub fn groups(&self) -> impl Iterator<Item = &Names> {
        self.groups.values().filter(|group| !group.is_empty())
    }

    /// How many names have an alias, and how many things they make.
    pub fn size(&self) -> (usize, usize) {
        (self.len, self.things)
    }

    pub fn is_empty(&self) -> bool {
        self.len == 0
    }

    pub fn bytes(&self) -> usize {
        16 * self.len + size_of::<Names>() * self.last_group as usize
    }

    /// The things that have one of some names.
    pub fn around(&self, names: &HashSet<Id>) -> Self {
        let mut found = Self::default();
        for &name in names {
            if self.count_names(name) > 1 && found.count_names(name) == 1 {
                found.insert(self.names(name));
            }
        }
        found
    }

    /// Adds a whole thing, none of whose names is here yet.
    pub fn insert(&mut self, group: Names) {
        self.last_group += 1;
        (self.len, self.things) = (self.len + group.len(), self.things + 1);
        group.iter().for_each(|name| *self.group_of.get_mut(name.index()) = self.last_group);
        *self.groups.get_mut(self.last_group as usize) = group;
    }

    /// Makes each name of a thing a thing of its own, and returns those names.
    pub fn dissolve(&mut self, name: Id) -> Names {
        let Some(number) = self.number(name) else { return smallvec![name] };
        let names = std::mem::take(self.groups.get_mut(number));
        names.iter().for_each(|name| *self.group_of.get_mut(name.index()) = 0);
        (self.len, self.things) = (self.len - names.len(), self.things - 1);
        names
    }

    /// Moves the names of the smaller thing to the larger, which keeps this O(n log n), and returns
    /// them. There are none if the two were one already.
    pub fn merge(&mut self, a: Id, b: Id, ranking: &Ranking<'_>) -> Names {
        if self.thing(a) == self.thing(b) {
            return Names::new();
        }
        let (large, small) =
            if self.count_names(a) >= self.count_names(b) { (a, b) } else { (b, a) };
        let into = self.number(large).unwrap_or_else(|| {
            self.insert(smallvec![large]);
            self.last_group as usize
        });
        let moved = self.dissolve(small);
        moved.iter().for_each(|name| *self.group_of.get_mut(name.index()) = into as u32);
        self.len += moved.len();
        let group = self.groups.get_mut(into);
        let rival = group.len();
        group.extend_from_slice(&moved);
        if ranking.rank(group[rival]) < ranking.rank(group[0]) {
            group.swap(0, rival);
        }
        moved
    }
}

/// The order in which names are fit to represent a thing.
pub(crate) struct Ranking<'a> {
    pub terms: &'a Terms,
    pub preferred_prefixes: &'a [String],
}

impl Ranking<'_> {
    pub fn rank(&self, name: Id) -> (usize, &str) {
        match self.terms.get(name) {
            TermRef::NamedNode(iri) if is_built_in(iri.as_str()) => (0, iri.as_str()),
            TermRef::NamedNode(iri) => {
                let preferred = self
                    .preferred_prefixes
                    .iter()
                    .position(|prefix| iri.as_str().starts_with(prefix));
                (1 + preferred.unwrap_or(self.preferred_prefixes.len()), iri.as_str())
            }
            TermRef::BlankNode(node) => (usize::MAX, node.as_str()),
            _ => (usize::MAX, ""),
        }
    }
}
