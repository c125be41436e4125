//! Makes the merges of a session again, round by round, as far as a proof needs them.
//!
//! A proof must not use a merge to justify itself. So it starts with every name apart. Each round
//! finds ties among the things as they stand, by the same matcher as identity does, and only then
//! merges. Since the outcome is known, only the session's things that a solver has met are looked at.

use crate::identity::Tie;
use crate::program::Program;
use crate::rounds::{Rounds, SoFar};
use crate::session::Session;
use crate::solver::Solver;
use crate::things::{Names, Things};
use crate::view::ActiveGraph;
use hashbrown::{HashMap, HashSet};
use oxrdf::Term;
use sparinfer_context::{Formula, Ontology};
use sparinfer_index::Result;
use sparinfer_terms::{Fact, Id};
use std::sync::Arc;

pub struct Retrace<'a> {
    rounds: Rounds<'a>,
    /// For each of the session's things that has been met: the name by which, and the things whose
    /// evidence led to it.
    met: HashMap<Id, (Id, HashSet<Id>)>,
    /// Those that may have new ties.
    due: Vec<Id>,
    /// Whether all of them have been examined since anything last changed.
    is_exhausted: bool,
}

impl<'a> Retrace<'a> {
    pub fn new(session: &'a Session) -> Result<Self> {
        let rounds = Rounds::new(&session.outcome)?;
        // The rules take the names in them as they are, and never ask about those.
        rounds.so_far.asked.borrow_mut().extend(session.outcome.aliases.groups().map(|it| it[0]));
        Ok(Self { rounds, met: HashMap::new(), due: Vec::new(), is_exhausted: false })
    }

    pub fn program(&self) -> &Arc<Program> {
        &self.rounds.program
    }

    /// The representative of a name so far. Its merges will be made.
    pub fn thing(&self, term: Id) -> Result<Id> {
        self.rounds.so_far.thing(term)
    }

    pub fn names(&self, thing: Id) -> Names {
        self.rounds.so_far.names(thing)
    }

    /// Whether a term has all the aliases that it will have.
    pub fn is_whole(&self, term: Id) -> Result<bool> {
        self.rounds.is_whole(term)
    }

    /// Has those merges made that the session's solver meets on its way to a fact.
    pub fn aim_at(&self, graph: &ActiveGraph, fact: Fact) -> Result<()> {
        let Rounds { outcome, so_far, conditions, .. } = &self.rounds;
        let whole = SoFar::new(outcome, None);
        let solver = Solver::new(&outcome.program, graph.stored(), whole.clone(), conditions);
        let solver = solver.with_every_layer().closed_under(&outcome.things);
        graph.under(whole.clone(), solver).holds(fact)?;
        so_far.asked.borrow_mut().extend(whole.asked.take());
        Ok(())
    }

    /// A graph of the session until the next merge, under the program's ontology or an earlier one. Its
    /// solver keeps a record.
    pub fn recording(&self, graph: &ActiveGraph, ontology: &Arc<Ontology>) -> Result<ActiveGraph> {
        let Rounds { outcome, so_far, program, conditions, .. } = &self.rounds;
        let program = match Arc::ptr_eq(ontology, &program.ontology) {
            true => Arc::clone(program),
            false => outcome.fit(ontology, &self.rounds.aliases(), graph.stored())?,
        };
        let solver = Solver::new(&program, graph.stored(), so_far.clone(), conditions);
        Ok(graph.under(
            so_far.clone(),
            solver.with_every_layer().closed_under(&outcome.things).recording(),
        ))
    }

    /// The value of a `BIND`, before its name is replaced by a thing.
    pub fn value_of(&self, formula: &Arc<Formula>, bindings: &[Id]) -> Result<Option<Term>> {
        let Rounds { outcome, so_far, conditions, .. } = &self.rounds;
        let custom = &outcome.program.ontology.custom;
        conditions.borrow_mut().value(formula, false, bindings, &**so_far, &outcome.stored, custom)
    }

    /// The ties of the next round that has any. There are none once no more can be found.
    pub fn next_ties(&mut self) -> Result<Vec<Tie>> {
        let mut ties = Vec::new();
        self.meet(Id::NONE, self.rounds.so_far.asked.take())?;
        while ties.is_empty() && !(self.due.is_empty() && self.is_exhausted) {
            // Who leads to whom is only a hint, since a table hides it from all but the first to ask.
            self.is_exhausted = self.due.is_empty();
            if self.is_exhausted {
                self.due.extend(self.met.keys());
            }
            let mut due = std::mem::take(&mut self.due);
            due.sort_unstable();
            due.dedup();
            for (thing, asked) in self.examine(due, &mut ties)? {
                self.meet(thing, asked)?;
            }
        }
        Ok(ties)
    }

    /// Ends a round.
    pub fn merge(&mut self, pairs: &[(Id, Id)]) -> Result<()> {
        let changed = pairs.iter().map(|&(name, _)| self.rounds.outcome.things.thing(name));
        for thing in changed.collect::<Result<HashSet<Id>>>()? {
            self.due.extend(self.met.get(&thing).into_iter().flat_map(|(_, led_here)| led_here));
            self.due.push(thing);
        }
        self.is_exhausted &= pairs.is_empty();
        self.rounds.merge(pairs)
    }

    /// Adds the ties within some things. Returns each of those with the names that it has led to.
    fn examine(&self, things: Vec<Id>, ties: &mut Vec<Tie>) -> Result<Vec<(Id, Vec<Id>)>> {
        let (rounds, outcome, mut asked) = (&self.rounds, &self.rounds.outcome.things, Vec::new());
        let mut matcher = rounds.matcher(rounds.solver().sparing_links());
        rounds.so_far.uses_kept_inverses.set(!self.is_exhausted);
        for thing in things {
            if rounds.is_whole(thing)? {
                continue;
            }
            // The name by which it was met comes first, so that all the links of that one are found.
            let names =
                self.met.get(&thing).map(|met| met.0).into_iter().chain(outcome.names(thing));
            for tie in matcher.ties_among(&rounds.things_among(names))? {
                // The session may have kept these apart, or have merged in an order that lost the tie.
                let is_within = outcome.thing(tie.things[0])? == outcome.thing(tie.things[1])?;
                ties.extend(is_within.then_some(tie));
            }
            asked.push((thing, rounds.so_far.asked.take()));
        }
        rounds.so_far.uses_kept_inverses.set(false);
        Ok(asked)
    }

    fn meet(&mut self, examined: Id, names: Vec<Id>) -> Result<()> {
        for name in names {
            let thing = self.rounds.outcome.things.thing(name)?;
            let (_, led_here) = self.met.entry(thing).or_insert_with(|| {
                self.due.push(thing);
                (name, HashSet::new())
            });
            led_here.extend(examined.is_some().then_some(examined));
        }
        Ok(())
    }
}
