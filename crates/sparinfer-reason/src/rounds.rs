//! Merges names again from the start, a round at a time, within things that are known already.

use crate::context::CompiledContext;
use crate::identity::{Matcher, Partition, Ranking};
use crate::program::Program;
use crate::reasoner::{STORED_SCHEMA, fit};
use crate::solver::{Comparisons, Conditions, Solver};
use crate::things::{Names, Things};
use hashbrown::HashSet;
use sparinfer_context::Ontology;
use sparinfer_index::{Reader, Result, Table};
use sparinfer_terms::Id;
use std::cell::{Cell, Ref, RefCell};
use std::rc::Rc;
use std::sync::Arc;

/// The things of a dataset, with the rules that go with them.
#[derive(Clone)]
pub(crate) struct Outcome {
    pub things: Rc<dyn Things>,
    pub program: Arc<Program>,
    /// The names that the rules mention, and those of the things that have one of them.
    pub pinned: Arc<HashSet<Id>>,
    pub aliases: Partition,
    pub context: Arc<CompiledContext>,
    pub same_as: bool,
    pub stored: Rc<Reader>,
    pub comparisons: Rc<Comparisons>,
}

pub(crate) struct Rounds<'a> {
    pub outcome: &'a Outcome,
    pub so_far: Rc<SoFar>,
    /// The rules, with the things so far for their names.
    pub program: Arc<Program>,
    pub conditions: Rc<RefCell<Conditions>>,
}

/// The things as they stand. It notes the names that it is asked about.
pub(crate) struct SoFar {
    outcome: Rc<dyn Things>,
    /// `None` to see the outcome itself.
    partition: RefCell<Option<Partition>>,
    pub asked: RefCell<Vec<Id>>,
    /// The inverses that identity keeps are quick, but may lack what held only before some merge.
    pub uses_kept_inverses: Cell<bool>,
}

impl Outcome {
    /// The program for a round in which the pinned names have these aliases. No other merge renews it.
    pub fn fit(
        &self,
        ontology: &Arc<Ontology>,
        aliases: &Partition,
        stored: &Reader,
    ) -> Result<Arc<Program>> {
        let program = fit(ontology, aliases, stored, STORED_SCHEMA)?;
        let is_pinned = |id: &Id| self.pinned.contains(id) || aliases.count_names(*id) > 1;
        match program.stored_terms().iter().filter(|id| id.is_name()).all(is_pinned) {
            true => Ok(program),
            false => fit(ontology, aliases, stored, 0),
        }
    }

    pub fn ranking(&self) -> Ranking<'_> {
        Ranking { terms: self.stored.terms(), preferred_prefixes: &self.context.preferred_prefixes }
    }
}

impl<'a> Rounds<'a> {
    /// Starts with every name apart.
    pub fn new(outcome: &'a Outcome) -> Result<Self> {
        let program = match outcome.aliases.is_empty() {
            true => Arc::clone(&outcome.program),
            false => {
                outcome.fit(&outcome.context.ontology, &Partition::default(), &outcome.stored)?
            }
        };
        let so_far = SoFar::new(outcome, Some(Partition::default()));
        Ok(Self { outcome, so_far, program, conditions: Conditions::sharing(&outcome.comparisons) })
    }

    /// Sees the outcome itself, and merges no more.
    pub fn after_all(outcome: &'a Outcome) -> Self {
        let (so_far, program) = (SoFar::new(outcome, None), Arc::clone(&outcome.program));
        Self { outcome, so_far, program, conditions: Conditions::sharing(&outcome.comparisons) }
    }

    /// A solver for the whole dataset, until the next merge.
    pub fn solver(&self) -> Solver {
        Solver::new(&self.program, &self.outcome.stored, self.so_far.clone(), &self.conditions)
    }

    pub fn matcher(&self, solver: Solver) -> Matcher<'_> {
        Matcher::new(&self.program, self.outcome.same_as, &self.outcome.stored, solver)
    }

    /// The things so far that some names make, each once.
    pub fn things_among(&self, names: impl IntoIterator<Item = Id>) -> Vec<Id> {
        let (partition, mut seen) = (self.partition(), HashSet::new());
        names.into_iter().map(|name| partition.thing(name)).filter(|&it| seen.insert(it)).collect()
    }

    /// Whether a term has all the aliases that it can have.
    pub fn is_whole(&self, term: Id) -> Result<bool> {
        let things = &self.outcome.things;
        Ok(!term.is_name()
            || self.so_far.count_names(term) == things.count_names(things.thing(term)?))
    }

    /// Ends a round.
    pub fn merge(&mut self, pairs: &[(Id, Id)]) -> Result<()> {
        let Outcome { context, stored, aliases, .. } = self.outcome;
        for &(a, b) in pairs {
            self.so_far.partition.borrow_mut().get_or_insert_default().merge(
                a,
                b,
                &self.outcome.ranking(),
            );
        }
        if pairs.iter().any(|&(name, _)| aliases.count_names(name) > 1) {
            let aliases = self.aliases();
            let ontology = context.specialised(&aliases, stored.terms(), &stored.budget)?;
            self.program = self.outcome.fit(&ontology, &aliases, stored)?;
        }
        Ok(())
    }

    pub fn partition(&self) -> Ref<'_, Partition> {
        Ref::map(self.so_far.partition.borrow(), |own| own.as_ref().expect("rounds have their own"))
    }

    /// The things so far that the rules mention.
    pub fn aliases(&self) -> Partition {
        self.partition().around(&self.outcome.pinned)
    }
}

impl SoFar {
    pub fn new(outcome: &Outcome, partition: Option<Partition>) -> Rc<Self> {
        Rc::new(Self {
            outcome: Rc::clone(&outcome.things),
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

    fn wholes(&self) -> Option<&dyn Things> {
        self.outcome.wholes().or(self.partition.borrow().as_ref().map(|_| &*self.outcome))
    }
}
