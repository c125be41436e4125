//! A reflexive and transitive order that is walked on demand: its closure can be quadratic.

use hashbrown::{HashMap, HashSet};
use petgraph::Direction::{self, Incoming, Outgoing};
use petgraph::algo::kosaraju_scc;
use petgraph::graphmap::DiGraphMap;
use sparinfer_terms::Id;
use std::hash::Hash;
use std::sync::OnceLock;

#[derive(Default)]
pub(crate) struct Hierarchy {
    /// Edges lead from the narrower to the wider.
    graph: DiGraphMap<Id, ()>,
    cycles: OnceLock<Cycles>,
}

struct Cycles {
    members: Vec<Vec<Id>>,
    of: HashMap<Id, usize>,
}

impl Hierarchy {
    pub fn declare(&mut self, node: Id) {
        self.graph.add_node(node);
    }

    /// Returns whether the edge is new.
    pub fn include(&mut self, narrower: Id, wider: Id) -> bool {
        self.graph.add_edge(narrower, wider, ()).is_none()
    }

    pub fn contains(&self, node: Id) -> bool {
        self.graph.contains_node(node)
    }

    pub fn nodes(&self) -> impl Iterator<Item = Id> + '_ {
        self.graph.nodes()
    }

    pub fn neighbours(&self, node: Id, direction: Direction) -> impl Iterator<Item = Id> + '_ {
        self.graph.neighbors_directed(node, direction)
    }

    /// The starting nodes and all that are wider.
    pub fn up(&self, from: impl IntoIterator<Item = Id>) -> Vec<Id> {
        reach(from, |node| self.neighbours(node, Outgoing))
    }

    /// The starting nodes and all that are narrower.
    pub fn down(&self, from: impl IntoIterator<Item = Id>) -> Vec<Id> {
        reach(from, |node| self.neighbours(node, Incoming))
    }

    /// The nodes that both include `node` and are included in it.
    pub fn equivalents(&self, node: Id) -> Vec<Id> {
        let cycles = self.cycles.get_or_init(|| {
            let members = kosaraju_scc(&self.graph);
            let numbered = members.iter().enumerate();
            let of = numbered
                .flat_map(|(at, cycle)| cycle.iter().map(move |&node| (node, at)))
                .collect();
            Cycles { members, of }
        });
        cycles.of.get(&node).map_or_else(Vec::new, |&at| cycles.members[at].clone())
    }
}

/// The starting nodes and all that `next` leads to, each once, nearest first.
pub fn reach<T: Copy + Eq + Hash, I: IntoIterator<Item = T>>(
    from: impl IntoIterator<Item = T>,
    mut next: impl FnMut(T) -> I,
) -> Vec<T> {
    let mut seen = HashSet::new();
    let mut found: Vec<T> = from.into_iter().filter(|&node| seen.insert(node)).collect();
    let mut done = 0;
    while let Some(&node) = found.get(done) {
        found.extend(next(node).into_iter().filter(|&node| seen.insert(node)));
        done += 1;
    }
    found
}
