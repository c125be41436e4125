//! One query's access to an [`Identity`]. It settles each name that it is asked about.

use super::full_pass::find_all;
use super::partition::{Partition, Ranking};
use super::repair::repair;
use super::{Complete, FIRST_PASS, Identity, Matcher, on_demand};
use crate::solver::{Comparisons, Conditions, Solver};
use crate::things::{Names, Things};
use hashbrown::HashSet;
use sparinfer_index::{Reader, Result, Table};
use sparinfer_terms::Id;
use std::cell::RefCell;
use std::rc::Rc;
use std::sync::Arc;

pub(crate) struct Resolver {
    pub identity: Arc<Identity>,
    /// The whole dataset.
    pub stored: Rc<Reader>,
    /// Not those of the query's own solvers, one of which may be using its own just now.
    conditions: Rc<RefCell<Conditions>>,
    /// The names with no alias whose ids are borrowed, and so mean nothing to a later query.
    own_names: RefCell<HashSet<Id>>,
}

impl Resolver {
    pub fn new(identity: &Arc<Identity>, stored: &Rc<Reader>) -> Self {
        Self {
            identity: Arc::clone(identity),
            stored: Rc::clone(stored),
            conditions: Rc::default(),
            own_names: RefCell::default(),
        }
    }

    pub fn sharing(self, comparisons: &Rc<Comparisons>) -> Self {
        Self { conditions: Conditions::sharing(comparisons), ..self }
    }

    /// Settles some names, starting from merges that are taken as given.
    pub fn settle(&self, names: &[Id], given: Partition) -> Result<()> {
        let turn = self.stored.budget.wait_for(&self.identity.settling)?;
        if self.identity.complete().is_some() || on_demand::settle(self, names, given)? {
            return Ok(());
        }
        // Others may go on settling a few names each.
        drop(turn);
        self.settle_all()
    }

    pub fn settle_all(&self) -> Result<()> {
        let identity = &self.identity;
        if identity.complete().is_some() {
            return Ok(());
        }
        let _turn = self.stored.budget.wait_for(&identity.history.turn)?;
        if self.repair()? {
            return Ok(());
        }
        self.fill_evidence(usize::MAX)?;
        let settled = identity.with_partition(Partition::clone);
        let all =
            find_all(self, if settled.is_empty() { identity.aliases.clone() } else { settled })?;
        tracing::debug!(aliased_names = all.partition.size().0, "settled every name");
        identity.history.credit.spend();
        self.publish_all(all, 0);
        Ok(())
    }

    /// Settles every name, if the complete partition of another state can be brought to this one.
    /// Returns whether it could.
    pub fn catch_up(&self) -> Result<bool> {
        if self.identity.history.newest.lock().is_none() {
            return Ok(false);
        }
        let _turn = self.stored.budget.wait_for(&self.identity.history.turn)?;
        self.repair()
    }

    fn repair(&self) -> Result<bool> {
        let (history, here) = (&self.identity.history, self.stored.index().position());
        if self.identity.complete().is_some() {
            return Ok(true);
        }
        let Some((there, old)) = history.newest.lock().clone() else { return Ok(false) };
        let Some(all) = repair(self, &old, &there.changes_to(here))? else {
            tracing::debug!("a write changed too much for the things to be repaired");
            history.newest.lock().take_if(|(position, _)| position.behind(here) > 0);
            return Ok(false);
        };
        self.publish_all(all, old.bytes());
        Ok(true)
    }

    /// `shared` is how many of its bytes are counted already.
    fn publish_all(&self, mut all: Complete, shared: usize) {
        all.computes_from_names |= self.has_computed_from_names();
        let (identity, index) = (&self.identity, self.stored.index());
        index.count_beside(all.bytes().saturating_sub(shared));
        identity.complete.get_or_init(|| Arc::new(all));
        identity.hand_down(index.position());
    }

    pub fn has_computed_from_names(&self) -> bool {
        self.conditions.borrow().has_computed_from_names
    }

    pub(super) fn publish_some(&self, open: HashSet<Id>, merged: &Partition) {
        let (terms, mut partial) = (self.stored.terms(), self.identity.partial.write());
        self.stored.index().count_beside(8 * open.len() + merged.bytes());
        for group in merged.groups() {
            group.iter().for_each(|&name| terms.keep(name));
            partial.settled.extend(group);
            partial.partition.insert(group.clone());
        }
        let (kept, borrowed): (Vec<_>, Vec<_>) =
            open.into_iter().partition(|&id| terms.is_kept(id));
        partial.settled.extend(kept);
        self.own_names.borrow_mut().extend(borrowed);
    }

    /// Whether so many names have been asked about that one pass over all is now cheaper. If so,
    /// what that pass reads has been indexed, in parallel.
    pub(super) fn settling_all_pays(&self, names: usize) -> Result<bool> {
        let credit = &self.identity.history.credit;
        let name_cost = FIRST_PASS / self.stored.budget.thresholds.names_before_a_pass;
        credit.earn(names.saturating_mul(name_cost));
        credit.due().map_or(Ok(false), |most| self.fill_evidence(most))
    }

    fn fill_evidence(&self, most: usize) -> Result<bool> {
        let mut predicates = HashSet::new();
        for relation in self.identity.relations() {
            let definition = self.identity.program.definition(relation);
            let stored = definition.lookups.iter().filter(|lookup| lookup.in_store);
            predicates.extend(stored.map(|lookup| lookup.predicate).filter(|id| id.is_iri()));
        }
        // Declarations are about to read these for every group, and one batch is read in parallel.
        let declared = self.identity.program.ontology.aparts.iter().flat_map(|it| &it.properties);
        predicates.extend(declared.filter(|id| id.is_iri()));
        self.stored.fill(predicates.into_iter().map(|predicate| (predicate, most)))
    }

    pub(super) fn solver(&self, things: Rc<dyn Things>) -> Solver {
        Solver::new(&self.identity.program, &self.stored, things, &self.conditions)
    }

    pub(super) fn new_conditions(&self) -> Rc<RefCell<Conditions>> {
        Conditions::sharing(&self.conditions.borrow().comparisons)
    }

    pub(super) fn matcher(&self, solver: Solver) -> Matcher<'_> {
        Matcher::new(&self.identity.program, self.identity.same_as, &self.stored, solver)
    }

    pub(super) fn ranking(&self) -> Ranking<'_> {
        Ranking {
            terms: self.stored.terms(),
            preferred_prefixes: &self.identity.preferred_prefixes,
        }
    }
}

impl Things for Resolver {
    #[inline]
    fn thing(&self, term: Id) -> Result<Id> {
        if !term.is_name() {
            return Ok(term);
        }
        loop {
            if let Some(thing) = self.identity.settled_thing(term) {
                return Ok(thing);
            } else if self.own_names.borrow().contains(&term) {
                return Ok(term);
            }
            self.settle(&[term], Partition::default())?;
        }
    }

    fn names(&self, thing: Id) -> Names {
        self.identity.with_partition(|partition| partition.names(thing))
    }

    fn count_names(&self, thing: Id) -> usize {
        self.identity.with_partition(|partition| partition.count_names(thing))
    }

    fn merged(&self) -> Result<Vec<Id>> {
        self.settle_all()?;
        self.identity.complete().map_or(Ok(Vec::new()), |all| all.merged())
    }

    fn expect(&self, names: usize) -> Result<()> {
        if self.identity.complete().is_none() && self.settling_all_pays(names)? {
            self.settle_all()?;
        }
        Ok(())
    }

    fn inverse(&self, relation: Id) -> Option<&Table> {
        self.identity.complete()?.inverse(relation)
    }
}
