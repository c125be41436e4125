//! Stops at the first match of patterns that decide no column, as under `DISTINCT`.
//!
//! ```text
//! SELECT DISTINCT ?x { ?x a :Customer ; :placed ?order }
//! ```
//!
//! Once a customer is known, every order gives the same row. So the last nodes of the plan only have
//! to tell whether there is one.

use super::Planner;
use super::tree::{Node, Operator, Plan};
use crate::eval::Slot;
use spargebra::algebra::{Expression, OrderExpression};
use sparinfer_rewrite::si::Function;

impl<'q> Planner<'q> {
    /// `columns` are all that is read of the plan, by one who ignores repeats.
    pub(super) fn stop_at_first_match(&mut self, plan: &mut Plan<'q>, mut columns: Vec<Slot>) {
        if let [Node { operator: Operator::Sort { inner, keys, .. }, .. }] = &mut plan.nodes[..] {
            for OrderExpression::Asc(key) | OrderExpression::Desc(key) in *keys {
                let (reads, is_volatile) = self.survey(key);
                if is_volatile {
                    return;
                }
                columns.extend(reads);
            }
            return self.stop_at_first_match(inner, columns);
        }
        let decides_all = |&count: &usize| {
            let (before, rest) = plan.nodes.split_at(count);
            let mut writers =
                rest.iter().filter(|node| node.writes.iter().any(|slot| columns.contains(slot)));
            writers.all(|node| matches!(node.operator, Operator::Bind(value) if self.is_decided(value, before)))
        };
        let Some(count) = (0..plan.nodes.len()).find(decides_all) else { return };
        if plan.nodes[count..].iter().any(|node| node.rows > 1.0) {
            semi_join(plan, count);
        }
    }

    /// `OPTIONAL { ?x :p ?y } FILTER(!BOUND(?y))` drops every row that has a match, so one is enough.
    pub(super) fn stop_where_a_match_is_dropped(&mut self, plan: &mut Plan<'q>) {
        let mut unbound = Vec::new();
        for node in &plan.nodes {
            if let Operator::Filter(Expression::Not(test)) = node.operator
                && let Expression::Bound(variable) = &**test
            {
                unbound.push(self.slot(variable));
            }
        }
        let binds_one = |node: &Node| {
            matches!(node.operator, Operator::Match(_) | Operator::Path { .. })
                && node.writes.iter().any(|slot| unbound.contains(slot))
        };
        for node in &mut plan.nodes {
            if let Operator::Optional(inner) = &mut node.operator
                && inner.nodes.iter().any(binds_one)
            {
                semi_join(inner, 0);
            }
        }
    }

    /// Whether a column that picks among joined occurrences is the same for all that comes after
    /// some nodes.
    fn is_decided(&mut self, column: &'q Expression, before: &[Node<'q>]) -> bool {
        let mut occurrences = self.copied(column);
        let is_thing = matches!(Function::of(column), Some((Function::Representative, _)));
        if self.frame.compares_things && !is_thing {
            // The others may be other names of the thing, and the first name is the one shown.
            occurrences.truncate(1);
        }
        // A literal in a key may join with several things, so it decides none.
        let places = if self.frame.session.has_key_literals() { 0..2 } else { 0..3 };
        before.iter().any(|node| match &node.operator {
            Operator::Match(triple) => {
                triple.targets[places.clone()].iter().flatten().any(|at| occurrences.contains(at))
            }
            _ => false,
        })
    }
}

/// Has the nodes after the first `count` give only their first row.
fn semi_join(plan: &mut Plan<'_>, count: usize) {
    let rest = Plan { nodes: plan.nodes.split_off(count) };
    let (writes, opens) = (rest.writes(), rest.nodes[0].opens);
    let operator = Operator::SemiJoin(rest);
    plan.nodes.push(Node { operator, writes, opens, rows: 1.0, exists: Vec::new() });
}
