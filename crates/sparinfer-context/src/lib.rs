//! Ontologies and CONSTRUCT rules, translated into one rule form.
//!
//! Everything downstream reads [`Rule`]s and [`Key`]s, not OWL, so a new construct is one new
//! translation. This crate reads no query and no store. It is internal to `sparinfer`.

pub mod algebra;
mod describe;
mod gaps;
mod hierarchy;
mod index;
mod misspelt;
mod ontology;
mod prefixes;
mod rule;
mod schema;
mod translate;

pub use gaps::{Gap, cardinality};
pub use hierarchy::reach;
pub use index::TripleIndex;
pub use misspelt::is_vocabulary;
pub use ontology::Ontology;
pub use prefixes::Prefixes;
pub use rule::{Arg, Atom, Condition, Formula, Key, KeyPart, Origin, Rule};
pub use translate::construct::translate_construct;
