//! Gives steady names to what the parser names at random, and turns blank nodes into variables.
//!
//! ```sparql
//! SELECT (COUNT(DISTINCT *) AS ?n) { ?x :knows [] }
//!   →  SELECT (COUNT(DISTINCT si:row(?x)) AS ?n) { ?x :knows ?_b1 }
//! ```
//!
//! `*` is spelled out first, since it must not come to cover the variables that passes add.

use crate::names::Names;
use crate::si::Function;
use crate::walk::{edit_local, in_scope};
use hashbrown::HashMap;
use indexmap::IndexSet;
use spargebra::Query;
use spargebra::algebra::{AggregateExpression, AggregateFunction, GraphPattern};
use spargebra::term::{BlankNode, TermPattern, Variable};
use sparinfer_algebra::{edit_variables, ends, query_pattern_mut, triple_terms};

pub fn run(query: &mut Query, names: &mut Names) {
    edit_local(query_pattern_mut(query), &mut spell_out_stars);
    rename(query, names);
}

pub fn rename(query: &mut Query, names: &mut Names) {
    if let Query::Construct { template, .. } = query {
        let mut labels = IndexSet::new();
        let ends = template.iter_mut().flat_map(|triple| [&mut triple.subject, &mut triple.object]);
        for end in ends.flat_map(triple_terms::leaves) {
            if let TermPattern::BlankNode(node) = end {
                let number = labels.insert_full(node.clone()).0 + 1;
                *node = BlankNode::new_unchecked(format!("new{number}"));
            }
        }
    }
    let shows_columns = matches!(query, Query::Select { .. } | Query::Construct { .. });
    let pattern = query_pattern_mut(query);
    let columns: Vec<Variable> =
        in_scope(pattern).into_iter().filter(|v| shows_columns && is_random(v)).cloned().collect();
    let mut renamed = HashMap::new();
    edit_variables(pattern, &mut |variable| {
        if is_random(variable) && !columns.contains(variable) {
            *variable =
                renamed.entry(variable.clone()).or_insert_with(|| names.fresh("_v")).clone();
        }
    });

    let mut variables = HashMap::new();
    edit_local(pattern, &mut |pattern| {
        for end in ends(pattern) {
            if let TermPattern::BlankNode(node) = end {
                let variable = variables.entry(node.clone()).or_insert_with(|| names.fresh("_b"));
                *end = variable.clone().into();
            }
        }
    });
}

fn spell_out_stars(pattern: &mut GraphPattern) {
    let GraphPattern::Group { inner, aggregates, .. } = pattern else { return };
    for (_, aggregate) in aggregates {
        if let AggregateExpression::CountSolutions { distinct: true } = aggregate {
            *aggregate = AggregateExpression::FunctionCall {
                name: AggregateFunction::Count,
                expr: Function::Row.call(in_scope(inner).into_iter().map(|v| v.clone().into())),
                distinct: true,
            };
        }
    }
}

fn is_random(variable: &Variable) -> bool {
    variable.as_str().len() > 20 && variable.as_str().bytes().all(|byte| byte.is_ascii_hexdigit())
}
