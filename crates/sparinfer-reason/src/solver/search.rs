//! Runs the body of a nested part depth first. Its goals cannot lead back to it, so it needs no table.

use super::layers::Stage;
use super::{Goal, Solver};
use crate::program::{Bindings, Clause, Route, Step};
use smallvec::SmallVec;
use sparinfer_context::{Arg, Condition, Rule};
use sparinfer_index::Result;
use sparinfer_terms::vocab::{DIRECT_PREDICATES, SAME_AS};
use sparinfer_terms::{Fact, Id};
use std::ops::ControlFlow::{self, Break, Continue};
use std::sync::Arc;

/// The address of a rule, which its route keeps in use, and which of its variables are bound.
pub(super) type RouteKey = (*const Rule, SmallVec<[bool; 16]>);

pub(super) type Outcome = Result<ControlFlow<()>>;

/// Layers rest on each other, and parts on their own parts, as deep as the user likes.
pub(super) fn with_stack<T>(work: impl FnOnce() -> T) -> T {
    stacker::maybe_grow(512 << 10, 8 << 20, work)
}

impl Solver {
    /// Offers each solution of a body that has these bindings, until `each` has had enough.
    pub(super) fn solutions(
        &mut self,
        rule: &Arc<Rule>,
        bindings: Bindings,
        each: &mut dyn FnMut(&mut Self, &Bindings) -> Outcome,
    ) -> Outcome {
        let key = (Arc::as_ptr(rule), bindings.iter().map(|id| id.is_some()).collect());
        let route =
            self.routes.entry(key).or_insert_with(|| Clause::route_of_body(rule, &bindings));
        let route = Arc::clone(route);
        with_stack(|| self.search(&route, 0, bindings, each))
    }

    /// The first of some closed rules that would add a fact, if its closed patterns read this stage.
    pub(super) fn first_to_add<'a>(
        &mut self,
        rules: &[&'a Arc<Rule>],
    ) -> Result<Option<&'a Arc<Rule>>> {
        for &rule in rules {
            let mut bindings = Bindings::from_elem(Id::NONE, rule.variables);
            if let Some(&Condition::Layer { variable, .. }) = rule.conditions.first() {
                bindings[variable] = self.stage.id();
            }
            let mut is_new = |solver: &mut Self, bindings: &Bindings| {
                let head = rule.head.map(|arg| arg.value(bindings));
                Ok(if head[1] == SAME_AS || solver.has(head)? { Continue(()) } else { Break(()) })
            };
            if self.solutions(rule, bindings, &mut is_new)?.is_break() {
                return Ok(Some(rule));
            }
        }
        Ok(None)
    }

    fn search(
        &mut self,
        route: &Arc<Route>,
        at: usize,
        bindings: Bindings,
        each: &mut dyn FnMut(&mut Self, &Bindings) -> Outcome,
    ) -> Outcome {
        self.lookups.stored.budget.check()?;
        let atom = match route.steps.get(at) {
            None => return each(self, &bindings),
            Some(Step::Fork(fork)) => {
                let branch = self.branch_of(fork, &bindings)?;
                return self.search(branch, 0, bindings, each);
            }
            Some(Step::Check(condition)) => {
                for bindings in self.check(condition, route.rule.as_deref(), bindings)? {
                    if self.search(route, at + 1, bindings, each)?.is_break() {
                        return Ok(Break(()));
                    }
                }
                return Ok(Continue(()));
            }
            Some(&(Step::Match { atom, .. } | Step::Invert { atom, .. })) => atom,
        };
        // For a proof, the rule may be that of a time when some of its names had not yet merged.
        let [s, p, o] = atom.map(|arg| self.lookups.things.thing(arg.value(&bindings)));
        let (goal, mut found) = ([s?, p?, o?], Vec::new());
        let is_closed = route.head[1] == Arg::Const(Id::NONE) && self.stage != Stage::Asserted;
        let table = match atom[1].constant() {
            Some(id) if is_closed && DIRECT_PREDICATES.contains(&id) => {
                found = self.direct(goal)?;
                None
            }
            _ => self.solve(Goal::from(goal), &mut found)?,
        };
        for read in 0.. {
            let fact =
                table.map_or(Ok(found.get(read).copied()), |table| self.answer(table, read))?;
            let Some(fact) = fact else { break };
            if is_closed && fact[0].is_literal() && !fact[1].is_helper() {
                continue;
            }
            let news: Fact =
                [0, 1, 2].map(|at| if goal[at].is_some() { Id::NONE } else { fact[at] });
            if let Some(bindings) = route.matched(at, &bindings, news)
                && self.search(route, at + 1, bindings, each)?.is_break()
            {
                return Ok(Break(()));
            }
        }
        Ok(Continue(()))
    }
}
