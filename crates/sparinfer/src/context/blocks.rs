//! Finds the rules that compare texts with no block of equal values, and so try every pair.
//!
//! Atoms that share a variable are one part of a body, and so are parts that an `=` or a `BIND` joins.
//! A comparison between two parts has no block.

use indexmap::IndexSet;
use petgraph::unionfind::UnionFind;
use spargebra::algebra::Expression;
use sparinfer_algebra::{conjuncts, visit_expression};
use sparinfer_context::{Condition, Formula, Rule};
use sparinfer_functions::compares_texts;

/// Where each of them is.
pub(super) fn unblocked(rules: &[Rule]) -> IndexSet<String> {
    rules.iter().filter(|rule| has_no_block(rule)).filter_map(|rule| rule.origin.place()).collect()
}

fn has_no_block(rule: &Rule) -> bool {
    let mut parts = UnionFind::<usize>::new(rule.variables);
    for atom in &rule.body {
        join(&mut parts, atom.iter().filter_map(|arg| arg.variable()));
    }
    let mut comparisons = Vec::new();
    for condition in &rule.conditions {
        let (formula, sides) = match condition {
            Condition::Filter(formula) => (formula, equalities(formula)),
            Condition::Bind { variable, formula, .. } => {
                (formula, vec![[vec![*variable], variables(&formula.expression, formula)]])
            }
            other => {
                join(&mut parts, other.inputs().chain(other.outputs()));
                continue;
            }
        };
        for sides in sides {
            if sides.iter().all(|side| is_one(&parts, side)) {
                join(&mut parts, sides.into_iter().flatten());
            }
        }
        visit_expression(&formula.expression, &mut |part| {
            comparisons.extend(compares_texts(part).then(|| variables(part, formula)));
        });
    }
    comparisons.iter().any(|variables| !is_one(&parts, variables))
}

/// The variables on either side of each `=` that must hold.
fn equalities(formula: &Formula) -> Vec<[Vec<usize>; 2]> {
    let sides = |test: &Expression| match test {
        Expression::Equal(a, b) | Expression::SameTerm(a, b) => {
            Some([a, b].map(|side| variables(side, formula)))
        }
        _ => None,
    };
    conjuncts(&formula.expression).into_iter().filter_map(sides).collect()
}

fn variables(expression: &Expression, formula: &Formula) -> Vec<usize> {
    let mut found = Vec::new();
    visit_expression(expression, &mut |part| {
        if let Expression::Variable(variable) = part {
            found.extend(formula.inputs.iter().find(|it| it.0 == *variable).map(|it| it.1));
        }
    });
    found
}

fn is_one(parts: &UnionFind<usize>, variables: &[usize]) -> bool {
    variables.windows(2).all(|pair| parts.equiv(pair[0], pair[1]))
}

fn join(parts: &mut UnionFind<usize>, mut variables: impl Iterator<Item = usize>) {
    if let Some(first) = variables.next() {
        variables.for_each(|other| _ = parts.union(first, other));
    }
}
