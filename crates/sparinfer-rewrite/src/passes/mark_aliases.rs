//! Puts alias patterns under `si:aliases`.
//!
//! ```sparql
//! :a owl:sameAs ?x          →  SERVICE si:aliases { :a owl:sameAs ?x }
//! :a owl:sameAs/:name ?n    →  unchanged: this owl:sameAs is a step of another path
//! ```
//!
//! The parser splits a sequence into patterns that share an anonymous node, so those are followed.

use crate::build::{join_all, triple};
use crate::si::{SAME_AS, View};
use crate::walk::edit_local;
use hashbrown::HashMap;
use spargebra::algebra::{GraphPattern, PropertyPathExpression as Path};
use spargebra::term::{BlankNode, NamedNodePattern, TermPattern, TriplePattern};
use sparinfer_algebra::visit_pattern;
use sparinfer_context::reach;

pub fn run(pattern: &mut GraphPattern) {
    let edges = edges(pattern);
    if !edges.iter().any(|edge| edge.is_same_as) {
        return;
    }
    let midpoints = midpoints_of_other_paths(&edges);
    let is_step = |ends: [&TermPattern; 2]| {
        ends.into_iter().filter_map(anonymous).any(|node| midpoints.contains(node))
    };
    edit_local(pattern, &mut |pattern| match pattern {
        GraphPattern::Bgp { patterns } => {
            *pattern = join_all(std::mem::take(patterns).into_iter().map(|t| {
                let is_alias = is_same_as(&t) && !is_step([&t.subject, &t.object]);
                if is_alias { View::Aliases.over(triple(t)) } else { triple(t) }
            }));
        }
        GraphPattern::Path { subject, path, object }
            if is_only_same_as(path) && !is_step([subject, object]) =>
        {
            *pattern = View::Aliases.over(std::mem::take(pattern));
        }
        _ => {}
    });
}

/// A triple pattern or a path, with its anonymous ends.
struct Edge<'a> {
    is_same_as: bool,
    ends: [Option<&'a BlankNode>; 2],
}

fn edges(pattern: &GraphPattern) -> Vec<Edge<'_>> {
    let mut edges = Vec::new();
    visit_pattern(pattern, &mut |pattern| match pattern {
        GraphPattern::Bgp { patterns } => edges.extend(patterns.iter().map(|t| Edge {
            is_same_as: is_same_as(t),
            ends: [&t.subject, &t.object].map(anonymous),
        })),
        GraphPattern::Path { subject, path, object } => edges.push(Edge {
            is_same_as: is_only_same_as(path),
            ends: [subject, object].map(anonymous),
        }),
        _ => {}
    });
    edges
}

fn midpoints_of_other_paths(edges: &[Edge<'_>]) -> Vec<BlankNode> {
    let mut touching = HashMap::<_, Vec<&Edge<'_>>>::new();
    for edge in edges {
        edge.ends.iter().flatten().for_each(|&node| touching.entry(node).or_default().push(edge));
    }
    touching.retain(|_, edges| edges.len() == 2);
    let is_midpoint = |node: &&BlankNode| touching.contains_key(node);
    let others = edges.iter().filter(|edge| !edge.is_same_as);
    let reached = reach(others.flat_map(|edge| edge.ends).flatten().filter(is_midpoint), |node| {
        touching[&node].iter().flat_map(|edge| edge.ends).flatten().filter(is_midpoint)
    });
    reached.into_iter().cloned().collect()
}

/// The node, if the parser gave it its random label.
fn anonymous(term: &TermPattern) -> Option<&BlankNode> {
    match term {
        TermPattern::BlankNode(node) if node.as_ref().unique_id() > Some(u64::MAX.into()) => {
            Some(node)
        }
        _ => None,
    }
}

fn is_same_as(triple: &TriplePattern) -> bool {
    matches!(&triple.predicate, NamedNodePattern::NamedNode(iri) if *iri == SAME_AS)
}

fn is_only_same_as(path: &Path) -> bool {
    match path {
        Path::NamedNode(iri) => *iri == SAME_AS,
        Path::NegatedPropertySet(_) => false,
        Path::Reverse(a) | Path::ZeroOrOne(a) | Path::ZeroOrMore(a) | Path::OneOrMore(a) => {
            is_only_same_as(a)
        }
        Path::Sequence(a, b) | Path::Alternative(a, b) => is_only_same_as(a) && is_only_same_as(b),
    }
}

#[cfg(test)]
mod tests {
    use crate::testing::after;

    #[test]
    fn marks_a_path_of_same_as_alone() {
        insta::assert_snapshot!(after("ASK { :a owl:sameAs/owl:sameAs+ ?x }", super::run), @r"
        ASK WHERE {
          SERVICE si:aliases { :a owl:sameAs ?_b1 . }
          SERVICE si:aliases { ?_b1 owl:sameAs+ ?x . }
        }
        ");
    }

    #[test]
    fn leaves_a_step_of_another_path() {
        let query = "ASK { :a owl:sameAs/owl:sameAs/:name ?n }";
        assert!(!after(query, super::run).contains("si:aliases"));
    }
}
