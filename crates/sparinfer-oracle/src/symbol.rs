//! Terms that are cheap to copy and to compare.

use oxigraph::model::vocab::xsd;
use oxigraph::model::{Literal, NamedNode, Term};
use spareval::ExpressionTerm;
use std::cmp::Ordering;
use std::collections::HashMap;
use std::sync::{LazyLock, Mutex};

const NAMESPACES: [(&str, &str); 10] = [
    ("rdf", "http://www.w3.org/1999/02/22-rdf-syntax-ns#"),
    ("rdfs", "http://www.w3.org/2000/01/rdf-schema#"),
    ("owl", "http://www.w3.org/2002/07/owl#"),
    ("ptop", "http://proton.semanticweb.org/protonsys#"),
    ("virtrdf", "http://www.openlinksw.com/schemas/virtrdf#"),
    ("si", "urn:sparinfer:"),
    ("sh", "http://www.w3.org/ns/shacl#"),
    ("swrl", "http://www.w3.org/2003/11/swrl#"),
    ("swrla", "http://swrl.stanford.edu/ontologies/3.3/swrla.owl#"),
    ("sesame", "http://www.openrdf.org/schema/sesame#"),
];

/// An interned term. It is never freed, which only a test can afford.
#[derive(Clone, Copy, Debug)]
pub struct Symbol {
    number: usize,
    pub term: &'static Term,
}

impl Symbol {
    /// Gives a literal the canonical form that it has in a store.
    pub fn new(term: impl Into<Term>) -> Self {
        static TABLE: LazyLock<Mutex<HashMap<Term, Symbol>>> = LazyLock::new(Mutex::default);
        let mut table = TABLE.lock().expect("interning does not panic");
        let number = table.len();
        *table
            .entry(ExpressionTerm::from(term.into()).into())
            .or_insert_with_key(|term| Self { number, term: Box::leak(Box::new(term.clone())) })
    }

    /// The vocabulary term with a prefixed name such as `owl:sameAs`.
    pub fn word(name: &str) -> Self {
        let (prefix, local) = name.split_once(':').expect("a prefixed name");
        let (_, namespace) = NAMESPACES.iter().find(|n| n.0 == prefix).expect("a known prefix");
        Self::new(NamedNode::new_unchecked(format!("{namespace}{local}")))
    }

    pub fn is_name(self) -> bool {
        !self.term.is_literal()
    }

    pub fn iri(self) -> Option<&'static str> {
        match self.term {
            Term::NamedNode(node) => Some(node.as_str()),
            _ => None,
        }
    }

    /// Whether this is an `rdf:`, `rdfs:` or `owl:` IRI.
    pub fn is_built_in(self) -> bool {
        self.iri().is_some_and(|iri| NAMESPACES[..3].iter().any(|n| iri.starts_with(n.1)))
    }

    /// The form in which key values compare: one spelling for an integer and its decimal.
    pub fn as_key(self) -> Self {
        match self.term {
            Term::Literal(literal) if literal.datatype() == xsd::INTEGER => {
                Self::new(Literal::new_typed_literal(literal.value(), xsd::DECIMAL))
            }
            _ => self,
        }
    }
}

impl PartialEq for Symbol {
    fn eq(&self, other: &Self) -> bool {
        self.number == other.number
    }
}

impl Eq for Symbol {}

impl PartialOrd for Symbol {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl Ord for Symbol {
    fn cmp(&self, other: &Self) -> Ordering {
        self.number.cmp(&other.number)
    }
}
