//! Evaluation on ids. Terms are decoded only for functions, for sorting and on output.
//!
//! All cursors share one row. No two joined patterns share a variable after the rewrite, so a
//! cursor only writes its own slots, and a [`Hint`] tells it which values are worth finding.

mod aggregate;
mod describe;
mod expression;
mod faults;
mod flow;
mod graphs;
mod hint;
mod order;
mod path;
mod results;
mod rows;
mod service;
mod surprises;
mod triples;

pub use aggregate::{Aggregate, group};
pub use expression::{Test, Value};
pub use faults::{Faults, FirstFault};
pub use flow::{Bind, Check, Distinct, Optional, Sequence, Slice, Union};
pub use graphs::Graphs;
pub use hint::{Hint, Strength};
pub use order::sort;
pub use path::{Closure, End, Path};
pub use results::Running;
pub use rows::{HashJoin, Replay, Rows};
pub use service::Service;
pub use surprises::{Counted, Counting, Surprise, Surprises, Watch};
pub use triples::{GraphSlot, Scan, Triples};

use sparinfer_index::{Account, Result};
use sparinfer_reason::Session;
use sparinfer_terms::Id;

/// A position in the row.
pub type Slot = usize;

pub struct Frame {
    pub session: Session,
    /// [`Id::NONE`] where unbound. The query's constants have slots too.
    pub row: Vec<Id>,
    /// Whether names compare as things.
    pub compares_things: bool,
    pub faults: Faults,
    pub watch: Watch,
}

pub trait Cursor {
    /// Starts again, for the values that earlier cursors have put in the row.
    fn open(&mut self, frame: &mut Frame) -> Result<()>;
    /// Writes the next match into the row, if there is one.
    fn next(&mut self, frame: &mut Frame) -> Result<bool>;
}

pub type Boxed = Box<dyn Cursor>;

impl Frame {
    /// What a term is when names are compared.
    #[inline]
    pub fn thing(&self, term: Id) -> Result<Id> {
        if self.compares_things { self.session.thing(term) } else { Ok(term) }
    }

    /// The comparison that a join makes.
    #[inline]
    pub fn meets(&self, a: Id, b: Id) -> Result<bool> {
        if a == b || !self.compares_things {
            return Ok(a == b);
        }
        let holds = |name, literal| {
            let holds =
                self.session.counterparts(literal)?.binary_search(&self.thing(name)?).is_ok();
            if holds {
                self.watch.joined(literal, name, self.session.terms());
            }
            Ok(holds)
        };
        match (a.is_name(), b.is_name()) {
            (true, true) => Ok(self.thing(a)? == self.thing(b)?),
            (true, false) => holds(a, b),
            (false, true) => holds(b, a),
            (false, false) => Ok(false),
        }
    }

    /// The first name in some slots, or else the first literal.
    #[inline]
    pub fn shown(&self, slots: &[Slot]) -> Id {
        let mut shown = Id::NONE;
        for &slot in slots {
            if self.row[slot].is_name() {
                return self.row[slot];
            } else if shown.is_none() {
                shown = self.row[slot];
            }
        }
        shown
    }

    pub fn clear(&mut self, slots: &[Slot]) {
        slots.iter().for_each(|&slot| self.row[slot] = Id::NONE);
    }

    pub fn account(&self) -> Account {
        Account::new(self.session.budget())
    }
}
