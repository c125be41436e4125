//! The walks that passes share.

use crate::si::View;
use spargebra::algebra::{Expression, GraphPattern};
use spargebra::term::{NamedNodePattern, TermPattern, Variable};
use sparinfer_algebra::{
    edit_children, edit_expression, edit_pattern, expressions_mut, triple_terms,
};

/// Whether a pattern is for another endpoint, which does its own reasoning or none.
pub fn is_remote(pattern: &GraphPattern) -> bool {
    matches!(pattern, GraphPattern::Service { .. }) && View::of(pattern).is_none()
}

/// Edits each pattern that is evaluated here, children first.
pub(crate) fn edit_local(pattern: &mut GraphPattern, edit: &mut dyn FnMut(&mut GraphPattern)) {
    if !is_remote(pattern) {
        edit_children(pattern, &mut |child| edit_local(child, edit));
        edit(pattern);
    }
}

/// The subjects and objects of a pattern itself, with those inside a triple term in its place.
pub(crate) fn ends(pattern: &mut GraphPattern) -> Vec<&mut TermPattern> {
    outer_ends(pattern).into_iter().flat_map(triple_terms::leaves).collect()
}

fn outer_ends(pattern: &mut GraphPattern) -> Vec<&mut TermPattern> {
    match pattern {
        GraphPattern::Bgp { patterns } => {
            patterns.iter_mut().flat_map(|t| [&mut t.subject, &mut t.object]).collect()
        }
        GraphPattern::Path { subject, object, .. } => vec![subject, object],
        _ => Vec::new(),
    }
}

/// The branches of a union, however it is bracketed.
pub fn branches(pattern: &GraphPattern) -> Vec<&GraphPattern> {
    let (mut found, mut rest) = (Vec::new(), vec![pattern]);
    while let Some(pattern) = rest.pop() {
        match pattern {
            GraphPattern::Union { left, right } => rest.extend([&**right, &**left]),
            branch => found.push(branch),
        }
    }
    found
}

/// Edits every mention of a variable, at any depth.
pub fn edit_variables(pattern: &mut GraphPattern, edit: &mut dyn FnMut(&mut Variable)) {
    edit_pattern(pattern, &mut |pattern| {
        for end in ends(pattern) {
            if let TermPattern::Variable(variable) = end {
                edit(variable);
            }
        }
        for expression in expressions_mut(pattern) {
            edit_expression(expression, &mut |part| {
                if let Expression::Variable(variable) | Expression::Bound(variable) = part {
                    edit(variable);
                }
            });
        }
        let mut edit_name = |name: &mut NamedNodePattern| {
            if let NamedNodePattern::Variable(variable) = name {
                edit(variable);
            }
        };
        outer_ends(pattern).into_iter().flat_map(triple_terms::predicates).for_each(&mut edit_name);
        match pattern {
            GraphPattern::Bgp { patterns } => {
                patterns.iter_mut().for_each(|triple| edit_name(&mut triple.predicate));
            }
            GraphPattern::Graph { name, .. } | GraphPattern::Service { name, .. } => {
                edit_name(name)
            }
            GraphPattern::Extend { variable, .. } => edit(variable),
            GraphPattern::Values { variables, .. } | GraphPattern::Project { variables, .. } => {
                variables.iter_mut().for_each(&mut *edit);
            }
            GraphPattern::Group { variables, aggregates, .. } => {
                variables.iter_mut().for_each(&mut *edit);
                aggregates.iter_mut().for_each(|(variable, _)| edit(variable));
            }
            _ => {}
        }
    });
}

/// The variables that a pattern may bind, each once.
pub fn in_scope(pattern: &GraphPattern) -> Vec<&Variable> {
    let mut found = indexmap::IndexSet::new();
    pattern.on_in_scope_variable(|variable| {
        found.insert(variable);
    });
    found.into_iter().collect()
}

/// Whether a pattern is a join of triple patterns and paths.
pub fn is_block(pattern: &GraphPattern) -> bool {
    match pattern {
        GraphPattern::Bgp { .. } | GraphPattern::Path { .. } => true,
        GraphPattern::Join { left, right } => is_block(left) && is_block(right),
        _ => false,
    }
}
