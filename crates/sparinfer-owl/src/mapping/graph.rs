use crate::names::{OWL, RDFS};
use oxrdf::vocab::rdf;
use oxrdf::{BlankNode, NamedNode, NamedOrBlankNode, Term, Triple};

/// The triples of one axiom.
#[derive(Default)]
pub struct Graph {
    pub triples: Vec<Triple>,
}

impl Graph {
    pub fn add(
        &mut self,
        subject: impl Into<NamedOrBlankNode>,
        predicate: impl Into<NamedNode>,
        object: impl Into<Term>,
    ) {
        self.triples.push(Triple::new(subject, predicate, object));
    }

    /// `[ a class ; property value ; … ]`.
    pub fn node(
        &mut self,
        class: NamedNode,
        properties: impl IntoIterator<Item = (NamedNode, Term)>,
    ) -> NamedOrBlankNode {
        let node = BlankNode::default();
        self.add(node.clone(), rdf::TYPE, class);
        properties
            .into_iter()
            .for_each(|(property, value)| self.add(node.clone(), property, value));
        node.into()
    }

    pub fn list(&mut self, members: Vec<impl Into<Term>>) -> Term {
        self.list_of_class(None, members)
    }

    pub fn list_of_class(
        &mut self,
        class: Option<NamedNode>,
        members: Vec<impl Into<Term>>,
    ) -> Term {
        members.into_iter().rev().fold(rdf::NIL.into(), |rest, first| {
            let cell = BlankNode::default();
            class.iter().for_each(|class| self.add(cell.clone(), rdf::TYPE, class.clone()));
            self.add(cell.clone(), rdf::FIRST, first);
            self.add(cell.clone(), rdf::REST, rest);
            cell.into()
        })
    }
}

pub fn owl(name: &str) -> NamedNode {
    NamedNode::new_unchecked([OWL, name].concat())
}

pub fn rdfs(name: &str) -> NamedNode {
    NamedNode::new_unchecked([RDFS, name].concat())
}
