//! The whole partition of a dataset's names into things, and the pass that first finds it.

use super::Resolver;
use super::forward::Forward;
use super::matcher::Matcher;
use super::partition::Partition;
use crate::things::{Names, Things};
use hashbrown::HashMap;
use sparinfer_index::{Result, Table};
use sparinfer_terms::{Fact, Id, Terms};
use std::rc::Rc;

/// A copy is cheap, and shares memory until it changes.
#[derive(Clone, Default)]
pub(crate) struct Complete {
    pub partition: Partition,
    /// By relation, the inputs and values of each inverse on the way to a key, and some stale ones.
    pub(super) inverses: HashMap<Id, Table>,
    /// About how many facts it takes to find all this afresh.
    pub effort: usize,
    /// How many groups and inputs are left over from before a removal.
    pub(super) stale: usize,
    /// Whether the names that the program mentions have just the aliases that it knows of. If not, it
    /// has to be translated again, and this is only a start.
    pub(super) fits_program: bool,
}

impl Complete {
    /// The joint fixpoint of identity and inference, from merges that are known to hold.
    ///
    /// A round finds all the matches among the things as they are. Its merges may give more, so
    /// another round follows, or if they are few, only their consequences are followed.
    pub(super) fn find(resolver: &Resolver, known: Partition) -> Result<Self> {
        let Resolver { identity, stored, .. } = resolver;
        let (mut all, mut patience) =
            (Self { partition: known, ..Self::default() }, stored.budget.thresholds.few_facts);
        loop {
            let before = all.partition.clone();
            let things = Self { partition: before.clone(), ..Self::default() };
            let mut matcher = resolver.matcher(resolver.solver(Rc::new(things)).sparing_links());
            matcher.match_all()?;
            for inverse in &identity.program.evidence().inverses {
                let facts = matcher.solver.all([Id::NONE, inverse.relation(), Id::NONE])?;
                all.add_inputs(inverse.relation(), &facts, stored.terms());
            }
            let Matcher { merges, held_things, effort, solver, .. } = matcher;
            let is_partial = solver.is_partial();
            drop(solver);
            all.effort = effort + all.inverses.values().map(Table::rows).sum::<usize>();
            let mut forward = Forward::new(resolver, all, before, Vec::new());
            let merged = forward.merge(merges);
            let has_grown = |&(value, _): &(Id, Id)| forward.has_changed(value);
            let is_done = merged == 0 || identity.is_simple() && !held_things.iter().any(has_grown);
            // An endpoint would be asked for each name, unless all the evidence has been fetched.
            let is_cheap = stored.index().source().scans_are_cheap() || identity.is_simple();
            let are_few = merged * stored.budget.thresholds.facts_per_merge
                < effort + stored.budget.thresholds.few_facts;
            if is_done || !is_partial && is_cheap && are_few && forward.run(effort + patience)? {
                let found = forward.all.partition.around(&identity.pinned);
                return Ok(Self {
                    fits_program: found.size() == identity.aliases.size(),
                    ..forward.all
                });
            }
            (all, patience) = (forward.all, patience.saturating_mul(2));
        }
    }

    /// Returns whether any of the facts is new to the inverse.
    pub(super) fn add_inputs(&mut self, relation: Id, facts: &[Fact], terms: &Terms) -> bool {
        let table = self.inverses.entry(relation).or_default();
        let new = facts.iter().filter(|&&[input, _, value]| table.count_all([input, value]) == 0);
        let rows: Vec<_> = new.map(|&[input, _, value]| [input, value, Id::NONE]).collect();
        rows.iter().flat_map(|row| &row[..2]).for_each(|&id| terms.keep(id));
        *table = table.changed(&rows, &[]);
        !rows.is_empty()
    }

    /// Every term that it holds, with repeats.
    pub fn ids(&self) -> impl Iterator<Item = Id> + '_ {
        let names = self.partition.groups().flatten().copied();
        names.chain(self.inverses.values().flat_map(Table::ids))
    }

    pub fn bytes(&self) -> usize {
        self.partition.bytes() + self.inverses.values().map(Table::bytes).sum::<usize>()
    }
}

impl Things for Complete {
    #[inline]
    fn thing(&self, term: Id) -> Result<Id> {
        Ok(self.partition.thing_of(term))
    }

    fn names(&self, thing: Id) -> Names {
        self.partition.names(thing)
    }

    fn count_names(&self, thing: Id) -> usize {
        self.partition.count_names(thing)
    }

    fn merged(&self) -> Result<Vec<Id>> {
        Ok(self.partition.groups().map(|group| group[0]).collect())
    }

    fn expect(&self, _: usize) -> Result<()> {
        Ok(())
    }

    fn inverse(&self, relation: Id) -> Option<&Table> {
        self.inverses.get(&relation)
    }
}
