//! A reflexive and transitive order that is walked on demand: its closure can be quadratic.

use crate::rule::Origin;
use hashbrown::{HashMap, HashSet};
use petgraph::Direction::{self, Incoming, Outgoing};
use petgraph::algo::kosaraju_scc;
use petgraph::graphmap::DiGraphMap;
use sparinfer_terms::{Fact, Id};
use std::hash::Hash;
use std::iter::successors;
use std::sync::OnceLock;

#[derive(Default)]
pub(crate) struct Hierarchy {
    /// Edges lead from the narrower to the wider.
    graph: DiGraphMap<Id, Inclusion>,
    cycles: OnceLock<Cycles>,
}

/// An edge, with the rule and the premises that first gave it.
pub(crate) struct Inclusion {
    pub ends: (Id, Id),
    /// `None` if a triple states it.
    pub reason: Option<Box<(Origin, Vec<Fact>)>>,
    /// An inclusion among its premises holds by the edges of earlier generations.
    pub generation: usize,
}

impl Inclusion {
    pub fn stated(narrower: Id, wider: Id) -> Self {
        Self { ends: (narrower, wider), reason: None, generation: 0 }
    }

    pub fn by_rule(rule: &'static str, premises: &[Fact], narrower: Id, wider: Id) -> Self {
        let reason = (Origin::BuiltIn(rule), premises.to_vec());
        Self { reason: Some(Box::new(reason)), ..Self::stated(narrower, wider) }
    }

    pub fn by_axiom(rule: &'static str, triple: Fact, narrower: Id, wider: Id) -> Self {
        let reason = (Origin::Axiom { rule, triple }, Vec::new());
        Self { reason: Some(Box::new(reason)), ..Self::stated(narrower, wider) }
    }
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
    pub fn include(&mut self, inclusion: Inclusion) -> bool {
        let (narrower, wider) = inclusion.ends;
        !self.graph.contains_edge(narrower, wider)
            && self.graph.add_edge(narrower, wider, inclusion).is_none()
    }

    /// The fewest edges that lead up from one node to another, of as early generations as can be.
    pub fn way_up(&self, from: Id, to: Id) -> Vec<&Inclusion> {
        let (mut generation, mut has_later) = (0, true);
        while std::mem::take(&mut has_later) {
            let mut reached_by = HashMap::<Id, &Inclusion>::new();
            reach([from], |node| {
                let edges = self.graph.edges(node).filter(|_| !reached_by.contains_key(&to));
                let (early, late): (Vec<_>, Vec<_>) =
                    edges.map(|(.., edge)| edge).partition(|edge| edge.generation <= generation);
                has_later |= !late.is_empty();
                early.iter().for_each(|&edge| _ = reached_by.entry(edge.ends.1).or_insert(edge));
                early.into_iter().map(|edge| edge.ends.1)
            });
            reached_by.remove(&from);
            let back = successors(reached_by.get(&to), |edge| reached_by.get(&edge.ends.0));
            let way = Vec::from_iter(back.copied());
            if !way.is_empty() {
                return way.into_iter().rev().collect();
            }
            generation += 1;
        }
        Vec::new()
    }

    /// The edge of the earliest generation that has a node at either end.
    pub fn first_edge_at(&self, node: Id) -> Option<&Inclusion> {
        let edges = [Outgoing, Incoming].map(|way| self.graph.edges_directed(node, way));
        edges.into_iter().flatten().map(|(.., edge)| edge).min_by_key(|edge| edge.generation)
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
