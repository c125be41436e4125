//! Makes the merges of a session again, round by round, as far as a proof needs them.
//!
//! A proof must not use a merge to justify itself. So it starts with every name apart. Each round
//! finds ties among the things as they stand, by the same matcher as identity does, and only then
//! merges. Since the outcome is known, only the session's things that a solver has met are looked at.

use crate::identity::{Matcher, Partition, Ranking, Tie};
use crate::program::Program;
use crate::reasoner::fit;
use crate::session::Session;
use crate::solver::{Conditions, Solver};
use crate::things::{Names, Things};
use crate::view::ActiveGraph;
use hashbrown::{HashMap, HashSet};
use oxrdf::Term;
use sparinfer_context::{Formula, Ontology};
use sparinfer_index::{Result, Table};
use sparinfer_terms::{Fact, Id};
use std::cell::{Cell, RefCell};
use std::rc::Rc;
use std::sync::Arc;

pub struct Retrace<'a> {
    session: &'a Session,
    so_far: Rc<SoFar>,
    /// The rules, with the things so far for their names.
    program: Arc<Program>,
    conditions: Rc<RefCell<Conditions>>,
    /// For each of the session's things that has been met: the name by which, and the things whose
    /// evidence led to it.
    met: HashMap<Id, (Id, HashSet<Id>)>,
    /// Those that may have new ties.
    due: Vec<Id>,
    /// Whether all of them have been examined since anything last changed.
    is_exhausted: bool,
}

/// The things as they stand. It notes the names that it is asked about.
struct SoFar {
    outcome: Rc<dyn Things>,
    /// `None` to see the outcome itself.
    partition: RefCell<Option<Partition>>,
    asked: RefCell<Vec<Id>>,
    /// The inverses that identity keeps are quick, but may lack what held only before some merge.
    uses_kept_inverses: Cell<bool>,
}

impl<'a> Retrace<'a> {
    pub fn new(session: &'a Session) -> Result<Self> {
        let (none, stored) = (Partition::default(), session.whole_dataset().stored());
        let program = match session.identity.aliases.is_empty() {
            true => Arc::clone(session.program()),
            false => fit(&session.context().ontology, &none, stored)?,
        };
        Ok(Self {
            session,
            so_far: SoFar::new(session, Some(none)),
            program,
            conditions: Rc::default(),
            met: HashMap::new(),
            due: Vec::new(),
            is_exhausted: false,
        })
    }

    pub fn program(&self) -> &Arc<Program> {
        &self.program
    }

    /// The representative of a name so far. Its merges will be made.
    pub fn thing(&self, term: Id) -> Result<Id> {
        self.so_far.thing(term)
    }

    pub fn names(&self, thing: Id) -> Names {
        self.so_far.names(thing)
    }

    /// Whether a term has all the aliases that it will have.
    pub fn is_whole(&self, term: Id) -> Result<bool> {
        let outcome = self.session.thing(term)?;
        Ok(!term.is_name() || self.so_far.count_names(term) == self.session.count_names(outcome))
    }

    /// Has those merges made that the session's solver meets on its way to a fact.
    pub fn aim_at(&self, graph: &ActiveGraph, fact: Fact) -> Result<()> {
        let outcome = SoFar::new(self.session, None);
        let solver =
            Solver::new(self.session.program(), graph.stored(), outcome.clone(), &self.conditions);
        graph.under(outcome.clone(), solver).holds(fact)?;
        self.so_far.asked.borrow_mut().extend(outcome.asked.take());
        Ok(())
    }

    /// A graph of the session until the next merge, under the program's ontology or an earlier one. Its
    /// solver keeps a record.
    pub fn recording(&self, graph: &ActiveGraph, ontology: &Arc<Ontology>) -> Result<ActiveGraph> {
        let program = match Arc::ptr_eq(ontology, &self.program.ontology) {
            true => Arc::clone(&self.program),
            false => fit(ontology, &self.aliases(), graph.stored())?,
        };
        let solver = Solver::new(&program, graph.stored(), self.so_far.clone(), &self.conditions);
        Ok(graph.under(self.so_far.clone(), solver.recording()))
    }

    /// The value of a `BIND`, before its name is replaced by a thing.
    pub fn value_of(&self, formula: &Arc<Formula>, bindings: &[Id]) -> Result<Option<Term>> {
        let stored = self.session.whole_dataset().stored();
        self.conditions.borrow_mut().value(formula, false, bindings, &*self.so_far, stored)
    }

