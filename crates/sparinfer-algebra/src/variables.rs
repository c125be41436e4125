//! The variables and the ends of triples in a pattern.

use crate::{edit_expression, edit_pattern, expressions_mut, triple_terms};
use spargebra::algebra::{Expression, GraphPattern};
use spargebra::term::{NamedNodePattern, TermPattern, Variable};

/// Every variable at any depth, each once.
pub fn mentioned_variables(pattern: &GraphPattern) -> Vec<Variable> {
    let mut found = Vec::new();
    edit_variables(&mut pattern.clone(), &mut |variable| found.push(variable.clone()));
    found.sort_unstable();
    found.dedup();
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

/// The subjects and objects of a pattern itself, with those inside a triple term in its place.
pub fn ends(pattern: &mut GraphPattern) -> Vec<&mut TermPattern> {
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
