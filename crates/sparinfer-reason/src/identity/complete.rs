//! The whole partition of a dataset's names into things.

use super::partition::Partition;
use crate::things::{Names, Things};
use hashbrown::HashMap;
use sparinfer_index::{Reader, Result, Table};
use sparinfer_terms::{Fact, Id, Terms};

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
    /// Whether a formula on the way to it has been given a name. It may then give other values among
    /// parts of these things, which the inverses lack.
    pub computes_from_names: bool,
}

impl Complete {
    /// How many facts it may take to follow a change, rather than start afresh.
    pub fn worth_a_repair(&self, stored: &Reader) -> usize {
        self.effort / 2 + stored.budget.thresholds.few_facts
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
