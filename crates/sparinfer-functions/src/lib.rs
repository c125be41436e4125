//! SPARQL's operators and functions, for queries and rules alike. Internal to `sparinfer`.
//!
//! An [`Evaluator`] compiles an expression once. spareval computes the functions that are rare and
//! that it has right, such as hashes and date arithmetic. The others are here, and
//! `tests/it/upstream.rs` pins each fault of spareval's that is the reason for one.

mod call;
mod cast;
mod compare;
mod custom;
mod evaluator;
mod fault;
mod library;
mod matching;
mod number;
mod pattern;
mod strings;
mod swrl;
mod text_search;
mod virtuoso;
mod xpath;

pub use call::{CompileError, is_portable};
pub use cast::integer_range;
pub use custom::{CustomAggregate, CustomFunctions};
pub use evaluator::Evaluator;
pub use fault::Fault;
pub use matching::{compares_texts, likeness, normalize};
pub use number::Number;
pub use pattern::unusable_pattern;
pub use strings::lexical_form;
pub use swrl::{NAMESPACE as SWRLB, arity as swrl_arity};

/// A term, with the value of a literal parsed.
type Value = spareval::ExpressionTerm;

/// A function of its evaluated arguments. `None` is SPARQL's type error.
type Call = Box<dyn FnMut(&[Value]) -> Option<Value>>;
