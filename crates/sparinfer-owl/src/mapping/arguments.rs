//! Takes the arguments of a form one by one, and says which is wrong.

use crate::error::OwlError;
use crate::tree::{Tree, Value};
use oxrdf::vocab::xsd;
use oxrdf::{Literal, NamedNode, NamedOrBlankNode, Term};
use std::collections::VecDeque;

/// OWL/XML puts each IRI in one of these, and functional syntax those that it declares.
const ENTITIES: [&str; 6] = [
    "Class",
    "Datatype",
    "ObjectProperty",
    "DataProperty",
    "AnnotationProperty",
    "NamedIndividual",
];

/// `Name(arguments…)`, with the arguments that are left.
#[derive(Clone)]
pub struct Form {
    pub name: String,
    offset: u64,
    arguments: VecDeque<Tree>,
}

/// An argument that is a name or is built from others.
pub enum Operand {
    Named(NamedNode),
    Built(Form),
}

impl Form {
    pub fn of(tree: Tree, wanted: &str) -> Result<Self, OwlError> {
        match tree.value {
            Value::Form(name, arguments) => {
                Ok(Self { name, offset: tree.offset, arguments: arguments.into() })
            }
            _ => Err(unexpected(&tree, wanted)),
        }
    }

    pub fn form(&mut self, wanted: &str) -> Result<Self, OwlError> {
        Self::of(self.next(wanted)?, wanted)
    }

    /// The next argument, if it is a form of this name.
    pub fn form_named(&mut self, wanted: &str) -> Option<Self> {
        let is_wanted =
            |tree: &mut Tree| matches!(&tree.value, Value::Form(name, _) if name == wanted);
        Self::of(self.arguments.pop_front_if(is_wanted)?, wanted).ok()
    }

    pub fn operand(&mut self, wanted: &str) -> Result<Operand, OwlError> {
        match self.arguments.front().map(|tree| &tree.value) {
            Some(Value::Form(name, _)) if !ENTITIES.contains(&name.as_str()) => {
                self.form(wanted).map(Operand::Built)
            }
            _ => self.term_as(wanted).map(Operand::Named),
        }
    }

    pub fn iri(&mut self) -> Result<NamedNode, OwlError> {
        self.term_as("an IRI")
    }

    pub fn individual(&mut self) -> Result<NamedOrBlankNode, OwlError> {
        self.term_as("an individual")
    }

    pub fn literal(&mut self) -> Result<Literal, OwlError> {
        self.term_as("a literal")
    }

    /// An individual or a literal.
    pub fn value(&mut self) -> Result<Term, OwlError> {
        self.term_as("a value")
    }

    pub fn count(&mut self) -> Result<Literal, OwlError> {
        match self.next("a cardinality")? {
            Tree { value: Value::Count(digits), .. } => {
                Ok(Literal::new_typed_literal(digits, xsd::NON_NEGATIVE_INTEGER))
            }
            other => Err(unexpected(&other, "a cardinality")),
        }
    }

    /// All that are left.
    pub fn rest<T>(
        &mut self,
        mut take: impl FnMut(&mut Self) -> Result<T, OwlError>,
    ) -> Result<Vec<T>, OwlError> {
        std::iter::from_fn(|| (!self.is_done()).then(|| take(self))).collect()
    }

    pub fn left(&self) -> usize {
        self.arguments.len()
    }

    pub fn is_done(&self) -> bool {
        self.arguments.is_empty()
    }

    /// Fails if an argument is left.
    pub fn finish(&self) -> Result<(), OwlError> {
        let wanted = || format!("the end of {}", self.name);
        self.arguments.front().map_or(Ok(()), |extra| Err(unexpected(extra, &wanted())))
    }

    /// The error for a form that cannot stand where it does.
    pub fn is_not(&self, wanted: &str) -> OwlError {
        OwlError::local(self.offset, format!("expected {wanted}, and found {}(…)", self.name))
    }

    fn term_as<T: TryFrom<Term>>(&mut self, wanted: &str) -> Result<T, OwlError> {
        let tree = self.next(wanted)?;
        match &tree.value {
            Value::Form(name, _) if ENTITIES.contains(&name.as_str()) => {
                let mut entity = Self::of(tree, wanted)?;
                let term = entity.term_as(wanted)?;
                entity.finish().map(|()| term)
            }
            Value::Term(term) if let Ok(term) = term.clone().try_into() => Ok(term),
            _ => Err(unexpected(&tree, wanted)),
        }
    }

    fn next(&mut self, wanted: &str) -> Result<Tree, OwlError> {
        let missing = || OwlError::local(self.offset, format!("{} lacks {wanted}", self.name));
        self.arguments.pop_front().ok_or_else(missing)
    }
}

fn unexpected(tree: &Tree, wanted: &str) -> OwlError {
    let found = match &tree.value {
        Value::Bad(why) => return OwlError::local(tree.offset, why),
        Value::Form(name, _) => format!("{name}(…)"),
        Value::Term(Term::BlankNode(_)) => "an anonymous individual".into(),
        Value::Term(term) => term.to_string(),
        Value::Count(digits) => digits.clone(),
    };
    OwlError::local(tree.offset, format!("expected {wanted}, and found {found}"))
}
