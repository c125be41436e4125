//! Makes the cursors for blocks and their steps.

use super::order_joins::Estimate;
use super::step::{Action, Block, Step};
use super::{Planner, Setting};
use crate::eval::{self, Boxed, End, Hint, Replay, Rows, Slot, Triples};
use oxrdf::{NamedNode, Term};
use spareval::{DefaultServiceHandler, QueryEvaluationError};
use spargebra::algebra::{GraphPattern, OrderExpression};
use spargebra::term::GroundTerm;
use sparinfer_index::Result;
use sparinfer_reason::View;
use sparinfer_rewrite::walk::in_scope;
use sparinfer_terms::Id;
use sparinfer_terms::vocab::SAME_AS;
use std::rc::Rc;

/// From this many searches on, the reasoner is told of them beforehand.
const MANY_OPENS: f64 = 128.0;

impl<'q> Planner<'q> {
    /// Leaves `setting` as it is after the block.
    pub(super) fn build<'b>(
        &mut self,
        block: &'b Block<'q>,
        setting: &mut Setting<'b>,
    ) -> Result<Boxed> {
        setting.links.push(&block.links);
        let (mut waiting, mut cursors): (Vec<_>, _) = (block.steps.iter().collect(), Vec::new());
        while !waiting.is_empty() {
            let (at, estimate) = self.choose(&waiting, setting)?;
            let step = waiting.remove(at);
            let line =
                self.analysis.map(|analysis| analysis.begin(step, setting.opens * estimate.rows));
            let cursor = self.joined(step, estimate, setting)?;
            cursors.push(match line {
                Some(line) => line.measure(cursor),
                None => cursor,
            });
            setting.written.extend(&step.writes);
            setting.repeats |= !matches!(step.action, Action::Test(_) | Action::Bind(_));
            setting.opens *= estimate.rows;
        }
        Ok(eval::Sequence::of(cursors))
    }

    /// A step that earlier rows cannot steer runs once, into a table.
    fn joined<'b>(
        &mut self,
        step: &'b Step<'q>,
        estimate: Estimate,
        setting: &Setting<'b>,
    ) -> Result<Boxed> {
        let is_sealed = !step.action.takes_hints();
        let is_unit = matches!(step.action, Action::Nested(_) | Action::Distinct(_));
        if !setting.repeats || !(is_sealed || is_unit && (step.is_volatile || !estimate.is_driven))
        {
            return self.cursor(step, setting);
        }
        let read = step.reads.iter().copied().filter(|slot| setting.written.contains(slot));
        let inside =
            Setting { written: read.collect(), repeats: false, opens: 1.0, ..setting.clone() };
        let hints = step.writes.iter().map(|&slot| self.hint(slot, setting));
        let is_key =
            |hint: &Hint| hint.sources.iter().any(|&(source, _)| !self.is_constant(source));
        let key = hints.enumerate().find(|(_, hint)| is_key(hint));
        let parameters = inside.written.iter().copied().chain(setting.graph).collect();
        Ok(Box::new(eval::Table::new(
            self.cursor(step, &inside)?,
            parameters,
            self.rows(step),
            key,
        )))
    }

    fn cursor<'b>(&mut self, step: &'b Step<'q>, setting: &Setting<'b>) -> Result<Boxed> {
        // Pruning the input of these by what comes after would change their output.
        let sealed = || Setting { links: Vec::new(), ..setting.clone() };
        Ok(match &step.action {
            Action::Test(test) => Box::new(eval::Check::new(self.test(test, setting)?)),
            Action::Bind(value) => {
                Box::new(eval::Bind::new(step.writes[0], self.value(value, setting)?))
            }
            Action::Triple(_, slots, triples) => self.scan(*slots, *triples, setting)?,
            Action::Path(path, ends, triples) => {
                let ends = ends.map(|slot| match self.frame.row[slot] {
                    Id::NONE => End::Variable(slot, self.hint(slot, setting)),
                    term => End::Constant(term),
                });
                let paths =
                    [0, 2].map(|from| eval::Path::new(path, from, self.frame.session.terms()));
                Box::new(eval::Closure::new(ends, paths, *triples, setting.graph, &self.frame))
            }
            Action::Optional(block) => Box::new(eval::Optional::new(
                self.build(block, &mut sealed())?,
                step.writes.clone(),
            )),
            Action::Union(blocks) => {
                let branch = |block| Ok((self.build(block, &mut setting.clone())?, block.writes()));
                Box::new(eval::Union::new(blocks.iter().map(branch).collect::<Result<_>>()?))
            }
            Action::Graph(name, block) => self.graphs(*name, block, setting)?,
            Action::Nested(block) => self.build(block, &mut setting.clone())?,
            Action::Distinct(block) => {
                let inner = self.build(block, &mut setting.clone())?;
                Box::new(eval::Distinct::new(inner, step.writes.clone(), self.frame.account()))
            }
            Action::Values(rows) => self.values(step, rows),
            Action::Service { endpoint, pattern, is_silent } => {
                self.service(step, endpoint, pattern, *is_silent)
            }
            Action::Slice(block, start, length) => {
                Box::new(eval::Slice::new(self.build(block, &mut sealed())?, *start, *length))
            }
            Action::Sort(block, keys) => {
                let mut after = sealed();
                let inner = self.build(block, &mut after)?;
                let keys = keys.iter().map(|key| match key {
                    OrderExpression::Asc(key) => Ok((self.value(key, &after)?, false)),
                    OrderExpression::Desc(key) => Ok((self.value(key, &after)?, true)),
                });
                eval::sort(inner, keys.collect::<Result<_>>()?, self.rows(step))
            }
            Action::Group(block, aggregates) => {
                let mut after = sealed();
                let inner = self.build(block, &mut after)?;
                let keys = step.writes[..step.writes.len() - aggregates.len()].to_vec();
                let aggregates =
                    aggregates.iter().map(|aggregate| self.aggregate(aggregate, &after));
                eval::group(inner, keys, aggregates.collect::<Result<_>>()?, self.rows(step))
            }
        })
    }

    fn scan(&mut self, slots: [Slot; 3], triples: Triples, setting: &Setting<'_>) -> Result<Boxed> {
        let hints = slots.map(|slot| self.hint(slot, setting));
        let is_hot = setting.opens >= MANY_OPENS && !self.frame.session.may_stop_early();
        if is_hot && setting.graph.is_none() && matches!(triples, Triples::Of(_)) {
            let pattern = slots.map(|slot| self.known(slot, setting).0);
            self.graph(setting)?.expect(pattern, setting.opens as usize)?;
        }
        // The earlier that a slot is written, the more seldom it changes. A constant never does.
        let age = |hint: &Hint| {
            hint.sources.iter().map(|(slot, _)| setting.written.get_index_of(slot)).min()
        };
        let steady_subject = age(&hints[0]).is_some() && age(&hints[0]) < age(&hints[2]);
        let targets = slots.map(|slot| Some(slot).filter(|_| !self.is_constant(slot)));
        Ok(Box::new(eval::Scan::new(triples, setting.graph, hints, targets, steady_subject)))
    }

    fn graphs<'b>(
        &mut self,
        name: Slot,
        block: &'b Block<'q>,
        setting: &Setting<'b>,
    ) -> Result<Boxed> {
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
            Action::Triple(_, [subject, ..], Triples::Of(_)) => Some(self.hint(subject, &inside)),
            _ => None,
        });
        let subject = { subjects }.find(|hint| !hint.sources.is_empty()).unwrap_or_default();
        inside.links.pop();
        inside.written.insert(name);
        let hint = self.hint(name, setting);
        Ok(Box::new(eval::Graphs::new(self.build(block, &mut inside)?, name, hint, subject)))
    }

    fn values(&self, step: &Step<'q>, rows: &[Vec<Option<GroundTerm>>]) -> Boxed {
        let terms = self.frame.session.terms();
        let id =
            |term: &Option<GroundTerm>| term.clone().map_or(Id::NONE, |term| terms.intern(term));
        let given: Vec<Vec<Id>> = rows.iter().map(|row| row.iter().map(id).collect()).collect();
        let slots = step.writes.clone();
        Box::new(Replay::new(self.rows(step), move |frame, rows| {
            given.iter().try_for_each(|row| {
                slots.iter().zip(row).for_each(|(&slot, &term)| frame.row[slot] = term);
                rows.keep(frame)
            })
        }))
    }

    fn service(
        &self,
        step: &Step<'q>,
        endpoint: &NamedNode,
        pattern: &GraphPattern,
        is_silent: bool,
    ) -> Boxed {
        let (services, base, slots) =
            (Rc::clone(&self.services), self.base.cloned(), step.writes.clone());
        let (endpoint, pattern) = (endpoint.clone(), pattern.clone());
        Box::new(Replay::new(self.rows(step), move |frame, rows| {
            let answer = match services.handle(&endpoint, &pattern, base.as_ref()) {
                Ok(answer) => answer,
                Err(_) if is_silent => {
                    frame.clear(&slots);
                    return rows.keep(frame);
                }
                Err(error) => return Err(QueryEvaluationError::from(error).into()),
            };
            let variables = in_scope(&pattern);
            for solution in answer {
                let solution = solution?;
                for (&slot, &variable) in slots.iter().zip(&variables) {
                    let intern = |term: &Term| frame.session.intern_computed(term.clone());
                    frame.row[slot] = solution.get(variable).map_or(Ok(Id::NONE), intern)?;
                }
                rows.keep(frame)?;
            }
            Ok(())
        }))
    }

    fn rows(&self, step: &Step<'q>) -> Rows {
        Rows::new(step.writes.clone(), &self.frame)
    }
}
