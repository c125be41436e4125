//! What the solver needs to know about identity.

use smallvec::{SmallVec, smallvec};
use sparinfer_index::{Result, Table};
use sparinfer_terms::{Id, Pattern};

pub type Names = SmallVec<[Id; 4]>;

/// A division of names into things. A thing goes by its representative.
pub(crate) trait Things {
    /// The representative of a name. Anything else stands for itself.
    fn thing(&self, term: Id) -> Result<Id>;
    /// The names of what [`thing`](Self::thing) returned.
    fn names(&self, thing: Id) -> Names;
    fn count_names(&self, thing: Id) -> usize;
    /// The most names that any place of a pattern has.
    fn most_names(&self, things: Pattern) -> usize {
        let names = things.into_iter().filter(|thing| thing.is_name());
        names.map(|thing| self.count_names(thing)).fold(1, usize::max)
    }
    /// Every thing that has several names.
    fn merged(&self) -> Result<Vec<Id>>;
    /// Says that about this many names are about to be asked for.
    fn expect(&self, names: usize) -> Result<()>;
    /// The inputs and values of an [inverse](crate::program::Inverse), if they are kept.
    fn inverse(&self, _relation: Id) -> Option<&Table> {
        None
    }
    /// The things that those inverses are about, if these are parts of them.
    fn wholes(&self) -> Option<&dyn Things> {
        None
    }
    /// Whether an `owl:sameAs` between two things is one that was kept from merging them, and so no fact.
    fn holds_back_links(&self) -> bool {
        false
    }
}

/// Every name is a thing of its own.
pub(crate) struct Unmerged;

impl Things for Unmerged {
    fn thing(&self, term: Id) -> Result<Id> {
        Ok(term)
    }

    fn names(&self, thing: Id) -> Names {
        smallvec![thing]
    }

    fn count_names(&self, _: Id) -> usize {
        1
    }

    fn most_names(&self, _: Pattern) -> usize {
        1
    }

    fn merged(&self) -> Result<Vec<Id>> {
        Ok(Vec::new())
    }

    fn expect(&self, _: usize) -> Result<()> {
        Ok(())
    }
}
