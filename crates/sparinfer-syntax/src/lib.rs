//! Reads the text that users type: SPARQL with `define` pragmas, Virtuoso's habits, and rule files.
//! [`Prefixes`] writes terms back in their words.
//!
//! This crate is internal to `sparinfer` and makes no promise of stability.
//!
//! spargebra does the parsing. A pass over the tokens comes first: it refuses what would exhaust
//! the parser, takes out the pragmas, and respells the dialect as standard SPARQL. Errors are
//! mapped back to the user's own text.

mod clauses;
mod columns;
mod depth;
mod diagnose;
mod dialect;
mod edits;
mod error;
mod lexer;
mod limits;
mod misread;
mod namespaces;
mod nearest;
mod options;
mod parse;
mod pragmas;
mod prefixes;
mod prologue;
mod rdf_12;
mod rules;
mod steps;
mod text_search;

pub use error::SyntaxError;
pub use lexer::keywords;
pub use limits::{MAX_CHAIN, MAX_DEPTH, MAX_NESTING, MAX_RULES, MAX_TEXT_BYTES, STACK_BYTES};
pub use namespaces::USUAL_PREFIXES;
pub use nearest::nearest;
pub use parse::{Defaults, Parsed, parse_query, parse_update};
pub use pragmas::{Description, Excluded, IdentityMode, Pragmas, UnknownIdentityMode};
pub use prefixes::Prefixes;
pub use rdf_12::open_rule;
pub use rules::{RuleText, parse_rules};
