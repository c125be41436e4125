//! Makes quads of an update's data and templates. A quad with an unbound variable, or with a term
//! where RDF allows none of its kind, is left out, as SPARQL asks.

use hashbrown::HashMap;
use oxigraph::model::{BlankNode, GraphName, NamedOrBlankNode, Quad, Term, Variable};
use oxigraph::sparql::QuerySolution;
use spargebra::term::{
    self, GraphNamePattern, GroundQuad, GroundQuadPattern, GroundTermPattern, NamedNodePattern,
    QuadPattern, TermPattern,
};
use sparinfer_algebra::triple_terms;

/// The new blank node for each label, within one row or one `INSERT DATA`.
#[derive(Default)]
pub struct FreshNodes(HashMap<BlankNode, BlankNode>);

impl FreshNodes {
    pub fn data(&mut self, quad: &term::Quad) -> Quad {
        let subject = match &quad.subject {
            NamedOrBlankNode::BlankNode(label) => self.node(label).into(),
            named => named.clone(),
        };
        let object = self.term(&quad.object.clone().into(), &|_| None);
        let object = object.expect("data has no variable, and its triple terms are valid");
        Quad::new(subject, quad.predicate.clone(), object, graph_name(&quad.graph_name))
    }

    pub fn fill(&mut self, quad: &QuadPattern, row: &QuerySolution) -> Option<Quad> {
        let mut fill = |term| self.term(term, &|variable| row.get(variable).cloned());
        assemble(fill(&quad.subject)?, &quad.predicate, fill(&quad.object)?, &quad.graph_name, row)
    }

    pub fn term(
        &mut self,
        term: &TermPattern,
        value: &impl Fn(&Variable) -> Option<Term>,
    ) -> Option<Term> {
        triple_terms::instantiate(term, &mut |open| match open {
            TermPattern::Variable(variable) => value(variable),
            TermPattern::BlankNode(label) => Some(self.node(label).into()),
            _ => None,
        })
    }

    fn node(&mut self, label: &BlankNode) -> BlankNode {
        self.0.entry(label.clone()).or_default().clone()
    }
}

pub fn ground(quad: &GroundQuad) -> Quad {
    Quad::new(
        quad.subject.clone(),
        quad.predicate.clone(),
        quad.object.clone(),
        graph_name(&quad.graph_name),
    )
}

pub fn fill_ground(quad: &GroundQuadPattern, row: &QuerySolution) -> Option<Quad> {
    let fill = |term: &GroundTermPattern| {
        FreshNodes::default().term(&term.clone().into(), &|variable| row.get(variable).cloned())
    };
    assemble(fill(&quad.subject)?, &quad.predicate, fill(&quad.object)?, &quad.graph_name, row)
}

pub fn graph_name(graph: &term::GraphName) -> GraphName {
    match graph {
        term::GraphName::NamedNode(name) => name.clone().into(),
        term::GraphName::DefaultGraph => GraphName::DefaultGraph,
    }
}

fn assemble(
    subject: Term,
    predicate: &NamedNodePattern,
    object: Term,
    graph: &GraphNamePattern,
    row: &QuerySolution,
) -> Option<Quad> {
    let predicate = match predicate {
        NamedNodePattern::NamedNode(node) => node.clone(),
        NamedNodePattern::Variable(variable) => row.get(variable)?.clone().try_into().ok()?,
    };
    let graph_name = match graph {
        GraphNamePattern::DefaultGraph => GraphName::DefaultGraph,
        GraphNamePattern::NamedNode(name) => name.clone().into(),
        GraphNamePattern::Variable(variable) => {
            NamedOrBlankNode::try_from(row.get(variable)?.clone()).ok()?.into()
        }
    };
    Some(Quad { subject: subject.try_into().ok()?, predicate, object, graph_name })
}
