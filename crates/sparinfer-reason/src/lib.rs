//! Goal-directed reasoning and identity over stored triples. It is internal to `sparinfer`.
//!
//! From the bottom up: [`Program`] says how to find each relation; `solver` finds the facts that
//! match a goal; `identity` finds which names are one thing; and a [`Session`] shows a query the
//! triples that its identity mode asks for. For a proof, [`Retrace`] makes its merges again.
//!
//! A [`Reasoner`] holds what outlives a query and follows the writes: the program and the things,
//! never another inferred fact.

mod accumulator;
mod context;
mod identity;
mod layering;
mod null_matches;
mod prepared_expression;
mod program;
mod reasoner;
mod retrace;
mod rounds;
mod session;
mod solver;
mod sort_key;
mod steering;
mod things;
mod view;

pub use accumulator::Accumulator;
pub use context::CompiledContext;
pub use identity::Tie;
pub use identity::key_values::{INTEGER_TYPES, canonical, is_null};
pub use null_matches::NullUse;
pub use prepared_expression::PreparedExpression;
pub use program::{Bindings, Clause, Definition, Lookup, Program, Relation, Role, Signatures};
pub use reasoner::{KnownThings, Reasoner};
pub use retrace::Retrace;
pub use session::{Dataset, Session, Settings};
pub use solver::{Instance, Matched, Size};
pub use sort_key::SortKey;
pub use steering::{Cause, Decisions, Draw, Evidence, Separation};
pub use things::Names;
pub use view::{ActiveGraph, Matches, Need, View};
