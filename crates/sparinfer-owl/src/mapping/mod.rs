//! From trees to triples.

mod arguments;
mod axioms;
mod expressions;
mod graph;
mod rules;

use crate::error::OwlError;
use crate::tree::Tree;
use arguments::Form;
use graph::{Graph, owl};
use oxrdf::vocab::rdf;
use oxrdf::{BlankNode, NamedOrBlankNode, Triple};

#[derive(Default)]
pub struct Mapping {
    /// What imports and annotations are said of. The first tree names it.
    ontology: Option<NamedOrBlankNode>,
}

impl Mapping {
    pub fn triples_of(&mut self, tree: Tree) -> Result<Vec<Triple>, OwlError> {
        let (mut graph, mut form) = (Graph::default(), Form::of(tree, "an axiom")?);
        match (form.name.as_str(), &self.ontology) {
            (_, None) => {
                let ontology = self.ontology.insert(BlankNode::default().into());
                if !form.is_done() {
                    *ontology = form.iri()?.into();
                }
                graph.add(ontology.clone(), rdf::TYPE, owl("Ontology"));
                if !form.is_done() {
                    graph.add(ontology.clone(), owl("versionIRI"), form.iri()?);
                }
            }
            ("Import", Some(ontology)) => graph.add(ontology.clone(), owl("imports"), form.iri()?),
            ("Annotation", Some(ontology)) => axioms::annotation(&mut graph, ontology, &mut form)?,
            _ => axioms::axiom(&mut graph, &mut form)?,
        }
        form.finish().map(|()| graph.triples)
    }
}
