//! A union-find of the names that a replay has merged so far.

use hashbrown::HashMap;
use sparinfer_terms::Id;

/// A union-find that tells who cares when a class gets another root.
pub(super) struct Classes<W> {
    parents: HashMap<Id, Id>,
    /// By root: how many names and watchers there are, and the watchers.
    roots: HashMap<Id, (usize, Vec<W>)>,
}

impl<W: Copy> Classes<W> {
    pub fn new() -> Self {
        Self { parents: HashMap::new(), roots: HashMap::new() }
    }

    pub fn root(&self, mut name: Id) -> Id {
        while let Some(&parent) = self.parents.get(&name) {
            name = parent;
        }
        name
    }

    pub fn watch(&mut self, name: Id, watcher: W) {
        let (weight, watchers) = self.roots.entry(self.root(name)).or_insert((1, Vec::new()));
        *weight += 1;
        watchers.push(watcher);
    }

    /// Adds the watchers of the lighter class to `moved`, so each is told O(log n) times. Returns
    /// whether the classes were two.
    pub fn merge(&mut self, a: Id, b: Id, moved: &mut Vec<W>) -> bool {
        let (a, b) = (self.root(a), self.root(b));
        if a == b {
            return false;
        }
        let mut take = |root| (root, self.roots.remove(&root).unwrap_or((1, Vec::new())));
        let mut pair = [take(a), take(b)];
        pair.sort_by_key(|(_, (weight, _))| *weight);
        let [(light, (added, told)), (heavy, (weight, mut watchers))] = pair;
        moved.extend(&told);
        watchers.extend(told);
        self.parents.insert(light, heavy);
        self.roots.insert(heavy, (weight + added, watchers));
        true
    }
}
