//! Goal-directed reasoning and identity over stored triples. It is internal to `sparinfer`.
//!
//! From the bottom up: `stored` reads triples as ids; [`Program`] says how to find each relation;
//! `solver` finds the facts that match a goal; `identity` finds which names are one thing; and a
//! [`Session`] shows a query the triples that its identity mode asks for.
//!
//! [`Knowledge`] holds what outlives a query: stored triples and identity classes, never another
//! inferred fact.

mod budget;
mod calculator;
mod context;
mod error;
mod identity;
mod knowledge;
mod program;
mod session;
mod solver;
mod stored;
mod things;
mod view;
mod workers;

pub use budget::{Account, Budget};
pub use calculator::Calculator;
pub use context::CompiledContext;
pub use error::{Error, Result};
pub use identity::key_values::{INTEGER_TYPES, canonical, is_null};
pub use knowledge::Knowledge;
pub use program::{Clause, Definition, Lookup, Program, Relation, Role};
pub use session::{Dataset, Session, Settings};
pub use solver::Size;
pub use stored::{Graphs, Quads, Source};
pub use things::Names;
pub use view::{ActiveGraph, Matches, View};
pub use workers::sort_in_parallel;
