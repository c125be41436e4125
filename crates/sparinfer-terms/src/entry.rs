//! A term as a dictionary keeps it.

use crate::Id;
use oxrdf::vocab::xsd;
use oxrdf::{BlankNodeRef, LiteralRef, NamedNodeRef, Term, TermRef};
use spareval::ExpressionTerm;

/// What a term needs besides the kind in its id. It takes under a third of the room of a [`Term`].
#[derive(Clone)]
pub(crate) enum Entry {
    /// An IRI, a blank node's label or a plain string.
    Text(Box<str>),
    /// Any other literal, or a triple term of RDF 1.2, which is as opaque a value as they are.
    Value(Box<Term>),
}

impl Entry {
    pub fn with_kind(term: Term) -> (Self, u32) {
        let text = |text: String| Self::Text(text.into());
        match term {
            Term::NamedNode(iri) => (text(iri.into_string()), Id::IRI),
            Term::BlankNode(node) => (text(node.into_string()), Id::BLANK),
            Term::Literal(literal) if literal.datatype() == xsd::STRING => {
                (text(literal.destruct().0), Id::LITERAL)
            }
            value => (Self::Value(Box::new(value)), Id::LITERAL),
        }
    }

    #[inline]
    pub fn term(&self, id: Id) -> TermRef<'_> {
        match self {
            Self::Text(text) if id.is_iri() => NamedNodeRef::new_unchecked(text).into(),
            Self::Text(text) if id.is_blank() => BlankNodeRef::new_unchecked(text).into(),
            Self::Text(text) => LiteralRef::new_simple_literal(text).into(),
            Self::Value(value) => (**value).as_ref(),
        }
    }

    /// With its share of the tables that lead to it.
    pub fn bytes(&self) -> usize {
        48 + match self {
            Self::Text(text) => text.len(),
            Self::Value(value) => {
                size_of::<Term>()
                    + match &**value {
                        Term::Literal(it) => it.value().len() + it.datatype().as_str().len(),
                        triple => triple.to_string().len(),
                    }
            }
        }
    }
}

/// The term as the store gives it back: `"01"^^xsd:int` becomes `"1"^^xsd:integer`, in a triple term too.
pub fn normalize(term: Term) -> Term {
    match &term {
        Term::NamedNode(_) | Term::BlankNode(_) => term,
        Term::Literal(it) if it.datatype() == xsd::STRING || it.language().is_some() => term,
        _ => ExpressionTerm::from(term).into(),
    }
}
