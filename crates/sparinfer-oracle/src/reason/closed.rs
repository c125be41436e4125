//! Finds the closed patterns of a rule's body, and marks them for the evaluator.
//!
//! `?x a :A MINUS { ?x a :B }` becomes `?x a :A MINUS { SERVICE si:closed { ?x a :B } }`.

use super::direct::is_direct;
use crate::query::CLOSED;
use crate::slot::{Atom, Slot, atom};
use crate::symbol::Symbol;
use spargebra::algebra::{Expression, GraphPattern, PropertyPathExpression as Path};
use spargebra::term::{NamedNode, TriplePattern};
use sparinfer_algebra::{
    binds, conjuncts, edit_expression, expressions_mut, is_asserted, subpatterns_mut, visit_pattern,
};

/// A body less each required `NOT EXISTS` at its top that only repeats the head.
pub fn without_guards(body: &GraphPattern, head: &[TriplePattern]) -> GraphPattern {
    let GraphPattern::Filter { expr, inner } = body else { return body.clone() };
    let is_bound = |slot: Slot| match slot {
        Slot::Constant(_) => true,
        Slot::Variable(name) => binds(inner, &spargebra::term::Variable::new_unchecked(name)),
    };
    let is_guard = |test: &Expression| {
        if let Expression::Not(test) = test
            && let Expression::Exists(pattern) = &**test
            && let GraphPattern::Bgp { patterns } = &**pattern
        {
            patterns.iter().all(|it| head.contains(it))
                && head.iter().all(|it| patterns.contains(it))
                && head.iter().flat_map(atom).all(is_bound)
        } else {
            false
        }
    };
    let kept = conjuncts(expr).into_iter().filter(|test| !is_guard(test)).cloned();
    match kept.reduce(|a, b| Expression::And(a.into(), b.into())) {
        Some(expr) => GraphPattern::Filter { expr, inner: inner.clone() },
        None => (**inner).clone(),
    }
}

/// Marks what is closed in a pattern that stands in an open place.
pub fn mark(pattern: &mut GraphPattern) {
    use GraphPattern as P;
    let has_direct = |atom: &Atom| atom[1].constant().is_some_and(is_direct);
    match pattern {
        _ if is_asserted(pattern) => {}
        _ if summarises(pattern) => close(pattern),
        P::Path { .. } if atoms(pattern).iter().any(has_direct) => close(pattern),
        P::Bgp { patterns } => {
            let (direct, open): (Vec<_>, _) =
                patterns.iter().cloned().partition(|it| has_direct(&atom(it)));
            if !direct.is_empty() {
                let [mut left, right] = [direct, open].map(|patterns| P::Bgp { patterns });
                close(&mut left);
                *pattern = P::Join { left: left.into(), right: right.into() };
            }
        }
        P::Filter { expr, inner } => {
            mark(inner);
            mark_required(expr);
        }
        P::Minus { left, right } | P::LeftJoin { left, right, .. } => {
            mark(left);
            close(right);
            expressions_mut(pattern).into_iter().for_each(close_exists);
        }
        _ => {
            subpatterns_mut(pattern).into_iter().for_each(mark);
            expressions_mut(pattern).into_iter().for_each(close_exists);
        }
    }
}

fn mark_required(test: &mut Expression) {
    match test {
        Expression::And(a, b) => [a, b].into_iter().for_each(|part| mark_required(part)),
        Expression::Exists(pattern) => mark(pattern),
        other => close_exists(other),
    }
}

fn close_exists(expression: &mut Expression) {
    edit_expression(expression, &mut |part| {
        if let Expression::Exists(pattern) = part {
            close(pattern);
        }
    });
}

fn close(pattern: &mut GraphPattern) {
    let (name, inner) = (NamedNode::new_unchecked(CLOSED).into(), std::mem::take(pattern).into());
    *pattern = GraphPattern::Service { name, inner, silent: false };
}

/// Whether this is the inside of a sub-select with an aggregate, `LIMIT` or `OFFSET`.
fn summarises(pattern: &GraphPattern) -> bool {
    use GraphPattern as P;
    match pattern {
        P::Slice { .. } | P::Group { .. } => true,
        P::Extend { inner, .. } | P::Filter { inner, .. } | P::OrderBy { inner, .. } => {
            !matches!(**inner, P::Slice { .. }) && summarises(inner)
        }
        _ => false,
    }
}

/// The triple patterns inside the marks.
pub fn closed_atoms(pattern: &GraphPattern) -> Vec<Atom> {
    let (mut found, mark) = (Vec::new(), NamedNode::new_unchecked(CLOSED).into());
    visit_pattern(pattern, &mut |part| match part {
        GraphPattern::Service { name, inner, .. } if *name == mark => found.extend(atoms(inner)),
        _ => {}
    });
    found
}

/// Every triple pattern. A path counts with its predicates.
pub fn atoms(pattern: &GraphPattern) -> Vec<Atom> {
    let mut found = Vec::new();
    visit_pattern(pattern, &mut |part| match part {
        GraphPattern::Bgp { patterns } => found.extend(patterns.iter().map(atom)),
        GraphPattern::Path { path, .. } => found.extend(steps(path)),
        _ => {}
    });
    found
}

fn steps(path: &Path) -> Vec<Atom> {
    let any = |name: &str| Slot::Variable(format!("_:any {name}"));
    match path {
        Path::NamedNode(p) => vec![[any("s"), Slot::Constant(Symbol::new(p.clone())), any("o")]],
        Path::NegatedPropertySet(_) => vec![[any("s"), any("p"), any("o")]],
        Path::Reverse(a) | Path::ZeroOrOne(a) | Path::ZeroOrMore(a) | Path::OneOrMore(a) => {
            steps(a)
        }
        Path::Sequence(a, b) | Path::Alternative(a, b) => [steps(a), steps(b)].concat(),
    }
}
