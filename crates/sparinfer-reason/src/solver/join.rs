//! Runs the body of a clause, one step at a time.

use super::table::Sink;
use super::{Action, Goal, Solver, Task};
use crate::program::{Bindings, Clause, Fork, Route, Step};
use sparinfer_context::{Arg, Atom};
use sparinfer_index::Result;
use sparinfer_terms::vocab::{SAME_AS, UNBOUND};
use sparinfer_terms::{Fact, Id, Pattern};
use std::sync::Arc;

/// A clause that has run up to step `at`.
#[derive(Clone)]
pub(super) struct Frame {
    pub route: Arc<Route>,
    pub at: usize,
    pub bindings: Bindings,
    pub sink: Sink,
}

impl Solver {
    pub(super) fn start(&mut self, clause: &Arc<Clause>, goal: Pattern, sink: Sink) -> Result<()> {
        // A record must have the rule's own premises.
        let clause = clause.by_reach.as_ref().filter(|_| self.record.is_none()).unwrap_or(clause);
        let Some(bindings) = clause.start(goal) else { return Ok(()) };
        self.agendas.add(if clause.has_no_lead(goal) {
            Task::Start(Arc::clone(clause), goal, sink)
        } else {
            Task::Resume(Box::new(Frame {
                route: Arc::clone(clause.route(goal)),
                at: 0,
                bindings,
                sink,
            }))
        })
    }

    /// Starts with the smallest atom, or checks one by one the few that may still be new answers.
    pub(super) fn start_by_size(
        &mut self,
        clause: &Clause,
        goal: Pattern,
        sink: Sink,
    ) -> Result<()> {
        let Some(bindings) = clause.start(goal) else { return Ok(()) };
        let atoms =
            Vec::from_iter(clause.body.iter().map(|atom| atom.map(|arg| arg.value(&bindings))));
        let Some(candidates) = self.few_candidates(clause, &atoms, goal, sink)? else {
            let route = clause.route_from(goal, self.smallest(&atoms)?);
            return self.run(&route, 0, bindings, sink);
        };
        for fact in candidates {
            if let Some(bindings) = clause.start(fact) {
                self.run(clause.route(fact), 0, bindings, sink)?;
            }
        }
        Ok(())
    }

    /// Most members of a defined class are stated to be members too. If so, these are the few facts that
    /// the clause may add: one for each term at the member's end of some stored property.
    fn few_candidates(
        &mut self,
        clause: &Clause,
        atoms: &[Pattern],
        goal: Pattern,
        sink: Sink,
    ) -> Result<Option<Vec<Fact>>> {
        let (known, member) = (self.tables[sink.table].answers.len(), clause.head[0]);
        let is_class = Goal::from(goal).sole_gap() == Some(0)
            && member.variable().is_some()
            && sink.from.is_none();
        let leads = |&(atom, pattern): &(&Atom, &Pattern)| {
            atom[0] == member && pattern[1].is_some() && pattern[2].is_none()
        };
        let Some((_, &pattern)) = clause
            .body
            .iter()
            .zip(atoms)
            .find(leads)
            .filter(|_| is_class && known >= self.thresholds().many_known)
        else {
            return Ok(None);
        };
        let definition = self.definition(pattern.into())?;
        if !definition.is_direct(Id::NONE) || self.size(pattern, 16 * known)?.capped {
            return Ok(None);
        }
        let Some(subjects) = self.lookups.subjects(&definition.lookups)? else { return Ok(None) };
        let mut facts =
            Vec::from_iter(subjects.into_iter().map(|subject| [subject, goal[1], goal[2]]));
        facts.retain(|&fact| !self.tables[sink.table].contains(fact));
        let is_direct = |&fact: &Fact| !clause.route(fact).ignores_bindings;
        Ok((facts.len() <= known / 4 && facts.first().is_none_or(is_direct)).then_some(facts))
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
        if !at.is_multiple_of(self.thresholds().steps_per_task) {
            return self.run(route, at, bindings, sink);
        }
        self.agendas.add(Task::Resume(Box::new(Frame {
            route: Arc::clone(route),
            at,
            bindings,
            sink,
        })))
    }

