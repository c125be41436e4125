//! Runs the body of a clause, one step at a time.

use super::table::Sink;
use super::{Action, Goal, Solver, Task};
use crate::program::{Bindings, Clause, Route, Step};
use sparinfer_context::{Arg, Atom};
use sparinfer_index::Result;
use sparinfer_terms::{Fact, Id, Pattern};
use std::sync::Arc;

/// A long body goes back to the agenda after this many steps, which bounds the call stack.
const STEPS_PER_TASK: usize = 32;

/// A clause that has run up to step `at`.
#[derive(Clone)]
pub(super) struct Frame {
    pub route: Arc<Route>,
    pub at: usize,
    pub bindings: Bindings,
    pub sink: Sink,
}

impl Solver {
    pub(super) fn start(&mut self, clause: &Clause, goal: Pattern, sink: Sink) -> Result<()> {
        let Some(bindings) = clause.start(goal) else { return Ok(()) };
        let route = if clause.has_no_lead(goal) {
            let atoms: Vec<Pattern> =
                clause.body.iter().map(|atom| atom.map(|arg| arg.value(&bindings))).collect();
            clause.route_from(goal, self.smallest(&atoms)?)
        } else {
            Arc::clone(clause.route(goal))
        };
        self.agenda.push(Task::Resume(Box::new(Frame { route, at: 0, bindings, sink })));
        Ok(())
    }

    /// Goes on from step `at`, whose atom has been offered a fact.
    #[inline]
    pub(super) fn resume(
        &mut self,
        route: &Arc<Route>,
        at: usize,
        bindings: &Bindings,
        sink: Sink,
        fact: Fact,
    ) -> Result<()> {
        route
            .matched(at, bindings, fact)
            .map_or(Ok(()), |bindings| self.advance(route, at + 1, bindings, sink))
    }

    #[inline]
    fn advance(
        &mut self,
        route: &Arc<Route>,
        at: usize,
        bindings: Bindings,
        sink: Sink,
    ) -> Result<()> {
        if !at.is_multiple_of(STEPS_PER_TASK) {
            return self.run(route, at, bindings, sink);
        }
        self.agenda.push(Task::Resume(Box::new(Frame {
            route: Arc::clone(route),
            at,
            bindings,
            sink,
        })));
        Ok(())
    }

    pub(super) fn run(
        &mut self,
        route: &Arc<Route>,
        at: usize,
        mut bindings: Bindings,
        sink: Sink,
    ) -> Result<()> {
        let head = |bindings: &Bindings| route.head.map(|arg| arg.value(bindings));
        let Some(step) = route.steps.get(at) else { return self.emit(sink, head(&bindings)) };
        if at >= route.head_known_at
            && self.tables[sink.table].contains(self.convert(sink, head(&bindings)))
        {
            return Ok(());
        }
        self.lookups.stored.budget.check()?;
        let (atom, single_step) = match step {
            Step::Match { atom, single_step } => (*atom, *single_step),
            Step::Fork(fork) => {
                let goals = fork.first_atoms().map(|atom| atom.map(|arg| arg.value(&bindings)));
                let branch = self.smallest(&goals.collect::<Vec<_>>())?.unwrap_or(0);
                return self.advance(fork.branch(branch), 0, bindings, sink);
            }
            Step::Check(condition) => {
                let (things, stored) = (&*self.lookups.things, &*self.lookups.stored);
                let holds = self.conditions.borrow_mut().check(
                    condition,
                    route.rule.as_deref(),
                    &mut bindings,
                    things,
                    stored,
                )?;
                return if holds { self.advance(route, at + 1, bindings, sink) } else { Ok(()) };
            }
        };
        let goal = Goal { pattern: atom.map(|arg| arg.value(&bindings)), single_step };
        if at + 1 == route.steps.len()
            && let Some(tail) = self.tail_call(route, atom, goal, sink)
        {
            if self.tail_calls.insert((goal, tail)) {
                self.account.charge(2 * size_of::<(Goal, Sink)>())?;
                self.agenda.push(Task::Expand(goal, tail));
            }
            return Ok(());
        }
        let mut found = self.spare_buffers.pop().unwrap_or_default();
        match self.solve(goal, &mut found)? {
            None if at + 1 == route.steps.len()
                && let Some(places) = route.head_from_last =>
            {
                let known = head(&bindings);
                for fact in &found {
                    self.emit(
                        sink,
                        [0, 1, 2]
                            .map(|at| places[at].map_or(known[at], |from| fact[from as usize])),
                    )?;
                }
            }
            None => {
                found.iter().try_for_each(|&fact| self.resume(route, at, &bindings, sink, fact))?
            }
            Some(table) if self.tables[table].is_full() => {
                self.resume(route, at, &bindings, sink, goal.pattern)?
            }
            Some(table) if table < self.complete && self.tables[table].answers.is_empty() => {}
            Some(table) => self.subscribe(
                table,
                Action::Join(Frame { route: Arc::clone(route), at, bindings, sink }),
            )?,
        }
        self.spare_buffers.push(found);
        Ok(())
    }

    /// The sink for a last atom that recurs and only hands its answers on. A table for each link
    /// of such a chain would hold all the answers beyond it, which is quadratic.
    fn tail_call(&self, route: &Route, atom: Atom, goal: Goal, sink: Sink) -> Option<Sink> {
        let recurs = route.rule.as_ref()?.head[1] == atom[1]
            && goal.pattern[1] != Id::NONE
            && !goal.single_step;
        let gap = goal.sole_gap().filter(|_| recurs)?;
        let wanted =
            route.head[usize::from(sink.from.or_else(|| self.tables[sink.table].goal.sole_gap())?)];
        let hands_on = matches!(wanted, Arg::Var(_))
            && wanted == atom[usize::from(gap)]
            && route.head[0] != route.head[2];
        let is_first = route.steps.len() == 1;
        (hands_on && !is_first && !self.by_goal.contains_key(&goal))
            .then_some(Sink { from: Some(gap), ..sink })
    }
}
