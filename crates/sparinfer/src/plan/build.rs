//! Makes the cursors that run a plan.

use super::Planner;
use super::tree::{Match, Node, Operator, Plan};
use crate::eval::{self, Boxed, Counted, Replay, Rows, Triples};
use spargebra::algebra::{AggregateExpression, AggregateFunction, OrderExpression};
use spargebra::term::GroundTerm;
use sparinfer_index::Result;
use sparinfer_reason::View;
use sparinfer_rewrite::walk::in_scope;
use sparinfer_terms::Id;
use std::rc::Rc;

impl<'q> Planner<'q> {
    pub(super) fn build(&mut self, plan: &Plan<'q>) -> Result<Boxed> {
        let mut cursors = Vec::with_capacity(plan.nodes.len());
        for node in &plan.nodes {
            let cursor = self.cursor(node)?;
            cursors.push(match &self.measured {
                Some(outline) => outline.measure(node, cursor),
                None => cursor,
            });
        }
        Ok(eval::Sequence::of(cursors))
    }

    fn cursor(&mut self, node: &Node<'q>) -> Result<Boxed> {
        Ok(match &node.operator {
            Operator::Filter(test) => Box::new(eval::Check::new(self.test(test, node)?)),
            Operator::Bind(value) => {
                Box::new(eval::Bind::new(node.writes[0], self.value(value, node)?))
            }
            Operator::Match(triple) => self.scan(triple, node.opens as usize)?,
            Operator::Path { path, ends, triples, graph } => {
                let paths =
                    [0, 2].map(|from| eval::Path::new(path, from, self.frame.session.terms()));
                Box::new(eval::Closure::new(ends.clone(), paths, *triples, *graph, &self.frame))
            }
            Operator::Values(rows) => self.values(node, rows),
            &Operator::Service { slot, pattern, is_silent, graph, .. } => Box::new(eval::Service {
                services: Rc::clone(&self.services),
                endpoint: slot,
                pattern: pattern.clone(),
                base: self.base.cloned(),
                columns: in_scope(pattern).into_iter().cloned().zip(node.writes.clone()).collect(),
                is_silent,
                graph,
                rows: None,
            }),
            Operator::Optional(inner) => {
                Box::new(eval::Optional::new(self.build(inner)?, node.writes.clone()))
            }
            Operator::Union(branches) => {
                let branch = |branch| Ok((self.build(branch)?, branch.writes()));
                Box::new(eval::Union::new(branches.iter().map(branch).collect::<Result<_>>()?))
            }
            Operator::Graph { inner, name, hint, subject } => Box::new(eval::Graphs::new(
                self.build(inner)?,
                *name,
                hint.clone(),
                subject.clone(),
            )),
            Operator::Block(inner) => self.build(inner)?,
            Operator::Distinct(inner) => {
                let inner = self.build(inner)?;
                Box::new(eval::Distinct::new(inner, node.writes.clone(), self.frame.account()))
            }
            Operator::Slice(inner, start, length) => {
                Box::new(eval::Slice::new(self.build(inner)?, *start, *length))
            }
            Operator::Sort { inner, keys, top } => {
                let inner = self.build(inner)?;
                let keys = keys.iter().map(|key| match key {
                    OrderExpression::Asc(key) => Ok((self.value(key, node)?, false)),
                    OrderExpression::Desc(key) => Ok((self.value(key, node)?, true)),
                });
                eval::sort(inner, keys.collect::<Result<_>>()?, *top, self.rows(node))
            }
            Operator::Group(inner, aggregates) => {
                let is_watched =
                    self.frame.compares_things && aggregates.iter().any(|it| minds_repeats(&it.1));
                let patterns = if is_watched { counted(inner) } else { Vec::new() };
                let inner = eval::Counting::around(self.build(inner)?, patterns);
                let keys = node.writes[..node.writes.len() - aggregates.len()].to_vec();
                let aggregates = aggregates.iter().map(|aggregate| self.aggregate(aggregate, node));
                eval::group(inner, keys, aggregates.collect::<Result<_>>()?, self.rows(node))
            }
            Operator::HashJoin { inner, parameters, key } => {
                let (inner, rows) = (self.build(inner)?, self.rows(node));
                Box::new(eval::HashJoin::new(inner, parameters.clone(), rows, key.clone()))
            }
            Operator::SemiJoin(inner) => Box::new(eval::Slice::new(self.build(inner)?, 0, Some(1))),
        })
    }

    fn scan(&self, triple: &Match<'q>, opens: usize) -> Result<Boxed> {
        let (&Match { triples, graph, targets, need, .. }, session) = (triple, &self.frame.session);
        let is_hot = opens >= session.budget().thresholds.many_opens && !session.may_stop_early();
        if is_hot && graph.is_none() && triples.view().is_some() {
            session.graph(Id::NONE)?.expect(triple.constants, opens)?;
        }
        Ok(Box::new(eval::Scan::new(triples, graph, triple.hints.clone(), targets, need)))
    }

    fn values(&self, node: &Node<'q>, rows: &[Vec<Option<GroundTerm>>]) -> Boxed {
        let terms = self.frame.session.terms();
        let id =
            |term: &Option<GroundTerm>| term.clone().map_or(Id::NONE, |term| terms.intern(term));
        let given: Vec<Vec<Id>> = rows.iter().map(|row| row.iter().map(id).collect()).collect();
        let slots = node.writes.clone();
        Box::new(Replay::new(self.rows(node), move |frame, rows| {
            given.iter().try_for_each(|row| {
                slots.iter().zip(row).for_each(|(&slot, &term)| frame.row[slot] = term);
                rows.keep(frame)
            })
        }))
    }

    fn rows(&self, node: &Node<'q>) -> Rows {
        Rows::new(node.writes.clone(), &self.frame)
    }
}

fn minds_repeats(aggregate: &AggregateExpression) -> bool {
    use AggregateFunction::{Avg, Count, Sum};
    matches!(
        aggregate,
        AggregateExpression::CountSolutions { distinct: false }
            | AggregateExpression::FunctionCall { name: Count | Sum | Avg, distinct: false, .. }
    )
}

/// The patterns in the merged view, each of whose matches makes a row of its own.
fn counted(plan: &Plan<'_>) -> Vec<Counted> {
    use Operator::*;
    let of_node = |node: &Node<'_>| match &node.operator {
        Match(it) if it.triples == Triples::Of(View::Merged) => {
            vec![Counted { graph: it.graph, targets: it.targets, constants: it.constants }]
        }
        Distinct(_) | Group(..) | SemiJoin(_) | Slice(..) => Vec::new(),
        other => other.inner().iter().flat_map(counted).collect(),
    };
    plan.nodes.iter().flat_map(of_node).collect()
}
