//! An axiom in the shape that functional syntax gives it, whichever syntax it came in.

use crate::error::OwlError;
use crate::names::Names;
use oxrdf::Term;

/// Parsing and mapping recurse on a tree.
const MAX_DEPTH: usize = 128;

#[derive(Clone)]
pub struct Tree {
    /// The byte at which it begins.
    pub offset: u64,
    pub value: Value,
}

#[derive(Clone)]
pub enum Value {
    /// `Name(arguments…)`.
    Form(String, Vec<Tree>),
    /// An IRI, an anonymous individual or a literal.
    Term(Term),
    Count(String),
    /// A term that is not valid, and why. It spoils its own axiom only.
    Bad(String),
}

/// The parser of one syntax.
pub trait Parser {
    /// First `Ontology(iri version)`, and then the imports, annotations and axioms in it.
    fn next(&mut self) -> Result<Option<Tree>, OwlError>;

    fn names(&self) -> &Names;
}

impl Value {
    pub fn term(term: Result<impl Into<Term>, String>) -> Self {
        term.map_or_else(Self::Bad, |term| Self::Term(term.into()))
    }

    pub fn count(digits: &str) -> Self {
        match !digits.is_empty() && digits.bytes().all(|byte| byte.is_ascii_digit()) {
            true => Self::Count(digits.into()),
            false => Self::Bad(format!("the cardinality \"{digits}\" is no whole number")),
        }
    }

    pub fn at(self, offset: u64) -> Tree {
        Tree { offset, value: self }
    }
}

pub fn check_depth(depth: usize, offset: u64) -> Result<(), OwlError> {
    if depth > MAX_DEPTH {
        let message = format!("the axiom nests deeper than the limit of {MAX_DEPTH}");
        return Err(OwlError::fatal(offset, message));
    }
    Ok(())
}