    pub(super) fn run(
        &mut self,
        route: &Arc<Route>,
        at: usize,
        bindings: Bindings,
        sink: Sink,
    ) -> Result<()> {
        let head = |bindings: &Bindings| route.head.map(|arg| arg.value(bindings));
        let Some(step) = route.steps.get(at) else { return self.conclude(route, &bindings, sink) };
        if at >= route.head_known_at
            && self.tables[sink.table].contains(self.convert(sink, head(&bindings)))
        {
            return Ok(());
        }
        self.lookups.stored.budget.check()?;
        let (atom, single_step) = match step {
            Step::Match { atom, single_step } => (*atom, *single_step),
            Step::Invert { atom, or_unbound } => {
                let goal @ [input, relation, value] = atom.map(|arg| arg.value(&bindings));
                if *or_unbound && value.is_some() {
                    self.join(
                        [input, relation, UNBOUND].into(),
                        route,
                        at,
                        bindings.clone(),
                        sink,
                    )?;
                }
                return self.join(goal.into(), route, at, bindings, sink);
            }
            Step::Fork(fork) => {
                let branch = self.branch_of(fork, &bindings)?;
                return self.advance(branch, 0, bindings, sink);
            }
            Step::Check(condition) => {
                let mut outcomes =
                    self.check(condition, route.rule.as_deref(), bindings)?.into_iter();
                return outcomes
                    .try_for_each(|bindings| self.advance(route, at + 1, bindings, sink));
            }
        };
        let goal = Goal { pattern: atom.map(|arg| arg.value(&bindings)), single_step };
        if at + 1 == route.steps.len()
            && let Some(tail) = self.tail_call(route, atom, goal, sink)
        {
            if self.tail_calls.insert((goal, tail)) {
                self.account.charge(2 * size_of::<(Goal, Sink)>())?;
                self.agendas.add(Task::Expand(goal, tail))?;
                if let Some(record) = &mut self.record {
                    record.call(goal, tail, Frame { route: Arc::clone(route), at, bindings, sink });
                }
            }
            return Ok(());
        }
        self.join(goal, route, at, bindings, sink)
    }

    /// The branch that starts with the fewest facts.
    pub(super) fn branch_of<'a>(
        &mut self,
        fork: &'a Fork,
        bindings: &[Id],
    ) -> Result<&'a Arc<Route>> {
        let goals = fork.first_atoms().map(|atom| atom.map(|arg| arg.value(bindings)));
        Ok(fork.branch(self.smallest(&goals.collect::<Vec<_>>())?.unwrap_or(0)))
    }

    /// Whether an `owl:sameAs` that a rule concludes is no fact: it is held back, or comes too late.
    pub(super) fn is_dropped(&mut self, link: Fact) -> Result<bool> {
        Ok(self.lookups.is_held_back(link)?
            || self.stage.layer() > 0 && !self.in_layer_zero(|solver| solver.has(link))?)
    }

    #[inline]
    fn conclude(&mut self, route: &Route, bindings: &Bindings, sink: Sink) -> Result<()> {
        let fact = route.head.map(|arg| arg.value(bindings));
        if fact[1] == SAME_AS && self.is_dropped(fact)? {
            return Ok(());
        }
        if let Some(record) = &mut self.record {
            self.account.charge(record.conclude(fact, route, bindings))?;
        }
        if let Some(links) = &mut self.links {
            links.conclude(fact);
        }
        self.emit(sink, fact)
    }

    /// Goes on from step `at` with each answer to a goal, now or as they come.
    #[inline]
    fn join(
        &mut self,
        goal: Goal,
        route: &Arc<Route>,
        at: usize,
        bindings: Bindings,
        sink: Sink,
    ) -> Result<()> {
        let mut found = self.spare_buffers.pop().unwrap_or_default();
        match self.solve(goal, &mut found)? {
            None if at + 1 == route.steps.len()
                && self.record.is_none()
                && ![SAME_AS, Id::NONE].contains(&route.head[1].value(&bindings))
                && let Some(places) = route.head_from_last =>
            {
                let known = route.head.map(|arg| arg.value(&bindings));
                for fact in &found {
                    self.emit(
                        sink,
                        [0, 1, 2]
                            .map(|at| places[at].map_or(known[at], |from| fact[from as usize])),
                    )?;
                }
            }
            None => {
                for &fact in &found {
                    if self.has_linked_enough(route, &bindings) {
                        break;
                    }
                    self.resume(route, at, &bindings, sink, fact)?;
                }
            }
            Some(table) if self.tables[table].is_full() => {
                self.resume(route, at, &bindings, sink, goal.pattern)?
            }
            Some(table) if self.is_complete(table) && self.tables[table].answers.is_empty() => {}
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
            && (goal.pattern[1] != SAME_AS || self.stage.layer() == 0)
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
