//! Makes the plan for a block: its steps in order, each with its method of joining.

use super::estimate::Estimate;
use super::step::{Action, Block, Step};
use super::tree::{Match, Node, Operator, Plan};
use super::uses::ignores_repeats;
use super::{Planner, Setting};
use crate::eval::{End, Hint, Slot, Triples};
use spargebra::algebra::{Expression, GraphPattern};
use spargebra::term::TriplePattern;
use sparinfer_algebra::visit_expression;
use sparinfer_index::Result;
use sparinfer_reason::{Need, View};
use sparinfer_terms::Id;
use sparinfer_terms::vocab::SAME_AS;
use std::rc::Rc;

impl<'q> Planner<'q> {
    /// Leaves `setting` as it is after the block.
    pub(super) fn arrange<'b>(
        &mut self,
        block: &'b Block<'q>,
        setting: &mut Setting<'b>,
    ) -> Result<Plan<'q>> {
        setting.links.push(&block.links);
        let mut nodes = Vec::with_capacity(block.steps.len());
        for (step, estimate) in self.order(&block.steps, setting)? {
            let is_unit = matches!(step.action, Action::Nested(_) | Action::Distinct(_));
            let is_unsteered =
                !step.action.takes_hints() || is_unit && (step.is_volatile || !estimate.is_driven);
            nodes.push(if setting.repeats && is_unsteered {
                self.hash_join(step, estimate, setting)?
            } else {
                self.node(step, estimate, setting)?
            });
            setting.pass(step, estimate);
        }
        let mut plan = Plan { nodes };
        self.stop_where_a_match_is_dropped(&mut plan);
        Ok(plan)
    }

    /// A step that earlier rows cannot steer runs once, into a table.
    fn hash_join<'b>(
        &mut self,
        step: &'b Step<'q>,
        estimate: Estimate,
        setting: &Setting<'b>,
    ) -> Result<Node<'q>> {
        let read = step.reads.iter().copied().filter(|slot| setting.written.contains(slot));
        let inside =
            Setting { written: read.collect(), repeats: false, opens: 1.0, ..setting.clone() };
        let hints = step.writes.iter().map(|&slot| self.hint(slot, setting));
        let is_key =
            |hint: &Hint| hint.sources.iter().any(|&(source, _)| !self.is_constant(source));
        let key = hints.enumerate().find(|(_, hint)| is_key(hint));
        let parameters = inside.written.iter().copied().chain(setting.graph).collect();
        let table = Estimate { rows: estimate.unjoined_rows, ..estimate };
        let inner = Plan { nodes: vec![self.node(step, table, &inside)?] };
        Ok(Node {
            operator: Operator::HashJoin { inner, parameters, key },
            writes: step.writes.clone(),
            opens: setting.opens,
            rows: estimate.rows,
            exists: Vec::new(),
        })
    }

    fn node<'b>(
        &mut self,
        step: &'b Step<'q>,
        estimate: Estimate,
        setting: &Setting<'b>,
    ) -> Result<Node<'q>> {
        // Pruning the input of these by what comes after would change their output.
        let sealed = || Setting { links: Vec::new(), ..setting.clone() };
        // Where the step's own expressions run, if that is after its block.
        let mut after = None;
        let operator = match &step.action {
            Action::Test(test) => Operator::Filter(test),
            Action::Bind(value) => Operator::Bind(value),
            Action::Triple(pattern, slots, triples) => {
                Operator::Match(self.triple(pattern, *slots, *triples, setting))
            }
            Action::Path(path, ends, triples) => {
                let ends = ends.map(|slot| match self.frame.row[slot] {
                    Id::NONE => End::Variable(slot, self.hint(slot, setting)),
                    term => End::Constant(term),
                });
                Operator::Path { path, ends, triples: *triples, graph: setting.graph }
            }
            Action::Values(rows) => Operator::Values(rows),
            &Action::Service { endpoint, slot, pattern, is_silent } => {
                Operator::Service { endpoint, slot, pattern, is_silent, graph: setting.graph }
            }
            Action::Optional(block) => Operator::Optional(self.arrange(block, &mut sealed())?),
            Action::Union(blocks) => {
                let branch = |block| self.arrange(block, &mut setting.clone());
                Operator::Union(blocks.iter().map(branch).collect::<Result<_>>()?)
            }
            Action::Graph(name, block) => self.graphs(*name, block, setting)?,
            Action::Nested(block) => Operator::Block(self.arrange(block, &mut setting.clone())?),
            Action::Distinct(block) => {
                let columns = Some(step.writes[..].into());
                let mut inner = self.arrange(block, &mut Setting { columns, ..setting.clone() })?;
                self.stop_at_first_match(&mut inner, step.writes.clone());
                Operator::Distinct(inner)
            }
            &Action::Slice(ref block, start, length) => {
                let mut inner = self.arrange(block, &mut Setting { columns: None, ..sealed() })?;
                if let [Node { operator: Operator::Sort { top, .. }, .. }] = &mut inner.nodes[..] {
                    *top = length.and_then(|length| length.checked_add(start));
                }
                Operator::Slice(inner, start, length)
            }
            Action::Sort(block, keys) => {
                let columns = setting.columns.clone().filter(|_| !self.draws_at_random(step));
                let inner = self.arrange(block, after.insert(Setting { columns, ..sealed() }))?;
                Operator::Sort { inner, keys, top: None }
            }
            Action::Group(block, aggregates) => {
                let is_of_a_set = aggregates.iter().all(|(_, it)| ignores_repeats(it));
                let columns =
                    (is_of_a_set && !self.draws_at_random(step)).then(|| step.writes[..].into());
                let inner = self.arrange(block, after.insert(Setting { columns, ..sealed() }))?;
                Operator::Group(inner, aggregates)
            }
        };
        let exists = self.exists(step, after.as_ref().unwrap_or(setting))?;
        let writes = step.writes.clone();
        Ok(Node { operator, writes, opens: setting.opens, rows: estimate.rows, exists })
    }

    fn draws_at_random(&mut self, step: &Step<'q>) -> bool {
        step.expressions.iter().any(|expression| self.survey(expression).1)
    }

    fn exists(
        &mut self,
        step: &Step<'q>,
        setting: &Setting<'_>,
    ) -> Result<Vec<(&'q GraphPattern, Plan<'q>)>> {
        let mut patterns = Vec::new();
        for expression in &step.expressions {
            visit_expression(expression, &mut |part| {
                if let Expression::Exists(pattern) = part {
                    patterns.push(&**pattern);
                }
            });
        }
        let plan = |pattern| {
            let block = self.lower(pattern, self.triples);
            let Setting { written, graph, opens, .. } = setting.clone();
            let (links, columns) = (Vec::new(), Some(Rc::default()));
            let mut inside = Setting { written, links, graph, columns, repeats: true, opens };
            Ok((pattern, self.arrange(&block, &mut inside)?))
        };
        patterns.into_iter().map(plan).collect()
    }

    fn triple(
        &self,
        pattern: &'q TriplePattern,
        slots: [Slot; 3],
        triples: Triples,
        setting: &Setting<'_>,
    ) -> Match<'q> {
        let hints = slots.map(|slot| self.hint(slot, setting));
        let known = hints.each_ref().map(|hint| self.told_by(hint));
        // The earlier that a slot is written, the more seldom it changes. A constant never does.
        let age = |hint: &Hint| {
            hint.sources.iter().map(|(slot, _)| setting.written.get_index_of(slot)).min()
        };
        Match {
            pattern,
            triples,
            graph: setting.graph,
            targets: slots.map(|slot| Some(slot).filter(|_| !self.is_constant(slot))),
            constants: known.map(|(constant, _)| constant),
            is_lookup: known.iter().any(|&(_, is_bound)| is_bound),
            need: match () {
                () if self.has_idle_end(slots, triples, setting) => Need::Steps,
                () if age(&hints[0]).is_some() && age(&hints[0]) < age(&hints[2]) => {
                    Need::SteadySubject
                }
                () => Need::All,
            },
            hints,
        }
    }

    fn graphs<'b>(
        &mut self,
        name: Slot,
        block: &'b Block<'q>,
        setting: &Setting<'b>,
    ) -> Result<Operator<'q>> {
        let mut inside = Setting { graph: Some(name), repeats: true, ..setting.clone() };
        inside.links.push(&block.links);
        // In the expanded view, `owl:sameAs` holds even in graphs that do not mention a thing.
        let may_link = |predicate: Slot| {
            let predicate = self.frame.session.thing(self.frame.row[predicate]);
            self.frame.session.has_identity()
                && predicate.ok().is_none_or(|id| id.is_none() || id == SAME_AS)
        };
        let subjects = block.steps.iter().filter_map(|step| match step.action {
            Action::Triple(_, [_, predicate, _], Triples::Of(View::Expanded))
                if may_link(predicate) =>
            {
                None
            }
            Action::Triple(_, [subject, ..], triples) if triples.view().is_some() => {
                Some(self.hint(subject, &inside))
            }
            _ => None,
        });
        let subject = { subjects }.find(|hint| !hint.sources.is_empty()).unwrap_or_default();
        inside.links.pop();
        inside.written.insert(name);
        let hint = self.hint(name, setting);
        Ok(Operator::Graph { inner: self.arrange(block, &mut inside)?, name, hint, subject })
    }
}