    /// The ties of the next round that has any. There are none once no more can be found.
    pub fn next_ties(&mut self) -> Result<Vec<Tie>> {
        let (session, mut ties) = (self.session, Vec::new());
        // The rules take the names in them as they are, and never ask about those.
        if self.met.is_empty() {
            self.so_far.asked.borrow_mut().extend(session.identity.aliases.groups().map(|g| g[0]));
        }
        self.meet(Id::NONE)?;
        while ties.is_empty() && !(self.due.is_empty() && self.is_exhausted) {
            // Who leads to whom is only a hint, since a table hides it from all but the first to ask.
            self.is_exhausted = self.due.is_empty();
            let mut due = std::mem::take(&mut self.due);
            if self.is_exhausted {
                due.extend(self.met.keys());
            }
            due.sort_unstable();
            due.dedup();
            self.so_far.uses_kept_inverses.set(!self.is_exhausted);
            let (program, stored) = (Arc::clone(&self.program), session.whole_dataset().stored());
            let solver = Solver::new(&program, stored, self.so_far.clone(), &self.conditions);
            let mut matcher =
                Matcher::new(&program, session.identity.same_as, stored, solver.sparing_links());
            for thing in due {
                if !self.is_whole(thing)? {
                    ties.extend(matcher.ties_among(&self.parts_of(thing)?)?);
                    self.meet(thing)?;
                }
            }
            self.so_far.uses_kept_inverses.set(false);
            ties = self.within_the_outcome(ties)?;
        }
        Ok(ties)
    }

    /// Ends a round.
    pub fn merge(&mut self, pairs: &[(Id, Id)]) -> Result<()> {
        let (session, mut has_renamed_a_rule) = (self.session, false);
        let (context, stored) = (session.context(), session.whole_dataset().stored());
        let ranking =
            Ranking { terms: session.terms(), preferred_prefixes: &context.preferred_prefixes };
        let mut changed = HashSet::new();
        for &(a, b) in pairs {
            self.so_far.partition.borrow_mut().get_or_insert_default().merge(a, b, &ranking);
            has_renamed_a_rule |= session.identity.aliases.count_names(a) > 1;
            changed.insert(session.thing(a)?);
        }
        for thing in changed {
            self.due.extend(self.met.get(&thing).into_iter().flat_map(|(_, led_here)| led_here));
        }
        if has_renamed_a_rule {
            let aliases = self.aliases();
            let ontology = context.specialised(&aliases, session.terms(), session.budget())?;
            self.program = fit(&ontology, &aliases, stored)?;
        }
        self.is_exhausted &= pairs.is_empty();
        Ok(())
    }

    /// Takes note of the things that were asked about while one was examined.
    fn meet(&mut self, examined: Id) -> Result<()> {
        for name in self.so_far.asked.take() {
            let thing = self.session.thing(name)?;
            let (_, led_here) = self.met.entry(thing).or_insert_with(|| {
                self.due.push(thing);
                (name, HashSet::new())
            });
            led_here.extend(examined.is_some().then_some(examined));
        }
        Ok(())
    }

    /// The things so far that will be one. That of the name by which it was met comes first, so that
    /// all its links are found.
    fn parts_of(&self, thing: Id) -> Result<Vec<Id>> {
        let names =
            self.met.get(&thing).map(|met| met.0).into_iter().chain(self.session.names(thing));
        let mut seen = HashSet::new();
        let mut parts: Vec<Id> = names.map(|name| self.thing(name)).collect::<Result<_>>()?;
        parts.retain(|&part| seen.insert(part));
        Ok(parts)
    }

    /// Where the order of merging matters, this order may find links that the session's did not.
    fn within_the_outcome(&self, ties: Vec<Tie>) -> Result<Vec<Tie>> {
        let mut kept = Vec::new();
        for tie in ties {
            let is_within =
                self.session.thing(tie.things[0])? == self.session.thing(tie.things[1])?;
            kept.extend(is_within.then_some(tie));
        }
        Ok(kept)
    }

    /// The things so far that the rules mention.
    fn aliases(&self) -> Partition {
        let partition = self.so_far.partition.borrow();
        partition.as_ref().map(|all| all.around(&self.session.identity.pinned)).unwrap_or_default()
    }
}

impl SoFar {
    fn new(session: &Session, partition: Option<Partition>) -> Rc<Self> {
        Rc::new(Self {
            outcome: Rc::clone(&session.things),
            uses_kept_inverses: Cell::new(partition.is_none()),
            partition: RefCell::new(partition),
            asked: RefCell::default(),
        })
    }
}

impl Things for SoFar {
    fn thing(&self, term: Id) -> Result<Id> {
        let outcome = self.outcome.thing(term)?;
        if !term.is_name() || self.outcome.count_names(outcome) == 1 {
            return Ok(term);
        }
        self.asked.borrow_mut().push(term);
        Ok(self.partition.borrow().as_ref().map_or(outcome, |own| own.thing(term)))
    }

    fn names(&self, thing: Id) -> Names {
        let partition = self.partition.borrow();
        partition.as_ref().map_or_else(|| self.outcome.names(thing), |own| own.names(thing))
    }

    fn count_names(&self, thing: Id) -> usize {
        let partition = self.partition.borrow();
        partition
            .as_ref()
            .map_or_else(|| self.outcome.count_names(thing), |own| own.count_names(thing))
    }

    fn merged(&self) -> Result<Vec<Id>> {
        let all = self.outcome.merged()?;
        self.asked.borrow_mut().extend(&all);
        let partition = self.partition.borrow();
        Ok(partition.as_ref().map_or(all, |own| own.groups().map(|group| group[0]).collect()))
    }

    fn expect(&self, names: usize) -> Result<()> {
        self.outcome.expect(names)
    }

    fn inverse(&self, relation: Id) -> Option<&Table> {
        self.outcome.inverse(relation).filter(|_| self.uses_kept_inverses.get())
    }
}
