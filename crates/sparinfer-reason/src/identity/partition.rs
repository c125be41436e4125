//! Names grouped into things.

use crate::things::Names;
use oxrdf::TermRef;
use smallvec::smallvec;
use sparinfer_context::vocab::is_built_in;
use sparinfer_context::{Id, IdMap, Terms};

/// Only names that have an alias are held.
#[derive(Clone, Default)]
pub(crate) struct Partition {
    group_of: IdMap,
    /// The representative comes first. A group that was merged into another is empty.
    groups: Vec<Names>,
}

impl Partition {
    #[inline]
    fn group(&self, name: Id) -> Option<&Names> {
        self.group_of.get(name).map(|at| &self.groups[at])
    }

    #[inline]
    pub fn thing(&self, name: Id) -> Id {
        self.group(name).map_or(name, |group| group[0])
    }

    pub fn names(&self, name: Id) -> Names {
        self.group(name).map_or_else(|| smallvec![name], |group| Names::from_slice(group))
    }

    pub fn count_names(&self, name: Id) -> usize {
        self.group(name).map_or(1, Names::len)
    }

    pub fn groups(&self) -> impl Iterator<Item = &Names> {
        self.groups.iter().filter(|group| !group.is_empty())
    }

    /// How many names have an alias.
    pub fn len(&self) -> usize {
        self.group_of.count()
    }

    /// Adds a whole thing, none of whose names is here yet.
    pub fn insert(&mut self, group: Names) {
        group.iter().for_each(|&name| self.group_of.insert(name, self.groups.len()));
        self.groups.push(group);
    }

    /// Returns whether the two were different things. Moving the smaller keeps this O(n log n).
    pub fn merge(&mut self, a: Id, b: Id, ranking: &Ranking<'_>) -> bool {
        if self.thing(a) == self.thing(b) {
            return false;
        }
        let (large, small) =
            if self.count_names(a) >= self.count_names(b) { (a, b) } else { (b, a) };
        let into = self.group_of.get(large).unwrap_or_else(|| {
            self.insert(smallvec![large]);
            self.groups.len() - 1
        });
        let moved = match self.group_of.get(small) {
            Some(at) => std::mem::take(&mut self.groups[at]),
            None => smallvec![small],
        };
        moved.iter().for_each(|&name| self.group_of.insert(name, into));
        let group = &mut self.groups[into];
        let rival = group.len();
        group.extend(moved);
        if ranking.rank(group[rival]) < ranking.rank(group[0]) {
            group.swap(0, rival);
        }
        true
    }
}

/// The order in which names are fit to represent a thing.
pub(crate) struct Ranking<'a> {
    pub terms: &'a Terms,
    pub preferred_prefixes: &'a [String],
}

impl Ranking<'_> {
    fn rank(&self, name: Id) -> (usize, &str) {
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
            TermRef::Literal(literal) => (usize::MAX, literal.value()),
        }
    }
}
