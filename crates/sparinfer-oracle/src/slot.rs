//! Triple patterns in the one form that rules and queries share.

use crate::symbol::Symbol;
use spargebra::term::{TermPattern, TriplePattern};

#[derive(Clone, Debug, PartialEq)]
pub enum Slot {
    Constant(Symbol),
    /// The name of a blank node starts with `_:`.
    Variable(String),
}

pub type Atom = [Slot; 3];

pub fn atom(pattern: &TriplePattern) -> Atom {
    [&pattern.subject, &pattern.predicate.clone().into(), &pattern.object].map(Slot::from)
}

impl Slot {
    pub fn constant(&self) -> Option<Symbol> {
        match self {
            Self::Constant(term) => Some(*term),
            Self::Variable(_) => None,
        }
    }
}

impl From<&TermPattern> for Slot {
    fn from(pattern: &TermPattern) -> Self {
        match pattern {
            TermPattern::NamedNode(node) => Self::Constant(Symbol::new(node.clone())),
            TermPattern::Literal(literal) => Self::Constant(Symbol::new(literal.clone())),
            TermPattern::Variable(variable) => Self::Variable(variable.as_str().into()),
            blank => Self::Variable(blank.to_string()),
        }
    }
}
