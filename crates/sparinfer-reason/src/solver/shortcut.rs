//! Settles a ground goal depth first, with no tables, where a few lookups are enough.
//!
//! Most checks of a defined class are like that, and a table would cost more than the lookups. An
//! attempt has a fixed number of steps, so recursion ends it, and the tables then take over.

use super::{Goal, Solver};
use crate::program::{Bindings, Definition, Route, Step};
use sparinfer_index::Result;
use sparinfer_terms::Id;
use sparinfer_terms::vocab::SAME_AS;
use std::ops::ControlFlow::{self, Break, Continue};

/// Why a search ended before it had tried everything.
enum Stop {
    Proved,
    GaveUp,
}

type Outcome = Result<ControlFlow<Stop>>;

impl Solver {
    /// Whether a ground goal holds, unless it takes its table to tell.
    pub(super) fn decide(&mut self, goal: Goal, definition: &Definition) -> Result<Option<bool>> {
        let [_, predicate, object] = goal.pattern;
        let is_stated = self.lookups.has(&definition.lookups, goal.pattern)?;
        if is_stated || definition.is_direct(object) {
            return Ok(Some(is_stated));
        }
        let wider = self.by_goal.get(&Goal { pattern: [Id::NONE, predicate, object], ..goal });
        if let Some(&table) = wider.filter(|&&table| self.is_complete(table)) {
            return Ok(Some(self.tables[table].contains(goal.pattern)));
        }
        let is_tabled = self.record.is_some() || self.by_goal.contains_key(&goal);
        if is_tabled { Ok(None) } else { self.shortcut(goal, definition) }
    }

    /// Whether a clause gives a ground goal, if that is quick to tell.
    fn shortcut(&mut self, goal: Goal, definition: &Definition) -> Result<Option<bool>> {
        let relation = std::ptr::from_ref(definition);
        if self
            .failed_shortcuts
            .get(&relation)
            .is_some_and(|&failures| failures >= self.thresholds().shortcut_failures)
        {
            return Ok(None);
        }
        let mut steps = self.thresholds().shortcut_steps;
        Ok(match self.try_clauses(goal, definition, &mut steps)? {
            Continue(()) => Some(false),
            Break(Stop::Proved) => Some(true),
            Break(Stop::GaveUp) => {
                *self.failed_shortcuts.entry(relation).or_default() += 1;
                None
            }
        })
    }

    fn try_clauses(&mut self, goal: Goal, definition: &Definition, steps: &mut usize) -> Outcome {
        if goal.pattern[1] == SAME_AS && self.is_dropped(goal.pattern)? {
            return Ok(Continue(()));
        }
        for clause in &definition.clauses {
            let Some(bindings) = clause.start(goal.pattern) else { continue };
            let outcome = self.try_body(clause.route(goal.pattern), 0, &bindings, steps)?;
            if outcome.is_break() {
                return Ok(outcome);
            }
        }
        Ok(Continue(()))
    }

    fn try_body(
        &mut self,
        route: &Route,
        at: usize,
        bindings: &Bindings,
        steps: &mut usize,
    ) -> Outcome {
        let goal = match route.steps.get(at) {
            None => return Ok(Break(Stop::Proved)),
            Some(&Step::Match { atom, single_step }) if *steps > 0 => {
                Goal { pattern: atom.map(|arg| arg.value(bindings)), single_step }
            }
            Some(_) => return Ok(Break(Stop::GaveUp)),
        };
        *steps -= 1;
        let definition = self.definition(goal)?;
        if !self.suits_lookups(goal, &definition) {
            return Ok(Break(Stop::GaveUp));
        }
        if goal.is_ground() {
            if !self.lookups.has(&definition.lookups, goal.pattern)? {
                match self.try_clauses(goal, &definition, steps)? {
                    Break(Stop::Proved) => {}
                    outcome => return Ok(outcome),
                }
            }
            return self.try_body(route, at + 1, bindings, steps);
        }
        let (mut found, mut outcome) = (self.spare_buffers.pop().unwrap_or_default(), Continue(()));
        found.clear();
        let most = self.thresholds().shortcut_steps;
        self.lookups.read(&definition.lookups, goal.pattern, most, &mut found)?;
        for bindings in found.iter().filter_map(|&fact| route.matched(at, bindings, fact)) {
            outcome = self.try_body(route, at + 1, &bindings, steps)?;
            if outcome.is_break() {
                break;
            }
        }
        if outcome.is_continue() && found.len() == most {
            outcome = Break(Stop::GaveUp);
        }
        self.spare_buffers.push(found);
        Ok(outcome)
    }
}
