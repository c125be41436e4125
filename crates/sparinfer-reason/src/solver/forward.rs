//! Runs rules from a fact to their heads, for those who want to know what a change leads to.

use super::agenda::DONE;
use super::join::Frame;
use super::table::{Sink, Table};
use super::{Solver, Task};
use crate::program::{Clause, Relation, Trigger};
use sparinfer_context::Rule;
use sparinfer_index::Result;
use sparinfer_terms::{Fact, Id, Pattern};
use std::sync::Arc;

/// A set of facts that grows as it is read, in the order in which they were found.
#[derive(Clone, Copy)]
pub(crate) struct Consequences(Sink);

impl Solver {
    pub fn consequences_of(
        &mut self,
        facts: impl IntoIterator<Item = Fact>,
    ) -> Result<Consequences> {
        let sink = Sink { table: self.tables.len(), from: None };
        self.tables.push(Table::new([Id::NONE; 3].into(), DONE));
        facts.into_iter().try_for_each(|fact| self.emit(sink, fact))?;
        Ok(Consequences(sink))
    }

    pub fn consequences(&self, Consequences(sink): Consequences) -> &[Fact] {
        &self.tables[sink.table].answers
    }

    /// Adds what a rule concludes with a fact for one of its atoms.
    pub fn fire(
        &mut self,
        trigger: &Trigger,
        fact: Fact,
        Consequences(sink): Consequences,
    ) -> Result<()> {
        let Some((route, bindings)) = trigger.start(fact) else { return Ok(()) };
        let frame = Frame { route: Arc::clone(route), at: 0, bindings, sink };
        self.fill(sink, |solver| solver.agendas.add(Task::Resume(Box::new(frame))))
    }

    /// Adds the values that an inverse has for an input, computed afresh.
    pub fn recompute(
        &mut self,
        relation: Id,
        input: Id,
        Consequences(sink): Consequences,
    ) -> Result<()> {
        let relation = Relation { predicate: relation, object: Id::NONE, single_step: false };
        let (definition, goal) =
            (self.program.definition(relation), [input, relation.predicate, Id::NONE]);
        self.fill(sink, |solver| {
            definition.clauses.iter().try_for_each(|clause| solver.start(clause, goal, sink))
        })
    }

    /// The heads of one rule that match a goal. The rule need not be in the program.
    pub fn conclusions(&mut self, rule: &Arc<Rule>, goal: Pattern) -> Result<Vec<Fact>> {
        let Consequences(sink) = self.consequences_of([])?;
        let clause = Arc::new(Clause::new(&self.program, rule, rule.head, None));
        self.fill(sink, |solver| solver.start(&clause, goal, sink))?;
        Ok(std::mem::take(&mut self.tables[sink.table].answers).into_vec())
    }

    /// Does the tasks that `begin` adds for a table, and all that they lead to.
    fn fill(&mut self, sink: Sink, begin: impl FnOnce(&mut Self) -> Result<()>) -> Result<()> {
        let agenda = self.agendas.current_or_new()?;
        self.tables[sink.table].agenda = agenda;
        self.agendas.enter(agenda);
        begin(self)?;
        self.agendas.stop();
        self.answer(sink.table, usize::MAX).map(drop)
    }
}
