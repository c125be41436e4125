//! Ontologies, and rules in SPARQL, SHACL and SWRL, translated into one rule form.
//!
//! Queries, proofs and `rewrite` read [`Rule`]s and [`Key`]s, not OWL. So a construct that concludes
//! facts needs only a translation here; one that contradicts is found by `sparinfer-proof`. This crate
//! reads no query and no store. It is internal to `sparinfer`.

mod construct;
mod data_range;
mod describe;
mod gaps;
mod hierarchy;
mod index;
mod layers;
mod misspelt;
mod nested;
mod nodes;
mod ontology;
mod rule;
mod schema;
mod shacl;
mod sparql;
mod stated;
mod swrl;
mod translate;

pub use construct::unsupported_call;
pub use gaps::{Gap, Source, cardinality};
pub use hierarchy::reach;
pub use index::TripleIndex;
pub use layers::{Layer, Layers};
pub use misspelt::is_vocabulary;
pub use nested::{Aggregate, Case, Nested, Output, Part, Role, Summary};
pub use ontology::Ontology;
pub use rule::{Apart, Arg, Atom, Condition, Formula, Key, KeyPart, Origin, Rule, link, member};
pub use shacl::count_validating_shapes;
pub use stated::StatedRules;
pub use translate::construct::translate_construct;
