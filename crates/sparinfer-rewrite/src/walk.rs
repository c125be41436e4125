//! The walks that passes share.

use crate::si::View;
use spargebra::algebra::GraphPattern;
use spargebra::term::Variable;
use sparinfer_algebra::edit_children;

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
