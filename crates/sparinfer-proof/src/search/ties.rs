//! The evidence between names, as a graph in which to find shortest chains.

use hashbrown::{HashMap, HashSet};
use indexmap::IndexMap;
use smallvec::SmallVec;
use sparinfer_terms::Id;

/// A name, and the node that puts it in a tie.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) struct End {
    pub name: Id,
    pub node: usize,
    pub round: usize,
}

/// One link of a chain: two ends of one tie.
pub(crate) type Hop = [End; 2];

/// A tie is the holders of one key value, or the two names in an `owl:sameAs`. Keeping it whole
/// spares the quadratically many pairs.
#[derive(Default)]
pub(crate) struct Ties {
    /// The ends of each tie.
    pub all: Vec<Vec<End>>,
    of_name: HashMap<Id, SmallVec<[usize; 2]>>,
    ends: HashMap<(usize, Id), End>,
}

impl Ties {
    pub fn add(&mut self, ends: Vec<End>) {
        let tie = self.all.len();
        for &end in &ends {
            self.of_name.entry(end.name).or_default().push(tie);
            self.ends.insert((tie, end.name), end);
        }
        self.all.push(ends);
    }

    /// A shortest chain, made of the evidence from before a round. Empty if there is none.
    pub fn chain(&self, from: Id, to: Id, before: usize) -> Vec<Hop> {
        let tree = self.tree(from, Some(to), before);
        let back = std::iter::successors(tree.get(&to), |hop| tree.get(&hop[0].name));
        let mut chain: Vec<Hop> = back.copied().collect();
        chain.reverse();
        chain
    }

    /// The last hop of a shortest chain to each other name, nearest first, up to the `target`.
    pub fn tree(&self, from: Id, target: Option<Id>, before: usize) -> IndexMap<Id, Hop> {
        let end = |tie, name| self.ends.get(&(tie, name)).copied().filter(|end| end.round < before);
        let (mut tree, mut crossed) = (IndexMap::new(), HashSet::new());
        let (mut current, mut done) = (Some(from), 0);
        while let Some(name) = current {
            for &tie in self.of_name.get(&name).into_iter().flatten() {
                let Some(near) = end(tie, name).filter(|_| crossed.insert(tie)) else { continue };
                if let Some(far) = target.and_then(|target| end(tie, target)) {
                    tree.insert(far.name, [near, far]);
                    return tree;
                }
                for &far in self.all[tie].iter().filter(|far| far.name != from) {
                    tree.entry(far.name).or_insert([near, far]);
                }
            }
            current = tree.get_index(done).map(|(&name, _)| name);
            done += 1;
        }
        tree
    }
}
