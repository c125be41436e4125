//! A `NOT EXISTS` of the rule's own head. It only spares repeats, and would make the rule closed.

use super::places;
use spargebra::algebra::{Expression, GraphPattern};
use spargebra::term::{TermPattern, TriplePattern};
use sparinfer_algebra::{binds, conjuncts};

pub(super) fn remove(body: &mut GraphPattern, head: &[TriplePattern]) {
    match body {
        GraphPattern::Project { inner, .. } => remove_after(inner, None, head),
        // The triple terms of a head are built after the body.
        GraphPattern::Extend { inner, .. } => remove(inner, head),
        _ => remove_after(body, None, head),
    }
}

/// `before` is the left of a `LATERAL`.
fn remove_after(pattern: &mut GraphPattern, before: Option<&GraphPattern>, head: &[TriplePattern]) {
    match pattern {
        GraphPattern::Lateral { left, right } => remove_after(right, Some(left), head),
        // That is a `VALUES` after the body.
        GraphPattern::Join { left, right } if matches!(**right, GraphPattern::Values { .. }) => {
            remove_after(left, before, head)
        }
        GraphPattern::OrderBy { inner, .. } => remove_after(inner, before, head),
        GraphPattern::Filter { expr, inner } => {
            remove_after(inner, before, head);
            let is_bound = |term: TermPattern| match term {
                TermPattern::Variable(it) => {
                    binds(inner, &it) || before.is_some_and(|left| binds(left, &it))
                }
                other => !matches!(other, TermPattern::BlankNode(_)),
            };
            let mut tests = conjuncts(expr);
            let is_guarded = tests.iter().any(|test| denies(test, head));
            if !is_guarded || !head.iter().flat_map(places).all(is_bound) {
                return;
            }
            tests.retain(|test| !denies(test, head));
            match tests.into_iter().cloned().reduce(|a, b| Expression::And(a.into(), b.into())) {
                Some(rest) => *expr = rest,
                None => *pattern = std::mem::take(inner),
            }
        }
        _ => {}
    }
}

fn denies(test: &Expression, head: &[TriplePattern]) -> bool {
    let Expression::Not(test) = test else { return false };
    let Expression::Exists(pattern) = &**test else { return false };
    let GraphPattern::Bgp { patterns } = &**pattern else { return false };
    patterns.iter().all(|it| head.contains(it)) && head.iter().all(|it| patterns.contains(it))
}
